"""The stages of a step, each for one chunk of nodes: propose, answer, move.

Chunks of one stage run in any order and at the same time. No stage reads what it writes for
another chunk, unless a comment says why that is harmless; so the result is the same on any
number of threads.
"""

from __future__ import annotations

from ..._runtime.jit import subkernel
from ..._runtime.primitives import fetch_add, prefetch
from ..._runtime.types import Array, int64, uint32, uint64
from .frontier import chunk_range, list_set
from .neighbors import fill_heads, least_neighbor, prefetch_around
from .rule import DEAD, Rule, attracts, cluster_of, decide, hung_below
from .state import AWAKE, PROPOSALS, TOKENS, Clusters, Moves, Nodes, Scratch

_AHEAD = 16


@subkernel
def start_singletons(rule: Rule, nodes: Nodes, clusters: Clusters, chunk: int) -> None:
    """Every node is a cluster of its own, with one token."""
    start, stop = chunk_range(nodes, chunk)
    words, status = nodes.words[start:stop], nodes.status[start:stop]
    counts = clusters.counts[2 * start : 2 * stop]
    for i in range(len(words)):
        words[i], status[i] = start + i << rule.cluster_shift, AWAKE
        counts[uint64(2 * i + TOKENS)] = 1
    fill_heads(nodes, start, stop)


@subkernel
def look_around(nodes: Nodes, listed: Array, own: Array, best: Array, parents: Array) -> None:
    """For each listed node, write its word, the least word around it, and who has that one."""
    for i in range(len(listed)):
        prefetch_around(nodes, listed, i)
        v = listed[i]
        own[i], (best[i], parents[i]) = nodes.words[v], least_neighbor(nodes, int64(v))


@subkernel
def propose(rule: Rule, moves: Moves, chunk: int, listed: Array, row: Scratch) -> int:
    """Give a row of `moves` to each listed node that proposes, and return their number.

    `row` is the thread's scratch memory, as `look_around` has left it.
    """
    best, own, parents, places, flags = row
    for i in range(len(listed)):
        flags[i] = attracts(rule, best[i], own[i])
    count = list_set(flags, len(listed), places)
    moves.first[chunk] = first = fetch_add(moves.cursor, 1, count)
    moves.length[chunk] = count
    node, parent = moves.node[moves.cursor[0] + first :], moves.parent[moves.cursor[0] + first :]
    word = moves.word[first:]
    for j in range(count):
        i = places[j]
        node[j], parent[j], word[j] = listed[i], parents[i], hung_below(rule, best[i])
    return count


@subkernel
def count_proposals(
    rule: Rule, clusters: Clusters, moves: Moves, chunk: int, targets: Array, ends: Array
) -> None:
    """Add the chunk's proposals to their clusters' counts. `targets` and `ends` are scratch.

    Consecutive proposals to one cluster share one atomic addition. The chunk that makes a
    cluster's first addition lists it as `asked`.
    """
    word, asked = moves.word[moves.first[chunk] :], moves.asked[moves.first[chunk] :]
    runs, previous, ends[0] = 0, -2, 0
    for i in range(moves.length[chunk]):
        c = cluster_of(rule, word[i]) | word[i] >> 63  # -1 for a node that would hang too deep
        prefetch(clusters.counts, 2 * c)
        runs += c != previous
        targets[uint64(runs)], ends[uint64(runs)], previous = c, i + 1, c
    count = 0
    for run in range(runs):
        targets[uint64(count)] = c = targets[run + 1]
        if c >= 0:
            length = int64(ends[run + 1] - ends[run])
            count += fetch_add(clusters.counts, 2 * c + PROPOSALS, length) == 0
    for i in range(count):  # only now, since an atomic addition waits for earlier writes
        asked[i] = targets[i]
    moves.asked_length[chunk] = count


@subkernel
def answer(rule: Rule, clusters: Clusters, asked: Array) -> None:
    """The `asked` clusters decide."""
    counts = clusters.counts
    for i in range(len(asked)):
        if i + _AHEAD < len(asked):
            prefetch(clusters.counts, 2 * int64(asked[i + _AHEAD]))
        c = asked[i]
        tokens, proposals = uint64(2 * int64(c) + TOKENS), uint64(2 * int64(c) + PROPOSALS)
        accepts, left = decide(rule, int64(counts[tokens]), int64(counts[proposals]))
        clusters.accepted[c], counts[tokens], counts[proposals] = accepts, left, 0


@subkernel
def hold_back(clusters: Clusters, asked: Array) -> None:
    """After a phase's last step: the clusters that accepted in it stay at their level.

    Nobody proposes to a stalling cluster, so these are exactly the clusters that never stalled.
    """
    for i in range(len(asked)):
        clusters.lag[asked[i]] += clusters.accepted[asked[i]]


@subkernel
def move(rule: Rule, nodes: Nodes, clusters: Clusters, proposers: Array, words: Array) -> int:
    """Proposers join or die. Returns how many join."""
    if rule.tokens_are_size:
        for i in range(len(proposers)):
            fetch_add(clusters.counts, 2 * cluster_of(rule, nodes.words[proposers[i]]) + TOKENS, -1)
    joined = 0
    for i in range(len(proposers)):
        if i + _AHEAD < len(proposers):
            prefetch(nodes.words, proposers[i + _AHEAD])
        v = proposers[i]
        word = words[i] | int64(clusters.accepted[uint32(cluster_of(rule, words[i]))]) - 1
        joins = word != DEAD  # a refusal has set all bits
        nodes.words[v], nodes.status[v] = word, AWAKE * joins
        joined += joins
    return joined
