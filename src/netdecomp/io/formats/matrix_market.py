"""Matrix Market: a banner, the line ``rows columns entries``, then the entries."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from ...errors import FileError
from ...graph import Graph, adjacency
from ...graph.core import VALUES_IGNORED
from ...graph.matrices import DENSE, MODULUS
from ...graph.weights import no_weights, weighted
from .. import scanning, weight_fields
from ..options import Options
from ..text import Text
from .numbered import are_counts, dense_entries, miscount, node_count, numbered_graph

BANNER = re.compile(rb"\s*%+[ \t]*Matrix ?Market\b([^\n]*)", re.IGNORECASE)
_COMMENTED_SIZE = re.compile(
    rb"(?m)^%+[ \t]*([0-9]{1,99})[ \t]+([0-9]{1,99})[ \t]+([0-9]{1,99})\s*$"
)


def read(text: Text, options: Options) -> Graph:
    banner = BANNER.match(text.data)
    kind = banner[1].lower().split() if banner else []
    if b"vector" in kind:
        raise text.error("holds a vector, not a matrix", 0)
    general = not any(word.endswith((b"symmetric", b"hermitian")) for word in kind)
    offset, words = text.next_line(comments=b"%#")
    if options.weights:
        options.weights.own("a matrix")
        text.notices += [MODULUS] * (b"complex" in kind)
    dense = b"array" in kind
    sized = len(words) == 3 - dense and are_counts(words)
    try:
        if not sized:
            expected = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
            raise text.error(f"expected '{expected}', not {text.quote(offset)}", offset)
        sizes = list(map(int, words))
        if dense:
            return _read_dense(text, _order(text, sizes, offset), offset, kind, general, options)
        return _read_entries(text, sizes, offset, general, options)
    except FileError:
        # Some collections comment the size line out, as "% n n m" or KONECT's "% m n n".
        commented = list(_COMMENTED_SIZE.finditer(text.data, 0, offset))
        if dense or not commented:
            raise
        sizes, offset = list(map(int, commented[-1].groups())), commented[-1].start()
        sizes = sizes if sizes[0] == sizes[1] or sizes[1] != sizes[2] else sizes[::-1]
        text.notices.append(f"the size was taken from the comment on line {text.line_at(offset)}")
        if not sized:
            return _read_entries(text, sizes, offset, general, options)
        with suppress(FileError):
            if words[0] != words[1] or int(words[0]) < sizes[0]:
                return _read_entries(text, sizes, offset, general, options)
        raise


def _order(text: Text, sizes: list[int], offset: int) -> int:
    if sizes[0] != sizes[1]:
        cause = f"an adjacency matrix must be square, but this is {sizes[0]:,} by {sizes[1]:,}"
        raise text.error(cause, offset)
    return node_count(text, sizes[0], offset)


def _read_entries(
    text: Text, sizes: list[int], offset: int, general: bool, options: Options
) -> Graph:
    n, start = _order(text, sizes, offset), text.end_of_line(offset)
    width = len(text.next_line(start, b"%#")[1])  # the banner is often wrong about values
    u, v = scanning.numbered_pairs(text, (start, None), n, options.threads, b"%#", width=width)
    if len(u) != sizes[2]:
        raise miscount(text, sizes[2], len(u), "entries", offset)
    rows = adjacency.from_ends(n, u, v, general, options.threads)
    graph = numbered_graph(text, rows, [VALUES_IGNORED] * (width > 2))
    if options.weights is None:
        return graph
    if len(u) and width < 3:
        raise no_weights("a pattern matrix")
    span = start, None
    values, _ = weight_fields.column(text, span, 2, b"%#", options.threads)
    if MODULUS in text.notices:
        values = np.hypot(values, weight_fields.column(text, span, 3, b"%#", options.threads)[0])
    found = options.weights.of(values, weight_fields.blame_line(text, span, b"%#"))
    return weighted(graph, u, v, found, general)


def _read_dense(
    text: Text, n: int, offset: int, kind: list[bytes], general: bool, options: Options
) -> Graph:
    """The values go down each column; a symmetric matrix has only its lower triangle."""
    skew, parts = b"skew-symmetric" in kind, 1 + (b"complex" in kind)
    count = n * n if general else n * (n + 1 - 2 * skew) // 2
    entries = dense_entries(text, text.end_of_line(offset), len(text.data), count * parts, offset)
    values = np.hypot(entries[::2], entries[1::2]) if parts == 2 else entries
    places = np.flatnonzero(values)
    if general:
        v, u = np.divmod(places, max(n, 1))
    else:
        v, u = (end[places] for end in np.triu_indices(n, skew))
    graph = numbered_graph(text, adjacency.from_ends(n, u, v, general), [DENSE])
    found = options.weights.of(values[places]) if options.weights else None
    return weighted(graph, u, v, found, general)
