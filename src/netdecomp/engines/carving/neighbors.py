"""Reading a node's neighbours, which is most of a carving's work.

A node's *head* is its first `STRIDE` neighbours, with the last one repeated if it has fewer. Heads
stand in a table, at a place that follows from the node's number. On roads and grids the head is
nearly always all, so a node costs no loop and one cache miss instead of two in a row.
"""

from __future__ import annotations

from ..._runtime.jit import inline_subkernel, subkernel
from ..._runtime.primitives import below, pick, prefetch
from ..._runtime.types import Array, int64, uint32, uint64
from .rule import Rule, differ_in_cluster
from .state import STRIDE, Nodes

_MORE = 1 << 31  # in the last cell of a head: the node has further neighbours
_FAR, _NEAR = 48, 16  # places in a list: a head is fetched far ahead, what it points to later
_ROW_AHEAD = 16


@subkernel
def fill_heads(nodes: Nodes, start: int, stop: int) -> None:
    """Write the heads of a range of nodes. One without neighbours stands in for them itself."""
    for v in range(start, stop):
        first, last = int64(nodes.indptr[uint64(v)]), int64(nodes.indptr[uint64(v + 1)]) - 1
        for j in range(STRIDE):
            u = _neighbor(nodes, first + j, last) if first <= last else v
            more = (j == STRIDE - 1) & (first + j < last)
            nodes.heads[uint64(v * STRIDE + j)] = u | _MORE * more


@inline_subkernel
def _neighbor(nodes: Nodes, arc: int, last: int) -> int:
    return int64(nodes.indices[uint64(pick(arc < last, arc, last))])


@inline_subkernel
def _head(nodes: Nodes, v: int, j: int) -> int:
    u = int64(nodes.heads[uint64(v * STRIDE + j)])
    return u & (_MORE - 1) if j == STRIDE - 1 else u


@inline_subkernel
def _has_more(nodes: Nodes, v: int) -> bool:
    return int64(nodes.heads[uint64(v * STRIDE + STRIDE - 1)]) >= _MORE


@inline_subkernel
def _tail(nodes: Nodes, v: int) -> tuple[int, int]:
    """The first and the last arc after the head."""
    return int64(nodes.indptr[uint64(v)]) + STRIDE, int64(nodes.indptr[uint64(v + 1)]) - 1


@inline_subkernel
def least_neighbor(nodes: Nodes, v: int) -> tuple[int, int]:
    """The least word around v, as unsigned, and the first neighbour that has it."""
    parent = _head(nodes, v, 0)
    least = nodes.words[uint64(parent)], parent
    for j in range(1, STRIDE):
        least = _lesser(least, nodes.words, _head(nodes, v, j))
    if _has_more(nodes, v):
        first, last = _tail(nodes, v)
        while first <= last:
            for arc in range(first, first + STRIDE):
                least = _lesser(least, nodes.words, _neighbor(nodes, arc, last))
            first += STRIDE
    return least


@inline_subkernel
def _lesser(least: tuple[int, int], words: Array, u: int) -> tuple[int, int]:
    word = words[uint64(u)]
    better = below(word, least[0])
    return pick(better, word, least[0]), pick(better, u, least[1])


@inline_subkernel
def on_boundary(rule: Rule, nodes: Nodes, v: int) -> bool:
    """Whether v has a living neighbour in another cluster."""
    own, differing = nodes.words[uint64(v)], int64(0)
    for j in range(STRIDE):
        word = nodes.words[uint64(_head(nodes, v, j))]
        differing |= (word ^ own) & ~(word >> 63)  # the mask leaves out a dead neighbour
    if _has_more(nodes, v):
        arc, last = _tail(nodes, v)
        while arc <= last and not differ_in_cluster(rule, differing):
            word = nodes.words[nodes.indices[uint64(arc)]]
            differing |= (word ^ own) & ~(word >> 63)
            arc += 1
    return differ_in_cluster(rule, differing)


@subkernel
def flag_neighbors(nodes: Nodes, listed: Array, flags: Array, shift: int) -> None:
    """Set ``flags[u >> shift]`` for each neighbour u of a listed node."""
    for i in range(len(listed)):
        if i + _FAR < len(listed):
            prefetch(nodes.heads, int64(listed[uint64(i + _FAR)]) * STRIDE)
        v = int64(listed[i])
        head = _head(nodes, v, 0), _head(nodes, v, 1), _head(nodes, v, 2), _head(nodes, v, 3)
        more = _has_more(nodes, v)  # all is read before the first write, which might alias it
        for u in head:
            flags[uint64(u >> (shift & 31))] = 1
        if more:
            prefetch_row(nodes.indptr, nodes.indices, listed, i)
            first, last = _tail(nodes, v)
            while first <= last:
                for arc in range(first, first + STRIDE):
                    flags[uint64(_neighbor(nodes, arc, last) >> (shift & 31))] = 1
                first += STRIDE


@inline_subkernel
def prefetch_around(nodes: Nodes, listed: Array, i: int) -> None:
    """Start loading the neighbours, and their words, of nodes that come after place `i`."""
    if i + _FAR < len(listed):
        v = int64(listed[uint64(i + _FAR)])
        prefetch(nodes.heads, v * STRIDE)
        prefetch(nodes.words, v)
        v = int64(listed[uint64(i + _NEAR)])
        prefetch(nodes.words, _head(nodes, v, 0))
        prefetch(nodes.words, _head(nodes, v, STRIDE - 1))
        if _has_more(nodes, v):
            first, last = _tail(nodes, v)
            prefetch(nodes.indices, first)
            prefetch(nodes.indices, last)


@inline_subkernel
def prefetch_row(indptr: Array, indices: Array, listed: Array, i: int) -> int:
    """Start loading the arcs of a node that comes after place `i`, and return that node."""
    if i + 2 * _ROW_AHEAD < len(listed):
        prefetch(indptr, listed[uint64(i + 2 * _ROW_AHEAD)])
        v = uint32(listed[uint64(i + _ROW_AHEAD)])
        prefetch(indices, indptr[v])
        return v
    return uint32(listed[uint64(i)])
