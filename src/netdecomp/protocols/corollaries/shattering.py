"""Randomised MIS and colouring by shattering: Corollaries 1.5 and 1.6, proved as in Section 3.3.

A few random steps decide most nodes and leave small components. An *attempt* decomposes those,
with a guess N in place of n, and solves the clusters. It has a fixed length and succeeds with
high probability. A node that is undecided at its end knows that it failed, and so do its
undecided neighbours: they start another with doubled guesses, while all others have halted.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.types import Array, Bools, Int64s
from ...congest import Node, Run
from ...engines.request import Request, Solution, SolverRequest
from ...graph import Graph
from ...theory.schedule import Schedule
from ..virtual import grow_cells
from .color_classes import Assignment, by_color_class
from .constants import Constants, Given, coloring_constants, for_attempt, mis_constants
from .instances import DesireInstances, TrialInstances
from .launch import Lists, color_bits, launch, start_coloring
from .partial_solutions import PartialColoring, PartialSet
from .random_steps import color_trials, desire_levels, desire_rounds
from .ruling_set import RulingSet


@dataclass
class Attempt:
    """What one node went through in one attempt."""

    survived: bool = False
    """It was undecided when its part of the graph was decomposed."""
    high: bool = False
    center: bool = False
    assignment: Assignment | None = None
    failure: str | None = None
    """Why it is still undecided."""


class Decided(NamedTuple):
    """A node's output: its part of the solution, then what the statistics are made of."""

    answer: int
    attempts: list[Attempt]


async def randomized_mis(node: Node, schedule: Schedule, constants: Constants) -> Decided:
    """Corollary 1.5."""
    solution = PartialSet(node, node.ports)
    with node.stage("pre-shattering"):
        await desire_levels(solution, constants["iterations"])
    attempts, guesses = [], _guesses(node, constants)
    while solution.open:
        attempts.append(await _attempt_mis(solution, schedule, next(guesses)))
    return Decided(solution.joined, attempts)


async def _attempt_mis(solution: PartialSet, schedule: Schedule, guess: Constants) -> Attempt:
    node = solution.node
    ports = list(solution.neighbors)  # H: distances count in it, also through nodes decided later
    with node.stage("restart"):  # survivors are then few among any that are far apart in H
        end = node.round + desire_rounds(node, guess["restart_iterations"])
        await desire_levels(solution, guess["restart_iterations"])
        await node.sleep_until(end)
    attempt = Attempt(survived=bool(solution.open))
    ruling_set = RulingSet(node.n, guess["sparsity"], guess["name_draws"])
    with node.stage("ruling set"):
        role = await ruling_set.elect(node, ports, attempt.survived)
    attempt.center = role == "ruler"
    with node.stage("cells"):
        cell = await grow_cells(node, attempt.center, ruling_set.radius)
    solver = DesireInstances(node, guess)
    attempt.assignment = await by_color_class(
        solution, solver, *_for_components(schedule, guess), bool(cell), cell, ruling_set.radius
    )
    if solution.open:
        attempt.failure = _failure(attempt) if cell else "no cell"
    return attempt


async def randomized_coloring(
    node: Node, schedule: Schedule, constants: Constants, color_bits: int
) -> Decided:
    """Corollary 1.6, for lists."""
    solution = await start_coloring(node, color_bits)
    with node.stage("pre-shattering"):
        await color_trials(solution, constants["iterations"], odds=constants["trial_odds"])
    attempts, guesses = [], _guesses(node, constants)
    while solution.open:
        attempts.append(await _attempt_coloring(solution, schedule, next(guesses)))
    return Decided(solution.colors[0], attempts)


async def _attempt_coloring(
    solution: PartialColoring, schedule: Schedule, guess: Constants
) -> Attempt:
    node, low_degree = solution.node, guess["low_degree"]
    attempt = Attempt(high=len(solution.neighbors) > low_degree)
    parts, crowded = [False], False
    if low_degree < node.max_degree:
        parts.append(True)  # second, because it is often empty and nobody then waits for it
        with node.stage("degrees"):
            crowded = len(await solution.tell(attempt.high)) > low_degree
    for high in parts:
        active = attempt.high == high and not crowded
        with node.stage("restart"):
            await color_trials(
                solution, guess["restart_iterations"], int(active), guess["trial_odds"]
            )
        if not solution.open:
            break
        attempt.survived |= active
        solver = TrialInstances(solution, guess)
        assignment = await by_color_class(
            solution, solver, *_for_components(schedule, guess), active
        )
        attempt.assignment = attempt.assignment or assignment
    if solution.open:
        attempt.failure = "degree" if crowded else _failure(attempt)
    return attempt


def _guesses(node: Node, constants: Constants) -> Iterator[Constants]:
    return (for_attempt(constants, number, node.n, node.max_degree) for number in count())


def _for_components(schedule: Schedule, guess: Constants) -> tuple[Schedule, int]:
    """The schedule with N in place of n, and the colours to carve before giving up."""
    small = replace(schedule, n=guess["component_size"])
    return small, replace(small, max_radius=None).color_bound or 0


def _failure(attempt: Attempt) -> str:
    return "no instance" if attempt.assignment else "no cluster"


def solve(request: SolverRequest) -> Solution:
    request = replace(request, method="ggr-balanced")  # its rounds do not depend on the ids' length
    answer: Array
    if request.problem == "mis":
        answer, stats, constants = independent_set(request, request.constants)
    else:
        answer, stats, constants = coloring(request, request.lists, request.constants)
    return Solution(answer, stats, {"constants": constants})


def independent_set(request: Request, given: Given) -> tuple[Bools, dict[str, Any], Constants]:
    """The set by node index, the run's ``stats``, and the constants that it used."""
    constants = mis_constants(request.graph.n, request.graph.max_degree, given)
    run = launch(request, partial(randomized_mis, schedule=request.schedule, constants=constants))
    return np.array([own.answer for own in run.outputs], np.bool_), _stats(run, "cells"), constants


def coloring(
    request: Request, lists: Lists, given: Given
) -> tuple[Int64s, dict[str, Any], Constants]:
    """The colours by node index, the run's ``stats``, and the constants that it used."""
    constants = coloring_constants(request.graph.n, request.graph.max_degree, given)
    bits = color_bits(request, lists)
    program = partial(
        randomized_coloring, schedule=request.schedule, constants=constants, color_bits=bits
    )
    run = launch(request, program, lists)
    return np.array([own.answer for own in run.outputs], np.int64), _stats(run, "high"), constants


def _stats(run: Run[Decided], own_count: str) -> dict[str, Any]:
    """What an observer can tell from all outputs; no node knows any of it.

    `own_count` names the nodes that only this problem has: centres of cells, or high nodes.
    """
    attempts = []
    for number in range(max((len(own.attempts) for own in run.outputs), default=0)):
        of = {
            v: own.attempts[number]
            for v, own in enumerate(run.outputs)
            if len(own.attempts) > number
        }
        assigned = {(a.high, *a.assignment[:2]) for a in of.values() if a.assignment}
        survivors = ([v for v, a in of.items() if a.survived and a.high == h] for h in (0, 1))
        sizes = [size for part in survivors for size in _component_sizes(run.graph, part)]
        failures = Counter(a.failure for a in of.values() if a.failure)
        attempts.append(
            {
                "nodes": len(of),
                own_count: sum(a.center or a.high for a in of.values()),
                "survivor_sizes": sorted(sizes, reverse=True),
                "colors": len({assignment[:2] for assignment in assigned}),
                "clusters": len(assigned),
                "failures": dict(sorted(failures.items())),
            }
        )
    shattered = [v for v, own in enumerate(run.outputs) if own.attempts]
    return run.stats | {
        "component_sizes": _component_sizes(run.graph, shattered),
        "repeats": max(len(attempts) - 1, 0),
        "attempts": attempts,
    }


def _component_sizes(graph: Graph, nodes: Sequence[int]) -> list[int]:
    """Of the subgraph that `nodes` induce, the largest first."""
    from scipy.sparse.csgraph import connected_components

    if not nodes:
        return []
    _, component = connected_components(
        graph.to_scipy(weights=False)[nodes][:, nodes], directed=False
    )
    return sorted(np.bincount(component).tolist(), reverse=True)
