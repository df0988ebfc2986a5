"""The kinds of value that a table of nodes can give, and the headings that stand for each."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...graph import headings
from .by_node import Wanted

_AXES = (
    ("x", "y"),
    ("longitude|long|lon|lng|länge|laenge", "latitude|lat|breite"),
    ("easting|east|^e$", "northing|north|^n$"),
)
_COLOURS = re.compile(r".*(?:colou?r|list|palette|channel|allowed).*|\D*[0-9]+|")
_NO_COLOURS = re.compile(
    r".*(?:weight|degree|name|label|id|lat|latitude|lon|longitude)|[xyz]|size|count|population"
)


def _the_one_headed(pattern: str, names: Sequence[str], free: Sequence[int]) -> list[int] | None:
    found = [i for i in free if re.fullmatch(pattern, headings.squeezed(names[i]))]
    return found if len(found) == 1 else None


def _axes(names: Sequence[str], free: Sequence[int]) -> list[int] | None:
    """The columns of x and y: plain headings, or else one pair such as stop_lon and stop_lat."""
    pairs = []
    for axes in _AXES:
        x, y = (_by_rest(axis, names, free) for axis in axes)
        if "" in x and "" in y:
            return [x[""], y[""]]
        pairs += [[x[rest], y[rest]] for rest in x if rest in y and x[rest] != y[rest]]
    return pairs[0] if len(pairs) == 1 else None


def _by_rest(axis: str, names: Sequence[str], free: Sequence[int]) -> dict[str, int]:
    """The columns whose headings name an axis, by what else they say."""
    return {
        re.sub(axis, "", word, count=1): i
        for i in reversed(free)
        if re.search(axis, word := headings.squeezed(names[i]))
    }


def _colour_columns(names: Sequence[str], free: Sequence[int]) -> list[int] | None:
    """All that are not known to be something else, unless only some are headed like colours."""
    words = {i: headings.squeezed(names[i]) for i in free}
    like = [i for i in free if _COLOURS.fullmatch(words[i])]
    rest = [i for i in free if i in like or not _NO_COLOURS.fullmatch(words[i])]
    return (rest or list(free)) if like == rest or not any(words[i] for i in like) else None


WEIGHTS = Wanted(
    "weight",
    "NODE,WEIGHT",
    1,
    lambda names, free: _the_one_headed("(?:node|vertex)?(?:weights?|wt|w)", names, free),
    in_order=True,
)
IDS = Wanted(
    "id", "NODE,ID", 1, lambda names, free: _the_one_headed("u?id|identifier", names, free)
)
LISTS = Wanted("list", "NODE,COLOUR,...", None, _colour_columns)
POSITIONS = Wanted("position", "NODE,X,Y", 2, _axes, in_order=True)
SET = Wanted("node", "NODE", 0, lambda names, free: None)
