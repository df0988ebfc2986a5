"""Lines of integers, split by the one compiled kernel that all text formats share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from .._runtime.jit import lean_kernel
from .._runtime.threads import Workers
from .._runtime.types import Array, Bools, Int32s, Int64s
from ..errors import FileError
from .text import Text

T = TypeVar("T")

OTHER = -(2**63)
"""Stands for a field that is no integer, or too long a one."""

_LAST_SAFE = (2**63 - 1) // 10 - 1
_LINE_FEED, _SPACE, _MINUS, _ZERO, _NINE = b"\n -09"


@lean_kernel
def _split(
    data: Array, delimiter: int, exact: bool, values: Array, first: Array, lead: Array
) -> int:
    """Fill the arrays of `Lines`, and return the number of lines. `data` ends in a line feed.

    Blanks are the bytes up to the space, and part fields where `delimiter` is -1. With `exact`,
    007 and -0 are `OTHER`, since as names they differ from 7 and 0.
    """
    i = line = count = 0
    while i < len(data):
        first[line] = count
        c = int(data[i])
        while c <= _SPACE and c != _LINE_FEED and c != delimiter:
            i += 1
            c = int(data[i])
        lead[line] = c
        more = c != _LINE_FEED
        while more:
            negative = c == _MINUS
            if negative:
                i += 1
                c = int(data[i])
            start, padded, value, valid = i, c == _ZERO, 0, True
            while _ZERO <= c <= _NINE:
                if value > _LAST_SAFE:
                    valid = False
                else:
                    value = value * 10 + (c - _ZERO)
                i += 1
                c = int(data[i])
            if i == start or (exact and padded and (negative or i > start + 1)):
                valid = False
            parted = False
            while c != _LINE_FEED:  # on to the next field
                if c == delimiter:
                    if parted and delimiter >= 0:
                        break
                    parted = True
                elif c <= _SPACE:
                    parted = parted or delimiter < 0
                elif parted:
                    break
                else:
                    valid = False
                i += 1
                c = int(data[i])
            values[count] = (-value if negative else value) if valid else OTHER
            count += 1
            more = c != _LINE_FEED or (parted and delimiter >= 0)
        i += 1
        line += 1
    first[line] = count
    return line


class Lines(NamedTuple):
    """The lines of a text from the offset `start`. Line i has the fields
    ``values[first[i]:first[i + 1]]``, and `lead[i]` is its first byte that is not blank."""

    start: int
    values: Int64s
    first: Int64s
    lead: Array

    def begin_with(self, characters: bytes) -> Bools:
        """Which lines begin with one of the characters; a line feed stands for a blank line."""
        table = np.zeros(256, np.bool_)
        table[list(characters)] = True
        return table.take(self.lead)

    def offset(self, text: Text, line: int) -> int:
        """Where a line starts."""
        for start, stop in text.blocks(self.start):
            ends = np.flatnonzero(np.frombuffer(text.data, np.uint8, stop - start, start) == 10)
            if line < len(ends):
                return start + (int(ends[line - 1]) + 1 if line else 0)
            line -= len(ends)
        return len(text.data)

    def error(self, text: Text, line: int, cause: str) -> FileError:
        """The error to raise about a line, which takes the place of ``{line}`` in `cause`."""
        offset = self.offset(text, int(line))
        return text.error(cause.replace("{line}", text.quote(offset)), offset)

    def fields(self, lines: Array) -> tuple[Int64s, Int64s, Int64s]:
        """For each field of `lines`: its value, its line among them, and its place in that."""
        widths = self.first[lines + 1] - self.first[lines]
        row = np.repeat(np.arange(len(lines)), widths)
        place = np.arange(len(row)) - (np.cumsum(widths) - widths)[row]
        return self.values[self.first[lines][row] + place], row, place


def split(data: bytes, start: int, stop: int, delimiter: str = " ", exact: bool = False) -> Lines:
    """The whole lines in ``data[start:stop]``."""
    part = np.frombuffer(data, np.uint8, stop - start, start)
    if len(part) and part[-1] != _LINE_FEED:  # the kernel would read on past the end
        raise AssertionError("the last line has no end")
    size = len(part) + 1
    values, first, lead = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, "u1")
    count = _split(part, -1 if delimiter == " " else ord(delimiter), exact, values, first, lead)
    return Lines(start, values[: first[count]], first[: count + 1], lead[:count])


def scan(
    text: Text, start: int, stop: int | None, task: Callable[[int, int], T], threads: int | None
) -> Iterator[T]:
    """``task(start, stop)`` for each block of lines, in order but on several threads."""
    blocks = text.blocks(start, stop)
    with Workers(threads) as workers:
        while batch := list(islice(blocks, 8 * workers.count)):
            yield from workers.map(lambda block: task(*block), batch)


def joined(parts: Sequence[Sequence[Array]], width: int, dtype: type) -> list[Array]:
    """Each of the `width` arrays that every part has, end to end."""
    return [
        np.concatenate([np.empty(0, dtype), *(part[i] for part in parts)]) for i in range(width)
    ]


def check_nodes(text: Text, lines: Lines, nodes: Array, line_of: Array, n: int) -> None:
    """Refuse numbers outside 1..n. ``line_of[i]`` is the line of ``nodes[i]``."""
    if len(nodes) and (nodes.min() < 1 or nodes.max() > n):
        i = np.argmax((nodes < 1) | (nodes > n))
        cause = f"expected node numbers in 1..{n} in {{line}}"
        if nodes[i] != OTHER:
            cause = f"node {nodes[i]} is out of range: the nodes are numbered 1..{n}"
        raise lines.error(text, line_of[i], cause)


def numbered_pairs(
    text: Text,
    span: tuple[int, int | None],
    n: int,
    threads: int | None,
    ignored: bytes,
    tags: bytes = b"",
    width: int | None = None,
) -> tuple[Int32s, Int32s]:
    """The node indices of lines such as ``1 2 0.5``, or with `tags` such as ``e 1 2``.

    Lines that begin with one of the `ignored` characters are passed over. All others have
    `width` fields, if that is given.
    """
    skip = int(bool(tags))
    shape = f"{tags[:1].decode()} NODE NODE".strip()
    if width is not None and width > skip + 2:
        shape += " VALUE" * min(width - skip - 2, 4)

    def pairs(start: int, stop: int) -> tuple[Array, Array]:
        lines = split(text.data, start, stop)
        used = np.flatnonzero(~lines.begin_with(ignored + b"\n"))
        first, widths = lines.first[used], np.diff(lines.first)[used]
        wrong = widths < skip + 2
        if width is not None:
            wrong |= widths != width
        if tags:
            wrong |= ~lines.begin_with(tags)[used]
        if wrong.any():
            raise lines.error(text, used[wrong.argmax()], f"expected '{shape}', not {{line}}")
        ends = np.column_stack([lines.values[first + skip], lines.values[first + skip + 1]])
        check_nodes(text, lines, ends.ravel(), used.repeat(2), n)
        return ends[:, 0].astype(np.int32) - 1, ends[:, 1].astype(np.int32) - 1

    u, v = joined(list(scan(text, *span, pairs, threads)), 2, np.int32)
    return u, v
