"""The result of `carve`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._runtime.types import Array, Bools
from ..graph.core import counted
from .base import check_array
from .clustering import Clustering


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Carving(Clustering):
    """One ball carving: non-adjacent clusters among the `living` nodes; -1 for all others.

    Attributes
    ----------
    living : ndarray of bool
        By node index, whether the node took part.
    cluster : ndarray of int32
        By node index; -1 for a node that died or did not take part.
    trees : Trees
        The clusters' Steiner trees.
    radius : int
        The greatest depth of a member in its cluster's tree.
    """

    living: Bools

    def _columns(self) -> dict[str, Array]:
        return {"living": self.living, "cluster": self.cluster}

    def _figures(self) -> list[str]:
        kept = (
            f"{np.count_nonzero(self.cluster >= 0):,} of {np.count_nonzero(self.living):,} living"
        )
        return [f"{kept} in {counted(self.num_clusters, 'cluster')}", f"radius {self.radius}"]

    def _check(self) -> None:
        super()._check()
        check_array("living", self.living, len(self.labels), kinds="b")
