"""The array engine's stages as one rank runs them, cut where the ranks have to exchange.

Its nodes are the rank's slots. A ghost is ranked, stirred and put to sleep like an own node; it
only never proposes, and moves when its owner says so. Words name clusters by their numbers in
the whole graph. A cluster's tokens lie with the owner of the node that it started from, at that
node's slot; whatever concerns a cluster of another rank is set aside as an errand.
"""

from __future__ import annotations

from typing import NamedTuple

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import below, pick
from ..._runtime.types import Array, int64, uint32, uint64
from ..carving import stages
from ..carving.frontier import chunk_range, cluster_rank, enlist, list_flagged, list_frontier
from ..carving.neighbors import fill_heads
from ..carving.rule import DEAD, Rule, cluster_of, pivot_word
from ..carving.state import CHUNK, CHUNK_BITS, Clusters, Moves, State


class Home(NamedTuple):
    """The own nodes and clusters."""

    start: int  # the first one's slot
    first: int  # its number
    size: int
    border: Array  # by slot: whether another rank has a ghost of it


class Errands(NamedTuple):
    """Pairs of numbers that a stage leaves for the next exchange."""

    subject: Array
    detail: Array


@subkernel
def _slot_of(rule: Rule, home: Home, word: int) -> int:
    """Where the record of the word's cluster lies; -1 if on another rank."""
    place = cluster_of(rule, word) - home.first
    return pick(below(place, home.size), place + home.start, -1)


@lean_kernel
def prepare(state: State) -> None:
    fill_heads(state.nodes, int64(0), len(state.nodes.words))


@lean_kernel
def rank_awake(
    rule: Rule, state: State, home: Home, errands: Errands, phase: int
) -> tuple[int, int]:
    """Begin a phase. Counts the awake nodes, and the errands (foreign cluster, slot)."""
    nodes, frontier, clusters, _, desks = state
    pivot, stirred = pivot_word(rule, phase), desks.stirred_chunks[0]
    awake = foreign = 0
    for chunk in range(len(frontier.length)):
        if not nodes.awake_chunks[chunk]:
            continue
        start, stop = chunk_range(nodes, chunk)
        stop = start + list_flagged(nodes.awake[start:][:CHUNK], start, frontier.listed[start:stop])
        end = start
        for i in range(start, stop):
            v = frontier.listed[i]
            c = _slot_of(rule, home, nodes.words[v])
            if c >= 0:
                rank = cluster_rank(rule, clusters, uint32(c), phase)
                end = enlist(rule, nodes, frontier, stirred, v, rank, pivot, end)
            else:
                errands.subject[foreign] = cluster_of(rule, nodes.words[v])
                errands.detail[foreign] = v
                foreign += 1
        frontier.length[chunk] = end - start
        nodes.awake_chunks[chunk] = stirred[chunk] = stop > start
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
    nodes, frontier, _, _, desks = state
    pivot, stirred = pivot_word(rule, phase), desks.stirred_chunks[0]
    for i in range(len(ranks)):
        v, chunk = uint32(slots[i]), slots[i] >> CHUNK_BITS
        start = int64(chunk) << CHUNK_BITS
        end = start + frontier.length[chunk]
        end = enlist(rule, nodes, frontier, stirred, v, int64(ranks[i]), pivot, end)
        frontier.length[chunk] = end - start


@lean_kernel
def list_next(rule: Rule, state: State, ghosts: Array, phase: int, everyone: bool) -> int:
    """Stir the neighbours of `ghosts` that have moved, and list the nodes for the next step."""
    nodes, frontier, _, _, desks = state
    pivot, stirred, word = pivot_word(rule, phase), desks.stirred_chunks[0], desks.word[0]
    for i in range(len(ghosts)):
        word[0] = nodes.words[ghosts[i]]
        nodes.awake[ghosts[i]], nodes.awake_chunks[ghosts[i] >> CHUNK_BITS] = word[0] != DEAD, 1
        stages.stir(rule, nodes, frontier, stirred, ghosts[i : i + 1], word, pivot, everyone)
    listed = 0
    for chunk in range(len(frontier.length)):
        if everyone or stirred[chunk]:
            listed += list_frontier(nodes, frontier, desks.spare[0], chunk, pivot, everyone)
            stirred[chunk] = 0
    return listed


@lean_kernel
def propose(
    rule: Rule, state: State, home: Home, errands: Errands, phase: int, step: int, crowd: int
) -> tuple[int, int]:
    """The listed own nodes propose, in rows of `state.moves`. A `crowd` of them stirs everyone.

    Counts the own clusters that they ask, and the errands (foreign cluster, row).
    """
    nodes, frontier, clusters, moves, desks = state
    words, parents, stirred = desks.word[0], desks.parent[0], desks.stirred_chunks[0]
    pivot = pivot_word(rule, phase)
    asked = foreign = 0
    for chunk in range(len(frontier.length)):
        if not frontier.length[chunk]:
            continue
        start, stop = chunk_range(nodes, chunk)
        listed, has_ghosts = (
            frontier.listed[start:],
            start < home.start or stop > home.start + home.size,
        )
        if has_ghosts and step > 0:  # they are looked at only to fall asleep: once a phase will do
            frontier.length[chunk] = _drop_ghosts(
                home, listed[: frontier.length[chunk]], words, parents
            )
        count = stages.propose(
            rule, nodes, frontier, chunk, words, parents, desks.spare[0], int64(DEAD)
        )
        if has_ghosts:
            count = _drop_ghosts(home, listed[:count], words, parents)
        stages.log_proposals(rule, moves, chunk, listed[:count], words, parents)
        everyone = moves.cursor[1] >= crowd
        stages.stir(rule, nodes, frontier, stirred, listed[:count], words, pivot, everyone)
        for row in range(moves.cursor[1] - count, moves.cursor[1]):
            word = moves.word[uint64(row)]
            c = _slot_of(rule, home, word)
            if c >= 0 and word != DEAD:
                asked = _add(clusters, moves, asked, c, int64(1))
            elif word != DEAD:
                errands.subject[foreign], errands.detail[foreign] = cluster_of(rule, word), row
                foreign += 1
    return asked, foreign


@subkernel
def _drop_ghosts(home: Home, listed: Array, words: Array, parents: Array) -> int:
    count = 0
    for i in range(len(listed)):
        v = int64(listed[i])
        listed[count], words[count], parents[count] = v, words[i], parents[i]
        count += below(v - home.start, home.size)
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
    chunk = int64(0)  # one thread has made one list, which passes for the first chunk's
    moves.first[chunk], moves.asked_length[chunk] = 0, asked
    stages.answer(rule, clusters, moves, chunk)
    if last_step:
        stages.hold_back(clusters, moves, chunk)


@lean_kernel
def move(rule: Rule, state: State, home: Home, errands: Errands) -> tuple[int, int]:
    """Proposers join or die; those that a foreign cluster has refused come with a DEAD word.

    Counts those that join, and the errands (border node, its new parent).
    """
    nodes, _, clusters, moves, _ = state
    node, parent = moves.node[moves.cursor[0] :], moves.parent[moves.cursor[0] :]
    joined = changed = 0
    for i in range(moves.cursor[1]):
        v, word = node[i], moves.word[i]
        joins = word != DEAD
        c = _slot_of(rule, home, word)
        if c >= 0:
            joins &= clusters.accepted[uint64(c)]
        nodes.words[v], nodes.awake[v] = pick(joins, word, DEAD), joins
        joined += joins
        if home.border[v]:
            errands.subject[changed], errands.detail[changed] = v, parent[i]
            changed += 1
    return joined, changed
