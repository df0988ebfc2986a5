"""McKay's graph6, sparse6 and digraph6: a graph on each line, six bits to a character."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from ..._runtime.types import Array
from ...errors import InputError
from ...graph import Graph, adjacency
from ...graph.core import assemble
from ..options import Options
from ..text import Text, blaming

_HEADER = re.compile(rb">>(?:graph6|sparse6|digraph6)<<")
_GRAPH = re.compile(rb"[:;&]?[?-~]++")
_LINE = re.compile(rb"\S[^\n]*")


def starts_like(text: Text, start: int) -> bool:
    """Whether the first lines are graphs, and not words that happen to have such characters."""
    if _HEADER.match(text.data, start):
        return True
    lines = [match[0].rstrip() for match in islice(_LINE.finditer(text.data, start), 8)]
    if not lines or not all(map(_GRAPH.fullmatch, lines)):
        return False
    return all(line[:1] in b":;&" or _has_its_length(line) for line in lines[:-1] or lines)


def _has_its_length(line: bytes) -> bool:
    try:
        n, rest = _order(np.frombuffer(line, np.uint8) - 63)
    except InputError:
        return False
    # No table has a line of 1000 such characters: a wrong length is then for the reader to name.
    return len(rest) == -(-n * (n - 1) // 12) or len(rest) > 1000


def read(text: Text, options: Options) -> Graph:
    start, _ = text.next_line()
    if header := _HEADER.match(text.data, start):
        start = header.end()
    count = sum(len(_LINE.findall(text.data, *block)) for block in text.blocks(start))
    match = next(islice(_LINE.finditer(text.data, start), options.pick(count, text.notices), None))
    line = _HEADER.sub(b"", match[0].rstrip(), count=1)
    with blaming(text.name, text.line_at(match.start())):
        if not _GRAPH.fullmatch(line):
            raise InputError("graph6 and sparse6 have only the characters from ? to ~")
        if line.startswith(b";"):
            raise InputError("incremental sparse6 is not read; convert it with nauty's copyg -s")
        n, digits = _order(np.frombuffer(line.lstrip(b":&"), np.uint8) - 63)
        adjacency.check_node_count(n)
        if line.startswith(b":"):
            rows = adjacency.from_pairs(n, *_sparse(n, digits), options.threads)
        elif line.startswith(b"&"):
            rows = adjacency.from_arcs(n, *np.divmod(_set_bits(n, digits, n * n), max(n, 1)))
        else:  # the upper triangle, column by column
            places = _set_bits(n, digits, n * (n - 1) // 2)
            column_starts = np.cumsum(np.arange(n)) - np.arange(n)
            v = np.searchsorted(column_starts, places, "right") - 1
            rows = adjacency.from_pairs(n, places - column_starts[v], v, options.threads)
    return assemble(rows, notices=text.notices)


def _order(digits: Array) -> tuple[int, Array]:
    """The number of nodes, which takes 1, 4 or 8 characters, and the rest."""
    skip = 0 if digits[0] < 63 else 2 if digits[1:2].tolist() == [63] else 1
    end = (1, 4, 8)[skip]
    if len(digits) < end:
        raise InputError("the line ends inside the number of nodes")
    n = sum(digit << 6 * i for i, digit in enumerate(reversed(digits[skip:end].tolist())))
    return n, digits[end:]


def _bits(digits: Array) -> Array:
    return np.unpackbits(np.left_shift(digits[:, None], 2, dtype=np.uint8), axis=1, count=6).ravel()


def _set_bits(n: int, digits: Array, count: int) -> Array:
    if len(digits) != (needed := -(-count // 6)):
        raise InputError(
            f"{n:,} nodes need {needed:,} characters, but the line has {len(digits):,}"
        )
    return np.flatnonzero(_bits(digits)[:count])


def _sparse(n: int, digits: Array) -> tuple[Array, Array]:
    """A step (b, x) adds b to the current node v. Then x > v moves v; else {x, v} is an edge."""
    bits, k = _bits(digits), max(n - 1, 1).bit_length()
    steps = bits[: len(bits) - len(bits) % (k + 1)].reshape(-1, k + 1)
    x = np.zeros(len(steps), np.int64)
    for column in range(1, k + 1):
        x = x << 1 | steps[:, column]
    added = np.cumsum(steps[:, 0], dtype=np.int64)
    jumped = np.maximum.accumulate(np.append(0, x - added))
    v = added + jumped[:-1]
    inside = int(np.searchsorted(added + jumped[1:], n))
    padding = bits[inside * (k + 1) :]
    # The padding is ones, or from old writers zeros; it may follow a 0 bit that moves v to n - 1.
    if n > 1 and not (padding[1:].all() or (len(padding) < 6 and not padding.any())):
        cause = "has a node out of range" if inside < len(steps) else "ends inside an edge"
        raise InputError(f"the line {cause}; it is damaged or truncated")
    edges = np.flatnonzero((x <= v)[:inside])
    return x[edges], v[edges]
