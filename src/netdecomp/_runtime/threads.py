"""Threads for kernels that release the GIL."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from .checks import integer
from .limits import usable_cores

T = TypeVar("T")
R = TypeVar("R")

_SHORTEST_RANGE, _LONGEST_RANGE = 1 << 14, 1 << 20


def thread_count(threads: int | None) -> int:
    """The caller's `threads`, checked; by default, the cores that this process may use."""
    if threads is not None:
        return integer("threads", threads, least=1)
    return usable_cores()


class _Task(Future[R]):
    """A call that the first thread to get to it makes: one of the pool, or one that needs it."""

    def __init__(self, call: Callable[[], R]) -> None:
        super().__init__()
        self._calls = [call]

    def run(self) -> None:
        try:
            call = self._calls.pop()
        except IndexError:  # another thread was first
            return
        if self.set_running_or_notify_cancel():
            try:
                self.set_result(call())
            except BaseException as error:
                self.set_exception(error)

    def result(self, timeout: float | None = None) -> R:
        self.run()
        return super().result(timeout)


class Workers:
    """A pool that lives for one ``with`` block.

    Python sees Ctrl-C only between kernel calls, so callers keep each task short.
    The system may refuse to start some of the `count` threads, so no task may wait for another
    that has not begun.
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
        """Start ``task(*arguments)`` on another thread, or do it now if there is only one.

        If no thread has begun the task by the time of ``result()``, that call does it.
        """
        future = _Task(partial(task, *arguments))
        if self.count == 1:
            future.result()
        else:
            with suppress(RuntimeError):  # a thread cannot start: go on with those that have
                self._pool.submit(future.run)
        return future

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
