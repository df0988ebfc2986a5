"""Which columns of a table hold an edge's two ends, and which its weight.

Each pair of columns that the headings or the values allow is a reading of the table. One is taken
only if the evidence leaves no other. Otherwise the error names the option that settles it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ..errors import InputError
from . import headings, plausibility
from .headings import Evidence, Pair, listing, squeezed
from .plausibility import Column, Table
from .weights import Weighting, no_weights

Columns: TypeAlias = tuple[str | int, str | int]
"""Two columns, each by its name or by its position counted from 1."""

Ends: TypeAlias = tuple[int, int]
"""Two columns by their positions from 0."""

OPTION = "--columns SOURCE,TARGET (names, or positions from 1)"
_ARROWS = {"-", "--", "->", "-->", "<-", "<->", "=>"}
_MAX_COMPARED = 12
_NO_WEIGHT = re.compile(r".*(?:id|time|timestamp|date|year)|key|index|type|label")


class Sample:
    """A table's headings, which may be empty, its first rows, and some rows from further down."""

    def __init__(self, names: Sequence[str], top: Table = (), further: Table = ()) -> None:
        self.names = names
        self.top = [[*row, *[""] * (len(names) - len(row))] for row in top]
        self._rows = [*self.top, *(row for row in further if len(row) == len(names))]
        self._columns: dict[int, Column] = {}

    def __getitem__(self, i: int) -> Column:
        if i not in self._columns:
            self._columns[i] = Column([row[i] for row in self._rows], len(self.top))
        return self._columns[i]

    def other_format(self, used: Sequence[int]) -> str | None:
        """What the rows may be instead of edges, as far as the `used` columns tell."""
        if len(used) < 3 or not self.top:
            return None
        table = [[row[i] for i in used] for row in self.top]
        return plausibility.other_format(table, [self[i] for i in used[:_MAX_COMPARED]])

    def option(self, ends: Sequence[int]) -> str:
        """The option that chooses these ends."""
        names = [self.names[i] for i in ends[:2]]
        plain = all(re.fullmatch(r"[^\W\d]\w*", n) and self.names.count(n) == 1 for n in names)
        return "--columns " + ",".join(names if plain else [str(i + 1) for i in ends[:2]])


class Reading(NamedTuple):
    ends: Ends
    assumed: bool = False
    """Whether the ends are the first two of several columns that have no headings."""


def check_columns(columns: object) -> Columns | None:
    """The caller's ``columns=``: a pair, or one string with a comma."""
    if columns is None:
        return None
    pair = [name.strip() for name in columns.split(",")] if isinstance(columns, str) else columns
    if isinstance(pair, Sequence) and len(pair) == 2:
        first, second = pair
        if isinstance(first, str | int) and isinstance(second, str | int):
            return first, second
    raise InputError(f"columns must be two names or two positions from 1, not {columns!r}")


def choose(sample: Sample, columns: Columns | None, advice: str = "") -> Reading:
    """The caller's `columns`, or the table's one reading. `advice` ends a refusal's message."""
    if columns is not None:
        first, second = (headings.position(sample.names, column) for column in columns)
        if first == second:
            raise InputError("one column is named for both ends")
        return Reading((first, second))
    if headings.are_default(sample.names):
        return _by_values(sample, advice)
    if len(sample.names) < 2:
        raise InputError(f"an edge table needs two columns, but this has {len(sample.names)}")
    return Reading(_by_headings(sample) or _by_elimination(sample))


def ends(names: Sequence[str], columns: Columns | None) -> Ends:
    """`choose` for a table of which only the headings are known."""
    return choose(Sample(names), columns).ends


def _doubt(sample: Sample, readings: Sequence[Sequence[int]] = (), advice: str = "") -> InputError:
    options = " or ".join(dict.fromkeys(map(sample.option, readings[:3]))) or OPTION
    return InputError(
        f"cannot tell which of {listing(sample.names)} are the edge's ends; give {options}{advice}"
    )


def _by_headings(sample: Sample) -> Ends | None:
    """The pair with the strongest headings, if every other pair is weaker or follows from it."""
    free = _free(sample)

    def is_possible(pair: Pair) -> bool:
        if pair.evidence == Evidence.WEAK:  # they count if they come first or have no rivals
            leads = len(free) < 4 or sorted(pair[:2]) == free[:2]
            return leads and not sample.other_format(free)
        measures = _are_measures(sample, pair[:2])
        return bool(pair.evidence) and not (measures and len(set(free) - set(pair[:2])) > 1)

    found = list(filter(is_possible, headings.pairs(sample.names)))
    if not found:
        return None
    best, chosen = found[0], [sample[i] for i in found[0][:2]]

    def competes(pair: Pair) -> bool:
        if sorted(pair[:2]) < sorted(best[:2]):
            strong = pair.evidence >= min(Evidence.NODES, best.evidence - 1)
        else:
            strong = best.evidence < Evidence.STANDARD and pair.evidence >= Evidence.NODES
        strong = strong or pair.evidence == best.evidence
        return strong and not plausibility.describes(chosen, [sample[i] for i in pair[:2]])

    rivals = [pair[:2] for pair in found[1:] if competes(pair)]
    rivals += _other_ends(sample, best, [i for i in free if all(i not in p[:2] for p in found)])
    if rivals:
        raise _doubt(sample, [*rivals[:2], best[:2]])
    return best.first, best.second


def _other_ends(sample: Sample, pair: Pair, spare: Sequence[int]) -> list[Ends]:
    """Columns that may replace one of a pair: "source" may cite evidence, "target" be a class."""
    u, v = sample[pair.first], sample[pair.second]
    if plausibility.likeness(u, v) > 0.05 or len(u.top) < 2:
        return []

    def replaces(i: int, end: int, other: int) -> bool:
        column, word = sample[i], squeezed(sample.names[end])
        count, more = len(sample[end].values), len(column.values)
        if word not in ("source", "origin", "target") or column.kind in ("time", "fraction"):
            return False
        if column.kind == "text" and plausibility.overlap(column, sample[other]) > 0.2:
            return True
        if word == "target" or i > max(end, other) or more < count:
            return False
        if other == end + 1:  # side by side and in order, which takes more to doubt
            return column.kind == "text" and count < min(more, 4) and more < len(column.cells)
        return i < other and (other < end or column.kind == sample[other].kind)

    return [
        (min(i, other), max(i, other))
        for end, other in (pair[:2], pair[1::-1])
        for i in spare[:_MAX_COMPARED]
        if replaces(i, end, other)
    ]


def _free(sample: Sample) -> list[int]:
    """The columns that are neither row numbers nor attributes of the edges."""
    named = (i for i, name in enumerate(sample.names) if not headings.is_unnamed(name))
    return [i for i in named if not headings.is_attribute(sample.names[i])]


def _by_elimination(sample: Sample) -> Ends:
    """The only two columns that their headings do not rule out."""
    names = sample.names
    named = [i for i, name in enumerate(names) if not headings.is_unnamed(name)]
    if [squeezed(names[i]) for i in named[:2]] in (["id", "label"], ["id", "name"]):
        raise InputError(
            f"{listing(names)} look like a table of nodes; if its rows are edges, give {OPTION}"
        )
    free = [i for i in _free(sample) if len(names) == 2 or sample[i].kind != "time"]
    # "id" may name a node or an edge, so it is an end only where no other column can be.
    or_id = [i for i in named if i in free or squeezed(names[i]) == "id"]
    if len(or_id) == 2 and not _are_measures(sample, or_id):
        return or_id[0], or_id[1]
    if len(free) == 2 and free == named[:2] and not _are_measures(sample, free):
        return free[0], free[1]
    if len(names) == 2 and or_id == named:
        return 0, 1
    other, entries = sample.other_format(named), [row[1 : len(names)] for row in sample.top]
    square = abs(len(entries) - len(names)) < 3 and not set(names).isdisjoint(sample[0].values)
    if square or (not other and entries and plausibility.is_matrix(entries)):
        other = "--format matrix for an adjacency matrix"
    raise _doubt(sample, advice=f", or {other}" if other else "")


def _are_measures(sample: Sample, pair: Sequence[int]) -> bool:
    """Whether two of several columns hold fractions or times."""
    return len(sample.names) > 2 and {sample[i].kind for i in pair} <= {"time", "fraction"}


def _by_values(sample: Sample, advice: str) -> Reading:
    """The first two columns that hold something, unless the values allow another reading."""
    used = [i for i, name in enumerate(sample.names) if name or not any(sample.names)]
    used = [i for i in used if any(row[i] for row in sample.top) or not sample.top]
    if len(used) > 2 and sample.top and sample[used[1]].values <= _ARROWS:
        del used[1]
    if len(used) < 3 or not sample.top:
        return Reading((used[0], used[1]) if used[1:] else (0, 1))
    columns = [sample[i] for i in used[:_MAX_COMPARED]]
    if other := sample.other_format(used):
        raise InputError(
            f"the rows may not be edges; give {other}, or {OPTION} if they are{advice}"
        )
    if rivals := [(used[i], used[j]) for i, j in plausibility.rivals(columns)]:
        raise _doubt(sample, [rivals[0], used[:2]], advice)
    if "fraction" in (columns[0].kind, columns[1].kind) and plausibility.are_unlike(*columns[:2]):
        raise _doubt(sample)
    return Reading((used[0], used[1]), assumed=True)


def assumption(sample: Sample, ends: Ends, weight: int | None) -> str:
    """The notice for a `Reading` that is assumed."""
    u, v = (sample.top[0][i][:40] for i in ends)
    rest = "weights or other columns were ignored"
    if weight is not None:
        rest = f"column {weight + 1} as the weight"
    return (
        f"columns {ends[0] + 1} and {ends[1] + 1} were read as the ends, so that the first edge"
        f" joins {u!r} and {v!r}, and {rest}; --columns chooses others"
    )


def weight_column(sample: Sample, ends: Ends, weights: Weighting) -> int:
    """The caller's column of weights, or the only one that can be meant."""
    names = sample.names
    if weights.name is not None:
        if (place := headings.position(names, weights.name)) in ends:
            raise InputError(f"column {weights.name!r} holds nodes, and cannot be the weight too")
        return place
    unnamed = headings.are_default(names)
    others = [i for i, name in enumerate(names) if i not in ends and (name or not any(names))]
    numeric = [i for i in others if _holds_numbers(sample[i])]
    numeric = [i for i in numeric if i > min(ends) or not sample[i].counts_rows]
    for found in (
        [i for i in others if re.fullmatch("(?:edge|link)?weights?", squeezed(names[i]))],
        [i for i in others if headings.is_weight(names[i])],
        [i for i in numeric if not _NO_WEIGHT.fullmatch(squeezed(names[i]))],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            shown = [str(i + 1) if unnamed else repr(names[i][:40]) for i in found[:4]]
            options = " or ".join(f"--weights {name}" for name in shown)
            raise InputError(f"cannot tell which column holds the weights; give {options}")
    if any(_holds_numbers(sample[i]) for i in others):
        raise InputError(f"none of {listing(names)} is headed as a weight; give --weights NAME")
    raise no_weights("the table")


def _holds_numbers(column: Column) -> bool:
    """One bad cell does not make a column text: it is an error, which names its row."""
    return 2 * sum(map(plausibility.is_number, column.cells)) >= sum(map(bool, column.cells)) > 0


def are_unnamed(names: Sequence[str]) -> bool:
    """Whether a data frame's columns were only numbered."""
    return len(names) > 1 and all(names) and headings.are_default(names)


def has_weights(names: Sequence[str], chosen: Ends) -> bool:
    """Whether a column beside the `chosen` ends has a name such as "weight"."""
    return any(headings.is_weight(name) for i, name in enumerate(names) if i not in chosen)
