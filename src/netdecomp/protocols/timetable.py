"""When each part of a carving takes place. Every node works this out from what all know."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from ..theory.schedule import Schedule as Schedule  # `protocols` exports it from here


class Step(NamedTuple):
    """Where each part of a step begins, counted from its start. A cell first agrees on an offer."""

    propose: int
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
