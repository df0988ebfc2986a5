"""Sparse spanners by ball carving."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._runtime.checks import choice, integer
from .._runtime.progress import Progress, reporting
from .._runtime.threads import thread_count
from .._runtime.types import Array
from ..engines.baselines.balls import BallRule, carve_balls
from ..engines.request import Request
from ..engines.strong import helper_order
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.identifiers import check_identifiers
from ..methods import SPANNER_METHODS, SpannerMethod
from ..result import Spanner, Trees
from ..theory.bounds import spanner_growth, spanner_layers


def spanner(
    G: Any,
    stretch: int | None = None,
    *,
    method: SpannerMethod = "strong",
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Spanner:
    """Find a sparse subgraph in which no distance grows by more than a known factor.

    With g = ⌈n^(1/k)⌉, a ball grows until one more layer would multiply it by at most g. The
    spanner gets the breadth-first tree of the ball and that layer, and the ball is removed. So
    there are fewer than g·n edges, and the stretch is at most 2k − 1. No randomness is used.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph. Every edge has length 1.
    stretch : int, optional
        The greatest factor by which a distance may grow. k is the greatest integer with
        2k − 1 ≤ `stretch`. By default k = ⌈log₂ n⌉, which gives fewer than 2n edges.
    method : {"strong", "sequential"}, default "strong"
        The order of the centres. ``"strong"`` takes it from a decomposition of G^2k, which makes
        this a LOCAL algorithm of polylogarithmic time. ``"sequential"`` goes by identifier, with
        the same guarantees in linear time.
    ids, threads, progress
        As in `decompose`.

    Returns
    -------
    Spanner
        ``edges`` holds pairs of node indices, and ``to_graph()`` gives the subgraph. ``stretch``
        is what the balls that were found guarantee, often far below 2k − 1.

    Raises
    ------
    InputError
        If `stretch` is below 1, `method` is unknown, or as for `decompose`.

    See Also
    --------
    neighborhood_cover : Overlapping clusters that hold every ball.

    References
    ----------
    [1] D. Peleg, A. Schäffer, Graph Spanners, Journal of Graph Theory, 1989.

    Examples
    --------
    >>> import netdecomp as nd
    >>> clique = [(u, v) for u in range(20) for v in range(u)]
    >>> nd.spanner(clique)
    <Spanner: 20 nodes, 19 edges, stretch at most 3>
    """
    choice("method", method, SPANNER_METHODS)
    stretch = None if stretch is None else integer("stretch", stretch, least=1)
    graph = as_graph(G)
    identifiers, threads = check_identifiers(graph, ids), thread_count(threads)
    layers = spanner_layers(graph.n, stretch)
    with reporting(progress) as report:
        order: Array = np.argsort(identifiers.places())
        stats: dict[str, Any] = {}
        if method == "strong":
            request = Request(graph, identifiers, threads=threads, progress=report)
            order, stats = helper_order(request, reach=layers)
        report("carving balls", 0, 0)
        rule = BallRule(growth=spanner_growth(graph.n, layers), span_boundary=True)
        center, (root, node, parent), _ = carve_balls(graph, np.ones(graph.n, bool), order, rule)
    number = np.empty(graph.n, np.int32)
    centers = node[parent < 0]
    number[centers] = np.arange(len(centers))
    trees = Trees.from_rows(number[center], number[root], node, parent)
    radius = _depth(trees.parent[: graph.n])
    pairs = np.stack([node, parent], axis=1)[parent >= 0]
    return Spanner(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params={"method": method, "stretch": stretch},
        stats=stats,
        edges=Graph.from_edges(graph.n, pairs).edges(),
        stretch=2 * radius + 1,
        cluster=number[center],
        trees=trees,
        radius=radius,
    )


def _depth(parent: Array) -> int:
    """That of a forest on the nodes."""
    depth, above = 0, parent
    while len(above := above[above >= 0]):
        depth, above = depth + 1, parent[above]
    return depth
