"""What a command prints, and its exit statuses."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .._runtime.text import printable

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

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
    """One line on standard error."""
    print(f"netdecomp: {printable(text)}", file=sys.stderr, flush=True)


def show(args: argparse.Namespace, summary: Summary) -> None:
    """Print a summary on standard output, as JSON under ``--json``."""
    if args.json:
        print(json.dumps(summary.values))
        return
    width = max(len(heading) for heading, _ in summary.lines)
    for heading, text in summary.lines:
        print(f"{heading:<{width}}  {printable(text)}".rstrip())


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[tuple[str, str]]:
    """Aligned columns, as lines for `show` that have no heading."""
    cells = [list(header), *([f"{c:,}" if isinstance(c, int) else str(c) for c in r] for r in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in cells:
        right = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "", "  ".join([first.ljust(widths[0]), *right])
