"""The decomposition (Theorem 2.1): carve, then carve what died, until nothing is left."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from ..._runtime.threads import Workers
from ..._runtime.types import Bools
from ..assembly import CARVING_COUNTS, ColorClass, PartialDecomposition
from ..request import Outcome, Request
from .ball_carving import BallCarving
from .extraction import Extraction
from .subgraph import Subgraph

_PENDING_COLORS = 3  # whose trees may be unfinished; the first colour's take longest

Watcher: TypeAlias = Callable[[BallCarving, int, int], object]
"""Called with a carving, the phase and the step, once the clusters have decided."""


def decompose(request: Request, watch: Watcher | None = None) -> Outcome:
    """A whole decomposition by one of the carving methods."""
    with Workers(request.threads) as workers:
        run = _Run(request, workers, watch)
        living = Subgraph.whole(request.graph, request.ids)
        while living.n:
            living = living.induced(run.carve(living), workers)
        return run.outcome()


def carve(request: Request, alive: Bools) -> Outcome:
    """One carving of the nodes that are `alive`. All others, and those that die, get cluster -1."""
    with Workers(request.threads) as workers:
        run = _Run(request, workers, None)
        whole = Subgraph.whole(request.graph, request.ids)
        run.carve(whole.induced(alive[whole.original], workers))
        return run.outcome()


class _Run:
    """The carvings of one request, and what they count."""

    def __init__(self, request: Request, workers: Workers, watch: Watcher | None) -> None:
        self.request, self.workers, self.watch = request, workers, watch
        self.schedule = request.schedule
        self.colors = self._clusters = 0
        self._pending: deque[Future[ColorClass]] = deque()

    def carve(self, living: Subgraph) -> Bools:
        """Carve the next colour, and return which of the `living` died.

        Its trees are read while the next carvings run.
        """
        extraction = Extraction(self._carved(living, self.colors), self._clusters, self.workers)
        self.colors += 1
        self._clusters += extraction.clusters
        self._pending.append(extraction.color_class)
        self._add_colors(leave=_PENDING_COLORS)
        return extraction.dead

    @cached_property
    def _result(self) -> PartialDecomposition:
        """Made on first use, after the first carving has freed its memory."""
        return PartialDecomposition.empty(self.request.graph.n)

    def _add_colors(self, leave: int) -> None:
        while len(self._pending) > leave:
            self._result.add(self._pending.popleft().result(), self.workers)

    def _carved(self, living: Subgraph, color: int) -> BallCarving:
        n, balancer = self.request.graph.n, None
        self.request.progress(f"colour {color}", n - living.n, n)
        if self.schedule.balanced:
            from .balancing import Balancer

            colors = np.zeros((living.n, self.schedule.levels // 64 + 1), np.int64)
            carving = BallCarving(
                replace(living, bits=colors, ids_are_numbers=False),
                self.schedule,
                color,
                self.workers,
            )
            balancer = Balancer(carving, living.bits)
        else:
            carving = BallCarving(living, self.schedule, color, self.workers)
        with closing(carving.phases()) as phases:
            for phase in phases:
                self.request.progress(f"colour {color}, phase {phase}", n - living.n, n)
                if balancer:
                    balancer.color_clusters(phase)
                carving.run_phase(phase, self.watch and partial(self.watch, carving, phase))
        return carving

    def outcome(self) -> Outcome:
        self._add_colors(leave=0)
        result = self._result
        return result.outcome(result.per_color(*CARVING_COUNTS), self.workers)
