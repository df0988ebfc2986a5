"""One step: blue subtrees are offered to red trees, and then join them or die."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import pick, prefetch
from ..._runtime.types import Array, int64, uint32, uint64
from ..carving.neighbors import prefetch_row
from ..carving.state import STRIDE
from .forest import DEAD, Forest, arcs_of, is_blue, root_of


class Offers(NamedTuple):
    """The work space of a step. An *entry* is a position in `Forest.boundary`.

    Every boundary node is offered in this step, as a proposer or below one.
    """

    nodes: Array  # the offered nodes, the boundary first
    inherited: Array  # beside each of those below the boundary: its parent's entry
    entry: Array  # by node: that of the nearest boundary node at or above it; -1 if not offered
    proposer: Array  # by entry: that of a boundary node above it, or its own if it proposes
    via: Array  # by entry: the red neighbour that it would hang from
    target: Array  # by entry: that neighbour's root
    shift: Array  # by entry: what joining adds to each word of the subtree
    total: Array  # by red root: the nodes that it is offered
    contacts: Array  # arcs from an offered node (high half) to a blue one that may stay (low half)

    @classmethod
    def of(cls, n: int, arcs: int) -> Offers:
        nodes, inherited, proposer, via, target = np.empty((5, n + 1), np.uint32)
        entry, total = np.full(n, -1, np.int32), np.zeros(n, np.int32)
        shift, contacts = np.empty(n, np.int64), np.empty(arcs + 1, np.int64)
        return cls(nodes, inherited, entry, proposer, via, target, shift, total, contacts)


@lean_kernel
def propose(forest: Forest, offers: Offers, boundary: int) -> tuple[int, int]:
    """List the boundary and all nodes below it, and sum the offers to each red tree.

    Returns the number of offered nodes, and that of their contacts.
    """
    indptr, indices, word, parent = forest.indptr, forest.indices, forest.word, forest.parent
    nodes, entry = offers.nodes, offers.entry
    for i in range(boundary):
        nodes[uint64(i)] = v = forest.boundary[uint64(i)]
        entry[v] = i
    done, offered, contacts = 0, boundary, 0
    while done < offered:
        at = uint64(done)
        prefetch(word, prefetch_row(indptr, indices, nodes[:offered], done))
        v, best, via = nodes[at], DEAD, 0
        entry[v] = own_entry = pick(done < boundary, done, int64(offers.inherited[at]))
        first, last = arcs_of(forest, v)
        while first <= last:
            for arc in range(first, first + STRIDE):
                u = indices[uint64(pick(arc < last, arc, last))]
                seen = word[u]
                via = pick(seen < best, int64(u), via)
                best = pick(seen < best, seen, best)
                unlisted = is_blue(seen) & (entry[u] < 0) & (arc <= last)
                below = unlisted & (parent[u] == int64(v))
                nodes[uint64(offered)] = u
                offers.inherited[uint64(offered)] = own_entry
                offered += below
                offers.contacts[uint64(contacts)] = int64(v) << 32 | int64(u)
                contacts += unlisted & (not below)
            first += STRIDE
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
    return offered, contacts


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
    """Each red tree takes all that it is offered, or kills it. Returns how many nodes joined."""
    word, parent, joined = forest.word, forest.parent, 0
    for i in range(offered):
        v = offers.nodes[uint64(i)]
        top = uint64(offers.entry[v])
        root = offers.target[top]
        accepts = offers.total[root] * patience >= forest.size[root]
        word[v] = pick(accepts, word[v] + offers.shift[top], DEAD)
        parent[v] = pick(accepts, pick(int64(top) == i, int64(offers.via[top]), parent[v]), -1)
        offers.entry[v] = -1
        joined += accepts
    for i in range(boundary):
        root = offers.target[uint64(i)]
        accepts = offers.total[root] * patience >= forest.size[root]
        forest.size[root] += pick(accepts, offers.total[root], 0)
        offers.total[root] = 0
    return joined


@lean_kernel
def next_boundary(forest: Forest, offers: Offers, contacts: int) -> int:
    """List the blue neighbours of the nodes that have just turned red, and return their number.

    No other red node has a blue neighbour left.
    """
    boundary = 0
    for i in range(contacts):
        contact = offers.contacts[uint64(i)]
        v, u = uint32(contact >> 32), uint32(contact)
        new = (forest.word[v] != DEAD) & is_blue(forest.word[u]) & (offers.entry[u] < 0)
        offers.entry[u] = pick(new, boundary, offers.entry[u])
        forest.boundary[uint64(boundary)] = u
        boundary += new
    return boundary
