"""One step: blue subtrees are offered to red trees, and then join them or die."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import pick
from ..._runtime.types import Array, int64, uint64
from .forest import DEAD, Forest, is_blue, root_of


class Offers(NamedTuple):
    """The work space of a step. An *entry* is a position in `Forest.boundary`.

    Every boundary node is offered in this step, as a proposer or below one.
    """

    nodes: Array  # the offered nodes, the boundary first
    entry: Array  # by node: that of the nearest boundary node at or above it; -1 if not offered
    proposer: Array  # by entry: that of a boundary node above it, or its own if it proposes
    via: Array  # by entry: the red neighbour that it would hang from
    target: Array  # by entry: that neighbour's root
    shift: Array  # by entry: what joining adds to each word of the subtree
    total: Array  # by red root: the nodes that it is offered

    @classmethod
    def of(cls, n: int) -> Offers:
        nodes, proposer, via, target = np.empty((4, n + 1), np.uint32)
        entry, total = np.full(n, -1, np.int32), np.zeros(n, np.int32)
        return cls(nodes, entry, proposer, via, target, np.empty(n, np.int64), total)


@lean_kernel
def propose(forest: Forest, offers: Offers, boundary: int) -> int:
    """List the boundary and all nodes below it, count the offers, and return the list's length."""
    indptr, indices, word, parent = forest.indptr, forest.indices, forest.word, forest.parent
    nodes, entry = offers.nodes, offers.entry
    for i in range(boundary):
        nodes[uint64(i)] = v = forest.boundary[uint64(i)]
        entry[v] = i
    done, offered = 0, boundary
    while done < offered:
        at = uint64(done)
        v, best, via = nodes[at], DEAD, 0
        for arc in range(indptr[v], indptr[uint64(v) + uint64(1)]):
            u = indices[arc]
            via = pick(word[u] < best, int64(u), via)
            best = pick(word[u] < best, word[u], best)
            below = (parent[u] == int64(v)) & (entry[u] < 0)
            entry[u] = pick(below, entry[v], entry[u])
            nodes[uint64(offered)] = u
            offered += below
        if done < boundary:
            offers.via[at], offers.target[at] = via, root_of(best)
            offers.shift[at] = best + 1 - word[v]
        done += 1
    for i in range(boundary):
        above = parent[nodes[uint64(i)]]
        higher = pick(above < 0, -1, entry[uint64(pick(above < 0, 0, above))])
        offers.proposer[uint64(i)] = pick(higher < 0, i, higher)
    for i in range(offered):
        v = nodes[uint64(i)]
        entry[v] = top = _topmost(offers.proposer, entry[v])
        offers.total[offers.target[uint64(top)]] += 1
    return offered


@subkernel
def _topmost(proposer: Array, entry: int) -> int:
    """The entry of the proposer above this one, found as in union-find with path halving."""
    at = uint64(entry)
    while uint64(proposer[at]) != at:
        proposer[at] = proposer[proposer[at]]
        at = uint64(proposer[at])
    return int64(at)


@lean_kernel
def answer(forest: Forest, offers: Offers, boundary: int, offered: int, patience: int) -> int:
    """Each red tree takes all that it is offered, or kills it. Returns how many nodes joined.

    They are left at the front of `Offers.nodes`.
    """
    word, parent, joined = forest.word, forest.parent, 0
    for i in range(offered):
        v = offers.nodes[uint64(i)]
        top = uint64(offers.entry[v])
        root = offers.target[top]
        accepts = offers.total[root] * patience >= forest.size[root]
        word[v] = pick(accepts, word[v] + offers.shift[top], DEAD)
        parent[v] = pick(accepts, pick(int64(top) == i, int64(offers.via[top]), parent[v]), -1)
        offers.entry[v] = -1
        offers.nodes[uint64(joined)] = v
        joined += accepts
    for i in range(boundary):
        root = offers.target[uint64(i)]
        accepts = offers.total[root] * patience >= forest.size[root]
        forest.size[root] += pick(accepts, offers.total[root], 0)
        offers.total[root] = 0
    return joined


@lean_kernel
def next_boundary(forest: Forest, offers: Offers, joined: int) -> int:
    """List the blue neighbours of the nodes that have just turned red, and return their number.

    No other red node has a blue neighbour left.
    """
    boundary = 0
    for i in range(joined):
        v = offers.nodes[uint64(i)]
        for arc in range(forest.indptr[v], forest.indptr[uint64(v) + uint64(1)]):
            u = forest.indices[arc]
            new = is_blue(forest.word[u]) & (offers.entry[u] < 0)
            offers.entry[u] = pick(new, boundary, offers.entry[u])
            forest.boundary[uint64(boundary)] = u
            boundary += new
    return boundary
