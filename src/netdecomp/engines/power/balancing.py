"""The clusters' bits in the balanced methods, where clusters within distance k are adjacent.

Parents and the matching are those of balancing.py on G^k. The unmatched children of a cluster
alternate in colour by identifier: pairing them would need trees of G^k, which are not kept.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array, Int64s, int64
from ..carving.balancing import NOBODY, Pseudoforest, match
from ..carving.rule import LARGEST_WORD, Rule
from .cliques import Cliques
from .waves import Network

_NONE = LARGEST_WORD
_LOW_32 = 2**32 - 1


class _LeastKeys(NamedTuple):
    """By node, the two least distinct keys within the distance covered so far."""

    first: Array
    second: Array
    hops: Array  # at which they last changed


class Balancer:
    """Writes bit number `level` of the clusters of a carving, as they reach each level."""

    def __init__(
        self,
        rule: Rule,
        network: Network,
        identifiers: Int64s,
        id_bits: int,
        cliques: Cliques | None,
    ) -> None:
        self._rule, self._network, self._cliques = rule, network, cliques
        self._identifiers, self._id_bits = identifiers, id_bits
        self._forest = Pseudoforest.empty(len(identifiers))
        self._colored_at = np.full(len(identifiers), -1, np.int64)
        self.bits = np.zeros((len(identifiers), rule.levels // 64 + 1), np.int64)

    def color_clusters(self, awake: Array, lag: Array, phase: int, power: int) -> None:
        """Colour the clusters that are new to their level and within `power` of another there."""
        forest, rule = self._forest, self._rule
        own = (self._network.words[awake] & (1 << rule.rank_shift) - 1) >> rule.cluster_shift
        level = phase - lag[own].astype(np.int64)
        new = (level < rule.levels) & (level != self._colored_at[own])
        nodes, own, level = awake[new], own[new], level[new]
        # New clusters of one level meet no old ones, nor any that is higher. So the least other
        # key around a node is its choice, if that is of its own level.
        keys = (phase - level) << 32 | own
        other = self._least_other(nodes, keys, power)
        rival = other >> 32 == keys >> 32
        np.minimum.at(forest.parent, own[rival], (other[rival] & _LOW_32).astype(np.uint32))
        self._colored_at[own] = level
        active = np.flatnonzero(forest.parent != NOBODY)
        if not len(active):
            return
        children = match(forest, active, self._identifiers, self._id_bits)
        children = children[np.argsort(forest.parent[children], kind="stable")]
        parents = forest.parent[children]
        turn = np.arange(len(children)) - np.searchsorted(parents, parents)
        forest.color[children] = forest.color[parents] ^ (1 - turn % 2)
        level = self._colored_at[active]
        self.bits[active, level >> 6] |= forest.color[active].astype(np.int64) << (level & 63)
        forest.parent[active] = NOBODY

    def _least_other(self, nodes: Array, keys: Array, power: int) -> Array:
        """For each of the nodes, the least key within distance `power` that is not its own."""
        network, n = self._network, len(self._network.words)
        first, second = np.full((2, n), _NONE)
        seen = _LeastKeys(first, second, np.zeros(n, np.int32))
        first[nodes] = keys
        frontier, changed = nodes, np.empty(n, np.uint32)
        if cliques := self._cliques:
            inside = cliques.holds(nodes)
            frontier, members, own = nodes[~inside], nodes[inside], keys[inside]
            first[members] = least = cliques.least(members, own)
            second[members] = cliques.least(members, np.where(own == least, _NONE, own))
        for hops in range(1, power + 1):
            pairs = np.stack([first[frontier], second[frontier]], axis=1)
            count = _pass_on(network.indptr, network.indices, seen, frontier, pairs, hops, changed)
            if not count:
                break
            frontier = changed[:count].copy()
        return np.asarray(np.where(first[nodes] == keys, second[nodes], first[nodes]))


@lean_kernel
def _pass_on(
    indptr: Array,
    indices: Array,
    seen: _LeastKeys,
    frontier: Array,
    pairs: Array,
    hops: int,
    changed: Array,
) -> int:
    """Send each frontier node's two keys to its neighbours. Lists and counts those that improve."""
    count = 0
    for i in range(len(frontier)):
        v = int64(frontier[i])
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            for j in range(2):
                key, first = pairs[i, j], seen.first[u]
                if key < seen.second[u] and key != first:
                    seen.first[u], seen.second[u] = min(key, first), max(key, first)
                    if seen.hops[u] != hops:
                        seen.hops[u], changed[count] = hops, u
                        count += 1
    return count
