"""Shortcuts for the phases and steps in which a good part of all nodes takes part.

Each first copies what it needs to a table that is small enough for the cache. That costs a pass
over all nodes, so the other phases and steps do without.
"""

from __future__ import annotations

from ..._runtime.jit import inline_subkernel, subkernel
from ..._runtime.primitives import below, pick, prefetch
from ..._runtime.types import Array, int64, uint32
from .frontier import chunk_range, list_flagged
from .neighbors import flag_neighbors, scan_neighbors
from .rule import DEAD, Rule, cluster_of, depth_of, lags, pivot_word, rank_at, with_rank
from .state import CHUNK, Clusters, Frontier, Nodes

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
        rank[c] = rank_at(level, bits[c] >> level & 1)


@subkernel
def rank_by_table(
    rule: Rule,
    nodes: Nodes,
    frontier: Frontier,
    clusters: Clusters,
    marked_chunks: Array,
    marks: Array,
    chunk: int,
    phase: int,
) -> int:
    """`frontier.rank_awake`, in loops that become vector instructions."""
    start, stop = chunk_range(nodes, chunk)
    words, awake = nodes.words[start:stop], nodes.awake[start : start + CHUNK]
    rank, weak, lagging = marks[0], marks[1][: len(awake)], marks[2][: len(awake)]
    for i in range(len(words)):
        rank[i] = clusters.rank[uint32(cluster_of(rule, words[i]))]
    for i in range(len(words)):
        words[i] ^= (words[i] ^ with_rank(rule, words[i], int64(rank[i]))) & -int64(awake[i])
    pivot, count = pivot_word(rule, phase) >> rule.rank_shift, 0
    for i in range(len(awake)):
        weak[i], lagging[i] = awake[i] & (rank[i] > pivot), awake[i] & (rank[i] < pivot)
        count += awake[i]
    listed = frontier.listed[start:stop]
    for i in range(list_flagged(lagging, start, listed)):
        frontier.near_lagging[listed[i]] = 1
        flag_neighbors(nodes, int64(listed[i]), frontier.near_lagging, marked_chunks)
    frontier.length[chunk] = list_flagged(weak, start, listed)
    nodes.awake_chunks[chunk] = marked_chunks[chunk] = count > 0
    return count


@subkernel
def _digest_rule(rule: Rule) -> Rule:
    """The rule for digests: 31-bit words with three ranks, and a depth that may have run over."""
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
def least_digests(nodes: Nodes, listed: Array, keys: Array) -> None:
    """For each listed node, write the least digest around it, above the first neighbour with it."""
    for i in range(len(listed)):
        if i + _LOOKAHEAD < len(listed):
            ahead = int64(listed[i + _LOOKAHEAD])
            prefetch(nodes.indices, nodes.indptr[ahead])
            prefetch(nodes.indices, nodes.indptr[ahead + 1] - 1)
        v, best = int64(listed[i]), int64(DEAD)
        for arc in range(nodes.indptr[v], nodes.indptr[v + 1]):
            u = nodes.indices[arc]
            key = int64(nodes.digests[u]) << 32 | u
            best = pick(below(key, best), key, best)
        keys[i] = best


@inline_subkernel
def _on_boundary(short: Rule, nodes: Nodes, v: int, cluster: int) -> bool:
    for arc in range(nodes.indptr[v], nodes.indptr[v + 1]):
        digest = int64(nodes.digests[nodes.indices[arc]])
        if (digest != DEAD) & (cluster_of(short, digest) != cluster):
            return True
    return False


@inline_subkernel
def scan_by_digest(rule: Rule, nodes: Nodes, v: int, key: int, pivot: int) -> tuple[int, int, bool]:
    """As good as `scan_neighbors` for a step, but it reads words only where digests do not tell."""
    short, digest = _digest_rule(rule), key >> 32
    rank, depth = digest >> _RANK_SHIFT, depth_of(short, digest)
    if rank == 0 or depth == short.max_depth:
        return scan_neighbors(rule, nodes, v)
    own, cluster = nodes.words[v], cluster_of(short, digest)
    if cluster == cluster_of(rule, own):
        return own, v, _on_boundary(short, nodes, v, cluster)
    best = with_rank(rule, cluster << rule.cluster_shift | depth, pivot >> rule.rank_shift)
    return pick(rank == 1, best, own), key & 0xFFFFFFFF, True
