"""Refinement by simulated annealing: nodes move to adjacent blocks that have room.

A move may add to the cut, by an amount that falls to zero over the sweeps. Such moves, and those
that cost nothing, carry free room from block to block, so that full blocks can change shape.
The random numbers come from a fixed sequence.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel
from ..._runtime.primitives import pick
from ..._runtime.types import Array, Bools, int64, uint64
from ..clusters.level import Level, index_mask

HOT, COLD = 0.16, 0.05
"""The first and last temperatures. Two sweeps at zero follow."""
MOST_SWEEPS = 200
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024).astype(np.float32)
"""Quantiles of the exponential distribution: Metropolis's rule, with no call of ``exp``."""


class Partition(NamedTuple):
    """The blocks of one level, while they are refined.

    The blocks are divided into groups, and a node moves only within its block's group. So groups
    can run side by side: whatever another thread does, its nodes stay in foreign blocks.
    """

    block: Array
    """By node."""
    room: Array
    """By block: the cap less its size."""
    group: Array
    """By block."""
    boundary: Bools
    """By node. It is set at least for those with a neighbour in another block."""
    loss: Array
    """By node on the boundary, a lower bound on what a move adds to the cut."""
    scale: Array
    """By node on the boundary, the unit of temperature: its strength over √degree."""
    small: int
    """A block with more room than this is small, and is pressed to give its nodes away."""
    pressure: float
    """The cut that a move may add, per unit of size moved and of room beyond `small`."""


def anneal(level: Level, partition: Partition, nodes: Array, effort: float) -> None:
    """Refine the group with these `nodes`. The shorter its boundary, the more sweeps it gets."""
    boundary = np.empty(len(nodes) + 1, np.uint32)
    count = _list_boundary(level, partition, nodes, boundary)
    if count:
        sweeps = min(round(effort * (len(nodes) / count) ** 0.6), MOST_SWEEPS)
        cooling = np.linspace(HOT, COLD, sweeps)
        temperatures = np.append(cooling, [0, 0]).astype(np.float32)
        _sweep(level, partition, boundary, count, temperatures, _EXPONENTIAL)


@lean_kernel
def _list_boundary(level: Level, partition: Partition, nodes: Array, boundary: Array) -> int:
    indptr, indices, weight, _, strength = level
    block, _, _, on_boundary, loss, scale, _, _ = partition
    mask, candidates, count = index_mask(weight), 0, 0
    for v in nodes:
        boundary[uint64(candidates)] = v
        candidates += on_boundary[v]
    for i in range(candidates):
        v = boundary[i]
        own, outside = block[v], np.float32(0)
        for arc in range(indptr[v], indptr[v + 1]):
            outside += weight[arc & mask] * np.float32(block[indices[arc]] != own)
        loss[v], scale[v] = strength[v] - outside - outside, _scale(level, v)
        boundary[uint64(count)], on_boundary[v] = v, outside > 0
        count += int64(outside > 0)
    return count


@inline_subkernel
def _scale(level: Level, v: int) -> Any:
    degree = int64(level.indptr[v + 1] - level.indptr[v])
    return level.strength[v] / np.sqrt(np.float32(max(degree, 1)))


@lean_kernel
def _sweep(
    level: Level,
    partition: Partition,
    boundary: Array,
    count: int,
    temperatures: Array,
    exponential: Array,
) -> None:
    indptr, indices, weight, size, strength = level
    block, room, group, on_boundary, loss, scale, small, pressure = partition
    arc_mask, node_mask = index_mask(weight), index_mask(size)
    mine, random = group[block[boundary[0]]], int64(boundary[0])
    for temperature in temperatures:
        i = 0
        while i < count:
            v = boundary[uint64(i)]
            i += 1
            random = (random * 1664525 + 1013904223) & 0xFFFFFFFF
            allowed = temperature * scale[v] * exponential[uint64(random >> 22)]
            if loss[v] > allowed:
                continue

            # The target is the block of a random neighbour, among those with room.
            own, needed, drawn = block[v], size[v & node_mask], -1
            for arc in range(indptr[v], indptr[v + 1]):
                other = block[indices[arc]]
                open_to_v = (other != own) & (group[other] == mine) & (room[other] >= needed)
                ticket = ((random >> 6) * (2 * int64(arc & uint64(0xFFFF)) + 40503)) & 0xFFFF
                drawn = max(drawn, pick(open_to_v, ticket << 32 | int64(other), -1))
            if drawn < 0:
                continue
            target, pull = uint64(drawn & 0xFFFFFFFF), np.float32(0)
            for arc in range(indptr[v], indptr[v + 1]):
                pull += weight[arc & arc_mask] * np.float32(block[indices[arc]] == target)
            if temperature > 0:  # small blocks dissolve, which leaves the others fuller
                half = needed >> 1
                relief = max(room[own] + half, small) - max(room[target] - half, small)
                allowed += np.float32(pressure * needed * relief)
            if (loss[v] + strength[v]) * np.float32(0.5) - pull > allowed:
                continue

            # Move. A neighbour in a third block keeps its loss, so its write goes to v as zero.
            block[v], loss[v] = target, pull + pull - strength[v]
            room[own] += needed
            room[target] -= needed
            for arc in range(indptr[v], indptr[v + 1]):
                u, w = indices[arc], weight[arc & arc_mask]
                joined, left = block[u] == target, block[u] == own
                if left & ~on_boundary[u]:
                    on_boundary[u], loss[u], scale[u] = True, strength[u], _scale(level, u)
                    boundary[uint64(count)] = u
                    count += 1
                change = (w + w) * np.float32(int64(joined) - int64(left))
                loss[uint64(pick(joined | left, u, v))] += change
