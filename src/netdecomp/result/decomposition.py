"""The result of `decompose`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime.types import Array, Int32s, Int64s
from ..graph import Graph, trusted
from ..graph.core import counted
from .base import check_array
from .clustering import Clustering
from .groups import checked_number

if TYPE_CHECKING:
    from ..congest import Run


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Decomposition(Clustering):
    """Coloured clusters with their Steiner trees.

    Every node is in one cluster, and every cluster has one colour. No edge joins two clusters of
    the same colour. A cluster's *Steiner tree* is a tree of graph edges that reaches all its
    members. It may pass through other nodes, called *relays*.

    The arrays go by node index, and the methods take and return labels.

    Attributes
    ----------
    color, cluster : ndarray of int32
        Each node's colour and cluster, numbered from 0.
    trees : Trees
        The trees of all clusters.
    radius : int
        The greatest depth of a member in its cluster's tree.
    labels : ndarray
        The label of each node index.
    params, stats : mapping
        What the caller chose, and what the run counted.

    See Also
    --------
    decompose, blocks, zones : The functions that return one.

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

    @staticmethod
    def from_clusters(
        G: Any, cluster: Any, color: Any = None, *, split: bool = False, threads: int | None = None
    ) -> Decomposition:
        """Make a decomposition of someone else's clusters, such as a METIS partition.

        Each cluster gets a breadth-first tree. That of a cluster in pieces passes through other
        clusters. Given colours are not checked here: `verify` does that.

        Parameters
        ----------
        G : graph
            A `Graph`, or anything that `as_graph` takes.
        cluster : sequence or mapping
            Each node's cluster, by node index or by label; or a list of sets of labels.
            Clusters are numbered in the order of their names, so 0..k-1 keep their numbers.
        color : sequence or mapping, optional
            Each node's colour, from 0. By default the clusters get few colours of even size.
        split : bool
            Make each connected piece of a cluster a cluster of its own.
        threads : int, optional
            All cores by default. The result does not depend on it.

        Returns
        -------
        Decomposition
            Its method is ``"given"``, which promises no bound on the colours or the radius.

        Raises
        ------
        InputError
            If a node has no cluster, or no path of the graph joins two members of a cluster.

        Examples
        --------
        >>> import netdecomp as nd
        >>> G = nd.generators.path(6)
        >>> d = nd.Decomposition.from_clusters(G, [0, 0, 1, 1, 2, 2])
        >>> d.num_colors, nd.verify(G, d).ok
        (2, True)
        """
        from ..applications.given_clusters import from_clusters

        return from_clusters(G, cluster, color, split, threads)

    @property
    def run(self) -> Run[tuple[int, int]] | None:
        """The simulator's run with all its messages, after ``decompose(..., trace=True)``.

        Its outputs are each node's colour and cluster. It is None without a trace, and in a
        result that was saved and loaded: ``run.save`` writes it to a file of its own.
        """
        run: Run[tuple[int, int]] | None = vars(self).get("_run")
        return run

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

    def ordering(self) -> tuple[Int32s, Int64s, Int64s]:
        """The nodes sorted by colour, then cluster, then index: a schedule for a parallel loop.

        Returns
        -------
        order : ndarray
            Node indices.
        cluster_ptr : ndarray
            The i-th cluster in this order is ``order[cluster_ptr[i]:cluster_ptr[i + 1]]``.
        color_ptr : ndarray
            Colour c has the clusters i in ``range(color_ptr[c], color_ptr[c + 1])``.

        Examples
        --------
        >>> import netdecomp as nd
        >>> G = nd.generators.path(5)
        >>> d = nd.Decomposition.from_clusters(G, [0, 0, 1, 2, 2], color=[0, 0, 1, 0, 0])
        >>> [array.tolist() for array in d.ordering()]
        [[0, 1, 3, 4, 2], [0, 2, 4, 5], [0, 2, 3]]
        """
        key = self.color.astype(np.int64) << 32 | self.cluster
        order = np.argsort(key, kind="stable").astype(np.int32)
        starts = np.flatnonzero(np.diff(key[order], prepend=-1))
        color_ptr = np.searchsorted(self.color[order[starts]], np.arange(self.num_colors + 1))
        return order, np.append(starts, len(order)), color_ptr

    def quotient(self, G: Any) -> Graph:
        """The graph of the clusters: node c is cluster c, adjacent to the clusters that it touches.

        Parameters
        ----------
        G : graph
            The graph that was decomposed.

        Returns
        -------
        Graph
            If `G` has weights, an edge weighs the sum of those that it stands for.

        Raises
        ------
        InputError
            If the result is for another graph.

        Examples
        --------
        >>> import netdecomp as nd
        >>> G = nd.generators.path(6)
        >>> nd.Decomposition.from_clusters(G, [0, 0, 1, 1, 2, 2]).quotient(G).edges().tolist()
        [[0, 1], [1, 2]]
        """
        graph = self._own_graph(G)
        ends, weights = self.cluster[graph.edges()], graph.edge_weights()
        cut = ends[:, 0] != ends[:, 1]
        summed = () if weights is None else (weights[cut], "sum")
        found = Graph.from_edges(self.num_clusters, np.sort(ends[cut]), *summed)
        return trusted(found.indptr, found.indices, weights=found.weights)  # with no notices

    def _columns(self) -> dict[str, Array]:
        return {"color": self.color, "cluster": self.cluster}

    def _figures(self) -> list[str]:
        colors, clusters = counted(self.num_colors, "colour"), counted(self.num_clusters, "cluster")
        return [colors, clusters, f"radius {self.radius}"]

    def _check(self) -> None:
        super()._check()
        check_array("color", self.color, len(self.labels), range(2**31))
