"""What a node program can see and do."""

from __future__ import annotations

import types
from collections.abc import Generator
from operator import index
from random import Random
from typing import Any, NamedTuple, TypeAlias

from ..errors import InputError

Inbox: TypeAlias = dict[int, int]
"""The messages of one round by port, in ascending order of ports."""

Letter: TypeAlias = tuple[int, int, int, int, str]
"""A range of ports as its start and stop, the message for them, its bits, and the stage."""

Booking: TypeAlias = tuple[str, int, tuple[tuple[str, int], ...]]
"""The outer stage, the first round, and the names and lengths of the stages inside it."""


class Knowledge(NamedTuple):
    """What all nodes know from the start."""

    n: int
    id_bits: int
    max_degree: int
    bandwidth: int


class Node:
    """One processor. It holds no reference to the network or to any other node.

    Attributes
    ----------
    id
        Its identifier.
    degree, ports
        Its edges are numbered ``range(degree)``. It does not know where they lead.
    n, id_bits, max_degree, bandwidth
        What all nodes know: n, b, Δ, and the bits per edge and round (``sys.maxsize`` in LOCAL).
    input
        A private copy of its input, or None.
    round
        The rounds that have passed. What it sends now arrives when this is one higher.
    inbox
        What arrived in the round that has just passed.
    weights
        The weight of each edge by port, or None if the graph has no weights.
    output
        Its output, unless its program returns something other than None.
        A traced run records every change of it, for `replay` to show.
    """

    __slots__ = (
        "_behind",
        "_booking",
        "_outbox",
        "_random",
        "_seed",
        "_stage",
        "bandwidth",
        "degree",
        "id",
        "id_bits",
        "inbox",
        "input",
        "max_degree",
        "n",
        "output",
        "round",
        "weights",
    )

    def __init__(
        self,
        id: int,
        degree: int,
        input: Any,
        known: Knowledge,
        seed: int,
        weights: tuple[float, ...] | None = None,
    ) -> None:
        self.id, self.degree, self.input, self.weights = id, degree, input, weights
        self.output: Any = None
        self._booking: Booking | None = None
        self.n, self.id_bits, self.max_degree, self.bandwidth = known
        self.round = 0
        self.inbox: Inbox = {}
        self._seed = seed
        self._random: Random | None = None
        self._outbox: list[Letter] = []
        self._stage = ""
        self._behind: int | None = None

    @property
    def ports(self) -> range:
        return range(self.degree)

    @property
    def knowledge(self) -> Knowledge:
        """`n`, `id_bits`, `max_degree` and `bandwidth` as one value, fit to be a cache's key."""
        return Knowledge(self.n, self.id_bits, self.max_degree, self.bandwidth)

    @property
    def random(self) -> Random:
        """Private random bits, which depend only on the run's seed and on `id`."""
        if self._random is None:
            self._random = Random(f"{self._seed:x} {self.id:x}")
        return self._random

    def send(self, port: int, message: int, bits: int | None = None) -> None:
        """Send the integer `message` as a string of `bits` bits, by default as few as it needs.

        A port takes one message a round. The receiver gets the integer, not its length.
        """
        if type(port) is not int:
            port = _integer("a port", port)
        if not 0 <= port < self.degree:
            raise InputError(f"there is no port {port}: the node has {self.degree}")
        if type(message) is not int or type(bits) is not int or bits < 1 or message >> bits:
            message, bits = _checked(message, bits)
        self._outbox.append((port, port + 1, message, bits, self._stage))

    def send_all(self, message: int, bits: int | None = None) -> None:
        """`send` on every port."""
        if type(message) is not int or type(bits) is not int or bits < 1 or message >> bits:
            message, bits = _checked(message, bits)
        if self.degree:
            self._outbox.append((0, self.degree, message, bits, self._stage))

    @types.coroutine
    def next_round(self) -> Generator[int | None, None, Inbox]:
        """Let one round pass, and return its messages."""
        yield self.round + 1
        return self.inbox

    @types.coroutine
    def receive(self, until: int | None = None) -> Generator[int | None, None, Inbox]:
        """Sleep until messages arrive and return them, or return none at round `until`.

        If `until` is not in the future, no time passes.
        """
        if until is not None:
            if type(until) is not int:
                until = _integer("a round", until)
            if until <= self.round:
                return {}
        yield until
        return self.inbox

    async def sleep_until(self, round: int) -> list[tuple[int, int, int]]:
        """Sleep until `round`, and return what arrived meanwhile as (round, port, message)."""
        mail: list[tuple[int, int, int]] = []
        while self.round < round:
            inbox = await self.receive(round)
            mail += ((self.round, port, message) for port, message in inbox.items())
        return mail

    def stage(self, name: str) -> _Stage:
        """Count what happens in a ``with`` block under `name`; nested names are joined by "/"."""
        if not isinstance(name, str) or not name:
            raise InputError(f"a stage's name must be a non-empty string, not {name!r}")
        return _Stage(self, name)

    def book(self, start: int, stages: tuple[tuple[str, int], ...]) -> None:
        """Divide the present stage, from round `start` on, into these (name, rounds) in turn.

        Those rounds, and all messages sent from this stage in them, count under the inner names.
        So nodes that follow a timetable need not wake only to change their stage.
        """
        self._booking = self._stage, start, stages

    def window(self, rounds: int) -> int:
        """Reserve the next `rounds` rounds for an operation, and return the round where they start.

        That is now, except after `catch_up`.
        """
        start = self._behind
        if start is None:
            return self.round
        self._behind = start + rounds if start + rounds < self.round else None
        return start

    def catch_up(self, start: int) -> None:
        """Join a sequence of operations that began at round `start`, while this node slept.

        The operations that are over return at once, having heard silence. The one in progress
        takes `inbox`. So a node with nothing to say can sleep until a message involves it.
        """
        if start > self.round:
            raise InputError(f"cannot catch up from round {start}, which is still to come")
        self._behind = start if start < self.round else None


class _Stage:
    __slots__ = ("_name", "_node", "_outer")

    def __init__(self, node: Node, name: str) -> None:
        self._node, self._name = node, name

    def __enter__(self) -> None:
        self._outer = outer = self._node._stage
        self._node._stage = f"{outer}/{self._name}" if outer else self._name

    def __exit__(self, *_: object) -> None:
        self._node._stage = self._outer


def _integer(what: str, value: Any, remedy: str = "") -> int:
    try:
        return int(index(value))  # a plain int: a subclass could carry an object along
    except TypeError:
        raise InputError(f"{what} must be an integer, not {type(value).__name__}{remedy}") from None


def _checked(message: Any, bits: Any) -> tuple[int, int]:
    message = _integer("a message", message, "; pack it with Layout or encode")
    if message < 0:
        raise InputError("a message must not be negative; add an offset, or use encode")
    needed = max(1, message.bit_length())
    bits = needed if bits is None else _integer("bits", bits)
    if bits < needed:
        raise InputError(f"a message of {needed} bits does not fit in bits={bits}")
    return message, bits
