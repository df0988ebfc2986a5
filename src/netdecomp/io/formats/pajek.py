"""Pajek: ``*Vertices n``, perhaps a line for each, then sections such as ``*Edges``."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError
from ...graph import Graph, adjacency, builders
from ...graph.core import DIRECTIONS_IGNORED, WEIGHTS_IGNORED
from ...graph.weights import EdgeWeights, no_weights, weighted
from .. import scanning, weight_fields
from ..names import labels_of
from ..options import Options
from ..text import Text
from .declared import defaulted, real_points
from .numbered import are_counts, dense_entries, miscount, node_count, numbered_graph

_SECTION = re.compile(rb"\*([A-Za-z]*)([^\n]*)")
# A name with no quotes goes on to the position, the times, or the first word about its drawing.
_DRAWING = "ellipse|box|diamond|triangle|cross|empty|house|man|woman|[xy]_fact|s_size|[ibl]c|sh|fos"
_BARE_NAME = rf'[^\s"]\S*+(?:\s++(?![-+.0-9\[]|(?:{_DRAWING})\b)\S++)*+'
_VERTEX = re.compile(
    rf'\s*([0-9]{{1,18}})(?:\s+(?:"(.*?)"(?=\s|$|[-.0-9][^"]*$)|({_BARE_NAME}))(.*))?\s*'
)
_RELATION = re.compile(rb"(?m)^[ \t]*[0-9]+:(?=[ \t])")
_PAIRS, _LISTS = (b"edges", b"arcs", b"links"), (b"edgeslist", b"arcslist")
# What a project file holds beside its networks. Each has a *Vertices line of its own.
_OTHERS = (b"partition", b"vector", b"permutation", b"cluster", b"hierarchy")
_KNOWN = (b"vertices", b"network", b"description", b"matrix", *_PAIRS, *_LISTS, *_OTHERS)
_COMMENTS = b"%#"


class _Section(NamedTuple):
    name: bytes
    words: list[bytes]
    offset: int
    span: tuple[int, int]


def _sections(text: Text) -> list[_Section]:
    heads, position = [], 0
    while match := _SECTION.search(text.data, position):
        position, start = match.end(), text.data.rfind(b"\n", 0, match.start()) + 1
        if not text.data[start : match.start()].strip():
            heads.append((match, start))
    stops = [start for _, start in heads[1:]] + [len(text.data)]
    return [
        _Section(match[1].lower(), match[2][:200].split(), start, (match.end() + 1, stop))
        for (match, start), stop in zip(heads, stops, strict=False)
    ]


def _networks(text: Text) -> list[list[_Section]]:
    """Each network's *Vertices section, and the sections of edges after it."""
    networks: list[list[_Section]] = []
    previous, within = b"", False
    sections = _sections(text)
    start = next((i for i, section in enumerate(sections) if section.name in _KNOWN), 0)
    if sections and (title := text.next_line(comments=_COMMENTS)[0]) < sections[start].offset:
        text.notices.append(f"the text above the first section was skipped: {text.quote(title)}")
    for section in sections[start:]:
        if section.name == b"vertices":
            if within := previous not in _OTHERS:
                networks.append([section])
        elif section.name in (*_PAIRS, *_LISTS, b"matrix"):
            if not within:
                raise text.error("the edges come before any '*Vertices N'", section.offset)
            networks[-1].append(section)
        elif section.name not in (b"network", b"description", *_OTHERS):
            raise text.error(f"unknown section {text.quote(section.offset)}", section.offset)
        previous = section.name
    return networks


def read(text: Text, options: Options) -> Graph:
    """The labels are the vertices' names if those tell all apart, and else 1..n."""
    networks = _networks(text)
    vertices, *sections = networks[options.pick(len(networks), text.notices)]
    if not vertices.words or not are_counts(vertices.words[:1]):
        cause = f"expected '*Vertices N', not {text.quote(vertices.offset)}"
        raise text.error(cause, vertices.offset)
    n = node_count(text, int(vertices.words[0]), vertices.offset)
    names, points = _vertices(text, vertices, n)
    if not sections and 0 < len(names) < n:
        raise miscount(text, n, len(names), "vertices and no edges", vertices.offset)
    parts, notices = [], [] if sections else ["the file has no section of edges"]
    values: list[Array | None] = []
    for section in sections:
        entries = None
        if section.name in _PAIRS:
            _blank_relations(text, section)
            u, v = scanning.numbered_pairs(text, section.span, n, options.threads, _COMMENTS)
            has_values = len(u) and len(text.next_line(section.span[0], _COMMENTS)[1]) > 2
            notices += [WEIGHTS_IGNORED] * bool(has_values)
        elif section.name in _LISTS:
            u, v = _lists(text, section, n, options)
        else:
            u, v, entries = _matrix(text, section, n, vertices.words[1:])
        notices += [DIRECTIONS_IGNORED] * (section.name.startswith(b"arcs") and len(u) > 0)
        parts.append((u, v))
        values.append(entries)
    u, v = scanning.joined(parts, 2, np.int32)
    found = _weights(text, sections, [len(u) for u, _ in parts], values, options)
    square = [section.name for section in sections] == [b"matrix"] and not vertices.words[1:]
    if len(set(names.values()) - {""}) == n:
        labels = labels_of(text, [names[number] for number in range(1, n + 1)])
        return builders.from_named_nodes(
            labels, u, v, [*text.notices, *notices], points, square, found
        )
    if any(names.values()):
        notices.append("the vertices' names are missing or repeated, so their numbers are used")
    rows = adjacency.from_ends(n, u, v, square, options.threads)
    return weighted(numbered_graph(text, rows, notices, points), u, v, found, square)


def _weights(
    text: Text,
    sections: list[_Section],
    counts: list[int],
    entries: list[Array | None],
    options: Options,
) -> EdgeWeights | None:
    """A matrix's `entries`, or the third number of a line. Pajek's default is 1."""
    if options.weights is None:
        return None
    options.weights.own("a Pajek file")
    parts, lacking = [np.empty(0)], 0
    for section, count, values in zip(sections, counts, entries, strict=True):
        if section.name in _PAIRS:
            values, present = weight_fields.column(
                text, section.span, 2, _COMMENTS, options.threads
            )
            values[~present] = 1
            lacking += count - int(present.sum())
        elif values is None:
            values, lacking = np.ones(count), lacking + count
        parts.append(values)
    if lacking and lacking == sum(counts):
        raise no_weights("the Pajek file")
    text.notices += [defaulted(lacking, 1)] * bool(lacking)

    def error(i: int, cause: str) -> FileError:
        k = int(np.searchsorted(np.cumsum(counts), i, "right"))
        if sections[k].name not in _PAIRS:
            return text.error(cause, sections[k].offset)
        return weight_fields.blame_line(text, sections[k].span, _COMMENTS)(
            i - sum(counts[:k]), cause
        )

    return options.weights.of(np.concatenate(parts), error)


def _blank_relations(text: Text, section: _Section) -> None:
    """In a network of several relations a line is ``k: u v``. Blanks keep every offset true."""
    start, stop = section.span
    first, _ = text.next_line(start, _COMMENTS)
    if first < stop and _RELATION.match(text.data[first : first + 64]):
        edges = _RELATION.sub(lambda number: b" " * len(number[0]), text.data[start:stop])
        text.data = text.data[:start] + edges + text.data[stop:]


def _vertices(text: Text, section: _Section, n: int) -> tuple[dict[int, str], Array | None]:
    names: dict[int, str] = {}
    points: dict[int, tuple[float, float]] = {}
    for number, line in text.lines(*section.span):
        if line.lstrip()[:1] in "%#":
            continue
        match = _VERTEX.fullmatch(line)
        if not match or not 1 <= (vertex := int(match[1])) <= n:
            cause = f"expected a vertex in 1..{n} and its name, not {line[:40]!r}"
            raise FileError(text.name, cause, number)
        if vertex in names:
            raise FileError(text.name, f"vertex {vertex} has a second line", number)
        names[vertex] = match[2] or match[3] or ""
        with suppress(ValueError):
            x, y = map(float, (match[4] or "").split()[:2])
            points[vertex - 1] = x, y
    if not points:
        return names, None
    places = np.full((n, 2), np.nan)
    places[list(points)] = list(points.values())
    places[~np.isfinite(places).all(axis=1)] = np.nan
    return names, real_points(places)


def _lists(text: Text, section: _Section, n: int, options: Options) -> list[Array]:
    """Lines of a vertex and its neighbours. A minus sign marks a negative edge."""

    def block(start: int, stop: int) -> tuple[Array, Array]:
        lines = scanning.split(text.data, start, stop)
        used = np.flatnonzero(~lines.begin_with(_COMMENTS))
        values, row, place = lines.fields(used)
        nodes = np.abs(values)
        scanning.check_nodes(text, lines, nodes, used[row], n)
        later = np.flatnonzero(place)
        return nodes[later - place[later]] - 1, nodes[later] - 1

    parts = list(scanning.scan(text, *section.span, block, options.threads))
    return scanning.joined(parts, 2, np.int32)


def _matrix(
    text: Text, section: _Section, n: int, modes: list[bytes]
) -> tuple[Array, Array, Array]:
    """Under ``*Vertices n k``, the rows are the first k vertices and the columns the others."""
    first = int(modes[0]) if modes and are_counts(modes[:1]) else 0
    if first > n:
        raise text.error(f"the first mode has {first:,} of only {n:,} vertices", section.offset)
    entries = dense_entries(text, *section.span, (first or n) * (n - first), section.offset)
    u, v = np.divmod(np.flatnonzero(entries), max(n - first, 1))
    return u, v + first, entries[entries != 0]
