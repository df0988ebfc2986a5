"""The one shortest-path search that every stage of `zones` uses.

Without lengths it is a breadth-first search, and with them Dijkstra's algorithm. Its queue is an
array of buckets over the distances from 0 to the limit. Only the entries of the current bucket
are kept in order, in a binary heap, so the heap stays small.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel
from ..._runtime.primitives import lowest_bit
from ..._runtime.types import Array, Int32s, Int64s, int64, uint32, uint64

UNLIMITED = int64(2**60)  # Numba would compile a function once more for a literal
"""An allowance that no search can use up."""
SLICE = 1 << 23
"""The work after which a kernel returns to Python, where Ctrl-C is seen."""

_BUCKETS = 1 << 16
_LAST = _BUCKETS - 1  # this bucket also takes all greater distances, so it always needs the heap
_EXACT_BUCKETS = 1024  # an exact search uses only so many, since it passes all the empty ones


class Queue(NamedTuple):
    """The scratch space of Dijkstra's algorithm. Its entries are numbered from 1."""

    key: Array
    """By entry: a distance."""
    item: Int64s
    """By entry: ``via << 32 | node``."""
    link: Int64s
    """By entry: the next in its bucket, or 0."""
    first: Int64s
    """By bucket: its first entry, or 0."""
    filled: Int64s
    """A bit for each bucket that has entries, 32 in each item."""
    heap_key: Array
    heap_item: Int64s


class Search(NamedTuple):
    """A graph, the record of the latest search in it, and that search's scratch space."""

    indptr: Int64s
    indices: Int32s
    lengths: Array
    """One for each entry of `indices`. Empty if every edge has length 1."""
    found: Int32s
    """The nodes whose distance the search lowered, nearest first."""
    via: Int32s
    """For each position in `found`, the position of the node before it on its path, or -1."""
    before: Array
    """For each position in `found`, the distance that the node had before."""
    queue: Queue
    work: Int64s
    """One number: the nodes and arcs that all searches so far have looked at."""
    width: float
    """That of a bucket whose entries are not put in order; 0 for an exact search. See `rough`."""

    @classmethod
    def of(cls, indptr: Int64s, indices: Int32s, lengths: Array | None) -> Search:
        lengths = np.empty(0) if lengths is None else lengths
        graph: list[Array] = [array.view() for array in (indptr, indices, lengths)]
        for array in graph:  # Numba would compile once more for arrays that can be written
            array.flags.writeable = False
        # Each array has rows to spare, since the search writes a row before it knows to keep it.
        # An arc makes one entry at most, and pages that are never written take no memory.
        rows, entries = len(indptr), len(lengths) + 3
        queue = Queue(
            key=np.empty(entries),
            item=np.empty(entries, np.int64),
            link=np.empty(entries, np.int64),
            first=np.zeros(_BUCKETS, np.int64),
            filled=np.zeros(_BUCKETS // 32, np.int64),
            heap_key=np.empty(entries),
            heap_item=np.empty(entries, np.int64),
        )
        record = np.empty(rows, np.int32), np.empty(rows, np.int32), np.empty(rows)
        return cls(graph[0], graph[1], graph[2], *record, queue, np.zeros(1, np.int64), 0.0)

    def rough(self, limit: float) -> Search:
        """This search without the heap, if the buckets up to `limit` are narrow enough for that.

        It is about twice as quick. Its distances are those of real paths, but a little too long
        after an edge that is shorter than a bucket. `via` is not kept up, and a node is left out
        of the record if its distance is lowered only within its bucket.
        """
        if not len(self.lengths):
            return self
        short = float(np.quantile(self.lengths[:: 1 + len(self.lengths) // 1000], 0.25))
        width = min(short / 2, limit / 16, 1e300)
        return self._replace(width=width if limit == np.inf or limit < width * _LAST else 0.0)

    @property
    def n(self) -> int:
        return len(self.indptr) - 1

    @property
    def size(self) -> int:
        """The work of one search of the whole graph."""
        return self.n + len(self.indices)

    @property
    def spent(self) -> int:
        return int(self.work[0])


@lean_kernel
def spread(s: Search, distance: Array, sources: int, limit: float, allowance: int) -> int:
    """Lower `distance` to the distance from the nodes ``s.found[:sources]``, up to `limit`.

    The search does not go on through a node whose distance it cannot lower. So if `distance`
    holds the distances from some centres, it visits only what is nearer to the sources. It looks
    at no more than `allowance` arcs, and leaves out those of a node that has too many.
    Returns the number of nodes in ``s.found``.
    """
    for i in range(sources):
        s.before[i], s.via[i] = distance[s.found[i]], -1
        distance[s.found[i]] = 0.0
    if len(s.lengths):
        count, left = _dijkstra(s, distance, sources, limit, allowance)
    else:
        count, left = _breadth_first(s, distance, sources, limit, allowance)
    s.work[0] += allowance - left + count
    return count


@inline_subkernel
def ball(s: Search, distance: Array, node: int, limit: float, allowance: int) -> int:
    """`spread` from one node."""
    s.found[0] = node
    return spread(s, distance, int64(1), limit, allowance)


@inline_subkernel
def _breadth_first(
    s: Search, distance: Array, count: int, limit: float, left: int
) -> tuple[int, int]:
    done = 0
    while done < count:
        v = uint32(s.found[uint64(done)])
        there, start, stop = distance[v] + 1.0, s.indptr[v], s.indptr[v + uint32(1)]
        if there > limit:
            break
        if stop - start <= left:
            left -= stop - start
            for arc in range(start, stop):  # no branch, since it would often be mispredicted
                w, row = uint32(s.indices[uint64(arc)]), uint64(count)
                old = distance[w]
                s.found[row], s.via[row], s.before[row] = w, done, old
                distance[w] = min(old, there)
                count += int64(there < old)
        done += 1
    return count, left


@inline_subkernel
def _dijkstra(s: Search, distance: Array, count: int, limit: float, left: int) -> tuple[int, int]:
    q, scale = s.queue, 1 / max(s.width if s.width else limit / _EXACT_BUCKETS, 1e-300)
    done = entries = size = bucket = waiting = int64(0)
    while done < count:
        v = uint32(s.found[uint64(done)])
        here, start, stop = distance[v], s.indptr[v], s.indptr[v + uint32(1)]
        older = entries
        if stop - start <= left:
            left -= stop - start
            for arc in range(start, stop):
                w, there = uint32(s.indices[uint64(arc)]), here + s.lengths[uint64(arc)]
                q.key[uint64(entries + 1)], q.item[uint64(entries + 1)] = there, done << 32 | w
                entries += int64((there <= limit) & (there < distance[w]))
        for entry in range(older + 1, entries + 1):
            b = int64(min(q.key[uint64(entry)] * scale, _LAST))
            q.link[uint64(entry)], q.first[uint64(b)] = q.first[uint64(b)], entry
            q.filled[uint64(b >> 5)] |= 1 << (b & 31)
        waiting += entries - older
        done += 1
        while done == count and size | waiting:
            entry = 0
            if size == 0 or q.first[uint64(bucket)]:  # empty the lowest bucket
                word = bucket >> 5
                while q.filled[uint64(word)] == 0:
                    word += 1
                bucket = 32 * word + lowest_bit(q.filled[uint64(word)])
                q.filled[uint64(word)] &= q.filled[uint64(word)] - 1
                entry, q.first[uint64(bucket)] = q.first[uint64(bucket)], 0
            while entry:
                there, item = q.key[uint64(entry)], q.item[uint64(entry)]
                entry, waiting = q.link[uint64(entry)], waiting - 1
                old = distance[uint32(item & 0xFFFFFFFF)]
                if s.width and bucket != _LAST:
                    later = int64(old * scale >= bucket + 1)
                    count += _settle(s, distance, count, there, item) & later
                elif there < old:
                    size += 1
                    _sift_up(q, size, there, item)
            if size:
                count += _settle(s, distance, count, q.heap_key[1], q.heap_item[1])
                size -= 1
                _sift_up(q, _sink_gap(q, size), q.heap_key[size + 1], q.heap_item[size + 1])
    return count, left


@inline_subkernel
def _settle(s: Search, distance: Array, count: int, there: float, item: int) -> int:
    """1 if the entry lowers its node's distance, and then the record has a new row; else 0."""
    w, row = uint32(item & 0xFFFFFFFF), uint64(count)
    old = distance[w]
    s.found[row], s.via[row], s.before[row] = w, item >> 32, old
    distance[w] = min(old, there)
    return int64(there < old)


@inline_subkernel
def _sift_up(q: Queue, gap: int, key: float, item: int) -> None:
    """Put an entry into the heap's gap, or above it. The heap's top is at position 1."""
    keys, items = q.heap_key, q.heap_item
    while gap > 1 and keys[uint64(gap >> 1)] > key:
        keys[uint64(gap)], items[uint64(gap)] = keys[uint64(gap >> 1)], items[uint64(gap >> 1)]
        gap >>= 1
    keys[uint64(gap)], items[uint64(gap)] = key, item


@inline_subkernel
def _sink_gap(q: Queue, size: int) -> int:
    """Fill the heap's top from below, level by level. Returns the gap left at the bottom."""
    keys, items, gap = q.heap_key, q.heap_item, 1
    while 2 * gap <= size:
        child = 2 * gap
        child += int64((child < size) & (keys[uint64(child + 1)] < keys[uint64(child)]))
        keys[uint64(gap)], items[uint64(gap)] = keys[uint64(child)], items[uint64(child)]
        gap = child
    return gap
