"""Convergecast and broadcast on overlapping trees, for numbers that need no pipelining.

If the bandwidth holds a whole number for every tree that can share an edge, a node sends once for
each tree. The messages are those that `pipeline` would send with one chunk, for less computing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from ..congest import Node
from .pipeline import OWN, Branch, Lane, Parts, Window, stray_message

Lanes: TypeAlias = Mapping[int, Sequence[Branch]]
"""By port, the trees that cross it in one direction."""


async def up(
    node: Node,
    parts: Parts,
    branches: Mapping[int, Branch],
    below: Lanes,
    bits: int,
    fold: Callable[[Iterable[int]], int],
    window: Window,
) -> Parts:
    """A node at depth d passes the `fold` of its `parts` on, d rounds before the end."""
    start, end, idle = window
    due = [branches[tree] for tree in parts] if parts else []
    inbox = node.inbox if node.round > start else {}
    while (depth := end - node.round) >= 0:
        for port, frame in inbox.items():
            for lane, branch in enumerate(below.get(port, ())):
                if number := frame & (1 << bits) - 1:
                    if branch.depth != depth:
                        raise stray_message(port)
                    if branch.tree in parts:
                        parts[branch.tree][port, lane] = number
                    else:
                        parts[branch.tree] = {(port, lane): number}
                        due.append(branch)
                frame >>= bits
            if frame:
                raise stray_message(port)
        if depth == 0:
            break
        frames: dict[int, int] = {}
        wake = idle if due else end
        for branch in due:
            if branch.depth < depth:
                wake = min(wake, end - branch.depth)
            elif branch.depth == depth and branch.parent:
                port, lane = branch.parent
                total = fold(parts[branch.tree].values())
                frames[port] = frames.get(port, 0) | total << lane * bits
        for port, frame in frames.items():
            if frame:
                node.send(port, frame, -(-frame.bit_length() // bits) * bits)
        inbox = await node.receive(wake)
    return parts


async def down(
    node: Node,
    heard: dict[int, int],
    above: Lanes,
    bits: int,
    routes: Mapping[int, Iterable[Lane]],
    window: Window,
) -> dict[int, int]:
    """A node passes each tree's number along its `routes` as it arrives; it returns after all."""
    start, end, idle = window
    arrived = list(heard)
    inbox = node.inbox if node.round > start else {}
    while node.round <= end:
        for port, frame in inbox.items():
            for branch in above[port]:
                if number := frame & (1 << bits) - 1:
                    heard[branch.tree] = number
                    arrived.append(branch.tree)
                frame >>= bits
        frames: dict[int, int] = {}
        for tree in arrived:
            for route in routes[tree]:
                if route is not OWN:
                    port, lane = route
                    frames[port] = frames.get(port, 0) | heard[tree] << lane * bits
        for port, frame in frames.items():
            node.send(port, frame, -(-frame.bit_length() // bits) * bits)
        if len(heard) == len(routes) or node.round == end:
            break
        arrived = []
        inbox = await node.receive(idle)
    return heard
