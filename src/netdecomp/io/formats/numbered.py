"""What the formats share whose header declares the nodes 1..n."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError
from ...graph import Graph
from ...graph.adjacency import Adjacency, check_node_count
from ...graph.core import assemble
from ..text import Text, blaming


def are_counts(words: Sequence[bytes]) -> bool:
    return all(word.isdigit() and len(word) < 100 for word in words)


def node_count(text: Text, n: int, offset: int) -> int:
    """The `n` that the line at `offset` declares, if that many nodes fit."""
    with blaming(text.name, text.line_at(offset)):
        check_node_count(n)
    return n


def miscount(text: Text, declared: int, found: int, things: str, offset: int) -> FileError:
    """The error about a header, at `offset`, that the file does not live up to."""
    verdict = "; it is truncated, or the header is wrong" if found < declared else ""
    cause = f"the header declares {declared:,} {things}, but the file has {found:,}{verdict}"
    return text.error(cause, offset)


def numbered_graph(
    text: Text, rows: Adjacency, notices: Iterable[str] = (), points: Array | None = None
) -> Graph:
    """The graph of `rows`, with the labels 1..n."""
    labels = np.arange(1, len(rows.indptr), dtype=np.int64)
    return assemble(rows, labels, [*text.notices, *notices], points)


def dense_entries(text: Text, start: int, stop: int, count: int, header: int) -> Array:
    """The `count` numbers between two offsets."""
    parts = [np.empty(0)]
    for number, line in text.lines(start, stop):
        words = line.partition("%")[0].split()
        try:
            parts.append(np.array(words, dtype=np.float64))
        except ValueError:
            raise FileError(text.name, f"expected numbers, not {line[:40]!r}", number) from None
    entries = np.concatenate(parts)
    if len(entries) != count:
        raise miscount(text, count, len(entries), "matrix entries", header)
    return entries
