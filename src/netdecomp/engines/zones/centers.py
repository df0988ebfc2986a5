"""The stages that choose the centres, in order."""

from __future__ import annotations

import math

import numpy as np

from ..._runtime.progress import ProgressCallback, silent
from ..._runtime.types import Array, Bools, Int32s
from .problem import Problem
from .search import UNLIMITED, Search
from .swaps import improve
from .sweep import order_nodes, sweep
from .votes import elect

_USUAL_WORK = 20_000_000
"""In nodes and arcs. The local search gets what the first stages leave of it."""


def choose_centers(
    s: Search,
    radius: float,
    distance: Array,
    allowed: Bools,
    nearest_site: Int32s,
    effort: float = 1.0,
    progress: ProgressCallback = silent,
) -> Int32s:
    """Few `allowed` nodes, ascending, that cover the nodes which the existing centres do not.

    `distance` is each node's from the existing centres, and infinite beyond `radius`. For the
    nodes beyond, `nearest_site` is an allowed node that covers them.
    """
    served = distance <= radius
    if served.all():
        return np.empty(0, np.int32)
    began = s.spent
    problem = Problem(s, radius, allowed, nearest_site, np.full(s.n, np.inf))
    progress("ordering the nodes", 0, 0)
    order = order_nodes(s)
    if order.components == 1 and allowed[order.nodes[0]] and order.height.max() <= radius:
        return order.nodes[:1]  # the root covers everything
    rough = problem._replace(search=s.rough(radius))
    centers = _distinct(sweep(rough, order, distance.copy(), progress))
    if len(centers) == 1:
        return centers
    if order.mean_hops <= 2 * math.log2(s.n) and not (order.is_forest and allowed.all()):
        distance = distance.copy()
        elected = elect(rough, distance, progress)
        rest = sweep(rough, order, distance, progress)
        centers = min(centers, _distinct(np.concatenate([elected, rest])), key=len)
    spent = s.spent - began
    work = int(min(max(0, effort * max(_USUAL_WORK, spent) - spent), UNLIMITED))
    if spent < _USUAL_WORK or work:  # in a large graph, even dropping costs more than it gains
        centers = improve(problem, centers, served, work, effort, progress)
    return np.sort(centers)


def _distinct(nodes: Int32s) -> Int32s:
    """`nodes` without repeats, ascending. It is many times quicker than ``np.unique``."""
    return np.flatnonzero(np.bincount(nodes)).astype(np.int32)
