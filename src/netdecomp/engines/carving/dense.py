"""Shortcuts for the phases and steps in which a good part of all nodes takes part.

Each first copies what it needs to a table that is small enough for the cache: the clusters' ranks
as bytes, or the nodes' words as 32-bit *digests*. That costs a pass over all nodes, so the other
phases and steps do without.
"""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import subkernel
from ..._runtime.primitives import below, pick, prefetch
from ..._runtime.types import Array, int64, uint32
from .frontier import chunk_range, list_flagged
from .neighbors import least_neighbor
from .rule import DEAD, Rule, cluster_of, depth_of, lags, rank_at, with_rank
from .state import AWAKE, CHUNK, WEAK, Clusters, Nodes

_LOOKAHEAD = 8
_RANK_SHIFT = 29  # in a digest
MOST_DIGESTED = 2**24  # nodes; beyond them a digest has no room for the depth


@subkernel
def tabulate_ranks(rule: Rule, nodes: Nodes, clusters: Clusters, chunk: int, phase: int) -> None:
    """Write each cluster's rank as a byte. The clusters' bits must fit one word."""
    start, stop = chunk_range(nodes, chunk)
    bits = clusters.bits[start:stop].flat
    lag, rank = clusters.lag[start:stop], clusters.rank[start:stop]
    for c in range(len(lag)):
        level = min(phase - lag[c], rule.levels)
        rank[c] = rank_at(level, (start + c if clusters.bits_are_numbers else bits[c]) >> level & 1)


@subkernel
def rank_by_table(
    rule: Rule, nodes: Nodes, table: Array, chunk: int, pivot: int, flags: Array, lagging: Array
) -> tuple[int, int]:
    """`frontier.rank_awake` for a whole chunk, in loops that become vector instructions.

    Returns how many nodes are awake, and how many it lists as `lagging`. `flags` is scratch.
    """
    start, stop = chunk_range(nodes, chunk)
    words, status = nodes.words[start:stop], nodes.status[start : start + CHUNK]
    for i in range(len(words)):
        flags[i] = table[uint32(cluster_of(rule, words[i]))]
    for i in range(len(words)):
        ranked = with_rank(rule, words[i], int64(flags[i]))
        words[i] ^= (words[i] ^ ranked) & -int64(status[i] & AWAKE)
    pivot_rank, awake = np.uint8(pivot >> rule.rank_shift), uint32(0)
    for i in range(len(status)):
        rank, is_awake = flags[i], (status[i] & AWAKE) != 0
        status[i] = AWAKE + WEAK * (rank > pivot_rank) if is_awake else status[i]
        flags[i] = is_awake & (rank < pivot_rank)
        awake = uint32(awake + is_awake)
    return int64(awake), list_flagged(flags[: len(status)], int64(1), start, lagging)


@subkernel
def _digest_rule(rule: Rule) -> Rule:
    """The rule for digests: 31-bit words with three ranks, and a depth that stops at a cap."""
    bits = _RANK_SHIFT - (rule.rank_shift - rule.cluster_shift)
    return Rule(rule.patience, rule.price, False, (1 << bits) - 1, 1, bits, int64(_RANK_SHIFT))


@subkernel
def digest_words(rule: Rule, nodes: Nodes, chunk: int, pivot: int) -> None:
    """Write each node's word in 32 bits. Its rank is 0 if it lags, 1 at the pivot, 2 if weak."""
    start, stop = chunk_range(nodes, chunk)
    words, digests, short = nodes.words[start:stop], nodes.digests[start:stop], _digest_rule(rule)
    for i in range(len(words)):
        word = words[i]
        rank = int64(not lags(rule, word, pivot)) + int64(word > pivot)
        place = cluster_of(rule, word) << short.cluster_shift
        place |= min(depth_of(rule, word), short.max_depth)
        digests[i] = rank << _RANK_SHIFT | place | word >> 63  # DEAD stays DEAD


@subkernel
def look_at_digests(
    rule: Rule, nodes: Nodes, listed: Array, own: Array, best: Array, parents: Array, pivot: int
) -> None:
    """`stages.look_around`, which reads neighbours' words only where their digests do not tell.

    Where the least word is weak, and so attracts nobody, it writes DEAD.
    """
    for i in range(len(listed)):
        if i + _LOOKAHEAD < len(listed):
            ahead = int64(listed[i + _LOOKAHEAD])
            prefetch(nodes.indices, nodes.indptr[ahead])
            prefetch(nodes.indices, nodes.indptr[ahead + 1] - 1)
        v, least = int64(listed[i]), int64(DEAD)
        for arc in range(nodes.indptr[v], nodes.indptr[v + 1]):
            u = nodes.indices[arc]
            key = int64(nodes.digests[u]) << 32 | u
            least = pick(below(key, least), key, least)
        best[i] = least
    short = _digest_rule(rule)
    for i in range(len(listed)):
        v, digest, parent = listed[i], best[i] >> 32, best[i] & 0xFFFFFFFF
        rank, depth = digest >> _RANK_SHIFT, depth_of(short, digest)
        place = cluster_of(short, digest) << rule.cluster_shift | depth
        word = pick(rank == 1, with_rank(rule, place, pivot >> rule.rank_shift), DEAD)
        if rank == 0 or (rank == 1 and depth == short.max_depth):
            word, parent = least_neighbor(nodes, int64(v))
        own[i], best[i], parents[i] = nodes.words[v], word, parent
