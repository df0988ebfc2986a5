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
from ..._runtime.primitives import fetch_add, give_way, pause, pick, read_shared, write_shared
from ..._runtime.threads import Workers, withdraw
from ..._runtime.types import Array, int64
from . import dense, stages
from . import frontier as frontiers
from .frontier import ALL, AWAKE_ONES, MARKED
from .rule import Rule, pivot_word
from .state import CHUNK_BITS, Frontier, State, scratch_row

START, TABULATE, RANK, LIST, DIGEST, PROPOSE, ANSWER, MOVE = range(8)
"""A phase begins with RANK and LIST, and a step is PROPOSE to MOVE. See dense.py for the rest."""


class Plan(NamedTuple):
    """How to run the stages of a step, or those that begin a phase."""

    phase: int
    sparse: bool = False
    """So few nodes take part that it pays to keep track of their chunks."""
    check_boundary: bool = False
    """Before ranking, put the nodes to sleep that see no other cluster."""
    last_step: bool = False
    dense_from: int = 0
    """Unless 0: after this many proposals, list all weak nodes instead of marking neighbours."""


# Cells of the queue. The plan takes one for each field. Those that several threads write start a
# new cache line.
_STAGE, _FIRST_STAGE, _FINAL_STAGE, _PHASE, _SPARSE, _CHECK, _LAST_STEP, _DENSE_FROM = range(8)
_CHUNKS, _RUN, _TICKETS, _DISMISSED, _ENDS = range(8, 13)
_FINISHED, _COUNTED, _LISTED = range(16, 19)

_TICKETS_PER_THREAD = 32
_WORTH_SHARING = 1000  # listed nodes
_SPINS = 4096  # a tenth of a millisecond or so, after which a waiting thread offers its core


class WorkQueue(NamedTuple):
    cells: Array
    chunks: Array  # those that the posted stage is for


@subkernel
def _do_chunk(rule: Rule, state: State, cells: Array, thread: int, chunk: int) -> tuple[int, int]:
    """The posted stage for one chunk. Returns what it counts, and the nodes that it lists."""
    nodes, frontier, clusters, moves, scratch = state
    row = scratch_row(scratch, thread)
    best, own, spare, _, flags = row
    stage, phase, dense_from = cells[_STAGE], cells[_PHASE], cells[_DENSE_FROM]
    sparse, check, last_step = cells[_SPARSE] != 0, cells[_CHECK] != 0, cells[_LAST_STEP] != 0
    pivot = pivot_word(rule, phase)
    counted = listed = 0
    if stage == START:
        stages.start_singletons(rule, nodes, clusters, chunk)
    elif stage == TABULATE:
        dense.tabulate_ranks(rule, nodes, clusters, chunk, phase)
    elif stage == RANK:
        by_table = cells[_FIRST_STAGE] == TABULATE
        if check or not by_table:
            counted = frontiers.list_awake(rule, nodes, chunk, check, spare)
        if by_table:
            table = clusters.rank
            counted, lagging = dense.rank_by_table(rule, nodes, table, chunk, pivot, flags, spare)
        else:
            lagging = frontiers.rank_awake(rule, nodes, clusters, spare[:counted], phase, pivot)
        frontiers.mark(nodes, frontier, spare[:lagging], frontier.near_lagging, sparse)
        frontier.awake_chunks[chunk] = counted > 0
        if counted:
            frontier.marked_chunks[chunk] = 1
    elif stage == DIGEST:
        dense.digest_words(rule, nodes, chunk, pivot)
    elif stage == PROPOSE:
        candidates = frontier.listed[chunk << CHUNK_BITS :][: frontier.length[chunk]]
        if cells[_FIRST_STAGE] == DIGEST:
            dense.look_at_digests(rule, nodes, candidates, own, best, spare, pivot)
        else:
            stages.look_around(nodes, candidates, own, best, spare)
        frontier.length[chunk] = 0
        if stages.propose(rule, moves, chunk, candidates, row):
            frontier.marked_chunks[chunk] = 1
            stages.count_proposals(rule, clusters, moves, chunk, best, spare)

    first = int64(moves.first[chunk])
    proposers = moves.node[moves.cursor[0] + first :][: moves.length[chunk]]
    new_words, asked = moves.word[first:], moves.asked[first:][: moves.asked_length[chunk]]
    all_weak = stage > PROPOSE and 0 < dense_from <= moves.cursor[1]
    # Mark the neighbours while they are in the cache, unless `all_weak` is still to be decided.
    if stage == (ANSWER if dense_from else PROPOSE):
        if not all_weak:
            frontiers.mark(nodes, frontier, proposers, frontier.near_proposer, sparse)
        lagging = frontiers.to_lagging(rule, proposers, new_words, pivot, flags, spare)
        frontiers.mark(nodes, frontier, spare[:lagging], frontier.near_lagging, sparse)
    if stage == ANSWER:
        stages.answer(rule, clusters, asked)
    elif stage == MOVE:
        if last_step:
            stages.hold_back(clusters, asked)
        counted = stages.move(rule, nodes, clusters, proposers, new_words)
        moves.length[chunk] = moves.asked_length[chunk] = 0
    if stage in (LIST, MOVE):
        which = pick(stage == LIST, AWAKE_ONES, pick(all_weak, ALL, MARKED))
        listed = frontiers.list_frontier(nodes, frontier, chunk, which, last_step)
    return counted, listed


@subkernel
def _post(frontier: Frontier, queue: WorkQueue, threads: int) -> None:
    """Choose the chunks for the stage in the queue, and issue its tickets."""
    cells, count = queue.cells, 0
    stage, sparse = cells[_STAGE], cells[_SPARSE]
    if stage != ANSWER:  # which goes on with the chunks of PROPOSE
        for chunk in range(len(queue.chunks)):
            queue.chunks[count] = chunk
            if stage == RANK:
                count += frontier.awake_chunks[chunk]
            elif stage == PROPOSE:
                count += frontier.length[chunk] > 0
            elif stage in (LIST, MOVE):
                count += frontier.marked_chunks[chunk] or not sparse
                frontier.marked_chunks[chunk] = 0
            else:
                count += 1
        cells[_CHUNKS] = count
    cells[_RUN] = cells[_CHUNKS] // (_TICKETS_PER_THREAD * threads) + 1
    tickets = (cells[_CHUNKS] + cells[_RUN] - 1) // cells[_RUN]
    cells[_FINISHED], cells[_ENDS], cells[_ENDS + 1] = 0, 0, tickets - 1
    write_shared(cells, _TICKETS, tickets)


@lean_kernel
def serve(rule: Rule, state: State, queue: WorkQueue, thread: int) -> None:
    """Take tickets and do their chunks. Thread 0 posts the stages; others stay until dismissed."""
    cells = queue.cells
    due, spins = thread == 0, 0
    while True:
        if due:
            _post(state.frontier, queue, len(state.scratch.words))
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
            spins = 0
        elif thread == 0 and read_shared(cells, _FINISHED) == cells[_CHUNKS]:
            if cells[_STAGE] == cells[_FINAL_STAGE]:
                return
            cells[_STAGE] += 1
            due = True
        elif thread != 0 and read_shared(cells, _DISMISSED):
            return
        elif spins < _SPINS:
            spins += 1
            pause()
        else:
            give_way()


class StageRunner:
    """Runs the stages of one carving."""

    def __init__(self, rule: Rule, state: State, workers: Workers) -> None:
        self.rule, self.state, self._workers = rule, state, workers
        chunks = len(state.moves.length)
        self._queue = WorkQueue(np.zeros(32, np.int64), np.empty(chunks, np.uint32))
        self._helpers: list[Future[None]] = []
        self.run(ANSWER, ANSWER, Plan(0))  # on no chunk: compiles here, where Ctrl-C can stop it

    def run(self, first: int, final: int, plan: Plan) -> tuple[int, int]:
        """Run the stages from `first` to `final`.

        Returns how many nodes are awake (`RANK`) or have joined (`MOVE`), and how many are listed
        for the next step.
        """
        cells = self._queue.cells
        cells[:_CHUNKS] = first, first, final, *plan
        cells[_COUNTED] = cells[_LISTED] = 0
        serve(self.rule, self.state, self._queue, 0)
        return cells.item(_COUNTED), cells.item(_LISTED)

    def expect(self, nodes: int) -> None:
        """Start or stop the other threads, by the number of nodes that the next stages look at."""
        if nodes < _WORTH_SHARING:
            self.dismiss()
        elif not self._helpers:
            self._queue.cells[_DISMISSED] = 0
            for thread in range(1, len(self.state.scratch.words)):
                task = self._workers.submit(serve, self.rule, self.state, self._queue, thread)
                self._helpers.append(task)

    def dismiss(self) -> None:
        self._queue.cells[_DISMISSED] = 1
        withdraw(self._helpers)
