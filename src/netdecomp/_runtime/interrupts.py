"""Ctrl-C while Numba compiles or loads a kernel.

Raised inside llvmlite, a KeyboardInterrupt can be lost in a finalizer, or leave LLVM's lock held,
and then the next thread that needs a kernel waits for ever. So it is put off to a safe moment.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FrameType

from numba.core import event

from .signals import handling_ctrl_c

_pending: list[Callable[[], object]] = []


def allow_ctrl_c() -> None:
    """A safe moment: run the handler of a Ctrl-C that was put off."""
    if _pending and _on_main_thread():
        _pending.pop()()


class _BeforeEachPass(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        allow_ctrl_c()

    def on_end(self, _: object) -> None:
        pass


class _PutOff:
    """A signal handler that leaves the call of `handler` to `allow_ctrl_c`."""

    def __init__(self, handler: Callable[[int, FrameType | None], object]) -> None:
        self._handler = handler

    def __call__(self, number: int, frame: FrameType | None) -> None:
        _pending[:] = [partial(self._handler, number, frame)]


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def between_passes() -> Iterator[None]:
    """Let the handler of Ctrl-C run only before a pass of the compiler, or after the block."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or isinstance(handler, _PutOff) or not _on_main_thread():
        yield
        return
    try:
        with (
            handling_ctrl_c(_PutOff(handler)),
            event.install_listener("numba:run_pass", _BeforeEachPass()),
        ):
            yield
    finally:
        allow_ctrl_c()
