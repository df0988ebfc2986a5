"""The decomposition as a node program (Theorem 2.1): carve, then carve what died, and so on."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from .. import congest
from ..engines.request import Outcome, Request
from ..theory.schedule import Schedule
from .carving import carve
from .simulation import assemble, simulate, with_run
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
    run = simulate(request, partial(join_cluster, schedule=request.schedule))
    return with_run(assemble(request, run.outputs, run.stats), run)
