"""Tables as CSV that a spreadsheet shows as text and never runs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, BinaryIO

from .._runtime.text import LONGEST_DECIMAL_BITS
from .._runtime.types import Array
from ..graph.adjacency import pieces

# Apostrophes in front count too, so that no two labels are written alike.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|[\s\x00-\x1f]*[-=+@＝＋－＠])")
# Some locales split cells at semicolons, which would start a new cell inside a label.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')


def write_csv(file: BinaryIO, table: Mapping[str, Array]) -> None:
    """Write equally long columns under their names, in UTF-8."""
    file.write(",".join(map(_cell, table)).encode() + b"\n")
    for part in pieces(max(map(len, table.values()))):
        rows = zip(*(_cells(column[part]) for column in table.values()), strict=True)
        file.write(("\n".join(map(",".join, rows)) + "\n").encode(errors="backslashreplace"))


def _cells(column: Array) -> Iterable[str]:
    if column.dtype == bool:
        column = column.astype(int)
    return map(str if column.dtype.kind in "iuf" else _cell, column.tolist())


def _cell(value: Any) -> str:
    long = type(value) is int and value.bit_length() > LONGEST_DECIMAL_BITS
    text = str(Decimal(value) if long else value)
    if type(value) not in (int, float) and _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
