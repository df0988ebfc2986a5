"""From a finished carving to numbered clusters and pruned Steiner trees, over the ranks."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import below, pick
from ..._runtime.types import Array, Int32s
from ...result import Trees
from ..carving.harvest import in_order
from ..carving.move_log import read_page
from ..carving.rule import DEAD, Rule, cluster_of, depth_of
from .ball_carving import BallCarving
from .ranges import Ranges, distinct
from .stages import Home


@dataclass
class Harvest:
    """The colours carved so far, for one rank's nodes. A checkpoint holds exactly this."""

    first: int
    color: Int32s
    """-1 for a node that is still to be clustered."""
    cluster: Int32s
    parent: Int32s
    relays: Int32s
    """Rows (cluster, node, parent), by node and cluster."""
    radius: int = 0
    colors: list[dict[str, Any]] = field(default_factory=list)
    """What each carving counted, over all ranks."""

    @classmethod
    def empty(cls, ranges: Ranges) -> Harvest:
        color, cluster, parent = (np.full(ranges.count, -1, np.int32) for _ in range(3))
        return cls(ranges.first, color, cluster, parent, np.empty((0, 3), np.int32))

    def add(self, carving: BallCarving, original: Int32s) -> dict[str, int]:
        """Take in a finished carving, whose slots are the nodes `original`; count what it adds."""
        group, piece, words = carving.group, carving.piece, carving.state.nodes.words
        ranges, own = piece.ranges, piece.own
        del carving.state, carving.errands
        member_of = np.full(piece.slots, -1, np.int32)
        inhabited, abroad = np.zeros(ranges.count, np.bool_), np.empty(ranges.count, np.int32)
        radius, foreign = _census(
            carving.rule, words[own], ranges.first, member_of[own], inhabited, abroad
        )
        del words
        self.radius = max(self.radius, group.max(radius))
        abroad = abroad[:foreign] + own.start
        inhabited[ranges.send(group, distinct(member_of[abroad])).rows] = True
        centers = np.flatnonzero(inhabited)
        numbered = Ranges.of(group, len(centers))
        number = np.empty(ranges.count, np.int32)
        number[centers] = np.arange(numbered.first, numbered.stop) + self.clusters

        parent, relays = _read_trees(carving, member_of)
        result = self.color, self.cluster, self.parent, self.first, carving.color
        survivors = _write_members(carving.home, member_of, parent, number, original, *result)
        numbers = ranges.ask(group, member_of[abroad], number.take)
        self.cluster[original[abroad] - self.first] = numbers
        relays[:, 0] = ranges.ask(group, relays[:, 0], number.take)
        relays[:, 1:] = np.where(relays[:, 1:] >= 0, original[relays[:, 1:]], -1)
        self.relays = in_order(np.concatenate([self.relays, relays]))
        return {"nodes": group.sum(survivors), "clusters": numbered.total}

    @property
    def clusters(self) -> int:
        return sum(counts["clusters"] for counts in self.colors)

    def trees(self) -> Trees:
        """The rows of this rank's nodes: first as members, then as relays."""
        node = np.arange(self.first, self.first + len(self.color), dtype=np.int32)
        columns = self.cluster, node, self.parent
        return Trees(*(np.append(column, self.relays[:, i]) for i, column in enumerate(columns)))


def _read_trees(carving: BallCarving, member_of: Int32s) -> tuple[Int32s, Int32s]:
    """`move_log.read_trees`, where after each step a wanted ghost's owner is told."""
    group, piece = carving.group, carving.piece
    wanted, parent = member_of.copy(), np.full(piece.slots, -1, np.int32)
    held, found = np.empty_like(member_of), np.empty((piece.ranges.count, 3), np.int32)
    relays = []
    while carving.log:
        node, above, bounds = carving.log.pop()
        for step in reversed(range(len(bounds) - 1)):
            rows = np.array(bounds[step : step + 2], np.int64)
            count = read_page(node, above, rows, member_of, wanted, held, parent, found)
            relays.append(found[:count].copy())
            ghosts = carving.ghost_parents.pop()
            ghosts = ghosts[wanted[ghosts] >= 0]
            wishes = np.column_stack([piece.number[ghosts], wanted[ghosts]])
            wanted[ghosts] = -1
            wishes = group.exchange(wishes, piece.ranges.counts(wishes[:, 0])).rows
            wanted[wishes[:, 0] + (piece.own.start - piece.ranges.first)] = wishes[:, 1]
    left = np.flatnonzero((wanted != member_of) & (wanted >= 0)).astype(np.int32)  # former roots
    relays.append(np.column_stack([wanted[left], left, np.full_like(left, -1)]))
    return parent, np.concatenate(relays)


@lean_kernel
def _census(
    rule: Rule, words: Array, first: int, member_of: Array, inhabited: Array, abroad: Array
) -> tuple[int, int]:
    """Note the living own nodes' clusters, and flag those that are own too.

    Returns the greatest depth, and how many nodes of other clusters are listed as `abroad`.
    """
    radius = foreign = 0
    for v in range(len(words)):
        if words[v] == DEAD:
            continue
        member_of[v] = c = cluster_of(rule, words[v])
        radius = pick(depth_of(rule, words[v]) > radius, depth_of(rule, words[v]), radius)
        if below(c - first, len(inhabited)):
            inhabited[c - first] = True
        else:
            abroad[foreign] = v
            foreign += 1
    return radius, foreign


@lean_kernel
def _write_members(
    home: Home,
    member_of: Array,
    above: Array,
    number: Array,
    original: Array,
    color: Array,
    cluster: Array,
    parent: Array,
    offset: int,
    this_color: int,
) -> int:
    """Write the members' rows, but for the numbers of foreign clusters, and count them."""
    count = 0
    for v in range(home.start, home.start + home.size):
        if member_of[v] >= 0:
            row, place = original[v] - offset, member_of[v] - home.first
            color[row], parent[row] = this_color, original[above[v]] if above[v] >= 0 else -1
            if below(place, home.size):
                cluster[row] = number[place]
            count += 1
    return count
