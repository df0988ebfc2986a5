"""Clusters with their Steiner trees: the base of decompositions, carvings and spanners."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._runtime.types import Int32s
from ..errors import InputError
from .base import Result, check_array
from .groups import Groups, checked_number, label_sets
from .trees import Trees


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Clustering(Result):
    """What a `Decomposition` and a `Carving` share: clusters with their Steiner trees."""

    cluster: Int32s
    trees: Trees
    radius: int
    """The greatest depth of a member in its cluster's tree."""

    @cached_property
    def _members(self) -> Groups:
        return Groups(self.cluster)

    @cached_property
    def _tree_rows(self) -> Groups:
        return Groups(self.trees.cluster)

    @cached_property
    def num_clusters(self) -> int:
        return int(self.cluster.max(initial=-1)) + 1

    def cluster_of(self, node: Any) -> int:
        """The cluster of the node with this label; in a carving, -1 if it has none."""
        return int(self.cluster[self._index(node)])

    def members(self, cluster: int) -> list[Any]:
        """The labels of a cluster's nodes, in order."""
        nodes = self._members[checked_number("cluster", cluster, self.num_clusters)]
        return list(self.labels[nodes].tolist())

    def tree(self, cluster: int) -> dict[Any, Any]:
        """A cluster's Steiner tree, as each label's parent. The root's is None."""
        rows = self._tree_rows[checked_number("cluster", cluster, self.num_clusters)]
        nodes, parents = self.labels[self.trees.node[rows]], self.trees.parent[rows]
        above = self.labels[parents].astype(object)
        above[parents < 0] = None
        return dict(zip(nodes.tolist(), above.tolist(), strict=True))

    def to_sets(self) -> list[set[Any]]:
        """Each cluster as a set of labels, as NetworkX's community functions take them."""
        return label_sets(self.labels, self.cluster)

    def _check(self) -> None:
        n = len(self.labels)
        if type(self.radius) is not int or not isinstance(self.trees, Trees):
            raise InputError("the radius or the trees are of the wrong type")
        check_array("cluster", self.cluster, n, range(-1, n))
        check_array("trees.node", self.trees.node, None, range(n or 1))
        check_array("trees.cluster", self.trees.cluster, len(self.trees), range(n or 1))
        check_array("trees.parent", self.trees.parent, len(self.trees), range(-1, n))
