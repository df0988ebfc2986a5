"""Balanced red/blue colouring of a graph (Lemma 3.1) and of clusters (Lemma 3.2)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import congest
from .._runtime.progress import Progress
from .._runtime.types import Array, Int32s
from .cluster_coloring import BLUE, RED, Membership, color_clusters
from .extended_clusters import balance_levels
from .trees import Forest, Place


@dataclass(frozen=True, eq=False)
class BalancedColoring:
    """What `balanced_coloring` returns.

    Attributes
    ----------
    color
        By node index: 0 for red, 1 for blue, and -1 for an isolated node.
    labels
        The label of each node index.
    stats
        The simulator's counts.
    """

    color: Int32s
    labels: Array = field(repr=False)
    stats: dict[str, Any] = field(repr=False)

    @property
    def red(self) -> list[Any]:
        """The labels of the red nodes."""
        return list(self.labels[self.color == RED].tolist())

    @property
    def blue(self) -> list[Any]:
        """The labels of the blue nodes."""
        return list(self.labels[self.color == BLUE].tolist())


def balanced_coloring(
    G: Any,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    *,
    bandwidth: int | None = None,
    progress: Progress = None,
) -> BalancedColoring:
    """Colour the nodes red or blue, so that neither colour has over 2/3 of a connected component.

    It runs in the CONGEST simulator, in O(log* b) rounds for identifiers of b bits. Isolated
    nodes stay uncoloured. Neighbours may have the same colour.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    ids, bandwidth, progress
        As in `netdecomp.congest.run`.

    Returns
    -------
    BalancedColoring
        Each node's colour, and the run's counts in ``stats``.

    Raises
    ------
    InputError
        If the graph, the identifiers or the bandwidth are not valid.

    See Also
    --------
    decompose : Its methods ``"ggr-balanced"`` and ``"rg-balanced"`` build on this colouring.

    References
    ----------
    Ghaffari, Grunau, Rozhoň, Improved Deterministic Network Decomposition, Lemma 3.1.

    Examples
    --------
    >>> star = balanced_coloring([("hub", leaf) for leaf in "abcde"])
    >>> star.red, star.blue
    (['a', 'b', 'd'], ['c', 'e', 'hub'])
    """
    run = congest.run(G, balance_nodes, ids=ids, bandwidth=bandwidth, progress=progress)
    color = np.array([-1 if own is None else own for own in run.outputs], dtype=np.int32)
    return BalancedColoring(color, run.graph.labels, run.stats)


async def balance_nodes(node: congest.Node) -> int | None:
    """The node program of `balanced_coloring`, on the graph of the nodes that call it.

    Returns `RED`, `BLUE`, or None for a node with no neighbour there.
    """
    card = dict.fromkeys(node.ports, node.id + 1)
    heard = await congest.exchange(node, card, node.id_bits + 1)
    names = {port: message - 1 for port, message in heard.items()}
    alone = Forest(node, depth=0, overlap=1, places={node.id: Place(None, 0)})
    return (await color_clusters(alone, {0: Membership(node.id, names)}, names))[0]


async def balance_clusters(forest: Forest, cluster: int | None) -> int | None:
    """Colour clusters `RED` or `BLUE`, so that neither has over 2/3 of a connected component.

    The components are those of the cluster graph, and a cluster alone in its own gets None. This
    takes O((R + P)·log* b) rounds.

    Parameters
    ----------
    forest
        The Steiner trees, named by their clusters' identifiers. They may overlap.
    cluster
        This node's cluster, or None for a node that only relays.

    References
    ----------
    Ghaffari, Grunau, Rozhoň, Improved Deterministic Network Decomposition, Lemma 3.2.

    Examples
    --------
    >>> from netdecomp import generators
    >>> from netdecomp.protocols import grow_cells
    >>> async def program(node):
    ...     cell = await grow_cells(node, node.id % 3 == 1, radius=1)
    ...     return await balance_clusters(Forest(node, 1, 1, {cell.id: cell.place}), cell.id)
    >>> congest.run(generators.path(6), program).outputs
    [1, 1, 1, 0, 0, 0]
    """
    return await balance_levels(forest, cluster, level=0, levels=1, distance=1)
