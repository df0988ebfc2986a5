"""A table with a row for each node: which column names the node, and which hold its values.

The graph is the best evidence, since a column of nodes must hold its labels. Headings decide among
the columns that do. What they leave open is refused.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from ...errors import FileError, InputError
from ...graph import Graph, headings
from ..text import blaming
from .rows import SPREADSHEET_ERRORS, Row

Chosen: TypeAlias = str | int | Sequence[str | int] | None
"""The caller's columns, by name or by position from 1: a sequence, or one string with commas."""

Entry: TypeAlias = tuple[int | None, str, list[str]]
"""A line number, a node's name, and its values as they are written."""

_MAX_TITLE = 30
_NUMERIC = re.compile(r"(?i)[\s\[({]*+[-+−]?(?:\.?[0-9][-+0-9e.,;|\s]*+|nan|inf|n/?a|null)?[])}]*")
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.0+|(?:\.[0-9]+)?[eE]\+[0-9]+)")  # 7.0, and R's 1e+05
_NODE_HEADINGS = (  # from the strongest evidence to the weakest
    re.compile(r"(?:node|vertex|cent(?:er|re)|candidate)s?(?:id|name|label|no|number|index)?"),
    re.compile(r".*(?:node|vertex)(?:id)?"),
    re.compile(r"depot|site|facility|station|stop|junction|bus|.*(?:id|label|name|code)"),
)


class Nodes:
    """A graph's nodes as a file names them: by their labels as they print."""

    def __init__(self, graph: Graph) -> None:
        self.names = [str(label) for label in graph.labels.tolist()]
        self.known = set(self.names)
        self.are_numbers = graph.labels.dtype != object

    def spelled(self, cell: str) -> str:
        """The graph's spelling of a cell. 7.0 is node 7, and accents may be encoded either way."""
        if cell in self.known:
            return cell
        return self._by_usual_form.get(_usual_form(cell), cell)

    @cached_property
    def _by_usual_form(self) -> dict[str, str]:
        return {_usual_form(name): name for name in self.names}


def _usual_form(name: str) -> str:
    if _WHOLE.fullmatch(name) and float(name).is_integer() and abs(float(name)) < 1e11:
        return str(int(float(name)))
    return unicodedata.normalize("NFC", name).replace("\xa0", " ")


@dataclass(frozen=True)
class Wanted:
    """The values that a table should give for each node."""

    noun: str
    form: str
    """How the caller names the columns, such as ``NODE,X,Y``."""
    count: int | None
    """The number of columns of values; None for any number."""
    headed: Callable[[Sequence[str], Sequence[int]], list[int] | None]
    """Of the headings and the positions that are free, those that hold the values, if they say."""
    in_order: bool = False
    """Whether the rows may leave out the nodes, and follow their order."""


@dataclass
class NodeTable:
    """The rows of a table, and the caller's way to name its columns, for messages."""

    name: str
    rows: list[Row]
    nodes: Nodes
    wanted: Wanted
    option: str | None = None
    comment: list[str] = field(default_factory=list)
    """The cells of the last comment above the rows, which may be their header."""

    def columns(self, chosen: Chosen) -> tuple[int | None, list[int]]:
        """The column of the nodes, if there is one, and those of the values. Drops the header."""
        given = _as_list(chosen)
        with blaming(self.name, self.rows[0][0]):
            self._take_header(given)
            return self._given(given) if given else self._columns(None)

    def entries(self, chosen: Chosen) -> list[Entry]:
        """Each row's node and values."""
        if not self.rows:
            return []
        node, values = self.columns(chosen)
        if node is None:
            self._check_order()
        found: list[Entry] = []
        needed = max([node or 0, *(values if self.wanted.in_order else [])]) + 1
        for i, (line, cells) in enumerate(self.rows):
            if len(cells) < needed:
                raise FileError(self.name, f"expected {needed} columns, not {len(cells)}", line)
            if cells != self.header:  # files that were joined repeat it
                name = self.nodes.names[i] if node is None else self.nodes.spelled(cells[node])
                found.append((line, name, [cells[j] for j in values if j < len(cells)]))
        return found

    def _take_header(self, given: Sequence[str | int]) -> None:
        """Part the rows into a title, which is dropped, a header and the nodes' rows."""
        named = {c.casefold() for c in given if isinstance(c, str) and not c.isdecimal()}
        lead = [cells for _, cells in self.rows[:_MAX_TITLE]]
        has_names = (i + 1 for i, row in enumerate(lead) if named <= set(map(str.casefold, row)))
        start = next(has_names, None) if named else None
        if start is None:
            start = next((i for i in range(len(lead)) if self._is_data(lead, i)), len(lead) > 1)
        above, self.rows = lead[:start], self.rows[start:]
        # A row of units may stand between the header and the values.
        units = len(above) > 1 and len(above[-2]) == len(above[-1]) and not named
        units = units and any(map(_node_rank, above[-2])) and not any(map(_node_rank, above[-1]))
        header = above[-1 - units] if above else []
        self.width = max((len(cells) for _, cells in self.rows), default=len(header))
        if not start and len(self.comment) == self.width:
            says = self.wanted.headed(self.comment, range(self.width)) or named
            header = self.comment if says or any(map(_node_rank, self.comment)) else []
        if len(header) == self.width - 1 and self._counts_rows(0) and not self._is_first(header):
            header = ["", *header]  # R gives the row numbers no heading
        self.header = header
        is_title = sum(map(bool, header)) < 2 < self.width and not named
        self.headings = [*([] if is_title else header), *[""] * self.width][: self.width]

    def _is_first(self, header: Sequence[str]) -> bool:
        """Whether the first heading is that of the first column, as above lists of any length."""
        return not header or self.wanted.count is None or not self._score(1)

    def _is_data(self, lead: Sequence[Sequence[str]], i: int) -> bool:
        cells = [cell for cell in lead[i] if cell]
        if not lead[i][0] and lead[i + 1 :] and lead[i + 1][0]:
            return False  # pandas' header, whose headings may be numbers
        numbers = sum(map(_is_numeric, cells))
        if any(self.nodes.spelled(cell) in self.nodes.known for cell in cells):
            return numbers > 0 or self.wanted.count == 0 or _node_rank(cells[0]) == 0
        if self.wanted.count == 0:  # a word that is no node is a heading only if it reads like one
            alone = len(cells) == 1 and not self.nodes.are_numbers and not _node_rank(cells[0])
            typo = len(cells) == 1 and (cells[0][0].isdigit() or cells[0] in SPREADSHEET_ERRORS)
            return typo or numbers == len(cells) or (alone and all(len(row) == 1 for row in lead))
        return numbers >= max(len(cells) - 1, 1)

    def _given(self, given: list[str | int]) -> tuple[int | None, list[int]]:
        places = [headings.position(self.headings, column) for column in given]
        count = self.wanted.count
        if len(set(places)) < len(places):
            raise InputError("one column is named twice")
        if len(places) == (1 if count is None else count):
            return self._columns(places)
        if count is not None and len(places) != count + 1:
            raise InputError(f"expected the columns as {self.wanted.form}, not {len(places)} names")
        return places[0], places[1:]

    def _columns(self, values: list[int] | None) -> tuple[int | None, list[int]]:
        """The column of the nodes, if there is one, and those of the values."""
        count = self.wanted.count
        used = [i for i in range(self.width) if any(self._column(i))] or [0]
        if values is None and self.wanted.in_order:
            values = used if len(used) == count else None
            values = self.wanted.headed(self.headings, used) or values
        free = [i for i in used if i not in (values or ()) and self.headings[i].lower() != "z"]
        node = self._node_column(free) if free else None
        if count == 0 and node is not None:
            self._refuse_marks(node, used)
        if values is not None or count == 0:
            return node, values or []
        free = [i for i in free if i != node and not self._is_row_numbers(i)]
        numeric = [i for i in free if _mostly_numeric(self._column(i))] or free
        if not any(self.headings) and (count is None or not self._is_rectangular()):
            return node, free  # whoever reads the values says which row is wrong
        values = self.wanted.headed(self.headings, numeric)
        # Any two numbers could be a position, so their headings must tell them from other columns.
        others = count == 2 and any(self.headings) and len(free) > 2
        if values is None and len(numeric) == count and not others:
            values = numeric
        if values is None and count == 2 and not any(self.headings) and len(numeric) == 3:
            values = numeric[:2]  # x, y and z
        if values is None:
            raise self._doubt(f"to take for each node's {self.wanted.noun}")
        return node, values

    def _refuse_marks(self, node: int, used: Sequence[int]) -> None:
        """A set is no table of all nodes, whose other columns would say which are meant."""
        others = [i for i in used if i != node and not self._is_row_numbers(i)]
        if others and self._score(node) == len(self.nodes.names):
            remedy = f", or give {self.option} NODE to take all that a column names"
            raise InputError(
                "has a row for every node of the graph; keep only the rows of the nodes that are"
                f" meant{remedy * bool(self.option)}"
            )

    def _node_column(self, free: list[int]) -> int:
        count, scores = self.wanted.count, {i: self._score(i) for i in free}
        best = max(scores.values())
        fitting = [i for i in free if scores[i] == best]
        if not any(self.headings):
            # The node comes first. Row numbers may be in front of it, where columns are to spare.
            spare = count is not None and len(free) > count + 1
            doubtful = spare and best and fitting[:2] == free[:2] and self._counts_rows(free[0])
            fitting = fitting[: 2 if doubtful else 1] if spare else free[:1]
        else:
            rank = {i: _node_rank(self.headings[i]) for i in free}
            if self.wanted.noun == "id":  # "id" then heads the values
                rank = {
                    i: r * (headings.squeezed(self.headings[i]) != "id") for i, r in rank.items()
                }
            first = max(free, key=rank.__getitem__)
            if rank[first] == len(_NODE_HEADINGS) and scores[first]:
                return first  # row numbers must not stand in for a column that lacks a node
            if rank[first] and scores[first] and all(map(self._is_row_numbers, fitting)):
                return first
            fitting = [i for i in fitting if rank[i] == max(rank[j] for j in fitting)]
            # The first column is the usual place, unless it may only number the rows. A set has
            # only some of the nodes, and any column of small numbers may pass for those.
            numbering = self._is_row_numbers(fitting[0]) and (self.width > 2 or not count)
            if not (best and (numbering or (count == 0 and self.nodes.are_numbers))):
                fitting = fitting[:1]
        if len({tuple(map(self.nodes.spelled, self._column(i))) for i in fitting}) > 1:
            raise self._doubt("names the nodes")
        return fitting[0]

    def _score(self, i: int) -> int:
        """The number of the graph's nodes that a column names."""
        return len(self.nodes.known.intersection(map(self.nodes.spelled, set(self._column(i)))))

    def _column(self, i: int) -> Iterable[str]:
        return (cells[i] if i < len(cells) else "" for _, cells in self.rows)

    def _counts_rows(self, i: int) -> bool:
        start = int(next(iter(self._column(i)), "") == "1")
        return all(cell == str(row) for row, cell in enumerate(self._column(i), start))

    def _is_row_numbers(self, i: int) -> bool:
        """Whether a column in front has no heading of its own, and counts or is pandas' index."""
        unnamed = any(self.headings) and all(map(headings.is_unnamed, self.headings[: i + 1]))
        return unnamed and all(map(str.isdecimal, self._column(i)))

    def _is_rectangular(self) -> bool:
        return all(len(cells) == self.width for _, cells in self.rows)

    def _check_order(self) -> None:
        noun, count = self.wanted.noun, len(self.nodes.names)
        form = self.wanted.form.lower().replace(",", ", ")
        if not all(name.removeprefix("-").isdecimal() for name in self.nodes.names):
            raise FileError(self.name, f"does not name the nodes; give rows of {form}")
        if len(self.rows) != count:
            raise FileError(
                self.name,
                f"has {len(self.rows):,} {noun}s for {count:,} nodes; give one for each node in"
                f" order, or rows of {form}",
            )

    def _doubt(self, what: str) -> InputError:
        remedy = f"keep only the columns {self.wanted.form}, in that order"
        if self.option:
            remedy = f"give {self.option} {self.wanted.form} (names, or positions from 1)"
        return InputError(
            f"cannot tell which of {headings.listing(self.headings)} {what}; {remedy}"
        )


def _as_list(chosen: Chosen) -> list[str | int]:
    if chosen is None or isinstance(chosen, int):
        return [] if chosen is None else [chosen]
    if isinstance(chosen, str):
        return [name.strip() for name in chosen.split(",")]
    if isinstance(chosen, Sequence) and all(isinstance(c, str | int) for c in chosen):
        return list(chosen)
    raise InputError(f"columns are given by name or by position from 1, not as {chosen!r:.60}")


def _node_rank(name: str) -> int:
    """How strongly a heading says that its column names the nodes; 0 for not at all."""
    word = headings.squeezed(name)
    ranks = (
        len(_NODE_HEADINGS) - i for i, form in enumerate(_NODE_HEADINGS) if form.fullmatch(word)
    )
    return next(ranks, 0)


def _is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _mostly_numeric(column: Iterable[str]) -> bool:
    """One bad cell does not make a column text: it is an error, which names its line."""
    cells = [cell for cell, _ in zip(column, range(1000), strict=False) if cell]
    return 2 * sum(map(_is_numeric, cells)) >= len(cells)
