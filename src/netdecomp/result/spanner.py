"""The result of `spanner`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._runtime.types import Array, Int32s
from ..errors import InputError
from ..graph import Graph
from ..graph.core import counted, trusted
from .base import check_array
from .clustering import Clustering


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spanner(Clustering):
    """A subgraph in which no distance is more than `stretch` times what it is in the graph.

    Attributes
    ----------
    edges
        Its edges as (count, 2) node indices u < v, ascending.
    stretch
        The guarantee, 2·`radius` + 1.
    cluster, trees, radius
        The certificate: both ends of every edge of the graph lie in the tree of one end's
        cluster, whose members are at most `radius` deep. The spanner is the union of the trees.
    """

    edges: Int32s
    stretch: int

    @property
    def num_edges(self) -> int:
        return len(self.edges)

    def to_graph(self) -> Graph:
        """The spanner as a `Graph` with the same labels."""
        plain = Graph.from_edges(len(self.labels), self.edges)
        return trusted(plain.indptr, plain.indices, self.labels)

    def to_table(self) -> dict[str, Array]:
        """A row for each edge."""
        return {"source": self.labels[self.edges[:, 0]], "target": self.labels[self.edges[:, 1]]}

    def _columns(self) -> dict[str, Array]:
        return {"cluster": self.cluster}

    def _figures(self) -> list[str]:
        return [counted(self.num_edges, "edge"), f"stretch at most {self.stretch}"]

    def _check(self) -> None:
        super()._check()
        if not isinstance(self.edges, np.ndarray) or self.edges.shape[1:] != (2,):
            raise InputError("edges is not an array of pairs")
        check_array("edges", self.edges.ravel(), None, range(len(self.labels) or 1))
