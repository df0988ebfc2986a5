"""``engine="mpi"`` in the ordinary functions: every rank has the graph, and gets the result."""

from __future__ import annotations

import hashlib

import numpy as np

from ..._runtime.threads import Workers
from ..._runtime.types import Array, Int32s
from ...result import Trees
from ..assembly import PartialDecomposition
from ..carving.subgraph import Subgraph
from ..greedy.kernels import Palette
from ..greedy.sweeps import order_of
from ..request import Outcome, Request, Solution, SolverRequest
from . import engine, greedy
from .partition import cut_rows
from .process_group import ProcessGroup, library
from .ranges import Ranges


def decompose(request: Request) -> Outcome:
    """A decomposition by all ranks of ``MPI.COMM_WORLD``."""
    graph, schedule = request.graph, request.schedule
    with ProcessGroup(library().COMM_WORLD) as group:
        group.agree("graph", graph.fingerprint)
        group.agree("parameters", schedule)
        group.agree("ids", request.ids.values is not None and _digest(request.ids.words()))
        whole = Subgraph.whole(graph, request.ids)
        subdomain = cut_rows(whole.indptr, whole.indices, Ranges.even(group, graph.n))
        partial = PartialDecomposition.empty(subdomain.ranges.count, subdomain.ranges.first)
        bits = whole.bits[subdomain.number]
        engine.carve_all(group, subdomain, schedule, partial, request.progress, bits=bits)
        rows = partial.trees()
        color, cluster, tree, node, parent = (
            group.collect(column).rows
            for column in (partial.color, partial.cluster, rows.cluster, rows.node, rows.parent)
        )
        stats = engine.statistics(group, partial)
    places, original = request.ids.places(), np.append(whole.original, -1)
    trees = Trees.from_rows(cluster[places], tree, original[node], original[parent])
    return Outcome(color[places], cluster[places], trees, partial.radius, stats)


def solve(request: SolverRequest) -> Solution:
    """The greedy set or colouring in the order of the request's decomposition, by all ranks."""
    with Workers(request.threads) as workers:
        _, stats = order_of(request, workers)
    assert request.decomposition is not None
    return Solution(_greedy(request, request.decomposition.color), stats)


def _greedy(request: SolverRequest, color: Int32s) -> Array:
    graph, problem, lists = request.graph, request.problem, request.lists
    progress = request.progress
    with ProcessGroup(library().COMM_WORLD) as group:
        group.agree("graph", graph.fingerprint)
        group.agree("problem", (problem, _digest(color, *(lists or ()))))
        subdomain = cut_rows(graph.indptr, graph.indices, Ranges.even(group, graph.n))
        own = np.array(color[subdomain.ranges.first : subdomain.ranges.stop], np.int32)
        if problem == "mis":
            return group.collect(greedy.independent_set(group, subdomain, own, progress)).rows
        # The lists were checked to be long enough, so each slot needs only its list's start.
        palette = lists and Palette(lists[0][subdomain.number], np.array(lists[1]))
        return group.collect(greedy.coloring(group, subdomain, own, palette, progress)).rows


def _digest(*arrays: Array) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).tobytes())
    return digest.hexdigest()[:16]
