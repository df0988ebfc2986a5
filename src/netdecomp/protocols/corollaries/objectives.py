"""What a cluster's seed is chosen for: each node's term ψ_v of the objective Ψ = Σ ψ_v.

Nodes are named by identifier. Expectations are exact, and times 4^k like those of `Coins`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, log

from ...theory.schedule import log2_ceil
from .coins import Coins


def sum_width(precision: int, n: int) -> int:
    """Bits that hold, in two's complement, any difference of two expectations of Ψ."""
    return 5 * precision + log2_ceil(n) + 1


def luby_precision(max_degree: int) -> int:
    """k = ⌈log 2Δ⌉."""
    return log2_ceil(2 * max_degree)


def luby_iterations(n: int, max_degree: int) -> int:
    """Iterations that remove all edges, as each removes at least 3/64 of them."""
    return 1 + ceil(21 * log(max(1, n * max_degree // 2)))


def luby_threshold(degree: int, precision: int) -> int:
    """A node is marked with probability 2^−⌈log 2d⌉."""
    return 1 << precision - log2_ceil(2 * degree)


def luby_helpers(v: int, degrees: Mapping[int, int], precision: int) -> list[int]:
    """S_v: the lowest neighbours below `v`, until their probabilities sum to 1/2.

    `degrees` holds those of `v` and of its neighbours; nodes rank by (degree, identifier).
    """
    helpers, weight = [], 0
    for degree, u in sorted((degree, u) for u, degree in degrees.items()):
        if u == v or 2 * weight >= 1 << precision:
            break
        helpers.append(u)
        weight += luby_threshold(degree, precision)
    return helpers


@dataclass(frozen=True)
class LubyGain:
    """ψ_v = d_v·(3Y − Y²) − 2·W_v·Σ X_v·X_w, with Y the marked helpers and w the rivals.

    Ψ is at most four times the edges that the iteration removes, and E[Ψ] ≥ 3m/16.
    """

    node: int
    degree: int
    helpers: list[int]
    """S_v."""
    rivals: list[int]
    """The neighbours above v: one that is marked keeps v from joining."""
    weight: int
    """W_v: the sum of the degrees of the nodes that v is a helper of."""

    def __call__(self, coins: Coins) -> int:
        gain = 0
        if self.helpers:
            marked = sum(map(coins.heads, self.helpers))
            gain = self.degree * (3 * marked - coins.second_moment(self.helpers))
        if self.weight and coins.heads(self.node):
            gain -= 2 * self.weight * sum(coins.both_heads(self.node, w) for w in self.rivals)
        return gain


def color_precision(color_bits: int, max_degree: int) -> int:
    """k = ⌈log 2cΔ(Δ+1)⌉: so fine that rounding adds at most N/(Δ+1) to Φ over all c bits."""
    return log2_ceil(2 * color_bits * max_degree * (max_degree + 1))


def color_threshold(zeros: int, ones: int, precision: int) -> int:
    """A node's next colour bit is 1 about as often as that of its candidate colours."""
    return -(-(ones << precision) // (zeros + ones))


@dataclass(frozen=True)
class ConflictGain:
    """−ψ_v, where ψ_v is 2^k times v's term of Φ = Σ conflicts / candidates after this bit.

    The sign lets one protocol maximise for both problems.
    """

    node: int
    conflicts: list[int]
    """The neighbours whose colour agrees with v's in all earlier bits."""
    zeros: int
    ones: int
    """How many of v's candidate colours have this bit 0, and 1."""

    def __call__(self, coins: Coins) -> int:
        both = sum(coins.both_heads(self.node, u) for u in self.conflicts)
        tails = len(self.conflicts) * (coins.certain - coins.heads(self.node))
        neither = tails - sum(map(coins.heads, self.conflicts)) + both
        scale = 1 << coins.precision
        return sum(
            -scale // count * chance  # floors the negative, so rounds ψ_v up
            for count, chance in ((self.ones, both), (self.zeros, neither))
            if count
        )
