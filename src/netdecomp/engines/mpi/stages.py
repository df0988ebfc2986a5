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
from ..carving.frontier import chunk_range, cluster_rank, list_flagged, list_frontier, rank_and_list
from ..carving.neighbors import fill_heads
from ..carving.rule import DEAD, Rule, cluster_of, pivot_word
from ..carving.state import CHUNK, CHUNK_BITS, Clusters, Moves, State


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
    rule: Rule, state: State, owned: Owned, outbox: Outbox, phase: int
) -> tuple[int, int]:
    """Begin a phase. Counts the awake nodes, and the outbox's (remote cluster, slot)."""
    nodes, frontier, clusters, _, scratch = state
    pivot, marked = pivot_word(rule, phase), scratch.marked_chunks[0]
    awake = foreign = 0
    for chunk in range(len(frontier.length)):
        if not nodes.awake_chunks[chunk]:
            continue
        start, stop = chunk_range(nodes, chunk)
        stop = start + list_flagged(nodes.awake[start:][:CHUNK], start, frontier.listed[start:stop])
        end = start
        for i in range(start, stop):
            v = frontier.listed[i]
            c = _slot_of(rule, owned, nodes.words[v])
            if c >= 0:
                rank = cluster_rank(rule, clusters, uint32(c), phase)
                end = rank_and_list(rule, nodes, frontier, marked, v, rank, pivot, end)
            else:
                outbox.subject[foreign] = cluster_of(rule, nodes.words[v])
                outbox.detail[foreign] = v
                foreign += 1
        frontier.length[chunk] = end - start
        nodes.awake_chunks[chunk] = marked[chunk] = stop > start
        awake += stop - start
    return awake, foreign


@lean_kernel
def tell_ranks(rule: Rule, clusters: Clusters, slots: Array, phase: int) -> None:
    """Replace the slots of own clusters by their ranks."""
    for i in range(len(slots)):
        slots[i] = cluster_rank(rule, clusters, uint32(slots[i]), phase)


@lean_kernel
def set_ranks(rule: Rule, state: State, slots: Array, ranks: Array, phase: int) -> None:
    """Do for the nodes of foreign clusters what `rank_awake` has done for the others."""
    nodes, frontier, _, _, scratch = state
    pivot, marked = pivot_word(rule, phase), scratch.marked_chunks[0]
    for i in range(len(ranks)):
        v, chunk = uint32(slots[i]), slots[i] >> CHUNK_BITS
        start = int64(chunk) << CHUNK_BITS
        end = start + frontier.length[chunk]
        end = rank_and_list(rule, nodes, frontier, marked, v, int64(ranks[i]), pivot, end)
        frontier.length[chunk] = end - start


@lean_kernel
def list_next(rule: Rule, state: State, ghosts: Array, phase: int, everyone: bool) -> int:
    """Mark the neighbours of `ghosts` that have moved, and list the nodes for the next step."""
    nodes, frontier, _, _, scratch = state
    pivot, marked, word = pivot_word(rule, phase), scratch.marked_chunks[0], scratch.word[0]
    for i in range(len(ghosts)):
        word[0] = nodes.words[ghosts[i]]
        nodes.awake[ghosts[i]], nodes.awake_chunks[ghosts[i] >> CHUNK_BITS] = word[0] != DEAD, 1
        stages.mark_neighbors(
            rule, nodes, frontier, marked, ghosts[i : i + 1], word, pivot, everyone
        )
    listed = 0
    for chunk in range(len(frontier.length)):
        if everyone or marked[chunk]:
            listed += list_frontier(nodes, frontier, scratch.spare[0], chunk, pivot, everyone)
            marked[chunk] = 0
    return listed


@lean_kernel
def propose(
    rule: Rule, state: State, owned: Owned, outbox: Outbox, phase: int, step: int, dense_from: int
) -> tuple[int, int]:
    """The listed own nodes propose, in rows of `state.moves`.

    From `dense_from` proposals on, no neighbours are marked: the next step lists all weak nodes.
    Counts the own clusters that they ask, and the outbox's (foreign cluster, row).
    """
    nodes, frontier, clusters, moves, scratch = state
    words, parents, marked = scratch.word[0], scratch.parent[0], scratch.marked_chunks[0]
    pivot = pivot_word(rule, phase)
    asked = foreign = 0
    for chunk in range(len(frontier.length)):
        if not frontier.length[chunk]:
            continue
        start, stop = chunk_range(nodes, chunk)
        listed, has_ghosts = (
            frontier.listed[start:],
            start < owned.start or stop > owned.start + owned.size,
        )
        # Ghosts are listed only so that they can fall asleep, and once a phase is enough for that.
        if has_ghosts and step > 0:
            frontier.length[chunk] = _drop_ghosts(
                owned, listed[: frontier.length[chunk]], words, parents
            )
        count = stages.propose(
            rule, nodes, frontier, chunk, words, parents, scratch.spare[0], int64(DEAD)
        )
        if has_ghosts:
            count = _drop_ghosts(owned, listed[:count], words, parents)
        stages.log_proposals(rule, moves, chunk, listed[:count], words, parents)
        everyone = moves.cursor[1] >= dense_from
        stages.mark_neighbors(rule, nodes, frontier, marked, listed[:count], words, pivot, everyone)
        for row in range(moves.cursor[1] - count, moves.cursor[1]):
            word = moves.word[uint64(row)]
            c = _slot_of(rule, owned, word)
            if c >= 0 and word != DEAD:
                asked = _add(clusters, moves, asked, c, int64(1))
            elif word != DEAD:
                outbox.subject[foreign], outbox.detail[foreign] = cluster_of(rule, word), row
                foreign += 1
    return asked, foreign


@subkernel
def _drop_ghosts(owned: Owned, listed: Array, words: Array, parents: Array) -> int:
    count = 0
    for i in range(len(listed)):
        v = int64(listed[i])
        listed[count], words[count], parents[count] = v, words[i], parents[i]
        count += below(v - owned.start, owned.size)
    return count


@subkernel
def _add(clusters: Clusters, moves: Moves, asked: int, slot: int, proposals: int) -> int:
    """Count proposals to an own cluster, and list it once."""
    before = clusters.proposals[uint64(slot)]
    clusters.proposals[uint64(slot)] = before + proposals
    moves.asked[uint64(asked)] = slot
    return asked + int64(before == 0)


@lean_kernel
def answer(rule: Rule, state: State, asked: int, remote: Array, last_step: bool) -> None:
    """The own clusters decide, with the (slot, count) rows of `remote` proposals added."""
    _, _, clusters, moves, _ = state
    for i in range(len(remote)):
        asked = _add(clusters, moves, asked, int64(remote[i, 0]), int64(remote[i, 1]))
    chunk = int64(0)  # there is one list for all chunks; hand it over as that of chunk 0
    moves.first[chunk], moves.asked_length[chunk] = 0, asked
    stages.answer(rule, clusters, moves, chunk)
    if last_step:
        stages.hold_back(clusters, moves, chunk)


@lean_kernel
def move(rule: Rule, state: State, owned: Owned, outbox: Outbox) -> tuple[int, int]:
    """Proposers join or die; those that a foreign cluster has refused come with a DEAD word.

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
        nodes.words[v], nodes.awake[v] = pick(joins, word, DEAD), joins
        joined += joins
        if owned.border[v]:
            outbox.subject[changed], outbox.detail[changed] = v, parent[i]
            changed += 1
    return joined, changed
