"""An Excel workbook with a sheet of edges, or of an adjacency matrix."""

from __future__ import annotations

from functools import partial

from ...errors import FileError, InputError
from ...graph import Graph
from ..options import Options
from ..tables.sheets import SheetSummary, likely_sheets, sheet_text
from . import edge_list

_EDGES = r"edge|link|connection|relation|\bties\b|\barcs\b|branch|matrix"


def read(data: bytes, options: Options) -> Graph:
    text = sheet_text("the workbook", data, partial(_edge_sheet, options))
    try:
        return edge_list.read(text, options)
    except FileError as error:  # the caller knows the file's name
        raise InputError(f"row {error.line}: " * bool(error.line) + error.cause) from None


def _edge_sheet(options: Options, sheets: list[SheetSummary], notices: list[str]) -> int:
    """The caller's sheet, or the only one that is likely to hold the edges."""
    titles = [sheet.title for sheet in sheets]
    if options.index is not None or len(titles) == 1:
        return options.pick(len(titles), notices)
    found = likely_sheets(sheets, _EDGES)
    if len(found) != 1:
        shown = ", ".join(f"--index {i} for {t!r:.40}" for i, t in enumerate(titles[:6], 1))
        raise InputError(f"cannot tell which sheet holds the edges; give {shown}")
    notices.append(f"the sheet {titles[found[0]]!r:.40} was read; --index picks another")
    return found[0]
