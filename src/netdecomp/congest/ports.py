"""Which port of a node leads to which neighbour."""

from __future__ import annotations

from itertools import pairwise
from random import Random

import numpy as np

from .._runtime.types import Int64s
from ..graph import Graph


def port_order(graph: Graph, seed: int | None) -> Int64s:
    """At ``indptr[v] + p``, the entry of ``graph.indices`` that is port p of node index v.

    Without a seed, ports are sorted by neighbour.
    """
    arcs = np.arange(len(graph.indices))
    if seed is None:
        return arcs
    # Python keeps the sequence of `random` the same in every release; that of `shuffle` it may not.
    draw = Random(f"ports {seed:x}").random
    tails = np.repeat(np.arange(graph.n), np.diff(graph.indptr))
    return np.lexsort((np.array([draw() for _ in arcs]), tails))


def back_ports(graph: Graph, order: Int64s) -> list[int]:
    """For each port in `order`, the port of the same edge at its other end."""
    # Arcs are sorted by (tail, head), so a stable sort by head lists each arc's reverse.
    reverse = np.argsort(graph.indices, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return list((place[reverse] - graph.indptr[graph.indices])[order].tolist())


def weights_by_port(graph: Graph, order: Int64s) -> list[tuple[float, ...] | None]:
    """Each node's `Node.weights`."""
    if graph.weights is None:
        return [None] * graph.n
    weights = graph.weights[order].tolist()
    return [tuple(weights[start:stop]) for start, stop in pairwise(graph.indptr.tolist())]
