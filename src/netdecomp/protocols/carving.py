"""One ball carving as a node program (Theorem 2.2; balanced, Theorems 3.4 and 4.1).

The usual outcomes take no message. A node that hears nothing in time concludes "no proposal", "a
count of zero", "killed and stalled", "one level up" or "red". So it can sleep until it has
something to start, or a message involves it.
"""

from __future__ import annotations

from collections.abc import Awaitable
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from .._runtime.checks import integer
from ..congest import Knowledge, Layout, Node, duration, exchange
from ..theory.schedule import Schedule
from .cluster_coloring import BLUE, Membership, color_clusters
from .surroundings import DIED, JOINED, Neighbor, Surroundings
from .timetable import Phase, Step, Timetable, constants
from .trees import Forest, Place
from .virtual import Cell, VirtualNode


class Carved(NamedTuple):
    """What a node knows after a carving."""

    cluster: int | None
    """Its cluster's identifier; None if it died."""
    forest: Forest
    """The pruned Steiner trees that it lies in, by cluster. A dead node may be a relay."""
    ports: tuple[int, ...]
    """The ports of its neighbours in its cluster."""


async def carve(node: Node, schedule: Schedule, color: int = 0, cell: Cell | None = None) -> Carved:
    """Split the nodes that call this into non-adjacent clusters and dead nodes.

    All call it in the same round, and it takes `carving_rounds` rounds.

    Parameters
    ----------
    schedule
        The method and its constants. Its `n` may be a guess at the size of a connected component.
        If that is too small the clusters are still non-adjacent, but more nodes die.
    color
        The number of this carving, which decides the patience.
    cell
        The virtual node that this node is part of. Cells then take the place of nodes: `n` and
        `max_radius` count them, and the trees are expanded to real nodes (Remark 4.2).

    Returns
    -------
    Carved
        The node's cluster, or None if it died, and the trees that it lies in.

    Examples
    --------
    >>> from netdecomp import congest, generators
    >>> async def program(node):
    ...     return (await carve(node, Schedule("ggr", node.n, node.id_bits, patience=2))).cluster
    >>> congest.run(generators.path(8), program).outputs
    [1, None, 3, 3, None, 7, 7, 7]
    """
    cell = cell or Cell(node.id, 0, Place(None, 0))
    color = integer("color", color, least=0)
    timetable = _timetable(node.knowledge, schedule, color, cell.radius)
    with node.stage("carving"):
        return await _Carver(node, schedule, color, cell).run(timetable)


def carving_rounds(
    node: Node | Knowledge, schedule: Schedule, color: int = 0, cell_radius: int = 0
) -> int:
    """The rounds that `carve` takes, for a node that sits it out."""
    known = node if isinstance(node, Knowledge) else node.knowledge
    return _carving_rounds(known, schedule, color, cell_radius)


def cluster_forest(node: Node, schedule: Schedule, color: int = 0, cell_radius: int = 0) -> Forest:
    """A forest with no tree, and the bounds of the one that `carve` returns."""
    return Forest(node, *constants(schedule, color, node.id_bits, cell_radius).tree_bounds[-1])


@lru_cache(maxsize=256)
def _carving_rounds(known: Knowledge, schedule: Schedule, color: int, cell_radius: int) -> int:
    cell = Cell(0, cell_radius, Place(None, 0))
    return duration(known, lambda node: carve(node, schedule, color, cell))


@lru_cache(maxsize=256)
def _timetable(known: Knowledge, schedule: Schedule, color: int, cell_radius: int) -> Timetable:
    """Time each part by a rehearsal, so that the timetable cannot disagree with the protocol."""
    schedule.check()
    phases: list[Phase] = []

    async def rehearse(node: Node) -> None:
        carver = _Carver(node, schedule, color, Cell(0, cell_radius, Place(None, 0)))
        for number in range(schedule.phases):
            carver.phase = number
            start = phases[-1].end if phases else 0
            first_step = start + await _rounds_of(node, carver.choose_bits())
            step = await carver.time_step()
            closing = first_step + schedule.steps_per_phase(color) * step.rounds
            end = closing + await _rounds_of(node, carver.close_phase())
            phases.append(Phase(number, start, first_step, step, closing, end))

    duration(known, rehearse)
    return Timetable(tuple(phases))


async def _rounds_of(node: Node, operation: Awaitable[object]) -> int:
    start = node.round
    await operation
    return node.round - start


class _Carver(Surroundings):
    """The state of one node during one carving."""

    __slots__ = (
        "cell",
        "color",
        "forest",
        "node",
        "report",
        "schedule",
        "timed_for",
        "tokens",
        "virtual",
        "wish",
    )

    def __init__(self, node: Node, schedule: Schedule, color: int, cell: Cell) -> None:
        self.node, self.schedule, self.color, self.cell = node, schedule, color, cell
        super().__init__(constants(schedule, color, node.id_bits, cell.radius), cell.id)
        self.virtual = VirtualNode(node, cell)
        self.forest = Forest(node, *self.known.tree_bounds[0], {cell.id: cell.place})
        self.timed_for = 0

        self.wish: tuple[int, Neighbor, int] | None = None  # the offer that it will propose to
        self.tokens = 1  # of the cluster whose root this is
        self.report: dict[int, int] = {}  # what it has to say when the phase closes, by tree

    def expect_trees(self, phases: int) -> None:
        """Time the tree operations for the trees that so many phases can build."""
        if phases != self.timed_for:
            self.forest.depth, self.forest.overlap = self.known.tree_bounds[phases]
            self.timed_for = phases

    async def run(self, timetable: Timetable) -> Carved:
        """Sleep until a duty or a message, and take part in whatever is under way then."""
        node = self.node
        await self.greet()
        origin, over, phase = node.round, timetable.end, timetable.phases[0]
        duty = 0
        while (now := node.round - origin) < over:
            if duty <= now:
                if now >= phase.end:
                    phase = timetable.phase_at(now)
                duty = self.next_duty(phase, now, over)
            if duty > now:
                if not await node.receive(origin + duty):
                    continue
                now = node.round - origin - 1  # when the message was sent
                if now >= phase.end:
                    phase = timetable.phase_at(now)
                    self.phase = phase.number
            if now < phase.first_step:
                node.catch_up(origin + phase.start)
                await self.choose_bits()
            elif now >= phase.closing:
                node.catch_up(origin + phase.closing)
                await self.close_phase()
            else:
                step = phase.step
                start = now - (now - phase.first_step) % step.rounds
                if now < start + step.announce:
                    last = start + step.rounds == phase.closing
                    if not await self.step(origin + start, step, last):
                        if self.report:
                            duty = phase.closing
                        continue
                elif step.rounds - step.announce == 1:
                    self.hear(node.inbox)
                else:
                    node.catch_up(origin + start + step.announce)
                    await self.announce(0)
            duty = 0  # something may have changed
        return await self.finish()

    def next_duty(self, phase: Phase, now: int, over: int) -> int:
        """The next round at which this node may have something to start, unless it hears news."""
        self.phase, self.wish = phase.number, None
        if self.known.balanced and now == phase.start and self.rivals():
            return now
        best = self.best_offer()
        if best and now < phase.closing and best[0] < self.rank(self.cluster or 0):
            self.wish = best
            return now if now > phase.first_step else phase.first_step
        if self.report:
            return phase.closing
        return phase.end if best else over

    async def greet(self) -> None:
        node, card = self.node, self.known.card
        own = card.pack(self.cell.id, self.cell.place.depth, 1)
        with node.stage("greet"):
            cards = await exchange(node, dict.fromkeys(node.ports, own), card.bits)
        for port, message in cards.items():
            name, depth, _ = card.unpack(message)
            self.names[port], self.neighbors[port] = name, (name, 0, name, depth)

    async def choose_bits(self) -> None:
        """Clusters that are new to their level get a balanced colouring as their bit.

        Proposition 4.3 extends them through higher levels first. That would add no node here:
        a cluster that has just risen was stalling, so no neighbour is above it (Proposition 2.13).
        """
        if not self.known.balanced:
            return
        self.expect_trees(self.phase)
        own = self.cluster
        memberships = {} if own is None else {0: Membership(own, self.rivals())}
        with self.node.stage("balance"):
            colors = await color_clusters(self.forest, memberships, self.names)
            for cluster in await self.tell_neighbors(colors.get(0) == BLUE):
                self.blue_at[cluster] = self.level(cluster)

    async def tell_neighbors(self, flag: bool) -> set[int]:
        """The clusters, its own or adjacent, whose members raise a flag."""
        heard = await exchange(self.node, dict.fromkeys(self.foreign(), 1) if flag else {}, 1)
        flagged = {self.neighbors[port][0] for port in heard}
        return flagged | {self.cluster} if flag and self.cluster is not None else flagged

    async def time_step(self) -> Step:
        """In a rehearsal: the parts of a step in this phase."""
        node, forest = self.node, self.forest
        self.expect_trees(self.phase + 1)
        agree = await _rounds_of(node, self.virtual.least(None, self.known.offer))
        attach = await _rounds_of(node, self.virtual.attach(forest, None, None, 0))
        up, down = forest.rounds(self.schedule.n.bit_length()), forest.rounds(1)
        news = await _rounds_of(node, self.announce(0))
        stages: tuple[tuple[str, int], ...]
        stages = ("propose", agree + 1), ("count", up), ("decide", down + 1 + attach)
        stages += (("announce", news),)
        counting, deciding, answering, announcing, end = accumulate(
            [agree + 1, up, down, 1 + attach, news]
        )
        return Step(counting, deciding, answering, announcing, end, stages)

    async def step(self, start: int, times: Step, last: bool) -> bool:
        """Nodes propose, each root counts and decides, and the proposers join or die.

        A node may enter late and leave early. Returns whether it stayed to the end.
        """
        node, forest, home = self.node, self.forest, self.cluster
        if self.timed_for != self.phase + 1:
            self.expect_trees(self.phase + 1)
        counting, deciding = start + times.count_up, start + times.decide
        answering = start + times.answer

        # Propose to the strongest adjacent cluster.
        offer: tuple[int, ...] | None = None
        port, idle = -1, answering  # without mail, it has nothing to do before round `idle`
        if node.round < counting:
            if self.wish:
                rank, neighbor, port = self.wish
                offer = (rank, *neighbor)
            speaks = True
            if self.cell.radius:
                node.catch_up(start)
                with node.stage("propose"):
                    offer, speaks = await self.virtual.least(offer, self.known.offer)
            if offer:
                node.book(start, times.stages)
                rank, target, depth, _, real = offer
                # Only too small a guess at n can lead a node back to a tree that it has left.
                proposes = depth < self.known.max_depth and target not in forest
                if proposes and speaks:
                    node.send(port, 1, 1)
                idle += 1  # the answer takes a round
            await node.receive(idle)
        proposers = node.inbox if node.round == counting else {}

        # Count the proposals up each tree. The root decides, and tells those that have any.
        if node.round <= deciding and node.inbox:
            bits, total = self.known.count_bits, self.known.total
            counts = {home: total((len(proposers),))} if proposers and home is not None else {}
            parts = await forest.ask(counts, bits, total, (counting, deciding, idle))
            verdict = {}
            for tree in forest.roots:
                if tree in parts and self.accepts(total(parts[tree].values())):
                    verdict[tree] = 1
            if last and verdict and self.known.uses_tokens:
                self.report = verdict
            window = deciding, answering, answering if proposers else idle
            accepted = await forest.reply(verdict, parts, window)
            if proposers and home in accepted:
                await node.receive(answering)
                for child in proposers:
                    forest.adopt(home, child)
                    node.send(child, 1, 1)
        if offer is None or home is None:
            return False

        # Join the cluster if it said yes, and else die.
        if node.round < idle:
            await node.receive(idle)
        if self.cell.radius:
            entered, entrance = target if proposes else None, port if node.inbox else None
            joins = await self.virtual.attach(forest, entered, entrance, real + 1)
        elif joins := bool(node.inbox):
            forest.join(target, port, depth + 1)
        if not self.known.uses_tokens and self.cell.place.parent is None:
            self.report = {home: 1}
        self.cluster, news = None, DIED
        if joins:
            self.cluster = target
            self.learn(target, rank)
            real = forest.places[target].depth if self.cell.radius else 0
            news = self.known.news.pack(rank, target, depth + 1, real, JOINED)
        await self.announce(news)
        return True

    def accepts(self, proposals: int) -> bool:
        """A root's decision, and what it does to the cluster's tokens."""
        accepted, self.tokens = self.schedule.answer(self.color, self.tokens, proposals)
        return accepted

    async def announce(self, news: int) -> None:
        """Tell the living neighbours of a move or a death, and hear of theirs."""
        node, bits = self.node, self.known.news.bits
        if news and len(self.neighbors) == node.degree and bits <= node.bandwidth:
            node.send_all(news, bits)
            self.hear(await node.receive(node.round + 1))
        else:
            messages = dict.fromkeys(self.neighbors, news) if news else {}
            self.hear(await exchange(node, messages, bits))

    async def close_phase(self) -> None:
        """ggr: a cluster that grew to the end keeps its level. rg: roots count who has left."""
        self.expect_trees(self.phase + 1)
        report, self.report = self.report, {}
        if not self.known.uses_tokens:
            with self.node.stage("sizes"):
                left = await self.forest.sum(report, self.schedule.n.bit_length())
            self.tokens -= sum(left.values())
            return
        with self.node.stage("levels"):
            grew = self.cluster in await self.forest.scatter(report, 1)
            for cluster in await self.tell_neighbors(grew):
                self.lag[cluster] = self.lag.get(cluster, 0) + 1
        if grew:
            self.grew_through = self.phase

    async def finish(self) -> Carved:
        """Part the clusters that still touch, which takes too small a guess at n, and prune."""
        self.expect_trees(self.schedule.phases)
        own = self.cluster
        touches = own is not None and any(seen[0] < own for seen in self.neighbors.values())
        with self.node.stage("prune"):
            yields, _ = await self.virtual.least(() if touches else None, Layout())
            if yields is not None:
                self.cluster = None
            messages = {} if yields is None else dict.fromkeys(self.neighbors, DIED)
            gone = await exchange(self.node, messages, 1)
            await self.forest.prune(() if self.cluster is None else (self.cluster,))
        ports = () if self.cluster is None else tuple(p for p in self.neighbors if p not in gone)
        return Carved(self.cluster, self.forest, ports)
