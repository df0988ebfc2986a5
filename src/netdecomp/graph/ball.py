"""What a user's local rule is shown."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from types import MappingProxyType
from typing import Any

from ..errors import InputError
from . import Graph


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Ball:
    """The subgraph induced by the nodes within `radius` of `center`, all named by label.

    It is a read-only copy that holds no reference to the rest of the graph.

    Attributes
    ----------
    distance
        From the centre, for each node of the ball, the nearest first.
    adjacency
        For each node of the ball, its neighbours in the ball, in order.
    inputs
        Those of the ball's nodes that have one.
    outputs
        Those of the ball's nodes that have decided.
    """

    center: Any
    radius: int
    distance: Mapping[Any, int]
    adjacency: Mapping[Any, tuple[Any, ...]]
    inputs: Mapping[Any, Any]
    outputs: Mapping[Any, Any]

    @property
    def neighbors(self) -> tuple[Any, ...]:
        """Those of the centre."""
        return self.adjacency[self.center]

    def __repr__(self) -> str:
        return f"<Ball: {len(self.distance):,} nodes within {self.radius} of {self.center!r}>"


class Balls:
    """Cuts the balls of one radius out of a graph."""

    def __init__(self, graph: Graph, radius: int, inputs: Mapping[Any, Any] | None) -> None:
        self.labels: list[Any] = graph.labels.tolist()
        self._radius = radius
        self._index = {label: v for v, label in enumerate(self.labels)}
        if inputs is not None and not isinstance(inputs, Mapping):
            raise InputError(f"inputs must map labels to values, not be a {type(inputs).__name__}")
        self._inputs = dict(inputs or {})
        for label in self._inputs:
            if label not in self._index:
                raise InputError(f"inputs has an entry for {label!r}, which is not a node")
        heads = [self.labels[u] for u in graph.indices.tolist()]
        rows = (tuple(heads[start:stop]) for start, stop in pairwise(graph.indptr.tolist()))
        self._adjacent = dict(zip(self.labels, rows, strict=True))
        self._hubs: dict[Any, frozenset[Any]] = {}

    def around(self, center: Any, outputs: Mapping[Any, Any]) -> tuple[Ball, dict[Any, Any]]:
        """The ball with its share of `outputs`, and the dict behind that share."""
        distance, rim = {center: 0}, [center]
        adjacency: dict[Any, tuple[Any, ...]] = {}
        for away in range(1, self._radius + 1):
            inner, rim = rim, []
            for v in inner:
                adjacency[v] = row = self._adjacent[v]
                for u in row:
                    if u not in distance:
                        distance[u] = away
                        rim.append(u)
            if not rim:
                break
        for v in rim:
            adjacency[v] = self._neighbors_among(v, distance)
        inputs = {v: self._inputs[v] for v in distance if v in self._inputs}
        known = {v: outputs[v] for v in distance if v in outputs}
        views: list[Any] = [MappingProxyType(part) for part in (distance, adjacency, inputs, known)]
        return Ball(center, self._radius, *views), known

    def _neighbors_among(self, v: Any, nodes: dict[Any, int]) -> tuple[Any, ...]:
        row = self._adjacent[v]
        if len(row) <= 4 * len(nodes) + 16:
            return tuple([u for u in row if u in nodes])
        if v not in self._hubs:  # a hub lies on the rim of many small balls
            self._hubs[v] = frozenset(row)
        return tuple(sorted(self._hubs[v].intersection(nodes), key=self._index.__getitem__))


def checked_function(name: str, function: object) -> Callable[[Ball], Any]:
    """The user's `function`, wrapped so that what it raises names the node."""
    if not callable(function):
        raise InputError(f"{name} must be a function of a ball, not {function!r}")

    def call(ball: Ball) -> Any:
        try:
            return function(ball)
        except Exception as error:
            error.add_note(f"in {name}, on the ball of radius {ball.radius} around {ball.center!r}")
            raise

    return call
