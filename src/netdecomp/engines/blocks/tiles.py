"""An order of the nodes in which each run of a fixed length, a *tile*, is a compact region.

Threads work on separate tiles. A tile fits in the cache, and few edges leave it.
"""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import prefetch
from ..._runtime.threads import Workers
from ..._runtime.types import Array, int64, uint64
from ..clusters.level import END, FREE, Level, index_mask

_WAITING = END
"""The place of a node that borders on a full tile, and so can start the next."""


def tile_order(level: Level, tile: int, root: int = 0) -> tuple[Array, Array, Array]:
    """Grow tiles by breadth-first search, each from the border of the earlier ones.

    Returns the nodes in order, each node's place in that order, and the reordered `indptr`.
    """
    order, place = np.empty(level.n, np.uint32), np.full(level.n, FREE, np.uint32)
    indptr = np.zeros(level.n + 1, np.int64)
    _grow_tiles(level, tile, root, order, place, indptr, np.empty(level.n, np.uint32))
    return order, place, indptr


def tiled(level: Level, tile: int, workers: Workers) -> tuple[Level, Array, Array]:
    """The level renumbered in `tile_order`, with that order and each node's place in it."""
    order, place, indptr = tile_order(level, tile)
    indices, weight = np.empty(len(level.indices), np.uint32), np.empty_like(level.weight)
    strength = np.empty(level.n, np.float32)
    rows = (indptr, indices, weight, strength)
    workers.map(lambda part: _copy_rows(level, order, place, rows, *part), workers.ranges(level.n))
    size = level.size[order] if len(level.size) > 1 else level.size
    return Level.of(indptr, indices, weight, size, strength), order, place


@lean_kernel
def _grow_tiles(
    level: Level, tile: int, root: int, order: Array, place: Array, offsets: Array, border: Array
) -> None:
    indptr, indices, n = level.indptr, level.indices, len(order)
    found = tile_end = border_head = border_tail = 0
    for head in range(n):
        if head == found:
            while border_head < border_tail and place[border[border_head]] != _WAITING:
                border_head += 1
            if border_head < border_tail:
                seed = int64(border[border_head])
            else:
                while place[root] != FREE:
                    root = (root + 1) % n
                seed = root
            order[found], place[seed] = seed, found
            tile_end += tile * (found == tile_end)
            found += 1
        if head + 16 < found:  # the input's numbering may be random, so load the rows ahead
            prefetch(indptr, order[head + 16])
            prefetch(indices, indptr[order[head + 8]])
        v = order[head]
        offsets[head + 1] = offsets[head] + int64(indptr[v + 1] - indptr[v])
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            if place[u] >= _WAITING:
                if found < tile_end:
                    order[uint64(found)], place[u] = u, found
                    found += 1
                elif place[u] == FREE:
                    border[border_tail], place[u] = u, _WAITING
                    border_tail += 1


@lean_kernel
def _copy_rows(
    level: Level,
    order: Array,
    place: Array,
    rows: tuple[Array, Array, Array, Array],
    start: int,
    stop: int,
) -> None:
    indptr, indices, weight = level.indptr, level.indices, level.weight
    offsets, heads, weights, strength = rows
    mask = index_mask(weight)
    if start == 0 and len(weight) == 1:
        weights[0] = weight[0]
    for i in range(start, stop):
        if i + 16 < stop:
            prefetch(indptr, order[i + 16])
            prefetch(indices, indptr[order[i + 8]])
        v, at, total = order[i], uint64(offsets[i]), np.float32(0)
        for arc in range(indptr[v], indptr[v + 1]):
            heads[at] = place[indices[arc]]
            total += weight[arc & mask]
            if mask:
                weights[at] = weight[arc]
            at += uint64(1)
        strength[i] = total
