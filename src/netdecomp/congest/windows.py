"""Operations that take a fixed number of rounds."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Mapping
from typing import Any

from ..errors import InputError
from .node import Inbox, Knowledge, Node


def duration(node: Node | Knowledge, program: Callable[[Node], Coroutine[Any, Any, Any]]) -> int:
    """The rounds that a program of fixed length takes, for nodes that must wait for its end.

    It is rehearsed on a stand-in with no edges and identifier 0, which is local computation.

    Examples
    --------
    >>> duration(Knowledge(9, 4, 3, bandwidth=8), lambda node: exchange(node, {}, bits=20))
    3
    """
    known = node if isinstance(node, Knowledge) else node.knowledge
    stand_in = Node(0, 0, None, known, seed=0)
    coroutine = program(stand_in)
    try:
        while (alarm := coroutine.send(None)) is not None:
            stand_in.round = alarm
    except StopIteration:
        return stand_in.round
    coroutine.close()
    raise InputError("the program has no fixed length: it waits for a message with no time limit")


def exchange_rounds(node: Node, bits: int) -> int:
    """The rounds that an `exchange` of `bits` bits takes."""
    return -(-bits // node.bandwidth)


async def exchange(node: Node, messages: Mapping[int, int], bits: int) -> Inbox:
    """Send a `bits`-bit message on each given port, over as many rounds as the bandwidth needs.

    Parameters
    ----------
    messages : mapping of int to int
        The message for each port. It may be empty, to listen only.
    bits : int
        The length of every message. Neighbours pass the same value, in the same round.

    Returns
    -------
    dict of int to int
        The neighbours' messages by port. Zeros travel as silence, so they are left out.

    Examples
    --------
    >>> from netdecomp import congest
    >>> async def program(node):
    ...     return await exchange(node, {0: 200 + node.id}, bits=8)
    >>> run = congest.run([(0, 1)], program, bandwidth=4)
    >>> run.outputs, run.stats["rounds"]
    ([{0: 201}, {0: 200}], 2)
    """
    width = node.bandwidth
    pieces = -(-bits // width)
    start = node.window(pieces)
    end = start + pieces
    if node.round > end:
        return {}
    if pieces == 1:
        if node.round == end:
            return node.inbox
        for port, message in messages.items():
            if message:
                node.send(port, message, bits)
        return await node.next_round()

    if any(message >> bits for message in messages.values()):
        raise InputError(f"a message is negative or does not fit in bits={bits}")
    heard: Inbox = {}
    inbox = node.inbox if node.round > start else {}
    while True:
        sent = (node.round - start) * width
        for port, piece in inbox.items():
            heard[port] = heard.get(port, 0) | piece << (sent - width)
        if node.round == end:
            return dict(sorted(heard.items()))
        wake = end
        for port, message in messages.items():
            rest = message >> sent
            if piece := rest & ((1 << width) - 1):
                node.send(port, piece, min(width, bits - sent))
            if rest := rest >> width:
                wake = min(wake, node.round + 1 + ((rest & -rest).bit_length() - 1) // width)
        inbox = await node.receive(wake)
