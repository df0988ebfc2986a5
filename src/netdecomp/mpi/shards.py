"""Graphs and results of which each rank holds its share."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from .._runtime.checks import integer
from .._runtime.types import Array, Bools, Int32s
from ..engines.mpi.process_group import Communicator, ProcessGroup
from ..engines.mpi.subdomain import Subdomain
from ..errors import FileError, InputError
from ..graph.labels import label_array
from ..io.export import write_csv
from ..io.results import npz_members
from ..result import Coloring, Decomposition, IndependentSet, Result, Trees
from .files import FilePath, write_archive, write_text


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class GraphShard:
    """One rank's share of a graph, from `distribute` or `read_graph`.

    Attributes
    ----------
    comm
        The communicator whose ranks hold the shares.
    n, m, max_degree, fingerprint, notices
        Those of the whole graph, as for a `Graph`.
    """

    comm: Communicator
    n: int
    m: int
    max_degree: int
    fingerprint: str
    notices: tuple[str, ...]
    _subdomain: Subdomain
    _slot_labels: Array

    @property
    def nodes(self) -> range:
        """The node indices that this rank owns. It may own none."""
        return range(self._subdomain.ranges.first, self._subdomain.ranges.stop)

    @property
    def labels(self) -> Array:
        """The labels of `nodes`."""
        return self._slot_labels[self._subdomain.own]

    @property
    def num_ghosts(self) -> int:
        """How many neighbours of `nodes` other ranks own. Memory and traffic grow with it."""
        return self._subdomain.slots - len(self.nodes)

    def __repr__(self) -> str:
        return f"<GraphShard: {len(self.nodes):,} of {self.n:,} nodes, {self.num_ghosts:,} ghosts>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ResultShard:
    """One rank's share of a result: its arrays have a value for each of ``graph.nodes``.

    `params` and `stats` are those of the whole. All ranks must call a method together.
    """

    _whole: ClassVar[type[Result]]

    graph: GraphShard
    params: Mapping[str, Any]
    stats: Mapping[str, Any]

    @property
    def labels(self) -> Array:
        """The labels of this rank's nodes."""
        return self.graph.labels

    def save(self, path: FilePath) -> None:
        """Write one file atomically, the same that the whole result's ``save`` would write.

        For ``.npz`` and ``.csv`` each rank writes its share. ``.json`` is gathered on rank 0.
        """
        with ProcessGroup(self.graph.comm) as group:
            if not isinstance(path, str | os.PathLike):
                raise InputError(f"a result is saved to a path, not to a {type(path).__name__}")
            group.agree("file name", os.fspath(path))
            suffix = Path(path).suffix.lower()
            if suffix == ".npz":
                write_archive(group, path, self._members(group))
            elif suffix == ".csv":
                write_csv(text := io.BytesIO(), self._local().to_table())
                heading = len(text.getvalue().partition(b"\n")[0]) + 1 if group.rank else 0
                write_text(group, path, text.getbuffer()[heading:])
            elif suffix != ".json":
                raise FileError(path, "a result's name must end in .npz, .json, .csv")
            elif (whole := self.gather()) is not None:
                whole.save(path)

    def gather(self, root: int | None = 0) -> Any:
        """The whole result on rank `root`, and None on the others; on all if `root` is None."""
        with ProcessGroup(self.graph.comm) as group:
            if root is not None and integer("root", root, least=0) >= group.size:
                raise InputError(f"root must be a rank below {group.size}, not {root}")
            group.agree("root", root)

            def whole(*sections: Array) -> Array:
                return np.concatenate([group.collect(part, root).rows for part in sections])

            fields = self._fields()
            for name, value in fields.items():
                if isinstance(value, Trees):
                    columns = value.cluster, value.node, value.parent
                    fields[name] = Trees(*(whole(*self._sections(c)) for c in columns))
                elif isinstance(value, np.ndarray):
                    fields[name] = whole(value)
            if self.labels.dtype == object:
                parts = group.share(self.labels.tolist(), root)
                labels = label_array([label for part in parts for label in part])
            else:
                labels = whole(self.labels)
            return self._result(labels, fields) if root in (None, group.rank) else None

    def _fields(self) -> dict[str, Any]:
        """Those that the kind of result adds."""
        raise NotImplementedError

    def _result(self, labels: Array, fields: Mapping[str, Any]) -> Result:
        shared = {"fingerprint": self.graph.fingerprint, "params": self.params, "stats": self.stats}
        return self._whole(labels=labels, **shared, **fields)  # type: ignore[arg-type]

    def _local(self) -> Result:
        return self._result(self.labels, self._fields())

    def _sections(self, column: Array) -> list[Array]:
        """In the whole trees, all members' rows come before all relays'."""
        return np.split(column, [len(self.labels)])

    def _members(self, group: ProcessGroup) -> dict[str, list[Array]]:
        members = {}
        for name, array in npz_members(self._local()).items():
            if name == "header":
                array = array[: None if group.rank == 0 else 0]
            elif name == "labels_json":  # the ranks' lists become one
                nodes, items = self.graph.nodes, array[1:-1].tobytes()
                opening = b"[" if group.rank == 0 else b"," if nodes and nodes.start else b""
                closing = b"]" if group.rank == group.size - 1 else b""
                array = np.frombuffer(opening + items + closing, np.uint8)
            members[name] = self._sections(array) if name.startswith("trees.") else [array]
        return members

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.labels):,} of {self.graph.n:,} nodes>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DecompositionShard(ResultShard):
    """A share of a `Decomposition`.

    `trees` has the rows of this rank's nodes, first as members and then as relays. Clusters and
    node indices are those of the whole, and so are the three figures.
    """

    _whole = Decomposition

    color: Int32s
    cluster: Int32s
    trees: Trees
    radius: int
    num_colors: int
    num_clusters: int

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("color", "cluster", "trees", "radius")}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class IndependentSetShard(ResultShard):
    """A share of an `IndependentSet`; `size` is that of the whole set."""

    _whole = IndependentSet

    in_set: Bools
    size: int

    def _fields(self) -> dict[str, Any]:
        return {"in_set": self.in_set}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ColoringShard(ResultShard):
    """A share of a `Coloring`; `num_colors` counts over all ranks."""

    _whole = Coloring

    color: Array
    num_colors: int

    def _fields(self) -> dict[str, Any]:
        return {"color": self.color}
