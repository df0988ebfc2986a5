"""The arrays of one carving in progress.

Nodes are cut into chunks of `CHUNK`. A thread works on one chunk at a time, and a chunk's lists
have their own stretch of the arrays, so they need no locks. Flags for each chunk let a small step
skip the chunks in which nothing happens.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import subkernel
from ..._runtime.types import Array
from ...theory.schedule import log2_ceil

CHUNK_BITS = 14
CHUNK = 1 << CHUNK_BITS
STRIDE = 4
"""Short loops take this many items at a time. Their lengths then vary less, so the processor
mispredicts fewer of their exits."""

_HUGE_PAGES_FROM = 1 << 22  # bytes
_GAP = (
    5 * 64
)  # between arrays, so that those of equal length do not compete for the same cache sets

AWAKE, WEAK = 1, 2
"""The bits of a node's status. A dead node has neither.

A node is *awake* unless it is known to see no other cluster. It is *weak* if its word is greater
than `rule.pivot_word`, as that of a sleeping node always is.
"""


TOKENS, PROPOSALS = 0, 1
"""``counts[2 * c + TOKENS]`` are the tokens of cluster c, and beside them, in the same cache line,
the proposals that it has received in this step. A node joins a cluster at most once, so both are
at most n."""


class Nodes(NamedTuple):
    """The living graph, and each node's place in the clustering."""

    indptr: Array  # unsigned, which spares the kernels a test for negative indices
    indices: Array
    heads: Array  # each node's first neighbours; see neighbors.py
    words: Array  # see rule.py
    status: Array
    digests: Array  # see dense.py


class Frontier(NamedTuple):
    """The nodes that may propose in the next step. See frontier.py."""

    near_proposer: Array  # by node: a neighbour has just proposed
    near_lagging: Array  # by node: a neighbour is in a lagging cluster, or has proposed to one
    listed: Array  # a chunk's list begins at the index of its first node
    length: Array  # by chunk, like the following
    marked_chunks: Array  # whether it may have a node with one of the two marks
    awake_chunks: Array  # whether it may have an awake node


class Clusters(NamedTuple):
    """By cluster. The last two have 2^k entries, so that any word's cluster bits are in range."""

    bits: Array  # (n, words) int64: bit number `level` is the cluster's colour at that level
    bits_are_numbers: bool  # whether ``bits[c, 0] == c``, which saves reading them
    counts: Array  # pairs; see `TOKENS`
    lag: Array  # the phases that it grew through; its level is the phase's number less this
    accepted: Array  # its latest decision
    rank: Array  # see dense.py


class Moves(NamedTuple):
    """The proposals of the current step, in rows. A chunk's rows are consecutive."""

    node: Array  # `node` and `parent` are a page of the log, and outlast the step
    parent: Array
    word: Array  # what the node's word would become
    asked: Array  # the clusters that got their first proposal from this chunk
    cursor: Array  # the step's first row on the page, and its rows so far
    first: Array  # by chunk, like the following
    length: Array
    asked_length: Array


class Scratch(NamedTuple):
    """A row of private memory for each thread, with an item for each node of a chunk's list."""

    words: Array  # the least word around the node
    own_words: Array
    nodes: Array  # the neighbour that has the least word; at other times, any list of nodes
    places: Array  # in the list
    flags: Array


@subkernel
def scratch_row(scratch: Scratch, thread: int) -> Scratch:
    """One thread's part."""
    words, own_words, nodes, places, flags = scratch
    return Scratch(words[thread], own_words[thread], nodes[thread], places[thread], flags[thread])


class State(NamedTuple):
    nodes: Nodes
    frontier: Frontier
    clusters: Clusters
    moves: Moves
    scratch: Scratch


def allocate(
    indptr: Array, indices: Array, bits: Array, threads: int, bits_are_numbers: bool = False
) -> State:
    """The arrays for a graph. The threads fill them, and so share the cost of fresh memory."""
    n = len(indptr) - 1
    chunks = (n + CHUNK - 1) >> CHUNK_BITS
    threads = max(1, min(threads, chunks))
    padded = (n + 63) // 64 * 64  # flags are read 64 at a time
    table, room = 1 << log2_ceil(n), min(CHUNK, padded) + 64
    size = 55 * padded + 25 * threads * room  # at least the bytes of all `zeros` below
    zeros = _Arena(size).zeros if size >= _HUGE_PAGES_FROM else np.zeros
    if len(indices) < 2**32:
        narrow = zeros(n + 1, np.uint32)
        narrow[:], indptr = indptr, narrow
    nodes = Nodes(
        _unsigned(indptr),
        _unsigned(indices),
        heads=zeros(n * STRIDE, np.uint32),
        words=np.empty(n, np.int64),  # these and the log outlast the carving
        status=zeros(padded, np.uint8),
        digests=np.empty(n, np.int32),
    )
    frontier = Frontier(
        near_proposer=zeros(padded, np.uint8),
        near_lagging=zeros(padded, np.uint8),
        listed=zeros(padded, np.uint32),
        length=np.zeros(chunks, np.uint32),
        marked_chunks=np.zeros(chunks, np.uint8),
        awake_chunks=np.ones(chunks, np.uint8),
    )
    clusters = Clusters(
        bits,
        bits_are_numbers,
        counts=zeros(2 * n, np.int32),
        lag=zeros(n, np.int32),
        accepted=zeros(table, np.bool_),
        rank=zeros(table, np.uint8),
    )
    moves = Moves(
        *_blank_page(n),
        word=zeros(n, np.int64),
        asked=zeros(n + 1, np.uint32),  # it is written one past its end
        cursor=np.zeros(2, np.int64),
        first=np.zeros(chunks, np.uint32),
        length=np.zeros(chunks, np.uint32),
        asked_length=np.zeros(chunks, np.uint32),
    )
    kinds = np.int64, np.int64, np.uint32, np.uint32, np.uint8
    scratch = Scratch(*(zeros(threads * room, kind).reshape(threads, -1) for kind in kinds))
    return State(nodes, frontier, clusters, moves, scratch)


class _Arena:
    """Cuts arrays from one allocation.

    NumPy asks the system for huge pages only for large arrays. Smaller ones of their own would
    cost a page fault every 4 KB.
    """

    def __init__(self, size: int) -> None:
        self._free = np.zeros(size + 32 * _GAP, np.uint8)
        self._free = self._free[-self._free.ctypes.data % 64 :]

    def zeros(self, length: int, kind: type[np.generic]) -> Array:
        size = length * np.dtype(kind).itemsize
        array, self._free = self._free[:size], self._free[size - size % 64 + _GAP :]
        assert len(array) == size
        return array.view(kind)


def with_blank_page(state: State) -> State:
    """`state` with a fresh page of the log."""
    node, parent = _blank_page(len(state.nodes.words))
    state.moves.cursor[:] = 0
    return state._replace(moves=state.moves._replace(node=node, parent=parent))


def _blank_page(n: int) -> tuple[Array, Array]:
    node, parent = np.empty((2, 2 * n), np.uint32)
    return node, parent


def _unsigned(array: Array) -> Array:
    view = array.view(f"u{array.itemsize}")
    view.flags.writeable = False  # one type for graphs and subgraphs, so one compilation
    return view
