"""The decomposition (Theorem 2.1) over the ranks: carve, then carve what died."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.threads import Workers
from ..._runtime.types import Bools, Int64s
from ...theory.schedule import Schedule
from ..assembly import CARVING_COUNTS, PartialDecomposition
from ..carving.subgraph import Subgraph
from .ball_carving import BallCarving
from .extraction import color_class
from .process_group import ProcessGroup
from .ranges import Ranges
from .subdomain import Subdomain


def carve_all(
    group: ProcessGroup,
    whole: Subdomain,
    schedule: Schedule,
    partial: PartialDecomposition,
    progress: ProgressCallback,
    after_color: Callable[[PartialDecomposition], object] | None = None,
    bits: Int64s | None = None,
) -> None:
    """Add colours to `partial` until every node has one.

    `bits` has each slot's identifier, where that is not the node's number.
    """
    if bits is None:
        bits = whole.number.astype(np.int64).reshape(-1, 1)
    living, subdomain = Subgraph(whole.indptr, whole.indices, whole.number, bits), whole
    while (done := partial.total("nodes")) < schedule.n:
        color = len(partial.counts)
        if color:
            waiting = partial.color[living.original[subdomain.own] - partial.first] < 0
            living, subdomain = _induced(group, living, subdomain, waiting)
        supersteps, sent = group.supersteps, group.bytes_sent

        def announce(phase: int, color: int = color, done: int = done) -> None:
            progress(f"colour {color}, phase {phase}", done, schedule.n)

        carving = BallCarving(group, subdomain, living.bits, schedule, color)
        carving.run(announce)
        partial.add(color_class(carving, living.original, partial.total("clusters")))
        del carving
        counts = partial.counts[-1]
        counts["supersteps"] = group.supersteps - supersteps
        counts["bytes_sent"] = group.sum(group.bytes_sent - sent)
        if after_color:
            after_color(partial)


def statistics(group: ProcessGroup, partial: PartialDecomposition) -> dict[str, Any]:
    """The array engine's counts, and under ``"mpi"`` the traffic of the carvings."""
    traffic = {"ranks": group.size, **partial.per_color("supersteps", "bytes_sent")}
    return {**partial.per_color(*CARVING_COUNTS), "mpi": traffic}


def _induced(
    group: ProcessGroup, living: Subgraph, subdomain: Subdomain, keep: Bools
) -> tuple[Subgraph, Subdomain]:
    """The graph among the own nodes that the ranks `keep`, numbered anew."""
    ranges = Ranges.of(group, int(np.count_nonzero(keep)))
    number = np.full(len(keep), -1, np.int32)
    number[keep] = np.arange(ranges.first, ranges.stop, dtype=np.int32)
    number = subdomain.with_ghosts(group, number)
    kept = number >= 0
    # A ghost is kept only while it has a neighbour on this rank.
    kept[subdomain.ghosts] &= _touching(subdomain, kept)
    with Workers(1) as workers:
        living = living.induced(kept, workers)
    return living, Subdomain(living.indptr, living.indices, number[kept], ranges)


def _touching(subdomain: Subdomain, kept: Bools) -> Bools:
    """For each ghost, whether it has a neighbour that is kept."""
    lower, upper = subdomain.indptr[[subdomain.own.start, subdomain.own.stop]]
    neighbors = np.append(subdomain.indices[:lower], subdomain.indices[upper:])
    degrees = subdomain.indptr[subdomain.ghosts + 1] - subdomain.indptr[subdomain.ghosts]
    touching = np.zeros(len(degrees), np.bool_)
    touching[np.repeat(np.arange(len(degrees)), degrees)[kept[neighbors]]] = True
    return touching
