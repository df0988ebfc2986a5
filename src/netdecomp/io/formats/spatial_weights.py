"""The spatial weights of GeoDa, PySAL and spdep: GAL lists neighbours, and GWT weighted pairs.

Both begin with the number of nodes, alone or as ``0 n LAYER ID_COLUMN``.
"""

from __future__ import annotations

import re

import numpy as np

from ...errors import FileError
from ...graph import Graph, builders
from ...graph.core import ignored
from ...graph.weights import no_weights
from ..names import labels_of
from ..options import Options
from ..text import Text
from .numbered import miscount, node_count

_HEADER = re.compile(rb"\s*+(?:[01][ \t]++(?=[0-9]))?([0-9]{1,99})((?:[ \t][^\n]*+)?)\n")
_COUNT = re.compile(r"[0-9]{1,18}")


def guess(text: Text) -> str | None:
    """Which of the two formats the first lines have, if any."""
    head = _HEADER.match(text.data)
    if head is None:
        return None
    names, lines = head[2].split(), text.data[head.end() : head.end() + (1 << 16)].split(b"\n")[:-1]
    flagged = len(head[0].split()) == len(names) + 2
    titled = flagged and len(names) > 1 and bool(re.search(rb"[A-Za-z_]{2}", names[-1]))
    if names and not titled:
        return None
    rows = [line.split() for line in lines]
    if titled and any(rows) and all(len(row) == 3 for row in rows if row):
        return "gwt"
    filled = iter([row for row in rows if row])
    seen, linked = set(), False
    for row in filled:
        if len(row) != 2 or not _COUNT.fullmatch(row[1].decode("latin-1")) or row[0] in seen:
            return None
        seen.add(row[0])
        linked |= int(row[1]) > 0
        if int(row[1]) and len(next(filled, [b""] * min(int(row[1]), 9999))) != int(row[1]):
            return None
    if not (titled or linked):
        return None
    whole = len(text.data) <= head.end() + (1 << 16)
    # Under a bare count, a short list of pairs could pass by chance, unless the count fits too.
    return (
        "gal"
        if seen and (titled or len(seen) > 4 or (whole and len(seen) == int(head[1])))
        else None
    )


def _header(text: Text) -> tuple[int, int]:
    """The number of nodes, and where the next line starts."""
    head = _HEADER.match(text.data)
    if head is None or not int(head[1]):
        offset, _ = text.next_line()
        raise text.error(f"expected 'N' or '0 N LAYER ID', not {text.quote(offset)}", offset)
    return node_count(text, int(head[1]), head.start(1)), head.end()


def read_gal(text: Text, options: Options) -> Graph:
    """For each node a line ``id count``, then a line of that many neighbours."""
    if options.weights:
        raise no_weights("a GAL file")
    n, start = _header(text)
    position: dict[str, int] = {}
    neighbours: list[str] = []
    degrees, numbers = [], []
    lines = ((number, line.split()) for number, line in text.lines(start) if line.strip())
    for number, words in lines:
        if len(words) != 2 or not _COUNT.fullmatch(words[1]):
            cause = f"expected a node and its number of neighbours, not {' '.join(words)[:40]!r}"
            raise FileError(text.name, cause, number)
        if words[0] in position:
            raise FileError(text.name, f"node {words[0]!r:.40} has a second list", number)
        position[words[0]], degree = len(position), int(words[1])
        listed: list[str] = []
        while len(listed) < degree and (more := next(lines, None)):  # a long list may wrap
            number = more[0]
            listed += more[1]
        if len(listed) != degree:
            cause = f"node {words[0]!r:.40} declares {degree:,} neighbours, but has {len(listed):,}"
            raise FileError(
                text.name, cause + "; the file is truncated" * (len(listed) < degree), number
            )
        neighbours += listed
        degrees.append(degree)
        numbers.append(number)
    if len(position) != n:
        raise miscount(text, n, len(position), "nodes", 0)
    u = np.arange(n).repeat(np.array(degrees, np.int64))
    v = np.fromiter((position.get(name, -1) for name in neighbours), np.int64)
    for i in np.flatnonzero(v < 0)[:1].tolist():
        cause = f"the neighbour {neighbours[i]!r:.40} has no list of its own"
        raise FileError(text.name, cause, numbers[u[i]])
    labels = labels_of(text, list(position))
    return builders.from_named_nodes(labels, u, v, text.notices, both_ways=True)


def read_gwt(text: Text, options: Options) -> Graph:
    """A line ``id id weight`` for each ordered pair. A node with no neighbours has no line."""
    offset, first = text.next_line()
    headless = len(first) == 3 and re.fullmatch(rb"[-+.0-9eE]+", first[2])
    n, start = (None, offset) if headless else _header(text)
    position: dict[str, int] = {}
    ends, values, numbers = [], [], []
    for number, line in text.lines(start):
        if words := line.split():
            if len(words) != 3:
                raise FileError(
                    text.name, f"expected 'NODE NODE WEIGHT', not {line[:40]!r}", number
                )
            ends += [position.setdefault(word, len(position)) for word in words[:2]]
            values.append(words[2])
            numbers.append(number)
    labels = list(labels_of(text, list(position)))
    if n is not None and len(labels) > n:
        raise miscount(text, n, len(labels), "nodes", offset)
    if n is not None and len(labels) < n:
        labels += _unlisted(text, labels, n)
    found = None
    if options.weights:
        options.weights.own("a GWT file")
        found = options.weights.of(values, lambda i, cause: FileError(text.name, cause, numbers[i]))
    u, v = np.array(ends, np.int64).reshape(-1, 2).T
    notices = [*text.notices, *ignored(weights=bool(values))]
    return builders.from_named_nodes(labels, u, v, notices, None, True, found)


def _unlisted(text: Text, labels: list[int | str], n: int) -> list[int]:
    """The declared nodes that are on no line, where the others show what they are called."""
    lacking = f"the header declares {n:,} nodes, and {n - len(labels):,} of them are on no line"
    for first in (1, 0):
        if all(isinstance(label, int) and first <= label < first + n for label in labels):
            text.notices.append(f"{lacking}; they are isolated, if the file is not truncated")
            return sorted(set(range(first, first + n)).difference(labels))
    text.notices.append(f"{lacking}; they have no known name, and were left out")
    return []
