"""Checks of spanners. Their trees certify a short detour for every edge, with no search."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.types import Array
from ..methods import SPANNER_METHODS, lookup
from ..result import Spanner
from ..theory.bounds import spanner_growth, spanner_layers
from .audit import Audit, Unreadable, check, frozen
from .clusterings import check_radius, cluster_colors
from .params import stated_engine
from .trees import Forest, check_trees

_NO_DETOUR = 2**40


@check.register(Spanner)
def check_spanner(result: Spanner, audit: Audit) -> None:
    n = audit.graph.n
    layers = audit.params(result.params, lambda params: _layers(params, n))
    if layers is None:
        raise Unreadable
    edges = audit.graph.edges()
    kept = _checked_edges(audit, result.edges, edges)
    audit.limit("edges", len(kept), min(max(spanner_growth(n, layers) * n - 1, 0), len(edges)))
    cluster = audit.per_node("cluster", result.cluster, range(n))
    one_color = cluster_colors(audit, frozen(np.zeros(n)), cluster)
    forest = check_trees(audit, result.trees, cluster, len(one_color))
    check_radius(audit, forest, slice(n), one_color, result.radius, lambda _: layers - 1)
    audit.fail_each(
        "radius",
        forest.depth > audit.measured["radius"] + 1,
        lambda i: (
            f"the tree of cluster {forest.cluster[i]} reaches node {{}} at depth"
            f" {forest.depth[i]}, more than one beyond the radius",
            forest.node[i],
        ),
    )
    node, parent = result.trees.node, result.trees.parent
    audit.fail_each(
        "stretch",
        (parent >= 0) & (_find(kept, _edge_keys(node, parent)) < 0),
        lambda i: ("the spanner lacks the edge from {} to {} of its trees", node[i], parent[i]),
    )

    stretch = audit.stated("stretch", result.stretch)
    if stretch > 2 * layers - 1:
        audit.fail("stretch", f"the result states stretch {stretch}, above {2 * layers - 1}")
    relays = _pair_keys(forest.node[n:], forest.cluster[n:])
    parts = audit.in_slices(len(edges), lambda a, b: _detours(forest, relays, *edges[a:b].T))
    detour = np.concatenate([np.empty(0, np.int64), *parts])
    audit.measure("stretch", detour[detour < _NO_DETOUR].max(initial=1), stretch)
    audit.fail_each(
        "stretch",
        detour > min(stretch, _NO_DETOUR - 1),
        lambda i: (f"no tree joins the neighbours {{}} and {{}} within {stretch}", *edges[i]),
    )


def _layers(params: Mapping[str, Any], n: int) -> int:
    stated_engine(lookup("decompose", params.get("method"), SPANNER_METHODS), params)
    stretch = params.get("stretch")
    return spanner_layers(n, None if stretch is None else integer("stretch", stretch, least=1))


def _checked_edges(audit: Audit, pairs: object, edges: Array) -> Array:
    """The sorted keys of the spanner's edges, which must be the graph's."""
    if not isinstance(pairs, np.ndarray) or pairs.shape[1:] != (2,):
        audit.abort("form", "edges must be an array of pairs")
    u, v = audit.per_row("edges", pairs.ravel(), range(audit.graph.n), None).reshape(-1, 2).T
    keys = _edge_keys(u, v)
    audit.fail_each(
        "subgraph",
        _find(_edge_keys(*edges.T), keys) < 0,
        lambda i: ("the spanner joins {} and {}, but the graph does not", u[i], v[i]),
    )
    keys.sort()
    text = "the spanner lists the edge from {} to {} twice"
    audit.fail_each("edges", keys[1:] == keys[:-1], lambda i: (text, *divmod(keys[i], 2**32)))
    return keys


def _detours(forest: Forest, relays: Array, u: Array, v: Array) -> Array:
    """For each edge, the shorter way between its ends through the root of one end's cluster."""
    ways = []
    for inner, outer in ((u, v), (v, u)):
        tree = forest.cluster[inner]
        relay = _find(relays, _pair_keys(outer, tree))
        row = np.where(relay >= 0, forest.members + relay, outer)
        length = forest.depth[inner].astype(np.int64) + forest.depth[row]
        ways.append(np.where(forest.cluster[row] == tree, length, _NO_DETOUR))
    return np.asarray(np.minimum(*ways))


def _pair_keys(first: Array, second: Array) -> Array:
    return np.asarray(first.astype(np.int64) << 32 | second.astype(np.int64))


def _edge_keys(u: Array, v: Array) -> Array:
    u, v = u.astype(np.int64), v.astype(np.int64)
    return _pair_keys(np.minimum(u, v), np.maximum(u, v))


def _find(ascending: Array, keys: Array) -> Array:
    """Where each key stands, or -1."""
    if not len(ascending):
        return np.full(len(keys), -1)
    at = np.searchsorted(ascending, keys).clip(max=len(ascending) - 1)
    return np.where(ascending[at] == keys, at, -1)
