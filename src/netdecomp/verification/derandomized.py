"""Checks of the outputs of `derandomize`, and of the failures that it states and expected."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._runtime.checks import integer
from ..errors import InputError
from ..graph.ball import Ball, Balls, checked_function
from ..result import LocalRun
from ..theory.bounds import allowed_failures
from .audit import Audit, entry
from .equality import same_value
from .params import switch

_MOST_PER_BALL = 2**16  # `derandomize` tries no more assignments either
_MOST_UNASKED = 2**18  # in all, where the run may have used a formula
_ROUNDING, _NOISE = 1e-9, 1e-13  # the relative and absolute error allowed to floats


def checked_choices(choices: object) -> Sequence[Any]:
    """The values that ``choices=`` stands for."""
    if isinstance(choices, Integral):
        if (count := integer("choices", choices, least=1)) >= 2**63:
            raise InputError(f"choices={count} is too many")
        return range(count)
    values = choices.tolist() if isinstance(choices, np.ndarray) else choices
    if not isinstance(values, Sequence) or not values:
        raise InputError(f"choices must be a number or a non-empty sequence, not {choices!r}")
    return values


def check_derandomized(audit: Audit, result: LocalRun, radius: int) -> None:
    """Check what the caller's arguments allow, and note the rest."""
    given = audit.extras
    stated, estimator = audit.params(result.params, _stated) or (None, None)
    values = stated if given.choices is None else checked_choices(given.choices)
    failures = audit.stated("stats['failures']", entry(result.stats, "failures"))
    expected = entry(result.stats, "expected_failures")
    if not isinstance(expected, float) or not 0 <= expected < math.inf:
        audit.abort("form", "stats['expected_failures'] must be a non-negative float")
    audit.limit("failures", failures, allowed_failures(expected))

    balls = Balls(audit.graph, radius, given.inputs)
    if given.rule is None:
        audit.notes.append("the outputs were not checked: in Python, give the flag as rule=")
    if values is None:
        audit.notes.append("the outputs were not checked against their choices: give choices=")
    # A flag need not cope with a value that is no choice.
    if (values is None or _among(audit, result, values)) and given.rule is not None:
        _count_failures(audit, result, balls, checked_function("rule", given.rule))
    _check_expected(audit, balls, expected, values, estimator)


def _stated(params: Mapping[str, Any]) -> tuple[Sequence[Any] | None, bool | None]:
    """The choices, and whether the run had an ``expectation=``. None for what is not recorded."""
    choices = params.get("choices")
    return None if choices is None else checked_choices(choices), switch(params, "estimator")


def _among(audit: Audit, result: LocalRun, values: Sequence[Any]) -> bool:
    def is_choice(output: Any) -> bool:
        if isinstance(values, range):
            return isinstance(output, Integral) and int(output) in values
        return any(same_value(output, value) for value in values)

    outputs = result.outputs.tolist()
    outside = np.array([not is_choice(output) for output in outputs], dtype=bool)
    text = "the output of node {} is not one of the choices"
    return not audit.fail_each("outputs", outside, lambda v: (text, v))


def _count_failures(
    audit: Audit, result: LocalRun, balls: Balls, flag: Callable[[Ball], Any]
) -> None:
    outputs, failed = dict(zip(balls.labels, result.outputs.tolist(), strict=True)), []
    for v, label in enumerate(balls.labels):
        audit.progress("raising flags", v, len(outputs))
        if flag(balls.around(label, outputs)[0]):
            failed.append(v)
    audit.claim("failures", audit.measured["failures"], len(failed), *failed[:1])
    audit.measured["failures"] = len(failed)


def _check_expected(
    audit: Audit, balls: Balls, stated: float, values: Sequence[Any] | None, estimator: bool | None
) -> None:
    """Recompute the expected failures, from the caller's formula or by trying all assignments."""
    given, found = audit.extras, None
    if given.expectation is not None:
        found = _by_formula(balls, checked_function("expectation", given.expectation))
    elif given.rule is not None and values is not None:
        limit = math.inf if estimator is False else _MOST_UNASKED
        found = _by_trying(audit, balls, checked_function("rule", given.rule), values, limit)
    unchecked = "the expected failures, which bound the failures, were not checked"
    if found is None:
        remedy = "rule=" if estimator is False and values else "expectation=, or rule= and choices="
        audit.notes.append(f"{unchecked}: in Python, give {remedy}")
        return
    audit.measured["expected_failures"] = found
    if math.isclose(stated, found, rel_tol=_ROUNDING, abs_tol=_NOISE):
        return
    if stated > found and given.expectation is None and estimator is not False:
        reason = "they exceed the true ones, as a pessimistic estimator's may"
        audit.notes.append(f"{unchecked}: {reason}; give it as expectation=")
    else:
        text = f"the result states that {stated:.10g} failures were expected, but {found:.10g} are"
        audit.fail("expected_failures", text)


def _by_formula(balls: Balls, expectation: Callable[[Ball], Any]) -> float:
    chances = [expectation(balls.around(label, {})[0]) for label in balls.labels]
    for label, chance in zip(balls.labels, chances, strict=True):
        if not isinstance(chance, Real | np.bool_) or not 0 <= float(chance) < math.inf:
            raise InputError(
                f"expectation must return a probability, but gave {chance!r} at node {label!r}"
            )
    return math.fsum(chances)


def _by_trying(
    audit: Audit, balls: Balls, flag: Callable[[Ball], Any], values: Sequence[Any], limit: float
) -> float | None:
    """The exact expectation, or None if it takes more than `limit` calls of the flag."""
    sizes = (len(balls.around(label, {})[0].distance) for label in balls.labels)
    counts = [len(values) ** min(size, _MOST_PER_BALL.bit_length()) for size in sizes]
    if max(counts, default=0) > _MOST_PER_BALL or sum(counts) > limit:
        return None
    chances: list[float] = []
    for label, count in zip(balls.labels, counts, strict=True):
        audit.progress("summing expectations", len(chances), len(counts))
        (ball, outputs), raised = balls.around(label, {}), 0
        for assignment in product(values, repeat=len(ball.distance)):
            outputs.update(zip(ball.distance, assignment, strict=True))
            raised += bool(flag(ball))
        chances.append(raised / count)
    return math.fsum(chances)
