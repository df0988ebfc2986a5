"""What a sample of a table's values says: which columns may hold nodes, and what else it may be."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import TypeAlias

Table: TypeAlias = Sequence[Sequence[str]]

SAMPLE = 1000
"""The number of rows from which a table's form is told."""

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TIME = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d(?::\d\d)?")
_ENTITY = re.compile(r"&#?\w+;")  # as in AT&amp;T
_NO_ENTRY = ("", "-", "na", "nan", "n/a", "null", "inf", "false")
_EPOCH = 1e8  # larger integers may be times in seconds
_FEW = 8  # so few distinct integers resemble each other by chance


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _value(cell: str) -> float:
    return float(cell.replace(",", "."))


class Column:
    """Some cells of a column, of which the first `top` are those of the table's first rows."""

    def __init__(self, cells: Sequence[str], top: int) -> None:
        self.cells, self.top = cells, cells[:top]
        self.values = set(cells) - {""}

    @cached_property
    def kind(self) -> str:
        """One of "integer", "fraction", "time" and "text"."""
        if not all(map(is_number, self.values)):
            return "time" if all(map(_TIME.fullmatch, self.values)) else "text"
        whole = all(_value(cell).is_integer() or cell.isdecimal() for cell in self.values)
        return "integer" if whole else "fraction"

    @cached_property
    def span(self) -> tuple[float, float]:
        numbers = list(map(_value, filter(is_number, self.values))) or [0.0]
        return min(numbers), max(numbers)

    @cached_property
    def counts_rows(self) -> bool:
        start = int(list(self.top[:1]) == ["1"])
        return len(self.top) > 2 and all(c == str(i) for i, c in enumerate(self.top, start))


def overlap(a: Column, b: Column) -> float:
    """The share of two columns' values that both have."""
    return len(a.values & b.values) / max(len(a.values | b.values), 1)


def likeness(a: Column, b: Column) -> float:
    """From 0 to 1, how much two columns look like the two ends of one graph's edges.

    A sample of a large graph has few nodes twice, so integers are also compared by their ranges.
    """
    if 2 * sum(x == y for x, y in zip(a.cells, b.cells, strict=True)) > len(a.cells):
        return 0.0  # most edges would be loops
    if not a.kind == b.kind == "integer":
        return overlap(a, b)
    lows, highs = zip(a.span, b.span, strict=True)
    common = (min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1)
    fewer, more = sorted([len(a.values), len(b.values)])
    return max(overlap(a, b), min(common, 2 * fewer / max(more, 1)))


def describes(ends: Sequence[Column], others: Sequence[Column]) -> bool:
    """Whether two `others` only say something about the nodes in `ends`, such as their names."""
    nodes, said = ([*a.cells, *b.cells] for a, b in (ends, others))
    if len(set(said)) < len(set(nodes)) == len(nodes):
        return False  # no node comes twice, so the rows cannot show it
    rows = zip(*(column.cells for column in (*ends, *others)), strict=True)
    same = all({u, v} == {x, y} for u, v, x, y in rows)
    return same or len(set(zip(nodes, said, strict=True))) <= 1.05 * len(set(nodes))


def are_unlike(u: Column, v: Column) -> bool:
    """Whether two columns hold different things, or measurements."""
    kinds = {u.kind, v.kind}
    if u.values.isdisjoint(v.values):
        return len(kinds) > 1 or bool(kinds & {"fraction", "time"})
    return len(kinds) > 1 and "fraction" in kinds


def rivals(columns: Sequence[Column]) -> list[tuple[int, int]]:
    """The pairs of unnamed columns that may be the ends at least as well as the first two.

    A few small integers fit any reading, so they count against the first two only if one of those
    looks like something else: row numbers, times or layers.
    """
    u, v, third = columns[:3]
    first, apart, odd = likeness(u, v), u.values.isdisjoint(v.values), are_unlike(u, v)
    numbered = u.counts_rows and list(u.top[1:]) != list(v.top[:-1])  # and not along a path
    timed = max(u.span + v.span) >= _EPOCH

    def competes(i: int, j: int) -> bool:
        a, b = columns[i], columns[j]
        fewest = min(len(a.values), len(b.values))
        if {a.kind, b.kind} & {"fraction", "time"} or not fewest:
            return False
        if odd or (i < 2 and not all(map(is_number, a.values & b.values))):
            return True  # the first two are unlike, or their names recur
        if (i, j) == (0, 2) and v.kind == third.kind == "text":  # subject, relation, object
            wordy = not any(cell[0].isdigit() for cell in third.values)
            enough = len(third.values) >= min(max(len(v.values), 2), max(len(v.values) / 2, 3))
            return apart and wordy and enough
        if not a.kind == b.kind == "integer":
            return False
        if (i, j) == (1, 2) and (numbered or timed):
            if (apart or _has_loop(u, v)) and overlap(a, b) > 0.3 and not _has_loop(a, b):
                return True
            if numbered:
                return len(u.top) >= 20 and likeness(a, b) >= 0.75
        if (i, j) == (0, 2) and (_is_category(u, v, third) or _are_layers(columns)):
            return True
        if len(u.values) == 1 and len(set(v.top)) == len(v.top):
            return False  # a star
        sound = not (numbered or timed or _repeats(u, v))
        if sound and (i >= 2 or _has_loop(a, b) > _has_loop(u, v)):
            return False  # a capacity and a cost are alike too
        return fewest >= _FEW and likeness(a, b) >= max(0.7, 2 * first)

    found = [p for p in combinations(range(len(columns)), 2) if p != (0, 1) and competes(*p)]
    return sorted(found, key=lambda pair: -likeness(columns[pair[0]], columns[pair[1]]))


def _has_loop(u: Column, v: Column) -> bool:
    return any(map(str.__eq__, u.top, v.top))


def _are_layers(columns: Sequence[Column]) -> bool:
    """Whether the rows are node, layer, node, layer: most edges stay within their layer."""
    u, v, third, *rest = columns
    if not rest or len(v.cells) < 4 or likeness(u, third) < 0.5:
        return False
    return 2 * sum(x == y for x, y in zip(v.cells, rest[0].cells, strict=True)) > len(v.cells)


def _is_category(u: Column, v: Column, third: Column) -> bool:
    """Whether `v` has so few values that edges to them would repeat, and `third` is no time."""
    few = 4 * len(v.values) <= min(len(u.values), len(third.values)) >= _FEW
    return few and len(v.values) < 100 and _repeats(u, v) and third.span[1] < _EPOCH


def _repeats(u: Column, v: Column) -> bool:
    return len(set(zip(u.top, v.top, strict=True))) <= 0.9 * len(u.top)


def other_format(table: Table, columns: Sequence[Column]) -> str | None:
    """What rows of three or more unnamed cells may be instead of edges, as advice."""
    if _are_lists(table, columns):
        return "--format adjlist for lists of neighbours"
    if is_matrix(table) or (columns[0].kind == "text" and is_matrix([r[1:] for r in table])):
        return "--format matrix for an adjacency matrix"
    if _is_edge_index(table):
        return "--format edge_index for a row of sources above a row of targets"
    if are_cells(table, columns):
        return "--format cells for the corners of cells, or --format adjlist for neighbours"
    return None


def _is_edge_index(table: Table) -> bool:
    """Whether two rows, with perhaps a third of weights, are too long or too alike for edges."""
    if len(table) not in (2, 3) or len(table[0]) <= 2 * len(table) - 1:
        return False
    u, v = (Column(row, 0) for row in table[:2])
    alike = len(u.values & v.values) > 1 and not any(map(str.__eq__, u.cells, v.cells))
    return u.kind == v.kind == "integer" and (len(u.cells) > 7 or alike)


def _are_lists(table: Table, columns: Sequence[Column]) -> bool:
    """Whether rows name different nodes first, and then ever fewer of the same nodes."""
    lengths = [sum(cell not in ("", "NA") for cell in row) for row in table]
    if len(set(lengths)) < 2 or len(columns[0].values) < len(table):
        return False
    if any({"", "NA"} & set(row[:length]) for row, length in zip(table, lengths, strict=True)):
        return False
    listed = [column.values - {"NA"} for column in columns[1:]]
    if len(set(lengths)) < 3 and all(map(is_number, listed[1])):
        return False  # some edges lack a weight
    return not listed[1].isdisjoint(columns[0].values | listed[0])


def are_cells(table: Table, columns: Sequence[Column]) -> bool:
    """Whether rows of integers, perhaps numbered, meet along sides as the cells of a mesh do."""
    if len(table) < 3 or any(column.kind != "integer" for column in columns):
        return False
    start = int(len(columns) > 3 and columns[0].counts_rows)
    cells, (first, *others) = [row[start:] for row in table], columns[start:]
    if any(len(set(cell)) < len(cell) for cell in cells):
        return False
    few = len(cells) < 12 and not start
    if not few and any(likeness(first, other) < 0.5 for other in others[: 1 if start else None]):
        return False
    seen = Counter(frozenset(pair) for cell in cells for pair in combinations(cell[:8], 2))
    if few:
        # A few rows must be one whole surface of triangles, and no path such as 1 2 3, 2 3 4.
        uses = Counter(seen.values())
        is_path = list(first.top[1:]) == list(others[0].top[:-1]) and uses[2] < len(cells)
        whole = max(uses) == 2 and uses[2] >= len(cells) - 1
        return len(others) == 2 and len(cells) > 3 and whole and not is_path
    joined = sum(any(seen[frozenset((end, cell[2]))] > 1 for end in cell[:2]) for cell in cells)
    return joined > 0.6 * len(cells)


def is_no_entry(cell: str) -> bool:
    """Whether a cell of a matrix stands for no edge, as an empty one does."""
    return cell.lower() in _NO_ENTRY


def _are_entries(table: Table) -> bool:
    cells = {cell for row in table for cell in row}
    return all(is_number(c) or is_no_entry(c) or c.lower() == "true" for c in cells)


def is_matrix(table: Table) -> bool:
    """Whether rows without labels look like a matrix, of which they may be the first part."""
    size = len(table[0])
    if size < 3 or len(table) < 3 or not _are_entries(table):
        return False
    if {cell for row in table for cell in row} <= {"0", "1", "0.0", "1.0"}:
        return True
    if len(table) != size or size > _FEW:
        return len(table) == size or size >= max(100, len(table))
    values = [[_value(cell) if is_number(cell) else 0 for cell in row] for row in table]
    hollow = not any(row[i] for i, row in enumerate(values))
    mirrored = all(values[i][j] == values[j][i] for i in range(size) for j in range(i))
    sparse = 3 * sum(row.count(0) for row in values) >= size * size
    return (
        hollow or (mirrored and min(map(min, values)) <= 0) or (size > 3 and (mirrored or sparse))
    )


def heads_rows_too(header: Sequence[str], table: Table) -> bool:
    """Whether the columns' names are also the rows', as in a labelled adjacency matrix."""
    if (
        len(table) < 2
        or len(header) < 2
        or min(map(len, table)) < 2
        or len(table[0]) - len(header) not in (0, 1)
    ):
        return False
    if not header[-1] and not any(cells[-1] for cells in table):  # a delimiter ends each row
        header, table = header[:-1], [cells[:-1] for cells in table]
    above = {plain_name(name) for name in header[len(header) + 1 - len(table[0]) :]}
    beside = {plain_name(cells[0]) for cells in table}
    whole = len(table) == len(table[0]) - 1
    if len(beside) < len(table) or not beside <= above or not (whole or len(table) >= _FEW):
        return False
    # A few rows of numbers may match by chance, and pandas numbers both rows and columns.
    if all(map(is_number, filter(None, header))) and len(table) < (4 if not header[0] else _FEW):
        return False
    return _are_entries([cells[1:] for cells in table])


def plain_name(name: str) -> str:
    """A name as far as R keeps it in a heading, where "New York" is New.York and 7 is X7."""
    name = re.sub(r"^X(?=[0-9])", "", unicodedata.normalize("NFC", name))
    return re.sub(r"\W", ".", name).casefold()


def list_in_a_cell(names: Collection[str]) -> tuple[str, str] | None:
    """A name that seems to list several others, and the character between them."""
    everything = "".join(names)
    for mark in (mark for mark in ";|,/ " if mark in everything):
        marked = list(
            islice((name for name in names if mark in name and not _ENTITY.search(name)), SAMPLE)
        )
        parts = {name: listed(name, mark) for name in marked}
        seen = Counter(part for found in parts.values() for part in set(found))
        lists = []
        for name, found in parts.items():
            known = [part in names or (mark == ";" and seen[part] > 1) for part in found]
            # "Paris, Texas" and "New York" are names, so all their parts have to be nodes.
            if any(known) and (all(known) or mark in ";|" or name[0] in "[{"):
                lists.append(name)
        if (4 if mark in ";|" else 2) * len(lists) > len(marked):
            return lists[0], mark
    return None


def listed(cell: str, mark: str) -> list[str]:
    """The names in a cell such as ``a;b`` or ``['a', 'b']``."""
    is_tuple = mark == "," and cell[:1] + cell[-1:] == "()" and cell.count("(") == 1
    if not is_tuple and cell[:1] + cell[-1:] not in ("[]", "{}"):
        return [name for part in cell.split(mark) if (name := part.strip())]
    return [name for part in cell[1:-1].split(mark) if (name := part.strip().strip("'\""))]


def has_stray_marks(cells: Iterable[str]) -> bool:
    """Whether all cells keep a piece of what parts or encloses them."""
    brackets = (("(", ")"), ("[", "]"), ("{", "}"))
    return all(
        cell.endswith((":", ";", ",")) or any(cell.count(a) != cell.count(b) for a, b in brackets)
        for cell in cells
    )
