"""What a node knows during a carving about its own cluster and its neighbours'."""

from __future__ import annotations

from typing import TypeAlias

from ..congest import Inbox
from .timetable import Constants

DIED, JOINED = 1, 2
"""The last field of a node's news."""

Neighbor: TypeAlias = tuple[int, int, int, int]
"""A living neighbour's cluster, depth, identifier (or its cell's), and depth in real edges."""


class Surroundings:
    """A node works out the ranks of adjacent clusters by itself, and hears only of exceptions."""

    __slots__ = (
        "blue_at",
        "cluster",
        "grew_through",
        "known",
        "lag",
        "names",
        "neighbors",
        "phase",
    )

    def __init__(self, known: Constants, cluster: int) -> None:
        self.known, self.phase = known, 0
        self.cluster: int | None = cluster
        self.neighbors: dict[int, Neighbor] = {}  # the living ones, by port
        self.names: dict[int, int] = {}  # the identifiers of all that took part, by port
        # Of its own and the adjacent clusters: the phases grown through, and when last blue.
        self.lag: dict[int, int] = {}
        self.blue_at: dict[int, int] = {}
        self.grew_through = -1  # the last phase that its own cluster grew through

    def level(self, cluster: int) -> int:
        return min(self.phase - self.lag.get(cluster, 0), self.known.levels)

    def rank(self, cluster: int) -> int:
        """Lower is stronger. The source of the bit is all that the balanced methods change."""
        level = self.phase - self.lag.get(cluster, 0)
        if level > self.known.levels:
            level = self.known.levels
        if self.known.balanced:
            return 2 * level + (self.blue_at.get(cluster) != level)
        return 2 * level + 1 - (cluster >> level & 1)

    def foreign(self) -> dict[int, int]:
        """The clusters of a living node's neighbours by port, other than its own."""
        own = self.cluster
        if own is None:
            return {}
        return {port: seen[0] for port, seen in self.neighbors.items() if seen[0] != own}

    def best_offer(self) -> tuple[int, Neighbor, int] | None:
        """The rank, place and port of the strongest neighbour in another cluster, if any."""
        own, best = self.cluster, None
        if own is not None:
            for port, neighbor in self.neighbors.items():
                if neighbor[0] != own:
                    offer = self.rank(neighbor[0]), neighbor, port
                    if best is None or offer < best:
                        best = offer
        return best

    def rivals(self) -> dict[int, int]:
        """The adjacent clusters of its level by port, if its own is new there and needs a bit."""
        if self.cluster is None:
            return {}
        level = self.level(self.cluster)
        if level == self.known.levels or 0 <= self.grew_through == self.phase - 1:
            return {}
        return {port: other for port, other in self.foreign().items() if self.level(other) == level}

    def learn(self, cluster: int, rank: int) -> None:
        self.lag[cluster] = self.phase - (level := rank >> 1)
        if self.known.balanced:
            self.blue_at[cluster] = -1 if rank & 1 else level

    def hear(self, heard: Inbox) -> None:
        """Take in the neighbours' news of moves and deaths."""
        for port, message in heard.items():
            if message == DIED:
                del self.neighbors[port]
            else:
                rank, cluster, depth, real, _ = self.known.news.unpack(message)
                self.neighbors[port] = cluster, depth, self.names[port], real
                self.learn(cluster, rank)
