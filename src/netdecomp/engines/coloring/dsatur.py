"""Brélaz's DSatur, in linear time.

A node's saturation is the number of distinct colours among its neighbours. The most saturated
node takes its least free colour next. Ties go to the node that had the most uncoloured neighbours
when it reached that saturation, with large counts rounded.

The queue has one stack for each saturation and rounded count. A node is pushed again whenever its
saturation grows, and its older entries are skipped when they come up.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel
from ..._runtime.primitives import bit_count, lowest_bit, pick, prefetch
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Bools, Int32s, Int64s, int64, uint32, uint64

ARCS_PER_CALL = 1 << 20
"""Bounds a kernel call, and so the wait for Ctrl-C."""

_LOW = 32  # so many colours have a bit in a node's word
_LOW_BITS = (1 << _LOW) - 1
_RANKS = 63
_COLORED = -1


class _State(NamedTuple):
    word: Int64s
    """By node: its uncoloured neighbours × 2³², plus a bit for each low colour next to it.
    Negative, with all those bits set, once the node has a colour."""
    high: Bools
    """``high[indptr[v] + c]``: colour c, which is not low but below v's degree, is next to v."""
    high_count: Int32s
    """By node, its saturation by colours that are not low."""
    rank: Int32s
    """For a number of uncoloured neighbours, its stack: 0 is the first to be served."""
    occupied: Int64s
    """By saturation, a bit for each stack that has entries."""
    top: Int64s
    """By stack, its newest entry, or 0."""
    entries: Int64s
    """Each is the entry below it × 2³², plus a node. Those that were popped form a free list."""
    raised: Int32s
    """The neighbours whose saturation the latest colour has raised."""
    saved: Int64s
    """The kernel's variables between calls."""


def dsatur(
    indptr: Int64s, indices: Int32s, progress: ProgressCallback, first: int | None = None
) -> tuple[Int32s, int]:
    """The colours, and a lower bound on their number in any colouring.

    It starts from node `first`, by default one of the greatest degree.
    """
    n = len(indptr) - 1
    color = np.empty(n, np.int32)
    if n == 0:
        return color, 0
    word = np.diff(indptr)
    hub = int(word.argmax())
    first = hub if first is None else first
    counts = np.arange(word[hub] + 1)
    word <<= _LOW
    # Exact up to 24, then four steps to each doubling. Squaring twice keeps it free of rounding.
    steps = np.frexp(np.square(np.square(counts / 24)))[1] + 23
    rank = _RANKS - 1 - np.minimum(np.where(counts < 24, counts, steps), _RANKS - 1)
    levels = min(len(counts), math.isqrt(len(indices)) + 2)  # k classes need k(k-1) arcs
    state = _State(
        word,
        np.zeros(len(indices), np.bool_),
        np.zeros(n, np.int32),
        rank.astype(np.int32),
        np.zeros(levels, np.int64),
        np.zeros(levels * _RANKS, np.int64),
        np.zeros(len(indices) // 2 + 1, np.int64),
        np.empty(len(counts), np.int32),
        np.array([0, 0, 0, 1, 0, 0], np.int64),
    )
    done = 0
    while done < n:
        progress("colouring", done, n)
        if state.saved[3] > 2 * (n - done) + n // 4:  # a scan costs less than the old entries
            state.top[:] = state.occupied[:] = 0
            _requeue(state)
        done = _color_next(indptr, indices, color, state, first, done, ARCS_PER_CALL)
    progress("colouring", n, n)
    # DSatur is exact on bipartite graphs, and the nodes that it colours first form a clique.
    return color, max(int(state.saved[4]), min(int(state.saved[5]), 3))


@inline_subkernel
def _push(state: _State, v: int, entry: int, used: int) -> int:
    """Put `v` on its stack, in the unused `entry`. Returns its saturation."""
    word = state.word[v]
    saturation = bit_count(word & _LOW_BITS)
    if used > _LOW:
        saturation = min(saturation + state.high_count[v], len(state.occupied) - 1)
    place = int64(state.rank[uint64(word >> _LOW)])
    stack = uint64(saturation * _RANKS + place)
    state.entries[uint64(entry)] = state.top[stack] << _LOW | int64(v)
    state.top[stack] = entry
    state.occupied[uint64(saturation)] |= 1 << place
    return saturation


@lean_kernel
def _requeue(state: _State) -> None:
    """Fill the emptied queue with one entry for each waiting node."""
    fresh = 1
    for v in range(len(state.word) - 1, -1, -1):
        if state.word[v] >= 0 and (state.word[v] & _LOW_BITS or state.high_count[v]):
            _push(state, v, fresh, state.saved[5])
            fresh += 1
    state.saved[2], state.saved[3] = 0, fresh


@lean_kernel
def _color_next(
    indptr: Int64s, indices: Int32s, color: Int32s, state: _State, first: int, done: int, arcs: int
) -> int:
    """Colour nodes until about `arcs` arcs are read. Returns how many have a colour by then."""
    word, high, high_count, _, occupied, top, entries, raised, saved = state
    level, unreached, free, fresh = saved[0], saved[1], saved[2], saved[3]
    clique, used = saved[4], saved[5]
    while done < len(color) and arcs > 0:
        while level > 0 and occupied[level] == 0:
            level -= 1
        if level > 0:
            place = lowest_bit(occupied[level])
            stack = uint64(level * _RANKS + place)
            entry = top[stack]
            v = entries[uint64(entry)] & _LOW_BITS
            top[stack] = entries[uint64(entry)] >> _LOW
            occupied[level] ^= int64(top[stack] == 0) << place
            entries[uint64(entry)] = free
            following = entries[uint64(top[stack])] & _LOW_BITS
            prefetch(word, following)
            prefetch(indptr, following)
            free = entry
        elif done == 0:
            v = first
        else:  # a new component
            v = unreached
            unreached += 1
        if word[uint64(v)] < 0:
            continue
        start, stop = indptr[uint64(v)], indptr[uint64(v + 1)]
        c = lowest_bit(~word[uint64(v)] | 1 << _LOW)
        while _LOW <= c < stop - start and high[start + c]:
            c += 1
        color[uint64(v)] = c
        word[uint64(v)] = _COLORED
        clique += c == done
        used = max(used, c + 1)
        done += 1
        arcs -= 1 + stop - start
        found = 0
        for arc in range(stop - 1, start - 1, -1):  # so that low indices are popped first
            u = uint32(indices[uint64(arc)])
            old = word[u]
            word[u] = (old - (1 << _LOW)) | (1 << c if c < _LOW else 0)
            raised[uint64(found)] = u
            if c < _LOW:
                found += ~old >> c & 1
            # A colour beyond u's degree has no flag, and counts as new each time.
            elif old >= 0:
                if c < indptr[u + 1] - indptr[u]:
                    if high[indptr[u] + c]:
                        continue
                    high[indptr[u] + c] = True
                high_count[u] += 1
                found += 1
        for i in range(found):
            u = uint32(raised[uint64(i)])
            entry = pick(free > 0, free, fresh)
            fresh += free == 0
            free = entries[uint64(free)]
            saturation = _push(state, u, entry, used)
            if saturation >= level:
                level = saturation
                prefetch(indices, indptr[u])
                prefetch(indices, indptr[u] + 16)
    saved[0], saved[1], saved[2], saved[3] = level, unreached, free, fresh
    saved[4], saved[5] = clique, used
    return done
