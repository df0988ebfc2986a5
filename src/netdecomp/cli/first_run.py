"""Shortens a command's first run: other processes compile its kernels while it does."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from .._runtime import cache_folders
from .._runtime.compile_time import Stopwatch

MOST_PROCESSES = 4
"""Each takes a second to start and has a compiler's memory, so more gain little."""

_ROWS, _COLUMNS = 20, 4  # of the tiny grid
# On a tiny graph, only small clusters go through all the steps that large ones do on a large one.
_SMALL = {"max_size": 8, "radius": 2, "effort": 0.0, "threads": 1, "output": None, "dry_run": True}
_RARE = ("_anneal", "_elect")  # kernels that the tiny graph needs, and large ones seldom do


def process_count(threads: int | None) -> int:
    """How many processes should compile, this one included."""
    from .._runtime.threads import thread_count

    count = min(thread_count(threads), MOST_PROCESSES)
    compiles = os.environ.get("NUMBA_DISABLE_JIT", "0") == "0"
    return count if compiles and cache_folders.writable_folder() else 1


@contextmanager
def shared_compiling(args: argparse.Namespace) -> Iterator[None]:
    """Wraps a command. If it has to compile, other processes compile what it will need later."""
    # Under MPI the ranks share the compiling already, and the simulator has few kernels.
    if not args.makes_result or getattr(args, "engine", None) not in (None, "array"):
        yield
        return
    with ExitStack() as stack:
        others = _Others(args, stack)
        if cache_folders.is_empty():
            others.start()
        with Stopwatch(others.join):
            yield


class _Others:
    """The processes that compile for one command. `stack` ends them."""

    def __init__(self, args: argparse.Namespace, stack: ExitStack) -> None:
        self._args, self._stack = args, stack
        self._plans: list[Callable[[], Any]] | None = None
        self._calls: list[Any] | None = None

    def start(self) -> None:
        from .._runtime.processes import in_background

        if self._plans is None:
            task = partial(self._args.run, _for_tiny_graph(self._args))
            others = range(1, process_count(self._args.threads))
            self._plans = [self._stack.enter_context(in_background(task)) for _ in others]

    def join(self) -> None:
        """From now on, take a share of their work instead of waiting for a kernel."""
        try:
            from .._runtime import compile_ahead, dispatch
        except ImportError:  # this Numba lacks a private name that sharing needs
            return
        self.start()
        compile_ahead.import_compiler()
        dispatch.spare_work.append(self._take_one)
        self._stack.callback(dispatch.spare_work.remove, self._take_one)

    def _take_one(self) -> bool:
        from .._runtime.compile_ahead import compile_next

        if self._calls is None and self._plans and (plan := self._plans[0]()) is not None:
            self._calls = plan[::-1]  # small ones first: the awaited kernel may come at any time
        return compile_next(self._calls or [])


def _for_tiny_graph(args: argparse.Namespace) -> argparse.Namespace:
    """The arguments of a dry run. They name no file that belongs to the real graph."""
    values = vars(args).copy()
    for name, value in values.items():
        may_be_file = isinstance(value, str) and name not in ("method", "engine", "weights")
        is_table = name.endswith("_columns") or (may_be_file and os.path.exists(value))
        values[name] = None if is_table else _SMALL.get(name, value)
    return argparse.Namespace(**values)


def compile_for(args: argparse.Namespace, work: Callable[[Any], object]) -> None:
    """In a background process: compile the kernels that ``work(graph)`` calls on a tiny graph."""
    from .._runtime import compile_ahead, processes
    from ..graph.convert import as_graph

    weighted = args.weights is not None
    graph = as_graph([edge[: 2 + weighted] for edge in tiny_edges()], weights=weighted or None)
    calls = compile_ahead.dry_run(partial(work, graph))
    calls = [call for call in calls if call.name not in _RARE]
    processes.announce(calls)
    compile_ahead.import_compiler()
    while compile_ahead.compile_next(calls):
        pass


def tiny_edges() -> list[tuple[int, int, float]]:
    """The edges and weights of a grid with diagonals, which needs several colours."""
    steps = ((0, 1), (1, 0), (1, 1))
    return [
        (x * _COLUMNS + y, (x + dx) * _COLUMNS + y + dy, 0.5 + (x * y + dx) % 3 / 2)
        for x in range(_ROWS)
        for y in range(_COLUMNS)
        for dx, dy in steps
        if x + dx < _ROWS and y + dy < _COLUMNS
    ]
