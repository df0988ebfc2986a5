"""Which nodes a step looks at, for one chunk of nodes.

A proposal needs a node that is weaker than the pivot (see `rule.pivot_word`), or a neighbour in a
lagging cluster. So a phase begins with the weak nodes that are awake and the neighbours of the
lagging ones, and goes on with the neighbours of those that have just proposed. Listing a node
too many does no harm.
"""

from __future__ import annotations

from ..._runtime.jit import inline_subkernel, subkernel
from ..._runtime.primitives import bit_count, flag_mask, lowest_bit, pick
from ..._runtime.types import Array, int64, uint32, uint64
from .neighbors import flag_neighbors
from .rule import DEAD, LARGEST_WORD, Rule, cluster_of, lags, pivot_word, rank_at, with_rank
from .state import CHUNK, CHUNK_BITS, STRIDE, Clusters, Frontier, Nodes


@subkernel
def chunk_range(nodes: Nodes, chunk: int) -> tuple[int, int]:
    start = int64(uint32(chunk)) << CHUNK_BITS  # the cast spares tests for negative indices
    return start, pick(start + CHUNK < len(nodes.words), start + CHUNK, len(nodes.words))


@subkernel
def list_flagged(flags: Array, offset: int, out: Array) -> int:
    """Write `offset` plus the index of each set flag to `out`, and return their number.

    The flags come in blocks of 64. Cells of `out` beyond that number may change too.
    """
    count = 0
    for block in range(0, len(flags), 64):
        mask = flag_mask(flags, block)
        i, count = count, count + bit_count(mask)
        while i + STRIDE <= len(out):
            for j in range(i, i + STRIDE):
                out[uint64(j)] = offset + block + lowest_bit(mask)
                mask &= mask - 1
            i += STRIDE
            if not mask:
                break
        for j in range(i, count):
            out[uint64(j)] = offset + block + lowest_bit(mask)
            mask &= mask - 1
    return count


@subkernel
def cluster_rank(rule: Rule, clusters: Clusters, c: int, phase: int) -> int:
    level = phase - int64(clusters.lag[c])
    level = pick(level < rule.levels, level, rule.levels)
    return rank_at(level, clusters.bits[c, uint32(level >> 6)] >> (level & 63) & 1)


@inline_subkernel
def rank_and_list(
    rule: Rule,
    nodes: Nodes,
    frontier: Frontier,
    marked_chunks: Array,
    v: int,
    rank: int,
    pivot: int,
    end: int,
) -> int:
    """Give a node its rank for a phase, and list it at `end` if it is weak. Returns the new end."""
    nodes.words[v] = word = with_rank(rule, nodes.words[v], rank)
    frontier.listed[uint64(end)] = v  # always written, to avoid a mispredicted branch
    if lags(rule, word, pivot):
        frontier.near_lagging[v] = 1  # so that it can fall asleep
        flag_neighbors(nodes, int64(v), frontier.near_lagging, marked_chunks)
    return end + (word > pivot)


@subkernel
def rank_awake(
    rule: Rule,
    nodes: Nodes,
    frontier: Frontier,
    clusters: Clusters,
    marked_chunks: Array,
    chunk: int,
    phase: int,
) -> int:
    """Begin a phase: give the awake nodes their clusters' ranks, and return their number."""
    start, stop = chunk_range(nodes, chunk)
    awake = start + list_flagged(nodes.awake[start:][:CHUNK], start, frontier.listed[start:stop])
    pivot, end = pivot_word(rule, phase), start
    for i in range(start, awake):
        v = frontier.listed[i]
        rank = cluster_rank(rule, clusters, uint32(cluster_of(rule, nodes.words[v])), phase)
        end = rank_and_list(rule, nodes, frontier, marked_chunks, v, rank, pivot, end)
    frontier.length[chunk] = end - start
    nodes.awake_chunks[chunk] = marked_chunks[chunk] = awake > start
    return awake - start


@subkernel
def list_frontier(
    nodes: Nodes, frontier: Frontier, found: Array, chunk: int, pivot: int, everyone: bool
) -> int:
    """List the weak nodes that are marked (or all), and others near lagging ones.

    Wakes them and clears the flags. Returns the length of the list. `found` is scratch memory.
    """
    start, stop = chunk_range(nodes, chunk)
    if everyone:
        words, marked = nodes.words[start:stop], frontier.marked[start:stop]
        for i in range(len(words)):
            marked[i] = words[i] > pivot
    _take(nodes, frontier, frontier.marked, found, chunk, pivot, int64(LARGEST_WORD))
    _take(nodes, frontier, frontier.near_lagging, found, chunk, int64(DEAD), pivot)
    if frontier.length[chunk]:
        nodes.awake_chunks[chunk] = 1
    return int64(frontier.length[chunk])


@subkernel
def _take(
    nodes: Nodes, frontier: Frontier, flags: Array, found: Array, chunk: int, low: int, high: int
) -> None:
    """Add the flagged nodes with ``low < word <= high`` to the chunk's list."""
    start, stop = chunk_range(nodes, chunk)
    some = 0
    for block in range(start, stop, 64):
        some |= flag_mask(flags, block)
    if not some:
        return
    count = 0
    for i in range(list_flagged(flags[start:][:CHUNK], start, found)):
        v = found[count] = found[i]
        flags[v] = 0
        count += (nodes.words[v] > low) & (nodes.words[v] <= high)
    listed = frontier.listed[start + frontier.length[chunk] :]
    for i in range(count):
        listed[i] = found[i]
        nodes.awake[found[i]] = 1
    frontier.length[chunk] += count
