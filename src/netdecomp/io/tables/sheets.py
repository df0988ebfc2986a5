"""A sheet of an Excel workbook as the text of a table, so that it is read as any other is."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..._runtime.progress import silent
from ...errors import InputError, MissingExtraError
from ...graph import adjacency
from ..archives import DAMAGE, read_bytes, read_member, unpack
from ..text import Text, blaming, source_name
from .rows import Sheet

_BYTES_PER_CELL = 64
_DECLARATION = re.compile(rb"<\0{0,3}!\0{0,3}D\0{0,3}O\0{0,3}C")  # also in UTF-16 and UTF-32
_BREAKS = re.compile(r"[\0-\x1f\x7f]")


class SheetSummary(NamedTuple):
    title: str
    has_columns: bool
    """Whether its first rows hold a table, and not only lines of text."""


def open_table(source: Any, encoding: str | None) -> Text:
    """The text of a table of nodes, which may be compressed or a workbook."""
    name = source_name(source)
    with blaming(name):
        data = unpack(read_bytes(source), name, silent)[0]
        if not data.startswith(b"PK\3\4"):
            return Text(name, data, encoding)
        return sheet_text(name, data, _node_sheet)


def likely_sheets(sheets: list[SheetSummary], titles: str) -> list[int]:
    """The sheets whose titles match the pattern `titles`, or else those that hold a table."""
    titled = [i for i, sheet in enumerate(sheets) if re.search(titles, sheet.title, re.IGNORECASE)]
    return titled or [i for i, sheet in enumerate(sheets) if sheet.has_columns or not sheets[1:]]


def _node_sheet(sheets: list[SheetSummary], notices: list[str]) -> int:
    if len(found := likely_sheets(sheets, "node|vert")) != 1:
        raise InputError("has several sheets; name that of the nodes 'nodes', or save it as CSV")
    return found[0]


def sheet_text(
    name: str, data: bytes, pick: Callable[[list[SheetSummary], list[str]], int]
) -> Text:
    """One sheet with tabs between its cells, and with its rows' numbers as line numbers.

    `pick` chooses among the sheets that are not empty, and may add notices.
    """
    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError.for_feature("reading .xlsx", "openpyxl", "formats") from None
    notices: list[str] = []
    try:
        _check_parts(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # programs state them wrongly
            sheets = [sheet for sheet in book.worksheets if any(map(any, _rows(sheet)))]
            if not sheets:
                raise InputError("is an empty workbook")
            found = [SheetSummary(sheet.title, _has_columns(sheet)) for sheet in sheets]
            table = list(_rows(sheets[pick(found, notices)]))
    except InputError:
        raise
    except (*DAMAGE, SyntaxError, LookupError, TypeError, AttributeError) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"the workbook is damaged ({reason})") from None
    width = max(map(len, table))
    _check_cells(width * len(table))
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    writer.writerows([*row, *[""] * (width - len(row))] if row else [] for row in table)
    text = Sheet(name, out.getvalue().encode(errors="replace"), "utf-8")
    text.notices += notices
    return text


def _check_parts(data: bytes) -> None:
    """Apply the limits on unpacking and on XML, which openpyxl does not know."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_cells(sum(member.file_size for member in archive.infolist()) // 16)
        for member in archive.infolist():
            content = read_member(archive, member)
            if member.filename.endswith((".xml", ".rels")) and _DECLARATION.search(content):
                raise InputError("the workbook declares XML entities, which are refused")


def _check_cells(count: int) -> None:
    if count > adjacency.memory_bytes() // _BYTES_PER_CELL:
        raise InputError("the workbook is too large for this machine's memory")


def _has_columns(sheet: Any) -> bool:
    return any(sum(map(bool, row)) > 1 for row in islice(_rows(sheet), 100))


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Each row's cells as text, up to the last that holds something."""
    count = 0
    for values in sheet.iter_rows(values_only=True):
        _check_cells(count := count + len(values) + 1)
        row = ["" if value is None else _BREAKS.sub(" ", str(value)) for value in values]
        while row and not row[-1]:
            row.pop()
        yield row
