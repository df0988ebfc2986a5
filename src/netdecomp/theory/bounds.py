"""What each method promises. The carving methods' share comes from `Schedule`."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from .schedule import Patience, Schedule, check_patience, halving_colors, log2_ceil


def linial_saks_cap(n: int) -> int:
    """The largest radius that a node may draw in Linial–Saks: ⌈log₂ n⌉ + 2."""
    return log2_ceil(n) + 2


def elkin_neiman_cap(n: int) -> int:
    """The largest shift that a node may draw in Elkin–Neiman: ⌈2·log n / log(4/3)⌉."""
    return math.ceil(2 * math.log(max(n, 2)) / math.log(4 / 3))


def ball_carving_radius(n: int) -> int:
    """⌊log₂ n⌋: a ball cannot double more often."""
    return max(0, n.bit_length() - 1)


def power_degree(n: int, max_degree: int, power: int) -> int:
    """The most other nodes that can lie within `power` edges of one."""
    if max_degree <= 2:
        return min(max_degree * (power if max_degree == 2 else 1), max(n - 1, 0))
    layers = range(min(power, n.bit_length()))
    return min(sum(max_degree * (max_degree - 1) ** i for i in layers), n - 1)


def spanner_layers(n: int, stretch: int | None) -> int:
    """The k of a (2k − 1)-spanner. Beyond ⌈log₂ n⌉ it would save no more edges."""
    return log2_ceil(n) if stretch is None else min((stretch + 1) // 2, log2_ceil(n))


def spanner_growth(n: int, layers: int) -> int:
    """⌈n^(1/k)⌉: the spanner has fewer edges than this for each node."""
    return bisect_left(range(max(n, 1) + 1), max(n, 1), key=lambda growth: growth**layers)


def local_rounds_bound(colors: int, radius: int, locality: int) -> int:
    """LOCAL rounds for a sequential rule, given a decomposition of G^locality.

    For each colour, the nodes learn their balls with the edges on the rim, send them up their
    trees, and get their outputs back.
    """
    return colors * (locality + 1 + 2 * radius)


def allowed_failures(expected: float) -> int:
    """The method of conditional expectations ends at no more failures. Allows for rounding."""
    return math.floor(expected + 1e-9 * min(expected, 1e6))


@dataclass(frozen=True)
class Options:
    """The checked options of one run. Those that its method does not take have these defaults."""

    method: str
    patience: Patience | None = None
    max_radius: int | None = None
    power: int = 1
    seed: int | None = None
    bandwidth: float | None = None


@dataclass(frozen=True)
class Bounds(ABC):
    """The guarantees of one run on `n` nodes. None stands for no guarantee.

    The four bounds are abstract, so a new method must state its own.
    """

    limits_radius: ClassVar[bool] = True
    """False where `radius` says no more than holds for any tree."""
    uses_every_color: ClassVar[bool] = True
    """Whether no colour below the greatest is empty."""

    options: Options
    n: int
    id_bits: int

    @property
    def power(self) -> int:
        """Clusters of one colour are more than this far apart."""
        return self.options.power

    @property
    @abstractmethod
    def strong(self) -> bool:
        """Whether each tree stays inside its cluster, so that its depth is a strong radius."""

    @property
    @abstractmethod
    def colors(self) -> int | None:
        """The most colours."""

    @abstractmethod
    def hops(self, color: int) -> int:
        """The greatest depth of a tree of this colour, in edges of the power graph."""

    @abstractmethod
    def overlap(self, color: int) -> int | None:
        """The most trees of this colour that one node lies in."""

    def radius(self, color: int) -> int:
        """The greatest depth of a tree of this colour, in edges of the graph itself."""
        longest = max(self.n - 1, 0)
        return min(self.power * self.hops(color), longest, self.options.max_radius or longest)

    def keeps_half(self, color: int) -> bool:
        """Whether this colour takes at least half of the nodes that the earlier ones left."""
        return False


class CarvingBounds(Bounds):
    """Those of ``"ggr"``, ``"rg"`` and their balanced variants, which follow a `Schedule`."""

    @cached_property
    def schedule(self) -> Schedule:
        chosen = self.options
        patience = check_patience(chosen.patience, chosen.max_radius)
        return Schedule(chosen.method, self.n, self.id_bits, patience, chosen.max_radius)

    @property
    def strong(self) -> bool:
        return False

    @property
    def colors(self) -> int | None:
        return self.schedule.color_bound

    def hops(self, color: int) -> int:
        return self.schedule.radius_bound(color)

    def overlap(self, color: int) -> int:
        # In a step, a node relays only for the strongest cluster within each distance.
        steps = self.schedule.phases * self.schedule.steps_per_phase(color)
        return self.schedule.overlap_bound + (self.power - 1) * steps

    def keeps_half(self, color: int) -> bool:
        plan = self.schedule
        return plan.max_radius is None and plan.patience_of(color) >= plan.paper_patience


class BallGrowingBounds(Bounds):
    """Those of ``"sequential"`` and ``"strong"``, in which a ball grows while it doubles."""

    @property
    def strong(self) -> bool:
        return self.power == 1

    @property
    def colors(self) -> int:
        return halving_colors(self.n)

    def hops(self, color: int) -> int:
        return ball_carving_radius(self.n)

    def overlap(self, color: int) -> int | None:
        return 1 if self.strong else None

    def keeps_half(self, color: int) -> bool:
        return True


class LinialSaksBounds(Bounds):
    """Those that hold for every seed. The colours are few only with high probability."""

    @property
    def strong(self) -> bool:
        return False

    @property
    def colors(self) -> None:
        return None

    def hops(self, color: int) -> int:
        return linial_saks_cap(self.n) - 1

    def overlap(self, color: int) -> int:
        return self.power * linial_saks_cap(self.n)


class ElkinNeimanBounds(Bounds):
    """Those that hold for every seed. The colours are few only with high probability."""

    @property
    def strong(self) -> bool:
        return self.power == 1

    @property
    def colors(self) -> None:
        return None

    def hops(self, color: int) -> int:
        return elkin_neiman_cap(self.n)

    def overlap(self, color: int) -> int:
        return 1


class GivenBounds(Bounds):
    """Those of someone else's clusters, which promise only to be separated and to have trees."""

    limits_radius = uses_every_color = False

    @property
    def strong(self) -> bool:
        return False

    @property
    def colors(self) -> None:
        return None

    def hops(self, color: int) -> int:
        return self.n

    def overlap(self, color: int) -> int | None:
        return None


class CappedBounds(GivenBounds):
    """Those of blocks and zones: connected clusters. Their own checkers hold them to their caps."""

    uses_every_color = True

    @property
    def strong(self) -> bool:
        return True

    def overlap(self, color: int) -> int:
        return 1
