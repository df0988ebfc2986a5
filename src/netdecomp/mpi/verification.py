"""Checks of a result in shares. They share the exchanges, but no other code, with the carving."""

from __future__ import annotations

from contextlib import suppress
from functools import singledispatch

import numpy as np

from .._runtime.progress import Progress, silent
from .._runtime.types import Array
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import LOW, Ranges, count_distinct, distinct, tally
from ..errors import InputError
from ..theory.bounds import Bounds
from ..verification.audit import Unreadable
from ..verification.clusterings import check_color_classes, note_identifiers
from ..verification.params import decomposition_bounds
from ..verification.report import Report
from ..verification.solutions import coloring_params, set_params
from .audit import Clusters, SharedAudit
from .shards import ColoringShard, DecompositionShard, IndependentSetShard, ResultShard
from .tree_checks import check_trees


def verify(result: ResultShard, *, progress: Progress = None) -> Report:
    """Check a result against its graph and its run's bounds, as `netdecomp.verify` does.

    All ranks call this together and get the same report. Results for a power of the graph are
    refused, and diameters are not measured.

    Parameters
    ----------
    result : DecompositionShard, IndependentSetShard or ColoringShard
        This rank's share, which knows its graph.
    progress : bool or callable, optional
        True for a display on rank 0, or a function ``(stage, done, total)`` for this rank.

    Returns
    -------
    Report
        True if the result is right. Its witnesses come from all ranks.

    Raises
    ------
    InputError
        If `result` is no share of a result, or is for a power of the graph.

    See Also
    --------
    load : Reads a saved result in shares.

    Examples
    --------
    >>> from mpi4py.MPI import COMM_SELF
    >>> from netdecomp import mpi
    >>> report = mpi.verify(mpi.decompose(COMM_SELF, [(v, v + 1) for v in range(39)]))
    >>> report.ok, report.measured["colors"]
    (True, 2)
    """
    if not isinstance(result, ResultShard):
        raise InputError(
            f"mpi.verify takes a rank's share of a result, not a {type(result).__name__}"
        )
    with ProcessGroup(result.graph.comm) as group, group.reporting(progress) as report:
        report("verifying", 0, 0)
        audit = SharedAudit(group, result.graph, report)
        with suppress(Unreadable):
            audit.mapping("stats", result.stats)
            _check(result, audit)
        return audit.report()


@singledispatch
def _check(result: ResultShard, audit: SharedAudit) -> None:
    """Run the checker of the result's kind."""
    raise InputError(f"mpi.verify has no checks for a {type(result).__name__}")


@_check.register(DecompositionShard)
def _check_decomposition(result: DecompositionShard, audit: SharedAudit) -> None:
    bounds = audit.params(result.params, lambda p: decomposition_bounds(p, result.graph.n))
    _refuse_power(bounds.power if bounds else 1)
    note_identifiers(audit, bounds)
    clusters = _check_clusters(audit, result, bounds)
    audit.claim("num_colors", result.num_colors, audit.measured["colors"])
    audit.claim("num_clusters", result.num_clusters, audit.measured["clusters"])
    sizes = _class_sizes(audit.group, clusters.color)
    if bounds and (bounds.colors is None or audit.measured["colors"] <= bounds.colors):
        check_color_classes(audit, *sizes, bounds)
    check_trees(audit, result, clusters, bounds)


def _class_sizes(group: ProcessGroup, color: Array) -> tuple[Array, Array]:
    """The colours that any rank uses, and how many nodes have each."""
    own, _, counts = tally(color)
    colors, shares = group.collect(np.column_stack([own, counts]).astype(np.int64)).rows.T
    used, place = np.unique(colors, return_inverse=True)
    return used, np.bincount(place, shares).astype(np.int64)


def check_order(decomposition: DecompositionShard) -> Report:
    """Only what the greedy order rests on: clusters of one colour do not touch."""
    with ProcessGroup(decomposition.graph.comm) as group:
        audit = SharedAudit(group, decomposition.graph, silent)
        with suppress(Unreadable):
            _check_clusters(audit, decomposition, None)
        return audit.report()


def _refuse_power(power: int) -> None:
    if power > 1:
        raise InputError(f"engine 'mpi' cannot verify power={power}; the array engine can")


def _check_clusters(
    audit: SharedAudit, result: DecompositionShard, bounds: Bounds | None
) -> Clusters:
    group, first = audit.group, audit.subdomain.own.start
    with audit.stage():
        cluster = audit.per_own_node("cluster", result.cluster, range(result.graph.n))
        color = audit.per_own_node("color", result.color, range(2**31 - 1))
    colors, allowed = group.max(color.max(initial=-1)) + 1, bounds.colors if bounds else None
    audit.measure("colors", colors, allowed)
    if allowed is not None:
        text = f"node {{}} has colour %d, but the run may use only {allowed} colours"
        audit.fail_each("colors", color >= allowed, lambda v: (text % color[v], first + v))

    ranges = Ranges.even(group, group.max(cluster.max(initial=-1)) + 1)
    audit.measured["clusters"] = ranges.total
    pairs = distinct(cluster.astype(np.int64) << 32 | color)
    pairs = group.exchange(pairs, ranges.counts(pairs >> 32)).rows
    color_of = np.full(ranges.count, -1, np.int32)
    color_of[(pairs >> 32) - ranges.first] = pairs & LOW
    text = "node {} differs in colour from another member of cluster %d"
    odd = ranges.ask(group, cluster, color_of.take) != color
    audit.fail_each("membership", odd, lambda v: (text % cluster[v], first + v))
    audit.fail_each(
        "membership", color_of < 0, lambda c: (f"cluster {ranges.first + c} has no member",)
    )

    slot_color, cluster_of = (
        audit.subdomain.with_ghosts(group, values) for values in (color, cluster)
    )
    for u, v in audit.edges():
        touching = (slot_color[u] == slot_color[v]) & (cluster_of[u] != cluster_of[v])
        text = "nodes {} and {} are adjacent, but in different clusters of one colour"
        _fail_edges(audit, "separation", touching, u, v, text)
    return Clusters(ranges, color_of.clip(min=0), color, cluster)


@_check.register(IndependentSetShard)
def _check_independent_set(result: IndependentSetShard, audit: SharedAudit) -> None:
    group, subdomain = audit.group, audit.subdomain
    audit.params(result.params, set_params)
    with audit.stage():
        own = audit.flags("in_set", result.in_set, subdomain.ranges.count)
    audit.measured["size"] = group.sum(int(np.count_nonzero(own)))
    audit.claim("size", result.size, audit.measured["size"])
    in_set = subdomain.with_ghosts(group, own)
    for u, v in audit.edges():
        text = "nodes {} and {} are adjacent, but both are in the set"
        _fail_edges(audit, "independence", in_set[u] & in_set[v], u, v, text)
    dominated = in_set.copy()
    for u, v in audit.arcs():
        dominated[u[in_set[v]]] = True
    lonely = "neither node {} nor any of its neighbours is in the set"
    audit.fail_each(
        "maximality", ~dominated[subdomain.own], lambda v: (lonely, subdomain.own.start + v)
    )


@_check.register(ColoringShard)
def _check_coloring(result: ColoringShard, audit: SharedAudit) -> None:
    group, subdomain = audit.group, audit.subdomain
    power, evened = audit.params(result.params, coloring_params) or (1, True)
    _refuse_power(power)
    with audit.stage():
        own = audit.array("color", result.color, "iu", subdomain.ranges.count)
    color = subdomain.with_ghosts(group, own.astype(np.int64))
    for u, v in audit.edges():
        text = "nodes {} and {} are adjacent, but have the same colour"
        _fail_edges(audit, "conflict", color[u] == color[v], u, v, text)
    allowed = result.graph.max_degree + 1
    audit.measure("colors", count_distinct(group, own), allowed)
    audit.claim("num_colors", result.num_colors, audit.measured["colors"])
    degrees = np.diff(subdomain.indptr)[subdomain.own]
    most = np.full_like(degrees, allowed - 1) if evened else degrees
    text, first = "node {} has colour %d, outside 0..%d", subdomain.own.start
    audit.fail_each(
        "colors", (own < 0) | (own > most), lambda v: (text % (own[v], most[v]), first + v)
    )


def _fail_edges(audit: SharedAudit, kind: str, bad: Array, u: Array, v: Array, text: str) -> None:
    audit.fail_each(kind, bad, lambda i: (text, u[i], v[i]))
