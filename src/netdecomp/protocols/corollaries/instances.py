"""Solving a small cluster with high probability: the last step of Corollaries 1.5 and 1.6.

A short run of a randomised algorithm fails in some small cluster somewhere. So each cluster makes
many runs side by side in the same messages, and adopts the first that all its nodes approve.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...congest import Layout, Node
from ...theory.schedule import log2_ceil
from ..trees import Forest
from .color_classes import ClusterSolver, Membership
from .constants import Constants, prime_above
from .partial_solutions import PartialColoring, PartialSet, trial_rounds
from .random_steps import color_trials, desire_levels, desire_rounds


def _choice_rounds(forest: Forest, instances: int) -> int:
    return forest.rounds(instances) + forest.rounds(instances.bit_length())


async def _first_approved(
    forest: Forest, member: Membership | None, approved: int, instances: int
) -> int | None:
    """AND the members' masks up the Steiner tree; the root names the first instance left."""
    with forest.node.stage("choice"):
        masks = await forest.bit_and({member.cluster: approved} if member else {}, instances)
        firsts = {tree: (mask & -mask).bit_length() for tree, mask in masks.items()}
        chosen = await forest.broadcast(firsts, instances.bit_length())
    return chosen[member.cluster] - 1 if member and chosen[member.cluster] else None


class DesireInstances(ClusterSolver[int]):
    """Θ(log n) instances of `desire_levels`, each with one bit of every message."""

    stage = "instances"

    def __init__(self, node: Node, constants: Constants) -> None:
        super().__init__(node)
        self.instances, self.iterations = constants["instances"], constants["instance_iterations"]
        self.run_rounds = desire_rounds(node, self.iterations, self.instances)

    def rounds(self, forest: Forest) -> int:
        return self.run_rounds + _choice_rounds(forest, self.instances)

    async def solve(self, forest: Forest, member: Membership | None) -> int | None:
        node, end = self.node, self.node.round + self.run_rounds
        inner = PartialSet(node, member.ports if member else (), self.instances)
        everything = inner.open
        if member:
            await desire_levels(inner, self.iterations)
        await node.sleep_until(end)
        chosen = await _first_approved(forest, member, everything ^ inner.open, self.instances)
        return None if chosen is None else inner.joined >> chosen & 1


@dataclass(frozen=True)
class Renaming:
    """Names of O(log log n) bits: a colour's bits are a polynomial, evaluated at `point`.

    Two c-bit colours get the same name at fewer than c of the `prime` points.
    """

    prime: int
    point: int

    def __call__(self, color: int) -> int:
        name = 0
        for digit in f"{color:b}":
            name = (name * self.point + int(digit)) % self.prime
        return name


class TrialInstances(ClusterSolver[Mapping[int, int]]):
    """Θ(log n / log log n) instances of `color_trials`, each on its own short names of colours."""

    stage = "instances"

    def __init__(self, solution: PartialColoring, constants: Constants) -> None:
        super().__init__(node := solution.node)
        self.solution = solution
        self.instances, self.trials = constants["instances"], constants["instance_iterations"]
        pairs = constants["component_size"] * (constants["low_degree"] + 1) ** 2
        self.prime = prime_above(solution.color_bits * pairs * log2_ceil(node.n))
        self.name_bits = log2_ceil(self.prime)
        self.points = Layout(*[self.name_bits] * self.instances)
        self.run_rounds = self.trials * trial_rounds(node, self.instances, self.name_bits)

    def rounds(self, forest: Forest) -> int:
        renaming = forest.rounds(self.points.bits)
        return renaming + self.run_rounds + _choice_rounds(forest, self.instances)

    async def solve(self, forest: Forest, member: Membership | None) -> Mapping[int, int] | None:
        node, outer = self.node, self.solution
        with node.stage("renaming"):
            drawn = {tree: self._draw_points() for tree in forest.roots}
            points = await forest.broadcast(drawn, self.points.bits)
        end = node.round + self.run_rounds
        won: dict[int, int] = {}
        if member:
            colors = sorted(outer.lists[0])[: len(member.ports) + 1]
            renamings = (
                Renaming(self.prime, x) for x in self.points.unpack(points[member.cluster])
            )
            by_name = [{rename(color): color for color in colors} for rename in renamings]
            injective = sum((len(names) == len(colors)) << i for i, names in enumerate(by_name))
            ids = {port: outer.ids[port] for port in member.ports}
            inner = PartialColoring(node, ids, by_name, self.name_bits)
            await color_trials(inner, self.trials, injective)
            won = {i: by_name[i][name] for i, name in inner.colors.items()}
        await node.sleep_until(end)
        chosen = await _first_approved(forest, member, sum(1 << i for i in won), self.instances)
        return None if chosen is None else {0: won[chosen]}

    def _draw_points(self) -> int:
        draw = self.node.random.randrange
        return self.points.pack(*(draw(self.prime) for _ in range(self.instances)))
