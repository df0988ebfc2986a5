"""The randomised decompositions of Linial and Saks, and of Elkin and Neiman.

A node hangs from the neighbour of least identifier among those nearest to the root, as it
does in the node programs, so that both engines give the same trees.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.types import Array, Bools, Int32s, Int64s
from ...graph import Graph
from ..assembly import Assembly
from ..request import Outcome, Request
from ..search import BUDGET, Search, has_room, keep_tree
from ..shifts import elkin_neiman_shifts, linial_saks_radii, private_keys

_Class = tuple[Int32s, Array, int]


class _Field(NamedTuple):
    """Where one colour is carved."""

    remaining: Bools
    place: Int32s
    """Compares as the identifiers do."""
    power: int


def linial_saks(request: Request) -> Outcome:
    """Each node joins the greatest identifier that reaches it, if that reaches further still.

    The weak radius is below ⌈log₂ n⌉ + 2, and a node joins with probability at least 3/8.
    """
    return _repeat(request, linial_saks_radii, _linial_saks_class)


def elkin_neiman(request: Request) -> Outcome:
    """Each node joins the source of greatest shift less distance, if that leads by two.

    Clusters are connected, and a node joins with probability at least 9/16 − 1/n.
    """
    return _repeat(request, elkin_neiman_shifts, _elkin_neiman_class)


def _repeat(
    request: Request,
    draw: Callable[[Array, int, int], Int64s],
    carve: Callable[[Graph, _Field, Array, Int64s], _Class],
) -> Outcome:
    """An attempt that clusters nobody costs no colour."""
    graph, assembly, attempts = request.graph, Assembly(request), 0
    keys, power = private_keys(request.ids, request.seed or 0), min(request.power, graph.n)
    while assembly.unfinished():
        field = _Field(assembly.remaining(), assembly.place, power)
        sources = np.flatnonzero(field.remaining).astype(np.int32)
        assembly.add(*carve(graph, field, sources, power * draw(keys[sources], attempts, graph.n)))
        attempts += 1
    return assembly.outcome({"attempts": attempts})


def _linial_saks_class(graph: Graph, field: _Field, sources: Array, radii: Int64s) -> _Class:
    descending = np.argsort(-field.place[sources], kind="stable")
    sources, radii = sources[descending], radii[descending]
    search, root = Search.of(graph), np.full(graph.n, -1, dtype=np.int32)
    reach = np.full(graph.n, -1, dtype=np.int64)
    rows, depth = search.run(
        lambda done: _broadcast(search, field, sources, radii, reach, root, done), len(sources)
    )
    return root, rows, depth


@lean_kernel
def _broadcast(
    search: Search,
    field: _Field,
    sources: Int32s,
    radii: Int64s,
    reach: Int64s,
    root: Int32s,
    done: int,
) -> int:
    """`reach` is how far beyond a node the greater identifiers got; a lesser one stops there."""
    indptr, indices, queue, parent, depth, needed, _, _ = search
    remaining, place, power = field
    work = 0
    while done < len(sources) and work < BUDGET and has_room(search):
        source, radius = sources[done], radii[done]
        done += 1
        if radius <= reach[source]:
            continue
        queue[0], parent[source], depth[source] = source, -1, 0
        head, found = 0, 1
        while head < found:
            v = queue[head]
            head += 1
            left = radius - depth[v]
            if reach[v] < 0 and remaining[v] and left >= power:
                root[v], needed[v] = source, True
            reach[v] = left
            if left == 0:
                continue
            work += indptr[v + 1] - indptr[v]
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if depth[u] < 0 and left - 1 > reach[u] and (remaining[u] or power > 1):
                    queue[found], parent[u], depth[u] = u, v, depth[v] + 1
                    found += 1
                elif depth[u] == depth[v] + 1 and place[v] < place[parent[u]]:
                    parent[u] = v
        keep_tree(search, found)
    return done


class _Race(NamedTuple):
    """The sources set out in order of their shifts; a node lets the first two pass."""

    indptr: Int64s
    indices: Int32s
    first: Int32s
    """The source that arrived first, or -1."""
    value: Int64s
    """Its shift less its distance."""
    lead: Int64s
    """Over the second source, or -1 until that arrives."""
    parent: Int32s
    queue: Int32s
    """(2n, 2): node and source of each arrival."""


def _elkin_neiman_class(graph: Graph, field: _Field, sources: Array, shifts: Int64s) -> _Class:
    n, margin = graph.n, 2 * field.power
    first, parent = np.full((2, n), -1, dtype=np.int32)
    value, lead = np.full((2, n), -1, dtype=np.int64)
    queue = np.empty((2 * n, 2), dtype=np.int32)
    race = _Race(graph.indptr, graph.indices, first, value, lead, parent, queue)
    head = tail = 0
    now = int(shifts.max())
    while now > -margin:  # every remaining node has a value of at least 0 from itself
        starters = sources[shifts == now] if now % field.power == 0 else sources[:0]
        head, tail = tail, _advance(race, field, starters, now, head, tail)
        now = now - 1 if head < tail else (now - 1) // field.power * field.power
    joined = field.remaining & ((lead < 0) | (lead >= margin))
    needed = joined.copy()
    _mark_ancestors(needed, parent)
    node = np.flatnonzero(needed).astype(np.int32)
    radius = int((value[first[node]] - value[node]).max(initial=0))
    return np.where(joined, first, -1), np.stack([first[node], node, parent[node]]), radius


@lean_kernel
def _advance(race: _Race, field: _Field, starters: Int32s, now: int, head: int, tail: int) -> int:
    """Pass on the arrivals queue[head:tail] and start new sources, all with the value `now`."""
    indptr, indices, first, value, lead, parent, queue = race
    remaining, place, power = field
    for i in range(head, tail):
        v, source = queue[i, 0], queue[i, 1]
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            if first[u] == source:
                if value[u] == now and place[v] < place[parent[u]]:
                    parent[u] = v
            elif lead[u] < 0 and (remaining[u] or power > 1):
                tail = _arrive(race, u, source, v, now, tail)
    for source in starters:
        if lead[source] < 0:
            tail = _arrive(race, source, source, np.int32(-1), now, tail)
    return tail


@subkernel
def _arrive(race: _Race, v: int, source: int, sender: np.int32, now: int, tail: int) -> int:
    if race.first[v] < 0:
        race.first[v], race.value[v], race.parent[v] = source, now, sender
    else:
        race.lead[v] = race.value[v] - now
    race.queue[tail, 0], race.queue[tail, 1] = v, source
    return tail + 1


@lean_kernel
def _mark_ancestors(needed: Bools, parent: Int32s) -> None:
    for v in range(len(needed)):
        if needed[v]:
            above = parent[v]
            while above >= 0 and not needed[above]:
                needed[above] = True
                above = parent[above]
