"""Broadcast, convergecast, minimum and sum on overlapping trees (Section 5 of the paper)."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Iterable, Mapping
from functools import reduce
from operator import index, or_
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._runtime.checks import integer
from ..congest import Node
from ..errors import InputError
from ..graph.convert import as_graph
from ..result import Trees
from . import convergecast
from .pipeline import OWN, Branch, Lane, Parts, Pipeline, Window, pipeline_rounds

Values: TypeAlias = Mapping[int, int]
"""A number for some of a node's trees."""

Fold: TypeAlias = Callable[[Iterable[int]], int]


class Place(NamedTuple):
    """A node's position in one tree: its parent's port (None at the root) and its children's."""

    parent: int | None
    depth: int
    children: tuple[int, ...] = ()


class Forest:
    """One node's view of rooted trees that may overlap, and the operations on all at once.

    Every node of the trees calls the same operation in the same round, with the same `bits`. It
    lasts `rounds` rounds, which is O(R + P) for numbers of O(B) bits (Corollary 5.3). Arguments
    and results map trees to numbers; a node that gives none for a tree only relays.

    Parameters
    ----------
    node
        The node whose view this is.
    depth, overlap
        Bounds that all nodes know: R on the depth of a tree, P on the trees that share an edge.
    places
        The node's `Place` in each of its trees, which are named by integers.

    References
    ----------
    Ghaffari, Grunau, Rozhoň, Improved Deterministic Network Decomposition, Section 5.

    Examples
    --------
    >>> from netdecomp import congest
    >>> async def size(node):
    ...     forest = Forest(node, depth=2, overlap=1, places={7: node.input})
    ...     return await forest.broadcast(await forest.sum({7: 1}, bits=2), bits=2)
    >>> path = [Place(None, 0, (0,)), Place(0, 1, (1,)), Place(0, 2)]
    >>> congest.run([(0, 1), (1, 2)], size, inputs=path).outputs
    [{7: 3}, {7: 3}, {7: 3}]
    """

    def __init__(
        self, node: Node, depth: int, overlap: int, places: Mapping[int, Place] | None = None
    ) -> None:
        self.node = node
        self.depth = integer("depth", depth, least=0)
        self.overlap = integer("overlap", overlap, least=1)
        self._set(places or {})

    def _set(self, places: Mapping[int, Place]) -> None:
        self.roots: list[int] = []
        self._branches: dict[int, Branch] = {}
        self._above: dict[int, list[Branch]] = {}  # by the parent's port, in the order of lanes
        self._below: dict[int, list[Branch]] = {}  # by a child's port
        for tree, (parent, depth, children) in sorted(places.items()):
            self.join(tree, parent, depth)
            for port in children:
                self.adopt(tree, port)

    def __contains__(self, tree: object) -> bool:
        return tree in self._branches

    @property
    def places(self) -> dict[int, Place]:
        """The node's place in each of its trees."""
        return {
            tree: Place(b.parent and b.parent[0], b.depth, tuple(port for port, _ in b.children))
            for tree, b in self._branches.items()
        }

    def join(self, tree: int, parent: int | None, depth: int) -> None:
        """Enter a tree below the neighbour at port `parent`, who calls `adopt`; or as its root.

        The two ends of an edge must add its trees in the same order.
        """
        if tree in self._branches:
            raise InputError(f"the node is in tree {tree} already")
        if not 0 <= depth <= self.depth or (parent is None) != (depth == 0):
            role = "the root" if parent is None else "a child"
            raise InputError(
                f"{role} in tree {tree} cannot have depth {depth}; the bound is depth={self.depth}"
            )
        self._branches[tree] = branch = Branch(tree, depth, None)
        if parent is None:
            self.roots.append(tree)
        else:
            branch.parent = self._open_lane(self._above, parent, branch)

    def adopt(self, tree: int, port: int) -> None:
        """Take the neighbour at `port` as a child in a tree."""
        branch = self._branch(tree)
        branch.children.append(self._open_lane(self._below, port, branch))

    def _open_lane(self, lanes: dict[int, list[Branch]], port: int, branch: Branch) -> Lane:
        if not 0 <= index(port) < self.node.degree:
            raise InputError(f"there is no port {port}: the node has {self.node.degree}")
        sharing = lanes.setdefault(port, [])
        if len(sharing) == self.overlap:
            raise InputError(f"more than overlap={self.overlap} trees share port {port}")
        sharing.append(branch)
        return port, len(sharing) - 1

    def _branch(self, tree: int) -> Branch:
        if tree not in self._branches:
            raise InputError(f"the node is not in tree {tree!r}")
        return self._branches[tree]

    def rounds(self, bits: int) -> int:
        """The rounds that an operation on numbers of `bits` bits takes."""
        return pipeline_rounds(self.node.bandwidth, self.depth, self.overlap, bits)

    async def broadcast(self, values: Values, bits: int) -> dict[int, int]:
        """Each root's number (0 if it gives none), for every tree of this node."""
        for tree in values:
            if self._branch(tree).parent is not None:
                raise InputError(f"only the root of tree {tree} can broadcast in it")
        heard = await self.scatter(self._checked(values, bits), bits)
        return {tree: heard.get(tree, 0) for tree in self._branches}

    async def sum(self, values: Values, bits: int) -> dict[int, int]:
        """At each root, the sum modulo 2^bits. Low bits go first, and carries stay behind."""
        mask = _ones(bits)
        wrapped = {tree: index(value) & mask for tree, value in values.items()}
        return await self.aggregate(wrapped, bits, lambda numbers: sum(numbers) & mask)

    async def maximum(self, values: Values, bits: int) -> dict[int, int]:
        """At each root, the greatest number, or 0. High bits go first."""
        return await self.aggregate(values, bits, max, high_first=True)

    async def minimum(self, values: Values, bits: int) -> dict[int, int | None]:
        """At each root, the least number, or None. Takes ``rounds(bits + 1)``."""
        top = _ones(bits) + 1
        mirrored = {tree: top - value for tree, value in self._checked(values, bits).items()}
        greatest = await self.maximum(mirrored, bits + 1)
        return {tree: top - value if value else None for tree, value in greatest.items()}

    async def bit_or(self, values: Values, bits: int) -> dict[int, int]:
        """At each root, the bits that some number has."""
        return await self.aggregate(values, bits, _union)

    async def bit_and(self, values: Values, bits: int) -> dict[int, int]:
        """At each root, the bits that no number lacks."""
        mask = _ones(bits)
        lacking = {tree: mask ^ value for tree, value in self._checked(values, bits).items()}
        return {tree: mask ^ value for tree, value in (await self.bit_or(lacking, bits)).items()}

    async def convergecast(self, values: Values, bits: int, most: int) -> dict[int, list[int]]:
        """At each root, all numbers in ascending order, or the least `most` if there are more.

        Takes ``rounds(most * (bits + 1))``: the sorted list travels as one number.
        """
        top, width = _ones(bits) + 1, bits + 1
        shifts = range((integer("most", most, least=1) - 1) * width, -1, -width)

        def entries(packed: int) -> list[int]:
            return [entry for shift in shifts if (entry := packed >> shift & (2 * top - 1))]

        def merge(lists: Iterable[int]) -> int:
            merged = sorted((entry for each in lists for entry in entries(each)), reverse=True)
            return _union(entry << shift for entry, shift in zip(merged, shifts, strict=False))

        own = {tree: (top - v) << shifts[0] for tree, v in self._checked(values, bits).items()}
        lists = await self.aggregate(own, most * width, merge, high_first=True)
        return {tree: [top - entry for entry in entries(each)] for tree, each in lists.items()}

    async def aggregate(
        self, values: Values, bits: int, fold: Fold, high_first: bool = False
    ) -> dict[int, int]:
        """At each root, the `fold` of its tree's numbers (Remark 5.2).

        `fold` takes an iterable. It must be associative with neutral element 0, and the low bits
        of its result (or the high bits, with `high_first`) must follow from those of its terms.
        """
        parts = await self.gather(self._checked(values, bits), bits, fold, high_first)
        return {tree: fold(parts[tree].values()) if tree in parts else 0 for tree in self.roots}

    async def prune(self, members: Iterable[int]) -> None:
        """Drop the branches that lead to no member. `members` are this node's own trees."""
        parts = await self.gather(self._checked(dict.fromkeys(members, 1), 1), 1, max)
        places = self.places
        for tree, sources in parts.items():
            children = tuple(sorted(lane[0] for lane in sources if lane != OWN))
            places[tree] = places[tree]._replace(children=children)
        self._set({tree: places[tree] for tree in parts})

    def _checked(self, values: Values, bits: int) -> dict[int, int]:
        checked, greatest = {}, _ones(bits)
        for tree, value in values.items():
            self._branch(tree)
            checked[tree] = number = index(value)
            if not 0 <= number <= greatest:
                raise InputError(f"{value} is negative or does not fit in bits={bits}")
        return checked

    async def gather(
        self,
        values: Values,
        bits: int,
        fold: Fold,
        high_first: bool = False,
        window: Window | None = None,
    ) -> Parts:
        """`aggregate` without checks, which tells every node what came from where."""
        node = self.node
        start, end, idle = window or self._window(bits)
        parts = {tree: {OWN: value} for tree, value in values.items() if value}
        if node.round > end or start == end:
            return parts
        inbox = node.inbox if node.round > start else {}
        if not parts and not inbox and not (inbox := await node.receive(end)):
            return parts

        pipeline = Pipeline(node, start, self.overlap, bits, high_first)
        told: dict[int, int] = {}
        changed = {tree: self._branches[tree] for tree in parts}
        while node.round <= end:
            for port, frame in inbox.items():
                arrivals = pipeline.read(port, frame, self._below, self.depth - 1, -1)
                for number, branch, change in arrivals:
                    sources = parts.setdefault(branch.tree, {})
                    sources[port, number] = sources.get((port, number), 0) ^ change
                    changed[branch.tree] = branch
            if node.round == end:
                return parts
            for tree, branch in changed.items():
                if lane := branch.parent:
                    total = fold(parts[tree].values())
                    lanes, first_tick = len(self._above[lane[0]]), self.depth - branch.depth
                    pipeline.put(lane, lanes, first_tick, total ^ told.get(tree, 0))
                    told[tree] = total
                else:
                    idle = end  # a root wants its result in time
            changed.clear()
            inbox = await node.receive(pipeline.flush(idle))
        return parts

    async def scatter(
        self,
        values: Values,
        bits: int,
        routes: Mapping[int, Iterable[Lane]] | None = None,
        extra: Iterable[tuple[int, Lane, int]] = (),
        window: Window | None = None,
    ) -> dict[int, int]:
        """`broadcast` without checks, which returns only the non-zero numbers.

        With `routes`, a node passes a tree's number on to those lanes only. `extra` are
        (tree, lane, number) that it sends to other children on its own account.
        """
        node = self.node
        start, end, idle = window or self._window(bits)
        heard = {tree: value for tree, value in values.items() if value}
        if node.round > end or start == end:
            return heard
        inbox = node.inbox if node.round > start else {}
        if not heard and not extra and not inbox and not (inbox := await node.receive(idle)):
            return heard

        pipeline = Pipeline(node, start, self.overlap, bits, False)
        for tree, lane, value in extra:
            pipeline.put(lane, len(self._below[lane[0]]), self._branches[tree].depth, value)
        changes = [(self._branches[tree], value) for tree, value in heard.items()]
        while node.round <= end:
            for port, frame in inbox.items():
                for _, branch, change in pipeline.read(port, frame, self._above, -1, 1):
                    heard[branch.tree] = heard.get(branch.tree, 0) ^ change
                    changes.append((branch, change))
            if node.round == end:
                return heard
            for branch, change in changes:
                for lane in branch.children if routes is None else routes.get(branch.tree, ()):
                    if lane != OWN:
                        pipeline.put(lane, len(self._below[lane[0]]), branch.depth, change)
            changes.clear()
            inbox = await node.receive(pipeline.flush(idle))
        return heard

    def ask(
        self, values: Values, bits: int, fold: Fold, window: Window
    ) -> Coroutine[Any, Any, Parts]:
        """`gather` within a given window."""
        if self.overlap * bits > self.node.bandwidth:
            return self.gather(values, bits, fold, window=window)
        parts = {tree: {OWN: value} for tree, value in values.items() if value} if values else {}
        return convergecast.up(self.node, parts, self._branches, self._below, bits, fold, window)

    def reply(
        self, verdict: dict[int, int], parts: Parts, window: Window
    ) -> Coroutine[Any, Any, dict[int, int]]:
        """Send each root's bit to the nodes whose numbers `ask` brought up."""
        if self.overlap > self.node.bandwidth:
            return self.scatter(verdict, 1, parts, window=window)
        return convergecast.down(self.node, dict(verdict), self._above, 1, parts, window)

    def _window(self, bits: int) -> Window:
        length = self.rounds(bits)
        start = self.node.window(length)
        return start, start + length, start + length


def _ones(bits: int) -> int:
    if type(bits) is not int or bits < 0:  # the full check is slow, and this one runs often
        bits = integer("bits", bits, least=0)
    return (1 << bits) - 1


def _union(numbers: Iterable[int]) -> int:
    return reduce(or_, numbers, 0)


def tree_places(G: Any, trees: Trees) -> list[dict[int, Place]]:
    """For each node index, its `Place` in each tree: the ``inputs=`` of a program with a `Forest`.

    Examples
    --------
    >>> import netdecomp as nd
    >>> G = nd.as_graph([(0, 1)])
    >>> tree_places(G, nd.decompose(G, engine="congest").trees)
    [{0: Place(parent=0, depth=1, children=())}, {0: Place(parent=None, depth=0, children=(0,))}]
    """
    graph = as_graph(G)

    def port(v: int, u: int) -> int:
        around = graph.neighbors(v)
        found = int(np.searchsorted(around, u))
        if found == len(around) or around[found] != u:
            raise InputError(f"a tree joins node indices {v} and {u}, which are not adjacent")
        return found

    columns = (np.asarray(column).tolist() for column in (trees.cluster, trees.node, trees.parent))
    rows = list(zip(*columns, strict=True))
    children: dict[tuple[int, int], list[int]] = {}
    for tree, v, parent in sorted(rows):
        children.setdefault((tree, parent), []).append(v)
    places: list[dict[int, Place]] = [{} for _ in range(graph.n)]
    queue = [(tree, v, -1, 0) for tree, v, parent in rows if parent == -1]
    for tree, v, parent, depth in queue:
        below = children.pop((tree, v), [])
        if not 0 <= v < graph.n or tree in places[v]:
            raise InputError(f"node index {v} is out of range, or twice in tree {tree}")
        above = None if parent == -1 else port(v, parent)
        places[v][tree] = Place(above, depth, tuple(port(v, child) for child in below))
        queue += ((tree, child, v, depth + 1) for child in below)
    if len(queue) < len(rows):
        tree, v, _ = next(r for r in rows if r[2] != -1 and (r[0], r[2]) in children)
        raise InputError(f"node index {v} of tree {tree} has no path to a root")
    return places
