"""One ball carving as a node program (Theorem 2.2; balanced, Theorems 3.4 and 4.1).

Silence carries the common case: no proposal, a count of zero, "killed and stalled", "one level
up", "red". A node sleeps until it has something to start or a message involves it.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from .._runtime.checks import integer
from ..congest import Knowledge, Layout, Node, duration, exchange, exchange_rounds
from ..theory.schedule import Schedule
from .cluster_coloring import BLUE, Membership, color_clusters
from .timetable import Phase, Timetable
from .trees import Forest, Place
from .virtual import Cell, VirtualNode, real_depth

_DIED, _JOINED = 1, 2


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
    return Forest(node, *_bounds(schedule, color, schedule.phases, cell_radius))


def _bounds(schedule: Schedule, color: int, phases: int, cell_radius: int) -> tuple[int, int]:
    """The depth in real edges and the overlap of the trees after so many phases."""
    depth = max(schedule.depth_after(color, phases), min(phases, 1))
    return real_depth(depth, cell_radius), schedule.overlap_after(phases)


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
            marks = [node.round]
            for part in (carver.choose_bits, carver.step, carver.close_phase):
                await part()
                marks.append(node.round)
            start = phases[-1].end if phases else 0
            first_step, step_rounds = start + marks[1] - marks[0], marks[2] - marks[1]
            closing = first_step + schedule.steps_per_phase(color) * step_rounds
            end = closing + marks[3] - marks[2]
            phases.append(Phase(number, start, first_step, step_rounds, closing, end))

    duration(known, rehearse)
    return Timetable(tuple(phases))


class _Seat(NamedTuple):
    """Where a living neighbour is."""

    cluster: int
    depth: int
    name: int  # its identifier, or its cell's
    real_depth: int  # only kept for cells


class _Carver:
    """The state of one node during one carving."""

    def __init__(self, node: Node, schedule: Schedule, color: int, cell: Cell) -> None:
        self.node, self.schedule, self.color, self.cell = node, schedule, color, cell
        self.patience, self.max_depth = schedule.patience_of(color), schedule.radius_bound(color)
        self.virtual = VirtualNode(node, cell)
        self.forest = Forest(node, *_bounds(schedule, color, 0, cell.radius), {cell.id: cell.place})
        self.phase = self.timed_for = 0

        self.cluster: int | None = cell.id
        self.neighbors: dict[int, _Seat] = {}  # the living ones, by port
        self.names: dict[int, int] = {}  # the identifiers of all that took part, by port
        # Of its own and the adjacent clusters: the phases grown through, and when last blue.
        self.lag: dict[int, int] = {}
        self.blue_at: dict[int, int] = {}
        self.grew_through = -1  # the last phase that its own cluster grew through

        self.tokens = 1  # of the cluster whose root this is
        self.report: dict[int, int] = {}  # what it has to say when the phase closes, by tree

        rank_bits = (2 * schedule.levels + 1).bit_length()
        depth_bits = self.max_depth.bit_length()
        real_bits = real_depth(self.max_depth, cell.radius).bit_length() if cell.radius else 0
        self.offer = Layout(rank_bits, node.id_bits, depth_bits, node.id_bits, real_bits)
        self.news = Layout(rank_bits, node.id_bits, depth_bits, real_bits, 2)

    def level(self, cluster: int) -> int:
        return min(self.phase - self.lag.get(cluster, 0), self.schedule.levels)

    def rank(self, cluster: int) -> int:
        """Lower is stronger. The source of the bit is all that the balanced methods change."""
        level = self.level(cluster)
        if self.schedule.balanced:
            return 2 * level + (self.blue_at.get(cluster) != level)
        return 2 * level + 1 - (cluster >> level & 1)

    def foreign(self) -> dict[int, _Seat]:
        """A living node's neighbours in other clusters."""
        if self.cluster is None:
            return {}
        return {port: seat for port, seat in self.neighbors.items() if seat.cluster != self.cluster}

    def best_offer(self) -> tuple[tuple[int, ...], int] | None:
        """The rank and seat of the neighbour to propose to, and its port."""
        own, best = self.cluster, None
        if own is None:
            return None
        for port, seat in self.neighbors.items():
            if seat.cluster != own:
                offer = (self.rank(seat.cluster), *seat), port
                if best is None or offer < best:
                    best = offer
        return best if best and best[0][0] < self.rank(own) else None

    def rivals(self) -> dict[int, int]:
        """The adjacent clusters of its level by port, if its own is new there and needs a bit."""
        if not self.schedule.balanced or self.cluster is None:
            return {}
        level = self.level(self.cluster)
        if level == self.schedule.levels or 0 <= self.grew_through == self.phase - 1:
            return {}
        return {p: s.cluster for p, s in self.foreign().items() if self.level(s.cluster) == level}

    def expect_trees(self, phases: int) -> None:
        """Time the tree operations for the trees that so many phases can build."""
        if phases != self.timed_for:
            bounds = _bounds(self.schedule, self.color, phases, self.cell.radius)
            (self.forest.depth, self.forest.overlap), self.timed_for = bounds, phases

    async def run(self, timetable: Timetable) -> Carved:
        node = self.node
        await self.greet()
        origin, news_rounds = node.round, exchange_rounds(node, self.news.bits)
        while (now := node.round - origin) < timetable.end:
            duty = self.next_duty(timetable, now)
            if duty > now:
                if not await node.receive(origin + duty):
                    continue
                now = node.round - origin - 1  # when the message was sent
            phase = timetable.phase_at(now)
            self.phase = phase.number
            if now < phase.first_step:
                node.catch_up(origin + phase.start)
                await self.choose_bits()
            elif now < phase.closing:
                start = now - (now - phase.first_step) % phase.step_rounds
                end = start + phase.step_rounds
                if now >= end - news_rounds:  # the usual case, and a short cut
                    node.catch_up(origin + end - news_rounds)
                    await self.announce(0)
                else:
                    node.catch_up(origin + start)
                    await self.step(last=end == phase.closing)
            else:
                node.catch_up(origin + phase.closing)
                await self.close_phase()
        return await self.finish()

    def next_duty(self, timetable: Timetable, now: int) -> int:
        """The next round at which this node may have something to start, unless it hears news."""
        phase = timetable.phase_at(now)
        self.phase = phase.number
        if now == phase.start and self.rivals():
            return now
        if now < phase.closing and self.best_offer():
            return max(now, phase.first_step)
        if self.report:
            return phase.closing
        return phase.end if self.foreign() else timetable.end

    async def greet(self) -> None:
        node = self.node
        depth_bits = self.cell.radius.bit_length()
        card = Layout(node.id_bits, depth_bits, 1)
        own = card.pack(self.cell.id, self.cell.place.depth, 1)
        with node.stage("greet"):
            cards = await exchange(node, dict.fromkeys(node.ports, own), card.bits)
        for port, message in cards.items():
            name, depth, _ = card.unpack(message)
            self.names[port], self.neighbors[port] = name, _Seat(name, 0, name, depth)

    async def choose_bits(self) -> None:
        """Clusters that are new to their level get a balanced colouring as their bit.

        Proposition 4.3 extends them through higher levels first. That would add no node here:
        a cluster that has just risen was stalling, so no neighbour is above it (Proposition 2.13).
        """
        if not self.schedule.balanced:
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
        flagged = {self.neighbors[port].cluster for port in heard}
        return flagged | {self.cluster} if flag and self.cluster is not None else flagged

    async def step(self, last: bool = False) -> None:
        """Nodes propose, each root counts and decides, and the proposers join or die."""
        node, forest, home = self.node, self.forest, self.cluster
        self.expect_trees(self.phase + 1)

        with node.stage("propose"):
            own, port = self.best_offer() or (None, -1)
            offer, speaks = await self.virtual.least(own, self.offer)
            rank, target, depth, _, real = offer or (0, 0, 0, 0, 0)
            # Only too small a guess at n can lead a node back to a tree that it has left.
            proposes = offer is not None and depth < self.max_depth and target not in forest
            proposers = await exchange(node, {port: 1} if proposes and speaks else {}, 1)

        with node.stage("count"):
            bits = self.schedule.n.bit_length()
            mask = (1 << bits) - 1
            counts = {} if home is None else {home: len(proposers) & mask}
            parts = await forest.gather(counts, bits, lambda terms: sum(terms) & mask)

        with node.stage("decide"):
            asked = (tree for tree in forest.roots if tree in parts)
            verdict = {tree: 1 for tree in asked if self.accepts(sum(parts[tree].values()) & mask)}
            if last and self.schedule.uses_tokens:
                self.report = verdict
            welcome = {}
            if home in await forest.scatter(verdict, 1, routes=parts):
                welcome = proposers
                for child in proposers:
                    forest.adopt(home, child)
            let_in = await exchange(node, welcome, 1)
            entry = (real if self.cell.radius else depth) + 1
            joins = await self.virtual.attach(
                forest, target if proposes else None, port if let_in else None, entry
            )

        news = 0
        if offer is not None and home is not None:
            if not self.schedule.uses_tokens and self.cell.place.parent is None:
                self.report = {home: 1}
            self.cluster, news = None, _DIED
            if joins:
                self.cluster = target
                self.learn(target, rank)
                real = forest.places[target].depth if self.cell.radius else 0
                news = self.news.pack(rank, target, depth + 1, real, _JOINED)
        await self.announce(news)

    def accepts(self, proposals: int) -> bool:
        """A root's decision, and what it does to the cluster's tokens."""
        accepted, self.tokens = self.schedule.answer(self.color, self.tokens, proposals)
        return accepted

    def learn(self, cluster: int, rank: int) -> None:
        level, red = divmod(rank, 2)
        self.lag[cluster], self.blue_at[cluster] = self.phase - level, -1 if red else level

    async def announce(self, news: int) -> None:
        """Tell the living neighbours of a move or a death, and hear of theirs."""
        with self.node.stage("announce"):
            messages = dict.fromkeys(self.neighbors, news) if news else {}
            heard = await exchange(self.node, messages, self.news.bits)
        for port, message in heard.items():
            if message == _DIED:
                del self.neighbors[port]
            else:
                rank, cluster, depth, real, _ = self.news.unpack(message)
                self.neighbors[port] = _Seat(cluster, depth, self.names[port], real)
                self.learn(cluster, rank)

    async def close_phase(self) -> None:
        """ggr: a cluster that grew to the end keeps its level. rg: roots count who has left."""
        self.expect_trees(self.phase + 1)
        report, self.report = self.report, {}
        if not self.schedule.uses_tokens:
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
        touches = own is not None and any(seat.cluster < own for seat in self.neighbors.values())
        with self.node.stage("prune"):
            yields, _ = await self.virtual.least(() if touches else None, Layout())
            if yields is not None:
                self.cluster = None
            messages = {} if yields is None else dict.fromkeys(self.neighbors, _DIED)
            gone = await exchange(self.node, messages, 1)
            await self.forest.prune(() if self.cluster is None else (self.cluster,))
        ports = () if self.cluster is None else tuple(p for p in self.neighbors if p not in gone)
        return Carved(self.cluster, self.forest, ports)
