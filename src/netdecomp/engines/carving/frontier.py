"""Which nodes a step looks at, for one chunk of nodes.

A proposal needs a weak node next to one at the pivot (see `rule.pivot_word`), or a neighbour in a
lagging cluster. So a phase begins with the weak nodes that are awake, and the neighbours of the
lagging ones. It goes on with the neighbours of those that have just proposed. Listing a node too
many does no harm.
"""

from __future__ import annotations

from ..._runtime.jit import inline_subkernel, subkernel
from ..._runtime.primitives import bit_count, flag_mask, lowest_bit, pick, prefetch, write_set_bits
from ..._runtime.types import Array, int64, uint32, uint64
from .neighbors import flag_neighbors, on_boundary, prefetch_around
from .rule import Rule, asleep, cluster_of, lags, rank_at, with_rank
from .state import AWAKE, CHUNK, CHUNK_BITS, STRIDE, WEAK, Clusters, Frontier, Nodes

MARKED, AWAKE_ONES, ALL = 0, AWAKE, WEAK
"""Which weak nodes `list_frontier` lists: only the marked, also the awake, or all. Each value
is the status bit that lists a weak node without a mark."""

_AHEAD = 16


@subkernel
def chunk_range(nodes: Nodes, chunk: int) -> tuple[int, int]:
    start = int64(uint32(chunk)) << CHUNK_BITS  # the cast spares tests for negative indices
    return start, pick(start + CHUNK < len(nodes.words), start + CHUNK, len(nodes.words))


@inline_subkernel
def _append(out: Array, count: int, offset: int, mask: int) -> int:
    """Append `offset` plus the position of each set bit, and return the new count.

    `out` must have room for 64 more, since spare items are written to avoid branches.
    """
    end = count + bit_count(mask)
    if end - count <= STRIDE:
        for j in range(STRIDE):
            out[uint64(count + j)] = offset + lowest_bit(mask)
            mask &= mask - 1
    else:
        for shift in range(0, 64, 8):
            write_set_bits(out, count, offset + shift, mask >> shift & 255)
            count += bit_count(mask >> shift & 255)
    return end


@subkernel
def list_flagged(flags: Array, bits: int, offset: int, out: Array) -> int:
    """Write `offset` plus the index of each flag with one of `bits` to `out`; return how many.

    The flags come in blocks of 64, and `out` is at least as long.
    """
    count = int64(0)
    for block in range(0, len(flags), 64):
        mask = flag_mask(flags, block, bits)
        if mask:
            count = _append(out, count, offset + block, mask)
    return count


@subkernel
def list_set(flags: Array, length: int, out: Array) -> int:
    """`list_flagged` for the first `length` of some scratch flags, which have 64 to spare."""
    _clear_block(flags, length)
    return list_flagged(flags[:length], int64(1), int64(0), out)


@subkernel
def list_awake(rule: Rule, nodes: Nodes, chunk: int, check: bool, out: Array) -> int:
    """List the chunk's awake nodes in `out`, and return their number.

    If `check`, those that see no other cluster fall asleep first. That changes words which other
    threads may be reading, but only in their ranks, and the check does not read ranks.
    """
    start, _ = chunk_range(nodes, chunk)
    listed = out[: list_flagged(nodes.status[start : start + CHUNK], int64(AWAKE), start, out)]
    if not check:
        return len(listed)
    for i in range(len(listed)):
        prefetch_around(nodes, listed, i)
        v = listed[i]
        nodes.status[v] = pick(on_boundary(rule, nodes, int64(v)), AWAKE, WEAK)
    count = 0
    for i in range(len(listed)):
        v = listed[uint64(count)] = listed[i]
        awake = nodes.status[v] == AWAKE
        nodes.words[v] = pick(awake, nodes.words[v], asleep(rule, nodes.words[v]))
        count += awake
    return count


@inline_subkernel
def cluster_rank(rule: Rule, clusters: Clusters, c: int, phase: int) -> int:
    level = phase - int64(clusters.lag[c])
    level = pick(level < rule.levels, level, rule.levels)
    return rank_at(level, clusters.bits[c, uint32(level >> 6)] >> (level & 63) & 1)


@inline_subkernel
def set_rank(rule: Rule, nodes: Nodes, v: int, rank: int, pivot: int) -> bool:
    """Give an awake node its rank for a phase. Returns whether it is lagging."""
    nodes.words[v] = word = with_rank(rule, nodes.words[v], rank)
    nodes.status[v] = AWAKE + WEAK * (word > pivot)
    return lags(rule, word, pivot)


@subkernel
def rank_awake(
    rule: Rule, nodes: Nodes, clusters: Clusters, awake: Array, phase: int, pivot: int
) -> int:
    """Give the `awake` nodes their ranks. Narrows them down to the lagging, and counts those."""
    count = 0
    for i in range(len(awake)):
        if i + 2 * _AHEAD < len(awake):
            prefetch(nodes.words, awake[i + 2 * _AHEAD])
            c = cluster_of(rule, nodes.words[awake[i + _AHEAD]])
            prefetch(clusters.lag, c)
            prefetch(clusters.bits, c * clusters.bits.shape[1])
        v = awake[uint64(count)] = awake[i]
        rank = cluster_rank(rule, clusters, uint32(cluster_of(rule, nodes.words[v])), phase)
        count += set_rank(rule, nodes, v, rank, pivot)
    return count


@subkernel
def mark(nodes: Nodes, frontier: Frontier, listed: Array, marks: Array, sparse: bool) -> None:
    """Mark the neighbours of the listed nodes; in a `sparse` step, their chunks too."""
    flag_neighbors(nodes, listed, marks, int64(0))
    if sparse:
        flag_neighbors(nodes, listed, frontier.marked_chunks, int64(CHUNK_BITS))


@subkernel
def to_lagging(
    rule: Rule, proposers: Array, words: Array, pivot: int, flags: Array, out: Array
) -> int:
    """List in `out` the proposers whose new `words` are in lagging clusters, and count them."""
    for i in range(len(proposers)):
        flags[i] = lags(rule, words[i], pivot)
    count = list_set(flags, len(proposers), out)
    for j in range(count):
        out[j] = proposers[out[j]]
    return count


@subkernel
def list_frontier(nodes: Nodes, frontier: Frontier, chunk: int, which: int, wake: bool) -> int:
    """List the chunk's nodes for the next step, clear their marks, and return their number.

    These are the living nodes near a lagging one, the weak nodes near a proposer, and the weak
    nodes that `which` names. A sleeping node whose neighbour has moved will move in the next
    step. If the phase has no next step, it has to `wake`.
    """
    start, stop = chunk_range(nodes, chunk)
    listed, count = frontier.listed[start:], int64(0)
    for block in range(start, stop, 64):
        near_proposer = flag_mask(frontier.near_proposer, block, 255)
        near_lagging = flag_mask(frontier.near_lagging, block, 255)
        if near_proposer | near_lagging | which:
            mask = near_proposer | flag_mask(nodes.status, block, which)
            mask &= flag_mask(nodes.status, block, WEAK)
            if near_lagging:
                mask |= near_lagging & flag_mask(nodes.status, block, 255)
                _clear_block(frontier.near_lagging, block)
            _clear_block(frontier.near_proposer, block)
            count = _append(listed, count, block, mask)
    for i in range(count if wake else 0):
        nodes.status[listed[i]] |= AWAKE
    frontier.length[chunk] = count
    frontier.awake_chunks[chunk] |= count > 0
    return count


@inline_subkernel
def _clear_block(flags: Array, block: int) -> None:
    for j in range(64):
        flags[uint64(block + j)] = 0
