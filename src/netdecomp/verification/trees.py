"""Each cluster's tree is a tree of graph edges that reaches all its members."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._runtime.jit import lean_kernel, subkernel
from .._runtime.types import Array, Bools, Int32s, Int64s, int64
from .audit import Audit, Unreadable, frozen

_ROOT, _NO_EDGE, _NO_ROW = -1, -2, -3
_MOST_INT32_ROWS = 2**31 - 1  # the rows can outnumber int32, unlike the nodes


@dataclass(frozen=True)
class Forest:
    """Sound trees: the members' rows by node, then the relays' by node and cluster."""

    cluster: Int32s
    node: Int32s
    depth: Int32s
    up: Array
    """The row of each row's parent; -1 at a root."""
    members: int
    """How many rows are members'."""
    source: Array | slice
    """Where each row stands in the result."""


def check_trees(audit: Audit, trees: object, own: Int32s, clusters: int) -> Forest:
    """Check `trees` against each node's `own` cluster (-1 for none)."""
    n = audit.graph.n
    node = audit.per_row("trees.node", getattr(trees, "node", None), range(n), None)
    rows = len(node)
    cluster = audit.per_row("trees.cluster", getattr(trees, "cluster", None), range(clusters), rows)
    parent = audit.per_row("trees.parent", getattr(trees, "parent", None), range(-1, n), rows)

    # `row_of` a member is its own index, unless some nodes have no cluster.
    row_of = members = np.arange(n, dtype=np.int32)
    if own.min(initial=0) < 0:
        members, row_of = members[own >= 0], np.cumsum(own >= 0, dtype=np.int32) - np.int32(1)
    count = len(members)
    source: Array | slice = slice(None)
    if not _in_standard_order(own, members, cluster, node):
        source = np.lexsort((cluster, node, own[node] != cluster))
        cluster, node, parent = (frozen(column[source]) for column in (cluster, node, parent))
        _check_rows(audit, own, cluster, node)

    row_type: type[np.signedinteger] = np.int32 if rows <= _MOST_INT32_ROWS else np.int64
    relay_start = np.zeros(n + 1, dtype=row_type)
    up, depth = np.empty(rows, dtype=row_type), np.full(rows, -1, dtype=np.int32)
    _index_relays(node, count, relay_start)
    graph = audit.graph
    arrays = (graph.indptr, graph.indices, own, row_of, relay_start, cluster, node, parent, up)
    audit.in_slices(rows, lambda start, stop: _link(*arrays, start, stop))
    if up.min(initial=0) < _ROOT:
        faults = {_NO_EDGE: "is no neighbour", _NO_ROW: "is not in that tree"}
        text = "in the tree of cluster %d, node {} hangs from {}, which %s"
        audit.fail_each(
            "tree", up < _ROOT, lambda i: (text % (cluster[i], faults[up[i]]), node[i], parent[i])
        )
        raise Unreadable

    sound = _check_roots(audit, cluster, node, np.flatnonzero(up == _ROOT), clusters)
    on_cycle = max(audit.in_slices(rows, lambda a, b: _depths(up, depth, a, b)), default=-1)
    if on_cycle >= 0:
        on_cycle = _depths(up, depth, 0, rows)  # the first, however the rows were sliced
        text = f"the tree of cluster {cluster[on_cycle]} has a cycle through node {{}}"
        audit.fail("tree", text, node[on_cycle])
    if on_cycle >= 0 or not sound:
        raise Unreadable
    return Forest(cluster, node, depth, up, count, source)


def check_pruned(audit: Audit, forest: Forest, is_member: Bools | None = None) -> None:
    """Every branch ends in a member, so no relay lies deeper than the radius.

    `is_member` is by row, where more than the first ``forest.members`` rows are members'.
    """
    first = forest.members
    needed = np.zeros(len(forest.up) - first, np.bool_)
    if not len(needed):
        return
    needed[forest.up[forest.up >= first] - first] = True
    if is_member is not None:
        needed |= is_member[first:]
    cluster, node = forest.cluster[first:], forest.node[first:]
    text = "the tree of cluster %d has a branch that ends at node {}, which is no member"
    audit.fail_each("tree", ~needed, lambda i: (text % cluster[i], node[i]))


def _in_standard_order(own: Int32s, members: Int32s, cluster: Int32s, node: Int32s) -> bool:
    count = len(members)
    if not np.array_equal(node[:count], members):
        return False
    relay, tree = node[count:], cluster[count:]
    pairs = relay.astype(np.int64) << 32 | tree
    return (
        np.array_equal(cluster[:count], own if count == len(own) else own[members])
        and bool(np.all(pairs[1:] > pairs[:-1]))
        and not np.any(own[relay] == tree)
    )


def _check_rows(audit: Audit, own: Int32s, cluster: Int32s, node: Int32s) -> None:
    """In sorted rows: no node is twice in one tree, and every member is in its own."""
    repeated = audit.fail_each(
        "tree",
        (node[1:] == node[:-1]) & (cluster[1:] == cluster[:-1]),
        lambda i: (f"node {{}} is twice in the tree of cluster {cluster[i]}", node[i]),
    )
    absent = own >= 0
    absent[node[own[node] == cluster]] = False
    missing = audit.fail_each(
        "tree", absent, lambda v: (f"the tree of cluster {own[v]} misses its member {{}}", v)
    )
    if repeated or missing:
        raise Unreadable


def _check_roots(audit: Audit, cluster: Int32s, node: Int32s, roots: Array, clusters: int) -> bool:
    """No tree has two roots. One that has none has a cycle, which the depths reveal."""
    rooted = cluster[roots]
    return not audit.fail_each(
        "tree",
        np.bincount(rooted, minlength=clusters) > 1,
        lambda c: (
            f"the tree of cluster {c} is in pieces: both {{}} and {{}} are roots",
            *node[roots[rooted == c][:2]],
        ),
    )


@lean_kernel
def _index_relays(node: Int32s, first: int, relay_start: Array) -> None:
    """The relay rows of node v are relay_start[v]:relay_start[v + 1]."""
    for row in range(first, len(node)):
        relay_start[node[row] + 1] += 1
    total = first
    for v in range(len(relay_start)):
        total += relay_start[v]
        relay_start[v] = total


@subkernel
def _position(values: Int32s, low: int, high: int, wanted: int) -> int:
    """Where `wanted` stands in the ascending values[low:high], or -1."""
    while high - low > 8:
        middle = (low + high) >> 1
        if values[middle] <= wanted:
            low = middle
        else:
            high = middle
    found = -1
    for i in range(low, high):
        found = i if values[i] == wanted else found
    return found


@lean_kernel
def _link(
    indptr: Int64s,
    indices: Int32s,
    own: Int32s,
    row_of: Int32s,
    relay_start: Array,
    cluster: Int32s,
    node: Int32s,
    parent: Int32s,
    up: Array,
    start: int,
    stop: int,
) -> None:
    """Set `up` to the row of each row's parent, or to what is wrong with it."""
    for row in range(start, stop):
        v, p = node[row], parent[row]
        if p < 0:
            up[row] = _ROOT
        elif _position(indices, indptr[v], indptr[v + 1], p) < 0:
            up[row] = _NO_EDGE
        elif own[p] == cluster[row]:
            up[row] = row_of[p]
        else:
            low, high = int64(relay_start[p]), int64(relay_start[p + 1])
            found = _position(cluster, low, high, cluster[row])
            up[row] = _NO_ROW if found < 0 else found


@lean_kernel
def _depths(up: Array, depth: Int32s, start: int, stop: int) -> int:
    """Fill in the depths of these rows and their ancestors. Returns a row on a cycle, or -1.

    Threads may meet on a path, but then they write the same values.
    """
    for row in range(start, stop):
        top, climbed = row, 0
        while top >= 0 and depth[top] < 0:
            top = up[top]
            climbed += 1
            if climbed > len(up):
                return int64(top)
        level = climbed + (depth[top] if top >= 0 else -1)
        at = row
        for _ in range(climbed):
            depth[at] = level
            level -= 1
            at = up[at]
    return -1
