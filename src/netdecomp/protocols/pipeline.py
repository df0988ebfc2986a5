"""How overlapping trees share an edge (Corollary 5.3) and stream numbers over it (Lemma 5.1).

Each tree on an edge has a *lane*. A number crosses in chunks of ⌊B/P⌋ bits, one a tick, and a
node sends chunk j one tick after it was due from the neighbours that it depends on. A tick is one
round, or ⌈P/B⌉ rounds where the bandwidth B is less than the overlap P.

An edge with fewer than P trees has wider lanes. The spare bits carry the later chunks as they
stand so far, and what is sent is the change (XOR) from what was said before. So zeros and
unchanged bits travel as silence, and on an uncrowded edge a whole number is one message.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from ..congest import Node
from ..errors import InputError

Lane: TypeAlias = tuple[int, int]
"""A port, and the number of a tree among those that cross it in the same direction."""

Parts: TypeAlias = dict[int, dict[Lane, int]]
"""By tree, the non-zero numbers that met at a node: from each child's lane, and its `OWN`."""

Window: TypeAlias = tuple[int, int, int]
"""The rounds at which an operation starts and ends, and the caller's next duty.

A node that has done its part sleeps on past the end, until that duty or a later message.
"""

OWN: Lane = (-1, 0)


class Branch:
    """A node's part of one tree."""

    __slots__ = ("children", "depth", "parent", "tree")

    def __init__(self, tree: int, depth: int, parent: Lane | None) -> None:
        self.tree, self.depth, self.parent = tree, depth, parent
        self.children: list[Lane] = []


def stray_message(port: int) -> InputError:
    return InputError(
        f"a message on port {port} fits no tree: neighbours must agree on their places, and call"
        " the same operation in the same round"
    )


def pipeline_rounds(bandwidth: int, depth: int, overlap: int, bits: int) -> int:
    """The length of one tree operation: R + ⌈bits / ⌊B/P⌋⌉ − 1 ticks."""
    if not depth or not bits:
        return 0
    chunks = -(-bits // (bandwidth // overlap or 1))
    return (depth + chunks - 1) * -(-overlap // bandwidth)


class Pipeline:
    """The lanes of one node during one tree operation, which began at round `start`."""

    __slots__ = ("_bits", "_chunk", "_high_first", "_node", "_start", "_tick", "_unsent")

    def __init__(self, node: Node, start: int, overlap: int, bits: int, high_first: bool) -> None:
        self._node, self._start, self._bits, self._high_first = node, start, bits, high_first
        self._chunk = node.bandwidth // overlap or 1
        self._tick = -(-overlap // node.bandwidth)
        self._unsent: dict[Lane, tuple[int, int, int]] = {}

    def put(self, lane: Lane, lanes: int, first_tick: int, change: int) -> None:
        """Queue a change of the number on a lane, one of `lanes` on its edge."""
        if lane in self._unsent:
            change ^= self._unsent.pop(lane)[0]
        if change:
            self._unsent[lane] = change, lanes, first_tick

    def flush(self, end: int) -> int:
        """Send what is due now. Return the round when more is due, or else `end`."""
        node, bits, chunk, tick = self._node, self._bits, self._chunk, self._tick
        now, wake = node.round, end
        frames: dict[int, tuple[int, int]] = {}
        for lane, (change, lanes, first_tick) in list(self._unsent.items()):
            abreast = -(-lanes // tick)
            width = min(node.bandwidth // abreast, bits)
            turn, position = divmod(lane[1], abreast)
            origin = self._start + first_tick * tick + turn
            j = max(0, -((origin - now) // tick))
            while change:
                if width < bits:  # skip to the first chunk whose lane reaches a changed bit
                    last = change.bit_length() if self._high_first else 0
                    first = bits - last if last else (change & -change).bit_length() - 1
                    j = max(j, (first - width) // chunk + 1)
                if origin + j * tick > now:
                    wake = min(wake, origin + j * tick)
                    self._unsent[lane] = change, lanes, first_tick
                    break
                shift = self._shift(j, width)
                piece = change >> shift & ((1 << width) - 1)
                frame, size = frames.get(lane[0], (0, 0))
                offset = position * width
                frames[lane[0]] = frame | piece << offset, max(size, offset + width)
                change ^= piece << shift
                j += 1
            else:
                del self._unsent[lane]
        for port, (frame, size) in frames.items():
            node.send(port, frame, size)
        return wake

    def read(
        self, port: int, frame: int, lanes: Mapping[int, Sequence[Branch]], base: int, slope: int
    ) -> Iterator[tuple[int, Branch, int]]:
        """The changes in a frame that has just arrived, each with its lane's number and branch.

        The sender's first tick in a tree is ``base + slope * depth``, with this node's depth.
        """
        branches = lanes.get(port, ())
        abreast = -(-len(branches) // self._tick) or 1
        width = min(self._node.bandwidth // abreast, self._bits)
        tick, turn = divmod(self._node.round - 1 - self._start, self._tick)
        number = turn * abreast
        while frame:
            if piece := frame & ((1 << width) - 1):
                j = tick - base - slope * branches[number].depth if number < len(branches) else -1
                if j < 0:
                    raise stray_message(port)
                yield number, branches[number], piece << self._shift(j, width)
            frame >>= width
            number += 1

    def _shift(self, j: int, width: int) -> int:
        """The lowest bit that a lane carries along with chunk j."""
        done = j * self._chunk
        return max(0, self._bits - done - width) if self._high_first else done
