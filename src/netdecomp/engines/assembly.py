"""Puts a decomposition together, one colour class at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._runtime.types import Array, Bools, Int32s
from ..result import Trees
from .request import Outcome, Request


class Assembly:
    """The colour classes found so far. A class names each cluster by its root."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.place = request.ids.places()
        self.color = np.full(request.graph.n, -1, dtype=np.int32)
        self._cluster = self.color.copy()
        self._parent = self.color.copy()
        self._relays: list[Array] = [np.empty((3, 0), dtype=np.int32)]
        self.colors = self._clusters = self._radius = 0
        self._left = request.graph.n

    def unfinished(self) -> bool:
        """Whether some node has no colour yet. Reports the progress."""
        n = len(self.color)
        self._request.progress(f"carving colour {self.colors}", n - self._left, n)
        return self._left > 0

    def remaining(self) -> Bools:
        remaining: Bools = self.color < 0
        return remaining

    def add(self, root: Int32s, rows: Array, radius: int) -> None:
        """Add a class, unless it is empty.

        `root` is that of each node's cluster, or -1; `rows` holds the root, node and parent
        arrays of the pruned trees.
        """
        tree, node, parent = rows
        roots = node[parent < 0]
        if not len(roots):
            return
        number = np.empty_like(root)
        first, self._clusters = self._clusters, self._clusters + len(roots)
        number[roots[np.argsort(self.place[roots], kind="stable")]] = np.arange(
            first, self._clusters
        )
        own = root[node] == tree
        members, relay = node[own].astype(np.intp), np.flatnonzero(~own)
        self.color[members] = self.colors
        self._cluster[members] = number[tree[own]]
        self._parent[members] = parent[own]
        self._relays.append(np.stack([number[tree[relay]], node[relay], parent[relay]]))
        self.colors += 1
        self._left -= len(members)
        self._radius = max(self._radius, int(radius))

    def outcome(self, stats: dict[str, Any]) -> Outcome:
        relays = np.concatenate(self._relays, axis=1)
        relays = relays[:, np.argsort(relays[1].astype(np.int64) << 32 | relays[0])]
        members = (self._cluster, np.arange(len(self.color), dtype=np.int32), self._parent)
        trees = Trees(*(np.concatenate(pair) for pair in zip(members, relays, strict=True)))
        return Outcome(self.color, self._cluster, trees, self._radius, stats)
