"""The clusters' bits in the balanced methods: protocols/cluster_coloring.py, on arrays.

Both make the same choices, down to the pairing of tokens along the trees.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import lowest_bit, pick
from ..._runtime.types import Array, Int64s, int64, uint32, uint64
from ...theory.schedule import COLE_VISHKIN_COLORS, cole_vishkin_widths
from .ball_carving import BallCarving
from .rule import DEAD, Rule, cluster_of, depth_of
from .state import AWAKE, Clusters, Nodes
from .tree_index import History, TreeIndex, parent_in_tree

RED, BLUE, UNMATCHED = 0, 1, 2
NOBODY = 2**32 - 1
_LOW_31 = 2**31 - 1
_TOKEN_MOVES = 1 << 19  # after which the kernel returns to Python, where Ctrl-C is seen


class Pseudoforest(NamedTuple):
    """By cluster: the adjacent cluster that it chose, and the colour that comes of it."""

    parent: Array  # NOBODY for a cluster that takes no part
    turn: Array  # (2, n): Cole–Vishkin's colours before and after a step
    color: Array

    @classmethod
    def empty(cls, n: int) -> Pseudoforest:
        return cls(np.full(n, NOBODY, np.uint32), np.empty((2, n), np.int32), np.empty(n, np.uint8))


class _Edges(NamedTuple):
    """By cluster, the edge to its parent, and the lists of unmatched children."""

    near: Array
    far: Array
    first_child: Array
    sibling: Array


class Balancer:
    """Writes bit number `level` of the clusters of a carving, as they reach each level."""

    def __init__(self, carving: BallCarving, identifiers: Int64s) -> None:
        n = len(identifiers)
        self._carving, self._identifiers = carving, identifiers
        self._trees = TreeIndex(carving.log, n)
        self._forest = Pseudoforest.empty(n)
        self._edges = _Edges(*np.full((4, n), NOBODY, np.uint32))
        self._colored_at = np.full(n, -1, np.int32)  # the last level at which each took part

    def color_clusters(self, phase: int) -> None:
        """Colour the clusters that are new to their level and adjacent to another there."""
        carving, forest, edges = self._carving, self._forest, self._edges
        rule, state = carving.rule, carving.state
        nodes, clusters = state.nodes, state.clusters
        boundary = np.flatnonzero((nodes.status & AWAKE).view(np.bool_))
        for start, stop in carving.workers.ranges(len(boundary)):
            part = boundary[start:stop]
            _choose_parents(rule, nodes, clusters, forest, edges, self._colored_at, part, phase)
        active = np.flatnonzero(forest.parent != NOBODY)
        if len(active):
            unmatched = match(forest, active, self._identifiers, carving.schedule.id_bits)
            self._color_children(unmatched)
            _write_bits(clusters, forest, self._colored_at, active, phase)

    def _color_children(self, unmatched: Array) -> None:
        carving, forest, edges = self._carving, self._forest, self._edges
        _list_children(forest, edges, unmatched)
        arrays = (carving.rule, carving.state.nodes, self._trees.update(), forest, edges)
        heap, size = np.empty((len(unmatched), 2), np.int64), 0
        while len(unmatched):
            done, size = _pair_tokens(*arrays, unmatched, heap, size, _TOKEN_MOVES)
            unmatched = unmatched[done:]


def match(forest: Pseudoforest, active: Array, identifiers: Int64s, id_bits: int) -> Array:
    """Colour a maximal matching among the ascending `active` clusters, and return the others.

    A matched child is red and its parent blue. Every cluster returned has a matched parent.
    """
    steps = len(cole_vishkin_widths(id_bits))
    _cole_vishkin(forest, active, identifiers, steps)
    rest = active.copy()
    return rest[: _match(forest, forest.turn[steps & 1], rest, np.empty(len(rest) + 1, np.int64))]


@lean_kernel
def _choose_parents(
    rule: Rule,
    nodes: Nodes,
    clusters: Clusters,
    forest: Pseudoforest,
    edges: _Edges,
    colored_at: Array,
    boundary: Array,
    phase: int,
) -> None:
    """The least adjacent cluster of the same level, by the least member and its least neighbour."""
    for i in range(len(boundary)):
        v = uint64(boundary[i])
        if nodes.words[v] == DEAD:
            continue
        own = uint32(cluster_of(rule, nodes.words[v]))
        lag = clusters.lag[own]
        if phase - lag >= rule.levels or phase - lag == colored_at[own]:
            continue
        chosen = int64(forest.parent[own])
        best = unbeaten = chosen << 31
        for arc in range(nodes.indptr[v], nodes.indptr[v + uint64(1)]):
            u = nodes.indices[arc]
            other = cluster_of(rule, nodes.words[u])
            # Read the own cluster in place of one that cannot win: no branch, no cache miss.
            other = pick((nodes.words[u] == DEAD) | (other >= chosen), int64(own), other)
            rival = (other != own) & (clusters.lag[uint32(other)] == lag)
            best = min(best, pick(rival, other << 31 | int64(u), unbeaten))
        if best < unbeaten:
            forest.parent[own], edges.near[own], edges.far[own] = best >> 31, v, best & _LOW_31


@lean_kernel
def _cole_vishkin(forest: Pseudoforest, active: Array, identifiers: Array, steps: int) -> None:
    """Leave one of six colours in ``turn[steps & 1]``, different from the parent's."""
    for i in range(len(active)):
        c = uint64(active[i])
        p, word = forest.parent[c], 0
        while identifiers[c, word] == identifiers[p, word]:
            word += 1
        own = identifiers[c, word]
        position = lowest_bit(own ^ identifiers[p, word])
        forest.turn[0, c] = own  # final where the identifiers are so short that no step is needed
        forest.turn[1, c] = 2 * (64 * word + position) + (own >> position & 1)
        forest.color[c] = UNMATCHED
    for step in range(1, steps):
        old, new = forest.turn[step & 1], forest.turn[1 - (step & 1)]
        for i in range(len(active)):
            c = uint64(active[i])
            position = lowest_bit(int64(old[c] ^ old[forest.parent[c]]))
            new[c] = 2 * position + (old[c] >> position & 1)


@lean_kernel
def _match(forest: Pseudoforest, turns: Array, rest: Array, proposers: Array) -> int:
    """In its turn a cluster proposes to its parent. Narrows `rest` down to the unmatched."""
    color, left = forest.color, len(rest)
    for turn in range(COLE_VISHKIN_COLORS + 1):  # the last only narrows down
        count, left, proposing = left, 0, 0
        for i in range(count):
            c = uint64(rest[i])
            rest[left] = proposers[proposing] = c
            free = color[c] == UNMATCHED
            left += free
            proposing += free & (turns[c] == turn)
        for i in range(proposing):  # ascending, so the least is accepted
            c = uint64(proposers[i])
            p = forest.parent[c]
            free = color[p] == UNMATCHED
            color[c], color[p] = pick(free, RED, UNMATCHED), pick(free, BLUE, int64(color[p]))
    return left


@lean_kernel
def _list_children(forest: Pseudoforest, edges: _Edges, unmatched: Array) -> None:
    for i in range(len(unmatched)):
        child = uint64(unmatched[i])
        p = forest.parent[child]
        edges.sibling[child], edges.first_child[p] = edges.first_child[p], child


@lean_kernel
def _pair_tokens(
    rule: Rule,
    nodes: Nodes,
    history: History,
    forest: Pseudoforest,
    edges: _Edges,
    unmatched: Array,
    heap: Array,
    size: int,
    budget: int,
) -> tuple[int, int]:
    """Each unmatched child is a token that climbs its parent's tree until it meets another.

    A token is (where it is, deepest first; whether it has climbed, from where, and whose it is).
    The `heap` holds `size` of one parent's. After `budget` moves, which may be in the midst of a
    hub's tokens, this returns how many of `unmatched` are dealt with, and the heap's size.
    """
    done = 0
    while done < len(unmatched) and budget:
        budget -= 1
        p = forest.parent[unmatched[done]]
        child = int64(edges.first_child[p])
        if child != NOBODY:
            edges.first_child[p] = edges.sibling[child]
            if not size and edges.sibling[child] == NOBODY:  # the usual case needs no heap
                forest.color[child] = 1 - forest.color[p]
                done += 1
                continue
            v = int64(edges.far[child])
            where = (-depth_of(rule, nodes.words[v]) << 31) + v
            size = _push(heap, size, where, int64(edges.near[child]) << 31 | child)
        elif size:
            where, child = heap[0, 0], heap[0, 1] & _LOW_31
            size, v = _pop(heap, size), where & _LOW_31
            if not size:
                forest.color[child] = 1 - forest.color[p]
            elif heap[0, 0] == where:
                forest.color[child], forest.color[heap[0, 1] & _LOW_31] = RED, BLUE
                size = _pop(heap, size)
            else:
                above = where - v + (1 << 31) + parent_in_tree(history, p, v)
                size = _push(heap, size, above, 1 << 62 | v << 31 | child)
        else:
            done += 1
    return done, size


@subkernel
def _push(heap: Array, size: int, where: int, token: int) -> int:
    """Add a pair to a heap whose least is first, by letting it rise from row `size`."""
    i = size
    while i and (where, token) < (heap[(i - 1) >> 1, 0], heap[(i - 1) >> 1, 1]):
        heap[i, 0], heap[i, 1] = heap[(i - 1) >> 1, 0], heap[(i - 1) >> 1, 1]
        i = (i - 1) >> 1
    heap[i, 0], heap[i, 1] = where, token
    return size + 1


@subkernel
def _pop(heap: Array, size: int) -> int:
    """Drop the least pair: its gap sinks to a leaf, and the last pair rises from there."""
    size -= 1
    i = int64(0)
    while 2 * i + 1 < size:
        j = 2 * i + 1
        if j + 1 < size and (heap[j + 1, 0], heap[j + 1, 1]) < (heap[j, 0], heap[j, 1]):
            j += 1
        heap[i, 0], heap[i, 1] = heap[j, 0], heap[j, 1]
        i = j
    _push(heap, i, heap[size, 0], heap[size, 1])
    return size


@lean_kernel
def _write_bits(
    clusters: Clusters, forest: Pseudoforest, colored_at: Array, active: Array, phase: int
) -> None:
    for i in range(len(active)):
        c = uint64(active[i])
        colored_at[c] = level = phase - int64(clusters.lag[c])
        clusters.bits[c, level >> 6] |= int64(forest.color[c]) << (level & 63)
        forest.parent[c] = NOBODY
