"""Evening out the classes of a colouring, with no new colour.

A Kempe chain is a connected component of the subgraph of two classes. Exchanging the two colours
on it keeps the colouring proper. A node with no neighbour in the other class is a chain by itself.
"""

from __future__ import annotations

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array, Bools, Int32s, Int64s, uint32, uint64

TOLERANCE = 0.005
ROUNDS = 60


def balance(indptr: Int64s, indices: Int32s, color: Int32s, weight: Array) -> Int32s:
    """Change `color`, which uses all of 0..k-1, so that its classes weigh about the same."""
    weight = np.array(weight, np.float64)
    load = np.bincount(color, weight).astype(np.float64)
    n, count = len(color), len(load)
    if count < 2:
        return color
    slack = TOLERANCE * load.mean()
    queue, partner = np.empty(n, np.int32), np.empty(count, np.int32)
    shift = 0
    for _ in range(ROUNDS):
        before = float(np.ptp(load))
        if before <= slack or shift >= 2 * count:
            break
        order = np.argsort(load, kind="stable")
        partner[order] = np.roll(order[::-1], (shift + 1) // 2 * (-1) ** shift)
        _swap_chains(
            indptr, indices, color, weight, load, partner, np.zeros(n, np.bool_), queue, slack / 4
        )
        shift = 0 if np.ptp(load) < 0.9 * before else shift + 1
    return color


@lean_kernel
def _swap_chains(
    indptr: Int64s,
    indices: Int32s,
    color: Int32s,
    weight: Array,
    load: Array,
    partner: Int32s,
    seen: Bools,
    chain: Int32s,
    slack: float,
) -> None:
    """Swap each chain of a class and its partner that brings their loads closer."""
    for first in range(len(color)):
        heavy = color[first]
        light = partner[heavy]
        gap = load[heavy] - load[light]
        if gap <= slack or seen[first]:
            continue
        chain[0], seen[first] = first, True
        head, size, moved = 0, 1, 0.0
        while head < size:
            v = uint32(chain[head])
            head += 1
            moved += weight[v] if color[v] == heavy else -weight[v]
            other = heavy + light - color[v]
            for arc in range(indptr[v], indptr[v + 1]):
                u = uint32(indices[uint64(arc)])
                if color[u] == other and not seen[u]:
                    seen[u] = True
                    chain[size] = u
                    size += 1
        if 0 < moved < gap:
            load[heavy] -= moved
            load[light] += moved
            for i in range(size):
                color[chain[i]] = heavy + light - color[chain[i]]
