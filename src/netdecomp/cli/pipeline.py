"""The steps that the commands share: check, read, run, save, print."""

from __future__ import annotations

import argparse
import os
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from .._runtime.compile_time import Stopwatch
from .._runtime.progress import ProgressCallback, reporting
from ..errors import FileError
from . import first_run, inputs, summaries
from .output import DONE, Summary, notice, show

RESULT_SUFFIXES = (".npz", ".json", ".csv")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

Keywords: TypeAlias = Callable[[argparse.Namespace, Any], Mapping[str, Any]]
"""Turns the arguments and the graph into keywords. It reads the files that options name."""


class Steps:
    """The steps around a command's work, in one process. A subclass runs them over MPI."""

    prints = True
    """Whether this process shows the progress and the summary."""

    def check(self, args: argparse.Namespace, suffixes: Collection[str]) -> None:
        """Refuse what cannot work before the work is done, so that none is lost."""
        check_output(args, suffixes)

    def read(self, args: argparse.Namespace, progress: ProgressCallback) -> Any:
        """The graph."""
        return inputs.read_graph(args, progress)

    def describe(self, result: Any, graph: Any) -> Summary:
        """The summary of a new result."""
        return summaries.of(result, graph)

    def clean_up(self) -> None:
        """Called once the result is saved."""


def run(
    args: argparse.Namespace,
    function: Callable[..., Any],
    keywords: Keywords = lambda args, graph: {},
    *,
    suffixes: Collection[str] = RESULT_SUFFIXES,
    steps: Steps | None = None,
) -> int:
    """Run a command on its graph, and return the exit status.

    The work is ``function(graph, **keywords(args, graph), progress=...)``. If that returns a
    result, the result is saved to ``-o`` and the summary of its kind is printed. A function that
    makes no result, or writes its own file, returns the `Summary` to print. The name given to
    ``-o`` must end in one of `suffixes`.
    """
    if args.dry_run:
        first_run.compile_for(args, lambda graph: function(graph, **keywords(args, graph)))
        return DONE
    steps = steps or Steps()
    steps.check(args, suffixes)
    with working(args.quiet or not steps.prints) as progress, Stopwatch() as compiling:
        graph = steps.read(args, progress)
        options = keywords(args, graph)
        start = time.perf_counter() - compiling.seconds
        outcome = function(graph, **options, progress=progress)
        seconds = max(0.0, time.perf_counter() - compiling.seconds - start)
        if not isinstance(outcome, Summary):
            saved = _save(outcome, args.output, progress)
            steps.clean_up()
            outcome = steps.describe(outcome, graph) + _times(seconds, compiling.seconds) + saved
    if steps.prints:
        show(args, summaries.of_graph(graph) + outcome)
    return int(outcome.status)


def _times(running: float, compiling: float) -> Summary:
    lines = [("time", f"{running:.2f} s")]
    if compiling:
        lines.append(("compiling", f"{compiling:.2f} s"))
    return Summary({"seconds": round(running, 3), "compile_seconds": round(compiling, 3)}, lines)


def _save(result: Any, path: str | None, progress: ProgressCallback) -> Summary:
    if path is None:
        return Summary()
    progress("saving", 0, 0)
    result.save(path)
    return Summary(lines=[("saved", path)])


def check_output(args: argparse.Namespace, suffixes: Collection[str] = RESULT_SUFFIXES) -> None:
    """Refuse an ``-o`` that cannot work before the work is done, so that none is lost."""
    if getattr(args, "output", None) is None:
        return
    path = Path(args.output)
    if path.suffix.lower() not in suffixes:
        raise FileError(path, f"the output's name must end in {', '.join(suffixes)}")
    if path.is_dir():
        raise FileError(path, "cannot be written: it is a folder")
    if not path.parent.is_dir():
        raise FileError(path, f"cannot be written: the folder {path.parent} does not exist")
    if path.is_socket() or path.is_block_device():
        raise FileError(path, "cannot be written: it is not a regular file")
    if not os.access(path.parent, os.W_OK) and (path.is_file() or not path.exists()):
        raise FileError(path, f"cannot be written: the folder {path.parent} is read-only")
    for name, value in vars(args).items():  # any argument may name an input
        names_a_file = name != "output" and isinstance(value, str) and os.path.exists(value)
        if names_a_file and path.exists() and path.samefile(value):
            raise FileError(path, f"is an input ({name}); give the output another name")


@contextmanager
def working(quiet: bool) -> Iterator[ProgressCallback]:
    """Wraps a command's work: shows its progress, and says so when kernels must be compiled."""

    def announce() -> None:
        if not quiet:
            notice("compiling kernels; later runs reuse them")

    with Stopwatch(announce), reporting(not quiet) as progress:
        yield progress
