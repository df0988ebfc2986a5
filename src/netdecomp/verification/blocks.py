"""Checks of blocks: connected, under the cap, separated, and with no two that could merge."""

from __future__ import annotations

import math

import numpy as np

from .._runtime.types import Array
from ..graph.adjacency import tails
from ..result.blocks import Blocks, checked_cap
from .audit import Audit, Unreadable, check, entry, grouped
from .clusterings import check_colored_clusters
from .params import connected_bounds

ROUNDING = 1e-9
"""A sum of floats is off by less than this share of it."""


@check.register(Blocks)
def check_blocks(result: Blocks, audit: Audit) -> None:
    graph, weighted = audit.graph, result.node_weights is not None
    bounds = audit.params(result.params, lambda params: connected_bounds(params, graph.n, "blocks"))
    cap = audit.params(result.params, lambda params: checked_cap(params.get("max_size"), weighted))
    if cap is None:
        raise Unreadable
    costs = audit.weights(result.params)
    weights = _checked_weights(audit, result.node_weights) if weighted else None
    forest = check_colored_clusters(audit, result, bounds)
    cluster, depth = forest.cluster[: graph.n], forest.depth[: graph.n]
    sizes = _sizes(cluster, weights, cap)
    audit.measure("size", sizes.max(initial=0), cap)
    text = f"the block of node {{}} has size %s, above the cap of {cap}"
    audit.fail_each("size", sizes > cap, lambda c: (text % sizes[c], np.argmax(cluster == c)))

    tail, head = tails(graph.indptr), graph.indices
    crossing = cluster[tail] != cluster[head]
    text = "nodes {} and {} are adjacent, but lie at depths %d and %d of a breadth-first tree"
    audit.fail_each(
        "tree",
        ~crossing & (depth[tail] + 1 < depth[head]),
        lambda i: (text % (depth[tail[i]], depth[head[i]]), tail[i], head[i]),
    )
    cut = np.flatnonzero(crossing & (tail < head))
    _check_maximal(audit, sizes, cluster, tail[cut], head[cut], cap)
    _check_cut(audit, result, cut, costs)
    if graph.n:
        loads = np.bincount(np.unique(result.color, return_inverse=True)[1], weights)
        audit.measure("fill", round(float((sizes / float(cap)).mean()), 4), None)
        audit.measure("lightest_color", loads.min(), None)
        audit.measure("heaviest_color", loads.max(), None)


def _checked_weights(audit: Audit, value: object) -> Array:
    weights = audit.array("node_weights", value, "f", audit.graph.n).astype(np.float64)
    bad = ~(np.isfinite(weights) & (weights >= 0))
    if audit.fail_each("range", bad, lambda v: (f"node {{}} has the weight {weights[v]}", v)):
        raise Unreadable
    audit.notes.append("the sizes are by the node weights that the result holds")
    return weights


def _sizes(cluster: Array, weights: Array | None, cap: float) -> Array:
    """Each block's size. A sum near the cap is rounded only once, so its order does not matter."""
    sizes = np.bincount(cluster, weights)
    if weights is not None and np.any(weights % 1 if cap < 2**53 else weights):
        starts, nodes = grouped(cluster, len(sizes))
        for c in np.flatnonzero(np.abs(sizes / float(cap) - 1) < ROUNDING).tolist():
            sizes[c] = 2 * math.fsum(weights[nodes[starts[c] : starts[c + 1]]] / 2)
    return sizes


def _check_maximal(
    audit: Audit, sizes: Array, cluster: Array, tail: Array, head: Array, cap: float
) -> None:
    """No cut edge joins two blocks that would fit in one."""
    ours, theirs = sizes[cluster[tail]], sizes[cluster[head]]
    unit = 2.0**-20 if cap < 2**32 else 1  # sums of multiples of this are exact below the cap
    exact = cap < 2**53 and not np.any(sizes % unit)
    fits = ours <= float(cap) * (1 if exact else 1 - ROUNDING) - theirs
    text = "the adjacent blocks of nodes {} and {} have sizes %s and %s, and would fit in one"
    audit.fail_each("maximality", fits, lambda i: (text % (ours[i], theirs[i]), tail[i], head[i]))


def _check_cut(audit: Audit, result: Blocks, cut: Array, costs: Array | None) -> None:
    audit.measure("cut_edges", len(cut), None)
    audit.claim("cut_edges", entry(result.stats, "cut_edges"), len(cut))
    if costs is not None:
        with np.errstate(over="ignore"):
            total = float(min(np.abs(costs[cut]).sum(), np.finfo(float).max))
        stated = entry(result.stats, "cut_weight")
        audit.measure("cut_weight", total, None)
        if not isinstance(stated, float) or not math.isclose(stated, total, rel_tol=ROUNDING):
            audit.fail("cut_weight", f"the result states cut_weight {stated!r}, but it is {total}")
