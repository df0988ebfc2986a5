"""The weights on the lines of a text. The compiled scanner reads integers; this reads the rest."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from .._runtime.types import Array
from ..errors import FileError
from ..graph.weights import as_floats
from . import scanning
from .text import Text

Span = tuple[int, int | None]
# What the scanner takes for blanks.
_BLANKS = bytes.maketrans(bytes(range(33)), b" " * 10 + b"\n" + b" " * 22)
_FORTRAN = bytes.maketrans(b"dD", b"ee")


def floats(data: bytes, stop: int, lines: scanning.Lines, places: Array | None = None) -> Array:
    """The fields at `places` of the `lines` that end at `stop`; NaN where one is no number."""
    integers = lines.values if places is None else lines.values[places]
    values = integers.astype(np.float64)
    if len(others := np.flatnonzero(integers == scanning.OTHER)):
        words = data[lines.start : stop].translate(_BLANKS).translate(_FORTRAN).split()
        chosen = others if places is None else places[others]
        values[others] = as_floats([words[i] for i in chosen.tolist()])
    return values


def column(
    text: Text, span: Span, field: int, ignored: bytes, threads: int | None
) -> tuple[Array, Array]:
    """The number in one field, from 0, of each line; and which lines have that field.

    Lines that are blank or begin with one of the `ignored` characters are passed over.
    """

    def block(start: int, stop: int) -> tuple[Array, Array]:
        lines = scanning.split(text.data, start, stop)
        used = np.flatnonzero(~lines.begin_with(ignored + b"\n"))
        present = np.diff(lines.first)[used] > field
        values = np.full(len(used), np.nan)
        places = lines.first[used[present]] + field
        if len(places) == len(lines.lead) and lines.values[places].min() == scanning.OTHER:
            with suppress(ValueError):  # NumPy's parser is faster, but takes only plain numbers
                part = io.BytesIO(text.data[start:stop].translate(_BLANKS))
                found = np.loadtxt(part, comments=None, encoding="ascii", usecols=field, ndmin=1)
                return found, present
        values[present] = floats(text.data, stop, lines, places)
        return values, present

    values, present = scanning.joined(list(scanning.scan(text, *span, block, threads)), 2, np.bool_)
    return values.astype(np.float64, copy=False), present


def blame_line(text: Text, span: Span, ignored: bytes) -> Callable[[int, str], FileError]:
    """What makes the error about the i-th of the lines that `column` reads."""

    def error(i: int, cause: str) -> FileError:
        for start, stop in text.blocks(*span):
            lines = scanning.split(text.data, start, stop)
            used = np.flatnonzero(~lines.begin_with(ignored + b"\n"))
            if i < len(used):
                return lines.error(text, used[i], cause + ": {line}")
            i -= len(used)
        return FileError(text.name, cause)

    return error


def blame_offset(text: Text, offsets: Sequence[int]) -> Callable[[int, str], FileError]:
    """What makes the error about the edge at ``offsets[i]``."""
    return lambda i, cause: text.error(cause, offsets[i])
