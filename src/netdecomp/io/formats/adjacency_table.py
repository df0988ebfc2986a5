"""Tables with a column for each node or edge: adjacency matrices, and a saved ``edge_index``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from ...errors import FileError, InputError
from ...graph import Graph, builders, headings
from ...graph.core import WEIGHTS_IGNORED, ignored
from ...graph.plausibility import is_no_entry, is_number, plain_name
from ...graph.weights import as_floats
from ..names import table_labels
from ..options import Options
from ..tables import rows
from ..text import Text

_TRUTH = {"true": "1"}


def read(text: Text, options: Options) -> Graph:
    """An adjacency matrix, with names above its columns, beside its rows, both or neither."""
    start, delimiter = _start(text, options)
    return from_rows(text, start, delimiter, options, options.header)


def _start(text: Text, options: Options) -> tuple[int, str]:
    sample, hint = rows.first_lines(text)
    delimiter = options.delimiter or hint or rows.find_delimiter(sample)
    return rows.table_start(text), delimiter


def _rows(text: Text, start: int, delimiter: str) -> Iterator[rows.Row]:
    lines = (line for line in text.lines(start) if not line[1].startswith(("# ", "% ", "#\t")))
    return rows.parse(text.name, lines, delimiter)


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_no_entry(cell) or cell.lower() in _TRUTH


def from_rows(
    text: Text, start: int, delimiter: str, options: Options, header: bool | None
) -> Graph:
    """The matrix whose first row is at `start`. Only the entries that are edges are kept."""
    table = _rows(text, start, delimiter)
    if header and all(cells[1:] and not cells[-1] for _, cells in _rows(text, start, delimiter)):
        table = ((at, cells[:-1]) for at, cells in table)  # a delimiter ends each row
    lead = list(islice(table, 2))
    if not lead:
        raise InputError("holds no matrix")
    first, width = lead[0][1], len(lead[-1][1])
    count = sum(1 for _ in _rows(text, start, delimiter))
    if header is None:
        corner = not first[0] and bool(lead[-1][1][0]) and count == width
        header = corner or len(first) < width or count == width + 1
        header = header or not all(map(_is_entry, first[1:]))
    count -= header
    labelled = width == count + 1 or not _is_entry(lead[-1][1][0]) or (header and not first[0])
    size = width - labelled
    above = first[len(first) - size :] if header and len(first) >= size else None
    beside: list[str] = []
    places, cells, lines = [], [], []
    for number, row in chain(lead[header:], table):
        if len(row) != width:
            cause = f"the row has {len(row)} cells, but the matrix has {width} columns"
            raise FileError(text.name, cause, number)
        beside += row[:labelled]
        entries = row[labelled:]
        edges = {cell for cell in set(entries) if _is_edge(text, number, cell)}
        places.append([j for j, cell in enumerate(entries) if cell in edges])
        cells += [_TRUTH.get(entries[j].lower(), entries[j]) for j in places[-1]]
        lines.append(number)
    names, column_node = _names(text, above, beside, count, size)
    u = np.arange(count).repeat([len(row) for row in places])
    v = np.array(column_node, np.int64)[np.fromiter(chain.from_iterable(places), np.int64)]
    cells = rows.with_decimal_points(cells)
    text.notices += ["the table was read as an adjacency matrix, in which zeros are not edges"]
    text.notices += ignored(weights=bool(np.any(as_floats(cells) != 1)))
    weights = None
    if options.weights:
        options.weights.own("a matrix")
        weights = options.weights.of(cells, lambda i, why: FileError(text.name, why, lines[u[i]]))
    labels = table_labels(text, names, start)
    for label, times in Counter(labels).most_common(1):
        if times > 1:
            raise InputError(f"the matrix has {times} rows or columns for the node {label!r:.40}")
    return builders.from_named_nodes(labels, u, v, text.notices, None, len(names) == count, weights)


def _is_edge(text: Text, number: int, cell: str) -> bool:
    if not _is_entry(cell):
        raise FileError(text.name, f"a matrix entry must be a number, not {cell!r:.40}", number)
    return float(cell.replace(",", ".")) != 0 if is_number(cell) else cell.lower() in _TRUTH


def _names(
    text: Text, above: list[str] | None, beside: list[str], count: int, size: int
) -> tuple[list[str], Sequence[int]]:
    """The nodes' names, those of the rows first, and each column's node."""
    if above and beside:
        for form in (str, plain_name):
            row_of = {form(name): i for i, name in enumerate(beside)}
            if sorted(map(form, above)) == sorted(row_of):
                return beside, [row_of[form(name)] for name in above]
        numbers = [list(map(str, range(first, first + count))) for first in (0, 1)]
        if count == size and (beside in numbers or headings.are_default(above)):
            return (beside if headings.are_default(above) else above), range(size)
        if set(above).isdisjoint(beside):
            text.notices.append("the rows and the columns name different nodes")
            return [*beside, *above], range(count, count + size)
        odd = min(set(above) ^ set(beside), default=None)
        cause = f"only a row or only a column is named {odd!r:.40}" if odd else "a name comes twice"
        raise InputError(
            f"the rows and columns of the matrix must name the same nodes, but {cause}"
        )
    if count != size:
        raise InputError(f"an adjacency matrix must be square, but this is {count} by {size}")
    return beside or above or list(map(str, range(size))), range(size)


def read_edge_index(text: Text, options: Options) -> Graph:
    """A row of sources, a row of targets, and perhaps a row of weights."""
    table = [cells for _, cells in islice(_rows(text, *_start(text, options)), 4)]
    if len(table) not in (2, 3) or len(set(map(len, table))) > 1 or not all(map(all, table)):
        raise InputError("expected a row of sources and a row of targets, of one length")
    names = list(dict.fromkeys(chain(table[0], table[1])))
    label = dict(zip(names, table_labels(text, names, 0), strict=True))
    u, v = ([label[name] for name in row] for row in table[:2])
    weights = None
    if options.weights and table[2:]:
        options.weights.own("an edge_index")
        weights = options.weights.of(rows.with_decimal_points(table[2]))
    notices = [*text.notices, *[WEIGHTS_IGNORED] * (len(table) > 2)]
    return builders.from_labelled_ends(u, v, notices, both_ways=True, weights=weights)
