"""From a finished carving to a colour class: numbered clusters and their pruned trees."""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import below, pick
from ..._runtime.types import Array, Bools, Int32s, uint32
from ..assembly import ColorClass
from .move_log import Page, read_trees
from .rule import Rule, cluster_of, depth_of


def color_class(
    rule: Rule, words: Array, log: list[Page], original: Int32s, first: int, counts: dict[str, int]
) -> ColorClass:
    """The class that a carving's last `words` describe, with clusters numbered from `first`."""
    cluster, has_members, radius = read_words(rule, words, 0)
    number, clusters = number_clusters(has_members, first)
    parent, relays = read_trees(log, cluster)
    relays[:, 0] = number.take(relays[:, 0])
    counts = {"nodes": _renumber(cluster, number), "clusters": clusters, **counts}
    return ColorClass(original, cluster, parent, relays, radius, counts)


def read_words(rule: Rule, words: Array, first: int) -> tuple[Int32s, Bools, int]:
    """Each node's cluster or -1, which clusters have a member, and the greatest depth.

    The words are those of the nodes from number `first` on. Only the clusters that started from
    these nodes get a flag.
    """
    cluster, has_members = np.empty(len(words), np.int32), np.zeros(len(words) + 1, np.bool_)
    radius = _read_words(rule, words, first, cluster, has_members)
    return cluster, has_members[:-1], radius


def number_clusters(has_members: Bools, first: int) -> tuple[Int32s, int]:
    """Consecutive numbers from `first` for the flagged clusters, and how many those are.

    The array has one more entry, so that it maps -1 to -1.
    """
    clusters = np.flatnonzero(has_members)
    number = np.empty(len(has_members) + 1, np.int32)
    number[clusters], number[-1] = np.arange(first, first + len(clusters), dtype=np.int32), -1
    return number, len(clusters)


@lean_kernel
def _read_words(rule: Rule, words: Array, first: int, cluster: Array, has_members: Array) -> int:
    radius, n = 0, len(words)
    for v in range(n):  # two loops, so that the first becomes vector instructions
        dead = words[v] >> 63
        cluster[v] = cluster_of(rule, words[v]) | dead
        radius = max(radius, depth_of(rule, words[v]) & ~dead)
    for v in range(n):
        place = cluster[v] - first
        has_members[uint32(pick(below(place, n), place, n))] = True
    return radius


@lean_kernel
def _renumber(cluster: Array, number: Array) -> int:
    """Replace each cluster by its number, and count the nodes that have one."""
    members = 0
    for v in range(len(cluster)):
        members += cluster[v] >= 0
        cluster[v] = number[cluster[v]]
    return members
