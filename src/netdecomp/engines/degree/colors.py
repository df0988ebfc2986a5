"""Colourings of a graph's nodes by `engines.coloring`, with lists and powers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Int32s, Int64s
from ..coloring import few_colors
from ..coloring.balancing import Classes, Rows, even_out, move_nodes
from ..greedy import sweeps
from ..greedy.kernels import Palette, Scratch, find_ball
from ..greedy.order import ClusterOrder
from ..request import SolverRequest

MOST_POWER_ARCS = 1 << 26
"""A power of the graph is stored only if it has at most so many arcs."""
ARCS_PER_CALL = 1 << 22


def coloring(request: SolverRequest) -> Array:
    """DSatur and local search; or, on a power that is too large to store, largest degree first."""
    indptr = _conflict_indptr(request)
    indices = _conflict_indices(request, indptr)
    if indices is None:
        return _first_fit(request, -np.diff(indptr))
    color = few_colors(indptr, indices, request.progress)
    # Class by class, nodes with equal lists need no more colours than there are classes.
    return color if request.lists is None else _first_fit(request, color)


def balanced(request: SolverRequest, color: Array) -> Array:
    """A colouring for the request with the same colours as `color`, in more even classes."""
    if request.lists is None:
        used = np.bincount(color) > 0
        values, dense = np.flatnonzero(used), (np.cumsum(used) - 1)[color]
    else:
        values, dense = np.unique(color, return_inverse=True)
    if len(values) < 2:
        return color
    classes = Classes.of(dense.astype(np.int32), np.ones(len(color)))
    lists = None if request.lists is None else _among(values, *request.lists)
    indptr = _conflict_indptr(request)
    indices = _conflict_indices(request, indptr)
    if indices is None:
        move_nodes(lambda: _power_rows(request, indptr), classes, lists, 1.0, request.progress)
    else:
        even_out(indptr, indices, classes, lists, 1.0, request.progress)
    result: Array = values[classes.color]
    return result


def _among(values: Int64s, indptr: Int64s, colors: Int64s) -> Palette:
    """The lists cut down to the colours in `values`, and written as places in it."""
    places = np.searchsorted(values, colors)
    kept = values.take(places, mode="clip") == colors
    return Palette(np.concatenate([[0], np.cumsum(kept)])[indptr], places[kept])


def _first_fit(request: SolverRequest, key: Array) -> Array:
    """In the order of `key`, each node takes the least colour of its list that is free."""
    graph = request.graph
    nodes = np.argsort(key, kind="stable").astype(np.int32)
    order = ClusterOrder(nodes, np.array([0, graph.n]), np.array([0, 1]), np.zeros_like(nodes))
    with Workers(1) as one:
        return sweeps.coloring(graph, order, request.lists, request.power, one, request.progress)


def _conflict_indptr(request: SolverRequest) -> Int64s:
    """The row offsets of the graph in which nodes within the request's power are adjacent."""
    if request.power == 1:
        return request.graph.indptr
    degrees = sweeps.power_degrees(request.graph, request.power, request.progress)
    indptr: Int64s = np.concatenate([[0], np.cumsum(degrees)])
    indptr.flags.writeable = False
    return indptr


def _conflict_indices(request: SolverRequest, indptr: Int64s) -> Int32s | None:
    """That graph's rows, unless they are too many."""
    if request.power == 1:
        return request.graph.indices
    if indptr[-1] > MOST_POWER_ARCS:
        return None
    indices = np.empty(indptr[-1], np.int32)
    for rows in _power_rows(request, indptr):
        request.progress("finding near nodes", rows.first, request.graph.n)
        indices[rows.indptr[0] : rows.indptr[-1]] = rows.indices
    indices.flags.writeable = False
    return indices


def _power_rows(request: SolverRequest, indptr: Int64s) -> Iterator[Rows]:
    """The rows of the graph's power, a few at a time."""
    graph, first = request.graph, 0
    scratch = sweeps.new_scratch(graph, request.power)
    while first < graph.n:
        fitting = int(np.searchsorted(indptr, indptr[first] + ARCS_PER_CALL, "right")) - 1
        near = np.empty(indptr[max(fitting, first + 1)] - indptr[first], np.int32)
        stop = _list_near(
            graph.indptr,
            graph.indices,
            request.power,
            scratch,
            near,
            first,
            max(fitting, first + 1),
        )
        near.flags.writeable = False
        yield Rows(first, indptr[first : stop + 1], near[: indptr[stop] - indptr[first]])
        first = stop


@lean_kernel
def _list_near(
    indptr: Int64s, indices: Int32s, power: int, scratch: Scratch, near: Int32s, v: int, stop: int
) -> int:
    """Fill `near` with the rows from `v` on. Returns where it stopped, early if they cost much."""
    filled, budget = 0, 4 * ARCS_PER_CALL
    while v < stop and budget > 0:
        size, cost = find_ball(indptr, indices, v, power, scratch)
        for i in range(1, size):
            near[filled] = scratch.ball[i]
            filled += 1
        budget -= cost
        v += 1
    return v
