"""The time that this process has spent on compiling kernels, or on waiting for them."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(eq=False)
class Stopwatch:
    """Counts the `seconds` of compiling while it is entered, and calls `on_first` as it begins."""

    on_first: Callable[[], object] = lambda: None
    seconds: float = 0.0
    _begun: bool = field(default=False, init=False)

    def __enter__(self) -> Stopwatch:
        _RUNNING.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _RUNNING.remove(self)


_RUNNING: list[Stopwatch] = []
_depth = 0


def is_compiling() -> bool:
    """Whether some thread is compiling now."""
    return _depth > 0


@contextmanager
def compiling() -> Iterator[None]:
    """Marks a block as compiling. Numba's lock lets only one thread be in such a block."""
    global _depth
    start = time.perf_counter()
    _depth += 1
    try:
        for watch in tuple(_RUNNING):
            if not watch._begun:
                watch._begun = True
                watch.on_first()
        yield
    finally:
        _depth -= 1
        for watch in tuple(_RUNNING) if _depth == 0 else ():
            watch.seconds += time.perf_counter() - start
