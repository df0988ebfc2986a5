"""Progress of long work."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from ..errors import InputError

ProgressCallback: TypeAlias = Callable[[str, int, int], object]
"""Called as ``callback(stage, done, total)``; `total` is 0 where it is not known."""

Progress: TypeAlias = ProgressCallback | bool | None
"""What ``progress=`` takes: a callback, True for a display on standard error, or None."""

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0


def silent(stage: str, done: int, total: int) -> None:
    """The callback that shows nothing."""


@contextmanager
def reporting(progress: Progress) -> Iterator[ProgressCallback]:
    """The callback that a caller's ``progress=`` stands for."""
    if progress is None or progress is False:
        yield silent
    elif progress is True:
        with _Display() as display:
            yield display.update
    elif callable(progress):
        yield progress
    else:
        raise InputError(
            f"progress must be True, None or a function (stage, done, total), not {progress!r}"
        )


class _Display:
    """A bar on a terminal, a line now and then in a log, and nothing for short work."""

    def __init__(self) -> None:
        self._latest = ("working", 0, 0)
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def update(self, stage: str, done: int, total: int) -> None:
        self._latest = (stage, done, total)

    def __enter__(self) -> _Display:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def _show(self) -> None:
        if self._over.wait(_QUIET_SECONDS):
            return
        if sys.stderr.isatty():
            self._show_bar()
            return
        while True:
            stage, done, total = self._latest
            count = f": {done:,} of {total:,}" if total else ""
            print(f"{stage}{count}", file=sys.stderr, flush=True)
            if self._over.wait(_LOG_SECONDS):
                return

    def _show_bar(self) -> None:
        from rich import progress as rich
        from rich.console import Console

        columns: list[Any] = [
            rich.TextColumn("{task.description}", markup=False),
            rich.BarColumn(),
            rich.TaskProgressColumn(),
            rich.TimeElapsedColumn(),
        ]
        console = Console(stderr=True)
        with rich.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("", total=None)
            while True:
                stage, done, total = self._latest
                bar.tasks[0].total = total or None
                bar.update(task, description=stage, completed=done)
                if self._over.wait(0.1):
                    return
