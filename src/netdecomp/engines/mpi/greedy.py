"""Greedy MIS and colouring over the ranks, equal to the sequential greedy algorithm.

In (colour, cluster, node) order a node decides after exactly those neighbours that precede it by
(colour, node), since clusters of one colour do not touch. Here it decides as soon as they have.
Within one colour, a chain of nodes that wait for each other passes only from lower ranks to higher
ones. So it crosses ranks fewer than colours × ranks times, which bounds the supersteps.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Bools, Int32s, Int64s, int64, uint32
from ..greedy.kernels import UNCOLORED, Palette, first_free_color, may_join
from .process_group import ProcessGroup
from .subdomain import Subdomain

_ARCS_PER_CALL = 1 << 24


class Queue(NamedTuple):
    """An own node waits for its earlier neighbours and for its turn.

    The next turn is given whenever no node is ready. Turns do not affect the result. They make
    the nodes decide roughly in the order of memory, which saves cache misses.
    """

    turns: Array  # the own slots, by colour
    waiting: Array  # by slot: the undecided earlier neighbours, plus 1 before its turn; 0 if ghost
    ready: Array
    cursors: Array  # how many turns were given, ready nodes have decided, and nodes became ready


def independent_set(
    group: ProcessGroup, subdomain: Subdomain, color: Int32s, progress: ProgressCallback
) -> Bools:
    """For the own nodes, given their colours in a decomposition."""
    in_set = np.zeros(subdomain.slots, np.int64)
    _sweep(group, subdomain, color, in_set, None, progress, "choosing the set")
    return in_set[subdomain.own].astype(np.bool_)


def coloring(
    group: ProcessGroup,
    subdomain: Subdomain,
    color: Int32s,
    palette: Palette | None,
    progress: ProgressCallback,
) -> Int64s:
    """For the own nodes, given their colours in a decomposition. `palette` is by slot."""
    chosen = np.full(subdomain.slots, UNCOLORED, np.int64)
    palette = palette or Palette(np.empty(0, np.int64), np.empty(0, np.int64))
    _sweep(group, subdomain, color, chosen, palette, progress, "colouring")
    return chosen[subdomain.own]


def _sweep(
    group: ProcessGroup,
    subdomain: Subdomain,
    color: Int32s,
    values: Int64s,
    palette: Palette | None,
    progress: ProgressCallback,
    stage: str,
) -> None:
    own, graph = subdomain.own, subdomain.csr
    turns = np.argsort(color.astype(np.min_scalar_type(color.max(initial=0))), kind="stable")
    queue = Queue(
        turns=(turns + own.start).astype(np.int32),
        waiting=np.zeros(subdomain.slots, np.int32),
        ready=np.empty(subdomain.ranges.count + 1, np.int32),
        cursors=np.zeros(3, np.int64),
    )
    del turns
    _count_earlier(*graph, subdomain.with_ghosts(group, color), own.start, own.stop, queue.waiting)
    taken = np.full(np.diff(subdomain.indptr).max(initial=0) + 1, -1, np.int32)
    decided, done, ghosts = 0, 0, np.empty(0, np.int32)
    while done < subdomain.ranges.total:
        progress(stage, done, subdomain.ranges.total)
        while _decide(*graph, queue, ghosts, values, palette, taken):
            ghosts = ghosts[:0]
        fresh, decided = queue.ready[decided : queue.cursors[1]], queue.cursors.item(1)
        ghosts, counts = subdomain.publish(group, fresh[subdomain.border[fresh]], values, decided)
        done = int(counts.sum())


@lean_kernel
def _count_earlier(
    indptr: Array, indices: Array, color: Array, start: int, stop: int, waiting: Array
) -> None:
    for v in range(start, stop):
        waiting[v] = 1
        for arc in range(indptr[v], indptr[v + 1]):
            u = int64(indices[arc])
            waiting[v] += (color[u] < color[v]) | ((color[u] == color[v]) & (u < v))


@subkernel
def _count_down(queue: Queue, listed: int, u: int) -> int:
    waiting = queue.waiting[u]
    queue.ready[listed], queue.waiting[u] = u, waiting - (waiting > 0)
    return listed + int64(waiting == 1)


@subkernel
def _release(indptr: Array, indices: Array, queue: Queue, listed: int, v: int) -> int:
    """v has decided. Any neighbour that still waits comes after it."""
    for arc in range(indptr[v], indptr[v + 1]):
        listed = _count_down(queue, listed, indices[arc])
    return listed


@lean_kernel
def _decide(
    indptr: Array,
    indices: Array,
    queue: Queue,
    ghosts: Array,
    values: Array,
    palette: Palette | None,
    taken: Array,
) -> bool:
    """Note the `ghosts` that have decided, then let own nodes decide. True if more can."""
    turn, decided, listed = queue.cursors[0], queue.cursors[1], queue.cursors[2]
    for i in range(len(ghosts)):
        listed = _release(indptr, indices, queue, listed, int64(ghosts[i]))
    budget = _ARCS_PER_CALL
    while budget > 0 and (decided < listed or turn < len(queue.turns)):
        if decided == listed:
            listed = _count_down(queue, listed, uint32(queue.turns[turn]))
            turn += 1
            continue
        v = int64(queue.ready[decided])
        first, stop = int64(indptr[v]), int64(indptr[v + 1])
        if palette is None:
            values[v] = may_join(indptr, indices, values, v)
        else:
            values[v] = first_free_color(indices, first, stop, values, palette, taken, v)
        listed = _release(indptr, indices, queue, listed, v)
        budget -= 1 + stop - first
        decided += 1
    queue.cursors[0], queue.cursors[1], queue.cursors[2] = turn, decided, listed
    return budget <= 0
