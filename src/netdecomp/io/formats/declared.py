"""What the formats share that declare each node with its attributes."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._runtime.types import Array
from ...graph import Graph, builders
from ...graph.core import ignored
from ..names import labels_of
from ..text import Text

MAX_DEPTH = 200
"""How deep XML elements and GML lists may be nested."""


def real_points(points: Array | None) -> Array | None:
    """None for positions that a writer only filled in, the same for every node."""
    return None if points is None or (len(points) > 1 and np.all(points == points[0])) else points


class Declared:
    """The nodes and edges of a format that declares each node, before or after its edges."""

    def __init__(self, text: Text) -> None:
        self.text = text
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

    def edge(self, source: str, target: str, offset: int) -> None:
        for name in (source, target):
            position = self._position.setdefault(name, len(self._position))
            if position == len(self._first_use):
                self._first_use.append(offset)
            self._ends.append(position)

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
        said = [*self.text.notices, *notices]
        return builders.from_named_nodes(labels, ends[::2], ends[1::2], said, points)
