"""Solving a cluster without randomness: the proofs of Corollaries 1.2 and 1.3.

A randomised step needs only pairwise independent coins, so a cluster can share one short seed.
It fixes that seed bit by bit by conditional expectation, with a sum and a broadcast on its
Steiner tree for each bit (Corollary 5.3). No node ever learns more than its neighbours' states.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...congest import Layout, Node, exchange, exchange_rounds
from ...theory.schedule import halving_colors
from ..trees import Forest
from . import objectives
from .coins import Coins, seed_length
from .color_classes import ClusterSolver, Membership
from .partial_solutions import PartialColoring, PartialSet, trial_rounds


class ObjectiveTerm(NamedTuple):
    """A node's term of its cluster's objective Ψ, with the coins that the term depends on."""

    cluster: int
    coins: Coins
    gain: Callable[[Coins], int]


def seed_rounds(forest: Forest, precision: int) -> int:
    """How long `fix_seed` takes."""
    node = forest.node
    one_bit = forest.rounds(objectives.sum_width(precision, node.n)) + forest.rounds(1)
    return seed_length(node.id_bits, precision) * one_bit


async def fix_seed(forest: Forest, precision: int, term: ObjectiveTerm | None) -> Coins | None:
    """The coins under a seed at which each cluster's Ψ is at least its expectation."""
    node = forest.node
    width = objectives.sum_width(precision, node.n)

    async def vote(preference: Mapping[int, int]) -> dict[int, int]:
        sums = await forest.sum(preference, width)
        positive = {tree: 1 for tree, total in sums.items() if 0 < total < 1 << width - 1}
        return await forest.scatter(positive, 1)

    with node.stage("seed"):
        if term is None:
            for _ in range(seed_length(node.id_bits, precision)):
                await vote({})
            return None
        cluster, coins, gain = term
        expected = gain(coins)
        for _ in range(seed_length(node.id_bits, precision)):
            if_one = gain(one := coins.given(1))
            if_zero = 2 * expected - if_one  # the two average to the present expectation
            if cluster in await vote({cluster: if_one - if_zero}):
                coins, expected = one, if_one
            else:
                coins, expected = coins.given(0), if_zero
        return coins


async def _work_remains(forest: Forest, member: Membership | None, has_edges: bool) -> bool:
    """Whether an edge is left in any cluster whose tree this node lies in."""
    own = {member.cluster: 1} if member and has_edges else {}
    return bool(await forest.scatter(await forest.bit_or(own, 1), 1))


class DerandomizedLuby(ClusterSolver[int]):
    """An MIS of each cluster in O(D·log² n) rounds.

    The paper cites Censor-Hillel, Parter and Schwartzman, who derandomise Ghaffari's algorithm.
    This fixes seeds in the same way for Luby's step, and each iteration removes at least 3/64
    of the cluster's edges.

    Attributes
    ----------
    degrees
        The node's undecided neighbours in its cluster before each iteration, while it has any.
    """

    stage = "clusters"

    def __init__(self, node: Node, ids: Mapping[int, int]) -> None:
        super().__init__(node)
        self.ids, self.degrees = ids, list[int]()
        self.degree_bits = max(node.max_degree, 1).bit_length()
        self.precision = objectives.luby_precision(max(node.max_degree, 1))
        self.iterations = objectives.luby_iterations(node.n, node.max_degree)

    def rounds(self, forest: Forest) -> int:
        exchanges = exchange_rounds(self.node, self.degree_bits) + 1
        exchanges += PartialSet(self.node, ()).settle_rounds
        iteration = 2 * forest.rounds(1) + exchanges + seed_rounds(forest, self.precision)
        return self.iterations * iteration

    async def solve(self, forest: Forest, member: Membership | None) -> int | None:
        inner = PartialSet(self.node, member.ports if member else ())
        for _ in range(self.iterations):
            ports = list(inner.neighbors) if inner.open else []
            if not await _work_remains(forest, member, bool(ports)):
                break
            await inner.settle(await self._joins(forest, member, ports))
        if member is None:
            return None
        return inner.joined | inner.open  # one that is still open has no neighbour left

    async def _joins(self, forest: Forest, member: Membership | None, ports: list[int]) -> bool:
        node, ids, k, degree = self.node, self.ids, self.precision, len(ports)
        theirs = await exchange(node, dict.fromkeys(ports, degree), self.degree_bits)
        degrees = {node.id: degree} | {ids[port]: d for port, d in theirs.items()}
        helpers = objectives.luby_helpers(node.id, degrees, k)
        chosen = set(helpers)
        helped = await exchange(node, {port: 1 for port in ports if ids[port] in chosen}, 1)
        rivals = [u for u, d in degrees.items() if (d, u) > (degree, node.id)]
        term = None
        if member and ports:
            self.degrees.append(degree)
            weight = sum(theirs[port] for port in helped)
            seen = (node.id, *helpers, *rivals)
            thresholds = {u: objectives.luby_threshold(degrees[u], k) for u in seen}
            gain = objectives.LubyGain(node.id, degree, helpers, rivals, weight)
            term = ObjectiveTerm(member.cluster, Coins(node.id_bits, k, thresholds), gain)
        coins = await fix_seed(forest, k, term)
        return coins is not None and coins.outcome(node.id) and not any(map(coins.outcome, rivals))


class DerandomizedColors(ClusterSolver[Mapping[int, int]]):
    """A list colouring of each cluster, after Bamberger, Kuhn and Maus: O(D·log³ n) rounds.

    Nodes choose their colours one bit at a time, with a fresh seed for each. The coins are finer
    than in the cited paper, so that half of the nodes keep their colour in each iteration and no
    MIS of the conflicts is needed.

    Attributes
    ----------
    degrees
        As in `DerandomizedLuby`.
    """

    stage = "clusters"

    def __init__(self, solution: PartialColoring) -> None:
        super().__init__(node := solution.node)
        self.solution, self.degrees = solution, list[int]()
        self.counts = Layout(*[(node.max_degree + 1).bit_length()] * 2)
        self.precision = objectives.color_precision(solution.color_bits, max(node.max_degree, 1))
        self.iterations = halving_colors(node.n)

    def rounds(self, forest: Forest) -> int:
        node, color_bits = self.node, self.solution.color_bits
        one_bit = exchange_rounds(node, self.counts.bits) + seed_rounds(forest, self.precision)
        iteration = 2 * forest.rounds(1) + color_bits * one_bit + trial_rounds(node, 1, color_bits)
        return self.iterations * iteration

    async def solve(self, forest: Forest, member: Membership | None) -> Mapping[int, int] | None:
        outer = self.solution
        ids = {port: outer.ids[port] for port in member.ports} if member else {}
        inner = PartialColoring(self.node, ids, outer.lists, outer.color_bits)
        for _ in range(self.iterations):
            conflicts = list(inner.neighbors) if inner.open else []
            if not await _work_remains(forest, member, bool(conflicts)):
                break
            if contested := bool(conflicts):
                self.degrees.append(len(conflicts))
            candidates = sorted(inner.lists[0])[: len(conflicts) + 1]
            for bit in reversed(range(outer.color_bits)):
                candidates, conflicts = await self._narrow(
                    forest, member, bit, candidates, conflicts
                )
            await inner.settle({0: candidates[0]} if contested else None)
        if member is None:
            return None
        return inner.colors or {0: min(inner.lists[0])}  # it has no neighbour left

    async def _narrow(
        self,
        forest: Forest,
        member: Membership | None,
        bit: int,
        candidates: list[int],
        ports: list[int],
    ) -> tuple[list[int], list[int]]:
        """Fix one bit of the colour: the candidates that have it, and the conflicts that remain.

        A node with no conflict adds nothing to Φ whatever it does, so it keeps its candidates.
        """
        node, ids, k = self.node, self.solution.ids, self.precision
        ones = sum(color >> bit & 1 for color in candidates)
        own = len(candidates) - ones, ones
        heard = await exchange(node, dict.fromkeys(ports, self.counts.pack(*own)), self.counts.bits)
        term = None
        if member and ports:
            counts = {
                node.id: own,
                **{ids[port]: self.counts.unpack(heard[port]) for port in ports},
            }
            thresholds = {u: objectives.color_threshold(z, o, k) for u, (z, o) in counts.items()}
            gain = objectives.ConflictGain(node.id, [ids[port] for port in ports], *own)
            term = ObjectiveTerm(member.cluster, Coins(node.id_bits, k, thresholds), gain)
        coins = await fix_seed(forest, k, term)
        if coins is None:
            return candidates, ports
        heads = coins.outcome(node.id)
        return (
            [color for color in candidates if color >> bit & 1 == heads],
            [port for port in ports if coins.outcome(ids[port]) == heads],
        )
