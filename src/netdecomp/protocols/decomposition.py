"""The decomposition as a node program (Theorem 2.1): carve, then carve what died, and so on."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from .. import congest
from ..engines.assembly import Assembly
from ..engines.request import Outcome, Request
from ..theory.schedule import Schedule
from .carving import carve
from .trees import Place
from .virtual import Cell


class Clustered(NamedTuple):
    """What a node knows when its part of a decomposition is done."""

    color: int
    cluster: int
    """Its cluster's identifier."""
    places: list[dict[int, Place]]
    """For each colour up to its own, the Steiner trees that it lies in."""
    round: int
    """The round in which its colour was finished."""


async def join_cluster(
    node: congest.Node, schedule: Schedule, cell: Cell | None = None
) -> Clustered:
    """Take part in one carving after another, until one leaves this node in a cluster.

    Trees of later colours lie among the nodes still without one, so it may then halt. The
    arguments are those of `carve`.

    Examples
    --------
    >>> from netdecomp import generators
    >>> async def program(node):
    ...     return (await join_cluster(node, Schedule("rg", node.n, node.id_bits, 2))).color
    >>> congest.run(generators.path(8), program).outputs
    [0, 1, 0, 0, 1, 0, 0, 0]
    """
    places: list[dict[int, Place]] = []
    while True:
        carved = await carve(node, schedule, len(places), cell)
        places.append(carved.forest.places)
        if carved.cluster is not None:
            return Clustered(len(places) - 1, carved.cluster, places, node.round)


def decompose(request: Request) -> Outcome:
    """Run `join_cluster` everywhere, and put the result together from the nodes' own outputs."""
    graph = request.graph
    run = congest.run(
        graph,
        partial(join_cluster, schedule=request.schedule),
        ids=request.ids,
        bandwidth=request.bandwidth,
        progress=request.progress,
    )
    index_of = {identifier: v for v, identifier in enumerate(request.ids.tolist())}
    assembly = Assembly(request)
    counts: dict[str, list[int]] = {"nodes": [], "clusters": [], "rounds": []}
    living = list(enumerate(run.outputs))
    while living:
        color = len(counts["nodes"])
        members = [(v, own) for v, own in living if own.color == color]
        root = np.full(graph.n, -1, dtype=np.int32)
        root[[v for v, _ in members]] = [index_of[own.cluster] for _, own in members]
        rows = [
            (index_of[tree], v, -1 if place.parent is None else graph.neighbors(v)[place.parent])
            for v, own in living
            for tree, place in own.places[color].items()
        ]
        radius = max(own.places[color][own.cluster].depth for _, own in members)
        assembly.add(root, np.array(rows, dtype=np.int32).T, radius)
        counts["nodes"].append(len(members))
        counts["clusters"].append(len({own.cluster for _, own in members}))
        counts["rounds"].append(members[0][1].round - sum(counts["rounds"]))
        living = [(v, own) for v, own in living if own.color > color]
    return assembly.outcome(run.stats | {f"{key}_per_color": c for key, c in counts.items()})
