"""The randomised baselines as node programs. They give the array engine's clusters and trees.

All attempts last equally long, so the nodes stay in step, and each halts when it has a cluster.
A node's input is its private random bits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ..congest import Inbox, Layout, Node, exchange, exchange_rounds
from ..engines.assembly import Assembly
from ..engines.request import Outcome, Request
from ..engines.shifts import elkin_neiman_shifts, linial_saks_radii, private_keys
from ..theory.bounds import elkin_neiman_cap, linial_saks_cap
from .simulation import simulate, tree_depth, with_run


class _Attempt(NamedTuple):
    """What one attempt leaves at a node."""

    cluster: int | None
    """The identifier of its cluster's root."""
    parents: dict[int, int | None]
    """For each tree that it lies in, the identifier of its parent; None at the root."""


_Neighbors: TypeAlias = Mapping[int, int]
"""By port, the identifiers of the neighbours that have no cluster yet."""

_Carving: TypeAlias = Callable[[Node, _Neighbors, int], Awaitable[_Attempt]]


def linial_saks(request: Request) -> Outcome:
    """A weak decomposition in O(log² n) rounds, with high probability."""
    return _simulate(request, _linial_saks)


def elkin_neiman(request: Request) -> Outcome:
    """A strong decomposition in O(log² n) rounds, with high probability."""
    return _simulate(request, _elkin_neiman)


async def _program(carving: _Carving, node: Node) -> list[_Attempt]:
    with node.stage("identifiers"):
        heard = await exchange(node, dict.fromkeys(node.ports, node.id), node.id_bits)
    neighbors = {port: heard.get(port, 0) for port in node.ports}
    attempts: list[_Attempt] = []
    while not attempts or attempts[-1].cluster is None:
        attempts.append(await carving(node, neighbors, len(attempts)))
        with node.stage("leaving"):
            leaves = attempts[-1].cluster is not None
            for port in await exchange(node, dict.fromkeys(neighbors, int(leaves)), 1):
                del neighbors[port]
    return attempts


async def _linial_saks(node: Node, neighbors: _Neighbors, attempt: int) -> _Attempt:
    """After beat K − j, `greatest` is M_j: the greatest identifier with j hops to spare here."""
    cap = linial_saks_cap(node.n)
    start = cap - int(linial_saks_radii(np.array([node.input], np.uint64), attempt, node.n)[0])
    greatest, news = -1, 0
    arrivals: dict[int, tuple[int, int | None]] = {}  # by beat: the source, the parent's port
    with node.stage("broadcast"):
        beats = _Beats(node, node.id_bits + 1)
        heard: Inbox = {}
        while True:
            offers = [(name - 1, -neighbors[port], port) for port, name in heard.items()]
            source, _, port = max(offers, default=(-1, 0, None))
            if beats.now == start and node.id > source:
                source, port = node.id, None
            news = source + 1 if source > greatest else 0
            if news:
                greatest, arrivals[beats.now] = source, (source, port)
            if beats.now == cap:
                break
            heard = await beats.next(neighbors, news, start if beats.now < start else cap)
    joined = not news  # M_1 = M_0

    # Members call their ancestors, in reverse order of the broadcast, which tells the trees apart.
    needed = {max(arrivals)} if joined else set()
    with node.stage("pruning"):
        beats = _Beats(node, 1)
        while beats.now < cap:
            beat = cap - beats.now
            port = arrivals[beat][1] if beat in needed else None
            wake = min((cap - b for b in needed if b < beat), default=cap)
            if await beats.next([] if port is None else [port], 1, wake):
                needed.add(cap - beats.now)
    places = (arrivals[beat] for beat in needed)
    parents = {tree: None if port is None else neighbors[port] for tree, port in places}
    return _Attempt(greatest if joined else None, parents)


async def _elkin_neiman(node: Node, neighbors: _Neighbors, attempt: int) -> _Attempt:
    """A source of shift r sets out at beat K − r, and a node passes on the first two to arrive."""
    cap = elkin_neiman_cap(node.n)
    start = cap - int(elkin_neiman_shifts(np.array([node.input], np.uint64), attempt, node.n)[0])
    pair = Layout(node.id_bits + 1, node.id_bits + 1)  # identifiers plus one; 0 is none
    arrivals: dict[int, tuple[int, int | None]] = {}  # by source: the beat, the parent
    with node.stage("race"):
        beats = _Beats(node, pair.bits)
        heard: Inbox = {}
        while True:
            offers: dict[int, int | None] = {node.id: None} if beats.now == start else {}
            for port in sorted(heard, key=neighbors.__getitem__):
                for name in filter(None, pair.unpack(heard[port])):
                    offers.setdefault(name - 1, neighbors[port])
            fresh = sorted(offers.keys() - arrivals.keys())[: 2 - len(arrivals)]
            arrivals |= {source: (beats.now, offers[source]) for source in fresh}
            if beats.now > cap:
                break
            news = pair.pack(*[*(source + 1 for source in fresh), 0, 0][:2])
            heard = await beats.next(neighbors, news, start if beats.now < start else cap + 1)
    (source, (beat, parent)), *second = arrivals.items()
    if second and second[0][1][0] - beat < 2:
        return _Attempt(None, {})
    return _Attempt(source, {source: parent})


class _Beats:
    """Exchanges of one width, back to back. A node with nothing to say sleeps through them."""

    def __init__(self, node: Node, bits: int) -> None:
        self._node, self._bits = node, bits
        self._origin, self._length = node.round, exchange_rounds(node, bits)

    @property
    def now(self) -> int:
        """The exchanges that are over."""
        return (self._node.round - self._origin) // self._length

    async def next(self, ports: Collection[int], message: int, wake: int) -> Inbox:
        """Send `message` in this beat; if it is 0, sleep until something arrives or beat `wake`."""
        node = self._node
        if message and ports:
            return await exchange(node, dict.fromkeys(ports, message), self._bits)
        if not await node.receive(self._origin + wake * self._length):
            return {}
        node.catch_up(node.round - 1 - (node.round - 1 - self._origin) % self._length)
        return await exchange(node, {}, self._bits)


def _simulate(request: Request, carving: _Carving) -> Outcome:
    """Run the program and gather its outputs. An attempt that clusters nobody gets no colour."""
    keys = private_keys(request.ids, request.seed or 0)
    run = simulate(request, partial(_program, carving), keys.tolist())
    index: dict[int | None, int] = {name: v for v, name in enumerate(request.ids.tolist())}
    index[None] = -1
    by_attempt: defaultdict[int, dict[int, _Attempt]] = defaultdict(dict)
    for v, attempts in enumerate(run.outputs):
        for number, attempt in enumerate(attempts):
            by_attempt[number][v] = attempt
    assembly = Assembly(request)
    for outputs in by_attempt.values():
        root = np.full(request.graph.n, -1, np.int32)
        root[list(outputs)] = [index[attempt.cluster] for attempt in outputs.values()]
        parents = {
            (index[tree], v): index[parent]
            for v, attempt in outputs.items()
            for tree, parent in attempt.parents.items()
        }
        rows = np.array([(*place, parent) for place, parent in parents.items()], np.int32)
        assembly.add(root, rows.reshape(-1, 3).T, tree_depth(parents))
    return with_run(assembly.outcome({"attempts": len(by_attempt), **run.stats}), run)
