"""The method of conditional expectations, scheduled by a decomposition."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.progress import Progress, reporting
from .._runtime.text import LONGEST_DECIMAL_BITS
from ..errors import InputError
from ..graph.ball import Ball, Balls, checked_function
from ..graph.convert import as_graph
from ..methods import DecompositionMethod
from ..result import LocalRun
from ..theory.bounds import allowed_failures
from ..theory.schedule import Patience
from ..verification.derandomized import checked_choices
from .local_rules import Turns, reported

_MOST_ASSIGNMENTS = 2**16
_ROUNDING, _NOISE = 1e-9, 1e-13  # the relative and absolute error allowed to floats


def derandomize(
    G: Any,
    flag: Callable[[Ball], object],
    radius: int,
    *,
    choices: int | Sequence[Any] = 2,
    expectation: Callable[[Ball], Any] | None = None,
    allow_failures: bool = False,
    inputs: Mapping[Any, Any] | None = None,
    method: DecompositionMethod = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> LocalRun:
    """Choose a value for every node so that no node fails, where random values would likely do.

    If independent uniform choices make fewer than one node fail on average, none fails here.
    Each node in turn takes the first value that minimises the expected number of failures within
    `radius`, so the total never rises. That is a sequential rule of radius 2·`radius`, and it is
    scheduled as in `slocal`.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph.
    flag : callable
        ``flag(ball)`` says whether ``ball.center`` fails, when ``ball.outputs`` holds the values
        of all nodes of the `Ball`.
    radius : int
        How far a flag depends on the values. For a T-round algorithm whose outputs are checked
        within distance R, it is T + R.
    choices : int or sequence, default 2
        The values that a node may take; a number q stands for 0..q − 1.
    expectation : callable, optional
        ``expectation(ball)`` is the probability of the flag, given the values in ``ball.outputs``
        while the others are random. A pessimistic estimator serves too. By default the flag is
        tried on all assignments, of which a ball may then have at most 65,536.
    allow_failures : bool, default False
        Go on if one failure or more is expected. No more nodes fail than were expected to.
    inputs : mapping, optional
        A value for any of the nodes, by label.
    method, patience, max_radius, ids, threads, progress
        As in `decompose`.

    Returns
    -------
    LocalRun
        With the values as ``outputs``, and ``expected_failures`` and ``failures`` in ``stats``.

    Raises
    ------
    InputError
        If one failure or more is expected and `allow_failures` is False, if a ball has too many
        assignments to try, or if `expectation` turns out not to be a conditional expectation.

    See Also
    --------
    slocal : Runs any sequential local rule on the same schedule.

    References
    ----------
    [1] M. Ghaffari, D. Harris, F. Kuhn, On Derandomizing Local Distributed Algorithms, FOCS 2018.

    Examples
    --------
    Weak splitting: every node is to have a neighbour of each colour.

    >>> import netdecomp as nd
    >>> G = [(v, (v + step) % 20) for v in range(20) for step in (1, 2, 3)]
    >>> def one_sided(ball):
    ...     return len({ball.outputs[u] for u in ball.neighbors}) < 2
    >>> run = nd.derandomize(G, one_sided, radius=1, choices=["red", "blue"])
    >>> run.stats["expected_failures"], run.stats["failures"]
    (0.625, 0)
    """
    fails, radius = checked_function("flag", flag), integer("radius", radius, least=0)
    values = checked_choices(choices)
    estimate = None if expectation is None else checked_function("expectation", expectation)
    graph = as_graph(G)
    balls = Balls(graph, radius, inputs)
    with reporting(progress) as report:
        risks = {
            label: _Risk(*balls.around(label, {}), fails, estimate, values)
            for label in reported(balls.labels, "summing expectations", report)
        }
        expected = float(sum(risk.current for risk in risks.values()))
        if allowed_failures(expected) and not allow_failures:
            worst = max(risks, key=lambda label: risks[label].current)
            raise InputError(
                f"{expected:.4g} nodes are expected to fail (node {worst!r} with probability"
                f" {float(risks[worst].current):.4g}), and success is certain only below 1;"
                " allow_failures=True accepts up to that many"
            )
        options = {"method": method, "patience": patience, "max_radius": max_radius}
        turns = Turns.of(graph, 2 * radius, ids, threads=threads, progress=report, **options)
        outputs = {
            label: _fix(label, [risks[v] for v in risks[label].ball.distance], values)
            for label in reported(turns.labels(), "fixing values", report)
        }
        failures = sum(risks[v].failed() for v in reported(balls.labels, "checking", report))
    stats = {"expected_failures": expected, "failures": failures}
    params = {"choices": _recorded(values), "estimator": estimate is not None}
    return turns.result("derandomize", radius, outputs, stats, **params)


def _recorded(values: Sequence[Any]) -> int | list[Any] | None:
    """The choices for a result's `params`, or None if a result file cannot hold them."""
    if isinstance(values, range) and values == range(len(values)):
        return len(values)
    plain = (
        value is None
        or type(value) in (str, bool)
        or (type(value) is int and value.bit_length() <= LONGEST_DECIMAL_BITS)
        or (type(value) is float and math.isfinite(value))
        for value in values
    )
    return list(values) if all(plain) else None


@dataclass(slots=True)
class _Risk:
    """One node's flag, and E[F_v | the values fixed so far] as `current`."""

    ball: Ball
    known: dict[Any, Any]
    """What ``ball.outputs`` shows."""
    fails: Callable[[Ball], Any]
    estimate: Callable[[Ball], Any] | None
    values: Sequence[Any]
    current: Any = None

    def __post_init__(self) -> None:
        size = len(self.ball.distance)
        if self.estimate is None and len(self.values) ** min(size, 17) > _MOST_ASSIGNMENTS:
            raise InputError(
                f"the ball around node {self.ball.center!r} has {len(self.values)}^{size}"
                " assignments, too many to try; give a formula as expectation="
            )
        self.current = self._expectation()

    def given(self, label: Any, value: Any) -> Any:
        """The expectation with this value for one more node, which keeps it for now."""
        self.known[label] = value
        return self._expectation()

    def failed(self) -> bool:
        """The flag, once all values are fixed."""
        failed = bool(self.fails(self.ball))
        if failed and self.current < 1 - _ROUNDING:
            raise InputError(
                f"node {self.ball.center!r} fails with all values fixed, but expectation gives"
                f" {self.current} there, not 1"
            )
        return failed

    def _expectation(self) -> Any:
        if self.estimate is None:
            return self._enumerated()
        value = self.estimate(self.ball)
        if isinstance(value, np.generic):
            value = value.item()
        if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
            raise InputError(
                f"expectation must return a probability, but gave {value!r} at node"
                f" {self.ball.center!r}"
            )
        return value

    def _enumerated(self) -> Fraction:
        free, raised = [v for v in self.ball.distance if v not in self.known], 0
        for assignment in product(self.values, repeat=len(free)):
            self.known.update(zip(free, assignment, strict=True))
            raised += bool(self.fails(self.ball))
        for v in free:
            del self.known[v]
        return Fraction(raised, len(self.values) ** len(free))


def _fix(label: Any, risks: list[_Risk], values: Sequence[Any]) -> Any:
    """Give a node the value that is best for the flags that it affects."""
    options = ((value, [risk.given(label, value) for risk in risks]) for value in values)
    best, after = min(options, key=lambda option: sum(option[1]))
    before = sum(risk.current for risk in risks)
    if sum(after) - before > _ROUNDING * float(before) + _NOISE:
        raise InputError(
            f"expectation is no conditional expectation: every value of node {label!r} raises the"
            f" sum over its ball, from {float(before):.6g} to at least {float(sum(after)):.6g}"
        )
    for risk, expected in zip(risks, after, strict=True):
        risk.known[label], risk.current = best, expected
    return best
