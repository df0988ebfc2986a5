"""`verify_outputs`: the outputs of a user's node program, held to a problem's definition."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal

import numpy as np

from .._runtime.checks import choice, integer
from ..congest import Run
from ..congest.showing import text_of
from ..errors import InputError
from ..result import Coloring, Decomposition, IndependentSet
from ..verification import Report, Violation, verify

_OPTIONS = {
    "independent_set": ("maximal",),
    "coloring": ("max_colors",),
    "decomposition": ("max_colors", "max_diameter"),
}
_MOST_VIOLATIONS = 10  # of one kind, as in any report


def verify_outputs(
    run: Run[Any],
    kind: Literal["independent_set", "coloring", "decomposition"],
    *,
    maximal: bool | None = None,
    max_colors: int | None = None,
    max_diameter: int | None = None,
) -> Report:
    """Check that a simulated run's outputs are an independent set, a colouring or a decomposition.

    Parameters
    ----------
    run : congest.Run
        What `congest.run` returned. It holds its graph.
    kind : {"independent_set", "coloring", "decomposition"}
        For an independent set, each node's output is True or False. For a colouring it is an
        integer from 0. For a decomposition it is a tuple that begins with the node's colour and
        any name of its cluster. Clusters of different colours may have the same name.
    maximal : bool, default True
        For an independent set: each node outside it must have a neighbour inside.
    max_colors : int, optional
        The most distinct colours that may be used.
    max_diameter : int, optional
        For a decomposition: the greatest distance in the graph between two nodes of a cluster.

    Returns
    -------
    Report
        True if the outputs are right. Otherwise its violations name the nodes at fault.

    Raises
    ------
    InputError
        If `run` is no run, or an option does not apply to `kind`. Wrong outputs raise nothing.

    See Also
    --------
    verify : Checks the results of this package's own methods.

    Examples
    --------
    >>> import netdecomp as nd
    >>> async def parity(node):
    ...     return node.id % 2
    >>> nd.verify_outputs(nd.congest.run([(0, 1), (1, 2)], parity), "coloring", max_colors=2).ok
    True
    >>> triangle = nd.congest.run([(0, 1), (1, 2), (2, 0)], parity)
    >>> print(*nd.verify_outputs(triangle, "coloring").violations)
    conflict: nodes 0 and 2 are adjacent, but both have colour 0
    """
    if not isinstance(run, Run):
        raise InputError(f"verify_outputs takes what congest.run returns, not {type(run).__name__}")
    limits = {"max_colors": max_colors, "max_diameter": max_diameter}
    choice("kind", kind, _OPTIONS)
    for name, value in {"maximal": maximal, **limits}.items():
        if value is not None and name not in _OPTIONS[kind]:
            raise InputError(f"{name} does not apply to the kind {kind!r}")
    for name, limit in limits.items():
        if limit is not None:
            integer(name, limit, least=0)
    if kind == "independent_set":
        return _independent_set(run, maximal is None or maximal)
    if kind == "coloring":
        return _limited(_coloring(run), "colors", max_colors)
    report = _limited(_decomposition(run), "colors", max_colors)
    return _limited(report, "weak_diameter", max_diameter)


def _independent_set(run: Run[Any], maximal: bool) -> Report:
    form = _form(run, "True or False", lambda own: _is_number(own, below=2))
    if not form:
        return form
    result = IndependentSet(**_common(run), in_set=np.array(run.outputs, np.bool_))
    report = verify(run.graph, result)
    return report if maximal else _without(report, "maximality")


def _coloring(run: Run[Any]) -> Report:
    form = _form(run, "an integer in 0..2^63-1", lambda own: _is_number(own, below=2**63))
    if not form:
        return form
    result = Coloring(**_common(run), color=np.array(run.outputs, np.int64))
    # This package's own colourings also promise no more than Δ + 1 colours.
    return _without(verify(run.graph, result), "colors")


def _decomposition(run: Run[Any]) -> Report:
    most = max(run.graph.n, 2**16)

    def fits(own: Any) -> bool:
        if not isinstance(own, tuple | list) or len(own) < 2 or own[1] is None:
            return False
        try:
            hash(own[1])
        except TypeError:
            return False
        return _is_number(own[0], below=most + 1)

    form = _form(run, f"a colour in 0..{most} and a cluster's name", fits)
    if not form:
        return form
    numbers: dict[Any, int] = {}
    cluster = [numbers.setdefault((own[0], own[1]), len(numbers)) for own in run.outputs]
    color = [int(own[0]) for own in run.outputs]
    try:
        result = Decomposition.from_clusters(run.graph, cluster, color)
    except InputError as error:  # a cluster lies in two components
        violation = Violation("diameter", str(error).partition(", so it can")[0])
        return Report((violation,), {violation.kind: 1})
    report = verify(run.graph, result, diameters=True)
    # The trees are not the program's, so what was measured on them says nothing about it.
    measured = {"colors": len(set(color)), "clusters": len(numbers)}
    if "weak_diameter" in report.measured:
        measured["weak_diameter"] = report.measured["weak_diameter"]
    return replace(report, measured=measured, bounds={}, notes=(), diameters=None)


def _is_number(value: Any, below: int) -> bool:
    return isinstance(value, Integral | np.bool_) and 0 <= int(value) < below


def _form(run: Run[Any], expected: str, fits: Callable[[Any], bool]) -> Report:
    """A report on the outputs that are not of the expected form."""
    wrong = [(label, own) for label, own in run.by_label().items() if not fits(own)]
    violations = []
    for label, own in wrong[:_MOST_VIOLATIONS]:
        found = repr(own[:40]) if isinstance(own, str) else text_of(own) or "None"
        text = f"node {label!r} has the output {found}, not {expected}"
        violations.append(Violation("form", text, (label,)))
    return Report(tuple(violations), {"form": len(wrong)} if wrong else {})


def _common(run: Run[Any]) -> dict[str, Any]:
    graph = run.graph
    return {"labels": graph.labels, "fingerprint": graph.fingerprint, "params": {}, "stats": {}}


def _without(report: Report, kind: str) -> Report:
    return replace(
        report,
        violations=tuple(each for each in report.violations if each.kind != kind),
        counts={name: count for name, count in report.counts.items() if name != kind},
        bounds={name: bound for name, bound in report.bounds.items() if name != kind},
    )


def _limited(report: Report, figure: str, limit: int | None) -> Report:
    """`report` with the caller's limit on one of the figures that it measured."""
    if limit is None or figure not in report.measured:
        return report
    report = replace(report, bounds={**report.bounds, figure: limit})
    if (found := report.measured[figure]) <= limit:
        return report
    kind = figure.removeprefix("weak_")
    what = "the number of colours" if kind == "colors" else "the greatest diameter of a cluster"
    violation = Violation(kind, f"{what} is {found:,}, but max_{kind} is {limit:,}")
    violations, counts = (*report.violations, violation), {**report.counts, kind: 1}
    return replace(report, violations=violations, counts=counts)
