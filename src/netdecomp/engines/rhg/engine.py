"""The phases and colours of ``"rhg"``. `protocols.connected` states the rule."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..._runtime.threads import Workers
from ..._runtime.types import Bools
from ..assembly import CARVING_COUNTS, ColorClass, PartialDecomposition
from ..carving.subgraph import Subgraph
from ..request import Outcome, Request
from . import step
from .forest import Forest, end_phase, number_clusters, search, start_trees

Watcher: TypeAlias = Callable[[Subgraph, Forest, int, int], object]
"""Called with the living graph, its forest, the phase, and the steps done in that phase."""


def decompose(request: Request, watch: Watcher | None = None) -> Outcome:
    """Carve the graph, then what died, and so on until every node has a colour."""
    found = PartialDecomposition.empty(request.graph.n)
    living = Subgraph.whole(request.graph, request.ids)
    with Workers(request.threads) as workers:
        while living.n:
            living = living.induced(_add_color(request, living, found, watch), workers)
    return found.outcome(found.per_color(*CARVING_COUNTS))


def carve(request: Request, alive: Bools) -> Outcome:
    """One carving of the nodes that are `alive`. All others, and those that die, get cluster -1."""
    found = PartialDecomposition.empty(request.graph.n)
    whole = Subgraph.whole(request.graph, request.ids)
    with Workers(request.threads) as workers:
        _add_color(request, whole.induced(alive[whole.original], workers), found, None)
    return found.outcome(found.per_color(*CARVING_COUNTS))


def _add_color(
    request: Request, living: Subgraph, found: PartialDecomposition, watch: Watcher | None
) -> Bools:
    """Carve the next colour, and return which of the `living` died."""
    color, n = len(found.counts), request.graph.n
    patience = request.schedule.patience_of(color)
    forest, offers = Forest.of(living), step.Offers.of(living.n, len(living.indices))
    counts = {"phases": 0, "steps": 0, "joins": 0}
    terminals, phase = living.n, 0
    # After b phases no trees touch. The search of one more gives the last clusters their trees.
    while terminals:
        request.progress(f"colour {color}, phase {phase}", n - living.n, n)
        start_trees(forest, terminals, living.bits, phase)
        searched, nodes, boundary, steps = 0, terminals, 0, 0
        while searched < nodes:
            searched, nodes, boundary = search(forest, searched, nodes, boundary)
        while True:
            if watch:
                watch(living, forest, phase, steps)
            if not boundary:
                break
            offered, contacts = step.propose(forest, offers, boundary)
            joined = step.answer(forest, offers, boundary, offered, patience)
            boundary = step.next_boundary(forest, offers, contacts)
            counts["joins"] += int(joined)
            steps += 1
        counts["phases"] += steps > 0
        counts["steps"] += steps
        terminals, phase = end_phase(forest, terminals, nodes), phase + 1

    cluster = np.empty(living.n, np.int32)
    survivors, clusters, radius = number_clusters(forest, found.total("clusters"), cluster)
    counts |= {"nodes": int(survivors), "clusters": int(clusters)}
    no_relays = np.empty((0, 3), np.int32)
    found.add(ColorClass(living.original, cluster, forest.parent, no_relays, int(radius), counts))
    return cluster < 0
