"""From edges that lie on any rank to each rank's subdomain."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Int32s, Int64s
from ...errors import InputError
from ...graph import adjacency
from .process_group import ProcessGroup
from .ranges import Ranges, distinct
from .subdomain import Subdomain

BLOCK = 1 << 19
"""The most edges that a rank sends in one superstep, which bounds the buffers."""
_SAMPLES_PER_RANK = 1024


def partition(
    group: ProcessGroup, blocks: list[Array], progress: ProgressCallback
) -> tuple[Subdomain, Int64s]:
    """The subdomain, and its slots' labels, from blocks of label pairs. It uses `blocks` up.

    A self-loop adds no edge, but makes its label a node.
    """
    limits = _limits(group, blocks)
    edges = list(_deliver(group, blocks, limits, progress))
    progress("building the graph", 0, 0)
    labels, own, pairs = _number_slots(edges, limits, group.rank)
    ranges = Ranges.of(group, own.stop - own.start)
    if ranges.total > adjacency.MAX_NODES:
        raise InputError(
            f"{ranges.total:,} nodes are too many: the limit is {adjacency.MAX_NODES:,}"
        )
    ghosts = np.append(labels[: own.start], labels[own.stop :])
    counts = np.bincount(_owners(limits, ghosts), minlength=group.size)
    questions = group.exchange(ghosts, counts)
    answers = np.searchsorted(labels[own], questions.rows) + ranges.first
    found = group.reply(questions, answers.astype(np.int32))
    own_numbers = np.arange(ranges.first, ranges.stop, dtype=np.int32)
    number = np.concatenate([found[: own.start], own_numbers, found[own.start :]])
    rows = adjacency.from_pairs(len(labels), pairs[:, 0], pairs[:, 1], threads=1)
    return Subdomain(rows.indptr, rows.indices, number, ranges), labels


def cut_rows(indptr: Int64s, indices: Int32s, ranges: Ranges) -> Subdomain:
    """A rank's subdomain of a graph that it has in full."""
    rows = indptr[ranges.first : ranges.stop + 1]
    heads = indices[rows[0] : rows[-1]]
    number = distinct(np.append(heads, np.arange(ranges.first, ranges.stop, dtype=np.int32)))
    slot = np.empty(ranges.total, np.int32)
    slot[number] = np.arange(len(number), dtype=np.int32)
    tails = adjacency.tails(rows) + ranges.first
    local = adjacency.from_pairs(len(number), slot[tails], slot[heads], threads=1)
    return Subdomain(local.indptr, local.indices, number, ranges)


def _limits(group: ProcessGroup, blocks: list[Array]) -> Int64s:
    """The least label of each rank after the first, such that all get about equally many edges.

    They are quantiles of a sample of the edges' ends, in which a hub counts only once.
    """
    stride = group.sum(sum(map(len, blocks))) // (_SAMPLES_PER_RANK * group.size) + 1
    samples, skip = [np.empty(0, np.int64)], 0
    for block in blocks:
        samples.append(block[skip::stride].astype(np.int64).ravel())
        skip = (skip - len(block)) % stride
    sample = distinct(group.collect(np.concatenate(samples)).rows)
    if not len(sample):
        return np.zeros(group.size - 1, np.int64)
    return sample[np.arange(1, group.size) * len(sample) // group.size]


def _owners(limits: Int64s, labels: Array) -> Array:
    return np.searchsorted(limits, labels, side="right")


def _deliver(
    group: ProcessGroup, blocks: list[Array], limits: Int64s, progress: ProgressCallback
) -> Iterator[Array]:
    """Send each edge to the owners of both its ends, and yield the blocks that arrive."""
    rounds = group.max(len(blocks))
    blocks.reverse()
    for done in range(rounds):
        progress("distributing the edges", done, rounds)
        block = blocks.pop().astype(np.int64) if blocks else np.empty((0, 2), np.int64)
        least, most = (
            _owners(limits, np.array([block.min(), block.max()])) if len(block) else (0, 0)
        )
        if least == most:  # usual in a sorted file
            counts = np.zeros(group.size, np.int64)
            counts[least] = len(block)
            arrived = group.exchange(block, counts).rows
        else:
            first, second = _owners(limits, block).T
            cut = first != second
            rows = np.concatenate([block, block[cut]])
            arrived = group.route(rows, np.append(first, second[cut])).rows
        if len(arrived):
            yield compact(arrived)


def compact(block: Array) -> Array:
    """Labels in 32 bits if they fit, which halves the memory of edges that wait."""
    narrow = np.iinfo(np.int32)
    fits = not block.size or (narrow.min <= int(block.min()) and int(block.max()) <= narrow.max)
    return block.astype(np.int32 if fits else np.int64)


def _number_slots(edges: list[Array], limits: Int64s, rank: int) -> tuple[Int64s, slice, Int32s]:
    """The labels in `edges` in order, which of them are own, and the edges as pairs of slots."""
    wide = np.iinfo(np.int64)
    low = int(limits[rank - 1]) if rank else wide.min
    high = int(limits[rank]) - 1 if rank < len(limits) else wide.max

    def is_own(block: Array) -> Array:
        return (block >= low) & (block <= high)

    foreign, least, most = [np.empty(0, np.int64)], wide.max, wide.min
    for block in edges:
        inside = block[own] if not (own := is_own(block)).all() else block
        least, most = min(least, int(inside.min())), max(most, int(inside.max()))
        foreign.append(distinct(block[~own]))
    ghosts = distinct(np.concatenate(foreign))
    total = sum(map(len, edges))
    own_labels, place = _index(edges, is_own, least, most, dense=0 <= most - least < 2 * total)
    lower = int(np.count_nonzero(ghosts < low))
    pairs = np.empty((total, 2), np.int32)
    while edges:
        block = edges.pop()
        out, total = pairs[total - len(block) : total], total - len(block)
        if (own := is_own(block)).all():
            out[:] = place(block) + lower
        else:
            out[own] = place(block[own]) + lower
            ghost = _search(ghosts, block[~own])
            out[~own] = ghost + (ghost >= lower) * len(own_labels)
    labels = np.concatenate([ghosts[:lower], own_labels, ghosts[lower:]])
    return labels, slice(lower, lower + len(own_labels)), pairs


def _index(
    edges: list[Array], is_own: Callable[[Array], Array], least: int, most: int, dense: bool
) -> tuple[Int64s, Callable[[Array], Array]]:
    """The own labels in order, and a function that finds labels among them."""
    inside = (block if (own := is_own(block)).all() else block[own] for block in edges)
    if not dense:
        labels = distinct(np.concatenate([np.empty(0, np.int64), *map(distinct, inside)]))
        return labels, lambda wanted: _search(labels, wanted)
    present = np.zeros(most - least + 1, np.bool_)
    for block in inside:
        present[block - np.int64(least)] = True
    table = np.cumsum(present, dtype=np.int32) - np.int32(1)
    return np.flatnonzero(present) + least, lambda wanted: table.take(wanted - np.int64(least))


def _search(ascending: Int64s, wanted: Array) -> Array:
    """`np.searchsorted` with the queries sorted first, which saves cache misses."""
    flat = wanted.ravel()
    order = np.argsort(flat)
    places = np.empty(len(flat), np.int32)
    places[order] = np.searchsorted(ascending, flat[order].astype(np.int64))
    return places.reshape(wanted.shape)
