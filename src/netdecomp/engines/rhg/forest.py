"""The breadth-first forest from the terminals, with which each phase begins.

Nodes are numbered in the order of their identifiers. A living node is one 64-bit *word*: from the
top, whether its tree is blue, its root, and its depth. So the least word around a node is that of
a red neighbour if there is one, with the smallest root and then the least depth.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel, subkernel
from ..._runtime.primitives import pick, prefetch
from ..._runtime.types import Array, int64, uint32, uint64
from ..carving.neighbors import prefetch_row
from ..carving.state import STRIDE
from ..carving.subgraph import Subgraph
from ..search import BUDGET

ROOT_SHIFT = 31
FIELD = (1 << ROOT_SHIFT) - 1
BLUE = 1 << 2 * ROOT_SHIFT
DEAD = 2**63 - 1
UNREACHED = DEAD - 1


class Forest(NamedTuple):
    """The living graph and its trees. A list has a spare last entry, for branch-free writes."""

    indptr: Array
    indices: Array
    word: Array
    parent: Array  # -1 at a root and at a dead node
    size: Array  # by root
    contested: Array  # by root: whether the tree touched another when the phase began
    queue: Array  # the nodes of this phase in breadth-first order, so the terminals come first
    boundary: Array  # the blue nodes that have a red neighbour

    @classmethod
    def of(cls, living: Subgraph) -> Forest:
        """Before the first phase, when every node is a terminal."""
        n = living.n
        indptr, indices = living.indptr.view(np.uint64), living.indices.view(np.uint32)
        indptr.flags.writeable = indices.flags.writeable = False  # one type, so one compilation
        return cls(
            indptr,
            indices,
            word=np.empty(n, np.int64),
            parent=np.empty(n, np.int32),
            size=np.empty(n, np.int32),
            contested=np.empty(n, np.bool_),
            queue=np.arange(n + 1, dtype=np.uint32),
            boundary=np.empty(n + 1, np.uint32),
        )


@subkernel
def root_of(word: int) -> int:
    return uint64(word >> ROOT_SHIFT & FIELD)


@inline_subkernel
def arcs_of(forest: Forest, v: int) -> tuple[int, int]:
    """A node's first and last arc. Loops take `STRIDE` at a time, and repeat the one at the end."""
    return int64(forest.indptr[uint64(v)]), int64(forest.indptr[uint64(v) + uint64(1)]) - 1


@subkernel
def is_blue(word: int) -> bool:
    """Whether this is the word of a living node in a blue tree."""
    return (word >= BLUE) & (word != DEAD)


@lean_kernel
def start_trees(forest: Forest, terminals: int, bits: Array, phase: int) -> None:
    """Make each terminal a tree of one node, blue if its identifier has bit `phase`."""
    for i in range(terminals):
        v = forest.queue[uint64(i)]
        blue = bits[v, uint64(phase >> 6)] >> (phase & 63) & 1
        forest.word[v] = blue * BLUE | int64(v) << ROOT_SHIFT
        forest.size[v], forest.contested[v] = 0, False


@lean_kernel
def search(forest: Forest, head: int, tail: int, boundary: int) -> tuple[int, int, int]:
    """Go on with the breadth-first search for a while, and return its three counters.

    The terminals are in ascending order, so each layer is sorted by root, and the first tree to
    reach a node is the one that it must join. When a node leaves the queue, all its neighbours
    have their trees. One pass therefore finds the parents, the sizes and the boundary.
    """
    indptr, indices, word, queue = forest.indptr, forest.indices, forest.word, forest.queue
    work = 0
    while head < tail and work < BUDGET:
        prefetch(word, prefetch_row(indptr, indices, queue[:tail], head))
        v = queue[uint64(head)]
        head += 1
        own, parent, least, differing = word[v], -1, DEAD, 0
        first, last = arcs_of(forest, v)
        work += last - first + 2
        while last >= first:  # downwards, so that the smallest possible parent is kept
            for arc in range(last, last - STRIDE, -1):
                u = indices[uint64(pick(arc > first, arc, first))]
                fresh = word[u] == UNREACHED
                word[u] = seen = pick(fresh, own + 1, word[u])
                queue[uint64(tail)] = u
                tail += fresh
                parent = pick(seen == own - 1, int64(u), parent)
                least = pick(seen < least, seen, least)
                differing |= pick(seen == DEAD, 0, seen ^ own)
            last -= STRIDE
        forest.parent[v] = parent
        forest.size[root_of(own)] += 1
        forest.contested[root_of(own)] |= differing > FIELD
        forest.boundary[uint64(boundary)] = v
        boundary += (own >= BLUE) & (least < BLUE)
    return head, tail, boundary


@lean_kernel
def end_phase(forest: Forest, terminals: int, nodes: int) -> int:
    """Clear the trees, list the next phase's terminals, and return their number.

    A tree that touched no other is a whole component with one terminal. It is a finished cluster
    with its final tree, so it is left as it is and takes no part in later phases.
    """
    kept = 0
    for i in range(nodes):
        v = forest.queue[uint64(i)]
        own = forest.word[v]
        root = root_of(pick(own == DEAD, 0, own))
        goes_on = (own != DEAD) & forest.contested[root]
        forest.word[v] = pick(goes_on, UNREACHED, own)
        if i < terminals:
            forest.queue[uint64(kept)] = v
            kept += goes_on & (uint32(root) == v)
    return kept


@lean_kernel
def number_clusters(forest: Forest, first: int, cluster: Array) -> tuple[int, int, int]:
    """Write each node's cluster, or -1, numbered from `first` in the order of their terminals.

    Returns the number of survivors, that of clusters, and the greatest depth.
    """
    nodes = clusters = radius = 0
    for v in range(len(cluster)):
        cluster[v] = first + clusters
        clusters += forest.word[v] & FIELD == 0
    for v in range(len(cluster)):
        own = forest.word[v]
        lives = own != DEAD
        cluster[v] = pick(lives, cluster[root_of(pick(lives, own, 0))], -1)
        radius = max(radius, pick(lives, own & FIELD, 0))
        nodes += lives
    return nodes, clusters, radius
