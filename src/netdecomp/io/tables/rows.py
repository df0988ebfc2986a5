"""The rows of a table as people save it: which delimiter it has, and each row's cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple, TypeAlias

from ...errors import FileError
from ...graph.headings import surely_name_ends
from ...graph.plausibility import SAMPLE, is_number
from ..text import Text, open_text

Line: TypeAlias = tuple[int, str]
Row: TypeAlias = tuple[int, list[str]]
"""A line number and the cells there."""

BLANKS = " "
"""The delimiter that stands for any run of spaces and tabs."""

SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!")

_SAMPLE_BYTES = 1 << 20
_DELIMITERS = "\t;|,"  # a comma is the likeliest to be part of a cell
_PLAIN_PAIR = re.compile(r"\s*(?:-?[0-9][-+.0-9eE]*(?:\s+(?![\s,;|])|\s*$)){2}")
# As NetworkX writes an edge's attributes, and a weight with a decimal comma.
_BLANK_PARTED = re.compile(r"""[^,;|\t]* \{(?:\}|['"]).*|\s*\S+ +\S+ +-?[0-9]+,[0-9]+\s*""")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\((?:[^()]|\([^()]*+\))*+\)(?!\S)|\S+)')
_SPECIAL = re.compile(r'["(#{\ufeff]')
_HINT = re.compile(rb'"?sep=([^\n"])"?[\t,; ]*\n', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,})|\d{4,},\d+)(?:[eE][-+]?\d+)?")
_PADDING = " \t\xa0\ufeff\u200b\u3000\x0c"


class Sheet(Text):
    """The text of a spreadsheet, whose cells are known to be parted by tabs."""


def is_comment(line: str) -> bool:
    start = line.lstrip(_PADDING)
    return start.startswith(("#", "%")) and not start.startswith(SPREADSHEET_ERRORS)


def table_start(text: Text) -> int:
    """The offset after Excel's ``sep=`` line, if there is one."""
    return hint.end() if (hint := _HINT.match(text.data)) else 0


def first_lines(text: Text) -> tuple[list[Line], str | None]:
    """The first lines that are not blank, and the delimiter if the file states it."""
    hint = _HINT.match(text.data)
    start = text.data.rfind(b"\n", 0, text.next_line(table_start(text))[0]) + 1
    filled = (line for line in text.lines(start) if line[1].strip())
    sample: list[Line] = []
    data = size = 0
    for line in islice(filled, 100 * SAMPLE):
        sample.append(line)
        data += not is_comment(line[1])
        size += len(line[1])
        if data == SAMPLE or (data > 2 and size > _SAMPLE_BYTES):
            break
    known = "\t" if isinstance(text, Sheet) else None
    return sample, hint[1].decode("latin-1") if hint else known


def find_delimiter(sample: Sequence[Line]) -> str:
    """The delimiter that makes a table of the lines, of which the first few may be a title."""
    lines = [line[:10_000] for _, line in sample if not is_comment(line)]
    lines = lines or [line[:10_000] for _, line in sample]
    lines = [line for line in lines if line.strip(_DELIMITERS + _PADDING)]
    best, best_score = BLANKS, (False, 0)
    for delimiter in filter("".join(lines).__contains__, _DELIMITERS):
        rows = [split_line(line, delimiter) for line in lines]
        parted = [cells for cells in rows if len(cells) > 1]
        if any(len(rows[-1]) > 1 and surely_name_ends(cells) for cells in parted[:5]):
            return delimiter
        all_after_title = len(parted) > 1 and all(len(cells) > 1 for cells in rows[-len(parted) :])
        if 2 * len(parted) <= len(rows) and not all_after_title:
            continue
        if _most(parted, lambda cells: cells[0].count("(") > cells[0].count(")")):
            continue
        numeric = _most(parted, lambda cells: is_number(cells[0]) and is_number(cells[1]))
        score = numeric, max(Counter(map(len, parted)).values())
        if score > best_score:
            best, best_score = delimiter, score
    if best == "\t" and all(len(line.split()) == 2 == len(line.split("\t")) for line in lines):
        return BLANKS  # the same rows, and later lines may have spaces
    if not best_score[0] and _is_blank_parted_header(lines, best):
        return BLANKS
    if best_score[0] or (best != BLANKS and all(_is_header_of(best, line) for line in lines[:1])):
        return best
    blank_parted = _most(
        lines, lambda line: _PLAIN_PAIR.match(line) or _BLANK_PARTED.fullmatch(line)
    )
    return BLANKS if blank_parted else best


def _is_blank_parted_header(lines: Sequence[str], rival: str) -> bool:
    """Whether the first line is such as ``source target``, so that `rival` is part of the names."""
    rows = [_words(line) for line in lines]
    named = bool(rows) and rival not in lines[0] and surely_name_ends(rows[0][:2])
    return named and all(len(cells) > 1 for cells in rows)


def _is_header_of(delimiter: str, line: str) -> bool:
    return len(split_line(line, delimiter)) > 1 and not re.search("[0-9{]", line)


def _most(items: Sequence[Any], test: Callable[[Any], object]) -> bool:
    return 2 * sum(1 for item in items if test(item)) >= len(items) > 0


def with_decimal_points(cells: list[str]) -> list[str]:
    """Commas as points, if some number shows it: 1,234 alone may have a thousands separator."""
    joined = "".join(cells)
    if "," in joined and "." not in joined and any(map(_DECIMAL_COMMA.fullmatch, cells)):
        return [cell.replace(",", ".") for cell in cells]
    return cells


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, taken by itself."""
    if delimiter == BLANKS:
        return _words(line)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip(_PADDING) for cell in cells]


def _words(line: str) -> list[str]:
    """Quotes and a tuple's brackets hold a word together. After the second word, a comment is
    dropped and NetworkX's ``{attributes}`` are one word."""
    if not _SPECIAL.search(line):
        return line.split()
    words: list[str] = []
    for match in _WORD.finditer(line := line.replace("\ufeff", "")):
        if len(words) >= 2 and match[0][0] in "#{":
            return words if match[0][0] == "#" else [*words, line[match.start() :].rstrip()]
        words.append(match[2] or match[1].replace('""', '"'))
    return words


def parse(name: str, lines: Iterable[Line], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. A quoted cell may go on over several lines."""
    source = iter(lines)
    for number, line in source:
        if delimiter == BLANKS:
            cells = _words(line)
        else:
            quoted = '"' in line
            cells = (
                _quoted(name, number, line, source, delimiter) if quoted else line.split(delimiter)
            )
            cells = [cell.strip(_PADDING) for cell in cells]
        if any(cells):
            yield number, cells


def plain_columns(
    block: str, delimiter: str, width: int, wanted: Iterable[int]
) -> list[list[str]] | None:
    """What `parse` gives in the `wanted` columns of whole lines, without a loop over them.

    None unless every line has `width` cells, and none a quote, a comment or an empty wanted cell.
    """
    if any(mark in block for mark in ('"#%({\ufeff' if delimiter == BLANKS else '"#%')):
        return None
    marked = block.replace("\n", f"{delimiter}\0{delimiter}")  # a `Text` has no NUL of its own
    cells = marked.split() if delimiter == BLANKS else marked.split(delimiter)[:-1]
    count = block.count("\n")
    if len(cells) != count * (width + 1) or cells[width :: width + 1].count("\0") != count:
        return None
    if delimiter == BLANKS:
        return [cells[i :: width + 1] for i in wanted]
    found = [list(map(str.strip, cells[i :: width + 1], repeat(_PADDING))) for i in wanted]
    return found if all(map(all, found)) else None


def _quoted(name: str, number: int, line: str, more: Iterator[Line], delimiter: str) -> list[str]:
    taken = [line.lstrip("\ufeff") + "\n"]

    def feed() -> Iterator[str]:
        yield taken[0]
        for _, later in more:
            taken.append(later + "\n")
            yield taken[-1]
        raise csv.Error("the file ends first")

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
        if len(taken) > 1:  # a stray quote must not swallow the rows up to the next one
            next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise UnclosedQuote(
            name, f"a quoted cell is not closed properly: {error}", number
        ) from None
    return cells


class UnclosedQuote(FileError):
    """A row whose end was not found."""


class AllRows(NamedTuple):
    rows: list[Row]
    delimiter: str
    comment: list[str]
    """The cells of the last comment above the rows, which may be their header."""


def all_rows(text: Text, limit: int | None = None) -> AllRows:
    """The rows, or the first `limit` of them, without comments and blank ones."""
    sample, hint = first_lines(text)
    delimiter = hint or find_delimiter(sample)
    lines = (line for line in text.lines(table_start(text)) if not is_comment(line[1]))
    rows = list(islice(parse(text.name, lines, delimiter), limit))
    if not text.data.isascii():
        text.check_names([cell for _, cells in rows for cell in cells])
    above = [line.lstrip("#% \t") for at, line in sample if rows and at < rows[0][0]]
    return AllRows(rows, delimiter, split_line(above[-1], delimiter) if above else [])


def offset_after(text: Text, lines: int) -> int:
    """Where the line after so many starts."""
    offset = 0
    for start, stop in text.blocks():
        if (count := text.data.count(b"\n", start, stop)) >= lines:
            break
        offset, lines = stop, lines - count
    for _ in range(lines):
        offset = text.end_of_line(offset)
    return offset


def read_rows(source: Any, encoding: str | None = None) -> list[Row]:
    """All rows of a table file, without comments and blank rows."""
    return all_rows(open_text(source, encoding)).rows
