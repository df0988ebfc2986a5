"""Large independent sets and colourings with few colours, in orders led by degree."""

from __future__ import annotations

from ..request import Solution, SolverRequest
from .colors import balanced, coloring
from .least_degree import least_degree_first
from .swaps import improve

__all__ = ["balanced", "solve"]


def solve(request: SolverRequest) -> Solution:
    """The set or the colouring. No step depends on the number of threads."""
    if request.problem == "color":
        return Solution(coloring(request), {})
    graph, weight = request.graph, request.node_weights
    in_set = least_degree_first(graph, weight, request.progress)
    in_set = improve(graph, in_set, weight, request.progress)
    if weight is None:
        return Solution(in_set, {})
    return Solution(in_set, {"weight": float(weight[in_set].sum())}, {"node_weights": True})
