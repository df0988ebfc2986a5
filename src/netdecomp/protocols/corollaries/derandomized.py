"""Deterministic MIS in O(log⁵ n) rounds and colouring in O(log⁶ n): Corollaries 1.2 and 1.3."""

from __future__ import annotations

from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.types import Bools, Int64s
from ...congest import Node, Run
from ...engines.request import Request, Solution, SolverRequest
from ...theory.schedule import Schedule
from .color_classes import Assignment, by_color_class
from .launch import Lists, color_bits, launch, start_coloring
from .partial_solutions import PartialSet, neighbor_ids
from .seed_fixing import DerandomizedColors, DerandomizedLuby


class Decided(NamedTuple):
    """A node's output: its part of the solution, then what the statistics are made of."""

    answer: int
    assignment: Assignment
    degrees: list[int]


async def deterministic_mis(node: Node, schedule: Schedule) -> Decided:
    """Corollary 1.2."""
    with node.stage("identifiers"):
        solver = DerandomizedLuby(node, await neighbor_ids(node))
    solution = PartialSet(node, node.ports)
    assignment = await by_color_class(solution, solver, schedule, schedule.color_bound or node.n)
    assert assignment is not None and not solution.open
    return Decided(solution.joined, assignment, solver.degrees)


async def deterministic_coloring(node: Node, schedule: Schedule, color_bits: int) -> Decided:
    """Corollary 1.3, for lists."""
    solution = await start_coloring(node, color_bits)
    solver = DerandomizedColors(solution)
    assignment = await by_color_class(solution, solver, schedule, schedule.color_bound or node.n)
    assert assignment is not None and not solution.open
    return Decided(solution.colors[0], assignment, solver.degrees)


def solve(request: SolverRequest) -> Solution:
    if request.problem == "mis":
        return Solution(*independent_set(request))
    return Solution(*coloring(request, request.lists))


def independent_set(request: Request) -> tuple[Bools, dict[str, Any]]:
    """The set by node index, and the run's ``stats``."""
    run = launch(request, partial(deterministic_mis, schedule=request.schedule))
    return np.array([own.answer for own in run.outputs], np.bool_), _stats(run)


def coloring(request: Request, lists: Lists) -> tuple[Int64s, dict[str, Any]]:
    """The colours by node index, and the run's ``stats``."""
    bits = color_bits(request, lists)
    program = partial(deterministic_coloring, schedule=request.schedule, color_bits=bits)
    run = launch(request, program, lists)
    return np.array([own.answer for own in run.outputs], np.int64), _stats(run)


def _stats(run: Run[Decided]) -> dict[str, Any]:
    assigned = [own.assignment for own in run.outputs]
    iterations = list(zip_longest(*(own.degrees for own in run.outputs), fillvalue=0))
    return run.stats | {
        "decomposition": {
            "colors": len({assignment.color for assignment in assigned}),
            "clusters": len({(assignment.color, assignment.cluster) for assignment in assigned}),
            "radius": max((assignment.depth for assignment in assigned), default=0),
        },
        "nodes_per_iteration": [sum(map(bool, degrees)) for degrees in iterations],
        "edges_per_iteration": [sum(degrees) // 2 for degrees in iterations],
    }
