"""The rows of an edge table that the compiled scanner leaves: names, quotes and odd rows."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, count, islice, product
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError, InputError
from ...graph import adjacency, headings, plausibility
from ...graph.core import WEIGHTS_IGNORED, counted
from ...graph.labels import number_integers
from ...graph.plausibility import is_number
from ...graph.weights import EdgeWeights, Weighting
from ..names import table_labels
from ..tables import rows
from ..tables.layout import Layout
from ..tables.rows import BLANKS
from ..text import MAX_SPLIT_LINE, Text

_BYTES_PER_EDGE = 64
_ENTRY = re.compile(r"""(['"])([^'"]*+)\1: ?(?:np\.\w+\()?('[^']*+'|"[^"]*+"|[^,{})]*+)""")
_GAP = re.compile(rb"\n(?:[,;| \t]*+\n)++(?!\Z)")
_TOTAL = re.compile(rb'(?i)\n(?="?(?:grand )?(?:total|sum)\b[^\n]*+[\s,;|]*+\Z)')


class NamedRows(NamedTuple):
    """Distinct labels, and each edge's ends as positions among them."""

    labels: list[int | str]
    u: Array
    v: Array
    row: Array | None = None
    """The row of each edge, where cells list several nodes."""


def with_named_rows(
    text: Text, start: int, layout: Layout, u: Array, v: Array, split: str | None
) -> NamedRows:
    """The pairs so far and the rows from `start`. `split` parts the nodes within a cell."""
    numbers, (u, v) = number_integers(u, v)
    known = {str(number): i for i, number in enumerate(numbers.tolist())}
    position = defaultdict(count(len(known)).__next__, known)  # a new name gets the next number
    comments: list[int] = []
    lone: list[str] = []
    blocks = _columns(text, start, layout, layout.ends, comments, lone)
    names: Iterator[str] = chain.from_iterable(
        chain.from_iterable(zip(*ends, strict=True) for ends in blocks)
    )
    row = None
    if split not in (None, "none"):
        names, row = _split_cells(list(names), str(split), len(u), lone)
    ends = np.fromiter(map(position.__getitem__, names), np.int32)
    for name in lone:
        position.setdefault(name, len(position))
    named = table_labels(text, list(position), layout.start)
    if named and isinstance(named[0], str):
        if split is None:
            _refuse_lists(text, position, layout)
        above = (
            number for number, line in text.lines(0, layout.start) if layout.looks_like_a_row(line)
        )
        if comments := comments if layout.header else [*above, *comments]:
            text.notices.append(
                f"{counted(len(comments), 'line')} starting with # or % skipped as comments, from"
                f" line {comments[0]} on; put such names in quotes if they are nodes"
            )
        if (footer := _footer(text, layout)) and all(
            np.count_nonzero(ends == position.get(name, -1)) == 1 for name in footer[1]
        ):
            text.notices.append(
                f"line {footer[0]} was read as an edge, but may be a footer or begin another"
                f" table: {footer[1][0]!r:.40}; delete it if so"
            )
    distinct: dict[int | str, int] = {}
    place = np.array([distinct.setdefault(label, len(distinct)) for label in named], np.int32)
    u, v = place[np.append(u, ends[::2])], place[np.append(v, ends[1::2])]
    return NamedRows(list(distinct), u, v, row)


def _split_cells(
    cells: list[str], mark: str, done: int, lone: list[str]
) -> tuple[Iterator[str], Array]:
    """The ends of an edge from each node in a row's one cell to each in its other; and its row."""
    pairs = [
        (plausibility.listed(u, mark), plausibility.listed(v, mark))
        for u, v in zip(cells[::2], cells[1::2], strict=True)
    ]
    lone += [name for us, vs in pairs if not (us and vs) for name in (*us, *vs)]
    counts = [len(us) * len(vs) for us, vs in pairs]
    if sum(counts) > adjacency.memory_bytes() // _BYTES_PER_EDGE:
        raise InputError(
            f"the lists give {sum(counts):,} edges, too many for this machine's memory"
        )
    ends = chain.from_iterable(chain.from_iterable(product(us, vs) for us, vs in pairs))
    return ends, np.arange(done + len(pairs)).repeat([1] * done + counts)


def _refuse_lists(text: Text, names: Collection[str], layout: Layout) -> None:
    if found := plausibility.list_in_a_cell(names):
        cell, mark = found
        cause = (
            f"the cell {cell!r:.60} seems to list several nodes; give --split"
            f" {'space' if mark == ' ' else repr(mark)} if it does, or --split none"
        )
        raise FileError(text.name, cause, text.line_of(cell, layout.start))


def row_weights(
    text: Text, layout: Layout, asked: Weighting, row: Array | None = None
) -> EdgeWeights:
    """The weight on each row, or on the `row` of each edge."""
    wanted = (layout.weight or 0,)

    def blocks() -> Iterator[Sequence[str]]:
        return (cells for (cells,) in _columns(text, layout.start, layout, wanted, [], []))

    def error(i: int, cause: str) -> FileError:
        later = islice(
            _edge_rows(text, layout.start, layout, [], []), i if row is None else row[i], None
        )
        return FileError(text.name, cause, next(later, (None,))[0])

    values: Any
    if layout.attributes:
        values = _attribute(text, layout, asked)
    else:
        try:
            values = np.concatenate([[], *(np.array(cells, np.float64) for cells in blocks())])
        except ValueError:  # the text is kept for decimal commas, and for the error
            values = rows.with_decimal_points(list(chain.from_iterable(blocks())))
    return asked.of(values if row is None else [values[i] for i in row.tolist()], error)


def _attribute(text: Text, layout: Layout, asked: Weighting) -> list[Any]:
    """One entry of the ``{attributes}`` with which NetworkX ends each row."""
    found = [
        attributes(layout.delimiter.join(cells[2:]))
        for _, cells in _edge_rows(text, layout.start, layout, [], [])
    ]
    key = asked.attribute(chain.from_iterable(found))
    return [entries.get(key) for entries in found]


def attributes(text: str) -> dict[str, str]:
    """The entries of a dictionary as Python prints it, with each value as text."""
    return {entry[2]: entry[3].strip(" '\"") for entry in _ENTRY.finditer(text)}


def _footer(text: Text, layout: Layout) -> rows.Row | None:
    """The names on a last row of totals, or on the row after the table's only blank one."""
    if not layout.header:
        return None
    gaps = list(islice(_GAP.finditer(text.data, layout.start), 2))
    total = _TOTAL.search(text.data, max(layout.start, len(text.data) - 4096))
    found = total or (gaps[0] if len(gaps) == 1 else None)
    if found is None:
        return None
    line = text.data[found.end() : text.end_of_line(found.end())]
    cells = rows.split_line(line.decode(errors="surrogateescape").rstrip(), layout.delimiter)
    names = cells[:1] if total else [cells[i] for i in layout.ends if i < len(cells)]
    return (text.line_at(found.end()), names) if names else None


def _columns(
    text: Text,
    start: int,
    layout: Layout,
    wanted: Sequence[int],
    comments: list[int],
    lone: list[str],
) -> Iterator[Sequence[Sequence[str]]]:
    """The `wanted` columns a block at a time, row by row once a row needs a closer look."""
    cases = str, str.lower, str.upper, str.title
    names = {case(name) for name in layout.header or () for case in cases}
    for begin, end in text.blocks(start):
        found = None
        if max(*wanted, *layout.ends) < layout.width and end - begin < MAX_SPLIT_LINE:
            block = text.data[begin:end].decode(errors="surrogateescape")
            found = rows.plain_columns(block, layout.delimiter, layout.width, wanted)
        if found is None or not names.isdisjoint(found[0]) or layout.node is not None:
            rest = (cells for _, cells in _edge_rows(text, begin, layout, comments, lone))
            while batch := list(islice(rest, 256)):
                yield [[cells[i] if i < len(cells) else "" for cells in batch] for i in wanted]
            return
        yield found


def _edge_rows(
    text: Text, start: int, layout: Layout, comments: list[int], lone: list[str]
) -> Iterator[rows.Row]:
    """The rows that are edges.

    The numbers of the comments that could be rows go to `comments`, and the nodes that have a row
    of their own to `lone`.
    """

    def lines() -> Iterator[rows.Line]:
        for line in text.lines(start):
            if ("#" in line[1] or "%" in line[1]) and rows.is_comment(line[1]):
                if not layout.looks_like_a_row(line[1]):
                    continue
                if not layout.hashtags:
                    comments.append(line[0])
                    continue
            yield line

    (i, j), last, repeats = layout.ends, max(layout.ends), 0
    sure = headings.surely_name_ends(layout.header or ())
    names = {name.casefold() for name in layout.header or () if sure}
    for number, cells in rows.parse(text.name, lines(), layout.delimiter):
        if len(cells) <= last or not (cells[i] and cells[j]):
            node = cells[layout.node] if layout.node is not None and cells[last:] else ""
            if node and not (cells[i] or cells[j]):
                lone.append(node)
                continue
            raise FileError(text.name, _lacks_an_end(cells, layout), number)
        if cells == layout.header or (
            cells[i].casefold() in names and {cell.casefold() for cell in cells} == names
        ):  # files that were joined
            _check_same_ends(text, number, cells, layout)
            repeats += 1
            continue
        if layout.attributes and cells[2:] and not cells[2].startswith("{"):
            cause = "the row has more than two names; names that hold the delimiter need quotes"
            raise FileError(text.name, cause, number)
        if len(cells) != layout.width:
            _check_width(text, number, cells, layout)
        yield number, cells
    if repeats:
        text.notices.append(f"the header was skipped again on {counted(repeats, 'later line')}")


def _check_same_ends(text: Text, number: int, again: list[str], layout: Layout) -> None:
    def ends(header: list[str]) -> set[str]:
        return {header[i].casefold() for i in layout.ends}

    if layout.header and ends(again) != ends(layout.header):
        cause = "the header comes again with its columns in another order"
        raise FileError(text.name, cause, number)


def _lacks_an_end(cells: list[str], layout: Layout) -> str:
    shown = repr(layout.delimiter.join(cells)[:60])
    if len(cells) > 1:
        empty = next(i for i in layout.ends if i >= len(cells) or not cells[i])
        return f"column {empty + 1} has no node in {shown}"
    hint = ""
    if layout.first_rows and cells == layout.first_rows[0][1]:
        hint = "; --header skips the first line, and --delimiter or --format may help"
    return f"expected two nodes, not {shown}{hint}"


def _check_width(text: Text, number: int, cells: list[str], layout: Layout) -> None:
    """Refuse a row of another length, unless it only adds or lacks something like a weight."""
    if len(cells) < layout.width and text.ends_mid_line and number == text.last_line:
        above = [row for at, row in layout.first_rows if at < number]
        if above[1:] and all(len(row) == layout.width for row in above):
            raise FileError(text.name, "the last row is cut short; the file is truncated", number)
    blanks = layout.delimiter == BLANKS
    if layout.any_width or (layout.header and not blanks and not any(cells[layout.width :])):
        return
    if layout.ends == (0, 1) and not (layout.header and len(cells) > layout.width):
        longer = cells if len(cells) > layout.width else layout.first_rows[0][1]
        numbered = all(map(is_number, longer[:2]))
        if layout.header and numbered:
            return
        extras = [cell for cell in longer[2:] if cell]
        if not any(map(str.isdigit, extras)) if numbered else _are_weights(extras, blanks):
            if extras and WEIGHTS_IGNORED not in text.notices:
                text.notices.append(WEIGHTS_IGNORED)
            return
    remedy = "quote names that hold the delimiter, or give --columns"
    if not layout.header:
        remedy += "; for lists of neighbours give --format metis or --format adjlist"
    cause = f"the row has {len(cells)} fields, but the first has {layout.width}; {remedy}"
    raise FileError(text.name, cause, number)


def _are_weights(extras: Iterable[str], blanks: bool) -> bool:
    # "Room 1 Room 2" must not pass, nor "Bob Room 2": between blanks, an integer may end a name.
    return all(is_number(cell) and not (blanks and cell.isdigit()) for cell in extras)
