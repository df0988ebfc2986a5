"""The stages of a step, each for one chunk of nodes: propose, answer, move.

Chunks of one stage run in any order and at the same time. No stage reads what it writes for
another chunk, unless a comment says why that is harmless; so the result is the same on any
number of threads.
"""

from __future__ import annotations

from ..._runtime.jit import subkernel
from ..._runtime.primitives import fetch_add, pick, prefetch
from ..._runtime.types import Array, int64, uint32
from .dense import least_digests, scan_by_digest
from .frontier import chunk_range
from .neighbors import fill_heads, flag_neighbors, prefetch_arcs, prefetch_words, scan_neighbors
from .rule import DEAD, Rule, asleep, attracts, cluster_of, decide, hung_below, lags
from .state import Clusters, Frontier, Moves, Nodes


@subkernel
def start_singletons(rule: Rule, nodes: Nodes, clusters: Clusters, chunk: int) -> None:
    """Every node is a cluster of its own, with one token."""
    start, stop = chunk_range(nodes, chunk)
    for v in range(start, stop):
        nodes.words[v] = v << rule.cluster_shift
        nodes.awake[v] = 1
        clusters.tokens[v] = 1
    nodes.awake_chunks[chunk] = 1
    fill_heads(nodes, start, stop)


@subkernel
def propose(
    rule: Rule,
    nodes: Nodes,
    frontier: Frontier,
    chunk: int,
    words: Array,
    parents: Array,
    sleepers: Array,
    digested: int,
) -> int:
    """Narrow the chunk's list down to the nodes that propose, and return their number.

    `words` and `parents` get where each would hang. Nodes that see no other cluster fall asleep.
    That changes a word which other threads may be reading, but only for nodes of the same
    cluster, which draw the same conclusion from either value. `digested` is the pivot for which
    `dense.digest_words` has just run, or else DEAD.
    """
    start, _ = chunk_range(nodes, chunk)
    listed = frontier.listed[start : start + frontier.length[chunk]]
    frontier.length[chunk] = 0
    if digested != DEAD:
        least_digests(nodes, listed, words)
    count = sleeping = 0
    for i in range(len(listed)):
        v = int64(listed[i])
        if digested != DEAD:
            best, parent, on_boundary = scan_by_digest(rule, nodes, v, words[i], digested)
        else:
            prefetch_arcs(nodes, listed, i)
            prefetch_words(nodes, listed, i)
            best, parent, on_boundary = scan_neighbors(rule, nodes, v)
        # Always write, and advance only to keep it: this avoids a mispredicted branch.
        listed[count], words[count], parents[count], sleepers[sleeping] = v, best, parent, v
        count += attracts(rule, best, nodes.words[v])
        sleeping += not on_boundary
    for i in range(sleeping):
        nodes.words[sleepers[i]] = asleep(rule, nodes.words[sleepers[i]])
        nodes.awake[sleepers[i]] = 0
    return count


@subkernel
def log_proposals(
    rule: Rule, moves: Moves, chunk: int, listed: Array, words: Array, parents: Array
) -> None:
    """Give the chunk's proposals their rows."""
    moves.first[chunk] = first = fetch_add(moves.cursor, 1, len(listed))
    moves.length[chunk] = len(listed)
    node, parent = moves.node[moves.cursor[0] + first :], moves.parent[moves.cursor[0] + first :]
    word = moves.word[first:]
    for i in range(len(listed)):
        node[i], parent[i], word[i] = listed[i], parents[i], hung_below(rule, words[i])


@subkernel
def mark_neighbors(
    rule: Rule,
    nodes: Nodes,
    frontier: Frontier,
    marked_chunks: Array,
    node: Array,
    word: Array,
    pivot: int,
    everyone: bool,
) -> None:
    """Flag the proposers' neighbours for the next step; the weak ones need none if `everyone`."""
    for i in range(len(node)):
        if not everyone:
            prefetch_arcs(nodes, node, i)
            flag_neighbors(nodes, int64(node[i]), frontier.marked, marked_chunks)
        if lags(rule, word[i], pivot):
            flag_neighbors(nodes, int64(node[i]), frontier.near_lagging, marked_chunks)


@subkernel
def count_proposals(
    rule: Rule, clusters: Clusters, moves: Moves, chunk: int, targets: Array, ends: Array
) -> None:
    """Add the chunk's proposals to their clusters' counts, a run to one cluster at a time."""
    word, asked = moves.word[moves.first[chunk] :], moves.asked[moves.first[chunk] :]
    runs, previous, ends[0] = 0, -2, 0
    for i in range(moves.length[chunk]):
        c = pick(word[i] == DEAD, -1, cluster_of(rule, word[i]))
        prefetch(clusters.proposals, c)
        runs += c != previous
        targets[runs], ends[runs], previous = c, i + 1, c
    count = 0
    for run in range(runs):
        asked[count] = c = targets[run + 1]
        if c >= 0:
            count += fetch_add(clusters.proposals, c, int64(ends[run + 1] - ends[run])) == 0
    moves.asked_length[chunk] = count


@subkernel
def answer(rule: Rule, clusters: Clusters, moves: Moves, chunk: int) -> None:
    """The clusters decide."""
    for c in moves.asked[moves.first[chunk] :][: moves.asked_length[chunk]]:
        accepts, tokens = decide(rule, clusters.tokens[c], int64(clusters.proposals[c]))
        clusters.accepted[c], clusters.tokens[c], clusters.proposals[c] = accepts, tokens, 0


@subkernel
def hold_back(clusters: Clusters, moves: Moves, chunk: int) -> None:
    """After a phase's last step: the clusters that accepted in it stay at their level.

    Nobody proposes to a stalling cluster, so stalling needs no record: all others have stalled.
    """
    for c in moves.asked[moves.first[chunk] :][: moves.asked_length[chunk]]:
        clusters.lag[c] += clusters.accepted[c]


@subkernel
def move(rule: Rule, nodes: Nodes, clusters: Clusters, moves: Moves, chunk: int) -> int:
    """Proposers join or die. Returns how many join."""
    first, joined = int64(moves.first[chunk]), 0
    node, words = moves.node[moves.cursor[0] + first :], moves.word[first:]
    for i in range(moves.length[chunk]):
        v, word = node[i], words[i]
        if rule.tokens_are_size:
            fetch_add(clusters.tokens, cluster_of(rule, nodes.words[v]), -1)
        joins = (word != DEAD) & clusters.accepted[uint32(cluster_of(rule, max(word, 0)))]
        nodes.words[v], nodes.awake[v] = pick(joins, word, DEAD), joins
        joined += joins
    moves.length[chunk] = moves.asked_length[chunk] = 0
    return joined
