"""Weighted graphs in the form that the multilevel kernels take, and clusters of their nodes.

Indices are unsigned, which spares the kernels Numba's check for a negative index.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel
from ..._runtime.threads import Workers
from ..._runtime.types import Array, uint64
from ...graph import Graph

END = 0xFFFFFFFE
"""Follows the last member of a cluster."""
FREE = 0xFFFFFFFF
"""Follows a node that is in no cluster yet."""
NODES_PER_TASK = 1 << 15


class Level(NamedTuple):
    """A graph in CSR form with weights on its arcs and nodes."""

    indptr: Array
    indices: Array
    weight: Array
    """By arc; or one entry, if all arcs weigh the same. See `index_mask`."""
    size: Array
    """By node, as integers; or one entry, if all nodes have the same size."""
    strength: Array
    """By node, the total weight of its arcs."""

    @classmethod
    def of(cls, indptr: Array, indices: Array, weight: Any, size: Any, strength: Any) -> Level:
        """Read-only views in fixed types, so that each kernel is compiled only once."""
        arrays: list[Array] = [
            indptr.view(np.uint64),
            indices.view(np.uint32),
            np.ascontiguousarray(weight, np.float32).view(),
            np.ascontiguousarray(size, np.int64).view(),
            np.ascontiguousarray(strength, np.float32).view(),
        ]
        for array in arrays:
            array.flags.writeable = False
        return cls(*arrays)

    @classmethod
    def unweighted(cls, graph: Graph) -> Level:
        """The graph itself, for the kernels that do not read `strength`."""
        return cls.of(graph.indptr, graph.indices, [1], [1], [])

    @property
    def n(self) -> int:
        return len(self.indptr) - 1


@inline_subkernel
def index_mask(values: Array) -> int:
    """``values[i & mask]`` is entry i, or the one entry that stands for all."""
    return uint64(0xFFFFFFFFFFFFFFFF) if len(values) > 1 else uint64(0)


class Clusters(NamedTuple):
    """A partition of a level's nodes, with each cluster's members in a linked list."""

    first: Array
    """By cluster: its first member."""
    following: Array
    """By node: the next member of its cluster, or `END`."""
    label: Array
    """By node: its cluster. `contract` fills this in."""

    @classmethod
    def of(cls, label: Array, count: int) -> Clusters:
        """The clusters of each node's `label` in 0..count-1, with members in ascending order."""
        first, following = np.full(count, END, np.uint32), np.empty(len(label), np.uint32)
        clusters = cls(first, following, label.astype(np.uint32))
        _link(clusters)
        return clusters

    def members(self, chosen: Array) -> Array:
        """The nodes of the `chosen` clusters, cluster by cluster."""
        nodes = np.empty(len(self.following), np.uint32)  # only the part in use takes memory
        return nodes[: _list_members(self, chosen, nodes)]


def ranges(count: int, nodes: int) -> list[tuple[int, int]]:
    """Tasks over `count` clusters that hold `nodes` nodes in all. Threads do not change them."""
    step = max(1, NODES_PER_TASK * count // max(nodes, 1))
    return [(start, min(start + step, count)) for start in range(0, count, step)]


def take(values: Array, places: Array, workers: Workers) -> Array:
    """``values[places]``, on all threads."""
    taken = np.empty(len(places), values.dtype)
    parts = [slice(*part) for part in workers.ranges(len(places))]
    workers.map(lambda part: values.take(places[part], out=taken[part], mode="clip"), parts)
    return taken


@lean_kernel
def _link(clusters: Clusters) -> None:
    first, following, label = clusters
    for v in range(len(label) - 1, -1, -1):
        following[v], first[label[v]] = first[label[v]], v


@lean_kernel
def _list_members(clusters: Clusters, chosen: Array, nodes: Array) -> int:
    count = 0
    for cluster in chosen:
        v = clusters.first[cluster]
        while v != END:
            nodes[count] = v
            count += 1
            v = clusters.following[v]
    return count
