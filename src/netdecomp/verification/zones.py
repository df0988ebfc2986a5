"""Checks of zones. They search nothing: the stated distances are their own certificate.

If the distances grow along each tree by exactly its edges' lengths, each is the length of a path
from the zone's centre, inside the zone. If besides no edge offers a shortcut, no path from any
centre is shorter. Sums are float64, taken from the centre outwards, and compared exactly.
"""

from __future__ import annotations

import numpy as np

from .._runtime.types import Array, Int32s
from ..result import Zones
from ..result.zones import checked_radius
from .audit import Audit, Unreadable, check
from .clusterings import check_colored_clusters
from .params import connected_bounds


@check.register(Zones)
def check_zones(result: Zones, audit: Audit) -> None:
    n = audit.graph.n
    bounds = audit.params(result.params, lambda params: connected_bounds(params, n, "zones"))
    radius = audit.params(result.params, lambda params: checked_radius(params.get("radius")))
    lengths = audit.weights(result.params)
    if lengths is not None and lengths.min(initial=0) < 0:
        audit.abort("weights", "the graph has a negative length, so it can have no zones")
    if lengths is None and audit.graph.weights is not None:
        audit.notes.append("the zones were made without lengths, so distances count hops")
    forest = check_colored_clusters(audit, result, bounds)
    if len(forest.node) > n:  # relays, which bad params have let through
        raise Unreadable
    center = audit.per_row("center", result.center, range(n), audit.measured["clusters"])
    distance = audit.array("distance", result.distance, "iuf", n).astype(np.float64)
    text = "node {} has the distance %r, which is no finite number"
    if audit.fail_each(
        "distance", ~np.isfinite(distance), lambda v: (text % float(distance[v]), v)
    ):
        raise Unreadable
    _check_centers(audit, result, center, forest.cluster, forest.up < 0)
    _check_distances(audit, distance, forest.up, lengths)
    farthest = [int(distance.argmax())] if n else []
    audit.limit("distance", float(distance.max(initial=0)), radius, *farthest)


def _check_centers(
    audit: Audit, result: Zones, center: Int32s, cluster: Int32s, is_root: Array
) -> None:
    """Each centre is the root of its zone's tree, and stands where the caller allowed."""
    nodes = range(audit.graph.n)
    audit.fail_each(
        "center",
        ~is_root[center] | (cluster[center] != np.arange(len(center))),
        lambda c: (f"node {{}} is the centre of zone {c}, but not its tree's root", center[c]),
    )
    existing = audit.per_row("existing", result.existing, nodes, None)
    text = "node {} was given as a centre, but is none"
    audit.fail_each("center", ~np.isin(existing, center), lambda i: (text, existing[i]))
    if result.candidates is not None:
        candidates = audit.per_row("candidates", result.candidates, nodes, None)
        audit.fail_each(
            "center",
            ~np.isin(center, candidates) & ~np.isin(center, existing),
            lambda c: ("node {} is a new centre, but no candidate", center[c]),
        )


def _check_distances(audit: Audit, distance: Array, parent: Array, lengths: Array | None) -> None:
    graph = audit.graph

    def walk(start: int, stop: int) -> tuple[Array, Array, Array]:
        """For some nodes: the distance by the parent, and a shorter one with its neighbour."""
        arcs = slice(graph.indptr[start], graph.indptr[stop])
        row = np.repeat(np.arange(stop - start), np.diff(graph.indptr[start : stop + 1]))
        neighbor = graph.indices[arcs]
        with np.errstate(over="ignore"):
            offer = distance[neighbor] + (1.0 if lengths is None else lengths[arcs])
        by_parent, upward = np.zeros(stop - start), neighbor == parent[start:stop][row]
        by_parent[row[upward]] = offer[upward]
        less, through = np.full(stop - start, np.inf), np.zeros(stop - start, np.int32)
        shortcut = np.flatnonzero(offer < distance[start:stop][row])
        rows, first = np.unique(row[shortcut], return_index=True)
        less[rows], through[rows] = offer[shortcut[first]], neighbor[shortcut[first]]
        return by_parent, less, through

    if not graph.n:
        return
    by_parent, less, through = map(
        np.concatenate, zip(*audit.in_slices(graph.n, walk), strict=True)
    )
    wrong = "node {} has the distance %r, but the path in its tree has the length %r"
    audit.fail_each(
        "distance",
        by_parent != distance,
        lambda v: (wrong % (float(distance[v]), float(by_parent[v])), v),
    )
    shorter = "node {} has the distance %r, but a centre is only %r away through node {}"
    audit.fail_each(
        "nearest",
        less < distance,
        lambda v: (shorter % (float(distance[v]), float(less[v])), v, through[v]),
    )
