"""Meshes that are only rows of node numbers: METIS meshes and tables of cells."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError, InputError
from ...graph import Graph, cell_tables, meshes
from ...graph.cell_types import SHAPES
from .. import scanning, weight_fields
from ..options import Options
from ..text import Text
from .numbered import are_counts, miscount

_COMMENTS = b"%#"
_SEPARATORS = bytes.maketrans(b',;"', b"   ")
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


def _below_heading(text: Text) -> tuple[list[str], int]:
    """The names in the first row, if it has any, and where the numbers start."""
    offset, _ = text.next_line(comments=_COMMENTS)
    line = text.data[offset : text.end_of_line(offset)]
    text.data = text.data.translate(_SEPARATORS)  # which keeps every offset true
    if not re.search(rb"[A-DF-Za-df-z_]|^[,;]", line[:4096]):
        return [], offset
    names = re.split(r"\s*[,;\t]\s*|\s+", line.decode(errors="replace").replace('"', "").strip())
    return names, text.end_of_line(offset)


def read_cells(text: Text, options: Options) -> Graph:
    """A row for each cell, perhaps after its number; also the ``.ele`` of Triangle and TetGen."""
    names, start = _below_heading(text)
    first = text.next_line(start, _COMMENTS)[1]
    below = text.end_of_line(text.next_line(start, _COMMENTS)[0])
    second = text.next_line(below, _COMMENTS)[1]
    if (
        not names
        and len(first) == 3
        and are_counts(first)
        and len(second) == 1 + int(first[1]) + int(first[2]) > 3
    ):
        rows = _rows(text, below, options.threads, whole=False)
        if len(rows.widths) != int(first[0]):
            raise miscount(text, int(first[0]), len(rows.widths), "cells", start)
        corners = rows.table(text)[:, 1 : 1 + int(first[1])]
        cell_type = options.cell_type or ("triangle" if int(first[1]) in (3, 6) else "tetra")
        if corners.shape[1] > 4:  # these programs order the other nodes in ways of their own
            corners = corners[:, : 3 if corners.shape[1] == 6 else 4]
            text.notices.append("only the corners of the second-order cells were read")
        mesh = cell_tables.from_rows(corners, cell_type, text.notices)
    elif chosen := _corner_columns(names):
        table = _rows(text, start, options.threads, whole=False).table(text)
        if table.shape[1] != len(names):
            raise text.error(f"expected {len(names):,} numbers, one for each heading", start)
        mesh = cell_tables.from_rows(table[:, chosen], options.cell_type, text.notices)
    else:
        rows = _rows(text, start, options.threads)
        if _begin_with_their_numbers(rows):
            rows = rows.without_first(1)
            text.notices.append("the first column was taken to number the cells")
        mesh = cell_tables.from_numbers(rows.values, rows.widths, options.cell_type, text.notices)
    return meshes.mesh_graph(mesh, options.dual, options.weights, text.notices)


def _corner_columns(names: list[str]) -> list[int]:
    """The columns with names such as n1, n2, n3."""
    stems = [match[1] if (match := re.fullmatch(r"(\D*)[0-9]+", name)) else None for name in names]
    for stem, count in Counter(stem for stem in stems if stem is not None).most_common(1):
        if count > 2:
            return [i for i, other in enumerate(stems) if other == stem]
    return []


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
