"""`zones`: few centres, such that every node is within a distance of one."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from .._runtime.progress import Progress, reporting
from .._runtime.threads import Workers
from .._runtime.types import Array, Bools, Int32s
from ..engines.clusters import color_clusters
from ..engines.zones import Search, choose_centers, nearest
from ..errors import InputError
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.core import counted
from ..graph.labels import plain
from ..io.node_tables import node_set
from ..result import Trees, Zones
from ..result.zones import checked_radius

Nodes: TypeAlias = Iterable[Any] | str | os.PathLike[str]


def zones(
    G: Any,
    radius: float,
    *,
    weights: Any = None,
    centers: Nodes | None = None,
    candidates: Nodes | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    progress: Progress = None,
) -> Zones:
    """Choose few centres such that every node is within `radius` of one.

    A centre's *zone* is the nodes that are nearest to it. Each node has a shortest path to its
    centre that stays inside its zone, so zones are connected. Zones that touch get different
    colours.

    Parameters
    ----------
    G : graph
        A `Graph`, or anything that `as_graph` takes. Its weights are the edges' lengths, and
        zero is allowed. If it has none, every edge has length 1. Directions are ignored.
    radius : float
        The greatest distance allowed between a node and its centre.
    weights : bool, str or array_like, optional
        Where `as_graph` finds the lengths, such as ``"length"`` for an OSMnx graph.
    centers : iterable of labels, or path, optional
        Centres that exist already. They all stay, and as few as possible are added.
    candidates : iterable of labels, or path, optional
        The only nodes at which a new centre may stand. By default it may stand anywhere.
    effort : float, default 1
        Scales the work spent on finding fewer centres. 0 keeps the first solution, and 10 takes
        up to ten times as long as the default.
    threads : int, optional
        For the colouring; all cores by default. The result does not depend on it.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    Zones
        A `Decomposition` with each zone's ``center`` and each node's ``distance`` from it.

    Raises
    ------
    InputError
        If a length is negative or missing, a given node is not in the graph, or no candidate
        and no existing centre is within `radius` of some node. The message names the place.

    Notes
    -----
    Finding the fewest centres is NP-hard, so this is a heuristic. Its answer is the same on every
    run, but a later release may find another. Memory is O(n + m), and the work is that of a
    bounded number of shortest-path searches of the graph, however large the balls are.

    A distance is the float64 sum of a path's lengths, added from the centre outwards. It is
    compared with `radius` exactly, so lengths of 0.1 and 0.2 do not fit a radius of 0.3.

    See Also
    --------
    blocks : Connected clusters under a cap on their size.
    verify : Checks the distances, and that no other centre is nearer.

    Examples
    --------
    >>> import netdecomp as nd
    >>> roads = [("mill", "ford", 300), ("ford", "inn", 450), ("inn", "farm", 900)]
    >>> z = nd.zones(roads, radius=500, weights=True)
    >>> z.center_of("inn"), z.center_of("farm"), z.num_clusters
    ('ford', 'farm', 2)
    >>> nd.zones(roads, radius=500, weights=True, centers=["mill"]).num_clusters
    3
    """
    radius, effort = checked_radius(radius), checked_radius(effort, "effort")
    with Workers(threads) as workers, reporting(progress) as report:
        graph = as_graph(G, weights=weights)
        _check_lengths(graph)
        existing = node_set(graph, "centers", () if centers is None else centers)
        sites = None if candidates is None else node_set(graph, "candidates", candidates)

        search = Search.of(graph.indptr, graph.indices, graph.weights)
        served = nearest(search, existing, radius).distance
        allowed, nearest_site = _sites(graph, search, radius, sites, served)
        added = choose_centers(search, radius, served, allowed, nearest_site, effort, report)

        report("finding each node's centre", 0, 0)
        is_center = np.zeros(graph.n, np.bool_)
        is_center[existing] = is_center[added] = True
        chosen = np.flatnonzero(is_center).astype(np.int32)
        paths = nearest(search, chosen, radius)
        number = np.empty(graph.n, np.int32)
        number[chosen] = np.arange(len(chosen))
        zone = number[paths.source]
        report("colouring the zones", 0, 0)
        color, cluster, old_number = color_clusters(graph, zone, np.bincount(zone), 1, workers)
    return Zones(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params={
            "method": "zones",
            "radius": radius,
            "weights": graph.weights_digest,
            "effort": effort,
        },
        stats={"added_centers": len(chosen) - len(existing)},
        color=color,
        cluster=cluster,
        trees=Trees(cluster, np.arange(graph.n, dtype=np.int32), paths.parent),
        radius=paths.depth,
        center=chosen[old_number],
        distance=paths.distance,
        existing=existing,
        candidates=sites,
    )


def _check_lengths(graph: Graph) -> None:
    if graph.weights is None or graph.weights.min(initial=0) >= 0:
        return
    arcs = np.flatnonzero(graph.weights < 0)
    ends = np.searchsorted(graph.indptr, arcs[0], "right") - 1, graph.indices[arcs[0]]
    u, v = (f"{plain(graph.labels[end])!r:.40}" for end in ends)
    others = f" ({len(arcs) // 2:,} edges have a negative one)" if len(arcs) > 2 else ""
    raise InputError(
        f"the edge ({u}, {v}) has the length {graph.weights[arcs[0]]:g}, but a length must be at"
        f" least 0{others}"
    )


def _sites(
    graph: Graph, search: Search, radius: float, candidates: Int32s | None, served: Array
) -> tuple[Bools, Int32s]:
    """Whether a centre may stand at each node, and the nearest node at which one may."""
    if candidates is None:
        return np.ones(graph.n, np.bool_), np.arange(graph.n, dtype=np.int32)
    allowed = np.zeros(graph.n, np.bool_)
    allowed[candidates] = True
    site = nearest(search, candidates, radius).source
    stranded = np.flatnonzero((site < 0) & (served > radius))
    if not len(stranded):
        return allowed, site
    sources = np.flatnonzero(allowed | (served == 0))  # the existing centres count too
    gaps = nearest(search, sources, np.inf).distance[stranded]
    worst = int(gaps.argmax())
    remedy = f"add candidates, or take a radius of at least {float(gaps[worst])!r}"
    if np.isinf(gaps[worst]):
        remedy = "no path leads from it to any, so add a candidate in its part of the graph"
    raise InputError(
        f"no candidate is within {radius:.10g} of node {plain(graph.labels[stranded[worst]])!r:.40}"
        f" ({counted(len(stranded), 'node')} in all cannot be reached); {remedy}"
    )
