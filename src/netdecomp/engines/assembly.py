"""Puts a decomposition together, one colour class at a time. Every engine ends here."""

from __future__ import annotations

import operator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._runtime.jit import lean_kernel
from .._runtime.primitives import pick
from .._runtime.threads import Workers
from .._runtime.types import Array, Bools, Int32s, uint32
from ..result import Trees
from .request import Outcome, Request

CARVING_COUNTS = ("nodes", "clusters", "phases", "steps", "joins")
"""What the array, power and MPI engines count for each colour."""

_ONE_THREAD = Workers(1)  # which starts none, and so needs no closing


class ColorClass(NamedTuple):
    """The clusters of one colour, found in a subgraph whose nodes have numbers of their own."""

    original: Int32s  # by node of the subgraph: its index in the whole graph
    cluster: Int32s  # by node, from `start` on: its cluster's final number, or -1
    parent: Int32s  # likewise: its parent in that cluster's tree, or -1
    relays: Int32s  # rows of final cluster number, node and parent
    radius: int
    counts: dict[str, int]  # at least "nodes" and "clusters"
    start: int = 0  # under MPI, the nodes before this one are ghosts


@dataclass
class PartialDecomposition:
    """The colour classes found so far, for the nodes from index `first` on.

    That is all nodes, or under MPI those of one rank. A checkpoint holds exactly these fields.
    """

    first: int
    color: Int32s
    """-1 for a node that has no cluster yet, as in `cluster`."""
    cluster: Int32s
    parent: Int32s
    relays: Int32s
    """Rows of cluster, node and parent, sorted by node and cluster."""
    radius: int = 0
    counts: list[dict[str, int]] = field(default_factory=list)
    """For each colour, what its engine counted in the whole graph."""

    @classmethod
    def empty(cls, nodes: int, first: int = 0) -> PartialDecomposition:
        (color, cluster), parent = np.full((2, nodes), -1, np.int32), np.full(nodes, -1, np.int32)
        return cls(first, color, cluster, parent, np.empty((0, 3), np.int32))

    def total(self, key: str) -> int:
        """The sum of one count over the colours, such as ``"nodes"`` or ``"clusters"``."""
        return sum(counts[key] for counts in self.counts)

    def per_color(self, *keys: str) -> dict[str, Any]:
        """These counts as entries of a result's `stats`."""
        return {f"{key}_per_color": [counts[key] for counts in self.counts] for key in keys}

    def add(self, new: ColorClass, workers: Workers = _ONE_THREAD) -> None:
        """Give the next colour to a class. None of its subgraph's nodes may have one yet."""
        own, color = new.original[new.start :], len(self.counts)
        whole = self.color, self.cluster, self.parent

        def write(part: slice) -> None:
            found = new.cluster[part], new.parent[part]
            _write_members(color, self.first, own[part], new.original, found, whole)

        tasks = [partial(write, slice(*part)) for part in workers.ranges(len(new.cluster))]
        workers.map(operator.call, [partial(self._add_relays, new), *tasks])
        self.radius = max(self.radius, new.radius)
        self.counts.append(new.counts)

    def _add_relays(self, new: ColorClass) -> None:
        if not len(new.relays):
            return
        tree, node, parent = new.relays.T
        parent = np.where(parent < 0, -1, new.original.take(parent))
        relays = np.concatenate([self.relays, np.column_stack([tree, new.original[node], parent])])
        # NumPy's stable sort is quick on runs that are sorted already, as most of these are.
        order = np.argsort(relays[:, 1].astype(np.int64) << 32 | relays[:, 0], kind="stable")
        self.relays = relays.take(order, axis=0)

    def trees(self, workers: Workers = _ONE_THREAD) -> Trees:
        """The tree rows of these nodes: first as members of a cluster, then as relays."""
        node = np.arange(self.first, self.first + len(self.color), dtype=np.int32)
        columns = [self.cluster, node, self.parent]
        if self.cluster.min(initial=0) < 0:
            columns = [column[self.cluster >= 0] for column in columns]
        rows = np.empty((3, len(columns[0]) + len(self.relays)), np.int32)
        workers.map(
            lambda i: np.concatenate([columns[i], self.relays[:, i]], out=rows[i]), range(3)
        )
        return Trees(*rows)

    def outcome(self, stats: dict[str, Any], workers: Workers = _ONE_THREAD) -> Outcome:
        return Outcome(self.color, self.cluster, self.trees(workers), self.radius, stats)


@lean_kernel
def _write_members(
    color: int,
    first: int,
    own: Array,
    original: Array,
    found: tuple[Array, Array],
    whole: tuple[Array, Array, Array],
) -> None:
    (cluster, parent), (whole_color, whole_cluster, whole_parent) = found, whole
    for v in range(len(own)):
        row = uint32(own[v] - first)
        whole_color[row], whole_cluster[row] = pick(cluster[v] < 0, -1, color), cluster[v]
        whole_parent[row] = pick(parent[v] < 0, -1, original[parent[v]])


class Assembly:
    """Builds a `PartialDecomposition` from classes that name each cluster by its root."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.place = request.ids.places()
        self.partial = PartialDecomposition.empty(request.graph.n)

    @property
    def colors(self) -> int:
        return len(self.partial.counts)

    def unfinished(self) -> bool:
        """Whether some node has no colour yet. Reports the progress."""
        done, n = self.partial.total("nodes"), self._request.graph.n
        self._request.progress(f"carving colour {self.colors}", done, n)
        return done < n

    def remaining(self) -> Bools:
        remaining: Bools = self.partial.color < 0
        return remaining

    def add(self, root: Int32s, rows: Array, radius: int, **counts: int) -> None:
        """Add a class, unless it is empty.

        `root` is that of each node's cluster, or -1; `rows` holds the root, node and parent
        arrays of the pruned trees. Clusters are numbered in the order of their roots' identifiers.
        """
        tree, node, parent = rows
        roots = node[parent < 0]
        if not len(roots):
            return
        number, first = np.empty(len(root), np.int32), self.partial.total("clusters")
        number[roots[np.argsort(self.place[roots], kind="stable")]] = first + np.arange(len(roots))
        # Each row stands for its node, so the subgraph is the members, the relays and the parents.
        is_member = root[node] == tree
        order = np.concatenate([np.flatnonzero(is_member), np.flatnonzero(~is_member)])
        members, size = int(np.count_nonzero(is_member)), len(order)
        original = np.concatenate([node[order], parent[order]], dtype=np.int32)
        cluster, row = number[tree[order]], np.arange(size, dtype=np.int32)
        above = np.where(original[size:] < 0, np.int32(-1), row + np.int32(size))
        relays = np.column_stack([cluster[members:], row[members:], above[members:]])
        counts |= {"nodes": members, "clusters": len(roots)}
        self.partial.add(
            ColorClass(original, cluster[:members], above[:members], relays, int(radius), counts)
        )

    def outcome(self, stats: dict[str, Any]) -> Outcome:
        return self.partial.outcome(stats)
