"""The decomposition (Theorem 2.1) over the ranks: carve, then carve what died."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.threads import Workers
from ..._runtime.types import Bools, Int64s
from ...theory.schedule import Schedule
from ..carving.subgraph import Subgraph
from .ball_carving import BallCarving
from .harvest import Harvest
from .process_group import ProcessGroup
from .ranges import Ranges
from .subdomain import Piece


def carve_all(
    group: ProcessGroup,
    whole: Piece,
    schedule: Schedule,
    harvest: Harvest,
    progress: ProgressCallback,
    after_color: Callable[[Harvest], object] | None = None,
    bits: Int64s | None = None,
) -> None:
    """Add colours to `harvest` until every node has one.

    `bits` has each slot's identifier, where that is not the node's number.
    """
    if bits is None:
        bits = whole.number.astype(np.int64).reshape(-1, 1)
    living, piece = Subgraph(whole.indptr, whole.indices, whole.number, bits), whole
    while (done := sum(counts["nodes"] for counts in harvest.colors)) < schedule.n:
        color = len(harvest.colors)
        if color:
            waiting = harvest.color[living.original[piece.own] - harvest.first] < 0
            living, piece = _induced(group, living, piece, waiting)
        supersteps, sent = group.supersteps, group.bytes_sent

        def announce(phase: int, color: int = color, done: int = done) -> None:
            progress(f"colour {color}, phase {phase}", done, schedule.n)

        carving = BallCarving(group, piece, living.bits, schedule, color)
        carving.run(announce)
        counts = harvest.add(carving, living.original) | carving.counts
        del carving
        counts["supersteps"] = group.supersteps - supersteps
        counts["bytes_sent"] = group.sum(group.bytes_sent - sent)
        harvest.colors.append(counts)
        if after_color:
            after_color(harvest)


def statistics(group: ProcessGroup, harvest: Harvest) -> dict[str, Any]:
    """The array engine's counts, and under ``"mpi"`` the traffic of the carvings."""

    def by_color(*keys: str) -> dict[str, Any]:
        return {f"{key}_per_color": [counts[key] for counts in harvest.colors] for key in keys}

    traffic = {"ranks": group.size, **by_color("supersteps", "bytes_sent")}
    return {**by_color("nodes", "clusters", "phases", "steps", "joins"), "mpi": traffic}


def _induced(
    group: ProcessGroup, living: Subgraph, piece: Piece, keep: Bools
) -> tuple[Subgraph, Piece]:
    """The graph among the own nodes that the ranks `keep`, numbered anew."""
    ranges = Ranges.of(group, int(np.count_nonzero(keep)))
    number = np.full(len(keep), -1, np.int32)
    number[keep] = np.arange(ranges.first, ranges.stop, dtype=np.int32)
    number = piece.with_ghosts(group, number)
    kept = number >= 0
    # A ghost that has lost all its neighbours here would only be ballast.
    kept[piece.ghosts] &= _touching(piece, kept)
    with Workers(1) as workers:
        living = living.induced(kept, workers)
    return living, Piece(living.indptr, living.indices, number[kept], ranges)


def _touching(piece: Piece, kept: Bools) -> Bools:
    """For each ghost, whether it has a neighbour that is kept."""
    lower, upper = piece.indptr[[piece.own.start, piece.own.stop]]
    neighbors = np.append(piece.indices[:lower], piece.indices[upper:])
    degrees = piece.indptr[piece.ghosts + 1] - piece.indptr[piece.ghosts]
    touching = np.zeros(len(degrees), np.bool_)
    touching[np.repeat(np.arange(len(degrees)), degrees)[kept[neighbors]]] = True
    return touching
