"""What a column's heading says: its words, and whether it names a node or an edge's end."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..errors import InputError

_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|[0-9]+")
_UNNAMED = re.compile(r"(?:unnamed[0-9]+|index|level0|indexlevel[0-9]+)?")


def words(name: str) -> list[str]:
    """The lower-case words of a heading: ``FromNodeId`` and ``from_node_id`` have the same."""
    return [word.casefold() for word in _WORDS.findall(name[:200])]


def squeezed(name: str) -> str:
    """A heading in lower case, with its letters and digits only."""
    return "".join(words(name))


def is_unnamed(name: str) -> bool:
    """Whether pandas or R would put this heading above row numbers."""
    return bool(_UNNAMED.fullmatch(squeezed(name)))


def position(names: Sequence[str], column: str | int) -> int:
    """The position from 0 of a column that the caller gave by name, or by position from 1."""
    if isinstance(column, str):
        for form in (str, lambda name: name.strip().casefold()):
            found = [i for i, name in enumerate(names) if form(name) == form(column)]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(f"several columns are named {column!r}; give positions from 1")
        if not re.fullmatch("[0-9]{1,9}", column):
            raise InputError(f"there is no column {column!r} among {listing(names)}")
    if not 1 <= int(column) <= len(names):
        raise InputError(f"there is no column {column}: positions run from 1 to {len(names)}")
    return int(column) - 1


def listing(names: Sequence[str]) -> str:
    """The columns, for a message."""
    if not any(names):
        return f"the {len(names)} columns"
    shown = ", ".join(repr(name[:30]) for name in names[:8])
    return f"the columns {shown}{', ...' if len(names) > 8 else ''}"
