"""What all four corollaries share: carve a colour class, solve its clusters, adopt, repeat."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, NamedTuple

from ...congest import Node
from ...theory.schedule import Schedule
from ..carving import carve, carving_rounds, cluster_forest
from ..trees import Forest
from ..virtual import Cell
from .partial_solutions import PartialSolution, Proposal


class Membership(NamedTuple):
    """An undecided node's cluster, and the ports of its undecided neighbours there."""

    cluster: int
    ports: list[int]


class ClusterSolver(ABC, Generic[Proposal]):
    """One node's part in solving all clusters of a colour at once."""

    stage: str

    def __init__(self, node: Node) -> None:
        self.node = node

    @abstractmethod
    def rounds(self, forest: Forest) -> int:
        """The longest that `solve` takes on trees with these bounds."""

    @abstractmethod
    async def solve(self, forest: Forest, member: Membership | None) -> Proposal | None:
        """This node's part of its cluster's solution. A relay has no `member`."""


class Assignment(NamedTuple):
    """The colour and the cluster that a node got, and its depth in the cluster's tree."""

    color: int
    cluster: int
    depth: int


async def by_color_class(
    solution: PartialSolution[Proposal],
    solver: ClusterSolver[Proposal],
    schedule: Schedule,
    colors: int,
    living: bool = True,
    cell: Cell | None = None,
    cell_radius: int = 0,
) -> Assignment | None:
    """Decompose the `living` nodes with up to `colors` colours, and solve each as it is carved.

    Each part has a fixed length, so no node needs to know how the others fare. One that is not
    living sleeps, and wakes only to hear what its neighbours adopt. One that is decided and
    clustered returns early, since later trees lie among the nodes still living.

    Where cells are decomposed, `cell` is a living node's own, and all give `cell_radius`.
    """
    node, assignment = solution.node, None
    for color in range(colors):
        if not living and not solution.open:
            break
        forest, member = cluster_forest(node, schedule, color, cell_radius), None
        if living:
            cluster, forest, ports = await carve(node, schedule, color, cell)
            if cluster is not None:
                living, assignment = False, Assignment(color, cluster, forest.places[cluster].depth)
                if solution.open:
                    member = Membership(
                        cluster, [port for port in ports if port in solution.neighbors]
                    )
        else:
            with node.stage("carving"):
                await node.sleep_until(
                    node.round + carving_rounds(node, schedule, color, cell_radius)
                )
        with node.stage(solver.stage):
            end = node.round + solver.rounds(forest)
            proposal = await solver.solve(forest, member) if forest.places else None
            await node.sleep_until(end)
        with node.stage("adoption"):
            await solution.settle(proposal)
    return assignment
