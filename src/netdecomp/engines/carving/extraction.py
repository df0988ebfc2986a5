"""From a finished carving to a colour class: numbered clusters and their pruned trees."""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import below, pick
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Bools, Int32s, uint32
from ..assembly import ColorClass
from .ball_carving import BallCarving
from .move_log import read_trees
from .rule import Rule, cluster_of, depth_of


class Extraction:
    """The clusters of a finished carving, numbered from `first`.

    Another thread reads their trees from the log, and completes `color_class`.
    """

    def __init__(self, carving: BallCarving, first: int, workers: Workers) -> None:
        words, log, original = carving.state.nodes.words, carving.log, carving.living.original
        cluster, has_members, radius = read_words(carving.rule, words, 0, workers)
        self.dead: Bools = cluster < 0
        self.clusters = int(np.count_nonzero(has_members))
        nodes = len(cluster) - int(np.count_nonzero(self.dead))
        counts = {"nodes": nodes, "clusters": self.clusters, **carving.counts}

        def complete() -> ColorClass:
            parent, relays = read_trees(log, cluster)
            number = number_clusters(has_members, first)
            relays[:, 0] = number.take(relays[:, 0])
            _renumber(cluster, number)
            return ColorClass(original, cluster, parent, relays, radius, counts)

        self.color_class = workers.submit(complete)


def read_words(rule: Rule, words: Array, first: int, workers: Workers) -> tuple[Int32s, Bools, int]:
    """Each node's cluster or -1, which clusters have a member, and the greatest depth.

    The words are those of the nodes from number `first` on. Only the clusters that started from
    these nodes get a flag.
    """
    cluster, has_members = np.empty(len(words), np.int32), np.zeros(len(words) + 1, np.bool_)
    parts = [slice(*part) for part in workers.ranges(len(words))]
    depths = workers.map(
        lambda p: _read_words(rule, words[p], first, cluster[p], has_members), parts
    )
    return cluster, has_members[:-1], max(depths, default=0)


def number_clusters(has_members: Bools, first: int) -> Int32s:
    """Consecutive numbers from `first` for the flagged clusters.

    The array has one more entry, so that it maps -1 to -1.
    """
    clusters = np.flatnonzero(has_members)
    number = np.empty(len(has_members) + 1, np.int32)
    number[clusters], number[-1] = np.arange(first, first + len(clusters), dtype=np.int32), -1
    return number


@lean_kernel
def _read_words(rule: Rule, words: Array, first: int, cluster: Array, has_members: Array) -> int:
    radius, dummy = 0, len(has_members) - 1
    for v in range(len(words)):  # two loops, so that the first becomes vector instructions
        dead = words[v] >> 63
        cluster[v] = cluster_of(rule, words[v]) | dead
        radius = max(radius, depth_of(rule, words[v]) & ~dead)
    for v in range(len(words)):
        place = cluster[v] - first
        has_members[uint32(pick(below(place, dummy), place, dummy))] = True
    return radius


@lean_kernel
def _renumber(cluster: Array, number: Array) -> None:
    for v in range(len(cluster)):
        cluster[v] = number[cluster[v]]
