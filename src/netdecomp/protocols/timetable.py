"""A carving's constants, and when each part takes place. Every node can work these out alone."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from ..congest import Layout
from ..theory.schedule import Schedule as Schedule  # `protocols` exports it from here
from .virtual import real_depth


@dataclass(frozen=True, slots=True)
class Constants:
    """What a carving's nodes read most often from its `Schedule`."""

    levels: int
    balanced: bool
    uses_tokens: bool
    max_depth: int
    tree_bounds: tuple[tuple[int, int], ...]
    """After each number of phases, the trees' depth in real edges and their overlap."""
    count_bits: int
    card: Layout
    """A greeting: the cell, the depth in it, and a 1."""
    offer: Layout
    """A neighbour's rank, cluster, depth, cell and real depth."""
    news: Layout
    """A node's new rank, cluster, depth and real depth, and whether it joined or died."""

    def total(self, counts: Iterable[int]) -> int:
        """A sum of proposals. It wraps around only if the schedule's n is too small a guess."""
        return sum(counts) & (1 << self.count_bits) - 1


@lru_cache(maxsize=256)
def constants(schedule: Schedule, color: int, id_bits: int, cell_radius: int) -> Constants:
    def bounds(phases: int) -> tuple[int, int]:
        depth = max(schedule.depth_after(color, phases), min(phases, 1))
        return real_depth(depth, cell_radius), schedule.overlap_after(phases)

    rank_bits, depth = (2 * schedule.levels + 1).bit_length(), schedule.radius_bound(color)
    real_bits = real_depth(depth, cell_radius).bit_length() if cell_radius else 0
    return Constants(
        schedule.levels,
        schedule.balanced,
        schedule.uses_tokens,
        depth,
        tuple(map(bounds, range(schedule.phases + 1))),
        schedule.n.bit_length(),
        card=Layout(id_bits, cell_radius.bit_length(), 1),
        offer=Layout(rank_bits, id_bits, depth.bit_length(), id_bits, real_bits),
        news=Layout(rank_bits, id_bits, depth.bit_length(), real_bits, 2),
    )


class Step(NamedTuple):
    """Where each part of a step begins, counted from its start, where nodes propose."""

    count_up: int
    decide: int
    answer: int
    announce: int
    rounds: int
    stages: tuple[tuple[str, int], ...]
    """For `Node.book`."""


class Phase(NamedTuple):
    """The rounds of one phase, counted from the start of the first."""

    number: int
    start: int
    """Here the clusters get their bits, in the balanced methods."""
    first_step: int
    step: Step
    closing: int
    """Here the steps are over, and the clusters settle their levels or sizes."""
    end: int


@dataclass(frozen=True)
class Timetable:
    phases: tuple[Phase, ...]

    @property
    def end(self) -> int:
        return self.phases[-1].end

    def phase_at(self, round: int) -> Phase:
        return self.phases[bisect_right(self.phases, round, key=attrgetter("start")) - 1]
