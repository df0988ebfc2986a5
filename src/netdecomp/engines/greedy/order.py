"""The order in which a decomposition has the nodes decide, and the checks that make it safe.

Threads work on different clusters of one colour without locks. So a decomposition that comes
from the caller must be shown to keep those clusters apart, whatever it says of itself.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import below
from ..._runtime.threads import Workers
from ..._runtime.types import Array, Int32s, Int64s
from ...errors import InputError
from ...graph import Graph
from ...result import Decomposition
from .color_lists import node_name


@dataclass(frozen=True)
class ClusterOrder:
    """The nodes by (colour, cluster, node index)."""

    nodes: Int32s
    cluster_starts: Int64s
    """Cluster c is ``nodes[cluster_starts[c]:cluster_starts[c + 1]]``."""
    color_starts: Int64s
    """The clusters of the i-th colour are ``range(color_starts[i], color_starts[i + 1])``."""
    cluster: Int32s
    """By node index. Clusters are renumbered colour by colour if they were not so already."""

    @classmethod
    def of(cls, graph: Graph, decomposition: Decomposition) -> ClusterOrder:
        color, cluster = (_per_node(graph, decomposition, name) for name in ("color", "cluster"))
        return cls._of_arrays(graph, color, cluster)

    @classmethod
    def _of_arrays(cls, graph: Graph, color: Int32s, cluster: Int32s) -> ClusterOrder:
        count = int(cluster.max(initial=-1)) + 1
        starts = np.zeros(count + 2, np.int64)
        color_of = np.full(count, -1, np.int32)
        nodes = np.empty(graph.n, np.int32)
        stray = _sort_by_cluster(color, cluster, color_of, starts, nodes)
        if stray >= 0:
            raise _invalid(f"the cluster of node {node_name(graph, stray)} has two colours")
        if color_of.min(initial=0) < 0:
            raise _invalid("its clusters are not numbered consecutively")
        steps = np.diff(color_of, prepend=-1)
        if steps.min(initial=0) < 0:
            place = np.argsort(np.argsort(color_of, kind="stable")).astype(np.int32)[cluster]
            place.flags.writeable = False
            return cls._of_arrays(graph, color, place)
        firsts = np.flatnonzero(steps)
        return cls(nodes, starts[:-1], np.append(firsts, count), cluster)

    @property
    def num_colors(self) -> int:
        return len(self.color_starts) - 1

    @property
    def num_clusters(self) -> int:
        return len(self.cluster_starts) - 1

    def lanes(self, count: int, least: int) -> list[list[tuple[int, int]]]:
        """For each colour, up to `count` runs of whole clusters with about equally many nodes.

        No run is planned for fewer than `least` nodes.
        """
        starts, colors = self.cluster_starts, []
        for first, last in pairwise(starts[self.color_starts].tolist()):
            parts = max(1, min(count, (last - first) // least))
            targets = [first + (last - first) * i // parts for i in range(parts + 1)]
            cuts = starts[np.searchsorted(starts, targets)].tolist()
            colors.append([(start, stop) for start, stop in pairwise(cuts) if start < stop])
        return colors


def checked_order(
    graph: Graph, decomposition: object, power: int, workers: Workers
) -> ClusterOrder:
    """The order of the caller's ``decomposition=``, if it fits the graph and the power."""
    if not isinstance(decomposition, Decomposition):
        raise InputError(
            f"decomposition must be a result of decompose, not {type(decomposition).__name__}"
        )
    if decomposition.fingerprint != graph.fingerprint:
        raise InputError("the decomposition is of another graph: its nodes or edges differ")
    own_power = decomposition.params.get("power", 1)
    if not isinstance(own_power, int) or own_power < power:
        raise InputError(
            f"power={power} needs a decomposition with at least that power, not {own_power!r}"
        )
    order = ClusterOrder.of(graph, decomposition)
    if power == 1:
        pair = _touching(graph, order, order.cluster, workers)
    else:
        pair = _too_near(graph, order, order.cluster, power)
    if pair is not None:
        u, v = (node_name(graph, w) for w in sorted(pair))
        relation = "are adjacent" if power == 1 else f"are within distance {power}"
        raise _invalid(f"nodes {u} and {v} {relation} but in different clusters of one colour")
    return order


def _invalid(cause: str) -> InputError:
    return InputError(f"the decomposition is not valid: {cause}")


def _per_node(graph: Graph, decomposition: Decomposition, name: str) -> Int32s:
    """A field as the kernels take it: contiguous, read-only, and safe to index with."""
    values: Array = np.asarray(getattr(decomposition, name))
    if values.shape != (graph.n,) or values.dtype.kind not in "iu":
        raise _invalid(f"its {name} must hold one integer for each of the {graph.n} nodes")
    limit = graph.n if name == "cluster" else 2**31
    if graph.n and (values.min() < 0 or values.max() >= limit):
        v = int(np.argmax((values < 0) | (values >= limit)))
        raise _invalid(f"node {node_name(graph, v)} has {name} {values[v]}")
    view = np.ascontiguousarray(values, np.int32).view()
    view.flags.writeable = False
    return view


def _touching(
    graph: Graph, order: ClusterOrder, cluster: Int32s, workers: Workers
) -> tuple[int, int] | None:
    # The clusters of a colour are consecutive, so one look at a neighbour tells both.
    class_ends = np.repeat(order.color_starts[1:], np.diff(order.color_starts))

    def check(piece: tuple[int, int]) -> tuple[int, int]:
        return _find_touching(graph.indptr, graph.indices, cluster, class_ends, *piece)

    pairs = workers.map(check, workers.ranges(graph.n))
    return next((pair for pair in pairs if pair[0] >= 0), None)


def _too_near(
    graph: Graph, order: ClusterOrder, cluster: Int32s, power: int
) -> tuple[int, int] | None:
    source = np.full(graph.n, -1, np.int32)
    distance, queue = np.empty(graph.n, np.int32), np.empty(graph.n, np.int32)
    for start, stop in pairwise(order.cluster_starts[order.color_starts].tolist()):
        queue[: stop - start] = order.nodes[start:stop]
        pair = _find_too_near(
            graph.indptr, graph.indices, cluster, power, source, distance, queue, stop - start
        )
        if pair[0] >= 0:
            return pair
    return None


@lean_kernel
def _sort_by_cluster(
    color: Int32s, cluster: Int32s, color_of: Int32s, starts: Int64s, nodes: Int32s
) -> int:
    """A counting sort. Returns a node whose colour is not its cluster's, or -1."""
    for v in range(len(cluster)):
        starts[cluster[v] + 2] += 1
        color_of[cluster[v]] = color[v]
    for c in range(2, len(starts)):
        starts[c] += starts[c - 1]
    for v in range(len(cluster)):
        if color_of[cluster[v]] != color[v]:
            return v
        nodes[starts[cluster[v] + 1]] = v
        starts[cluster[v] + 1] += 1
    return -1


@lean_kernel
def _find_touching(
    indptr: Int64s, indices: Int32s, cluster: Int32s, class_ends: Int64s, start: int, stop: int
) -> tuple[int, int]:
    """An edge from a node of the range to a later cluster of its colour."""
    for v in range(start, stop):
        later = int(cluster[v]) + 1
        count = class_ends[later - 1] - later
        for arc in range(indptr[v], indptr[v + 1]):
            if below(cluster[indices[arc]] - later, count):
                return int(indices[arc]), v
    return -1, -1


@lean_kernel
def _find_too_near(
    indptr: Int64s,
    indices: Int32s,
    cluster: Int32s,
    power: int,
    source: Int32s,
    distance: Int32s,
    queue: Int32s,
    size: int,
) -> tuple[int, int]:
    """Search from all of ``queue[:size]`` at once: two near clusters meet half way."""
    for i in range(size):
        source[queue[i]] = queue[i]
        distance[queue[i]] = 0
    head = 0
    while head < size and 2 * distance[queue[head]] < power:
        v = queue[head]
        head += 1
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            if source[u] < 0:
                source[u] = source[v]
                distance[u] = distance[v] + 1
                queue[size] = u
                size += 1
            elif cluster[source[u]] != cluster[source[v]] and distance[u] + distance[v] < power:
                return int(source[u]), int(source[v])
    for i in range(size):
        source[queue[i]] = -1
    return -1, -1
