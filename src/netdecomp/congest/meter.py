"""Counts of a run, in all and by stage."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from .node import Booking

UNNAMED_STAGE = "main"


class Transmission(NamedTuple):
    """One message of a trace. `sender` and `receiver` are node indices; rounds count from 1."""

    round: int
    sender: int
    receiver: int
    message: int
    bits: int
    stage: str


@dataclass(slots=True)
class Counts:
    rounds: int = 0
    active_rounds: int = 0
    messages: int = 0
    bits: int = 0


class Meter:
    """Gives every message and every round to exactly one stage, so stages add up to the totals.

    A message belongs to its sender's stage, and a round with messages to that of its last
    sender. A silent round belongs to the most deeply nested stage that a node is sleeping in,
    and among equals to the one that opened last. A booked stage counts as just opened.
    """

    def __init__(self, n: int) -> None:
        self.stages: defaultdict[str, Counts] = defaultdict(Counts)
        self.max_message_bits = 0
        self.bookings: dict[Booking, None] = {}
        self._population = {"": n}

    def move(self, old: str, new: str) -> None:
        """A node went from one stage to another."""
        population = self._population
        population[new] = population.get(new, 0) + 1
        population[old] -= 1
        if not population[old]:
            del population[old]

    def halt(self, stages: list[str]) -> None:
        """Nodes that were sleeping in these stages have returned."""
        for stage in set(stages):
            self._population[stage] -= stages.count(stage)
            if not self._population[stage]:
                del self._population[stage]

    def booked(self, stage: str, round: int) -> str:
        """The stage that is booked inside `stage` for a round, or else `stage` itself."""
        for booking in list(self.bookings):
            outer, end, stages = booking
            for name, rounds in stages:
                if outer == stage and end <= round < end + rounds:
                    return f"{outer}/{name}" if outer else name
                end += rounds
            if end <= round:
                del self.bookings[booking]
        return stage

    def active_round(self, stage: str) -> None:
        counts = self.stages[stage]
        counts.rounds += 1
        counts.active_rounds += 1

    def silent_rounds(self, start: int, stop: int) -> None:
        """No message was sent from round `start` until `stop`."""
        booked = []
        for booking in list(self.bookings):
            outer, end, stages = booking
            for name, rounds in stages:
                booked.append((end, end := end + rounds, f"{outer}/{name}" if outer else name))
            if end <= stop:
                del self.bookings[booking]
        edges = {edge for *span, _ in booked for edge in span if start < edge < stop}
        for first, last in pairwise([start, *sorted(edges), stop]):
            names = [*self._population, *(name for a, b, name in booked if a <= first < b)]
            stage = max(reversed(names), key=lambda name: name.count("/") + bool(name))
            self.stages[stage].rounds += last - first

    @property
    def messages(self) -> int:
        return sum(counts.messages for counts in self.stages.values())

    def stats(self, bandwidth: int | None) -> dict[str, Any]:
        stages: dict[str, dict[str, int]] = {}
        totals = asdict(Counts())
        for name, counts in self.stages.items():
            row = stages.setdefault(name or UNNAMED_STAGE, asdict(Counts()))
            for key, count in asdict(counts).items():
                row[key] += count
                totals[key] += count
        widths = {"max_message_bits": self.max_message_bits, "bandwidth": bandwidth}
        return {**totals, **widths, "stages": stages}
