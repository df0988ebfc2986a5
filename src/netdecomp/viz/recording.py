"""A run of the array engine, written down step by step as JSON values.

The record holds what the engine decided. The page applies those decisions, and makes none.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._runtime.types import Array
from ..engines.carving.ball_carving import BallCarving
from ..engines.carving.engine import decompose
from ..engines.carving.snapshot import Snapshot, snapshot
from ..engines.request import Request
from ..errors import InputError

MOST_PROPOSALS = 1_000_000


def record(request: Request) -> list[dict[str, Any]]:
    """One entry for each colour. A cluster has the index of the node that it started from.

    ``living``
        The nodes that take part.
    ``patience``
        K.
    ``bits``
        For each of ``living``, its cluster's bit at each level that it reached, as text.
    ``phases``
        Up to the last with a proposal. Each has ``steps``, and in ``grew`` the clusters that
        never stalled, and so stay at their level.

    A step has ``moves``, flat rows of `Snapshot.proposals`, and ``tokens``, flat rows of a
    cluster that got proposals, its tokens before, and its tokens after.
    """
    recorder = _Recorder(request)
    color = decompose(request, recorder.watch).color
    return [recorder.entry(c, np.flatnonzero(color >= c)) for c in range(color.max(initial=-1) + 1)]


class _Recorder:
    def __init__(self, request: Request) -> None:
        self.schedule = request.schedule
        self.phases: dict[int, list[dict[str, Any]]] = {}
        self.latest: dict[int, Snapshot] = {}
        self.proposals = 0

    def watch(self, carving: BallCarving, phase: int, step: int) -> None:
        seen = self.latest[carving.color] = snapshot(carving, phase)
        self.proposals += len(seen.proposals)
        if self.proposals > MOST_PROPOSALS:
            raise InputError(
                f"this run makes more than {MOST_PROPOSALS:,} proposals, too many for a page;"
                " use a smaller graph or shorter ids"
            )
        phases = self.phases.setdefault(carving.color, [])
        while len(phases) <= phase:
            phases.append({"steps": [], "grew": []})
        moves = seen.proposals[np.argsort(seen.proposals[:, 0])]
        asked = np.unique(moves[moves[:, 1] >= 0, 1])
        tokens = np.stack([asked, seen.tokens_before[asked], seen.tokens[asked]], axis=1)
        phases[phase]["steps"].append(
            {"moves": moves.ravel().tolist(), "tokens": tokens.ravel().tolist()}
        )
        if self.schedule.uses_tokens and step + 1 == self.schedule.steps_per_phase(carving.color):
            phases[phase]["grew"] = np.unique(moves[moves[:, 3] == 1, 1]).tolist()

    def entry(self, color: int, living: Array) -> dict[str, Any]:
        # Where the living nodes have no edges, no step is taken and no bit is ever looked at.
        rows = (
            self.latest[color].bits[living] if color in self.latest else [np.empty(0)] * len(living)
        )
        return {
            "living": living.tolist(),
            "patience": self.schedule.patience_of(color),
            "bits": [
                (row[row >= 0] + ord("0")).astype(np.uint8).tobytes().decode() for row in rows
            ],
            "phases": self.phases.get(color, []),
        }
