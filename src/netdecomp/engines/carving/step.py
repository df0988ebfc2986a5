"""A step as a sequence of stages, and the threads that share its chunks.

A carving has thousands of stages, too short for a thread pool to hand out. So the caller's
thread posts each stage in a shared queue. The other threads poll that queue inside a kernel, and
take tickets, each good for a run of chunks. The caller takes tickets too, and waits only for those
that were taken. A thread that is late, or has no core, therefore delays nobody.
"""

from __future__ import annotations

from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import fetch_add, give_way, read_shared, write_shared
from ..._runtime.threads import Workers, withdraw
from ..._runtime.types import Array, int64
from . import dense, stages
from .frontier import list_flagged, list_frontier, rank_awake
from .rule import DEAD, Rule, pivot_word
from .state import CHUNK_BITS, State

START, TABULATE, RANK, LIST, DIGEST, PROPOSE, ANSWER, MOVE = range(8)
"""A phase begins with RANK and LIST, and a step is PROPOSE to MOVE. See dense.py for the rest."""

# Cells of the queue. Those that several threads write start a new cache line.
_STAGE, _FIRST_STAGE, _FINAL_STAGE, _PHASE, _LAST_STEP, _DENSE_FROM, _CHUNKS, _RUN = range(8)
_TICKETS, _DISMISSED, _ENDS, _FINISHED, _COUNTED, _LISTED = 8, 9, 10, 16, 17, 18

_TICKETS_PER_THREAD = 32
_WORTH_SHARING = 1000  # listed nodes


class WorkQueue(NamedTuple):
    cells: Array
    chunks: Array  # those that the posted stage is for


@subkernel
def _everyone(state: State, cells: Array) -> bool:
    """Whether so many have proposed that the next step had better look at all weak nodes."""
    return bool(0 < cells[_DENSE_FROM] <= state.moves.cursor[1])


@subkernel
def _do_chunk(rule: Rule, state: State, cells: Array, thread: int, chunk: int) -> tuple[int, int]:
    """The posted stage for one chunk. Returns what it counts, and the nodes that it lists."""
    nodes, frontier, clusters, moves, scratch = state
    stage, phase = cells[_STAGE], cells[_PHASE]
    pivot = pivot_word(rule, phase)
    marked, spare = scratch.marked_chunks[thread], scratch.spare[thread]
    counted = listed = 0
    if stage == START:
        stages.start_singletons(rule, nodes, clusters, chunk)
    elif stage == TABULATE:
        dense.tabulate_ranks(rule, nodes, clusters, chunk, phase)
    elif stage == RANK and cells[_FIRST_STAGE] == TABULATE:
        marks = scratch.marks[thread]
        counted = dense.rank_by_table(rule, nodes, frontier, clusters, marked, marks, chunk, phase)
    elif stage == RANK:
        counted = rank_awake(rule, nodes, frontier, clusters, marked, chunk, phase)
    elif stage == DIGEST:
        dense.digest_words(rule, nodes, chunk, pivot)
    elif stage == PROPOSE:
        words, parents = scratch.word[thread], scratch.parent[thread]
        digested = pivot if cells[_FIRST_STAGE] == DIGEST else DEAD
        count = stages.propose(rule, nodes, frontier, chunk, words, parents, spare, digested)
        if count:
            marked[chunk] = 1
            proposers = frontier.listed[chunk << CHUNK_BITS :][:count]
            stages.log_proposals(rule, moves, chunk, proposers, words, parents)
            stages.count_proposals(rule, clusters, moves, chunk, words, parents)
    elif stage == ANSWER:
        stages.answer(rule, clusters, moves, chunk)
    else:  # LIST is MOVE with nobody to move
        if cells[_LAST_STEP]:
            stages.hold_back(clusters, moves, chunk)
        counted = stages.move(rule, nodes, clusters, moves, chunk)
        listed = list_frontier(nodes, frontier, spare, chunk, pivot, _everyone(state, cells))
    # Mark the neighbours while they are in the cache. A dense step first counts its proposals.
    if stage == (ANSWER if cells[_DENSE_FROM] else PROPOSE):
        first, everyone = int64(moves.first[chunk]), _everyone(state, cells)
        node = moves.node[moves.cursor[0] + first :][: moves.length[chunk]]
        stages.mark_neighbors(
            rule, nodes, frontier, marked, node, moves.word[first:], pivot, everyone
        )
    return counted, listed


@subkernel
def _post(state: State, queue: WorkQueue) -> None:
    """Choose the chunks for the stage in the queue, and issue its tickets."""
    cells, marked = queue.cells, state.scratch.marked_chunks
    stage, chunks = cells[_STAGE], len(queue.chunks)
    if stage not in (PROPOSE, ANSWER):  # those go on with the same chunks
        everyone = stage in (START, TABULATE, DIGEST) or _everyone(state, cells)
        for chunk in range(chunks):
            marked[0, chunk] |= everyone
        for thread in range(1, len(marked)):
            for chunk in range(chunks):
                marked[0, chunk] |= marked[thread, chunk]
                marked[thread, chunk] = 0
        flags = state.nodes.awake_chunks if stage == RANK else marked[0]
        cells[_CHUNKS] = list_flagged(flags, int64(0), queue.chunks)
        for chunk in range(chunks):
            marked[0, chunk] = 0
    cells[_RUN] = cells[_CHUNKS] // (_TICKETS_PER_THREAD * len(marked)) + 1
    tickets = (cells[_CHUNKS] + cells[_RUN] - 1) // cells[_RUN]
    cells[_FINISHED], cells[_ENDS], cells[_ENDS + 1] = 0, 0, tickets - 1
    write_shared(cells, _TICKETS, tickets)


@lean_kernel
def serve(rule: Rule, state: State, queue: WorkQueue, thread: int) -> None:
    """Draw tickets and do their chunks: thread 0 posts the stages, others stay until dismissed."""
    cells = queue.cells
    due = thread == 0
    while True:
        if due:
            _post(state, queue)
            due = False
        ticket = fetch_add(cells, _TICKETS, -1) if read_shared(cells, _TICKETS) > 0 else 0
        if ticket > 0:
            # Working from both ends gives a thread much the same chunks in every stage.
            place = fetch_add(cells, _ENDS + thread % 2, 1 - 2 * (thread % 2))
            first = place * cells[_RUN]
            last = min(first + cells[_RUN], cells[_CHUNKS])
            counted = listed = 0
            for chunk in queue.chunks[first:last]:
                counts = _do_chunk(rule, state, cells, thread, int64(chunk))
                counted, listed = counted + counts[0], listed + counts[1]
            fetch_add(cells, _COUNTED, counted)
            fetch_add(cells, _LISTED, listed)
            fetch_add(cells, _FINISHED, last - first)
        elif thread == 0 and read_shared(cells, _FINISHED) == cells[_CHUNKS]:
            if cells[_STAGE] == cells[_FINAL_STAGE]:
                return
            cells[_STAGE] += 1
            due = True
        elif thread != 0 and read_shared(cells, _DISMISSED):
            return
        else:
            give_way()


class StageRunner:
    """Runs the stages of one carving."""

    def __init__(self, rule: Rule, state: State, workers: Workers) -> None:
        self.rule, self.state, self._workers = rule, state, workers
        chunks = len(state.moves.length)
        self._queue = WorkQueue(np.zeros(32, np.int64), np.empty(chunks, np.uint32))
        self._helpers: list[Future[None]] = []
        self.run(ANSWER, ANSWER, 0)  # on no chunk: compiles on this thread, which Ctrl-C can stop

    def run(
        self, first: int, final: int, phase: int, last_step: bool = False, dense_from: int = 0
    ) -> tuple[int, int]:
        """Run the stages from `first` to `final`.

        Returns the nodes that are awake (`RANK`) or have joined (`MOVE`), and those listed for
        the next step. From `dense_from` proposals on, unless that is 0, all weak nodes are listed.
        """
        cells = self._queue.cells
        cells[:_CHUNKS] = first, first, final, phase, last_step, dense_from
        cells[_COUNTED] = cells[_LISTED] = 0
        serve(self.rule, self.state, self._queue, 0)
        return cells.item(_COUNTED), cells.item(_LISTED)

    def expect(self, nodes: int) -> None:
        """Start or stop the other threads, by the number of nodes that the next stages look at."""
        if nodes < _WORTH_SHARING:
            self.dismiss()
        elif not self._helpers:
            self._queue.cells[_DISMISSED] = 0
            for thread in range(1, len(self.state.scratch.word)):
                task = self._workers.submit(serve, self.rule, self.state, self._queue, thread)
                self._helpers.append(task)

    def dismiss(self) -> None:
        self._queue.cells[_DISMISSED] = 1
        withdraw(self._helpers)
