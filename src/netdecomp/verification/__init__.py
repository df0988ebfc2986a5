"""Checks of results against the definitions. Nothing here is shared with an engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import singledispatch
from typing import Any

import numpy as np

from .._runtime.progress import Progress, reporting
from .._runtime.threads import Workers
from ..errors import InputError
from ..graph.ball import Ball
from ..graph.convert import as_graph
from ..result import (
    Carving,
    Coloring,
    Cover,
    Decomposition,
    IndependentSet,
    LocalRun,
    Result,
    Spanner,
)
from .audit import Audit, Extras, Unreadable
from .clusterings import check_carving, check_decomposition
from .covers import check_cover
from .local_runs import check_local_run
from .report import Report, Violation
from .solutions import check_coloring, check_independent_set
from .spanners import check_spanner

__all__ = ["Report", "Violation", "verify"]


def verify(
    G: Any,
    result: Result,
    *,
    diameters: bool = False,
    rule: Callable[[Ball], Any] | None = None,
    inputs: Mapping[Any, Any] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Check a result against its graph and against the bounds of the run that made it.

    A wrong or corrupted result gives a failed report, never an exception.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    result
        What any function of this package returned, or `load` read.
    diameters
        Also measure each cluster's exact diameter. That takes several searches a cluster,
        and at worst one for each member.
    rule, inputs
        For a result of `slocal`, its rule; for one of `derandomize`, its flag; and their inputs.
        A result holds no code, so without them only the schedule is checked, not the outputs.
    threads
        All cores by default. The report does not depend on it.
    progress
        True for a display on standard error, or a function ``(stage, done, total)``.

    Examples
    --------
    >>> import netdecomp as nd
    >>> G = nd.generators.path(40)
    >>> d = nd.decompose(G)
    >>> report = nd.verify(G, d)
    >>> report.ok, report.measured["colors"], report.bounds["colors"]
    (True, 2, 12)
    >>> nd.verify(nd.generators.star(40), d).violations[0].kind
    'graph'
    """
    if not isinstance(result, Result):
        raise InputError(
            f"verify takes a graph and then a result, not a {type(result).__name__};"
            " netdecomp.load reads a saved result"
        )
    if (rule is not None or inputs is not None) and not isinstance(result, LocalRun):
        raise InputError(
            "rule and inputs are for results of slocal and derandomize,"
            f" not for a {type(result).__name__}"
        )
    graph = as_graph(G)
    with Workers(threads) as workers, reporting(progress) as report:
        report("verifying", 0, 0)
        audit = Audit(graph, workers, report, Extras(diameters, rule, inputs))
        with suppress(Unreadable):
            _check_graph(audit, result)
            _check(result, audit)
    return audit.report()


@singledispatch
def _check(result: Result, audit: Audit) -> None:
    """Run the checker of the result's kind."""
    raise InputError(f"verify has no checks for a {type(result).__name__}")


_check.register(Carving, check_carving)
_check.register(Coloring, check_coloring)
_check.register(Cover, check_cover)
_check.register(Decomposition, check_decomposition)
_check.register(IndependentSet, check_independent_set)
_check.register(LocalRun, check_local_run)
_check.register(Spanner, check_spanner)


def _check_graph(audit: Audit, result: Result) -> None:
    graph, labels = audit.graph, result.labels
    if not isinstance(labels, np.ndarray) or labels.ndim != 1:
        audit.abort("form", "labels must be a flat array")
    if not isinstance(result.fingerprint, str) or result.fingerprint != graph.fingerprint:
        difference = "the fingerprints differ"
        if len(labels) != graph.n:
            difference = f"it has {len(labels):,} nodes, and this graph has {graph.n:,}"
        audit.abort("graph", f"the result is for another graph: {difference}")
    if labels is not graph.labels and not _same(labels, graph.labels):
        audit.abort("graph", "the result is for another graph: its node labels differ")


def _same(labels: Any, expected: Any) -> bool:
    try:
        return bool(np.array_equal(labels, expected))
    except (TypeError, ValueError):  # values that cannot be compared
        return False
