"""The result of `decompose`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Array, Int32s
from ..graph.core import counted
from .base import check_array
from .clustering import Clustering
from .groups import checked_number


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Decomposition(Clustering):
    """Coloured clusters with their Steiner trees.

    `color` and `cluster` hold a value for each node index; the methods speak of labels.

    Examples
    --------
    >>> import netdecomp as nd
    >>> d = nd.decompose([("ash", "elm"), ("fir", "oak")])
    >>> d
    <Decomposition: 4 nodes, 1 colour, 2 clusters, radius 1>
    >>> d.members(d.cluster_of("oak")), d.color_of("oak"), d.clusters_of(0)
    (['fir', 'oak'], 0, [0, 1])
    """

    color: Int32s

    @property
    def num_colors(self) -> int:
        return int(self.color.max(initial=-1)) + 1

    def color_of(self, node: Any) -> int:
        """The colour of the node with this label."""
        return int(self.color[self._index(node)])

    def clusters_of(self, color: int) -> list[int]:
        """The clusters of a colour, ascending."""
        chosen = self.color == checked_number("colour", color, self.num_colors)
        return list(np.unique(self.cluster[chosen]).tolist())

    def _columns(self) -> dict[str, Array]:
        return {"color": self.color, "cluster": self.cluster}

    def _figures(self) -> list[str]:
        colors, clusters = counted(self.num_colors, "colour"), counted(self.num_clusters, "cluster")
        return [colors, clusters, f"radius {self.radius}"]

    def _check(self) -> None:
        super()._check()
        check_array("color", self.color, len(self.labels), range(2**31))
