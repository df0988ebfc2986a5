"""A clock for node programs that sleep through most of their timetable."""

from __future__ import annotations

from collections.abc import Mapping

from ..congest import Inbox, Node, exchange, exchange_rounds


class Slots:
    """Counts time in *slots*, each long enough for a message of `bits` bits to cross an edge.

    That is one round unless the bandwidth is narrow. All nodes start the clock in the same round.

    An operation owns a range of slots, and reads with ``receive(end)``. A node that a message wakes
    can run a sequence of operations from its beginning: those that are over hear nothing and
    return at once, and the one in progress gets the message.
    """

    def __init__(self, node: Node, bits: int = 1) -> None:
        self.node, self._bits = node, bits
        self._origin, self._length = node.round, exchange_rounds(node, bits)
        self._unread: Inbox = {}
        self.now = 0
        """The slots that are over. What a node has just received was sent in slot ``now - 1``."""

    async def send(self, messages: Mapping[int, int], bits: int | None = None) -> None:
        """Send a positive number on each given port, which takes the current slot.

        With no `bits`, each is as long as it needs to be; that is for the LOCAL model.
        """
        node = self.node
        if self._length > 1:
            self._unread = await exchange(node, messages, self._bits)
        else:
            for port, message in messages.items():
                node.send(port, message, bits)
            self._unread = await node.next_round()
        self.now += 1

    async def wait(self, end: int) -> bool:
        """Sleep until slot `end` begins, or until messages arrive; return whether some did."""
        if not self._unread and self.now < end:
            node, length = self.node, self._length
            self._unread = await node.receive(self._origin + end * length)
            if self._unread and length > 1:  # wait for the rest of these messages
                node.catch_up(node.round - 1 - (node.round - 1 - self._origin) % length)
                self._unread = await exchange(node, {}, self._bits)
            self.now = (node.round - self._origin) // length
        return bool(self._unread) and self.now <= end

    async def receive(self, end: int) -> Inbox:
        """The next messages that were sent before slot `end`; none if there are no more."""
        if not await self.wait(end):
            return {}
        messages, self._unread = self._unread, {}
        return messages

    async def collect(self, end: int) -> Inbox:
        """All messages until slot `end` begins, of which each port may bring one."""
        heard: Inbox = {}
        while messages := await self.receive(end):
            heard |= messages
        return heard
