"""Progress of long work."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from ..errors import InputError
from .compile_time import is_compiling

ProgressCallback: TypeAlias = Callable[[str, int, int], object]
"""Called as ``callback(stage, done, total)``; `total` is 0 where it is not known."""

Progress: TypeAlias = ProgressCallback | bool | None
"""What ``progress=`` takes: a callback, True for a display on standard error, or None."""

_NOTHING_YET = ("working", 0, 0)
_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0
_LOOK_SECONDS = 0.1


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
        self._latest = _NOTHING_YET
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def update(self, stage: str, done: int, total: int) -> None:
        self._latest = (stage, done, total)

    def __enter__(self) -> _Display:
        with suppress(RuntimeError):  # no thread can start: the work goes on unseen
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        if self._over.wait(_QUIET_SECONDS) or sys.stderr is None:
            return
        with suppress(OSError, ValueError):  # standard error is closed or full
            if sys.stderr.isatty():
                self._show_bar()
            else:
                self._show_lines()

    def _show_lines(self) -> None:
        """At most one line in `_LOG_SECONDS`, and only one that differs from the last."""
        shown, due = _NOTHING_YET, 0.0
        while True:
            if (latest := self._latest) != shown and time.monotonic() >= due and not is_compiling():
                stage, done, total = shown = latest
                count = f": {done:,} of {total:,}" if total else ""
                print(f"{stage}{count}", file=sys.stderr, flush=True)
                due = time.monotonic() + _LOG_SECONDS
            if self._over.wait(_LOOK_SECONDS):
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
        with rich.Progress(
            *columns, console=console, transient=True, redirect_stdout=False, auto_refresh=False
        ) as bar:
            task = bar.add_task("", total=None)
            while True:
                stage, done, total = self._latest
                bar.tasks[0].total = total or None
                text = "compiling" if is_compiling() else stage
                bar.update(task, description=text, completed=done, refresh=True)
                if self._over.wait(_LOOK_SECONDS):
                    return
