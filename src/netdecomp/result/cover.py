"""The result of `neighborhood_cover`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.types import Array, Bools, Int32s
from ..errors import InputError
from ..graph.core import counted
from .base import Result, check_array
from .clustering import Clustering
from .trees import Trees


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cover(Result):
    """Overlapping clusters, of which one holds the whole ball around each node.

    Attributes
    ----------
    home
        By node index: the cluster that holds its ball.
    trees, is_member
        The clusters' Steiner trees, and for each row whether the node belongs to the cluster
        or only relays for it.
    radius
        The greatest depth of a member in its cluster's tree.
    overlap
        The most clusters that one node belongs to.
    """

    home: Int32s
    trees: Trees
    is_member: Bools
    radius: int
    overlap: int

    @cached_property
    def num_clusters(self) -> int:
        return int(self.home.max(initial=-1)) + 1

    @property
    def overlap_bound(self) -> int:
        """What the construction guarantees: the colours of the decomposition behind it."""
        return int(self.stats["colors"])

    def members(self, cluster: int) -> list[Any]:
        """The labels of a cluster's members, in order."""
        if integer("cluster", cluster, least=0) >= self.num_clusters:
            raise InputError(f"there is no cluster {cluster}: the cover has {self.num_clusters:,}")
        return list(self.labels[_paired_with(self._by_cluster, cluster)].tolist())

    def home_of(self, node: Any) -> int:
        """The cluster that holds the ball around the node with this label."""
        return int(self.home[self._index(node)])

    def containing(self, node: Any) -> list[int]:
        """The clusters that the node with this label belongs to, ascending."""
        return list(_paired_with(self._by_node, self._index(node)).tolist())

    def to_table(self) -> dict[str, Array]:
        """A row for each member of each cluster."""
        node, cluster = self._by_node >> 32, self._by_node & 0xFFFFFFFF
        home = (self.home[node] == cluster).astype(np.int32)
        return {"node": self.labels[node], "cluster": cluster, "home": home}

    @cached_property
    def _by_cluster(self) -> Array:
        return _sorted_pairs(self.trees.cluster[self.is_member], self.trees.node[self.is_member])

    @cached_property
    def _by_node(self) -> Array:
        return _sorted_pairs(self.trees.node[self.is_member], self.trees.cluster[self.is_member])

    def _columns(self) -> dict[str, Array]:
        return {"home": self.home}

    def _figures(self) -> list[str]:
        clusters = counted(self.num_clusters, "cluster")
        return [clusters, f"radius {self.radius}", f"overlap {self.overlap}"]

    def _check(self) -> None:
        shared: dict[str, Any] = {"labels": self.labels, "trees": self.trees, "radius": self.radius}
        Clustering(**shared, cluster=self.home, fingerprint="", params={}, stats={})._check()
        check_array("is_member", self.is_member, len(self.trees), kinds="b")


def _sorted_pairs(first: Array, second: Array) -> Array:
    return np.sort(first.astype(np.int64) << 32 | second)


def _paired_with(pairs: Array, first: int) -> Array:
    start, stop = np.searchsorted(pairs, [int(first) << 32, int(first) + 1 << 32])
    return pairs[start:stop] & 0xFFFFFFFF
