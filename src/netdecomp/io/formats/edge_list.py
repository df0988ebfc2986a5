"""A row for each edge: SNAP and KONECT edge lists, CSV and TSV."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array, Int64s
from ...errors import FileError
from ...graph import Graph, builders
from ...graph.core import DIRECTIONS_IGNORED, WEIGHTS_IGNORED
from ...graph.labels import number_integers
from ...graph.weights import EdgeWeights
from .. import scanning
from ..options import Options
from ..tables import rows
from ..tables.layout import Layout, find_layout
from ..text import Text
from . import adjacency_table
from .named_rows import row_weights, with_named_rows
from .numbered import miscount, node_count

KONECT = re.compile(
    rb"\s*%[ \t]*(sym|asym|bip)\b[^\n]*\n"
    rb"(?:%[ \t]*([0-9]{1,99})(?:[ \t]+([0-9]{1,99})[ \t]+([0-9]{1,99}))?[ \t]*\n)?"
)
_SNAP_COUNTS = re.compile(rb"(?im)^#[ \t]*Nodes:[ \t]*[0-9]+,?[ \t]+Edges:[ \t]*([0-9]{1,99})")
_NO_COMMENT = re.compile("|".join(map(re.escape, rows.SPREADSHEET_ERRORS)).encode())
_SNAP_DIRECTED = re.compile(rb"(?im)^#[ \t]*Directed (?:multi)?graph")


class Preamble(NamedTuple):
    """What the comments of SNAP and KONECT say."""

    directed: bool = False
    edges: int | None = None
    nodes: int | None = None
    """KONECT's nodes are 1..nodes; in a bipartite network, those of the first column."""
    bipartite: bool = False
    right_nodes: int | None = None
    offset: int = 0


def plan(text: Text, options: Options) -> tuple[Layout, Preamble]:
    """All that the first lines tell."""
    konect = KONECT.match(text.data)
    layout = find_layout(text, options, any_width=bool(konect))
    if konect:
        edges, left, right = (int(word) if word else None for word in konect.groups()[1:])
        kind, offset = konect[1], max(konect.start(2), 0)
        said = Preamble(kind == b"asym", edges, left, kind == b"bip", right, offset)
        layout.notices += [WEIGHTS_IGNORED] * (layout.width > 2)
    else:
        said = Preamble(bool(_SNAP_DIRECTED.search(text.data, 0, layout.start)))
        if counts := _SNAP_COUNTS.search(text.data, 0, layout.start):
            said = said._replace(edges=int(counts[1]), offset=counts.start())
    layout.notices += [DIRECTIONS_IGNORED] * said.directed
    return layout, said


def integer_pairs(
    data: bytes, start: int, stop: int, layout: Layout
) -> tuple[Int64s, Int64s] | None:
    """The ends on the whole lines of ``data[start:stop]``; None unless all are plain integers."""
    if not layout.delimiter.isascii() or any(data.find(c, start, stop) >= 0 for c in b'"('):
        return None
    lines = scanning.split(data, start, stop, layout.delimiter, exact=True)
    first, widths = lines.first[:-1], np.diff(lines.first)
    skipped = lines.begin_with(b"\n" if layout.hashtags else b"\n#%")
    if skipped.any():
        if data.find(b"#", start, stop) >= 0 and _NO_COMMENT.search(data, start, stop):
            return None
        first, widths = first[~skipped], widths[~skipped]
    fitting = widths > max(layout.ends)
    if not (fitting if layout.any_width else fitting & (widths == layout.width)).all():
        return None
    u, v = (lines.values[end:].take(first) for end in layout.ends)
    return None if min(u.min(initial=0), v.min(initial=0)) == scanning.OTHER else (u, v)


def read(text: Text, options: Options) -> Graph:
    layout, said = plan(text, options)
    text.notices += layout.notices
    if layout.matrix:
        line = text.data.rfind(b"\n", 0, layout.start - 1) + 1
        return adjacency_table.from_rows(text, line, layout.delimiter, options, header=True)

    def weights(row: Array | None = None) -> EdgeWeights | None:
        return row_weights(text, layout, options.weights, row) if options.weights else None

    def block(start: int, stop: int) -> tuple[int, tuple[Int64s, Int64s] | None]:
        return start, integer_pairs(text.data, start, stop, layout)

    parts, rest, row = [], len(text.data), None
    if not may_be_integers(layout):
        rest = layout.start
    else:
        for start, pairs in scanning.scan(text, layout.start, None, block, options.threads):
            if pairs is None:
                rest = start
                break
            parts.append(pairs)
    u, v = scanning.joined(parts, 2, np.int64)
    del parts
    if rest < len(text.data):
        labels, u, v, row = with_named_rows(text, rest, layout, u, v, options.split)
        if not all(type(label) is int and abs(label) < 2**63 for label in labels):
            _check_count(text, said, len(u))
            if said.bipartite and type(labels[0]) is int:
                raise text.error("a bipartite KONECT network must number its nodes from 1", 0)
            return builders.from_named_nodes(labels, u, v, text.notices, weights=weights(row))
        values = np.array(labels, np.int64)
        if layout.node is not None or row is not None:  # some nodes may have no edge
            return builders.from_named_nodes(labels, u, v, text.notices, weights=weights(row))
        u, v = values[u], values[v]
    _check_count(text, said, len(u))
    if options.header is None and said == Preamble():
        _check_for_count_line(text, layout, u, v)
    if not len(u):
        text.notices.append("the file has no edges")
    return _integer_graph(text, said, u, v, weights(), options.threads)


def may_be_integers(layout: Layout) -> bool:
    """Whether the first row's ends are digits; if not, the compiled path is not worth loading."""
    ends = (cells[i] for _, cells in layout.first_rows[:1] for i in layout.ends if i < len(cells))
    return not layout.matrix and all(end.removeprefix("-").isdecimal() for end in ends)


def _check_count(text: Text, said: Preamble, found: int) -> None:
    if said.edges is not None and found < said.edges and text.ends_mid_line:
        raise miscount(text, said.edges, found, "edges", said.offset)
    text.notices += count_notices(said, found)


def count_notices(said: Preamble, found: int) -> list[str]:
    """Published headers miscount, and people cut lists short on purpose, so this is no error."""
    if said.edges is None or found >= said.edges:
        return []
    return [f"the file may be truncated: it declares {said.edges:,} edges and lists {found:,}"]


def _check_for_count_line(text: Text, layout: Layout, u: Array, v: Array) -> None:
    """Many programs write ``n m`` above the edges, which looks like one more of them."""
    if layout.header or len(u) < 3 or v[0] != len(u) - 1:
        return
    n, m, most = int(u[0]), int(v[0]), int(max(u[1:].max(), v[1:].max()))
    if n < most or min(u.min(), v.min()) < 0:
        return
    number, doubt = layout.first_rows[0][0], f"'{n} {m}' may be the numbers of nodes and edges"
    if max(n, m) > most:
        cause = f"{doubt}, or an edge; give --header to skip it, or --no-header"
        raise FileError(text.name, cause, number)
    text.notices.append(f"line {number} was read as an edge, but {doubt}; --header skips it")


def _integer_graph(
    text: Text, said: Preamble, u: Array, v: Array, weights: EdgeWeights | None, threads: int | None
) -> Graph:
    n = said.nodes
    if said.bipartite and len(u):  # both sides count from 1
        left = node_count(text, max(n or 0, int(u.max())), said.offset)
        node_count(text, left + int(v.max()), said.offset)
        if min(u.min(), v.min()) < 1:
            raise text.error("a bipartite KONECT network must number its nodes from 1", 0)
        v, n = v + left, None if said.right_nodes is None else left + said.right_nodes
        text.notices.append(
            f"the network is bipartite, so node k of the second column is labelled {left} + k"
        )
    if n is not None and len(u) and min(u.min(), v.min()) >= 1 and int(max(u.max(), v.max())) <= n:
        labels, u, v = np.arange(1, node_count(text, n, said.offset) + 1), u - 1, v - 1
    else:
        labels, (u, v) = number_integers(u, v, threads=threads)
    return builders.from_indices(labels, u, v, text.notices, weights=weights, threads=threads)
