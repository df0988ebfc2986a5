"""Saved results, read in shares."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import Ranges, count_distinct
from ..errors import FileError, InputError
from ..io.results import RESULT
from ..result import Trees
from .files import Archive, FilePath
from .shards import ColoringShard, DecompositionShard, GraphShard, IndependentSetShard


class OtherGraphError(FileError):
    """A result is sound, but not for the graph at hand."""


def load(graph: GraphShard, path: FilePath) -> Any:
    """Each rank's share of a decomposition, independent set or colouring in an ``.npz`` file.

    Any engine may have written it. As with `netdecomp.load`, whether it is right is for
    `verify` to say. All ranks call this together.

    Parameters
    ----------
    graph : GraphShard
        This rank's share of the result's graph.
    path : path
        A file that all ranks can read.

    Returns
    -------
    DecompositionShard, IndependentSetShard or ColoringShard
        Of the kind that was saved.

    Raises
    ------
    FileError
        If the file is damaged, holds another kind of result, or is for another graph.

    See Also
    --------
    verify : Checks the result in shares.

    Examples
    --------
    >>> import tempfile
    >>> from mpi4py.MPI import COMM_SELF
    >>> from netdecomp import mpi
    >>> G = mpi.distribute(COMM_SELF, [(0, 1), (1, 2)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     mpi.coloring(COMM_SELF, G).save(f"{folder}/c.npz")
    ...     mpi.load(G, f"{folder}/c.npz").color.tolist()
    [0, 1, 0]
    """
    if not isinstance(graph, GraphShard):
        raise InputError(f"load takes a GraphShard and then a path, not a {type(graph).__name__}")
    with ProcessGroup(graph.comm) as group:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a result is loaded from a path, not from a {type(path).__name__}")
        archive, header = group.from_root(lambda: _inspect(graph, path))
        ranges = graph._subdomain.ranges

        def by_node(name: str, kinds: str = "iu") -> Array:
            _check_member(archive, name, kinds, graph.n)
            return archive.read(group, name, ranges.first, ranges.stop)

        if graph.labels.dtype != object and not np.array_equal(by_node("labels"), graph.labels):
            raise OtherGraphError(path, "the result is for another graph: its node labels differ")
        shared = {"graph": graph, "params": header["params"], "stats": header["stats"]}
        if header["kind"] == "IndependentSet":
            in_set = by_node("in_set", "b")
            size = group.sum(int(np.count_nonzero(in_set)))
            return IndependentSetShard(**shared, in_set=in_set, size=size)
        color = by_node("color")
        if header["kind"] == "Coloring":
            return ColoringShard(**shared, color=color, num_colors=count_distinct(group, color))
        cluster = by_node("cluster")
        return DecompositionShard(
            **shared,
            color=color,
            cluster=cluster,
            trees=_trees(group, archive, ranges),
            radius=header.get("radius", -1),
            num_colors=_count(group, color),
            num_clusters=_count(group, cluster),
        )


def _count(group: ProcessGroup, numbers: Array) -> int:
    return max(group.share(int(numbers.max()) + 1 if len(numbers) else 0))


def _inspect(graph: GraphShard, path: FilePath) -> tuple[Archive, dict[str, Any]]:
    if os.fspath(path).lower().endswith((".json", ".csv")):
        raise FileError(path, "engine 'mpi' reads results only from .npz files")
    archive = Archive.open(path)
    header = archive.header(RESULT)
    kinds = ("Decomposition", "IndependentSet", "Coloring")
    if header.get("kind") not in kinds or "list_indptr" in archive.members:
        cause = "engine 'mpi' reads only decompositions, independent sets and colourings without"
        raise FileError(path, f"{cause} lists")
    if header.get("fingerprint") != graph.fingerprint:
        raise OtherGraphError(path, "the result is for another graph: the fingerprints differ")
    return archive, header


def _check_member(archive: Archive, name: str, kinds: str, length: int) -> None:
    member = archive.member(name)
    if member.dtype.kind not in kinds or member.length != length:
        found = f"{member.length:,} values of type {member.dtype}"
        raise FileError(archive.path, f"is damaged: {name} has {found}")


def _trees(group: ProcessGroup, archive: Archive, ranges: Ranges) -> Trees:
    """Each rank reads equally many rows, and sends them to the owners of their nodes."""
    rows = Ranges.even(group, archive.member("trees.node").length)

    def column(name: str) -> Array:
        _check_member(archive, f"trees.{name}", "iu", rows.total)
        return archive.read(group, f"trees.{name}", rows.first, rows.stop)

    node = column("node")
    owners = ranges.owners(node)
    return Trees(
        *(group.route(c, owners).rows for c in (column("cluster"), node, column("parent")))
    )
