"""Checks of results against the definitions: a module for each kind of result.

No check uses an engine's code. They share with the engines the `Graph`, the table of methods
and the formulas of the bounds in `theory`, and with `slocal` the code that cuts out a ball.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._runtime.progress import Progress, reporting
from .._runtime.threads import Workers
from ..errors import InputError
from ..graph.ball import Ball
from ..graph.convert import as_graph
from ..result import LocalRun, Result

# Importing a module registers its checkers.
from . import blocks, clusterings, covers, local_runs, solutions, spanners, zones  # noqa: F401
from .audit import Audit, Extras, Unreadable, check
from .report import Report, Violation

__all__ = ["Report", "Violation", "verify"]


def verify(
    G: Any,
    result: Result,
    *,
    diameters: bool = False,
    rule: Callable[[Ball], Any] | None = None,
    inputs: Mapping[Any, Any] | None = None,
    choices: int | Sequence[Any] | None = None,
    expectation: Callable[[Ball], Any] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Report:
    """Check a result against its graph and against the bounds of the run that made it.

    The result is held to the definition of its kind, and to the guarantees that follow from its
    ``params``. A wrong or corrupted result gives a failed report, never an exception.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph that the result is for, with its weights if the result used them.
    result : Result
        What any function of this package returned, or `load` read.
    diameters : bool, default False
        Also measure each cluster's exact diameter. That takes several searches a cluster,
        and at worst one for each member.
    rule : callable, optional
        The rule of a result of `slocal`, or the flag of one of `derandomize`. A result holds no
        code, so without it only the schedule is checked, not the outputs.
    inputs : mapping, optional
        The inputs that the rule or the flag had.
    choices : int or sequence, optional
        Those of a result of `derandomize`, where its ``params`` do not record them.
    expectation : callable, optional
        The formula that `derandomize` was given, to recompute the expected failures.
    threads : int, optional
        All cores by default. The report does not depend on it.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    Report
        True if the result is right. It has a `Violation` with a witness for each fault, the
        figures that were measured beside their bounds, and notes on what was not checked.

    Raises
    ------
    InputError
        If `result` is no result, or an argument does not apply to its kind.

    Notes
    -----
    A decomposition of power 1 takes O(n + m + tree rows) time. A power k adds one search of
    depth k/2 for each colour.

    See Also
    --------
    load : Reads a saved result.
    netdecomp.mpi.verify : The same checks, for a graph that is spread over ranks.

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
            " netdecomp.load reads a saved result, and verify_outputs checks a simulator's run"
        )
    extras = Extras(diameters, rule, inputs, choices, expectation)
    given = any(value is not None for value in (rule, inputs, choices, expectation))
    if given and not isinstance(result, LocalRun):
        raise InputError(
            "rule, inputs, choices and expectation are for results of slocal and derandomize,"
            f" not for a {type(result).__name__}"
        )
    graph = as_graph(G)
    with Workers(threads) as workers, reporting(progress) as report:
        report("verifying", 0, 0)
        audit = Audit(graph, workers, report, extras)
        with suppress(Unreadable):
            _check_graph(audit, result)
            audit.mapping("stats", result.stats)
            check(result, audit)
    return audit.report()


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
