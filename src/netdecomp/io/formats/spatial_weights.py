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
from .numbered import are_counts, miscount, node_count

_HEADER = re.compile(rb"\s*+(?:[01][ \t]++(?=[0-9]))?([0-9]{1,99})((?:[ \t][^\n]*+)?)\n")
_NUMBER = re.compile(rb"(?i)[-+.0-9][-+.0-9e]*|nan")
_SAMPLE = 1 << 16
_COUNT = re.compile(r"[0-9]{1,18}")


def guess(text: Text) -> str | None:
    """Which of the two formats the first lines have, if they can hardly be an edge list."""
    head = _HEADER.match(text.data)
    if head is None:
        return None
    words, sample = head[0].split(), text.data[head.end() : head.end() + _SAMPLE]
    titled = (
        len(words) > 3
        and len(head[2].split()) == len(words) - 2
        and not _NUMBER.fullmatch(words[-1])
    )
    if len(words) > 1 and not titled:
        return None
    rows = [line.split() for line in sample.split(b"\n")[:-1] if line.strip()]
    if titled and rows and all(len(row) == 3 and _NUMBER.fullmatch(row[2]) for row in rows):
        return "gwt"
    lists = _neighbour_lists(rows)
    if not lists or not (titled or any(lists.values())):
        return None
    # Under a bare count, pairs may fall into this pattern by chance.
    uneven = len(lists) > 2 and any(len(row) not in (0, 2) for row in lists.values())
    whole = len(lists) == int(head[1]) and all(set(row) <= lists.keys() for row in lists.values())
    return "gal" if titled or uneven or whole or len(lists) > 20 else None


def _neighbour_lists(rows: list[list[bytes]]) -> dict[bytes, list[bytes]] | None:
    """Each node's neighbours, if the rows have GAL's form as far as they go."""
    lists: dict[bytes, list[bytes]] = {}
    rest = iter(rows)
    for row in rest:
        if len(row) != 2 or not are_counts(row[1:]) or row[0] in lists:
            return None
        lists[row[0]] = next(rest, []) if int(row[1]) else []
        if len(lists[row[0]]) not in (0, int(row[1])):
            return None
    return lists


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
    headless = len(first) == 3 and _NUMBER.fullmatch(first[2])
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
