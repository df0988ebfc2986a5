"""The components of G that are cliques in G^k, where only the best cluster need send a wave.

A node passes on every wave that is better than the last, so on a path all waves together can take
n² time and memory. If every wave reaches the whole component, the best one wins at every node.
The others can then be left out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array, Bools
from ...graph import Graph
from ..carving.rule import LARGEST_WORD

LEAST_POWER = 64
"""Below this the waves are too short for the search to pay."""


class Cliques(NamedTuple):
    component: Array  # by node
    complete: Bools  # by component: whether its diameter is surely at most k

    @classmethod
    def of(cls, graph: Graph, power: int) -> Cliques | None:
        """None if there is nothing to gain."""
        if power < LEAST_POWER:
            return None
        from scipy.sparse.csgraph import connected_components, dijkstra

        matrix = graph.to_scipy(weights=False)
        _, component = connected_components(matrix, directed=False)
        _, roots, sizes = np.unique(component, return_index=True, return_counts=True)
        height = np.zeros(len(roots))
        np.maximum.at(height, component, dijkstra(matrix, indices=roots, min_only=True))
        complete = np.minimum(2 * height, sizes - 1) <= power
        return cls(component, complete) if complete.any() else None

    def holds(self, nodes: Array) -> Bools:
        """Which of the nodes lie in a clique."""
        return np.asarray(self.complete[self.component[nodes]])

    def least(self, nodes: Array, keys: Array) -> Array:
        """For each of the nodes, the least of the keys in its component."""
        component, least = self.component[nodes], np.full(len(self.complete), LARGEST_WORD)
        np.minimum.at(least, component, keys)
        return np.asarray(least[component])
