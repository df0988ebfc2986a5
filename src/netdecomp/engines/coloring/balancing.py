"""Evening out the classes of a colouring, with no new colour.

A Kempe chain is a connected component of the subgraph of two classes. Exchanging the two colours
on it keeps the colouring proper. A node with no neighbour in the other class is a chain by itself.

There are three steps, each with a fixed limit on its work. Single nodes move to lighter classes.
Then pairs of classes swap chains that bring their loads closer. If a small graph is still uneven,
simulated annealing also tries swaps that lose at first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Bools, Int32s, Int64s, uint32, uint64
from ..greedy.kernels import Palette
from .chance import scramble

FEW_CLASSES = 8
"""With no more than these, swapping chains soon finds the single moves too."""
MOVE_ROUNDS, SWAP_ROUNDS = 6, 48
ANNEALED_NODES, ANNEALING_EFFORT = 2048, 1 << 19
NODES_PER_CALL = 1 << 16
"""Bounds a kernel call, and so the wait for Ctrl-C."""
_STAGE = "evening the classes"


class Classes(NamedTuple):
    """A colouring with colours from 0..k-1, which the functions here change in place."""

    color: Int32s
    weight: Array
    load: Array
    """By colour, the weight of its nodes."""

    @staticmethod
    def of(color: Int32s, weight: Array) -> Classes:
        weight = np.array(weight, np.float64)
        return Classes(color, weight, np.bincount(color, weight).astype(np.float64))


class Rows(NamedTuple):
    """The rows of a CSR graph from node `first` on. `indices` starts at arc ``indptr[0]``."""

    first: int
    indptr: Int64s
    indices: Int32s


def even_out(
    indptr: Int64s,
    indices: Int32s,
    classes: Classes,
    lists: Palette | None,
    slack: float,
    progress: ProgressCallback,
) -> None:
    """Try to bring all loads within `slack` of each other. A node keeps to its list, if any."""
    n, load = len(classes.color), classes.load

    def rows() -> Iterator[Rows]:
        for first in range(0, n, NODES_PER_CALL):
            offsets = indptr[first : first + NODES_PER_CALL + 1]
            yield Rows(first, offsets, indices[offsets[0] :])

    if len(load) > FEW_CLASSES:
        move_nodes(rows, classes, lists, slack, progress)
    chains = _Chains.of(indptr, indices)
    partner = np.empty(len(load), np.int32)
    failures = 0
    for done in range(SWAP_ROUNDS):
        if np.ptp(load) <= slack or failures == len(load):
            break
        progress(_STAGE, done, SWAP_ROUNDS)
        # The heaviest meets the lightest, and so on inwards. Each failure shifts the pairs.
        order, before = np.argsort(load, kind="stable"), load.var()
        partner[order] = np.roll(order[::-1], (failures + 1) // 2 * (-1) ** failures)
        for start in range(0, n, NODES_PER_CALL):
            _swap_chains(
                chains, classes, lists, partner, slack, start, min(start + NODES_PER_CALL, n)
            )
        chains.seen[:] = False
        failures = 0 if load.var() < 0.9 * before else failures + 1
    if n <= ANNEALED_NODES and np.ptp(load) > max(slack, 0.02 * load.mean()):
        anneal(indptr, indices, classes, lists, slack)


def anneal(
    indptr: Int64s,
    indices: Int32s,
    classes: Classes,
    lists: Palette | None,
    slack: float,
    length: int = 1,
) -> None:
    """The last step of `even_out`, with `length` times its usual effort."""
    trial = Classes(classes.color.copy(), classes.weight, classes.load.copy())
    effort = length * min(ANNEALING_EFFORT, 2000 * len(indices))
    _anneal(_Chains.of(indptr, indices), trial, lists, classes, slack, effort)


def move_nodes(
    rows: Callable[[], Iterable[Rows]],
    classes: Classes,
    lists: Palette | None,
    slack: float,
    progress: ProgressCallback,
) -> None:
    """The first step of `even_out`, which needs only a few of the graph's rows at a time."""
    n, load = len(classes.color), classes.load
    for done in range(MOVE_ROUNDS):
        if np.ptp(load) <= slack:
            break
        before, blocked = load.var(), np.full(len(load), -1, np.int32)
        for part in rows():
            progress(_STAGE, done * n + part.first, MOVE_ROUNDS * n)
            _move_nodes(part, classes, lists, blocked, load.mean())
        if load.var() > 0.9 * before:
            break


@lean_kernel
def _move_nodes(
    rows: Rows, classes: Classes, lists: Palette | None, blocked: Int32s, mean: float
) -> None:
    """Move each node of a heavy class to a free class that is light, or else to the lightest."""
    color, weight, load = classes
    place = 0
    for row in range(len(rows.indptr) - 1):
        v = rows.first + row
        own = best = color[v]
        if load[own] <= mean:
            continue
        for arc in range(rows.indptr[row] - rows.indptr[0], rows.indptr[row + 1] - rows.indptr[0]):
            blocked[uint32(color[uint32(rows.indices[uint64(arc)])])] = v
        choices = len(load) if lists is None else lists.indptr[v + 1] - lists.indptr[v]
        for _ in range(choices):
            place = place + 1 if place + 1 < choices else 0
            c = place if lists is None else lists.colors[lists.indptr[v] + place]
            if blocked[c] != v and load[c] < load[best]:
                best = c
                if load[c] + weight[v] <= mean:
                    break
        if 0 < weight[v] < load[own] - load[best]:
            load[own] -= weight[v]
            load[best] += weight[v]
            color[v] = best


class _Chains(NamedTuple):
    indptr: Int64s
    indices: Int32s
    seen: Bools
    nodes: Int32s
    """The chain that was found last."""

    @staticmethod
    def of(indptr: Int64s, indices: Int32s) -> _Chains:
        n = len(indptr) - 1
        return _Chains(indptr, indices, np.zeros(n, np.bool_), np.empty(n, np.int32))


@inline_subkernel
def _find_chain(
    chains: _Chains, classes: Classes, lists: Palette | None, first: int, other: int
) -> tuple[int, float, int]:
    """Mark and list the chain through `first` in its own class and class `other`.

    Returns its size, the weight that a swap moves to `other`, and the arcs read. The weight is
    infinite if the lists forbid the swap.
    """
    indptr, indices, seen, nodes = chains
    color, weight, _ = classes
    own = color[first]
    nodes[0], seen[first] = first, True
    head, size, moved, arcs = 0, 1, 0.0, 1
    while head < size:
        v = uint32(nodes[head])
        head += 1
        moved += weight[v] if color[v] == own else -weight[v]
        new = own + other - color[v]
        if lists is not None:
            low, high = lists.indptr[v], lists.indptr[v + 1] - 1
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if lists.colors[middle] < new else (low, middle)
            if lists.colors[low] != new:
                moved = np.inf
        arcs += indptr[v + 1] - indptr[v]
        for arc in range(indptr[v], indptr[v + 1]):
            u = uint32(indices[uint64(arc)])
            if color[u] == new and not seen[u]:
                seen[u] = True
                nodes[size] = u
                size += 1
    return size, moved, arcs


@inline_subkernel
def _swap(chains: _Chains, classes: Classes, other: int, size: int, moved: float) -> None:
    own = classes.color[chains.nodes[0]]
    classes.load[own] -= moved
    classes.load[other] += moved
    for i in range(size):
        classes.color[chains.nodes[i]] = own + other - classes.color[chains.nodes[i]]


@lean_kernel
def _swap_chains(
    chains: _Chains,
    classes: Classes,
    lists: Palette | None,
    partner: Int32s,
    slack: float,
    start: int,
    stop: int,
) -> None:
    """Swap each chain of a class and its partner that brings their loads closer."""
    for v in range(start, stop):
        own = uint32(classes.color[uint64(v)])
        other = int(partner[own])
        gap = classes.load[own] - classes.load[uint64(other)]
        if gap > slack and not chains.seen[v]:
            size, moved, _ = _find_chain(chains, classes, lists, v, other)
            if 0 < moved < gap:
                _swap(chains, classes, other, size, moved)


@lean_kernel
def _anneal(
    chains: _Chains, trial: Classes, lists: Palette | None, best: Classes, slack: float, effort: int
) -> None:
    """Swap chains of `trial` that are picked as by chance, and keep its best state in `best`."""
    color, _, load = trial
    n, count = len(color), len(load)
    mean_weight = 0.0
    for c in range(count):
        mean_weight += load[c] / n
    least, floor, step, left = np.inf, -1.0, 0, effort
    changed = True
    while left > 0 and least > slack:
        if changed:
            lightest = heaviest = load[0]
            for c in range(count):
                lightest, heaviest = min(lightest, load[c]), max(heaviest, load[c])
            if heaviest - lightest < least and lightest > floor:
                least, floor = heaviest - lightest, 0.99 * max(lightest, 0.0)
                for v in range(n):
                    best.color[v] = color[v]
                for c in range(count):
                    best.load[c] = load[c]
        step += 3
        v = scramble(step) % n
        other = (color[v] + 1 + scramble(step + 1) % (count - 1)) % count
        size, moved, arcs = _find_chain(chains, trial, lists, v, other)
        left -= arcs + count
        for i in range(size):
            chains.seen[chains.nodes[i]] = False
        # The swap adds twice this to the sum of the squared loads. Cooling is done eight times.
        loss = moved * (moved - load[color[v]] + load[other])
        heat = mean_weight * (8 * left % effort) / effort
        changed = loss <= 4 * heat * heat * scramble(step + 2) / 2**31
        if changed:
            _swap(chains, trial, other, size, moved)
