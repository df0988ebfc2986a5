"""A step of the carving rule on G^k, as k rounds of waves along the edges of G.

Words are those of rule.py, with one more field between cluster and depth: the *hops* that a wave
has made. So the least word that reaches a node is the strongest cluster within distance k, then
the smallest identifier, then the nearest member, then the least deep one. A node passes a wave on
only if it has seen no better, and each time a row is added to the `Paths`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.primitives import pick, prefetch
from ..._runtime.types import Array, int64, uint32, uint64
from ...graph import Graph
from ..carving.neighbors import prefetch_row
from ..carving.rule import (
    DEAD,
    LARGEST_WORD,
    Rule,
    cluster_of,
    decide,
    rank_at,
    weakest_equal,
    with_rank,
)
from ..carving.state import STRIDE
from .paths import Paths

_BATCH = 512
_HOPS_PER_CALL, _ROWS_PER_CALL = 128, 1 << 14
_HALF = uint64(32)


class Network(NamedTuple):
    """The whole graph, since waves also pass through nodes of earlier colours."""

    indptr: Array
    indices: Array
    words: Array  # DEAD for all but the living
    offers: Array  # by node: the least word that has reached it in this step
    via: Array  # the row of the paths that it came from
    rows: Array  # the row by which a living node is tied to its root
    hop_shift: int


class Clusters(NamedTuple):
    """By cluster, which is numbered as its root is among the identifiers."""

    bits: Array  # (n, words) int64: bit number `level` is the cluster's colour at that level
    tokens: Array
    lag: Array  # the phases that it grew through; its level is the phase's number less this
    proposals: Array
    accepted: Array


class Frontier(NamedTuple):
    """The nodes that a wave has just reached, or that propose, each with its row of the paths."""

    nodes: Array
    words: Array
    rows: Array
    arcs: Array  # (position in the frontier, neighbour) for a batch of arcs that may matter

    @classmethod
    def of(cls, graph: Graph) -> Frontier:
        nodes, rows = np.empty((2, graph.n + 1), np.uint32)
        arcs = np.empty(_BATCH + graph.max_degree + 1, np.uint64)
        return cls(nodes, np.empty(graph.n + 1, np.int64), rows, arcs)


@subkernel
def _filter_arcs(
    network: Network, frontier: Frontier, i: int, stop: int, mask: int
) -> tuple[int, Array]:
    """A batch of the arcs from position `i` of the frontier on, and the position after them.

    If `mask` is 0, it holds the arcs along which the wave improves an offer. Otherwise it holds
    those to an offer that differs from the wave in the bits of `mask`. Most arcs are dropped, and
    that is quicker in a loop of its own, which writes no offers.
    """
    end = uint64(0)
    while i < stop and end < uint64(_BATCH):
        prefetch(
            network.offers, prefetch_row(network.indptr, network.indices, frontier.nodes[:stop], i)
        )
        at = uint64(i)
        v, word = int64(frontier.nodes[at]), frontier.words[at] + (1 << network.hop_shift)
        first, last = int64(network.indptr[v]), int64(network.indptr[v + 1]) - 1
        while first <= last:
            for arc in range(first, first + STRIDE):
                u = network.indices[uint64(pick(arc < last, arc, last))]
                offer = network.offers[u]
                matters = (offer ^ word) & mask != 0 if mask else word < offer
                # Always write, and advance only to keep it: this avoids a mispredicted branch.
                frontier.arcs[end] = at << _HALF | uint64(u)
                end += uint64(matters & (arc <= last))
            first += STRIDE
        i += 1
    return i, frontier.arcs[:end]


@subkernel
def _barrier(rule: Rule, word: int) -> int:
    """The offer of a node that sends no wave: only a stronger rank gets past it.

    No weaker node is left within its reach, so it hides no proposal.
    """
    return (word & LARGEST_WORD) >> rule.rank_shift << rule.rank_shift


@subkernel
def _hops(rule: Rule, network: Network, word: int) -> int:
    return (word & ((1 << rule.cluster_shift) - 1)) >> network.hop_shift


@lean_kernel
def contested(
    rule: Rule, network: Network, frontier: Frontier, awake: Array, flags: Array, k: int
) -> int:
    """Narrow `awake` down to the clusters with another within distance k; count their nodes.

    The others are finished for good. One search from all clusters grows their Voronoi cells to
    radius k/2, and a cluster has another that close exactly if its cell meets another cell. The
    last of the `flags` is a dummy, written to avoid a branch.
    """
    offers, unclaimed, spare = network.offers, _barrier(rule, DEAD), len(flags) - 1
    for i, v in enumerate(awake):
        c = cluster_of(rule, network.words[v])
        frontier.nodes[i], flags[uint32(c)] = v, False
        frontier.words[i] = offers[v] = c << rule.cluster_shift
    head, tail, hops = int64(0), len(awake), 0
    while head < tail and 2 * hops < k:
        layer_end = tail
        while head < layer_end:
            head, arcs = _filter_arcs(network, frontier, head, layer_end, -1 << rule.cluster_shift)
            for arc in arcs:
                own, u = frontier.words[arc >> _HALF], uint32(arc)
                fresh = offers[u] == unclaimed
                offers[u] = cell = pick(fresh, own + (1 << network.hop_shift), offers[u])
                frontier.nodes[uint64(tail)], frontier.words[uint64(tail)] = u, cell
                tail += fresh
                meets = (cluster_of(rule, own ^ cell) != 0) & (
                    hops + _hops(rule, network, cell) < k
                )
                flags[uint64(pick(meets, cluster_of(rule, own), spare))] = True
                flags[uint64(pick(meets, cluster_of(rule, cell), spare))] = True
        hops += 1
    for i in range(tail):
        offers[frontier.nodes[i]] = unclaimed
    kept = 0
    for v in awake:
        awake[uint64(kept)] = v
        kept += flags[uint32(cluster_of(rule, network.words[v]))]
    return kept


@lean_kernel
def survivors(network: Network, nodes: Array) -> int:
    """Narrow `nodes` down to the living, and count them."""
    kept = 0
    for v in nodes:
        nodes[uint64(kept)] = v
        kept += network.words[v] != DEAD
    return kept


@lean_kernel
def start_phase(
    rule: Rule, network: Network, clusters: Clusters, frontier: Frontier, awake: Array, phase: int
) -> int:
    """Give the awake nodes their ranks. All but the weakest send a wave; returns how many."""
    weakest = 0
    for v in awake:
        c = uint32(cluster_of(rule, network.words[v]))
        level = phase - clusters.lag[c]
        level = pick(level < rule.levels, level, rule.levels)
        rank = rank_at(level, clusters.bits[c, uint32(level >> 6)] >> (level & 63) & 1)
        network.words[v] = with_rank(rule, network.words[v], rank)
        weakest = pick(rank > weakest, rank, weakest)
    count = 0
    for v in awake:
        word, at = network.words[v], uint64(count)
        sends = word >> rule.rank_shift < weakest
        network.offers[v] = pick(sends, word, _barrier(rule, word))
        frontier.nodes[at], frontier.words[at], frontier.rows[at] = v, word, network.rows[v]
        count += sends
    return count


@lean_kernel
def spread(
    rule: Rule,
    network: Network,
    paths: Paths,
    frontier: Frontier,
    count: int,
    used: int,
    hops: int,
    k: int,
) -> tuple[int, int, int]:
    """Move the frontier on by a hop, or by several while it is small and `paths` has room.

    Its rows follow the `used` ones. Returns the new `count`, `used` and `hops`, at most k.
    """
    offers, via = network.offers, network.via
    last_hop = min(hops + _HOPS_PER_CALL, k)
    last_row = min(used + _ROWS_PER_CALL, len(paths.node) - len(frontier.rows))
    while count and hops < last_hop and used <= last_row:
        hops += 1
        end, done = used, int64(0)
        while done < count:
            done, arcs = _filter_arcs(network, frontier, done, count, 0)
            for arc in arcs:
                sender, u = arc >> _HALF, uint32(arc)
                word, old = frontier.words[sender] + (1 << network.hop_shift), offers[u]
                better = word < old
                offers[u] = pick(better, word, old)
                via[u] = pick(better, frontier.rows[sender], via[u])
                paths.node[uint64(end)] = u
                end += better & (_hops(rule, network, old) != hops)
        for i in range(end - used):
            row = uint64(used + i)
            u = paths.node[row]
            paths.above[row] = via[u]
            frontier.nodes[i], frontier.words[i], frontier.rows[i] = u, offers[u], row
        count, used = end - used, end
    return count, used, hops


@lean_kernel
def propose(
    rule: Rule,
    network: Network,
    clusters: Clusters,
    paths: Paths,
    frontier: Frontier,
    start: int,
    stop: int,
) -> int:
    """List the nodes that a stronger cluster has reached on these rows; returns how many."""
    count = 0
    for i in range(stop - start):
        row = uint64(stop - 1 - i)  # a node's last row holds its best offer
        v = paths.node[row]
        offer, own = network.offers[v], network.words[v]
        network.offers[v] = _barrier(rule, own)
        frontier.rows[count], frontier.words[count] = row, offer
        count += own > weakest_equal(rule, offer)
    low = (1 << network.hop_shift) - 1
    for i in range(count):
        offer = frontier.words[i]
        depth = (offer & low) + _hops(rule, network, offer) if low else 0
        fits = depth <= rule.max_depth
        word = offer >> rule.cluster_shift << rule.cluster_shift | depth
        frontier.words[i] = pick(fits, word, DEAD)
        clusters.proposals[uint32(cluster_of(rule, offer))] += fits
    return count


@lean_kernel
def answer(
    rule: Rule,
    network: Network,
    clusters: Clusters,
    paths: Paths,
    frontier: Frontier,
    count: int,
    last: bool,
) -> int:
    """The clusters decide. Those who join them send the next wave; returns how many.

    Nobody proposes to a stalling cluster (Proposition 2.13), so a cluster has grown through the
    whole phase exactly if it accepts in the `last` step.
    """
    joined = 0
    for i in range(count):
        row, word = frontier.rows[i], frontier.words[i]
        v, joins = paths.node[row], False
        if word != DEAD:
            c = uint32(cluster_of(rule, word))
            if clusters.proposals[c]:
                accepts, tokens = decide(rule, clusters.tokens[c], clusters.proposals[c])
                clusters.accepted[c], clusters.tokens[c], clusters.proposals[c] = accepts, tokens, 0
                clusters.lag[c] += accepts & last
            joins = clusters.accepted[c]
        if rule.tokens_are_size:  # in rg, a cluster that loses nodes gets no proposals
            clusters.tokens[uint32(cluster_of(rule, network.words[v]))] -= 1
        network.words[v], network.rows[v] = pick(joins, word, DEAD), row
        network.offers[v] = pick(joins, word, _barrier(rule, DEAD))
        frontier.rows[joined], frontier.words[joined], frontier.nodes[joined] = row, word, v
        joined += joins
    return joined
