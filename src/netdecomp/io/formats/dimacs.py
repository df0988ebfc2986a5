"""DIMACS and PACE: a problem line such as ``p edge n m``, then a line for each edge.

The Steiner tree instances of PACE 2018 and SteinLib have a section ``Graph`` instead.
"""

from __future__ import annotations

import re

from ...graph import Graph, adjacency
from ...graph.core import WEIGHTS_IGNORED
from ...graph.weights import EdgeWeights, no_weights, weighted
from .. import scanning, weight_fields
from ..options import Options
from ..text import Text
from .numbered import are_counts, miscount, node_count, numbered_graph

COMMENTS = b"cC#%"
STEINER = re.compile(rb"^[ \t]*SECTION[ \t]+Graph[ \t]*$", re.IGNORECASE | re.MULTILINE)
_ABOUT_NODES = b"nvdx"  # weights, terminals, positions and the generator's parameters
_FIELDS = {b"min": ["low", "capacity", "cost"], b"max": ["capacity"], b"sp": ["length"]}
_NO_GRAPHS = {
    b"cnf": "a formula",
    b"wcnf": "a formula",
    b"hs": "a hypergraph",
    b"htd": "a hypergraph",
    b"aux": "coordinates or queries",
}


def read(text: Text, options: Options) -> Graph:
    offset, words = text.next_line(comments=COMMENTS)
    if words[:1] not in ([b"p"], [b"P"]) and (section := STEINER.search(text.data)):
        return _read_steiner(text, section.end(), options)
    problem = words[1].lower() if words[1:] else b""
    counts = words[1:] if problem.isdigit() else words[2:]
    if problem in _NO_GRAPHS:
        raise text.error(
            f"{text.quote(offset)} declares {_NO_GRAPHS[problem]}, not a graph", offset
        )
    two_sided = problem == b"ocr"  # PACE 2024: p ocr n0 n1 m [cutwidth]
    if words[:1] not in ([b"p"], [b"P"]) or len(counts) < 2 + two_sided or not are_counts(counts):
        raise text.error(f"expected 'p TYPE NODES EDGES', not {text.quote(offset)}", offset)
    n = node_count(text, sum(map(int, counts[: 1 + two_sided])), offset)
    m, start = int(counts[1 + two_sided]), text.end_of_line(offset)
    if two_sided and counts[3:]:  # an order of the nodes comes first
        order = re.compile(rb"(?:[ \t]*+(?:c[^\n]*+|[0-9]*+[ \t]*+)\n)*+").match(text.data, start)
        start = order.end() if order else start
    ignored = COMMENTS + _ABOUT_NODES
    _, first = text.next_line(start, ignored)
    arcs, bare = first[:1] in ([b"a"], [b"A"]), bool(first) and first[0][:1].isdigit()
    tags = b"" if bare else b"aA" if arcs else b"eE"
    width = min(len(first), 3) if bare else len(first)
    u, v = scanning.numbered_pairs(text, (start, None), n, options.threads, ignored, tags, width)
    notices = [WEIGHTS_IGNORED] * (width > 3 - bare)
    # Published colouring instances count each edge once or twice, whichever way they list it.
    lax = not bare and not arcs
    if len(u) != m and not (lax and (2 * len(u) == m or len(u) == 2 * m)):
        raise miscount(text, m, len(u), "edges", offset)
    rows = adjacency.from_ends(n, u, v, arcs, options.threads)
    if len(u) > m and len(rows.indices) > 2 * m:
        raise miscount(text, m, len(u), "edges", offset)
    if len(u) < m:
        notices.append(
            f"the header declares {m:,} edges and the file lists {len(u):,}: either it counts"
            " each edge twice, or half the file is missing"
        )
    graph = numbered_graph(text, rows, notices)
    if options.weights and len(u) and width <= 3 - bare:
        raise no_weights("the DIMACS file")
    names = _FIELDS.get(problem, []) if arcs else []
    found = _weights(text, (start, None), 3 - bare, ignored, names, options)
    return weighted(graph, u, v, found, arcs)


def _weights(
    text: Text,
    span: weight_fields.Span,
    field: int,
    ignored: bytes,
    names: list[str],
    options: Options,
) -> EdgeWeights | None:
    """The values begin in `field`. Where the problem `names` several, the last is the default."""
    if (asked := options.weights) is None:
        return None
    if names and asked.name != "weight":
        field += names.index(asked.attribute(names, names[-1:]))
    else:
        asked.own("a DIMACS file")
        field += max(len(names) - 1, 0)
    values, _ = weight_fields.column(text, span, field, ignored, options.threads)
    return asked.of(values, weight_fields.blame_line(text, span, ignored))


def _read_steiner(text: Text, start: int, options: Options) -> Graph:
    sizes = re.compile(rb"(?i)\s+Nodes\s+([0-9]{1,99})\s+(Edges|Arcs)\s+([0-9]{1,99})[ \t]*\n")
    head = sizes.match(text.data, start)
    if head is None:
        raise text.error("expected 'Nodes N' and 'Edges M' after 'SECTION Graph'", start)
    end = re.compile(rb"(?im)^[ \t]*END[ \t]*$").search(text.data, head.end())
    if end is None:
        raise text.error("the section has no END; the file is truncated", len(text.data))
    n, m = node_count(text, int(head[1]), head.start(1)), int(head[3])
    arcs, span = head[2].lower() == b"arcs", (head.end(), end.start())
    u, v = scanning.numbered_pairs(text, span, n, options.threads, b"#", b"Aa" if arcs else b"Ee")
    if len(u) != m:
        raise miscount(text, m, len(u), "edges", head.start(3))
    rows = adjacency.from_ends(n, u, v, arcs, options.threads)
    found = _weights(text, span, 3, b"#", [], options)
    return weighted(numbered_graph(text, rows, [WEIGHTS_IGNORED]), u, v, found, arcs)
