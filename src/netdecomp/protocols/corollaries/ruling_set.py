"""A (6, O(log log n)) ruling set in O(log log n) rounds, for the proof of Corollary 1.5.

The paper cites Lemma 2.2 of Ghaffari (SODA 2019). This construction attains its bounds: thin the
candidates out at random until each has O(log n) others nearby, give those that are near each
other different names of O(log log n) bits, and let the names' bits decide between them.

A candidate *knocks* by flooding one bit for some hops. Others that hear it stop being candidates.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations
from math import sqrt
from operator import or_
from typing import Literal

from ...congest import Layout, Node, exchange, exchange_rounds
from ...theory.schedule import log2_ceil
from .flooding import flood

REACH = 5
"""The nodes of the ruling set, its *rulers*, are more than this far apart."""

Role = Literal["ruler", "retired", "unnamed"]


@dataclass(frozen=True)
class RulingSet:
    """The algorithm for an n-node network.

    Attributes
    ----------
    sparsity
        λ = Θ(log n). With high probability, thinning leaves at most U = 8λ candidates within
        `REACH` of each.
    draws
        t = Θ(log n / log log n): the numbers below U² that a candidate draws to find a name.
    """

    n: int
    sparsity: int
    draws: int

    @cached_property
    def sampling(self) -> tuple[float, ...]:
        """The probability of knocking in each step of the thinning."""
        chances, nearby = [], float(self.n)
        while nearby > 8 * self.sparsity:
            chances.append(sqrt(self.sparsity / nearby))
            nearby = 2 * sqrt(self.sparsity * nearby)
        return tuple(chances)

    @property
    def numbers(self) -> int:
        """U²."""
        return (8 * self.sparsity) ** 2

    @property
    def name_bits(self) -> int:
        return log2_ceil(self.draws * self.numbers)

    @property
    def radius(self) -> int:
        """β, the hops of all knocks: if none is unnamed, each candidate has a ruler this near."""
        return REACH * len(self.sampling) + self.name_bits * sum(range(REACH + 1))

    def rounds(self, node: Node) -> int:
        """How long `elect` takes."""
        hop = exchange_rounds(node, self._layout(node).bits) + exchange_rounds(node, self.draws)
        return self.radius + hop * sum((apart + 1) // 2 for apart in range(1, REACH + 1))

    async def elect(self, node: Node, ports: Collection[int], candidate: bool) -> Role:
        """Choose rulers among the candidates, with distances taken along `ports`.

        Rulers are always more than `REACH` apart: an unlucky candidate that finds no name
        withdraws, and only `radius` can suffer from that.
        """
        for chance in self.sampling:
            knocks = candidate and node.random.random() < chance
            candidate &= await _stays(node, ports, knocks, REACH)
        unnamed = False
        for apart in range(1, REACH + 1):
            name = await self._find_name(node, ports, candidate, apart)
            if candidate and name is None:
                candidate, unnamed = False, True
            for bit in range(self.name_bits):
                knocks = candidate and not (name or 0) >> bit & 1
                candidate &= await _stays(node, ports, knocks, apart)
        return "ruler" if candidate else "unnamed" if unnamed else "retired"

    def _layout(self, node: Node) -> Layout:
        """Identifier + 1, then the numbers. The round tells the hop count."""
        return Layout(node.id_bits + 1, *[log2_ceil(self.numbers)] * self.draws)

    async def _find_name(
        self, node: Node, ports: Collection[int], candidate: bool, apart: int
    ) -> int | None:
        """No two candidates are nearer than `apart`; those at that distance get different names."""
        layout, radius = self._layout(node), (apart - 1) // 2
        numbers = [node.random.randrange(self.numbers) for _ in range(self.draws * candidate)]
        message = layout.pack(node.id + 1, *numbers) if candidate else 0
        ball = await flood(node, ports, message, layout.bits, radius)  # these balls are disjoint
        outward = dict.fromkeys(ports, ball.message) if ball and ball.hops == radius else {}
        heard = await exchange(node, outward, layout.bits)

        # Two candidates `apart` apart meet at an edge if that is odd, and otherwise at a node.
        if apart % 2:
            pairs = [(ball.message, other) for other in set(heard.values())] if ball else []
        else:
            pairs = list(combinations(set(heard.values()), 2))
        flags = dict.fromkeys([*heard.values(), ball.message if ball else 0], 0)
        for first, second in pairs:
            if first != second:
                equal = _agreements(layout, first, second)
                flags[first] |= equal
                flags[second] |= equal

        replies = {port: flags[theirs] for port, theirs in heard.items()}
        flagged = flags[ball.message] if ball else 0
        for depth in range(radius, -1, -1):
            flagged = reduce(or_, (await exchange(node, replies, self.draws)).values(), flagged)
            replies = {}
            if ball and ball.hops == depth and ball.port is not None:
                replies[ball.port] = flagged
        names = (i * self.numbers + x for i, x in enumerate(numbers) if not flagged >> i & 1)
        return next(names, None)


def _agreements(layout: Layout, first: int, second: int) -> int:
    """The mask of the positions at which two candidates drew the same number."""
    return sum((not x) << i for i, x in enumerate(layout.unpack(first ^ second)[1:]))


async def _stays(node: Node, ports: Collection[int], knocks: bool, hops: int) -> bool:
    """Some candidates knock. The others retire if they hear it within `hops`."""
    return await flood(node, ports, int(knocks), 1, hops) is None or knocks
