"""METIS and Chaco: a header ``n m [fmt [ncon]]``, then a line of neighbours for each node."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...graph import Graph, adjacency
from ...graph.core import WEIGHTS_IGNORED
from ...graph.weights import no_weights, weighted
from .. import scanning, weight_fields
from ..options import Options
from ..text import Text
from .numbered import are_counts, miscount, node_count, numbered_graph


class Header(NamedTuple):
    offset: int
    n: int
    m: int
    fmt: bytes
    """Three flags: the lines have a node's size, its weights, and each edge's weight."""
    ncon: int
    """The number of weights of a node."""


def header(text: Text) -> Header | None:
    """The first line, if it can be a METIS header."""
    offset, words = text.next_line(comments=b"%#")
    if not 2 <= len(words) <= 4 or not are_counts(words):
        return None
    fmt = words[2].zfill(3) if words[2:] else b"000"
    if not re.fullmatch(b"[01]{3}", fmt):
        return None
    ncon = min(max(int(words[3]), 1), 2**31) if words[3:] else 1
    return Header(offset, int(words[0]), int(words[1]), fmt, ncon if fmt[1:2] == b"1" else 0)


def read(text: Text, options: Options) -> Graph:
    head = header(text)
    if head is None:
        offset, _ = text.next_line(comments=b"%#")
        cause = f"expected a METIS header 'NODES EDGES [FMT [NCON]]', not {text.quote(offset)}"
        raise text.error(cause, offset)
    n, start = node_count(text, head.n, head.offset), text.end_of_line(head.offset)

    def block(begin: int, end: int) -> tuple[Array, ...]:
        lines = scanning.split(text.data, begin, end)
        return lines.values.copy(), np.diff(lines.first), lines.lead.copy()

    parts = list(scanning.scan(text, start, None, block, options.threads))
    values, widths, lead = scanning.joined(parts, 3, np.uint8)
    del parts
    lines = scanning.Lines(start, values, np.append(0, np.cumsum(widths, dtype=np.int64)), lead)
    used = np.flatnonzero(~lines.begin_with(b"%#"))
    for extra in used[n:][widths[used[n:]] > 0][:1]:
        raise lines.error(text, extra, f"the header declares {n:,} nodes, but more lines follow")
    used = used[:n]
    # A last node with no neighbours is a last empty line, which needs no line end.
    if len(used) < n - (head.fmt[:2] == b"00"):
        raise miscount(text, n, len(used), "nodes, one on each line", head.offset)
    u, v, places = _arcs(text, lines, used, head)
    rows = adjacency.from_arcs(n, u, v, options.threads)
    if rows.one_way and (arc := adjacency.one_way_arc(u, v)) is not None:
        a, b = u[arc] + 1, v[arc] + 1
        raise lines.error(text, used[u[arc]], f"node {a} lists {b}, but node {b} does not list {a}")
    # Writers differ in how they count loops, and some count each edge from both ends.
    counts = len(u), len(u) + rows.loops, len(u) - rows.loops, len(rows.indices), 2 * len(u)
    if 2 * head.m not in counts:
        raise miscount(text, head.m, (len(u) + rows.loops) // 2, "edges", head.offset)
    graph = numbered_graph(text, rows, [WEIGHTS_IGNORED] * head.fmt.endswith(b"1"))
    if options.weights is None:
        return graph
    options.weights.own("a METIS file")
    if len(u) and not head.fmt.endswith(b"1"):
        raise no_weights(f"a METIS file with fmt {head.fmt.decode()}")
    numbers = weight_fields.floats(text.data, len(text.data), lines, places + 1)
    found = options.weights.of(numbers, lambda i, cause: lines.error(text, used[u[i]], cause))
    return weighted(graph, u, v, found, both_ways=True)


def _arcs(
    text: Text, lines: scanning.Lines, used: Array, head: Header
) -> tuple[Array, Array, Array]:
    """The ends of each arc, and the place of its head among the fields."""
    widths = np.diff(lines.first)[used]
    skip, step = head.fmt.startswith(b"1") + head.ncon, 1 + head.fmt.endswith(b"1")
    if head.fmt == b"100" and widths.sum() == head.m:
        skip = 0  # the 10th DIMACS Challenge's code for a multigraph, where m counts the entries
    for line in used[(widths < skip) | ((widths - skip) % step != 0)][:1]:
        needs = [f"{skip} number(s) about the node"] * bool(skip)
        needs += ["a weight after each neighbour"] * (step - 1)
        raise lines.error(text, line, f"fmt {head.fmt.decode()} needs {' and '.join(needs)}")
    degrees = (widths - skip) // step
    u = np.repeat(np.arange(len(used), dtype=np.int32), degrees)
    places = np.repeat(lines.first[used] + skip - step * (np.cumsum(degrees) - degrees), degrees)
    places += np.arange(0, step * len(u), step)
    v = lines.values[places]
    scanning.check_nodes(text, lines, v, used[u], head.n)
    return u, v.astype(np.int32) - 1, places
