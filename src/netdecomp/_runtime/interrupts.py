"""Ctrl-C while Numba compiles or loads a kernel.

Raised inside llvmlite, a KeyboardInterrupt can be lost in a finalizer, or leave LLVM's lock held,
and then the next thread that needs a kernel waits for ever. So it is put off to a safe moment.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from numba.core import event


class OnStart(event.Listener):  # type: ignore[misc]
    """Calls `action` whenever one of Numba's events begins."""

    def __init__(self, action: Callable[[], object]) -> None:
        self._action = action

    def on_start(self, _: object) -> None:
        self._action()

    def on_end(self, _: object) -> None:
        pass


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def between_passes() -> Iterator[None]:
    """Let the handler of Ctrl-C run only before a pass of the compiler, or after the block."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or not _on_main_thread():
        yield
        return
    pending: list[tuple[int, FrameType | None]] = []

    def deliver() -> None:
        if pending and _on_main_thread():
            handler(*pending.pop())

    signal.signal(signal.SIGINT, lambda number, frame: pending.append((number, frame)))
    try:
        with event.install_listener("numba:run_pass", OnStart(deliver)):
            yield
    finally:
        signal.signal(signal.SIGINT, handler)
        deliver()
