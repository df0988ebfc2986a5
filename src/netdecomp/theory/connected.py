"""The constants and bounds of ``"rhg"``, the carving whose clusters are connected.

After V. Rozhoň, B. Haeupler and C. Grunau, A Simple Deterministic Distributed Low-Diameter
Clustering (arXiv 2210.11784).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .bounds import CarvingBounds
from .schedule import Schedule, check_patience


@dataclass(frozen=True)
class ConnectedSchedule(Schedule):
    """The `Schedule` of ``"rhg"``. Its patience, phases and steps are those of ``"rg"``.

    Examples
    --------
    >>> schedule = ConnectedSchedule("rhg", n=10**6, id_bits=20, patience="paper")
    >>> schedule.phases, schedule.steps_per_phase(color=0), schedule.radius_bound(color=0)
    (20, 801, 32040)
    """

    methods = ("rhg",)

    @classmethod
    def of(cls, schedule: Schedule) -> ConnectedSchedule:
        """The schedule of ``"rhg"`` for the same graph and patience."""
        return cls("rhg", schedule.n, schedule.id_bits, schedule.patience)

    def depth_after(self, color: int, phases: int) -> int:
        """No tree is deeper after so many phases: a step adds at most 2 to a node's depth."""
        return min(2 * phases * self.steps_per_phase(color), max(self.n - 1, 0))

    def overlap_after(self, phases: int) -> int:
        """A node lies in its own cluster's tree only."""
        return 1


class ConnectedBounds(CarvingBounds):
    """Those of ``"rhg"``. Its radius is measured inside each cluster."""

    @cached_property
    def schedule(self) -> Schedule:
        patience = check_patience(self.options.patience, None)
        return ConnectedSchedule("rhg", self.n, self.id_bits, patience)

    @property
    def strong(self) -> bool:
        return True
