"""Options and output that the commands share."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from .._runtime.progress import ProgressCallback, reporting
from .._runtime.text import printable
from ..errors import FileError

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
RESULT_SUFFIXES = (".npz", ".json", ".csv")
_INPUTS = ("graph", "decomposition", "lists", "ids", "coordinates")


class Parser(argparse.ArgumentParser):
    """Reports a usage error in one line, like every other error."""

    def error(self, message: str) -> NoReturn:
        from .distributed import launcher_rank

        if launcher_rank() == 0:  # under mpiexec, once is enough
            notice(f"error: {message} (see {self.prog} --help)")
        raise SystemExit(BAD_INPUT)


Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], int]
) -> Parser:
    """A new command, which has ``--json`` and ``--quiet``."""
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    parser.set_defaults(run=run)
    return parser


def add_threads(parser: Parser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")


def add_output(parser: Parser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save as .npz or .json, or export as .csv"
    )


def check_output(args: argparse.Namespace, suffixes: Collection[str] = RESULT_SUFFIXES) -> None:
    """Refuse an ``-o`` that cannot work before the work is done, so that none is lost."""
    if args.output is None:
        return
    path = Path(args.output)
    if path.suffix.lower() not in suffixes:
        raise FileError(path, f"the output's name must end in {', '.join(suffixes)}")
    if path.is_dir():
        raise FileError(path, "cannot be written: it is a folder")
    if not path.parent.is_dir():
        raise FileError(path, f"cannot be written: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise FileError(path, f"cannot be written: the folder {path.parent} is read-only")
    for name in _INPUTS:
        source = getattr(args, name, None)
        if source and path.exists() and os.path.exists(source) and path.samefile(source):
            raise FileError(path, f"is an input ({name}); give the output another name")


def notice(text: object) -> None:
    """One line on standard error."""
    print(f"netdecomp: {printable(text)}", file=sys.stderr, flush=True)


@contextmanager
def working(args: argparse.Namespace) -> Iterator[ProgressCallback]:
    """Wraps a command's work: shows its progress, and says so when kernels must be compiled."""
    from .._runtime.jit import on_first_compile

    def announce() -> None:
        if not args.quiet:
            notice("compiling kernels; later runs reuse them")

    with on_first_compile(announce), reporting(not args.quiet) as progress:
        yield progress


def show(
    args: argparse.Namespace, summary: Mapping[str, Any], lines: Iterable[tuple[str, object]]
) -> None:
    """Print `summary` under ``--json``, and otherwise the (heading, text) `lines`."""
    if args.json:
        print(json.dumps(summary))
        return
    rows = list(lines)
    width = max(len(heading) for heading, _ in rows)
    for heading, text in rows:
        print(f"{heading:<{width}}  {printable(text)}".rstrip())


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[tuple[str, str]]:
    """Aligned columns, as lines for `show` that have no heading."""
    cells = [list(header), *([f"{c:,}" if isinstance(c, int) else str(c) for c in r] for r in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in cells:
        right = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "", "  ".join([first.ljust(widths[0]), *right])


def congest_lines(stats: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The rounds, messages and bits of a simulated run, in all and by stage."""
    if "stages" not in stats:
        return
    yield "rounds", f"{stats['rounds']:,}, of which {stats['active_rounds']:,} carried a message"
    yield "messages", f"{stats['messages']:,} with {stats['bits']:,} bits in all"
    yield "bandwidth", f"{stats['bandwidth']} bits; the most used was {stats['max_message_bits']}"
    keys = ("rounds", "active_rounds", "messages", "bits")
    rows = ([name, *(counts[key] for key in keys)] for name, counts in stats["stages"].items())
    yield from table(("stage", "rounds", "active rounds", "messages", "bits"), rows)
