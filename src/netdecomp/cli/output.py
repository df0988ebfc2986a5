"""What a command prints, and its exit statuses."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TextIO, TypeAlias

from .._runtime.text import printable
from ..errors import FileError

DONE, FAILED, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 0, 1, 2, 3, 130

Line: TypeAlias = tuple[str, object]
"""A heading, which may be empty, and its text."""


@dataclass(frozen=True)
class Summary:
    """What a command says at its end, in two forms. ``a + b`` joins two summaries."""

    values: dict[str, Any] = field(default_factory=dict)
    """For ``--json``."""
    lines: Sequence[Line] = ()
    """For people."""
    ok: bool = True
    """False if a verification failed, which makes the exit status 1."""

    def __add__(self, other: Summary) -> Summary:
        lines = [*self.lines, *other.lines]
        return Summary(self.values | other.values, lines, self.ok and other.ok)

    @property
    def status(self) -> int:
        return DONE if self.ok else FAILED


def notice(text: object) -> None:
    """One line on standard error. The work goes on if it cannot be written."""
    with suppress(OSError):
        _write(sys.stderr, f"netdecomp: {printable(text)}\n")


def show(args: argparse.Namespace, summary: Summary) -> None:
    """Print a summary on standard output, as JSON under ``--json``."""
    if args.json:
        print_text(json.dumps(summary.values) + "\n")
        return
    width = max(len(heading) for heading, _ in summary.lines)
    rows = (f"{heading:<{width}}  {printable(text)}".rstrip() for heading, text in summary.lines)
    print_text("\n".join(rows) + "\n")


def print_text(text: str) -> None:
    """Write to standard output. A reader that has seen enough, such as head, is no error."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        pass
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise FileError("standard output", cause) from None


def flush_or_discard(stream: TextIO | None) -> None:
    """Empty a stream's buffer. Python would otherwise fail on it at exit, with status 120."""
    if stream is None or stream.closed:
        return
    try:
        stream.flush()
    except OSError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None or stream.closed:
        raise OSError("it is closed")
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[tuple[str, str]]:
    """Aligned columns, as lines for `show` that have no heading."""
    cells = [list(header), *([f"{c:,}" if isinstance(c, int) else str(c) for c in r] for r in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in cells:
        right = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "", "  ".join([first.ljust(widths[0]), *right])
