"""Checks of maximal independent sets and colourings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._runtime.jit import lean_kernel
from .._runtime.types import Array, Int32s, Int64s
from ..errors import InputError
from ..result import Coloring, IndependentSet
from ..theory.bounds import power_degree
from .audit import BUDGET, Audit, check, frozen
from .params import solver_power, switch
from .separation import close_pairs, too_close


def set_params(params: Mapping[str, Any]) -> None:
    if solver_power(params) > 1:
        raise InputError("an independent set takes no power")


def coloring_params(params: Mapping[str, Any]) -> tuple[int, bool]:
    """The power, and whether the colour classes were evened out."""
    return solver_power(params), bool(switch(params, "balance"))


@check.register(IndependentSet)
def check_independent_set(result: IndependentSet, audit: Audit) -> None:
    graph = audit.graph
    audit.params(result.params, set_params)
    in_set = audit.flags("in_set", result.in_set, graph.n)
    audit.measured["size"] = int(np.count_nonzero(in_set))
    partner = close_pairs(audit, frozen(np.where(in_set, 0, -1)), frozen(np.arange(graph.n)), 1)
    text = "nodes {} and {} are adjacent, but both are in the set"
    audit.fail_each("independence", partner >= 0, lambda v: (text, v, partner[v]))
    dominated = in_set.copy()
    dominated[graph.indices[np.repeat(in_set, np.diff(graph.indptr))]] = True
    lonely = "neither node {} nor any of its neighbours is in the set"
    audit.fail_each("maximality", ~dominated, lambda v: (lonely, v))


@check.register(Coloring)
def check_coloring(result: Coloring, audit: Audit) -> None:
    graph = audit.graph
    power, evened = audit.params(result.params, coloring_params) or (1, True)
    color = audit.array("color", result.color, "iu", graph.n)
    dense, count = _numbered(color)
    partner = close_pairs(audit, frozen(dense), frozen(np.arange(graph.n)), power)
    text = f"nodes {{}} and {{}} are {too_close(power)}, but both have colour %d"
    audit.fail_each("conflict", partner >= 0, lambda v: (text % color[v], v, partner[v]))
    if result.list_indptr is not None or result.list_colors is not None:
        audit.measure("colors", count, None)
        _check_lists(audit, result, color)
        return
    allowed = power_degree(graph.n, graph.max_degree, power) + 1
    audit.measure("colors", count, allowed)
    outside = audit.fail_each(
        "colors",
        (color < 0) | (color >= allowed),
        lambda v: (f"node {{}} has colour {color[v]}, outside 0..{allowed - 1}", v),
    )
    if not outside and not evened:  # evening out may give a node any colour that is in use
        _check_degrees(audit, frozen(color), power)


def _check_degrees(audit: Audit, color: Int32s, power: int) -> None:
    """A node with d others within `power` has a colour from 0..d."""
    graph = audit.graph
    rivals, done = np.diff(graph.indptr), 0
    if power > 1:
        scratch, reach = np.full((2, graph.n), -1, np.int32), min(power, graph.n)
        while done < graph.n:
            audit.progress("counting neighbours", done, graph.n)
            done = _count_rivals(graph.indptr, graph.indices, color, rivals, scratch, reach, done)
    text = "node {} has colour %d, outside 0..%d, the number of %s"
    near = "its neighbours" if power == 1 else f"other nodes within {power} of it"
    audit.fail_each("colors", color > rivals, lambda v: (text % (color[v], rivals[v], near), v))


@lean_kernel
def _count_rivals(
    indptr: Int64s,
    indices: Int32s,
    color: Int32s,
    rivals: Int64s,
    scratch: Int32s,
    power: int,
    v: int,
) -> int:
    """From v on, count the others within `power` until they suffice for the node's colour.

    `rivals` starts as the degrees. Works for a bounded time, and returns the next node.
    """
    seen, queue = scratch[0], scratch[1]
    work = 0
    while v < len(color) and work < BUDGET:
        if color[v] > rivals[v]:
            seen[v], queue[0] = v, v
            head, tail, depth, layer_end = 0, 1, 0, 1
            while head < tail <= color[v] and depth < power:
                for u in indices[indptr[queue[head]] : indptr[queue[head] + 1]]:
                    work += 1
                    if seen[u] != v:
                        seen[u], queue[tail] = v, u
                        tail += 1
                        if tail > color[v]:
                            break
                head += 1
                if head == layer_end:
                    depth, layer_end = depth + 1, tail
            rivals[v] = tail - 1
        v += 1
    return v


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
    text = "the list of node {} has the negative colour %d"
    audit.fail_each("lists", choices < 0, lambda i: (text % choices[i], owner[i]))
    unlisted = np.ones(n, dtype=bool)
    unlisted[owner[choices == color[owner]]] = False
    audit.fail_each(
        "lists",
        unlisted,
        lambda v: (f"node {{}} has colour {color[v]}, which is not in its list", v),
    )
