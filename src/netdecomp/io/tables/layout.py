"""Where an edge table's rows start, below its title and header, and what its columns hold.

Where the first lines allow two readings, the choice is stated in a notice or left to the user.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...errors import InputError
from ...graph import columns, headings, plausibility
from ...graph.core import WEIGHTS_IGNORED
from ...graph.plausibility import is_number
from ..options import Options
from ..text import Text, blaming
from . import header, rows
from .rows import BLANKS, Line, Row, is_comment

_QUOTE_NAMES = "; names with spaces need quotes"
_HASHTAG = re.compile(r"\s*[#%][^\s#%]")


@dataclass
class Layout:
    """How to read an edge table's rows."""

    delimiter: str
    start: int = 0
    """The offset of the first line after the title and the header."""
    ends: tuple[int, int] = (0, 1)
    width: int = 2
    weight: int | None = None
    """The column of the weights, if they were asked for."""
    node: int | None = None
    """The column that names a node on a row with no ends, as in Neo4j's exports."""
    matrix: bool = False
    """Whether the header names the rows too, so that the table is an adjacency matrix."""
    any_width: bool = False
    """Whether the ends' places are so certain that rows may differ in length."""
    attributes: bool = False
    """Whether nothing but NetworkX's ``{attributes}`` may follow the ends."""
    header: list[str] | None = None
    hashtags: bool = False
    """Whether a line such as ``#a #b`` is a row and no comment."""
    first_rows: list[Row] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def looks_like_a_row(self, comment: str) -> bool:
        if not _HASHTAG.match(comment):
            return False
        return len(rows.split_line(comment, self.delimiter)) == self.width


def find_layout(text: Text, options: Options, any_width: bool = False) -> Layout:
    """The layout of `text`, as far as `options` leave it open."""
    sample, hint = rows.first_lines(text)
    layout = Layout(options.delimiter or hint or rows.find_delimiter(sample))
    layout.any_width = any_width or options.columns is not None
    table = _sample_rows(text, sample, layout)
    if not table:
        layout.start = rows.table_start(text)
        return layout
    layout.width = _usual_width(table)
    if _has_hashtags(sample, table, layout):
        layout.hashtags = True
        table = _sample_rows(text, sample, layout)
    table = table[header.title_rows(text, table, options, layout) :]
    (number, first), *body = table
    with blaming(text.name, number):
        if options.header is not False and options.columns is None and not any_width:
            layout.matrix = plausibility.heads_rows_too(first, [cells for _, cells in body])
        second = options.header is not False and header.has_second_header(table, layout)
        if second or layout.matrix or header.is_header(text, table, options, layout):
            last = body.pop(0)[0] if second else number + sum(cell.count("\n") for cell in first)
            layout.header, layout.first_rows = first, body
            layout.start = rows.offset_after(text, last)
        else:
            layout.first_rows, layout.start = table, rows.offset_after(text, number - 1)
        if not layout.matrix:
            comments = [line for at, line in sample if at < number and is_comment(line)]
            _choose_columns(text, _headings(text, comments, options, layout), options, layout)
    if not layout.hashtags:  # CSV has no comments, so below its header ``#a,b`` is a row of names
        ends = [cells[i] for _, cells in layout.first_rows for i in layout.ends if i < len(cells)]
        named = not ends or not all(map(is_number, ends))
        layout.hashtags = layout.header is not None and layout.delimiter != BLANKS and named
    return layout


def _sample_rows(text: Text, sample: Sequence[Line], layout: Layout) -> list[Row]:
    def is_row(line: str) -> bool:
        return not is_comment(line) or (layout.hashtags and layout.looks_like_a_row(line))

    table: list[Row] = []
    try:
        table.extend(rows.parse(text.name, (x for x in sample if is_row(x[1])), layout.delimiter))
    except rows.UnclosedQuote:
        if not table:  # otherwise the sample may just end inside the cell
            raise
    if not table and not layout.hashtags:
        tagged = [(at, rows.split_line(line, layout.delimiter)) for at, line in sample]
        return [row for row in tagged if all(map(_HASHTAG.match, row[1][:2])) and row[1][1:]]
    return table


def _usual_width(table: Sequence[Row]) -> int:
    """The commonest number of cells; of two as common, that which comes last."""
    return Counter(len(cells) for _, cells in reversed(table)).most_common(1)[0][0]


def _has_hashtags(sample: Sequence[Line], table: Sequence[Row], layout: Layout) -> bool:
    """Whether names begin with # or %, as the second column shows."""
    if all(is_number(cells[0]) for _, cells in table) and not any(
        _HASHTAG.match(cell) for _, cells in table for cell in cells[1:2]
    ):
        return False
    tagged = [line for _, line in sample if layout.looks_like_a_row(line)]
    both = [cells for _, cells in table] + [rows.split_line(x, layout.delimiter) for x in tagged]
    return any(_HASHTAG.match(cell) for cells in both for cell in cells[1:2])


def _headings(text: Text, comments: Sequence[str], options: Options, layout: Layout) -> list[str]:
    """A name for each column, from the header or a comment above the rows; or empty names."""
    body, names = [cells for _, cells in layout.first_rows], layout.header
    if names is None:
        width = len(body[0])
        for line in reversed(comments[-3:]):
            line = re.sub(r"^[#%\s]+(?:[\w ]{1,20}: )?", "", line)
            for delimiter in (layout.delimiter, "\t", ",", BLANKS):
                names = rows.split_line(line, delimiter)
                if len(names) == width and _are_headings(names, options, delimiter):
                    return names
        return [""] * width
    if body and _usual_width(layout.first_rows) == len(names) + 1 and _has_row_names(text, layout):
        return ["", *names]
    if names[0] and (not header.filled(names)[1:] or all(map(is_number, names[:2]))):
        return [""] * len(body[0] if body else "uv")  # counts, which only had to be skipped
    return names


def _are_headings(names: Sequence[str], options: Options, delimiter: str) -> bool:
    """Whether the words of a comment name the columns, and are no sentence."""
    asked = options.weights.name if options.weights else None
    if header.says_ends(names, options) or (asked in names and not str(asked).isdecimal()):
        return True
    if any(pair.evidence for pair in headings.pairs(names)):
        return True
    return delimiter == "\t" and len(names) > 2 and headings.is_attribute(names[0])


def _choose_columns(text: Text, names: list[str], options: Options, layout: Layout) -> None:
    body, konect = [cells for _, cells in layout.first_rows], options.columns is None
    konect = konect and layout.any_width
    layout.width = len(names)
    if not any(names) and options.columns is None:
        _allow_attributes(layout)
    if options.columns is not None or not any(names):
        names = [*names, *[""] * (max(map(len, body), default=2) - len(names))]
    settled = len(names) < 3 or (layout.any_width and not any(names))
    sample = columns.Sample(names, body, () if settled else _further_rows(text, layout))
    reading = columns.Reading((0, 1))
    if options.columns is not None or any(names) or not layout.any_width:
        advice = _QUOTE_NAMES * (layout.delimiter == BLANKS and sample[0].kind == "text")
        reading = columns.choose(sample, options.columns, advice)
    layout.ends = reading.ends
    if options.weights and (layout.attributes or (konect and options.weights.name is None)):
        layout.weight = 2
    elif options.weights:
        layout.weight = columns.weight_column(sample, layout.ends, options.weights)
    if reading.assumed and (layout.width > 2 or layout.weight):
        layout.notices.append(columns.assumption(sample, layout.ends, layout.weight))
    layout.notices += [WEIGHTS_IGNORED] * columns.has_weights(names, layout.ends)
    if "_id" in names and {names[i] for i in layout.ends} == {"_start", "_end"}:
        layout.node = names.index("_id")
    quoted = text.data.find(b'"', layout.start, text.end_of_line(layout.start)) >= 0
    for end in layout.ends if options.delimiter is None and not quoted else ():
        cells = [row[end] for row in body if end < len(row)]
        if len(cells) > 1 and plausibility.has_stray_marks(cells):
            raise InputError(
                f"names such as {cells[0]!r:.40} hold punctuation from between the cells; remove"
                " it, quote the names, or give --delimiter or --format adjlist"
            )


def _further_rows(text: Text, layout: Layout) -> list[list[str]]:
    """Rows spread over the file: the first ones of a sorted list show few of its nodes."""
    if len(layout.first_rows) < plausibility.SAMPLE // 2:
        return []
    step = (len(text.data) - layout.start) // plausibility.SAMPLE + 1
    starts = dict.fromkeys(map(text.end_of_line, range(layout.start, len(text.data), step)))
    lines = (
        text.data[at : at + 4096].partition(b"\n")[0].decode(errors="replace") for at in starts
    )
    found = (rows.split_line(line, layout.delimiter) for line in lines if not is_comment(line))
    return [cells for cells in found if cells != layout.header]


def _allow_attributes(layout: Layout) -> None:
    """NetworkX ends each row with ``{attributes}``, and quotes no name."""
    marked = [cells for _, cells in layout.first_rows if header.has_attributes(cells)]
    if marked:
        layout.any_width = layout.attributes = True
        layout.notices += [WEIGHTS_IGNORED] * any("weight" in "".join(row[2:]) for row in marked)
    elif layout.delimiter == BLANKS:
        for _, cells in layout.first_rows:
            if cells[3:] and cells[-1].startswith("{") and not all(map(is_number, cells[:2])):
                raise InputError(
                    f"there are more than two names in {header.shown(cells)}{_QUOTE_NAMES}"
                )


def _has_row_names(text: Text, layout: Layout) -> bool:
    """R numbers the rows from "1", in quotes, and pandas from 0, in a column with no heading."""
    quoted = text.data.startswith(b'"1"', layout.start)
    above = text.data.rfind(b"\n", 0, layout.start - 1) + 1
    counted = all(cells[0] == str(i) for i, (_, cells) in enumerate(layout.first_rows, quoted))
    return counted and (quoted or text.data.startswith((b" ", b"\t"), above))
