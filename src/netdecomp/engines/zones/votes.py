"""A first set of centres for graphs in which all nodes are few hops apart.

Such a graph has no front for a sweep to follow, and greedy set cover does better. Its gains are
estimated as in SKIM (Cohen, Delling, Pajor and Werneck, 2014), so no ball is stored. One by one,
the uncovered nodes vote for every site in their ball. A site that has enough votes becomes a
centre, and the nodes that it covers take their votes back. When all nodes have voted, the votes
are the exact gains, and sites are taken by falling number of votes.
"""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel, subkernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Bools, Int32s, Int64s, int64, uint32
from .problem import Problem
from .search import SLICE, UNLIMITED, ball

_MOST_VOTES, _FEWEST_VOTES = 48, 12  # that a site needs; each centre costs twice as many balls
_USUAL_WORK, _MORE_SEARCHES = 1 << 25, 16  # the limit of work: that, and searches of the graph
_GOLDEN = np.uint32(0x9E3779B1)


def elect(p: Problem, distance: Array, progress: ProgressCallback) -> Int32s:
    """New centres for the nodes whose `distance` is infinite, which is updated.

    Some nodes may stay uncovered: by a rounding error, or if the work reaches its limit.
    """
    s = p.search
    # Nodes of low degree are the hardest to cover, so they vote first, in a scrambled order.
    scrambled = np.arange(s.n, dtype=np.uint32) * _GOLDEN
    key = np.diff(s.indptr) << 32 | scrambled
    voters = np.argsort(key).astype(np.int32)
    votes, voted = np.zeros(s.n, np.int32), np.zeros(s.n, np.bool_)
    centers, covered = np.empty(s.n, np.int32), np.empty(s.n, np.int32)
    chosen, limit = np.zeros(1, np.int64), s.spent + _USUAL_WORK + _MORE_SEARCHES * s.size

    def run(nodes: Int32s, voting: bool, enough: int) -> None:
        while len(nodes) and s.spent < limit:
            progress("electing centres", int(chosen[0]), 0)
            arrays = (distance, votes, voted, covered, centers, chosen)
            nodes = nodes[_elect(p, nodes, voting, enough, *arrays) :]

    threshold = min(max(_USUAL_WORK // s.size, _FEWEST_VOTES), _MOST_VOTES)
    run(voters, True, threshold)
    for enough in range(threshold, 0, -1):
        sites = np.flatnonzero(votes >= enough).astype(np.int32)
        run(sites[np.argsort(-key[sites])], False, enough)
    return centers[: chosen[0]]


@lean_kernel
def _elect(
    p: Problem,
    nodes: Int32s,
    voting: bool,
    enough: int,
    distance: Array,
    votes: Int32s,
    voted: Bools,
    covered: Int32s,
    centers: Int32s,
    chosen: Int64s,
) -> int:
    """Let `nodes` vote, or else stand as sites, for a slice of work. Returns how many did."""
    s = p.search
    pause = s.work[0] + SLICE
    for done in range(len(nodes)):
        if s.work[0] > pause:
            return done
        site = int64(nodes[done])
        if voting:
            if distance[site] <= p.radius:
                continue
            voted[site] = True
            site = _vote(p, site, int64(1), votes)
        if votes[site] < enough:
            continue
        count, gain = 0, 0
        for i in range(ball(s, distance, site, p.radius, UNLIMITED)):
            v = s.found[i]
            covered[count] = v
            count += voted[v]
            gain += s.before[i] > p.radius
            voted[v] = False
        for i in range(count):
            _vote(p, int64(covered[i]), int64(-1), votes)
        if gain:
            centers[chosen[0]] = site
            chosen[0] += 1
    return len(nodes)


@subkernel
def _vote(p: Problem, voter: int, amount: int, votes: Int32s) -> int:
    """Add to the votes of the sites in a ball, and return the one that has most."""
    leader, most = voter, 0
    for i in range(ball(p.search, p.blank, voter, p.radius, UNLIMITED)):
        v = uint32(p.search.found[i])
        p.blank[v] = np.inf
        votes[v] += amount * p.allowed[v]
        if votes[v] >= most:
            leader, most = int64(v), votes[v]
    return leader
