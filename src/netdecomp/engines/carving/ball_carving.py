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
from .step import Plan
from .subgraph import Subgraph

DENSE_ARCS = 0.6
"""Once a step's proposers have this many arcs for each node of the graph, marking their
neighbours costs more than looking at every weak node in the next step."""

TABLE_SHARE = 5
"""Ranks are tabulated for a phase in which one node in this many is awake."""

SPARSE_SHARE = 256
"""A step keeps track of chunks if it looks at fewer than one node in this many."""

CALM_SHARE = 0.4
"""Nodes may fall asleep after a phase with fewer proposals than this for each awake node."""

DIGEST_DEGREE, DIGEST_ARCS = 7, 1
"""Above this mean degree, a step that reads this many arcs for each node digests the words."""


class SleepPolicy:
    """When to look for awake nodes that see no other cluster.

    The check costs about as much as a step in which all of them are listed. While most nodes move
    in every phase, it would find few that stay asleep.
    """

    def __init__(self, color: int) -> None:
        self.proposals = 0
        """Made in the present phase."""
        # What earlier colours leave has many isolated nodes, so it is checked at once.
        self._changed, self._skip = True, color == 0

    def check_now(self, awake: int) -> bool:
        """Whether the phase that begins should check. It need not if nobody has moved since."""
        self._changed |= self.proposals > 0
        check = self._changed and not self._skip and self.proposals < CALM_SHARE * awake
        self._changed, self._skip, self.proposals = self._changed and not check, False, 0
        return check


class BallCarving:
    """A carving of all nodes of a subgraph: call `run_phase` for each of `phases`.

    Phases and steps in which nothing can happen any more are left out.
    """

    def __init__(self, living: Subgraph, schedule: Schedule, color: int, workers: Workers) -> None:
        self.living, self.schedule, self.color, self.workers = living, schedule, color, workers
        self.rule = make_rule(schedule, color, living.n)
        state = allocate(
            living.indptr, living.indices, living.bits, workers.count, living.ids_are_numbers
        )
        self.runner = steps.StageRunner(self.rule, state, workers)
        self.log = [Page(state.moves.node, state.moves.parent, [0])]
        self.awake = living.n
        self.sleep = SleepPolicy(color)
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
            self.runner.run(steps.START, steps.START, Plan(0))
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
        n, check = self.living.n, self.sleep.check_now(self.awake)
        # A check leaves about half of the nodes awake, or fewer.
        tabulate = self.awake * TABLE_SHARE >= n * (1 + check) and self.living.bits.shape[1] == 1
        plan = Plan(phase, sparse=self.awake * SPARSE_SHARE < n, check_boundary=check)
        self.awake, listed = runner.run(
            steps.TABULATE if tabulate else steps.RANK, steps.LIST, plan
        )
        for step in count():
            if not listed:
                return
            self._make_room(listed)
            runner.expect(listed)
            last = self.schedule.uses_tokens and step == self.rule.patience - 1
            dense_from = self._dense_from if listed >= self._dense_from else 0
            sparse = not dense_from and listed * SPARSE_SHARE < n
            plan = Plan(phase, sparse, last_step=last, dense_from=dense_from)
            first = steps.DIGEST if listed >= self._digest_from else steps.PROPOSE
            if watch:
                runner.run(first, steps.ANSWER, plan)
                if cursor[1]:
                    watch(step)
                first = steps.MOVE
            joined, listed = runner.run(first, steps.MOVE, plan)
            if not cursor[1]:
                return
            self.sleep.proposals += cursor.item(1)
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
            self.runner.dismiss()  # the other threads hold the old arrays
            self.runner.state = state = with_blank_page(self.state)
            self.log.append(Page(state.moves.node, state.moves.parent, [0]))
