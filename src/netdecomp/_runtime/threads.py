"""Threads for kernels that release the GIL."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from .checks import integer

T = TypeVar("T")
R = TypeVar("R")

_SHORTEST_RANGE, _LONGEST_RANGE = 1 << 14, 1 << 20


def thread_count(threads: int | None) -> int:
    """The caller's `threads`, checked; by default, the cores that this process may use."""
    if threads is not None:
        return integer("threads", threads, least=1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A pool that lives for one ``with`` block.

    Python sees Ctrl-C only between kernel calls, so callers keep each task short.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.count = thread_count(threads)
        self._pool = ThreadPoolExecutor(max(1, self.count - 1))  # the caller is a worker too

    def map(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """``[task(item) for item in items]``, shared with the threads that are free."""
        results: list[Any] = [None] * len(items)
        waiting = iter(range(len(items)))

        def drain() -> None:
            for i in waiting:
                results[i] = task(items[i])

        helpers = [self.submit(drain) for _ in range(min(self.count, len(items)) - 1)]
        try:
            drain()
        finally:
            deque(waiting, maxlen=0)  # after an error, leave the others nothing to start
            withdraw(helpers)
        return results

    def submit(self, task: Callable[..., R], *arguments: Any) -> Future[R]:
        """Start ``task(*arguments)`` on another thread, or do it now if there is only one."""
        if self.count > 1:
            return self._pool.submit(task, *arguments)
        done: Future[R] = Future()
        done.set_result(task(*arguments))
        return done

    def ranges(self, n: int) -> list[tuple[int, int]]:
        """0..n-1 as (start, stop) pieces: a few for each thread, and each a short task."""
        size = min(max(-(-n // (4 * self.count)), _SHORTEST_RANGE), _LONGEST_RANGE)
        return [(start, min(start + size, n)) for start in range(0, n, size)]

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)


def withdraw(tasks: list[Future[None]]) -> None:
    """Cancel the tasks that have not begun, and wait for the others."""
    while tasks:
        task = tasks.pop()
        if not task.cancel():
            task.result()
