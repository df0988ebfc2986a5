"""The ball carving of ``"ggr"`` and ``"rg"`` on the power graph G^k, as a node program on G.

It follows the same `Schedule` as `protocols.carving`, and an edge of G^k takes k rounds. In a step,
the members of a cluster send a *wave* k hops far, and a node passes on only the best that it has
heard. A node that a stronger cluster reaches proposes along the wave's path, whose nodes join that
cluster's tree as relays. Nodes of earlier colours relay too, so an edge may serve many trees at
once. That is why the messages are not bounded.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection
from functools import lru_cache, partial
from typing import NamedTuple

from ...congest import Layout, Node
from ...engines.request import Outcome, Request
from ...theory.schedule import Schedule
from ..decomposition import Clustered
from ..simulation import assemble, simulate, with_run
from ..slots import Slots
from ..trees import Place
from .trees import Link, Trees


class ColorClass(NamedTuple):
    """What a node knows after one carving."""

    cluster: int | None
    """Its cluster's identifier, if it got this colour."""
    trees: Trees
    """The pruned trees that it lies in."""
    depth: int
    """The bound on their depth that all nodes know."""


class PowerDecomposition:
    """One node's part in decomposing G^k, colour by colour.

    A node stays, as a relay, for as long as a node without a colour is within k hops.
    """

    def __init__(self, slots: Slots, schedule: Schedule, power: int) -> None:
        self._slots, self._schedule, self._power = slots, schedule, power
        self._places: list[dict[int, Place]] = []
        self._own: Clustered | None = None

    @property
    def clustered(self) -> Clustered:
        """This node's colour, cluster and trees, once it has them."""
        assert self._own is not None
        return self._own

    async def next_color(self) -> ColorClass | None:
        """Take part in the next carving. Returns None if this node is no longer needed."""
        slots, node, color = self._slots, self._slots.node, len(self._places)
        timetable = timetable_of(self._schedule, self._power, color)
        with node.stage("carving"):
            carver = _Carver(slots, self._schedule, color, timetable, living=self._own is None)
            # Every living node floods k hops at the start, so silence means that none is near.
            if self._own is not None and not await slots.wait(slots.now + timetable.hops):
                return None
            await carver.run()
        self._places.append(carver.trees.places)
        if carver.cluster is not None:
            self._own = Clustered(color, carver.cluster, self._places, node.round)
        return ColorClass(carver.cluster, carver.trees, timetable.phases[-1].depth)


def decompose(request: Request) -> Outcome:
    """A decomposition whose clusters of one colour are more than ``request.power`` apart."""
    run = simulate(request, partial(_program, schedule=request.schedule, power=request.power))
    return with_run(assemble(request, run.outputs, run.stats), run)


async def _program(node: Node, schedule: Schedule, power: int) -> Clustered:
    decomposition = PowerDecomposition(Slots(node), schedule, power)
    while await decomposition.next_color():
        pass
    return decomposition.clustered


class Phase(NamedTuple):
    """The rounds of one phase, counted from the carving's start, and bounds on its trees' depth."""

    start: int
    first_depth: int
    first_step: int
    depth: int
    step_rounds: int
    end: int


class Timetable(NamedTuple):
    hops: int
    """k, or n − 1 if that is less."""
    phases: tuple[Phase, ...]
    end: int
    """After the phases, the trees are pruned."""


@lru_cache(maxsize=256)
def timetable_of(schedule: Schedule, power: int, color: int) -> Timetable:
    """When each part of one carving takes place. Every node works this out for itself."""
    hops = max(1, min(power, schedule.n - 1))

    def depth_after(phases: int) -> int:
        depth = hops * schedule.depth_after(color, phases)
        return min(depth, schedule.max_radius or depth)

    phases, start = [], 0
    for number in range(schedule.phases):
        before, depth = depth_after(number), depth_after(number + 1)
        first_step, step_rounds = start + hops + 2 * before, 2 * hops + 2 * depth
        end = first_step + schedule.steps_per_phase(color) * step_rounds
        phases.append(Phase(start, before, first_step, depth, step_rounds, end))
        start = end
    return Timetable(hops, tuple(phases), start + phases[-1].depth)


class _Wave(NamedTuple):
    """A cluster's offer as it reaches a node. The least is the best."""

    rank: int
    cluster: int
    hops: int
    depth: int


class _Carver:
    """The state of one node during one carving."""

    def __init__(
        self, slots: Slots, schedule: Schedule, color: int, timetable: Timetable, living: bool
    ) -> None:
        self.node = node = slots.node
        self.slots, self.schedule, self.color, self.timetable = slots, schedule, color, timetable
        self.origin, self.hops = slots.now, timetable.hops
        self.trees = Trees(slots, {node.id: Link(0, None)} if living else {})
        self.cluster = node.id if living else None
        self.contested = living  # whether another cluster may be within k hops of its own
        self.rank = self.depth = 0  # the depth is the length of the paths that it joined along
        self.sends = False  # whether it starts a wave in the next step
        # Of the cluster whose root this is: its tokens, and the phases that it grew through.
        self.tokens, self.lag = 1, 0

        self.max_depth = min(schedule.max_radius, node.n) if schedule.max_radius else None
        rank_bits = (2 * schedule.levels + 1).bit_length()
        depth_bits = (timetable.phases[-1].depth + self.hops).bit_length()
        self.offer = Layout(1, rank_bits, node.id_bits, depth_bits)
        self.pair = Layout(node.id_bits + 1, node.id_bits + 1)  # identifiers plus one; 0 is none

    async def run(self) -> None:
        """Sleep until this node has something to start or a message reaches it; then take part."""
        slots, origin, phases = self.slots, self.origin, self.timetable.phases
        starts, pruning = [origin + phase.start for phase in phases], origin + phases[-1].end
        upcoming = 0  # the next phase that it has not opened
        while True:
            duty = starts[upcoming] if self.contested and upcoming < len(phases) else pruning
            woken = await slots.wait(slots.now if self.sends else duty)
            now = slots.now - 1 if woken else slots.now  # when the message was sent
            if now >= pruning:
                break
            number = bisect_right(starts, now) - 1
            phase, upcoming = phases[number], number + 1
            if now < origin + phase.first_step:
                await self.open_phase(number, phase)
            else:
                start = now - (now - origin - phase.first_step) % phase.step_rounds
                await self.step(start, phase)
        with self.node.stage("prune"):
            own = {} if self.cluster is None else {self.cluster: None}
            self.trees.keep(
                await self.trees.gather(origin + self.timetable.end, own, lambda _: None)
            )

    async def open_phase(self, number: int, phase: Phase) -> None:
        """Each root learns its cluster's size and whether another is near, and sends its rank.

        A cluster with no other within k hops is finished for good. Its root stays silent.
        """

        def rank_plus_one(report: int) -> int:
            if not self.schedule.uses_tokens:
                self.tokens = report >> 1
            level = min(number - self.lag, self.schedule.levels)
            return (report & 1) * (2 * level + 2 - (self.node.id >> level & 1))

        start, home = self.origin + phase.start, self.cluster if self.contested else None
        with self.node.stage("levels"):
            nearby = await self.two_nearest_clusters(start + self.hops, home)
            own = {} if home is None else {home: 2 | (len(nearby) > 1)}  # its count, then the flag
            replies = await self.trees.ask_roots(
                start + self.hops, phase.first_depth, own, _merge_reports, rank_plus_one
            )
        self.contested = self.sends = home is not None and bool(replies[home])
        if home is not None and self.contested:
            self.rank = replies[home] - 1

    async def two_nearest_clusters(self, end: int, home: int | None) -> list[int]:
        """Flood the clusters' identifiers for k hops. A node passes on the first two to arrive."""
        fresh = [] if home is None else [home]
        known = list(fresh)
        while True:
            if fresh and self.slots.now < end:
                message = self.pair.pack(*[*(cluster + 1 for cluster in fresh), 0][:2])
                await self.slots.send(dict.fromkeys(self.node.ports, message), self.pair.bits)
            if not (heard := await self.slots.receive(end)):
                return known
            names = {name - 1 for m in heard.values() for name in self.pair.unpack(m) if name}
            fresh = sorted(names.difference(known))[: 2 - len(known)]
            known += fresh

    async def step(self, start: int, phase: Phase) -> None:
        """Waves go out, nodes propose, each root decides, and the proposers join or die."""
        last = start + phase.step_rounds == self.origin + phase.end

        def accepts(proposals: int) -> bool:
            accepted, self.tokens = self.schedule.answer(self.color, self.tokens, proposals)
            self.lag += accepted and last and self.schedule.uses_tokens
            return accepted

        with self.node.stage("waves"):
            arrivals = await self.spread(start)
        best = min((wave for wave, _ in arrivals.values()), default=None)
        if best and not (self.contested and best.rank < self.rank):
            best = None
        too_deep = best is not None and best.depth > (self.max_depth or best.depth)
        with self.node.stage("propose"):
            target = None if too_deep else best
            await self.attach(start + 2 * self.hops, arrivals, target)
        with self.node.stage("decide"):
            own = {target.cluster: 1} if target else {}
            replies = await self.trees.ask_roots(
                start + 2 * self.hops, phase.depth, own, sum, accepts
            )
        self.sends = target is not None and bool(replies[target.cluster])
        if target and self.sends:
            self.rank, self.cluster, _, self.depth = target
        elif best:
            self.cluster, self.contested = None, False

    async def spread(self, start: int) -> dict[int, tuple[_Wave, int]]:
        """The waves of one step. Returns each that was the best so far, with its port, by hops.

        After a phase's first step only new members send. The others have no weaker node left
        within reach. For the same reason, a living node stops waves that are not stronger than it.
        """
        slots, end = self.slots, start + self.hops
        arrivals: dict[int, tuple[_Wave, int]] = {}
        best, port = None, None
        if self.sends and self.cluster is not None:
            best = _Wave(self.rank, self.cluster, 0, self.depth)
        bar = best or ((self.rank,) if self.contested else None)
        while True:
            if best and slots.now < end:
                message = self.offer.pack(1, best.rank, best.cluster, best.depth)
                onward = (p for p in self.node.ports if p != port)
                await slots.send(dict.fromkeys(onward, message), self.offer.bits)
            if not (heard := await slots.receive(end)):
                return arrivals
            port = min(heard, key=heard.__getitem__)
            _, rank, cluster, depth = self.offer.unpack(heard[port])
            wave, best = _Wave(rank, cluster, slots.now - start, depth + 1), None
            if bar is None or wave < bar:
                bar = best = wave
                arrivals[wave.hops] = wave, port

    async def attach(
        self, end: int, arrivals: dict[int, tuple[_Wave, int]], target: _Wave | None
    ) -> None:
        """Follow the waves back from the proposers. The nodes on the way join the waves' trees.

        A wave that came after h hops is followed in round `end` − h, so the round names the wave.
        """
        wanted = {target.hops} if target else set()
        while True:
            hops = max(wanted, default=0)
            if await self.slots.receive(end - hops):
                wanted.add(end - self.slots.now)
            elif not hops:
                return
            else:
                wanted.remove(hops)
                wave, port = arrivals[hops]
                self.trees.join(wave.cluster, Link(wave.depth, port))
                if hops > 1:  # the member that sent the wave is in the tree already
                    await self.slots.send({port: 1}, 1)


def _merge_reports(reports: Collection[int]) -> int:
    """The sum of the counts, and the union of the flags in the lowest bit."""
    return sum(report & ~1 for report in reports) | any(report & 1 for report in reports)
