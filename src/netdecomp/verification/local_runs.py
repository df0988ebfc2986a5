"""Checks of the results of `slocal` and `derandomize`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._runtime.checks import choice, integer
from .._runtime.types import Array
from ..errors import InputError
from ..graph.ball import Ball, Balls, checked_function
from ..result import LocalRun
from ..theory.bounds import local_rounds_bound
from .audit import Audit, Unreadable, check, entry
from .clusterings import check_decomposition
from .derandomized import check_derandomized
from .equality import same_value

_REACH = {"slocal": 1, "derandomize": 2}  # how many ball radii a node reads as it decides


@check.register(LocalRun)
def check_local_run(result: LocalRun, audit: Audit) -> None:
    rule = audit.extras.rule
    call = None if rule is None else checked_function("rule", rule)
    check_decomposition(result, audit)
    run = audit.params(result.params, _run)
    if run is None:
        raise Unreadable
    task, radius = run
    order = _checked_order(audit, result)
    colors, depth = audit.measured["colors"], audit.measured["radius"]
    rounds = local_rounds_bound(colors, depth, _REACH[task] * radius)
    audit.claim("local_rounds_bound", entry(result.stats, "local_rounds_bound"), rounds)
    if not isinstance(result.outputs, np.ndarray) or result.outputs.shape != (audit.graph.n,):
        audit.abort("form", "outputs must be an array with a value for each node")
    if task == "derandomize":
        check_derandomized(audit, result, radius)
    elif audit.extras.choices is not None or audit.extras.expectation is not None:
        raise InputError("choices and expectation are for a result of derandomize, not of slocal")
    elif call is None:
        audit.notes.append("the outputs were not checked: in Python, give the rule as rule=")
    else:
        _replay(audit, result, order, Balls(audit.graph, radius, audit.extras.inputs), call)


def _run(params: Mapping[str, Any]) -> tuple[str, int]:
    task = choice("task", params.get("task"), _REACH)
    radius = integer("ball_radius", params.get("ball_radius"), least=0)
    integer("power", params.get("power"), least=_REACH[task] * radius)
    return task, radius


def _checked_order(audit: Audit, result: LocalRun) -> Array:
    """Every node has one turn; colours follow each other, and so do a colour's clusters."""
    n = audit.graph.n
    order = audit.per_row("order", result.order, range(n), n)
    turns = np.bincount(order, minlength=n)
    if audit.fail_each("order", turns != 1, lambda v: (f"node {{}} has {turns[v]} turns", v)):
        raise Unreadable
    key = result.color[order].astype(np.int64) << 32 | result.cluster[order].astype(np.int64)
    text = "node {} decides before node {}, which has an earlier colour or cluster"
    audit.fail_each("order", key[:-1] > key[1:], lambda i: (text, order[i], order[i + 1]))
    return order


def _replay(
    audit: Audit, result: LocalRun, order: Array, balls: Balls, rule: Callable[[Ball], Any]
) -> None:
    """Each output follows from the earlier ones, also with a colour's clusters in reverse."""
    cluster = result.cluster[order].astype(np.int64)
    stated, earlier = result.outputs.tolist(), dict[Any, Any]()
    for done, v in enumerate(order[np.lexsort((-cluster, result.color[order]))].tolist()):
        audit.progress("applying the rule", done, len(order))
        label = balls.labels[v]
        if not same_value(rule(balls.around(label, earlier)[0]), stated[v]):
            audit.fail("outputs", "the rule gives node {} another output than the result has", v)
        earlier[label] = stated[v]
