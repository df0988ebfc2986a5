"""The array engine's stages as one rank runs them, cut where the ranks have to exchange.

The nodes here are the rank's slots (see subdomain.py). A ghost is ranked, marked and put to sleep
like an own node. But it never proposes, and it moves when its owner says so.

Words name clusters by their numbers in the whole graph. A cluster's tokens are kept by the owner
of the node that it started from, at that node's slot. Whatever concerns a cluster of another rank
goes to the `Outbox`, for the next exchange.
"""

from __future__ import annotations

from typing import NamedTuple

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import below, pick
from ..._runtime.types import Array, int64, uint32, uint64
from ..carving import stages
from ..carving.frontier import (
    cluster_rank,
    list_awake,
    list_frontier,
    mark,
    set_rank,
    to_lagging,
)
from ..carving.neighbors import fill_heads
from ..carving.rule import DEAD, Rule, cluster_of, lags, pivot_word
from ..carving.state import AWAKE, CHUNK_BITS, PROPOSALS, Clusters, Moves, State, scratch_row


class Owned(NamedTuple):
    """The own nodes and clusters."""

    start: int  # the first one's slot
    first: int  # its number
    size: int
    border: Array  # by slot: whether another rank has a ghost of it


class Outbox(NamedTuple):
    """Pairs of numbers that a stage leaves for the next exchange."""

    subject: Array
    detail: Array


@subkernel
def _slot_of(rule: Rule, owned: Owned, word: int) -> int:
    """Where the record of the word's cluster lies; -1 if on another rank."""
    place = cluster_of(rule, word) - owned.first
    return pick(below(place, owned.size), place + owned.start, -1)


@lean_kernel
def prepare(state: State) -> None:
    fill_heads(state.nodes, int64(0), len(state.nodes.words))


@lean_kernel
def rank_awake(
    rule: Rule, state: State, owned: Owned, outbox: Outbox, phase: int, check: bool, sparse: bool
) -> tuple[int, int]:
    """Begin a phase. Counts the awake nodes, and the outbox's (remote cluster, slot).

    `check` and `sparse` are as in a `Plan` of the array engine.
    """
    nodes, frontier, clusters, _, scratch = state
    pivot, listed = pivot_word(rule, phase), scratch.nodes[0]
    awake = remote = 0
    for chunk in range(len(frontier.length)):
        if not frontier.awake_chunks[chunk]:
            continue
        count, lagging = list_awake(rule, nodes, chunk, check, listed), 0
        for i in range(count):
            v = listed[uint64(lagging)] = listed[i]
            c = _slot_of(rule, owned, nodes.words[v])
            if c >= 0:
                rank = cluster_rank(rule, clusters, uint32(c), phase)
                lagging += set_rank(rule, nodes, v, rank, pivot)
            else:
                outbox.subject[remote], outbox.detail[remote] = cluster_of(rule, nodes.words[v]), v
                remote += 1
        mark(nodes, frontier, listed[:lagging], frontier.near_lagging, sparse)
        frontier.awake_chunks[chunk] = count > 0
        frontier.marked_chunks[chunk] |= count > 0
        awake += count
    return awake, remote


@lean_kernel
def tell_ranks(rule: Rule, clusters: Clusters, slots: Array, phase: int) -> None:
    """Replace the slots of own clusters by their ranks."""
    for i in range(len(slots)):
        slots[i] = cluster_rank(rule, clusters, uint32(slots[i]), phase)


@lean_kernel
def set_ranks(rule: Rule, state: State, slots: Array, ranks: Array, phase: int) -> None:
    """Do for the nodes of remote clusters what `rank_awake` has done for the others."""
    nodes, frontier, _, _, _ = state
    pivot, lagging = pivot_word(rule, phase), 0
    for i in range(len(ranks)):
        v = slots[uint64(lagging)] = slots[i]
        lagging += set_rank(rule, nodes, v, int64(ranks[i]), pivot)
    mark(nodes, frontier, slots[:lagging], frontier.near_lagging, lagging > 0)


@lean_kernel
def list_next(
    rule: Rule, state: State, ghosts: Array, phase: int, which: int, wake: bool, sparse: bool
) -> int:
    """Note the `ghosts` that have moved, and run `list_frontier`. Returns how many it lists."""
    nodes, frontier, _, _, _ = state
    mark(nodes, frontier, ghosts, frontier.near_proposer, sparse)
    pivot, lagging = pivot_word(rule, phase), 0
    for i in range(len(ghosts)):
        v = ghosts[uint64(lagging)] = ghosts[i]
        nodes.status[v] = AWAKE * (nodes.words[v] != DEAD)
        frontier.awake_chunks[v >> CHUNK_BITS] = 1
        lagging += lags(rule, nodes.words[v], pivot)
    mark(nodes, frontier, ghosts[:lagging], frontier.near_lagging, sparse)
    listed = 0
    for chunk in range(len(frontier.length)):
        if frontier.marked_chunks[chunk] or not sparse:
            listed += list_frontier(nodes, frontier, chunk, which, wake)
            frontier.marked_chunks[chunk] = 0
    return listed


@lean_kernel
def propose(
    rule: Rule,
    state: State,
    owned: Owned,
    outbox: Outbox,
    phase: int,
    dense_from: int,
    sparse: bool,
) -> tuple[int, int]:
    """The listed own nodes propose, in rows of `state.moves`.

    From `dense_from` proposals on, no neighbours are marked: the next step lists all weak nodes.
    Counts the own clusters that they ask, and the outbox's (remote cluster, row).
    """
    nodes, frontier, clusters, moves, scratch = state
    pivot, row = pivot_word(rule, phase), scratch_row(scratch, int64(0))
    best, own, spare, _, flags = row
    asked = remote = 0
    for chunk in range(len(frontier.length)):
        if not frontier.length[chunk]:
            continue
        listed = frontier.listed[chunk << CHUNK_BITS :][: frontier.length[chunk]]
        listed = listed[
            _place_of(listed, owned.start) : _place_of(listed, owned.start + owned.size)
        ]
        frontier.length[chunk] = 0
        stages.look_around(nodes, listed, own, best, spare)
        count = stages.propose(rule, moves, chunk, listed, row)
        first = moves.cursor[1] - count
        proposers, words = moves.node[moves.cursor[0] + first :][:count], moves.word[first:]
        if moves.cursor[1] < dense_from:
            mark(nodes, frontier, proposers, frontier.near_proposer, sparse)
        lagging = to_lagging(rule, proposers, words, pivot, flags, spare)
        mark(nodes, frontier, spare[:lagging], frontier.near_lagging, sparse)
        for i in range(count):
            c = _slot_of(rule, owned, words[i])
            if c >= 0 and words[i] != DEAD:
                asked = _add(clusters, moves, asked, c, int64(1))
            elif words[i] != DEAD:
                outbox.subject[remote], outbox.detail[remote] = (
                    cluster_of(rule, words[i]),
                    first + i,
                )
                remote += 1
    return asked, remote


@subkernel
def _place_of(ascending: Array, slot: int) -> int:
    """How many of the slots are less than this one."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ascending[middle] < slot else (low, middle)
    return low


@subkernel
def _add(clusters: Clusters, moves: Moves, asked: int, slot: int, proposals: int) -> int:
    """Count proposals to an own cluster, and list it once."""
    before = clusters.counts[uint64(2 * slot + PROPOSALS)]
    clusters.counts[uint64(2 * slot + PROPOSALS)] = before + proposals
    moves.asked[uint64(asked)] = slot
    return asked + int64(before == 0)


@lean_kernel
def answer(rule: Rule, state: State, asked: int, remote: Array, last_step: bool) -> None:
    """The own clusters decide, with the (slot, count) rows of `remote` proposals added."""
    _, _, clusters, moves, _ = state
    for i in range(len(remote)):
        asked = _add(clusters, moves, asked, int64(remote[i, 0]), int64(remote[i, 1]))
    stages.answer(rule, clusters, moves.asked[:asked])
    if last_step:
        stages.hold_back(clusters, moves.asked[:asked])


@lean_kernel
def move(rule: Rule, state: State, owned: Owned, outbox: Outbox) -> tuple[int, int]:
    """Proposers join or die; those that a remote cluster has refused come with a DEAD word.

    Counts those that join, and the outbox's (border node, its new parent).
    """
    nodes, _, clusters, moves, _ = state
    node, parent = moves.node[moves.cursor[0] :], moves.parent[moves.cursor[0] :]
    joined = changed = 0
    for i in range(moves.cursor[1]):
        v, word = node[i], moves.word[i]
        joins = word != DEAD
        c = _slot_of(rule, owned, word)
        if c >= 0:
            joins &= clusters.accepted[uint64(c)]
        nodes.words[v], nodes.status[v] = pick(joins, word, DEAD), AWAKE * joins
        joined += joins
        if owned.border[v]:
            outbox.subject[changed], outbox.detail[changed] = v, parent[i]
            changed += 1
    return joined, changed
