"""The files of ``--lists`` and ``--ids``, for callers that have a path and no parsed arguments."""

from __future__ import annotations

from ..graph import Graph
from ..io import node_tables


def read_lists(path: str, graph: Graph, encoding: str | None = None) -> list[list[int]]:
    """Each node's colours, by node index."""
    return node_tables.node_lists(graph, path, encoding=encoding)


def read_ids(path: str, graph: Graph, encoding: str | None = None) -> list[int]:
    """Each node's identifier, by node index."""
    return node_tables.node_ids(graph, path, encoding=encoding)
