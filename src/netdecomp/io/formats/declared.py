"""What the formats share that declare each node with its attributes."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._runtime.types import Array
from ...graph import Graph, builders
from ...graph.core import ignored
from ...graph.weights import EdgeWeights, Weighting
from ..names import labels_of
from ..text import Text
from ..weight_fields import blame_offset

_USUAL = ["weight", "value"]
MAX_DEPTH = 200
"""How deep XML elements and GML lists may be nested."""


def real_points(points: Array | None) -> Array | None:
    """None for positions that a writer only filled in, the same for every node."""
    return None if points is None or (len(points) > 1 and np.all(points == points[0])) else points


def defaulted(count: int, default: Any) -> str:
    """The notice for edges that take the weight which the format or the file prescribes."""
    return f"edges that give no weight have the default of {str(default).strip()!r:.20}: {count:,}"


class Declared:
    """The nodes and edges of a format that declares each node, before or after its edges."""

    def __init__(self, text: Text, weights: Weighting | None) -> None:
        self.text, self.weights = text, weights
        self.defaults: dict[str, Any] = {}
        """The value of an edge attribute where an edge does not give it."""
        self._wanted = (
            _USUAL if not weights or weights.name is None else [str(weights.name).casefold()]
        )
        self._attributes: dict[str, dict[int, Any]] = {}
        self._offsets = array("q")
        self.directed = self.weighted = False
        self.nodes: dict[str, dict[str, Any]] = {}
        """The attributes that may give each node's position."""
        self._position: dict[str, int] = {}
        self._first_use = array("q")
        self._ends = array("i")
        self._repeats = 0

    def node(self, name: str) -> dict[str, Any]:
        self._repeats += name in self.nodes
        return self.nodes.setdefault(name, {})

    def edge(self, source: str, target: str, offset: int) -> int:
        """Add an edge, and return its number."""
        if self.weights:
            self._offsets.append(offset)
        for name in (source, target):
            position = self._position.setdefault(name, len(self._position))
            if position == len(self._first_use):
                self._first_use.append(offset)
            self._ends.append(position)
        return len(self._ends) // 2 - 1

    def attribute(self, edge: int, name: str, value: Any) -> None:
        """Note an edge's attribute. Its value is kept only if it may be the weight."""
        values = self._attributes.setdefault(name, {})
        if name.casefold() in self._wanted:
            values[edge] = value

    def _found_weights(self) -> EdgeWeights | None:
        if not self.weights or not self._offsets:
            return self.weights.of([]) if self.weights else None
        name = self.weights.attribute([*self._attributes, *self.defaults], _USUAL)
        given, default = self._attributes.get(name, {}), self.defaults.get(name)
        if default is not None and (lacking := len(self._offsets) - len(given)):
            self.text.notices.append(defaulted(lacking, default))
        values = [given.get(edge, default) for edge in range(len(self._offsets))]
        return self.weights.of(values, blame_offset(self.text, self._offsets))

    def graph(self, names: Mapping[str, str] | None = None) -> Graph:
        """The graph, with `names` in place of the ids if given."""
        nodes = self.nodes or {name: {} for name in self._position}
        place = {name: i for i, name in enumerate(nodes)}
        for name, offset in zip(self._position, self._first_use, strict=True):
            if name not in place:
                raise self.text.error(
                    f"an edge has the node {name!r:.40}, which is not declared", offset
                )
        ends = np.array([place[name] for name in self._position], np.int32)[np.array(self._ends)]
        labels = labels_of(self.text, [names[name] if names else name for name in nodes])
        notices = ignored(self.directed, self.weighted)
        if self._repeats:
            notices.append(f"repeated declarations of a node were merged: {self._repeats:,}")
        points = real_points(builders.coordinates(list(nodes.values())))
        found = self._found_weights()
        said = [*self.text.notices, *notices]
        return builders.from_named_nodes(labels, ends[::2], ends[1::2], said, points, False, found)
