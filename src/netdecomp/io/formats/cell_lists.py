"""Meshes that are only rows of node numbers: METIS meshes and tables of cells."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError, InputError
from ...graph import Graph, cell_tables, meshes
from ...graph.cell_types import SHAPES
from .. import scanning, weight_fields
from ..options import Options
from ..tables.rows import all_rows, is_comment, offset_after, parse
from ..text import Text
from .numbered import are_counts, miscount

_COMMENTS = b"%#"
_SEPARATORS = bytes.maketrans(b',;"', b"   ")
_TITLE_LINES = 10
_NODE = re.compile(r"[0-9]{1,18}(?:\.0*)?")
_METIS_4_TYPES = {1: "triangle", 2: "tetra", 3: "hexahedron", 4: "quad"}


class _Rows(NamedTuple):
    """The rows' numbers end to end, and how many each row has."""

    values: Array
    widths: Array
    start: int

    def error(self, text: Text, row: int, cause: str) -> FileError:
        return weight_fields.blame_line(text, (self.start, None), _COMMENTS)(int(row), cause)

    def table(self, text: Text) -> Array:
        width = int(self.widths[0]) if len(self.widths) else 0
        for row in np.flatnonzero(self.widths != width)[:1]:
            raise self.error(text, row, f"expected {width:,} numbers, as in the first row")
        return self.values.reshape(len(self.widths), width)

    def without_first(self, count: int) -> _Rows:
        """The rows without their first `count` numbers."""
        place = np.arange(len(self.values)) - (np.cumsum(self.widths) - self.widths).repeat(
            self.widths
        )
        return _Rows(self.values[place >= count], (self.widths - count).clip(0), self.start)


def _rows(text: Text, start: int, threads: int | None, whole: bool = True) -> _Rows:
    """The rows from an offset. With `whole`, all numbers are node numbers."""

    def block(begin: int, end: int) -> tuple[Array, Array]:
        lines = scanning.split(text.data, begin, end)
        used = np.flatnonzero(~lines.begin_with(_COMMENTS + b"\n"))
        values, row, place = lines.fields(used)
        if not whole or values.min(initial=0) == scanning.OTHER:  # numpy.savetxt writes 1.0e+00
            values = weight_fields.floats(text.data, end, lines, lines.first[used][row] + place)
        wrong = np.isnan(values)
        if whole:
            wrong |= (values < 0) | (values >= 2**53) | (values != np.floor(values))
        for i in np.flatnonzero(wrong)[:1]:
            cause = f"expected {'node ' * whole}numbers, not {{line}}"
            raise lines.error(text, used[row[i]], cause)
        return values.astype(np.int64 if whole else np.float64), np.diff(lines.first)[used]

    parts = list(scanning.scan(text, start, None, block, threads))
    values, widths = scanning.joined(parts, 2, np.int64)
    return _Rows(values, widths, start)


def read_cells(text: Text, options: Options) -> Graph:
    """A row for each cell, perhaps after its number; also the ``.ele`` of Triangle and TetGen."""
    mesh = _headed_cells(text, options)
    if mesh is None:
        text.data = text.data.translate(_SEPARATORS)  # which keeps every offset true
        mesh = _ele_cells(text, options) or _bare_cells(text, options)
    return meshes.mesh_graph(mesh, options.dual, options.weights, text.notices)


def _headed_cells(text: Text, options: Options) -> meshes.Mesh | None:
    """The cells under headings such as n1, n2, n3, whatever the other columns hold."""
    lead, delimiter, _ = all_rows(text, _TITLE_LINES)
    for top, names in lead:
        if chosen := cell_tables.corner_columns(names):
            start = offset_after(text, top)
            break
    else:
        return None
    flat: list[int] = []
    widths = []
    lines = (line for line in text.lines(start) if not is_comment(line[1]))
    for number, fields in parse(text.name, lines, delimiter):
        corners = [fields[i] if i < len(fields) else "" for i in chosen]
        while len(corners) > 3 and not corners[-1]:  # a triangle among quadrilaterals
            corners.pop()
        if not all(map(_NODE.fullmatch, corners)):
            shown = delimiter.join(fields)[:40]
            raise FileError(text.name, f"expected node numbers, not {shown!r}", number)
        flat += (int(corner.partition(".")[0]) for corner in corners)
        widths.append(len(corners))
    numbers = np.array(flat, np.int64)
    return cell_tables.from_numbers(
        numbers, np.array(widths, np.int64), options.cell_type, text.notices
    )


def _ele_cells(text: Text, options: Options) -> meshes.Mesh | None:
    """Under ``cells nodes attributes``, a row has the cell's number, its nodes and attributes."""
    offset, first = text.next_line(comments=_COMMENTS)
    start = text.end_of_line(offset)
    if len(first) != 3 or not are_counts(first):
        return None
    count, width, attributes = map(int, first)
    if (
        width not in (3, 4, 6, 10)
        or len(text.next_line(start, _COMMENTS)[1]) != 1 + width + attributes
    ):
        return None
    rows = _rows(text, start, options.threads, whole=False)
    if len(rows.widths) != count:
        raise miscount(text, count, len(rows.widths), "cells", offset)
    cell_type = "triangle" if width in (3, 6) else "tetra"
    if width > 4:  # these programs order the other nodes in ways of their own
        text.notices.append("only the corners of the second-order cells were read")
    corners = rows.table(text)[:, 1 : 1 + SHAPES[cell_type].corners]
    return cell_tables.from_rows(corners, options.cell_type or cell_type, text.notices)


def _bare_cells(text: Text, options: Options) -> meshes.Mesh:
    start, first = text.next_line(comments=_COMMENTS)
    headed = bool(first) and all(word[:1].isalpha() for word in first)
    rows = _rows(text, text.end_of_line(start) if headed else start, options.threads)
    numbered = headed and cell_tables.numbers_cells(first[0].decode(errors="replace"))
    if numbered or _begin_with_their_numbers(rows):
        rows = rows.without_first(1)
        text.notices.append("the first column was taken to number the cells")
    return cell_tables.from_numbers(rows.values, rows.widths, options.cell_type, text.notices)


def _begin_with_their_numbers(rows: _Rows) -> bool:
    """In a strip the first corners count up too, but each is also a corner of the cell before."""
    starts = np.cumsum(rows.widths) - rows.widths
    if len(starts) < 2 or rows.widths.min() < 4 or np.any(np.diff(rows.values[starts]) != 1):
        return False
    next_first = (rows.values[starts] + 1).repeat(rows.widths)
    return bool(np.count_nonzero(rows.values == next_first) < len(starts) - 1)


def read_metis_mesh(text: Text, options: Options) -> Graph:
    """The number of cells, then a line of nodes for each.

    A second number on the first line is the cells' type to METIS 4. To METIS 5 it is the number
    of weights that begin each line.
    """
    offset, words = text.next_line(comments=_COMMENTS)
    if len(words) not in (1, 2) or not are_counts(words):
        raise text.error(f"expected the number of cells, not {text.quote(offset)}", offset)
    rows, cell_type = _rows(text, text.end_of_line(offset), options.threads), options.cell_type
    if len(rows.widths) != int(words[0]):
        raise miscount(text, int(words[0]), len(rows.widths), "cells", offset)
    if second := int(words[1]) if words[1:] else 0:
        old_type = _METIS_4_TYPES.get(second)
        if old_type and np.all(rows.widths == SHAPES[old_type].corners):
            cell_type = cell_type or old_type
        else:
            rows = rows.without_first(min(second, len(rows.values)))
            text.notices.append("the cells' weights were ignored")
    for row in np.flatnonzero(rows.widths < 2)[:1]:
        raise rows.error(text, row, "a cell needs at least two nodes")
    if (
        text.ends_mid_line
        and len(set(rows.widths[:-1].tolist())) == 1
        and rows.widths[-1] < rows.widths[0]
    ):
        raise text.error("the last cell is cut short; the file is truncated", len(text.data))
    mesh = cell_tables.from_numbers(rows.values, rows.widths, cell_type, text.notices)
    return meshes.mesh_graph(
        mesh._replace(first_cell=1), options.dual, options.weights, text.notices
    )


def is_metis_mesh(text: Text, named: bool) -> bool:
    """Whether a count heads rows of three or more nodes, which fit together as a mesh's cells do.

    Where the file's name says that it is a mesh, the form of its first lines is enough.
    """
    offset, words = text.next_line(comments=_COMMENTS)
    start = text.end_of_line(offset)
    second = text.next_line(start, _COMMENTS)[1]
    if len(words) not in (1, 2) or len(second) < 3 or not are_counts(words + second):
        return False
    if named:
        return True
    if len(words) == 2 and not (int(words[1]) in _METIS_4_TYPES and int(words[0]) > 3):
        return False
    with suppress(InputError):
        rows = _rows(text, start, None)
        if rows.widths.min() < 3 or rows.values.min() < 1 or len(rows.widths) > int(words[0]):
            return False
        ordered = np.sort(np.arange(len(rows.widths)).repeat(rows.widths) << 32 | rows.values)
        # The same value on every line is a weight, not a corner that all cells share.
        uses = np.unique(rows.values, return_counts=True)[1]
        if np.diff(ordered).all() and not uses.max() == len(rows.widths) > 8:
            return cell_tables.fit_together(
                cell_tables.from_numbers(rows.values, rows.widths, None, [])
            )
    return False
