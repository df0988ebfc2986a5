"""The trees of a carving in progress, for looking up a node's parent in any of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.types import Array, int64
from .move_log import Page


class History(NamedTuple):
    rows: Array  # a proposal's cluster and parent, and its node's row before; row 0 stands for none
    latest: Array  # by node: its latest row


class TreeIndex:
    """Follows a carving's log. Only the balanced methods need trees before the end."""

    def __init__(self, log: list[Page], n: int) -> None:
        self._log, self._page, self._step, self._used = log, 0, 0, 1
        self._history = History(np.empty((n, 3), np.int32), np.zeros(n, np.int32))

    def update(self) -> History:
        """The history up to the last step, for `parent_in_tree`."""
        while True:
            page = self._log[self._page]
            bounds = np.array(page.bounds[self._step :], np.int64)
            self._make_room(self._used + int(bounds[-1] - bounds[0]))
            self._used = _append(self._history, self._used, page.node, page.parent, bounds)
            if page is self._log[-1]:
                self._step = len(page.bounds) - 1
                return self._history
            self._page, self._step = self._page + 1, 0

    def _make_room(self, needed: int) -> None:
        rows, latest = self._history
        if needed > np.iinfo(np.int32).max:
            raise MemoryError("the trees' history has outgrown 32-bit row numbers")
        if needed > len(rows):
            self._history = History(np.empty((2 * needed, 3), np.int32), latest)
            self._history.rows[: self._used] = rows[: self._used]


@subkernel
def parent_in_tree(history: History, cluster: int, v: int) -> int:
    """The parent of a node, not the root, that is or has been in the cluster."""
    row = history.latest[v]
    while history.rows[row, 0] != cluster:
        row = history.rows[row, 2]
    return int64(history.rows[row, 1])


@lean_kernel
def _append(history: History, used: int, node: Array, parent: Array, bounds: Array) -> int:
    rows, latest = history
    for step in range(1, len(bounds)):
        first, count = bounds[step - 1], bounds[step] - bounds[step - 1]
        for i in range(count):  # first, since a parent may leave in the very same step
            u = parent[first + i]
            rows[used + i, 0] = rows[latest[u], 0] if latest[u] else np.int32(u)
            rows[used + i, 1], rows[used + i, 2] = u, latest[node[first + i]]
        for i in range(count):
            latest[node[first + i]] = used + i
        used += count
    return used
