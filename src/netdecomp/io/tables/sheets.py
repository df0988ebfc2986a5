"""A sheet of an Excel workbook as the text of a table, so that it is read as any other is."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from ..._runtime.progress import silent
from ...errors import InputError, MissingExtraError
from ...graph import adjacency
from ..archives import DAMAGE, read_bytes, read_member, unpack
from ..text import Text, blaming, source_name
from .rows import Sheet

_BYTES_PER_CELL = 64
_DECLARATION = re.compile(rb"<\0{0,3}!\0{0,3}D\0{0,3}O\0{0,3}C")  # also in UTF-16 and UTF-32
_BREAKS = re.compile(r"[\0-\x1f\x7f]")


def open_table(source: Any, encoding: str | None) -> Text:
    """The text of a table of nodes, which may be compressed or a workbook."""
    name = source_name(source)
    with blaming(name):
        data = unpack(read_bytes(source), name, silent)[0]
        if not data.startswith(b"PK\3\4"):
            return Text(name, data, encoding)
        return sheet_text(name, data, _node_sheet)


def _node_sheet(titles: list[str], notices: list[str]) -> int:
    found = [i for i, title in enumerate(titles) if re.search("(?i)node|vert", title)]
    if len(titles) > 1 and len(found) != 1:
        raise InputError("has several sheets; name that of the nodes 'nodes', or save it as CSV")
    return found[0] if found else 0


def sheet_text(name: str, data: bytes, pick: Callable[[list[str], list[str]], int]) -> Text:
    """One sheet with tabs between its cells, and with its rows' numbers as line numbers.

    `pick` chooses from the titles of the sheets that are not empty, and may add notices.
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
            table = list(_rows(sheets[pick([sheet.title for sheet in sheets], notices)]))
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


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Each row's cells as text, up to the last that holds something."""
    count = 0
    for values in sheet.iter_rows(values_only=True):
        _check_cells(count := count + len(values) + 1)
        row = ["" if value is None else _BREAKS.sub(" ", str(value)) for value in values]
        while row and not row[-1]:
            row.pop()
        yield row
