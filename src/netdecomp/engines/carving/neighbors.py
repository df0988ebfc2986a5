"""Reading a node's neighbours, which is most of a carving's work.

They are read `STRIDE` at a time, repeating the last one, which spares a mispredicted branch for
each node. The first stride also stands in `Nodes.heads`, at a place that follows from the node's
number. On roads and grids that is nearly always all, for one cache miss instead of two in a row.
"""

from __future__ import annotations

from ..._runtime.jit import inline_subkernel, subkernel
from ..._runtime.primitives import below, pick, prefetch
from ..._runtime.types import Array, int64, uint32, uint64
from .rule import Rule, cluster_of
from .state import CHUNK_BITS, STRIDE, Nodes

_MORE = 1 << 31  # in the last cell of a head: the node has further neighbours
_FAR, _NEAR = 96, 32  # places in a list: a head is fetched far ahead, what it points to later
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
    return int64(nodes.indptr[v]) + STRIDE, int64(nodes.indptr[v + 1]) - 1


@inline_subkernel
def scan_neighbors(rule: Rule, nodes: Nodes, v: int) -> tuple[int, int, bool]:
    """The least word around v, the first neighbour that has it, and whether v is on a boundary."""
    words, own = nodes.words, nodes.words[v]
    seen = own, int64(v), int64(0)
    for j in range(STRIDE):
        seen = _see(seen, own, words, _head(nodes, v, j))
    if _has_more(nodes, v):
        first, last = _tail(nodes, v)
        while first <= last:
            for arc in range(first, first + STRIDE):
                seen = _see(seen, own, words, _neighbor(nodes, arc, last))
            first += STRIDE
    return seen[0], seen[1], cluster_of(rule, seen[2]) != 0


@inline_subkernel
def _see(seen: tuple[int, int, int], own: int, words: Array, u: int) -> tuple[int, int, int]:
    """Update the least word, its node, and the bits in which a living word differs from `own`."""
    (best, parent, differing), word = seen, words[uint64(u)]
    better = below(word, best)
    differing |= (word ^ own) & ~(word >> 63)
    return pick(better, word, best), pick(better, u, parent), differing


@inline_subkernel
def flag_neighbors(nodes: Nodes, v: int, flags: Array, chunk_flags: Array) -> None:
    for j in range(STRIDE):
        _flag(_head(nodes, v, j), flags, chunk_flags)
    if _has_more(nodes, v):
        first, last = _tail(nodes, v)
        while first <= last:
            for arc in range(first, first + STRIDE):
                _flag(_neighbor(nodes, arc, last), flags, chunk_flags)
            first += STRIDE


@inline_subkernel
def _flag(u: int, flags: Array, chunk_flags: Array) -> None:
    flags[uint64(u)] = chunk_flags[uint64(u >> CHUNK_BITS)] = 1


@inline_subkernel
def prefetch_arcs(nodes: Nodes, listed: Array, i: int) -> None:
    """Start loading the neighbours of a node that comes later in the list than place `i`."""
    if i + _FAR < len(listed):
        prefetch(nodes.heads, int64(listed[uint64(i + _FAR)]) * STRIDE)
        v = int64(listed[uint64(i + _NEAR)])
        if _has_more(nodes, v):
            first, last = _tail(nodes, v)
            prefetch(nodes.indices, first)
            prefetch(nodes.indices, last)


@inline_subkernel
def prefetch_words(nodes: Nodes, listed: Array, i: int) -> None:
    """The same for the words around a node, once `prefetch_arcs` has had time to work."""
    if i + _NEAR < len(listed):
        v = int64(listed[uint64(i + _NEAR)])
        prefetch(nodes.words, v)
        prefetch(nodes.words, _head(nodes, v, 0))
        prefetch(nodes.words, _head(nodes, v, STRIDE - 1))


@inline_subkernel
def prefetch_row(indptr: Array, indices: Array, listed: Array, i: int) -> int:
    """`prefetch_arcs` for a graph without heads. Returns a node of the list that is due soon."""
    if i + 2 * _ROW_AHEAD < len(listed):
        prefetch(indptr, listed[uint64(i + 2 * _ROW_AHEAD)])
        v = uint32(listed[uint64(i + _ROW_AHEAD)])
        prefetch(indices, indptr[v])
        return v
    return uint32(listed[uint64(i)])
