"""The multilevel scheme: contract the graph until its nodes are blocks, then refine them.

On the way back each level anneals the blocks. A move does not check that the block it leaves
stays connected: on roads that would forbid the best moves. Instead, blocks that came apart are
split afterwards, and adjacent blocks that fit in one are merged.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Bools
from ..clusters.contraction import contract
from ..clusters.level import NODES_PER_TASK, Clusters, Level, take
from ..clusters.pieces import connected_pieces
from .annealing import Partition, anneal
from .matching import match
from .tiles import tile_order

FIRST_LIMIT, LIMIT_GROWTH = 6, 3
"""Clusters of the first level hold at most this many mean nodes; the limit grows by this factor."""
SHRINKAGE = 0.9
"""A level is kept if it has less than this share of the nodes of the one before."""
BLOCKS_PER_GROUP = 256
"""At least this many are annealed together, so that few edges lie between groups."""
SMALL_ROOM, PRESSURE = 0.6, 20
"""A block with more than this share of the cap free is pressed this hard to dissolve."""
EFFORT = 3
"""Sweeps on the finest level, if all nodes were on the boundary."""
SMALL_GRAPH = 600_000
"""A graph with fewer arcs than this gets more cycles, and more sweeps in each."""


class Blocking(NamedTuple):
    """The blocks of one level."""

    quotient: Level
    steps: list[Clusters]
    """The clusterings that lead from the level to `quotient`, the finest first."""
    rim: Array
    """A node far out in each cluster of the first step."""

    @property
    def cut(self) -> float:
        return float(self.quotient.weight.sum(dtype=float)) / 2

    def labels(self, workers: Workers) -> Array:
        """Each node's block."""
        block = self.steps[-1].label
        for step in reversed(self.steps[:-1]):
            block = take(block, step.label, workers)
        return block

    def members(self, blocks: Array) -> Array:
        """The nodes of these blocks."""
        for step in reversed(self.steps):
            blocks = step.members(blocks)
        return blocks

    def rim_nodes(self) -> Array:
        """One node of each block, for `central_trees`."""
        chosen = np.arange(self.quotient.n)
        for step in reversed(self.steps[1:]):
            chosen = step.first[chosen]
        return self.rim[chosen]


@dataclass(frozen=True)
class Multilevel:
    """One run on the graph `finest`, whose arcs all have positive weights."""

    finest: Level
    cap: int
    workers: Workers
    progress: ProgressCallback

    def blocks(self) -> Blocking:
        """Connected blocks under the cap, of which no two adjacent ones would fit in one."""
        blocks = best = self._cycle(None)
        for _ in range(min(SMALL_GRAPH // (len(self.finest.indices) + 1), 3)):
            blocks = self._cycle(blocks.labels(self.workers))
            best = min(best, blocks, key=lambda found: found.cut)
        return best

    def _cycle(self, earlier: Array | None) -> Blocking:
        """Coarsen, within the `earlier` blocks if there are any, and refine."""
        levels, steps = self._coarsened(earlier)
        boundary = np.ones(levels[-1].n, np.bool_)
        blocks = self._merged(Blocking(levels.pop(), [], np.empty(0, np.uint32)))
        total, done = sum(level.n for level in levels), 0
        while levels:
            self.progress("refining", done, total)
            level = levels.pop()
            boundary = take(boundary, steps[-1].label, self.workers)
            blocks = blocks._replace(steps=[steps.pop(), *blocks.steps])
            # Around hubs a coarse level keeps most arcs. Refining it costs much and gains nothing.
            costly = len(level.indices) > max(0.7 * len(self.finest.indices), 2 * SMALL_GRAPH)
            if not (levels and costly):
                blocks = self._refined(level, blocks, boundary, len(levels))
            done += level.n
        self.progress("refining", total, total)
        return blocks

    def _coarsened(self, within: Array | None) -> tuple[list[Level], list[Clusters]]:
        """At least two levels, and the clusters that lead from each to the next."""
        finest, cap = self.finest, self.cap
        levels, steps = [finest], list[Clusters]()
        limit = min(cap, max(1, int(FIRST_LIMIT * finest.size.mean())))
        while True:
            level = levels[-1]
            self.progress("coarsening", finest.n - level.n, finest.n)
            clusters = match(level, limit, self.workers, within)
            shrinks = len(clusters.first) < SHRINKAGE * level.n
            if shrinks or (limit == cap and not steps):
                levels.append(contract(level, clusters, self.workers))
                steps.append(clusters)
                within = None if within is None else within[clusters.first]
            if limit == cap and not shrinks:
                return levels, steps
            limit = min(cap, limit * LIMIT_GROWTH)

    def _merged(self, blocks: Blocking) -> Blocking:
        """Merge adjacent blocks until no two fit in one."""
        quotient, steps, rim = blocks
        while len((clusters := match(quotient, self.cap, self.workers)).first) < quotient.n:
            quotient, steps = contract(quotient, clusters, self.workers), [*steps, clusters]
        return Blocking(quotient, steps, rim)

    def _refined(self, level: Level, blocks: Blocking, boundary: Bools, depth: int) -> Blocking:
        """Anneal groups of blocks side by side, on the level `depth` above the finest."""
        quotient, workers = blocks.quotient, self.workers
        tile = max(BLOCKS_PER_GROUP, NODES_PER_TASK * quotient.n // self.finest.n)
        # Each level grows its groups from another root, so that no border between them persists.
        order, place, _ = tile_order(quotient, tile, quotient.n * (3 * depth % 7) // 7)
        cut_per_size = quotient.strength.sum(dtype=float) / max(quotient.size.sum(dtype=float), 1)
        state = Partition(
            block=blocks.labels(workers),
            room=self.cap - quotient.size,
            group=place // tile,
            boundary=boundary,
            loss=np.empty(level.n, np.float32),
            scale=np.empty(level.n, np.float32),
            small=int(SMALL_ROOM * self.cap),
            pressure=float(PRESSURE * cut_per_size / self.cap),
        )
        effort = self._effort(level)
        # On the large levels between, splitting would cost much and gain nothing.
        splits = depth == 0 or 10 * level.n < self.finest.n
        following = np.empty(level.n, np.uint32)

        def refine(start: int) -> Array:
            nodes = blocks.members(order[start : start + tile])
            anneal(level, state, nodes, effort)
            return connected_pieces(level, state.block, nodes if splits else nodes[:0], following)

        first, last = np.concatenate(workers.map(refine, range(0, quotient.n, tile)), axis=1)
        if not splits:
            resized = Level.of(*quotient._replace(size=self.cap - state.room))
            return Blocking(resized, [Clusters.of(state.block, quotient.n)], last)
        pieces = Clusters(first, following, state.block)
        return self._merged(Blocking(contract(level, pieces, workers, boundary), [pieces], last))

    def _effort(self, level: Level) -> float:
        """Sweeps are cheap on a coarse level, and on a small graph."""
        arcs = max(len(self.finest.indices), 1)
        small_graph = min(max(SMALL_GRAPH / arcs, 1), 3)
        return float(EFFORT * small_graph * np.sqrt(arcs / max(len(level.indices), 1)))
