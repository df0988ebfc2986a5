"""Harwell–Boeing and Rutherford–Boeing: a matrix by columns, in Fortran's fields of fixed width.

SciPy's reader takes only real unsymmetric matrices, and most published ones are symmetric.
"""

from __future__ import annotations

import re

import numpy as np

from ..._runtime.types import Array
from ...errors import InputError
from ...graph import Graph, adjacency
from ...graph.core import VALUES_IGNORED
from ...graph.matrices import MODULUS
from ...graph.weights import as_floats, no_weights, weighted
from ..options import Options
from ..text import Text
from .numbered import miscount, node_count, numbered_graph

HEADER = re.compile(
    rb"[^\n]*+\n(?P<cards>(?:[ \t]*+[0-9]{1,14}+){3,5})[ \t]*\n"
    rb"[ \t]*(?P<type>[RCPIQ][SUHZR][AE])(?P<sizes>(?:[ \t]++[0-9]{1,14}+){3,4})[ \t]*\n"
    rb"(?P<formats>[ \t]*\([^\n]*+)\n",
    re.IGNORECASE,
)
_FIELD = re.compile(rb"(?i)\((?:[^()]*?P,?)?\s*([0-9]{0,4})\s*\(?\s*[IEDFG]([0-9]{1,3})[^)]*\)+")
_BARE_EXPONENT = re.compile(rb"(?<=[0-9.])(?=[-+][0-9])")  # Fortran writes 1e-100 as .1-099


def read(text: Text, options: Options) -> Graph:
    head = HEADER.match(text.data)
    if head is None:
        raise text.error("expected the four lines of a Harwell-Boeing header", 0)
    kind, at_sizes = head["type"].upper(), head.start("type")
    rows, columns, entries = map(int, head["sizes"].split()[:3])
    if kind.endswith(b"E"):
        raise text.error("the matrix is in elemental form, which is not read", at_sizes)
    if rows != columns:
        cause = f"an adjacency matrix must be square, but this is {rows:,} by {columns:,}"
        raise text.error(cause, at_sizes)
    n, has_values = node_count(text, rows, at_sizes), kind[:1] not in b"PQ"
    fields = [(int(count or 1), int(width)) for count, width in _FIELD.findall(head["formats"])]
    if len(fields) < 2 + has_values or not all(map(all, fields)):
        raise text.error("expected Fortran formats such as (16I5)", head.start("formats"))
    right_sides = [int(word) for word in head["cards"].split()[4:5]]
    start = text.end_of_line(head.end()) if any(right_sides) else head.end()
    pointers, middle = _numbers(text, start, n + 1, fields[0], "column pointers")
    indices, end = _numbers(text, middle, entries, fields[1], "row indices")
    indptr, u = _structure(text, (start, middle), pointers, indices)
    v, general = adjacency.tails(indptr), kind[1:2] in b"UR"
    adjacent = adjacency.from_ends(n, u, v, general, options.threads)
    graph = numbered_graph(text, adjacent, [VALUES_IGNORED] * has_values)
    if options.weights is None:
        return graph
    options.weights.own("a matrix")
    if not has_values:
        raise no_weights("a pattern matrix")
    parts = 1 + kind.startswith(b"C")
    values, _ = _numbers(text, end, entries * parts, fields[2], "values")
    if parts == 2:
        values = np.hypot(values[::2], values[1::2])
        graph = numbered_graph(text, adjacent, [MODULUS])
    return weighted(graph, u, v, options.weights.of(values), general)


def _structure(
    text: Text, starts: tuple[int, int], pointers: Array, rows: Array
) -> tuple[Array, Array]:
    for values, start in zip((pointers, rows), starts, strict=True):
        if not np.all((values == np.floor(values)) & (values >= 1) & (values < 2**53)):
            raise text.error("expected whole numbers from 1 in the part that begins here", start)
    try:
        return adjacency.checked_rows(pointers.astype(np.int64) - 1, rows.astype(np.int64) - 1)
    except InputError:
        cause = "the column pointers and row indices do not fit the header's sizes"
        raise text.error(cause, starts[0]) from None


def _numbers(
    text: Text, start: int, count: int, field: tuple[int, int], things: str
) -> tuple[Array, int]:
    """The `count` numbers from the offset `start`, and the offset of the line after them."""
    per_line, width = field
    words: list[bytes] = []
    offset = start
    while len(words) < count and offset < len(text.data):
        stop = text.end_of_line(offset)
        line, wanted = text.data[offset:stop].rstrip(), min(per_line, count - len(words))
        # Full fields touch each other, and some writers keep to no width at all.
        if len(found := line.split()) != wanted:
            found = [line[i : i + width] for i in range(0, min(len(line), wanted * width), width)]
        words += found
        offset = stop
    if len(words) < count:
        raise miscount(text, count, len(words), things, start)
    if things == "values":
        words = [
            _BARE_EXPONENT.sub(b"E", word.upper().replace(b"D", b"E").replace(b" ", b""))
            for word in words
        ]
    return as_floats(words), offset
