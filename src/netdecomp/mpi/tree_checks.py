"""Each cluster's tree is a tree of graph edges that reaches all its members, within bounds.

A row lies with the owner of its node, under the key ``slot << 32 | cluster``. The rows of all
ranks are numbered in the order of their keys.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._runtime.types import Array, Bools, Int32s, Int64s
from ..engines.mpi.ranges import LOW, Ranges, distinct, tally
from ..theory.bounds import Bounds
from ..verification.audit import Unreadable
from .audit import Clusters, SharedAudit
from .shards import DecompositionShard

_ROOT, _NO_ROW = -1, -2


def check_trees(
    audit: SharedAudit, result: DecompositionShard, clusters: Clusters, bounds: Bounds | None
) -> None:
    group, subdomain = audit.group, audit.subdomain
    with audit.stage():
        keys, parent = _sorted_rows(audit, result, clusters.ranges.total)
    slot, cluster = (keys >> 32).astype(np.int32), keys.astype(np.int32)
    is_member = clusters.cluster[slot - subdomain.own.start] == cluster

    def fail_rows(kind: str, bad: Array, text: str) -> None:
        audit.fail_each(kind, bad, lambda i: (text % cluster[i], slot[i]))

    with audit.stage():
        fail_rows("tree", keys[1:] == keys[:-1], "node {} is twice in the tree of cluster %d")
        absent = np.ones(subdomain.ranges.count, np.bool_)
        absent[slot[is_member] - subdomain.own.start] = False
        text = "the tree of cluster %d misses its member {}"
        audit.fail_each(
            "tree", absent, lambda v: (text % clusters.cluster[v], subdomain.own.start + v)
        )
        above = parent + np.int32(subdomain.own.start - subdomain.ranges.first)
        elsewhere = (parent < subdomain.ranges.first) | (parent >= subdomain.ranges.stop)
        above[elsewhere] = _find(subdomain.number, parent[elsewhere])
        apart = (parent >= 0) & ~_are_edges(audit, slot, above)
        fail_rows("tree", apart, "in the tree of cluster %d, node {} hangs from no neighbour")

    rows = Ranges.of(group, len(keys))
    up = _parent_rows(audit, rows, keys, above)
    roots = _count_by_cluster(audit, clusters.ranges, cluster[parent < 0])
    with audit.stage():
        text = "in the tree of cluster %d, node {} hangs from {}, which is not in that tree"
        audit.fail_each("tree", up == _NO_ROW, lambda i: (text % cluster[i], slot[i], above[i]))
        rival = np.zeros(len(keys), np.bool_)
        rival[parent < 0] = roots > 1
        fail_rows("tree", rival, "the tree of cluster %d is in pieces: {} is one of its roots")
    del keys, parent
    dead_end = ~is_member & ~_has_child(audit, rows, up)
    depth = _depths(audit, rows, up)
    with audit.stage():
        fail_rows("tree", up >= 0, "the tree of cluster %d has a cycle at or above node {}")
    text = "the tree of cluster %d has a branch that ends at node {}, which is no member"
    fail_rows("tree", dead_end, text)

    radius = group.max(depth[is_member].max(initial=0))
    audit.claim("radius", result.radius, radius)
    row_color = clusters.color[slot - subdomain.own.start]
    row_color[~is_member] = clusters.ranges.ask(group, cluster[~is_member], clusters.color_of.take)
    deepest = bounds.radius if bounds and bounds.limits_radius else None
    limit = _measure(audit, "radius", radius, row_color, deepest)
    text = "node {} lies deeper in the tree of cluster %d than the run allows"
    fail_rows("radius", is_member & (depth > limit), text)
    _check_overlap(audit, slot, row_color, bounds)
    if bounds and bounds.strong:
        text = "the run promises connected clusters, but the tree of cluster %d passes through"
        fail_rows("strong", ~is_member, text + " node {}, which is outside it")


def _sorted_rows(
    audit: SharedAudit, result: DecompositionShard, clusters: int
) -> tuple[Int64s, Int32s]:
    """The keys, ascending, and each row's parent."""
    nodes = result.graph.nodes
    columns: dict[str, Int32s] = {}
    for name, allowed in (
        ("node", nodes),
        ("cluster", range(clusters)),
        ("parent", range(-1, result.graph.n)),
    ):
        length = len(columns["node"]) if columns else None
        column = audit.array(f"trees.{name}", getattr(result.trees, name, None), "iu", length)
        for value in column[(column < allowed.start) | (column >= allowed.stop)][:1]:
            audit.fail("range", f"trees.{name} holds {value}, which is out of range")
            raise Unreadable
        columns[name] = column.astype(np.int32, copy=False)
    keys = columns["node"].astype(np.int64) + (audit.subdomain.own.start - nodes.start) << 32
    keys |= columns["cluster"]
    order = np.argsort(keys, kind="stable")  # quick, since the rows are two sorted runs
    return keys[order], columns["parent"][order]


def _find(ascending: Array, wanted: Array) -> Array:
    """The place of each wanted value; -1 for one that is not there."""
    if not len(ascending):
        return np.full(len(wanted), -1)
    places = np.searchsorted(ascending, wanted).clip(max=len(ascending) - 1)
    places[ascending[places] != wanted] = -1
    return places


def _are_edges(audit: SharedAudit, slot: Int32s, other: Int32s) -> Bools:
    """Whether each pair is an edge, where `slot` ascends."""
    found = np.zeros(len(slot), np.bool_)
    for u, v in audit.arcs():
        if len(u):
            part = slice(*np.searchsorted(slot, np.array([u[0], u[-1] + 1], np.int32)))
            pairs = slot[part].astype(np.int64) << 32 | other[part]
            found[part] = _find(u.astype(np.int64) << 32 | v, pairs) >= 0
    return found


def _parent_rows(audit: SharedAudit, rows: Ranges, keys: Int64s, above: Int32s) -> Int64s:
    """The number of each row's parent's row, given the parents' slots."""
    group, subdomain = audit.group, audit.subdomain

    def numbers(wanted: Int64s) -> Int64s:
        places = _find(keys, wanted)
        return np.where(places < 0, _NO_ROW, places + rows.first)

    up = numbers(above.astype(np.int64) << 32 | keys & LOW)
    up[above < 0] = _ROOT
    remote = np.flatnonzero(
        (above >= 0) & (above < subdomain.own.start) | (above >= subdomain.own.stop)
    )
    wanted, which, _ = tally(
        subdomain.number[above[remote]].astype(np.int64) << 32 | keys[remote] & LOW
    )
    questions = group.exchange(wanted, subdomain.ranges.counts(wanted >> 32))
    found = numbers(questions.rows + ((subdomain.own.start - subdomain.ranges.first) << 32))
    up[remote] = group.reply(questions, found)[which]
    return up


def _has_child(audit: SharedAudit, rows: Ranges, up: Int64s) -> Bools:
    """For each own row, whether a row of any rank hangs from it."""
    own = (up >= rows.first) & (up < rows.stop)
    found = np.zeros(rows.count, np.bool_)
    found[up[own] - rows.first] = True
    found[rows.send(audit.group, distinct(up[~own & (up >= 0)])).rows] = True
    return found


def _count_by_cluster(audit: SharedAudit, ranges: Ranges, cluster: Int32s) -> Array:
    """For each given cluster, how often all ranks give it."""
    given = ranges.send(audit.group, np.sort(cluster)).rows
    return ranges.ask(audit.group, cluster, np.bincount(given, minlength=ranges.count).take)


def _depths(audit: SharedAudit, rows: Ranges, up: Int64s) -> Int64s:
    """Each row's depth, by pointer doubling. `up` ends negative wherever it led to a root."""
    group = audit.group
    depth = (up >= 0).astype(np.int64)
    for _ in range(rows.total.bit_length()):
        audit.progress("verifying the trees", 0, 0)
        climbing = np.flatnonzero(up >= 0)
        if not group.max(len(climbing)):
            break
        ahead = up[climbing] - rows.first
        remote = np.flatnonzero((ahead < 0) | (ahead >= rows.count))
        told = rows.ask(
            group, ahead[remote] + rows.first, lambda at: np.column_stack([up[at], depth[at]])
        )
        ahead[remote] = 0
        further, longer = up[ahead], depth[ahead]
        further[remote], longer[remote] = told.T
        up[climbing] = further
        depth[climbing] += longer
    return depth


def _check_overlap(
    audit: SharedAudit, slot: Int32s, row_color: Int32s, bounds: Bounds | None
) -> None:
    """Count the trees of one colour that a node lies in."""
    repeated = np.zeros(len(slot), np.bool_)
    repeated[1:] = slot[1:] == slot[:-1]
    repeated[:-1] |= repeated[1:].copy()
    pairs, _, trees = tally(slot[repeated].astype(np.int64) << 32 | row_color[repeated])
    overlap = audit.group.max(trees.max(initial=min(1, len(slot))))
    bound = bounds.overlap if bounds else None
    _measure(audit, "overlap", overlap, row_color, bound)
    limit = _limits(pairs & LOW, bound)
    text = "node {} lies in %d trees of colour %d, but the bound is %d"
    audit.fail_each(
        "overlap",
        trees > limit,
        lambda i: (text % (trees[i], pairs[i] & LOW, limit[i]), pairs[i] >> 32),
    )


def _limits(row_color: Array, bound: Callable[[int], int | None] | None) -> Array:
    """The bound for each of these colours; the largest int32 where none applies."""
    used = distinct(row_color)
    limits = [None if bound is None else bound(color) for color in used.tolist()]
    most = 2**31 - 1
    table = np.array([most if limit is None else min(limit, most) for limit in limits], np.int32)
    return table[np.searchsorted(used, row_color)]


def _measure(
    audit: SharedAudit,
    name: str,
    value: int,
    row_color: Int32s,
    bound: Callable[[int], int | None] | None,
) -> Array:
    """Record a figure beside its greatest bound, and return each row's own bound."""
    ends = 0, max(audit.measured["colors"] - 1, 0)  # the bound changes at most once with colour
    limits = [limit for color in ends if bound and (limit := bound(color)) is not None]
    audit.measure(name, value, max(limits, default=None))
    return _limits(row_color, bound)
