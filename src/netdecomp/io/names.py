"""The labels of the nodes that a file gives by name."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ..errors import FileError
from .tables.rows import SPREADSHEET_ERRORS
from .text import Text

# Longer runs of digits stay text: converting them takes quadratic time, and Python may refuse.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,599}")
_WHOLE = re.compile(
    r"-?(?:0|[1-9][0-9]{0,18})(?:[.,]0+)?|-?[0-9](?:[.,][0-9]{1,30})?[eE]\+[01]?[0-9]"
)
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(?:[.,' \xa0\u202f][0-9]{3}){1,6}")
_MISSING = re.compile(r"(?i)n/?a|nan|null|none|nil|<na>|\\n|[?-]|-?inf(?:inity)?|total|sum")


def labels_of(text: Text, names: list[str]) -> Sequence[Any]:
    """The names as integers, if all are written as Python writes integers, or else as they are."""
    if all(map(INTEGER.fullmatch, names)):
        return list(map(int, names))
    text.check_names(names)
    return names


def table_labels(text: Text, names: list[str], start: int) -> Sequence[Any]:
    """Like `labels_of` for the cells of a table, where 2.0 is 2 and some names mean "missing".

    Two names may get one label.
    """
    others = [name for name in names if not INTEGER.fullmatch(name)]
    if not others:
        return list(map(int, names))
    text.check_names(others)

    def refuse(name: str, cause: str) -> FileError:
        return FileError(text.name, f"{name!r:.40} {cause}", text.line_of(name, start))

    words = [name for name in others if not _WHOLE.fullmatch(name)]
    all_missing = len(words) < len(names) and all(map(_MISSING.fullmatch, words))
    for word in words:
        if all_missing or word in SPREADSHEET_ERRORS:
            raise refuse(word, "stands where a node should be; fill in or delete the row")
    if len(others) < len(names) and all(map(_GROUPED.fullmatch, others)):
        if not words:
            raise refuse(others[0], "has a thousands separator or decimals; write plain integers")
        if all(len(name) < 4 for name in set(names).difference(others)):
            text.notices.append(f"numbers such as {words[0]!r} were read as grouped by thousands")
            return [int(re.sub("[^-0-9]", "", name)) for name in names]
    if not words:
        values = [Decimal(name.replace(",", ".")) for name in names]
        for name, value in zip(names, values, strict=True):
            if value >= 10**11 and int(value.as_tuple().exponent) > 0 and "E" in name:
                raise refuse(name, "is a number that a spreadsheet rounded; save ids as text")
        if all(value == int(value) for value in values):
            return list(map(int, values))
    if 2 * len(others) < len(names):
        text.notices.append(
            f"all labels are text, because line {text.line_of(others[0], start)} has"
            f" {others[0]!r:.40}, which is not a plain integer"
        )
    return _without_look_alikes(text, names)


def _without_look_alikes(text: Text, names: list[str]) -> list[str]:
    """One spelling for names that differ only in how an accent or a space is encoded."""
    usual = {
        name: unicodedata.normalize("NFC", name).replace("\xa0", " ")
        for name in names
        if not name.isascii()
    }
    if all(name == form for name, form in usual.items()):
        return names
    spellings = Counter(usual.get(name, name) for name in names)
    merged = {name: form for name, form in usual.items() if spellings[form] > 1}
    if merged:
        text.notices.append(
            f"names such as {min(merged.values())!r:.40} are encoded in two ways that look the"
            " same, and were merged"
        )
    return [merged.get(name, name) for name in names]
