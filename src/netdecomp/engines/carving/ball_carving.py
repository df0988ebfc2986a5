"""One ball carving, phase by phase and step by step."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from itertools import count

from ..._runtime.threads import Workers
from ...theory.schedule import Schedule
from . import step as steps
from .dense import MOST_DIGESTED
from .move_log import Page
from .rule import make_rule
from .state import State, allocate, with_blank_page
from .subgraph import Subgraph

DENSE_ARCS = 1
"""Once a step's proposers have this many arcs for each node of the graph, flagging their
neighbours costs more than looking at every weak node in the next step."""

TABLE_SHARE = 4
"""Ranks are tabulated for a phase in which one node in this many is awake."""

DIGEST_DEGREE, DIGEST_ARCS = 7, 1
"""Above this mean degree, a step that reads this many arcs for each node digests the words."""


class BallCarving:
    """A carving of all nodes of a subgraph: call `run_phase` for each of `phases`.

    Phases and steps in which nothing can happen any more are left out.
    """

    def __init__(self, living: Subgraph, schedule: Schedule, color: int, workers: Workers) -> None:
        self.living, self.schedule, self.color, self.workers = living, schedule, color, workers
        self.rule = make_rule(schedule, color, living.n)
        state = allocate(living.indptr, living.indices, living.bits, workers.count)
        self.runner = steps.StageRunner(self.rule, state, workers)
        self.log = [Page(state.moves.node, state.moves.parent, [0])]
        self.awake = living.n
        degree = max(1, len(living.indices)) / max(1, living.n)
        self._dense_from = int(DENSE_ARCS * living.n / degree) + 1
        digests = degree > DIGEST_DEGREE and living.n <= MOST_DIGESTED
        self._digest_from = DIGEST_ARCS * living.n / degree if digests else math.inf
        self.counts = {"phases": 0, "steps": 0, "joins": 0}

    @property
    def state(self) -> State:
        return self.runner.state

    def phases(self) -> Generator[int, None, None]:
        """Yield the number of each phase, for which the caller then calls `run_phase`.

        Until then, the caller may change the clusters' bits.
        """
        try:
            self.runner.expect(self.living.n)
            self.runner.run(steps.START, steps.START, 0)
            for phase in range(self.schedule.phases):
                yield phase
                if not self.awake:
                    return
        finally:
            self.runner.dismiss()

    def run_phase(self, phase: int, watch: Callable[[int], object] | None = None) -> None:
        """Run a phase. `watch` gets the number of each step, once the clusters have decided."""
        runner, cursor = self.runner, self.state.moves.cursor
        runner.expect(self.awake)
        tabulate = self.awake * TABLE_SHARE >= self.living.n and self.living.bits.shape[1] == 1
        self.awake, listed = runner.run(
            steps.TABULATE if tabulate else steps.RANK, steps.LIST, phase
        )
        for step in count():
            if not listed:
                return
            self._make_room(listed)
            runner.expect(listed)
            last = self.schedule.uses_tokens and step == self.rule.patience - 1
            dense_from = self._dense_from if listed >= self._dense_from else 0
            first = steps.DIGEST if listed >= self._digest_from else steps.PROPOSE
            if watch:
                runner.run(first, steps.ANSWER, phase, last, dense_from)
                if cursor[1]:
                    watch(step)
                first = steps.MOVE
            joined, listed = runner.run(first, steps.MOVE, phase, last, dense_from)
            if not cursor[1]:
                return
            cursor[:] = cursor[0] + cursor[1], 0
            self.log[-1].bounds.append(cursor.item(0))
            self.counts["phases"] += step == 0
            self.counts["steps"] += 1
            self.counts["joins"] += joined
            if last:
                return

    def _make_room(self, rows: int) -> None:
        page = self.log[-1]
        if page.bounds[-1] + rows > len(page.node):
            self.runner.dismiss()  # helpers hold the old arrays
            self.runner.state = state = with_blank_page(self.state)
            self.log.append(Page(state.moves.node, state.moves.parent, [0]))
