"""Checks of a result in shares. They share the exchanges, but no other code, with the carving."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from .._runtime.checks import integer
from .._runtime.progress import Progress, silent
from .._runtime.types import Array
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import LOW, Ranges, count_distinct, distinct
from ..errors import InputError
from ..methods import bounds_of
from ..theory.bounds import Bounds
from ..verification.audit import Unreadable
from ..verification.report import Report
from .audit import Clusters, SharedAudit
from .shards import ColoringShard, DecompositionShard, IndependentSetShard, ResultShard
from .tree_checks import check_trees


def verify(result: ResultShard, *, progress: Progress = None) -> Report:
    """Check a result against its graph and its run's bounds, as `netdecomp.verify` does.

    All ranks call this together and get the same report. Results for a power of the graph are
    refused, and diameters are not measured.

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
            if isinstance(result, DecompositionShard):
                bounds = audit.params(result.params, lambda p: bounds_of(p, result.graph.n))
                _refuse_power(bounds.power if bounds else 1)
                clusters = _check_clusters(audit, result, bounds)
                check_trees(audit, result, clusters, bounds)
            elif isinstance(result, IndependentSetShard):
                _check_independent_set(audit, result)
            elif isinstance(result, ColoringShard):
                _check_coloring(audit, result)
        return audit.report()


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


def _check_independent_set(audit: SharedAudit, result: IndependentSetShard) -> None:
    group, subdomain = audit.group, audit.subdomain
    with audit.stage():
        own = audit.flags("in_set", result.in_set, subdomain.ranges.count)
    audit.measured["size"] = group.sum(int(np.count_nonzero(own)))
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


def _check_coloring(audit: SharedAudit, result: ColoringShard) -> None:
    group, subdomain = audit.group, audit.subdomain
    power = audit.params(result.params, lambda p: integer("power", p.get("power", 1), 1))
    _refuse_power(power or 1)
    with audit.stage():
        own = audit.array("color", result.color, "iu", subdomain.ranges.count)
    color = subdomain.with_ghosts(group, own.astype(np.int64))
    for u, v in audit.edges():
        text = "nodes {} and {} are adjacent, but have the same colour"
        _fail_edges(audit, "conflict", color[u] == color[v], u, v, text)
    allowed = result.graph.max_degree + 1
    audit.measure("colors", count_distinct(group, own), allowed)
    text = f"node {{}} has colour %d, outside 0..{allowed - 1}"
    audit.fail_each(
        "colors", (own < 0) | (own >= allowed), lambda v: (text % own[v], subdomain.own.start + v)
    )


def _fail_edges(audit: SharedAudit, kind: str, bad: Array, u: Array, v: Array, text: str) -> None:
    audit.fail_each(kind, bad, lambda i: (text, u[i], v[i]))
