"""Checks of maximal independent sets and colourings."""

from __future__ import annotations

import numpy as np

from .._runtime.checks import integer
from .._runtime.types import Array
from ..result import Coloring, IndependentSet
from ..theory.bounds import power_degree
from .audit import Audit, frozen
from .separation import close_pairs, too_close


def check_independent_set(result: IndependentSet, audit: Audit) -> None:
    graph = audit.graph
    in_set = audit.flags("in_set", result.in_set, graph.n)
    audit.measured["size"] = int(np.count_nonzero(in_set))
    partner = close_pairs(audit, frozen(np.where(in_set, 0, -1)), frozen(np.arange(graph.n)), 1)
    text = "nodes {} and {} are adjacent, but both are in the set"
    audit.fail_each("independence", partner >= 0, lambda v: (text, v, partner[v]))
    dominated = in_set.copy()
    dominated[graph.indices[np.repeat(in_set, np.diff(graph.indptr))]] = True
    lonely = "neither node {} nor any of its neighbours is in the set"
    audit.fail_each("maximality", ~dominated, lambda v: (lonely, v))


def check_coloring(result: Coloring, audit: Audit) -> None:
    graph = audit.graph
    power = audit.params(result.params, lambda p: integer("power", p.get("power", 1), 1)) or 1
    color = audit.array("color", result.color, "iu", graph.n)
    dense, count = _numbered(color)
    partner = close_pairs(audit, frozen(dense), frozen(np.arange(graph.n)), power)
    text = f"nodes {{}} and {{}} are {too_close(power)}, but both have colour %d"
    audit.fail_each("conflict", partner >= 0, lambda v: (text % color[v], v, partner[v]))
    if getattr(result, "list_indptr", None) is not None:
        audit.measure("colors", count, None)
        _check_lists(audit, result, color)
        return
    allowed = power_degree(graph.n, graph.max_degree, power) + 1
    audit.measure("colors", count, allowed)
    audit.fail_each(
        "colors",
        (color < 0) | (color >= allowed),
        lambda v: (f"node {{}} has colour {color[v]}, outside 0..{allowed - 1}", v),
    )


def _numbered(color: Array) -> tuple[Array, int]:
    """The colours as small numbers, equal where they are equal, and how many there are."""
    if len(color) and color.min() >= 0 and color.max() < len(color):
        return color, int(np.count_nonzero(np.bincount(color.astype(np.intp))))
    values, dense = np.unique(color, return_inverse=True)
    return dense, len(values)


def _check_lists(audit: Audit, result: Coloring, color: Array) -> None:
    n = audit.graph.n
    choices = audit.array("list_colors", result.list_colors, "iu", None)
    starts = audit.array("list_indptr", result.list_indptr, "iu", n + 1)
    if starts[0] != 0 or starts[-1] != len(choices) or np.any(starts[1:] < starts[:-1]):
        audit.abort("form", "list_indptr must ascend from 0 to the length of list_colors")
    owner = np.repeat(np.arange(n), np.diff(starts).astype(np.intp))
    unlisted = np.ones(n, dtype=bool)
    unlisted[owner[choices == color[owner]]] = False
    audit.fail_each(
        "lists",
        unlisted,
        lambda v: (f"node {{}} has colour {color[v]}, which is not in its list", v),
    )
