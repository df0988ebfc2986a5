"""Adjacency lists: a node and some of its neighbours, on one line or, from NetworkX, on several."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from ...errors import FileError
from ...graph import Graph, builders
from ...graph.core import WEIGHTS_IGNORED
from ...graph.headings import words
from ...graph.plausibility import SAMPLE, is_number
from ..names import labels_of
from ..options import Options
from ..tables import rows
from ..text import Text
from .named_rows import attributes

NETWORKX = re.compile(rb"#[^\n]*\n# GMT \w{3} \w{3} [ 0-9]{2} [0-9:]{8} [0-9]{4}\n#")
"""The comments with which NetworkX begins both forms."""

_ATTRIBUTES = re.compile(r"""([\s,;|])\{(?:['"0-9].*)?\}\s*$""")


def read(text: Text, options: Options) -> Graph:
    sample, hint = rows.first_lines(text)
    lines = (line for line in text.lines() if not rows.is_comment(line[1]) and line[0] > bool(hint))
    filled = (line for _, line in sample if not rows.is_comment(line))
    multiline = next(filter(None, map(_ATTRIBUTES.search, filled)), None)
    found: list[dict[str, str]] = []
    if multiline or _has_only_isolated_nodes(text, sample):
        delimiter = options.delimiter or (multiline[1] if multiline else " ")
        lists = _multiline(text, lines, delimiter, found if options.weights else None)
    else:
        lists = _one_line(text, lines, options.delimiter or hint or _delimiter(sample))
    return _from_lists(text, lists, options, found)


def read_sif(text: Text, options: Options) -> Graph:
    """Cytoscape's lines of a node, a kind of interaction and its targets, or of a node alone."""
    # As in Cytoscape, blanks part the names only in a file that has no tab.
    delimiter = options.delimiter or ("\t" if b"\t" in text.data else rows.BLANKS)

    def lists() -> Iterator[list[str]]:
        lines = (line for line in text.lines() if not line[1].startswith("# "))
        for number, cells in rows.parse(text.name, lines, delimiter):
            node, *others = (cell for cell in cells if cell)
            if len(others) == 1:
                cause = f"expected a node, an interaction and targets, not {' '.join(cells)!r:.60}"
                raise FileError(text.name, f"{cause}; for pairs give --format edgelist", number)
            yield [node, *others[1:]]

    return _from_lists(text, lists(), options, [])


def _from_lists(
    text: Text, lists: Iterator[list[str]], options: Options, found: list[dict[str, str]]
) -> Graph:
    """The graph of `lists`. Going through them puts the edges' attributes, if any, in `found`."""
    position: dict[str, int] = {}
    u, v, heads = array("i"), array("i"), array("i")
    for names in lists:
        node, *others = (position.setdefault(name, len(position)) for name in names)
        heads.append(node)
        u.extend([node] * len(others))
        v.extend(others)
    if NETWORKX.match(text.data):
        _check_all_listed(text, list(position), heads)
    labels = labels_of(text, list(position))
    weights = None
    if options.weights and found:
        key = options.weights.attribute(chain.from_iterable(found))
        weights = options.weights.of([entries.get(key) for entries in found])
    return builders.from_named_nodes(
        labels, np.array(u), np.array(v), text.notices, weights=weights
    )


def _check_all_listed(text: Text, names: list[str], heads: Sequence[int]) -> None:
    """NetworkX gives every node a list, even an empty one."""
    for node in np.flatnonzero(np.bincount(np.array(heads), minlength=len(names)) == 0)[:1]:
        cause = (
            f"{names[node]!r:.40} is a neighbour but has no list of its own; the file is truncated,"
            " or its names hold the delimiter"
        )
        raise FileError(text.name, cause, text.line_of(names[node], text.next_line(0, b"#")[0]))


def _delimiter(sample: list[rows.Line]) -> str:
    """A node with no neighbours says nothing about the delimiter."""
    return rows.find_delimiter([line for line in sample if re.search(r"[\s,;|]", line[1].strip())])


def _has_only_isolated_nodes(text: Text, sample: list[rows.Line]) -> bool:
    """Whether each line is a node and its degree, 0. NetworkX would give a node 0 its own line."""
    cells = [line.split() for _, line in sample if not rows.is_comment(line)]
    zeros = all(row[1:] == ["0"] for row in cells)
    lists_zero = re.search(rb"(?m)^0$", text.data) if zeros else None
    return zeros and not lists_zero and bool(NETWORKX.match(text.data))


def _one_line(text: Text, lines: Iterator[rows.Line], delimiter: str) -> Iterator[list[str]]:
    """``a b c``, or with a colon after the node, ``a: b c``."""
    first = text.next_line(comments=b"#%")[1][:1]
    colon = bool(first) and first[0].endswith(b":")
    gap = " " if delimiter == rows.BLANKS else delimiter
    parted = ((at, re.sub(r":(?:\s+|$)", gap, line, count=1)) for at, line in lines)
    table = rows.parse(text.name, parted if colon else lines, delimiter)
    lead = list(islice(table, SAMPLE))
    # R writes NA where a list is shorter than the header.
    absent = ("", "NA") if _has_header([cells for _, cells in lead]) else ("",)
    if absent[1:]:
        text.notices.append(f"line {lead.pop(0)[0]} was skipped as a header")
    for _, cells in chain(lead, table):
        if names := [cell for cell in cells if cell not in absent]:
            yield names


def _has_header(table: list[list[str]]) -> bool:
    """Whether words stand above numbers, or headings such as friend1, friend2 above other names."""
    below = {cell for cells in table[1:] for cell in cells} - {"", "NA"}
    if not below or not table[0][1:] or not below.isdisjoint(table[0]):
        return False
    if any(map(is_number, table[0])) or max(map(len, table)) > len(table[0]):
        return False
    numbered = [words(name)[-1:] for name in table[0][1:3]] == [["1"], ["2"]]
    alike = any(words(cell)[:-1] == words(table[0][1])[:-1] for cell in below)
    return all(map(is_number, below)) or (numbered and not alike)


def _multiline(
    text: Text, lines: Iterator[rows.Line], delimiter: str, found: list[dict[str, str]] | None
) -> Iterator[list[str]]:
    """A node and its degree, then a line ``neighbour {attributes}`` for each neighbour."""
    filled = (line for line in lines if line[1].strip())
    weighted = False
    for number, line in filled:
        node, _, degree = line.strip().rpartition(delimiter)
        if not node or not degree.isdecimal() or len(degree) > 18:
            raise FileError(text.name, f"expected a node and its degree, not {line[:40]!r}", number)
        names = [node]
        for at, entry in islice(filled, int(degree)):
            if not (tail := _ATTRIBUTES.search(entry)):
                cause = f"expected a neighbour and its {{attributes}}, not {entry[:40]!r}"
                raise FileError(text.name, cause, at)
            names.append(entry[: tail.start()].strip())
            weighted = weighted or "'weight'" in tail[0]
            if found is not None:
                found.append(attributes(tail[0]))
        if len(names) <= int(degree):
            cause = f"the node has {degree} neighbours, but the file ends first; it is truncated"
            raise FileError(text.name, cause, number)
        yield names
    text.notices += [WEIGHTS_IGNORED] * weighted
