"""Connected clusters with small messages: the carving of Rozhoň, Haeupler and Grunau (``"rhg"``).

At first every living node is a *terminal*. Phase i of b builds the breadth-first forest from the
terminals. A tree is *red* if bit i of its root's identifier is 0, and otherwise *blue*. Then, in
each step, every topmost blue node with a red neighbour offers its whole subtree to that neighbour.
A red tree of s nodes that is offered p nodes takes them if p·K ≥ s, and otherwise they die. The
roots that remain are the next terminals. In the end each component has one, and is a cluster.

Trees never overlap, so an edge carries one number at a time. Silence means "no offer", "a sum of
zero" and "refused".
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import NamedTuple

from .._runtime.checks import integer
from ..congest import Inbox, Knowledge, Layout, Node
from ..engines.request import Outcome, Request
from ..theory.connected import ConnectedSchedule
from ..theory.schedule import Schedule
from .carving import Carved
from .decomposition import Clustered
from .simulation import assemble, simulate, with_run
from .slots import Slots
from .trees import Forest, Place

_DIED = 1


async def carve_connected(node: Node, schedule: Schedule, color: int = 0) -> Carved:
    """Split the nodes that call this into connected, non-adjacent clusters and dead nodes.

    All call it in the same round, and it takes `connected_carving_rounds` rounds. At the paper's
    patience that is O(b⁴·log² n), and at least half of the nodes survive.

    Parameters
    ----------
    node : Node
        The node that runs it.
    schedule : Schedule
        Gives n, b and the patience. Its `n` must not be less than the size of a component.
    color : int
        The number of this carving, which decides the patience.

    Returns
    -------
    Carved
        The node's cluster, and its place in the breadth-first tree from the cluster's terminal.

    See Also
    --------
    carve : The paper's carving, which is faster but leaves clusters disconnected.

    Examples
    --------
    >>> from netdecomp import congest, generators
    >>> async def program(node):
    ...     schedule = Schedule("rhg", node.n, node.id_bits, patience=2)
    ...     return (await carve_connected(node, schedule)).cluster
    >>> congest.run(generators.path(8), program).outputs
    [0, 0, 0, None, 4, 4, 4, 4]
    """
    timetable = _timetable(ConnectedSchedule.of(schedule), integer("color", color, least=0))
    with node.stage("carving"):
        return await _Carver(node, timetable, schedule.patience_of(color)).run()


def connected_carving_rounds(node: Node | Knowledge, schedule: Schedule, color: int = 0) -> int:
    """The rounds that `carve_connected` takes, for a node that sits it out."""
    timetable = _timetable(ConnectedSchedule.of(schedule), color)
    return timetable.end * -(-_slot_bits(node) // node.bandwidth)


def decompose(request: Request) -> Outcome:
    """Run one `carve_connected` after another in the simulator."""
    run = simulate(request, partial(_join_cluster, schedule=request.schedule))
    return with_run(assemble(request, run.outputs, run.stats), run)


async def _join_cluster(node: Node, schedule: Schedule) -> Clustered:
    places: list[dict[int, Place]] = []
    while True:
        carved = await carve_connected(node, schedule, len(places))
        places.append(carved.forest.places)
        if carved.cluster is not None:
            return Clustered(len(places) - 1, carved.cluster, places, node.round)


class _Phase(NamedTuple):
    """The slots of one phase, and bounds on the depth of its trees."""

    start: int
    first_depth: int  # in the breadth-first forest
    first_step: int
    depth: int  # in any step
    step_slots: int
    end: int


class _Timetable(NamedTuple):
    phases: tuple[_Phase, ...]
    end: int
    """After the phases, one more search builds the clusters' trees."""


@lru_cache(maxsize=256)
def _timetable(schedule: ConnectedSchedule, color: int) -> _Timetable:
    schedule.check()
    phases, start = [], 1  # the first slot is for the greeting
    for number in range(schedule.phases):
        before, depth = (schedule.depth_after(color, done) for done in (number, number + 1))
        first_step = start + (before + 1) + 2 * before  # a search, a sum and a broadcast
        step_slots = 5 * depth + 3  # five passes along trees, and three exchanges between them
        end = first_step + schedule.steps_per_phase(color) * step_slots
        phases.append(_Phase(start, before, first_step, depth, step_slots, end))
        start = end
    return _Timetable(tuple(phases), start + schedule.radius_bound(color) + 1)


def _slot_bits(known: Node | Knowledge) -> int:
    """The longest message: an identifier, a depth and two flags."""
    return known.id_bits + known.n.bit_length() + 2


class _Carver:
    """The state of one node during one carving."""

    def __init__(self, node: Node, timetable: _Timetable, patience: int) -> None:
        self.node, self.timetable, self.patience = node, timetable, patience
        self.slots = Slots(node, _slot_bits(node))
        self.count_bits = node.n.bit_length()
        self.call = Layout(1, node.id_bits, 1)  # 1; my root; whether you are my parent
        self.position = Layout(1, node.id_bits, self.count_bits, 1)  # 1; my root; my depth; 0

        self.living, self.phase = True, 0
        self.root, self.depth = node.id, 0
        self.parent: int | None = None
        self.children: set[int] = set()
        self.size = 1  # at a root, that of its tree
        self.ids: dict[int, int] = {}  # of the living neighbours, by port
        self.around: dict[int, tuple[int, int]] = {}  # their roots and depths

    def is_red(self, root: int) -> bool:
        return not root >> self.phase & 1

    def red_neighbor(self) -> int | None:
        """For a blue node, the port of the red neighbour that it would offer its subtree to."""
        if self.is_red(self.root):
            return None
        red = ((at, self.ids[p], p) for p, at in self.around.items() if self.is_red(at[0]))
        return min(red, default=(None,))[-1]

    async def run(self) -> Carved:
        node, slots, (phases, end) = self.node, self.slots, self.timetable
        with node.stage("greet"):
            await slots.send(dict.fromkeys(node.ports, node.id + 1), node.id_bits + 1)
            self.ids = {port: name - 1 for port, name in (await slots.collect(1)).items()}
        for self.phase, phase in enumerate(phases):
            await self.search(phase.start, phase.first_depth)
            if not await self.touches_another_tree(phase):
                break  # the tree is a whole component with one terminal: a finished cluster
            await self.steps(phase)
            if not self.living:
                break
        else:
            await self.search(phases[-1].end, phases[-1].depth)
        await slots.wait(end)
        if not self.living:
            return Carved(None, Forest(node, phases[-1].depth, 1), ())
        place = Place(self.parent, self.depth, tuple(sorted(self.children)))
        forest = Forest(node, phases[-1].depth, 1, {self.root: place})
        return Carved(self.root, forest, tuple(self.ids))

    async def tell(self, ports: Iterable[int], message: int, bits: int) -> None:
        if messages := dict.fromkeys(ports, message):
            await self.slots.send(messages, bits)

    async def search(self, start: int, depth: int) -> None:
        """Join the breadth-first forest from the terminals. Layer d speaks in slot `start` + d."""
        slots, end = self.slots, start + depth + 1
        self.around, self.children = {}, set()
        with self.node.stage("search"):
            if self.parent is not None:
                self.hear_calls(start, await slots.receive(end))
                offers = ((root, self.ids[port], port) for port, (root, _) in self.around.items())
                (self.root, _, self.parent), self.depth = min(offers), slots.now - start
            calls = {port: self.call.pack(1, self.root, port == self.parent) for port in self.ids}
            await slots.send(calls, self.call.bits)
            while heard := await slots.receive(end):
                self.hear_calls(start, heard)

    def hear_calls(self, start: int, calls: Inbox) -> None:
        for port, message in calls.items():
            _, root, is_child = self.call.unpack(message)
            self.around[port] = root, self.slots.now - 1 - start
            if is_child:
                self.children.add(port)

    async def touches_another_tree(self, phase: _Phase) -> bool:
        """The root learns its tree's size and whether it touches another, and tells the latter."""
        slots, middle = self.slots, phase.first_step - phase.first_depth
        with self.node.stage("sizes"):
            reports = (await slots.collect(middle - self.depth)).values()
            self.size = 1 + sum(report >> 1 for report in reports)
            touches = any(report & 1 for report in reports)
            touches |= any(root != self.root for root, _ in self.around.values())
            if self.parent is not None:
                await self.tell([self.parent], self.size << 1 | touches, self.count_bits + 1)
                touches = bool(await slots.receive(phase.first_step))
            if touches:
                await self.tell(self.children, 1, 1)
            await slots.wait(phase.first_step)
        return touches

    async def steps(self, phase: _Phase) -> None:
        """Take part in the steps in which this node proposes, or in which a message reaches it."""
        slots = self.slots
        while self.living and slots.now < phase.end:
            start, port = slots.now, self.red_neighbor()
            if port is None:
                if not await slots.wait(phase.end):
                    return
                start = slots.now - 1 - (slots.now - 1 - phase.first_step) % phase.step_slots
            moved = False
            if self.is_red(self.root):
                await self.answer_offers(start + 2 * phase.depth, phase.depth)
            else:
                moved = await self.offer_subtree(start, phase.depth, port)
            await self.announce(start + phase.step_slots - 1, moved)

    async def offer_subtree(self, start: int, depth: int, port: int | None) -> bool:
        """A blue node's part of a step. Returns whether it was offered, and so joined or died.

        `port` leads to its best red neighbour, if it has one.
        """
        node, slots = self.node, self.slots
        offer_slot, decided = start + 2 * depth, start + 4 * depth + 2
        with node.stage("propose"):
            # Each node with a red neighbour tells its subtree. One that is told cannot propose.
            if port is not None:
                await self.tell(self.children, 1, 1)
            told = bool(await slots.receive(start + depth))
            if port is None:
                if not told:
                    return False
                await self.tell(self.children, 1, 1)
            # Sizes go up to the proposer, the deepest layer first, and then across to the red tree.
            sizes = await slots.collect(offer_slot - self.depth if told else offer_slot)
            self.parent = self.parent if told else port
            assert self.parent is not None
            await self.tell([self.parent], 1 + sum(sizes.values()), self.count_bits)
        with node.stage("move"):
            heard = await slots.receive(decided + depth if told else decided)
            if not heard:
                self.living = False
                return True
            above = self.position.unpack(heard[self.parent])[1:3] if told else None
            self.root, parent_depth = above or self.around[self.parent]
            self.depth = parent_depth + 1
            await self.tell(self.children, self.own_position(), self.position.bits)
        return True

    async def answer_offers(self, offer_slot: int, depth: int) -> None:
        """A red node's part of a step: offers are summed up to the root, whose "yes" comes back."""
        node, slots = self.node, self.slots
        with node.stage("count"):
            offers = await slots.collect(offer_slot + 1 + depth - self.depth)
            if not (offered := sum(offers.values())):
                return
            if self.parent is not None:
                await self.tell([self.parent], offered, self.count_bits)
        with node.stage("decide"):
            if self.parent is None:
                accepts = offered * self.patience >= self.size
                self.size += offered * accepts
            else:
                accepts = bool(await slots.receive(offer_slot + 1 + 2 * depth))
            if accepts:
                self.children.update(offers)
                await self.tell(offers, 1, 1)

    def own_position(self) -> int:
        return self.position.pack(1, self.root, self.depth, 0)

    async def announce(self, slot: int, moved: bool) -> None:
        """Tell the living neighbours of a move or a death, and hear of theirs."""
        with self.node.stage("announce"):
            if moved:
                await self.slots.wait(slot)
                news = self.own_position() if self.living else _DIED
                await self.tell(self.ids, news, self.position.bits)
            heard = await self.slots.collect(slot + 1)
        for port, message in heard.items():
            if message == _DIED:
                del self.ids[port], self.around[port]
            else:
                _, root, depth, _ = self.position.unpack(message)
                self.around[port] = root, depth
            if not self.is_red(self.root):
                self.children.discard(port)
