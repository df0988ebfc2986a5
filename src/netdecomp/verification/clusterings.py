"""Checks of decompositions and ball carvings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._runtime.checks import choice
from .._runtime.jit import lean_kernel
from .._runtime.types import Array, Int32s, Int64s
from ..errors import InputError
from ..methods import names
from ..result import Carving, Decomposition
from ..theory.bounds import Bounds
from ..theory.schedule import log2_ceil
from .audit import Audit, Unreadable, check, frozen, grouped
from .diameters import exact_diameters
from .params import decomposition_bounds
from .separation import check_separation
from .trees import Forest, check_pruned, check_trees


@check.register(Decomposition)
def check_decomposition(result: Decomposition, audit: Audit) -> None:
    bounds = audit.params(result.params, lambda p: decomposition_bounds(p, audit.graph.n))
    check_colored_clusters(audit, result, bounds)


def check_colored_clusters(audit: Audit, result: Decomposition, bounds: Bounds | None) -> Forest:
    """The checks that every kind of decomposition shares. `bounds` is None for bad ``params``.

    It returns only if `color` and `cluster` are in range and the trees are trees. The forest's
    first n rows are then the nodes' own.
    """
    n = audit.graph.n
    cluster = audit.per_node("cluster", result.cluster, range(n))
    color = audit.per_node("color", result.color, range(2**31 - 1))
    colors, allowed = int(color.max(initial=-1)) + 1, bounds.colors if bounds else None
    audit.measure("colors", colors, allowed)
    if allowed is not None and colors > allowed:
        text = f"node {{}} has colour {colors - 1}, but the run may use only {allowed} colours"
        audit.fail("colors", text, int(color.argmax()))
    elif bounds is not None:
        check_color_classes(audit, *_tally(color, colors), bounds)
    return _check_clusters(audit, result, bounds, color, cluster)


def _tally(color: Int32s, colors: int) -> tuple[Array, Array]:
    """The colours that are used, and how many nodes have each."""
    if colors > len(color):
        return np.unique(color, return_counts=True)
    sizes = np.zeros(colors, np.int64)
    _count(color, sizes)
    return np.flatnonzero(sizes), sizes[sizes > 0]


@lean_kernel
def _count(color: Int32s, sizes: Int64s) -> None:
    """Like ``np.bincount``, but without its int64 copy, and quick on runs of one colour."""
    start = 0
    for v in range(1, len(color) + 1):
        if v == len(color) or color[v] != color[start]:
            sizes[color[start]] += v - start
            start = v


def check_color_classes(audit: Audit, used: Array, sizes: Array, bounds: Bounds) -> None:
    """No colour is skipped, and each takes half of the nodes left where the run promises that.

    Later colours have looser bounds, so a result must not reach them early.
    """
    if bounds.uses_every_color and len(used) and used[-1] >= len(used):
        empty = int(np.argmax(used != np.arange(len(used))))
        audit.fail("colors", f"no node has colour {empty}, but some have colour {used[empty]}")
    left = np.cumsum(sizes[::-1])[::-1]
    for i in np.flatnonzero(2 * sizes < left).tolist():
        if bounds.keeps_half(int(used[i])):
            share = f"{sizes[i]} of the {left[i]} nodes that are left"
            audit.fail("survivors", f"colour {used[i]} takes only {share}, not half")


def note_identifiers(audit: Audit, bounds: Bounds | None) -> None:
    """Say so if the result loosens its own bounds by stating long identifiers."""
    if bounds is not None and bounds.id_bits > log2_ceil(bounds.n):
        audit.notes.append(
            f"the bounds take the stated identifiers of {bounds.id_bits} bits on trust:"
            " a result does not hold them"
        )


@check.register(Carving)
def check_carving(result: Carving, audit: Audit) -> None:
    n = audit.graph.n
    bounds = audit.params(result.params, lambda params: _carving_bounds(params, n))
    cluster = audit.per_node("cluster", result.cluster, range(-1, n))
    living = audit.flags("living", result.living, n)
    kept = cluster >= 0
    audit.fail_each(
        "membership",
        kept & ~living,
        lambda v: (f"node {{}} is in cluster {cluster[v]}, but was not living", v),
    )
    audit.measured["living"] = total = int(np.count_nonzero(living))
    survivors = int(np.count_nonzero(kept & living))
    half = (total + 1) // 2 if bounds and bounds.keeps_half(0) else None
    audit.measure("survivors", survivors, half)
    if half is not None and survivors < half:
        text = f"only {survivors} of {total} nodes survive, not half; node {{}} is one that died"
        audit.fail("survivors", text, int(np.argmax(living & ~kept)))
    _check_clusters(audit, result, bounds, frozen(np.minimum(cluster, 0)), cluster)
    tree, node = result.trees.cluster, result.trees.node
    text = "the tree of cluster %d passes through node {}, which was not living"
    audit.fail_each("tree", ~(living | kept)[node], lambda i: (text % tree[i], node[i]))


def _carving_bounds(params: Mapping[str, Any], n: int) -> Bounds:
    choice("method", params.get("method"), names("decompose", taking="patience"))
    bounds = decomposition_bounds(params, n)
    if bounds.power > 1:
        raise InputError("a carving takes no power")
    return bounds


def cluster_colors(audit: Audit, color: Int32s, cluster: Int32s) -> Int32s:
    """Each cluster's colour, having checked that it has members and that they agree on it."""
    audit.measured["clusters"] = count = int(cluster.max(initial=-1)) + 1
    color_of = np.full(count + 1, -1, dtype=np.int32)  # the last takes the nodes in no cluster
    index = cluster.astype(np.intp)
    color_of[index] = color
    audit.fail_each(
        "membership",
        color_of.take(index) != color,
        lambda v: (
            f"nodes {{}} and {{}} of cluster {cluster[v]} differ in colour",
            v,
            np.argmax((cluster == cluster[v]) & (color != color[v])),
        ),
    )
    if audit.fail_each("membership", color_of[:-1] < 0, lambda c: (f"cluster {c} has no member",)):
        color_of[color_of < 0] = 0
    return color_of[:-1]


def _check_clusters(
    audit: Audit,
    result: Decomposition | Carving,
    bounds: Bounds | None,
    color: Int32s,
    cluster: Int32s,
) -> Forest:
    note_identifiers(audit, bounds)
    color_of = cluster_colors(audit, color, cluster)
    check_separation(audit, color, cluster, bounds.power if bounds else 1)
    forest = check_trees(audit, result.trees, cluster, len(color_of))
    members = slice(forest.members)
    check_pruned(audit, forest)
    deepest = bounds.radius if bounds and bounds.limits_radius else None
    check_radius(audit, forest, members, color_of, result.radius, deepest)
    _check_overlap(audit, forest, color, color_of, bounds)
    strong = bounds is not None and bounds.strong
    if strong and audit.fail_each(
        "strong",
        np.arange(len(forest.node)) >= forest.members,
        lambda i: (
            f"the run promises connected clusters, but the tree of cluster {forest.cluster[i]}"
            " passes through node {}, which is outside it",
            forest.node[i],
        ),
    ):
        raise Unreadable
    if audit.extras.diameters:
        measure_diameters(audit, forest.cluster[members], forest.node[members], strong)
    return forest


def check_radius(
    audit: Audit,
    forest: Forest,
    members: Array | slice,
    color_of: Int32s,
    claimed: object,
    bound: Callable[[int], int] | None,
) -> None:
    """The rows of `members` lie as deep as the result states, and no deeper than is allowed."""
    depth, node, cluster = forest.depth[members], forest.node[members], forest.cluster[members]
    radius = int(depth.max(initial=0))
    audit.claim("radius", claimed, radius, *node[[depth.argmax()] if len(node) else []])
    if bound is None:
        audit.measure("radius", radius, None)
        return
    allowed = _by_color(bound, color_of)
    audit.measure("radius", radius, max(allowed.values()))
    if radius > min(allowed.values()):
        limit = np.array([allowed[color] for color in color_of.tolist()])[cluster]
        text = "node {} lies at depth %d in the tree of cluster %d, but the bound is %d"
        audit.fail_each(
            "radius", depth > limit, lambda i: (text % (depth[i], cluster[i], limit[i]), node[i])
        )


def _by_color(bound: Callable[[int], int], color_of: Int32s) -> dict[int, int]:
    return {color: bound(color) for color in np.unique(color_of).tolist() or [0]}


def _check_overlap(
    audit: Audit, forest: Forest, color: Int32s, color_of: Int32s, bounds: Bounds | None
) -> None:
    """Count the trees of one colour that a node lies in. Only a relay can lie in several."""
    relays = slice(forest.members, None)
    pairs = forest.node[relays].astype(np.int64) << 32 | color_of[forest.cluster[relays]]
    pairs, trees = np.unique(pairs, return_counts=True)
    node, shade = pairs >> 32, pairs & 0xFFFFFFFF
    trees += color[node] == shade
    overlap = int(trees.max(initial=min(1, forest.members)))
    if bounds is None or bounds.overlap(0) is None:
        audit.measure("overlap", overlap, None)
        return
    allowed = _by_color(lambda color: bounds.overlap(color) or 0, color_of)
    audit.measure("overlap", overlap, max(allowed.values()))
    if overlap > min(allowed.values()):
        limit = np.array([allowed.get(c, overlap) for c in shade.tolist()])
        text = "node {} lies in %d trees of colour %d, but the bound is %d"
        audit.fail_each(
            "overlap", trees > limit, lambda i: (text % (trees[i], shade[i], limit[i]), node[i])
        )


def measure_diameters(audit: Audit, cluster: Int32s, node: Int32s, strong: bool) -> None:
    """Exact diameters of the clusters with these members, whose trees are sound."""
    starts, rows = grouped(cluster, audit.measured["clusters"])
    if np.any(starts[1:] == starts[:-1]):
        raise Unreadable
    radius = audit.bounds["radius"]
    bound = None if radius is None else 2 * radius
    audit.diameters = exact_diameters(audit, starts, node[rows], inside=False)
    audit.measure("weak_diameter", audit.diameters.max(initial=0), bound)
    if strong:
        inner = exact_diameters(audit, starts, node[rows], inside=True)
        audit.measure("strong_diameter", inner.max(initial=0), bound)
