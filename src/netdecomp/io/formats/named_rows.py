"""The rows of an edge table that the compiled scanner leaves: names, quotes and odd rows."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError
from ...graph import columns
from ...graph.core import WEIGHTS_IGNORED, counted
from ...graph.labels import number_integers
from ...graph.plausibility import is_number
from ..names import table_labels
from ..tables import rows
from ..tables.layout import Layout
from ..tables.rows import BLANKS
from ..text import MAX_SPLIT_LINE, Text

_GAP = re.compile(rb"\n(?:[,;| \t]*+\n)++(?!\Z)")
_TOTAL = re.compile(rb'(?i)\n(?="?(?:grand )?(?:total|sum)\b[^\n]*+[\s,;|]*+\Z)')


def with_named_rows(
    text: Text, start: int, layout: Layout, u: Array, v: Array
) -> tuple[list[int | str], Array, Array]:
    """Distinct labels, and positions among them, for the pairs so far and the rows from `start`."""
    numbers, (u, v) = number_integers(u, v)
    known = {str(number): i for i, number in enumerate(numbers.tolist())}
    position = defaultdict(count(len(known)).__next__, known)  # a new name gets the next number
    comments: list[int] = []
    ends = np.fromiter(map(position.__getitem__, _names(text, start, layout, comments)), np.int32)
    named = table_labels(text, list(position), layout.start)
    if named and isinstance(named[0], str):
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
    return list(distinct), place[np.append(u, ends[::2])], place[np.append(v, ends[1::2])]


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


def _names(text: Text, start: int, layout: Layout, comments: list[int]) -> Iterator[str]:
    """The ends of each row in turn: a block at a time, until a row needs a closer look."""

    cases = str, str.lower, str.upper, str.title
    headings = {case(name) for name in layout.header or () for case in cases}

    def pairs() -> Iterator[Iterable[tuple[str, ...]]]:
        for begin, end in text.blocks(start):
            ends = None
            if max(layout.ends) < layout.width and end - begin < MAX_SPLIT_LINE:
                block = text.data[begin:end].decode(errors="surrogateescape")
                ends = rows.plain_columns(block, layout.delimiter, layout.width, layout.ends)
            if ends is None or not headings.isdisjoint(ends[0]):
                yield _named_pairs(text, begin, layout, comments)
                return
            yield zip(*ends, strict=True)

    return chain.from_iterable(chain.from_iterable(pairs()))


def _named_pairs(
    text: Text, start: int, layout: Layout, comments: list[int]
) -> Iterator[tuple[str, str]]:
    """Each row's ends. The numbers of the comments that could be rows go to `comments`."""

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
    sure = columns.surely_names_ends(layout.header or ())
    headings = {name.casefold() for name in layout.header or () if sure}
    for number, cells in rows.parse(text.name, lines(), layout.delimiter):
        if len(cells) <= last or not (cells[i] and cells[j]):
            raise FileError(text.name, _lacks_an_end(cells, layout), number)
        if cells == layout.header or (
            cells[i].casefold() in headings and {cell.casefold() for cell in cells} == headings
        ):  # files that were joined
            _check_same_ends(text, number, cells, layout)
            repeats += 1
            continue
        if layout.attributes and cells[2:] and not cells[2].startswith("{"):
            cause = "the row has more than two names; names that hold the delimiter need quotes"
            raise FileError(text.name, cause, number)
        if len(cells) != layout.width:
            _check_width(text, number, cells, layout)
        yield cells[i], cells[j]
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
