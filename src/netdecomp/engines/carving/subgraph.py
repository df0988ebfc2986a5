"""The graph among the living nodes, renumbered so that a late colour pays only for those."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Bools, Int32s, Int64s, uint32, uint64
from ...graph import Graph
from ...graph.identifiers import Identifiers
from .neighbors import prefetch_row


@dataclass(frozen=True)
class Subgraph:
    """Nodes numbered in the order of their identifiers, with ascending neighbours."""

    indptr: Int64s
    indices: Int32s
    original: Int32s
    """Each node's index in the whole graph."""
    bits: Int64s
    """Each node's identifier as a row of 64-bit words, the lowest first, with a spare top bit."""
    ids_are_numbers: bool = False
    """Whether each node's identifier is known to be its number here."""

    @property
    def n(self) -> int:
        return len(self.original)

    @classmethod
    def whole(cls, graph: Graph, ids: Identifiers) -> Subgraph:
        if ids.order is None:
            original = np.arange(graph.n, dtype=np.int32)
            return cls(graph.indptr, graph.indices, original, ids.words(), ids.values is None)
        indptr = np.concatenate([[0], np.cumsum(np.diff(graph.indptr)[ids.order])])
        indices = np.empty_like(graph.indices)
        _renumber(graph.indptr, graph.indices, ids.order, ids.places(), indptr[:-1].copy(), indices)
        return cls(indptr, indices, ids.order, ids.words()[ids.order])

    def induced(self, keep: Bools, workers: Workers) -> Subgraph:
        """The subgraph of the nodes to `keep`."""
        kept = np.flatnonzero(keep)
        number = np.empty(self.n, np.int32)
        indptr = np.zeros(len(kept) + 1, np.int64)
        graph = (_read_only(self.indptr), _read_only(self.indices), keep, kept, number)
        parts = workers.ranges(len(kept))
        workers.map(lambda part: _count_arcs(*graph, *part, indptr), parts)
        np.cumsum(indptr, out=indptr)
        indices = np.empty(indptr[-1], np.int32)
        workers.map(lambda part: _copy_arcs(*graph, *part, indptr, indices), parts)
        return Subgraph(indptr, indices, self.original[kept], self.bits.take(kept, axis=0))


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False  # one type for graphs and subgraphs, so one compilation
    return view


@lean_kernel
def _renumber(
    indptr: Array, indices: Array, order: Array, number: Array, cursor: Array, out: Array
) -> None:
    """Going through the nodes in their new order leaves every neighbour list sorted."""
    for new, old in enumerate(order):
        for arc in range(indptr[old], indptr[old + 1]):
            u = number[indices[arc]]
            out[cursor[u]] = new
            cursor[u] += 1


@lean_kernel
def _count_arcs(
    indptr: Array,
    indices: Array,
    keep: Array,
    kept: Array,
    number: Array,
    start: int,
    stop: int,
    degrees: Array,
) -> None:
    for i in range(start, stop):
        prefetch_row(indptr, indices, kept, i)
        v, degree = kept[i], 0
        for arc in range(uint64(indptr[v]), uint64(indptr[v + 1])):
            degree += keep[uint32(indices[arc])]
        number[v], degrees[i + 1] = i, degree


@lean_kernel
def _copy_arcs(
    indptr: Array,
    indices: Array,
    keep: Array,
    kept: Array,
    number: Array,
    start: int,
    stop: int,
    new_indptr: Array,
    out: Array,
) -> None:
    for i in range(start, stop):
        prefetch_row(indptr, indices, kept, i)
        arc, end = indptr[kept[i]], new_indptr[i]
        while end < new_indptr[i + 1]:
            u = uint32(indices[uint64(arc)])
            out[uint64(end)] = u  # overwritten unless u is kept, which is quicker than a branch
            end += keep[u]
            arc += 1
    for arc in range(uint64(new_indptr[start]), uint64(new_indptr[stop])):
        out[arc] = number[uint32(out[arc])]
