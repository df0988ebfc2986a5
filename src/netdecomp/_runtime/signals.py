"""Handling Ctrl-C for a while, and leaving the process's handler as it was."""

from __future__ import annotations

import ctypes
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

_SIGACTION_BYTES = 512  # more than a `struct sigaction` has on any system


@contextmanager
def handling_ctrl_c(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Let `handler` take SIGINT during the block. Only the main thread may call this.

    A native library, such as Polars, may have put a handler of its own in front of Python's.
    The `signal` module does not know of that one, so it is saved and restored through C.
    """
    restore_native, earlier = _native_handler(), signal.getsignal(signal.SIGINT)
    try:
        signal.signal(signal.SIGINT, handler)
        yield
    finally:
        try:
            signal.signal(signal.SIGINT, earlier)
        finally:
            restore_native()


def _native_handler() -> Callable[[], object]:
    """A function that puts the present handler of SIGINT back, with its flags and its mask."""
    number = int(signal.SIGINT)
    with suppress(AttributeError, OSError, TypeError):  # Windows has no sigaction
        sigaction, saved = (
            ctypes.CDLL(None).sigaction,
            ctypes.create_string_buffer(_SIGACTION_BYTES),
        )
        if sigaction(number, None, saved) == 0:
            return lambda: sigaction(number, saved, None)
    address = ctypes.c_void_p
    get = ctypes.PYFUNCTYPE(address, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(address, ctypes.c_int, address)(("PyOS_setsig", ctypes.pythonapi))
    present = get(number)
    return lambda: put(number, present)
