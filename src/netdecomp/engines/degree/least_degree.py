"""The greedy independent set that takes a node of least remaining degree at each step.

The node joins the set, and it and its neighbours leave the graph. With weights, a node's key is
not its degree but the weight of its remaining neighbours divided by its own, rounded. In both
cases a node of degree 0, or a leaf that is as heavy as its neighbour, is in some best set.

The queue has a stack for each key up to a limit, which rises only when the queue runs empty. So
most changes of degree cost no push. A node's older entries come up after it has left the graph.

On a lattice nearly every step is a tie. The sweep starts at the boundary, and may copy a sparse
pattern from there over the whole graph: a quarter of a triangular lattice, where a third fits. So
a graph that is mostly regular gets a second sweep, which grows one region from an inner node.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel
from ..._runtime.primitives import below, pick, prefetch
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Bools, Int32s, Int64s, int64, uint32, uint64
from ...graph import Graph

ARCS_PER_CALL = 1 << 23
"""Bounds a kernel call, and so the wait for Ctrl-C."""
LATTICE_DEGREE, LATTICE_SHARE = 5, 1 / 3
"""A graph counts as a lattice if such a share of its nodes have one degree, of at least this."""

_SAMPLE = 2048
_GONE = -1
_MANY_NODES = 1 << 18
_NODE_BITS = (1 << 32) - 1
_KEYS_PER_DOUBLING = 32
_WEIGHTLESS = 64 * _KEYS_PER_DOUBLING  # the last key with weights


class _Queue(NamedTuple):
    key: Array
    """By node; negative once the node has left the graph."""
    top: Int64s
    """By key, the stack's newest entry, or 0."""
    entries: Int64s
    """Each is the entry below it × 2³², plus a node. Those that were popped form a free list."""
    leaving: Int32s
    """The remaining neighbours of the node that joins."""
    lowered: Int64s
    """The pushes that their leaving calls for, as key × 2³² + node."""
    seeds: Int64s
    """Whenever the queue is empty, the next of these joins, if it remains."""
    saved: Int64s
    """The kernel's variables between calls."""


def least_degree_first(graph: Graph, weight: Array | None, progress: ProgressCallback) -> Bools:
    """A maximal independent set. `weight` is by node, with a finite sum."""
    in_set = _sweep(graph, weight, np.empty(0, np.int64), progress)
    if weight is None and len(seeds := _inner_nodes(graph)):
        return max(in_set, _sweep(graph, None, seeds, progress), key=np.count_nonzero)
    return in_set


def _inner_nodes(graph: Graph) -> Int64s:
    """Scattered nodes of the commonest degree if the graph is like a lattice, or else none."""
    # Multiples of the golden ratio spread evenly, and keep in step with no lattice's rows.
    steps = np.arange(1, min(graph.n, _SAMPLE) + 1, dtype=np.int64)
    sample = (steps * 0x9E3779B9 & _NODE_BITS) * graph.n >> 32
    degree = graph.indptr[sample + 1] - graph.indptr[sample]
    usual = np.bincount(degree[degree >= LATTICE_DEGREE], minlength=1).argmax()
    inner: Int64s = sample[degree == usual]
    return inner if usual and len(inner) >= LATTICE_SHARE * len(sample) else inner[:0]


def _sweep(graph: Graph, weight: Array | None, seeds: Int64s, progress: ProgressCallback) -> Bools:
    """One greedy set.

    With `seeds`, a node enters the queue only when it loses a neighbour, and no key starts below
    a seed's degree. The pattern then meets the boundary as if the lattice went on.
    """
    n, indptr, indices = graph.n, graph.indptr, graph.indices
    # On a large graph, narrow keys stay in the cache. They fall to -1 - Δ at the least.
    narrow = weight is None and n >= _MANY_NODES and graph.max_degree <= 127
    in_set, key = np.zeros(n, np.bool_), np.empty(n, np.int8 if narrow else np.int32)
    around = None
    if weight is None:
        np.subtract(indptr[1:], indptr[:-1], out=key, casting="unsafe")
    else:
        around = np.empty(n)
        _weigh_neighbors(indptr, indices, weight, around, key)
    if len(seeds):
        np.maximum(key, key[seeds[0]], out=key)
    keys = int(key.max(initial=0)) + 1
    queue = _Queue(
        key,
        np.zeros(keys, np.int64),
        np.zeros(n + graph.m + 2, np.int64),
        np.empty(graph.max_degree + 1, np.int32),
        np.empty(graph.m + 1, np.int64),
        seeds,
        np.array([0, keys - 1 if len(seeds) else -1, 0, 1, 0], np.int64),
    )
    done = 0
    while done < n:
        progress("choosing the set", done, n)
        done = _take(indptr, indices, weight, around, in_set, queue, done, ARCS_PER_CALL)
    progress("choosing the set", n, n)
    return in_set


@inline_subkernel
def _weighted_key(own: float, around: float) -> int:
    """About 32 log₂(1 + around / own), from the bits of that number, so equal on any machine."""
    if own == 0:
        return _WEIGHTLESS
    bits = np.float64(1 + max(around, 0.0) / own).view(np.int64)
    return min(int(bits >> 47) - 1023 * _KEYS_PER_DOUBLING, _WEIGHTLESS - 1)


@lean_kernel
def _weigh_neighbors(
    indptr: Int64s, indices: Int32s, weight: Array, around: Array, key: Array
) -> None:
    for v in range(len(key)):
        total = 0.0
        for arc in range(indptr[v], indptr[v + 1]):
            total += weight[uint32(indices[uint64(arc)])]
        around[v] = total
        key[v] = _weighted_key(weight[v], total)


@lean_kernel
def _take(
    indptr: Int64s,
    indices: Int32s,
    weight: Array | None,
    around: Array | None,
    in_set: Bools,
    queue: _Queue,
    done: int,
    arcs: int,
) -> int:
    """Take nodes until about `arcs` arcs are read. Returns how many have left the graph by then."""
    key, top, entries, leaving, lowered, seeds, saved = queue
    level, limit, free, fresh = saved[0], saved[1], saved[2], saved[3]
    while done < len(key) and arcs > 0:
        while level <= limit and top[uint64(level)] == 0:
            level += 1
        if level > limit and saved[4] < len(seeds):
            entries[1], top[0] = seeds[saved[4]], 1
            level, free, fresh = 0, 0, 2
            saved[4] += 1
        if level > limit:
            limit = min(limit + 1 + max(limit // 4, int64(limit < 0)), len(top) - 1)
            level, free, fresh = 0, 0, 1
            arcs -= len(key) // 4
            for v in range(len(key) - 1, -1, -1):
                entries[uint64(fresh)] = v
                fresh += below(key[uint64(v)], limit + 1)
            for entry in range(1, fresh):
                stack = uint32(key[uint64(entries[uint64(entry)])])
                entries[uint64(entry)] |= top[stack] << 32
                top[stack] = entry
            continue
        entry = top[uint64(level)]
        v = entries[uint64(entry)] & _NODE_BITS
        top[uint64(level)] = entries[uint64(entry)] >> 32
        entries[uint64(entry)] = free
        free = entry
        if key[uint64(v)] < 0:
            continue
        in_set[uint64(v)] = True
        count = 0
        for arc in range(indptr[uint64(v)], indptr[uint64(v + 1)]):
            u = uint32(indices[uint64(arc)])
            leaving[uint64(count)] = u
            count += key[u] >= 0
            key[u] = _GONE
        key[uint64(v)] = _GONE
        done += 1 + count
        arcs -= 1 + count
        if count > 2:
            for i in range(count):
                start = indptr[uint32(leaving[uint64(i)])]
                prefetch(indices, start)
                prefetch(indices, start + 16)
        # Backwards, so that low indices are popped first and memory is read in order.
        found = 0
        for i in range(count - 1, -1, -1):
            w = uint32(leaving[uint64(i)])
            start, stop = indptr[w], indptr[uint64(w + 1)]
            arcs -= stop - start
            for arc in range(stop - 1, start - 1, -1):
                u = uint32(indices[uint64(arc)])
                new = int64(key[u]) - 1
                if weight is not None and around is not None:
                    if key[u] < 0:
                        continue
                    around[u] -= weight[w]
                    new = _weighted_key(weight[u], around[u])
                    if new == key[u]:
                        continue
                key[u] = new
                lowered[uint64(found)] = new << 32 | int64(u)
                found += below(new, limit + 1)
        for i in range(found):
            new = lowered[uint64(i)] >> 32
            entry = pick(free > 0, free, fresh)
            fresh += free == 0
            free = entries[uint64(free)]
            entries[uint64(entry)] = top[uint64(new)] << 32 | lowered[uint64(i)] & _NODE_BITS
            top[uint64(new)] = entry
            level = min(level, new)
    saved[0], saved[1], saved[2], saved[3] = level, limit, free, fresh
    return done
