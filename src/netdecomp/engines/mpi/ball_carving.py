"""One ball carving over the ranks. A step is at most three supersteps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._runtime.types import Array, Int32s, Int64s
from ...theory.schedule import Schedule
from ..carving.ball_carving import DENSE_ARCS, SPARSE_SHARE, SleepPolicy
from ..carving.frontier import ALL, AWAKE_ONES, MARKED
from ..carving.move_log import Page
from ..carving.rule import DEAD, make_rule
from ..carving.state import AWAKE, TOKENS, allocate, with_blank_page
from . import stages
from .process_group import ProcessGroup
from .ranges import distinct, tally
from .stages import Outbox, Owned
from .subdomain import Subdomain

_NO_GHOSTS = np.empty(0, np.uint32)


class BallCarving:
    """A carving of all nodes of the subdomains. `bits` has each slot's identifier."""

    def __init__(
        self,
        group: ProcessGroup,
        subdomain: Subdomain,
        bits: Int64s,
        schedule: Schedule,
        color: int,
    ) -> None:
        self.group, self.subdomain, self.schedule, self.color = group, subdomain, schedule, color
        self.rule = make_rule(schedule, color, subdomain.ranges.total)
        self.owned = Owned(
            subdomain.own.start, subdomain.ranges.first, subdomain.ranges.count, subdomain.border
        )
        self.outbox = Outbox(
            np.empty(subdomain.slots, np.int32), np.empty(subdomain.slots, np.int32)
        )
        self.state = state = allocate(subdomain.indptr, subdomain.indices, bits, threads=1)
        np.left_shift(
            subdomain.number, self.rule.cluster_shift, out=state.nodes.words, dtype=np.int64
        )
        state.nodes.status[: subdomain.slots] = AWAKE
        state.clusters.counts[TOKENS::2][subdomain.own] = 1
        stages.prepare(self.state)
        self.log = [Page(state.moves.node, state.moves.parent, [0])]
        self.ghost_parents: list[Int32s] = []
        """For each step in the log, the ghosts that own nodes proposed to hang from."""
        self.counts = {"phases": 0, "steps": 0, "joins": 0}
        dense = int(DENSE_ARCS * subdomain.slots**2 / max(len(subdomain.indices), 1))
        self._dense_from = min(dense, subdomain.slots) + 1
        self._sleep, self._awake = SleepPolicy(color), subdomain.slots

    def run(self, announce: Callable[[int], object]) -> None:
        """Run phases until no two clusters touch."""
        for phase in range(self.schedule.phases):
            announce(phase)
            sparse = self._is_sparse(self._awake)
            if not self._rank(phase, sparse):
                return
            rule = self.rule
            listed = stages.list_next(
                rule, self.state, _NO_GHOSTS, phase, AWAKE_ONES, False, sparse
            )
            for step in range(rule.patience):
                self._make_room(listed)
                last, sparse = step == rule.patience - 1, self._is_sparse(listed)
                if not self._decide(phase, last, sparse):
                    break
                proposals = self.state.moves.cursor.item(1)
                ghosts, which = self._move(), ALL if proposals >= self._dense_from else MARKED
                self._sleep.proposals += proposals + len(ghosts)
                listed = stages.list_next(rule, self.state, ghosts, phase, which, last, sparse)
                self.counts["phases"] += step == 0
                self.counts["steps"] += 1

    def _rank(self, phase: int, sparse: bool) -> bool:
        """Give the awake nodes their clusters' ranks. False if no rank has one."""
        rule, state, outbox = self.rule, self.state, self.outbox

        def ranks_of(places: Array) -> Array:
            slots = places + self.owned.start
            stages.tell_ranks(rule, state.clusters, slots, phase)
            return slots.astype(np.min_scalar_type(2 * rule.levels + 1))

        check = self._sleep.check_now(self._awake)
        self._awake, outgoing = stages.rank_awake(
            rule, state, self.owned, outbox, phase, check, sparse
        )
        if not self.group.max(self._awake):
            return False
        ranks = self.subdomain.ranges.ask(self.group, outbox.subject[:outgoing], ranks_of)
        stages.set_ranks(rule, state, outbox.detail.view(np.uint32), ranks.astype(np.int32), phase)
        return True

    def _decide(self, phase: int, last: bool, sparse: bool) -> bool:
        """The listed nodes propose, and the clusters decide. False if nobody proposes."""
        rule, state, owned, outbox = self.rule, self.state, self.owned, self.outbox
        asked, outgoing = stages.propose(
            rule, state, owned, outbox, phase, self._dense_from, sparse
        )
        targets, which, counts = tally(outbox.subject[:outgoing])
        rows = np.empty((len(targets), 2), np.int32)
        rows[:, 0], rows[:, 1] = targets, counts
        remote = self.group.exchange(
            rows, self.subdomain.ranges.counts(targets), state.moves.cursor[1]
        )
        if not remote.notes.any():
            return False
        remote.rows[:, 0] += owned.start - owned.first
        if self.subdomain.slots:
            stages.answer(rule, state, asked, remote.rows, last)
        accepted = self.group.reply(remote, state.clusters.accepted[remote.rows[:, 0]])
        state.moves.word[outbox.detail[:outgoing][~accepted[which]]] = DEAD
        return True

    def _move(self) -> Array:
        """Proposers join or die, and so do their ghosts. Returns the ghosts here that did."""
        state, own, (border, parents) = self.state, self.subdomain.own, self.outbox
        joined, changed = stages.move(self.rule, state, self.owned, self.outbox)
        ghosts, joins = self.subdomain.publish(
            self.group, border[:changed], state.nodes.words, joined
        )
        self.counts["joins"] += int(joins.sum())
        state.moves.cursor[:] = state.moves.cursor.sum(), 0
        self.log[-1].bounds.append(state.moves.cursor.item(0))
        parents = parents[:changed]
        self.ghost_parents.append(distinct(parents[(parents < own.start) | (parents >= own.stop)]))
        return ghosts.view(np.uint32)

    def _is_sparse(self, nodes: int) -> bool:
        return nodes * SPARSE_SHARE < self.subdomain.slots and nodes < self._dense_from

    def _make_room(self, rows: int) -> None:
        page = self.log[-1]
        if page.bounds[-1] + rows > len(page.node):
            self.state = with_blank_page(self.state)
            self.log.append(Page(self.state.moves.node, self.state.moves.parent, [0]))
