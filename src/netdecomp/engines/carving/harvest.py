"""From finished carvings to numbered clusters and the rows of their trees."""

from __future__ import annotations

from concurrent.futures import Future

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import pick
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Bools, Int32s, uint32
from ...result import Trees
from .ball_carving import BallCarving
from .move_log import Page, read_trees
from .rule import DEAD, Rule, cluster_of, depth_of


class Harvest:
    """Collects the carvings of a graph. Another thread does that while the next one runs."""

    def __init__(self, n: int, workers: Workers) -> None:
        self.color, self.cluster, self._parent = (np.empty(n, np.int32) for _ in range(3))
        self.radius = 0
        self.clusters_per_color: list[int] = []
        self._relays = [np.empty((0, 3), np.int32)]
        self._workers = workers
        self._pending: Future[None] | None = None

    def add(self, carving: BallCarving) -> Bools:
        """Take the clusters of a finished carving, and return which of its nodes died."""
        self._wait()
        words = carving.state.nodes.words
        self._pending = self._workers.submit(
            self._collect, carving.rule, words, carving.log, carving.living.original
        )
        dead: Bools = words == DEAD
        return dead

    def finish(self, complete: bool) -> Trees:
        """Complete the attributes, and return the trees; `complete` if no node is left out."""
        self._wait()
        relays = in_order(np.concatenate(self._relays))
        columns = [self.cluster, np.arange(len(self.cluster), dtype=np.int32), self._parent]
        if not complete:
            columns = [column[self.cluster >= 0] for column in columns]
        return Trees(*self._workers.map(lambda i: np.append(columns[i], relays[:, i]), range(3)))

    def _wait(self) -> None:
        if self._pending:
            self._pending.result()

    def _collect(self, rule: Rule, words: Array, log: list[Page], original: Int32s) -> None:
        cluster, inhabited = np.empty(len(words), np.int32), np.zeros(len(words) + 1, np.bool_)
        self.radius = max(self.radius, _census(rule, words, cluster, inhabited))
        centers, first = np.flatnonzero(inhabited[:-1]), sum(self.clusters_per_color)
        number = np.empty(len(words) + 1, np.int32)
        number[centers], number[-1] = np.arange(first, first + len(centers), dtype=np.int32), -1

        parent, relays = read_trees(log, cluster)
        color, whole = len(self.clusters_per_color), (self.color, self.cluster, self._parent)
        _write_members(original, color, number, cluster, parent, *whole)
        relays[:, 0] = number[relays[:, 0]]
        relays[:, 1:] = np.where(relays[:, 1:] >= 0, original[relays[:, 1:]], -1)
        self._relays.append(in_order(relays))
        self.clusters_per_color.append(len(centers))


def in_order(relays: Int32s) -> Int32s:
    """By node and cluster. The stable sort is the one that is quick on sorted runs."""
    key = relays[:, 1].astype(np.int64) << 32 | relays[:, 0]
    return relays.take(np.argsort(key, kind="stable"), axis=0)


@lean_kernel
def _census(rule: Rule, words: Array, cluster: Array, inhabited: Array) -> int:
    """Write each node's cluster or -1, flag those clusters, and return the greatest depth."""
    radius = 0
    for v in range(len(words)):
        cluster[v] = c = pick(words[v] == DEAD, -1, cluster_of(rule, words[v]))
        inhabited[c] = True
        depth = pick(c < 0, 0, depth_of(rule, words[v]))
        radius = pick(depth > radius, depth, radius)
    return radius


@lean_kernel
def _write_members(
    original: Array,
    color: int,
    number: Array,
    cluster: Array,
    parent: Array,
    whole_color: Array,
    whole_cluster: Array,
    whole_parent: Array,
) -> None:
    """Translate to the whole graph. A later colour overwrites what the dead nodes get."""
    for v in range(len(original)):
        node = uint32(original[v])
        whole_color[node], whole_cluster[node] = color, number[cluster[v]]
        whole_parent[node] = pick(parent[v] < 0, -1, original[parent[v]])
