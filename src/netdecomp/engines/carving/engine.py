"""The decomposition (Theorem 2.1): carve, then carve what died, until nothing is left."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..._runtime.threads import Workers
from ..._runtime.types import Bools
from ..request import Outcome, Request
from .ball_carving import BallCarving
from .harvest import Harvest
from .subgraph import Subgraph

Watcher: TypeAlias = Callable[[BallCarving, int, int], object]
"""Called with a carving, the phase and the step, once the clusters have decided."""


def decompose(request: Request, watch: Watcher | None = None) -> Outcome:
    """A whole decomposition by one of the carving methods."""
    with Workers(request.threads) as workers:
        run = _Run(request, workers, watch)
        living = Subgraph.whole(request.graph, request.ids)
        while living.n:
            living = living.induced(run.carve(living), workers)
        return run.outcome(complete=True)


def carve(request: Request, alive: Bools) -> Outcome:
    """One carving of the nodes that are `alive`. All others, and those that die, get cluster -1."""
    with Workers(request.threads) as workers:
        run = _Run(request, workers, None)
        run.harvest.cluster[:] = -1
        whole = Subgraph.whole(request.graph, request.ids)
        run.carve(whole.induced(alive[whole.original], workers))
        return run.outcome(complete=False)


class _Run:
    """The carvings of one request, and what they count."""

    def __init__(self, request: Request, workers: Workers, watch: Watcher | None) -> None:
        self.request, self.workers, self.watch = request, workers, watch
        self.schedule = request.schedule
        self.harvest = Harvest(request.graph.n, workers)
        self.colors: list[dict[str, int]] = []

    def carve(self, living: Subgraph) -> Bools:
        """Carve the next colour, and return which of the `living` died."""
        carving = self._carved(living, len(self.colors))
        dead = self.harvest.add(carving)
        survivors = living.n - int(np.count_nonzero(dead))
        self.colors.append({"nodes": survivors, **carving.counts})
        return dead

    def _carved(self, living: Subgraph, color: int) -> BallCarving:
        n, balancer = self.request.graph.n, None
        self.request.progress(f"colour {color}", n - living.n, n)
        if self.schedule.balanced:
            from .balancing import Balancer

            colors = np.zeros((living.n, self.schedule.levels // 64 + 1), np.int64)
            carving = BallCarving(replace(living, bits=colors), self.schedule, color, self.workers)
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

    def outcome(self, complete: bool) -> Outcome:
        harvest, trees = self.harvest, self.harvest.finish(complete)
        for counts, clusters in zip(self.colors, harvest.clusters_per_color, strict=True):
            counts["clusters"] = clusters
        keys = ("nodes", "clusters", "phases", "steps", "joins")
        stats: dict[str, Any] = {f"{key}_per_color": [c[key] for c in self.colors] for key in keys}
        return Outcome(harvest.color, harvest.cluster, trees, harvest.radius, stats)
