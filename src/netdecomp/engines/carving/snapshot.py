"""A carving in progress as plain arrays, for watching it and for testing it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._runtime.types import Array
from .ball_carving import BallCarving
from .rule import DEAD
from .state import TOKENS


@dataclass(frozen=True)
class Snapshot:
    """The moment in a step when the clusters have decided and nobody has moved yet.

    Arrays go by node index of the whole graph, and a cluster has the index of the node that it
    started from. Entries are -1 for nodes that are dead or take no part in this carving.
    """

    cluster: Array
    parent: Array
    depth: Array
    level: Array
    """By cluster, like `bit`."""
    bit: Array
    bits: Array
    """By cluster and level: its bit there, for the levels up to its present one."""
    tokens_before: Array
    tokens: Array
    """By cluster, after this step's decisions."""
    proposals: Array
    """Rows of node, cluster, the neighbour to hang from, and 1 if accepted or else 0.

    The cluster is -1 where the node dies because it would hang deeper than `max_radius`.
    """


def snapshot(carving: BallCarving, phase: int) -> Snapshot:
    """The state of a carving that is being watched."""
    rule, (nodes, _, clusters, moves, _) = carving.rule, carving.state
    original = np.append(carving.living.original, -1)  # index -1 stays -1

    def cluster_of(words: Array) -> Array:
        number = words % (1 << rule.rank_shift) >> rule.cluster_shift
        return np.where(words == DEAD, -1, number)

    def spread(values: Array) -> Array:
        whole = np.full((carving.schedule.n, *values.shape[1:]), -1, np.int64)
        whole[original[:-1]] = values
        return whole

    n, alive = carving.living.n, nodes.words != DEAD
    parent = np.full(n, -1)
    for page in carving.log:
        for first, last in pairwise(page.bounds):
            parent[page.node[first:last]] = page.parent[first:last]

    first, count = moves.cursor
    order = np.argsort(moves.node[first : first + count])
    node, via = moves.node[first + order], moves.parent[first + order]
    target = cluster_of(moves.word[order])
    accepted = (target >= 0) & clusters.accepted[target]
    offers = np.bincount(target[target >= 0], minlength=n)

    tokens = clusters.counts[TOKENS::2].astype(np.int64)
    level = np.minimum(phase - clusters.lag, rule.levels)
    levels = np.arange(level.max() + 1)
    bits = clusters.bits[:, levels >> 6] >> (levels & 63) & 1
    return Snapshot(
        cluster=spread(original[cluster_of(nodes.words)]),
        parent=spread(original[np.where(alive, parent, -1)]),
        depth=spread(np.where(alive, nodes.words % (1 << rule.cluster_shift), -1)),
        level=spread(level),
        bit=spread(bits[np.arange(n), level]),
        bits=spread(np.where(levels <= level[:, None], bits, -1)),
        tokens_before=spread(
            tokens - np.where(clusters.accepted[:n], offers, -offers * rule.price)
        ),
        tokens=spread(tokens),
        proposals=np.stack([original[node], original[target], original[via], accepted], axis=1),
    )
