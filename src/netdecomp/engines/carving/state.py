"""The arrays of one carving in progress.

Nodes are cut into chunks of `CHUNK`. A thread works on one chunk at a time, and a chunk's lists
have their own stretch of the arrays, so they need no locks. Flags for each chunk let a step pass
over the quiet ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...theory.schedule import log2_ceil

CHUNK_BITS = 15
CHUNK = 1 << CHUNK_BITS
STRIDE = 4
"""Short loops take this many items at a time. Their lengths then vary less, so the processor
mispredicts fewer of their exits."""


class Nodes(NamedTuple):
    """The living graph, and by node its place in the clustering."""

    indptr: Array  # unsigned, which spares the kernels a test for negative indices
    indices: Array
    heads: Array  # see neighbors.py
    words: Array  # see rule.py
    awake: Array  # whether the node may be on a boundary; only these have their rank kept up
    awake_chunks: Array
    digests: Array  # see dense.py


class Frontier(NamedTuple):
    """The nodes that may propose in the next step."""

    marked: Array  # by node: a neighbour has proposed
    near_lagging: Array  # by node: a neighbour is in a lagging cluster, or proposed to one
    listed: Array  # a chunk's list begins at the index of its first node
    length: Array  # by chunk


class Clusters(NamedTuple):
    """By cluster."""

    bits: Array  # (n, words) int64: bit number `level` is the cluster's colour at that level
    tokens: Array
    lag: Array  # the phases that it grew through; its level is the phase's number less this
    proposals: Array  # received in this step
    accepted: Array  # its latest decision
    rank: Array  # see dense.py; 2^k entries, so that a DEAD word's cluster bits are in range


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
    """A row of private memory for each thread."""

    word: Array
    parent: Array
    spare: Array
    marks: Array
    marked_chunks: Array


class State(NamedTuple):
    nodes: Nodes
    frontier: Frontier
    clusters: Clusters
    moves: Moves
    scratch: Scratch


def allocate(indptr: Array, indices: Array, bits: Array, threads: int) -> State:
    """The arrays for a graph. The threads fill them, and so share the cost of fresh memory."""
    n = len(indptr) - 1
    chunks = (n + CHUNK - 1) >> CHUNK_BITS
    threads = max(1, min(threads, chunks))
    flags, chunk_flags = (n + 63) // 64 * 64, (chunks // 64 + 2) * 64  # flags are read 64 at a time
    nodes = Nodes(
        _unsigned(indptr.astype(np.uint32) if len(indices) < 2**32 else indptr),
        _unsigned(indices),
        heads=np.empty(n * STRIDE, np.uint32),
        words=np.empty(n, np.int64),
        awake=np.zeros(flags, np.uint8),
        awake_chunks=np.zeros(chunk_flags, np.uint8),
        digests=np.empty(n, np.int32),
    )
    frontier = Frontier(
        marked=np.zeros(flags, np.uint8),
        near_lagging=np.zeros(flags, np.uint8),
        listed=np.empty(n, np.uint32),
        length=np.zeros(chunks, np.uint32),
    )
    clusters = Clusters(
        bits,
        tokens=np.empty(n, np.int64),
        lag=np.zeros(n, np.int32),
        proposals=np.zeros(n, np.int32),
        accepted=np.empty(n, np.bool_),
        rank=np.zeros(1 << log2_ceil(n), np.uint8),
    )
    moves = Moves(
        *_blank_page(n),
        word=np.empty(n, np.int64),
        asked=np.empty(n, np.uint32),
        cursor=np.zeros(2, np.int64),
        first=np.zeros(chunks, np.uint32),
        length=np.zeros(chunks, np.uint32),
        asked_length=np.zeros(chunks, np.uint32),
    )
    room = min(CHUNK, flags)
    scratch = Scratch(
        word=np.empty((threads, room + 1), np.int64),
        parent=np.empty((threads, room + 1), np.uint32),
        spare=np.empty((threads, room), np.uint32),
        marks=np.zeros((threads, 3, room), np.uint8),
        marked_chunks=np.zeros((threads, chunk_flags), np.uint8),
    )
    return State(nodes, frontier, clusters, moves, scratch)


def with_blank_page(state: State) -> State:
    """`state` with a fresh page of the log."""
    node, parent = _blank_page(len(state.nodes.words))
    state.moves.cursor[:] = 0
    return state._replace(moves=state.moves._replace(node=node, parent=parent))


def _blank_page(n: int) -> tuple[Array, Array]:
    return np.empty(2 * n, np.uint32), np.empty(2 * n, np.uint32)


def _unsigned(array: Array) -> Array:
    view = array.view(f"u{array.itemsize}")
    view.flags.writeable = False  # one type for graphs and subgraphs, so one compilation
    return view
