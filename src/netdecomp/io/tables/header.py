"""The rows above a table's edges: a title, a line of counts, and a header."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import TYPE_CHECKING

from ...errors import InputError
from ...graph import headings
from ...graph.plausibility import is_number
from ..options import Options
from ..text import Text
from . import rows
from .rows import BLANKS, Row, is_comment

if TYPE_CHECKING:
    from .layout import Layout

_MAX_TITLE = 30
_RULE = re.compile(r":?[-=+]{2,}:?")


def title_rows(text: Text, table: Sequence[Row], options: Options, layout: Layout) -> int:
    """The number of rows on top that are neither edges nor their header. Notices name them."""
    title = _title_length(table, options, layout)
    if title:
        lines = f"lines {table[0][0]} to {table[title - 1][0]} were" if title > 1 else None
        said = lines or f"line {table[0][0]} was"
        layout.notices.append(f"{said} skipped as a title: {shown(table[0][1])}")
    if options.header is None and (counts := _count_lines(text, table[title:], layout)):
        layout.notices.append(
            f"the numbers of nodes and edges on line {table[title][0]} were skipped; only nodes"
            " with an edge are kept"
        )
        title += counts
    return title


def _title_length(table: Sequence[Row], options: Options, layout: Layout) -> int:
    """The number of rows above the header, or above the edges if there is none."""
    lead = [cells for _, cells in table[: min(_MAX_TITLE, len(table) - 1) + 1]]

    def is_numeric(cells: Sequence[str]) -> bool:
        return all(map(is_number, filled(cells)[:2]))

    for i, cells in enumerate(lead if options.header is not False else []):
        if is_numeric(cells):
            break
        like_rows = sum(len(filled(above)) == layout.width for above in lead[:i])
        # A spreadsheet may group its headings under a row that starts with empty cells.
        grouped = i and not any(lead[i - 1][:2]) and all(cells[:2]) and headings.pairs(cells[:2])
        if (grouped or says_ends(cells, options)) and len(cells) == layout.width and like_rows < 3:
            return i
    words = next((i for i, cells in enumerate(lead) if is_number(filled(cells)[0])), 0)
    if words and all(is_numeric(cells) for _, cells in table[words:]):
        above = lead[words - 1]
        fits = len(filled(above)) > 1 and layout.width - 1 <= len(above) <= layout.width
        fits = fits and not (layout.delimiter == BLANKS and len(above) < layout.width > 3)
        # Several lines of the rows' own form are edges between names, and no title.
        apart = words > 1 and table[words - 1][0] > table[words - 2][0] + 1
        known = options.header or (fits and (apart or headings.are_usual(above)))
        if known or sum(len(filled(cells)) == layout.width for cells in lead[:words]) <= 1:
            return words - fits
    title = 0
    for (number, cells), (following, _) in pairwise(table[:_MAX_TITLE]):
        lone = len(filled(cells)) == 1 and not is_number(filled(cells)[0])
        apart = following > number + 1 and len(cells) != layout.width and not is_numeric(cells)
        if not lone and not apart:
            break
        title += 1
    return title if any(len(filled(cells)) > 1 for _, cells in table[title:]) else 0


def _count_lines(text: Text, table: Sequence[Row], layout: Layout) -> int:
    """The number of rows on top that hold n and m, if they are too short to be edges."""
    lines = 1 if len(table[0][1]) > 1 else 2
    counts = [cell for _, cells in table[:lines] for cell in cells]
    if len(counts) != 2 or not all(cell.isdecimal() and len(cell) < 20 for cell in counts):
        return 0
    if not table[lines:] or any(len(cells) <= len(table[0][1]) for _, cells in table[lines:]):
        return 0
    if layout.width > 3 or int(counts[0]) == int(counts[1]):  # perhaps a line for each node
        return 0
    ends = (cell for _, cells in table[lines:] for cell in cells[:2])
    if not all(end.isdecimal() and float(end) <= int(counts[0]) for end in ends):
        return 0
    last = text.line_at(len(text.data.rstrip()))
    return lines if last - table[lines][0] + 1 == int(counts[1]) else 0


def has_second_header(table: Sequence[Row], layout: Layout) -> bool:
    """Whether a rule follows the first row, as in Markdown, or a row of units or types."""
    if len(table) < 2 or all(map(is_number, filled(table[0][1]))):
        return False
    first, second, *body = (cells for _, cells in table)
    if all(map(_RULE.fullmatch, filled(second))):
        return True
    found = headings.pairs(first)[:1] if body[2:] and not re.search(r"\d", "".join(second)) else []
    ends = [cells[i] for cells in body for pair in found for i in pair[:2] if i < len(cells)]
    if units := bool(ends) and all(map(is_number, ends)) and second != first:
        layout.notices.append(f"line {table[1][0]} was skipped as a header: {shown(second)}")
    return units


def is_header(text: Text, table: Sequence[Row], options: Options, layout: Layout) -> bool:
    """Whether the first row names the columns. The evidence is tried from the strongest down."""
    (number, first), body = table[0], [cells for _, cells in table[1:]]
    if options.header is not None:
        return options.header
    names = filled(first)
    below = [filled([cells[i] for cells in body if cells[i:]]) for i in range(len(first))]
    numeric = [
        bool(cells) and all(map(is_number, cells))
        for name, cells in zip(first, below, strict=True)
        if name
    ]
    index = not first[0] and bool(below[0])  # pandas leaves its row numbers without a heading
    if says_ends(first, options):
        return True
    if len(names) > 1 and names == [str(i) for i in range(len(names))]:  # pandas' default names
        return index or (bool(body) and not any(numeric[:2]) and not _recurs(text, table, layout))
    if len(names) < 2 or any(map(is_number, names)) or has_attributes(first):
        return False
    if index or any(numeric[2:]):  # a word above weights
        return True
    usual, alike = headings.are_usual(first), _alike(names, body)
    if not all(numeric) and _recurs(text, table, layout):
        layout.notices += [_as_edge(number, first)] * (usual and len(names[0]) > 1 and not alike)
        return False
    if (usual and any(numeric)) or alike:
        return usual and any(numeric)
    if any(numeric) or (usual and (body or len(names[0]) > 1)):
        layout.notices.append(
            f"line {number} was read as a header: {shown(first)}; --no-header reads it as an edge"
        )
        return True
    if body and layout.delimiter != BLANKS:
        raise InputError(
            f"cannot tell whether {shown(first)} is a header or an edge; give --header or"
            " --no-header"
        )
    layout.notices += [_as_edge(number, first)] * bool(body)
    return False


def says_ends(cells: Sequence[str], options: Options) -> bool:
    """Whether the row has the names that the user gave, or names such as source and target."""
    given = [c for c in options.columns or () if isinstance(c, str) and not c.isdecimal()]
    if given:
        return {name.casefold() for name in given} <= {cell.casefold() for cell in cells}
    return headings.surely_name_ends(cells)


def has_attributes(cells: Sequence[str]) -> bool:
    """Whether the ends are followed by NetworkX's ``{attributes}``."""
    return len(cells) > 2 and cells[2].startswith("{") and cells[-1].endswith("}")


def _as_edge(number: int, cells: Sequence[str]) -> str:
    return f"line {number} was read as an edge: {shown(cells)}; --header skips it"


def _recurs(text: Text, table: Sequence[Row], layout: Layout) -> bool:
    """Whether a later row has one of the first row's first two names, which then is a node."""
    number, first = table[0]
    names = set(filled(first)[:2])

    def later() -> Iterator[Row]:
        yield from table[1:]
        lines = islice(text.lines(), number, None)
        yield from rows.parse(
            text.name, (x for x in lines if not is_comment(x[1])), layout.delimiter
        )

    return any(not names.isdisjoint(cells) and cells != first for _, cells in later())


def _alike(names: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether the names are made like those below them, as n1 is like n27, and a like b."""

    def pattern(name: str) -> str:
        return "a" if len(name) == 1 and name.isalpha() else re.sub("[0-9]+", "0", name)

    below = {pattern(cell) for cells in body for cell in filled(cells)[:2]}
    return all(pattern(name) in below for name in names[:2])


def filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell]


def shown(cells: Sequence[str]) -> str:
    return ", ".join(repr(cell[:40]) for cell in filled(cells)[:3])
