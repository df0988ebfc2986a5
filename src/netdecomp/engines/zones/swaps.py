"""Fewer centres, by a local search.

First the centres that no node needs are dropped. Then one more is taken away, which leaves
*holes*: uncovered nodes. Each step picks a hole, tries a few sites that cover it, and moves a
centre to the best one unless that adds to the holes' weight. A hole gains weight whenever a step
looks at it, so the search does not stay in one place. When no hole is left, the next centre is
taken away. The result is the last set of centres that left no hole.

Balls are searched when needed and never stored. The random numbers have a fixed seed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import inline_subkernel, lean_kernel, subkernel
from ..._runtime.progress import ProgressCallback
from ..._runtime.types import Array, Int32s, Int64s, int64, uint32
from .problem import Problem
from .search import SLICE, UNLIMITED, ball

_NEAR_SITES, _RANDOM_SITES = 3, 2
_NEAR = 1.25  # centres within this many radii of a hole may move towards it
_SAMPLE_TO_DROP, _SAMPLE_TO_MOVE = 64, 6
_DROP_SEARCHES = 12  # dropping may add the work of so many searches of the whole graph
_IDLE_STEPS, _IDLE_STEPS_PER_CENTER = 500, 40  # the search ends after so many without success

# The entries of `Cover.state`.
_HOLES, _LIVE, _EPOCH, _SEED, _IDLE, _CURSOR = range(6)


class Cover(NamedTuple):
    """Centres in numbered slots, and how they cover the nodes."""

    center: Int32s
    """By slot; -1 once the centre is dropped."""
    former: Int32s
    """By slot: its centre before the first change in the epoch `changed`."""
    changed: Int32s
    """By slot. A new epoch begins whenever no hole is left."""
    loss: Int64s
    """By slot: the weight of the nodes that only this centre covers."""
    relief: Int64s
    """By slot: the part of `loss` that the site on trial covers too. Zero between trials."""
    relieved: Int32s
    """The slots that have a relief."""
    slot: Int32s
    """By node; -1 for a node that is no centre."""
    covers: Int32s
    """By node: how many centres cover it. An existing centre counts twice."""
    owner: Int32s
    """By node: the exclusive or of those centres' slots, so the slot itself if there is one."""
    weight: Int32s
    holes: Int32s
    place: Int32s
    """By node: where a hole stands in `holes`."""
    sites: Int32s
    state: Int64s


def improve(
    p: Problem,
    centers: Int32s,
    served: Array,
    work: int,
    effort: float,
    progress: ProgressCallback,
) -> Int32s:
    """No more centres than the distinct `centers`, that cover all nodes not `served` as they do.

    The search ends when the work of `p.search` has grown by `work`, or sooner if it is stuck.
    """
    s, k = p.search, len(centers)
    holes = np.flatnonzero(~served).astype(np.int32)
    cover = Cover(
        center=centers.copy(),
        former=centers.copy(),
        changed=np.zeros(k, np.int32),
        loss=np.zeros(k, np.int64),
        relief=np.zeros(k, np.int64),
        relieved=np.empty(k + 1, np.int32),
        slot=np.full(s.n, -1, np.int32),
        covers=served * np.int32(2),
        owner=np.zeros(s.n, np.int32),
        weight=np.ones(s.n, np.int32),
        holes=holes,
        place=np.cumsum(~served, dtype=np.int32) - np.int32(1),
        sites=np.empty(_NEAR_SITES + _RANDOM_SITES, np.int32),
        state=np.array([len(holes), k, 1, 1, 0, 0], np.int64),
    )
    state, start = cover.state, s.spent
    patience = int(min(effort * (_IDLE_STEPS + _IDLE_STEPS_PER_CENTER * k), UNLIMITED))
    while True:
        dropping = state[_CURSOR] < 2 * k
        end = start + work + dropping * _DROP_SEARCHES * s.size
        if s.spent >= end or not (dropping or (state[_IDLE] < patience and state[_LIVE])):
            break
        progress("improving the centres", min(s.spent - start, work), work)
        _improve(p, cover, min(end, s.spent + SLICE), patience)
    best = cover.center
    if state[_HOLES]:
        best = np.where(cover.changed == state[_EPOCH], cover.former, best)
    return best[best >= 0]


@lean_kernel
def _improve(p: Problem, c: Cover, pause: int, patience: int) -> None:
    state, work, k = c.state, p.search.work, len(c.center)
    while state[_CURSOR] < 2 * k:  # a pass that places the centres, then one that drops
        if work[0] >= pause:
            return
        slot = state[_CURSOR] % k
        if state[_CURSOR] < k:
            _mark(p, c, slot, int64(1))
        elif c.loss[slot] == 0:
            _move(p, c, slot, int64(-1))
        state[_CURSOR] += 1
        if state[_CURSOR] == 2 * k:
            return  # the steps have a lower limit of work
    while work[0] < pause and state[_IDLE] < patience and state[_LIVE]:
        if state[_HOLES]:
            state[_IDLE] += 1
            _step(p, c)
        else:
            state[_IDLE] = 0
            slot = _cheapest(c, int64(_SAMPLE_TO_DROP))
            if slot >= 0:
                _move(p, c, slot, int64(-1))


@subkernel
def _step(p: Problem, c: Cover) -> None:
    """Move a centre so that it covers a random hole, if a move is found that loses nothing."""
    s = p.search
    far_slot = _cheapest(c, int64(_SAMPLE_TO_MOVE))
    best_site, best_slot, best_gain = -1, -1, -1
    for j in range(_choose_sites(p, c, int64(c.holes[_random(c, c.state[_HOLES])]))):
        gain, count = 0, 0
        for i in range(ball(s, p.blank, int64(c.sites[j]), p.radius, UNLIMITED)):
            v = uint32(s.found[i])
            p.blank[v] = np.inf
            if c.covers[v] == 0:
                gain += c.weight[v]
            elif c.covers[v] == 1:
                owner = uint32(c.owner[v])
                c.relieved[count] = owner
                count += c.relief[owner] == 0
                c.relief[owner] += c.weight[v]
        slot, least = far_slot, c.loss[far_slot] if far_slot >= 0 else UNLIMITED
        for i in range(count):
            other = c.relieved[i]
            if c.loss[other] - c.relief[other] < least:
                slot, least = other, c.loss[other] - c.relief[other]
            c.relief[other] = 0
        if gain - least > best_gain and c.slot[c.sites[j]] < 0:
            best_site, best_slot, best_gain = c.sites[j], slot, gain - least
    if best_site >= 0:
        _move(p, c, int64(best_slot), int64(best_site))


@inline_subkernel
def _choose_sites(p: Problem, c: Cover, hole: int) -> int:
    """List sites that cover `hole`: on the paths from nearby centres to it, and at random."""
    s = p.search
    count = ball(s, p.blank, hole, _NEAR * p.radius, UNLIMITED)
    listed = inside = 0
    for i in range(count):
        v = s.found[i]
        if p.blank[v] <= p.radius:
            inside += 1
            c.weight[v] += (c.covers[v] == 0) & (c.weight[v] < 2**30)
        elif c.slot[v] >= 0 and listed < _NEAR_SITES:
            on_path = i
            while on_path > 0 and (on_path >= inside or not p.allowed[s.found[on_path]]):
                on_path = s.via[on_path]
            c.sites[listed] = s.found[on_path]
            listed += p.allowed[s.found[on_path]]
        p.blank[v] = np.inf
    choices = 0
    for i in range(inside):
        s.found[choices] = s.found[i]
        choices += p.allowed[s.found[i]]
    for _ in range(min(choices, _RANDOM_SITES)):
        i = _random(c, int64(choices))
        choices -= 1
        c.sites[listed], s.found[i] = s.found[i], s.found[choices]
        listed += 1
    return listed


@subkernel
def _move(p: Problem, c: Cover, slot: int, site: int) -> None:
    """Move a slot's centre to `site`, or drop it if that is -1."""
    if c.state[_HOLES] == 0:
        c.state[_EPOCH] += 1
    if c.changed[slot] != c.state[_EPOCH]:
        c.changed[slot], c.former[slot] = c.state[_EPOCH], c.center[slot]
    _mark(p, c, slot, int64(-1))
    c.center[slot] = site
    if site >= 0:
        _mark(p, c, slot, int64(1))
    else:
        c.state[_LIVE] -= 1


@subkernel
def _mark(p: Problem, c: Cover, slot: int, sign: int) -> None:
    """Count the ball of a slot's centre in (`sign` 1) or out (-1)."""
    s, holes = p.search, c.state[_HOLES]
    c.slot[c.center[slot]] = slot if sign > 0 else -1
    for i in range(ball(s, p.blank, int64(c.center[slot]), p.radius, UNLIMITED)):
        v = uint32(s.found[i])
        p.blank[v] = np.inf
        others, owner = c.covers[v] - (sign < 0), c.owner[v] ^ (slot if sign < 0 else 0)
        c.covers[v] += sign
        c.owner[v] ^= slot
        if others == 1:
            c.loss[owner] -= sign * c.weight[v]
        elif others == 0:
            c.loss[slot] += sign * c.weight[v]
            if sign < 0:
                c.holes[holes], c.place[v] = v, holes
            else:
                last = c.holes[holes - 1]
                c.holes[c.place[v]], c.place[last] = last, c.place[v]
            holes -= sign
    c.state[_HOLES] = holes


@subkernel
def _cheapest(c: Cover, sample: int) -> int:
    """Of some random slots, the one with the least loss; -1 if none of them has a centre."""
    best, least = -1, UNLIMITED
    for _ in range(sample):
        slot = _random(c, len(c.center))
        if c.center[slot] >= 0 and c.loss[slot] < least:
            best, least = slot, c.loss[slot]
    return best


@inline_subkernel
def _random(c: Cover, below: int) -> int:
    """The next number of Park and Miller's generator, scaled to 0..below-1."""
    c.state[_SEED] = c.state[_SEED] * 48271 % 2147483647
    return int64(c.state[_SEED] * below >> 31)
