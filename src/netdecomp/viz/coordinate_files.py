"""Files that say where a graph's nodes are."""

from __future__ import annotations

import os

from .._runtime.types import Array
from ..graph import Graph
from ..io.node_tables import node_positions


def read_coordinates(
    path: str | os.PathLike[str], graph: Graph, encoding: str | None = None
) -> Array:
    """An (n, 2) array by node index, from a DIMACS ``.co`` file or a table of node, x, y."""
    return node_positions(graph, path, encoding=encoding)
