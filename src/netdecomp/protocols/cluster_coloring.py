"""Balanced red/blue colouring of clusters with overlapping trees (Lemma 3.2).

Each cluster picks an adjacent one as its parent. Cole–Vishkin colours this pseudoforest with six
colours, which give a maximal matching; matched clusters are one red and one blue, and pair up
their unmatched children. So each colour has at most 2/3 of every component.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from ..congest import Node, exchange
from ..theory.schedule import COLE_VISHKIN_COLORS, cole_vishkin_widths
from .pipeline import OWN, Lane, Parts
from .trees import Forest, Values

RED, BLUE = 0, 1

_Edge: TypeAlias = tuple[int, int]
"""A layer and a port."""


class Membership(NamedTuple):
    """A node's part in one cluster."""

    tree: int
    """The cluster's tree in the node's forest. At the root this is the cluster's identifier."""
    contacts: Mapping[int, int]
    """By port, the identifiers of the other clusters that its neighbours are in."""


async def color_clusters(
    forest: Forest,
    memberships: Mapping[int, Membership],
    names: Mapping[int, int],
    layers: int = 1,
) -> dict[int, int | None]:
    """Colour clusters `RED` or `BLUE`, so that neither has over 2/3 of a connected component.

    A cluster with no adjacent one gets None. This takes O((R + P)·log* b) rounds. Every node of
    the trees calls it in the same round, members or not.

    Parameters
    ----------
    forest
        The clusters' trees.
    memberships
        The node's cluster in each layer where it has one. The result has the same keys.
    names
        The neighbours' identifiers by port, to break ties.
    layers
        The number of clusterings that are coloured side by side.

    References
    ----------
    Ghaffari, Grunau, Rozhoň, Improved Deterministic Network Decomposition, Lemma 3.2.
    """
    clusters = _Pseudoforest(forest, memberships, names, layers)
    parents = await clusters.choose_parents()
    turns = await _cole_vishkin(clusters, parents)
    colors = await _match(clusters, turns)
    unmatched = parents.keys() - colors.keys()
    blue = await clusters.pair_children(await clusters.knock(unmatched), colors)
    colors |= {cluster: BLUE if cluster in blue else RED for cluster in unmatched}
    heard = await forest.scatter({cluster: 1 + color for cluster, color in colors.items()}, 2)
    return {
        layer: heard[own.tree] - 1 if own.tree in heard else None
        for layer, own in memberships.items()
    }


async def _cole_vishkin(clusters: _Pseudoforest, parents: dict[int, int]) -> dict[int, int]:
    """At each root, one of six colours that differs from the parent's."""
    colors, above = {cluster: cluster for cluster in parents}, parents
    for step, bits in enumerate(cole_vishkin_widths(clusters.forest.node.id_bits)):
        if step:  # the parent's first colour is its identifier, which the root has
            above = await clusters.tell_children(colors, bits)
        for cluster, color in colors.items():
            differing = color ^ above.get(cluster, 0)
            position = (differing & -differing).bit_length() - 1
            colors[cluster] = 2 * position + (color >> position & 1)
    return colors


async def _match(clusters: _Pseudoforest, turns: dict[int, int]) -> dict[int, int]:
    """At the roots of a maximal matching: red for the child, blue for the parent."""
    colors: dict[int, int] = {}
    for turn in range(COLE_VISHKIN_COLORS):
        suitors = [c for c, own in turns.items() if own == turn and c not in colors]
        accepting, accepted = await clusters.accept_least(await clusters.knock(suitors), colors)
        colors |= dict.fromkeys(accepting, BLUE) | dict.fromkeys(accepted, RED)
    return colors


class _Pseudoforest:
    """Messages between the roots of clusters and those of their parents.

    One goes down a tree, across the edge that the child chose, and up the other tree.
    """

    def __init__(
        self,
        forest: Forest,
        memberships: Mapping[int, Membership],
        names: Mapping[int, int],
        layers: int,
    ) -> None:
        self.forest, self.memberships, self.names, self.layers = forest, memberships, names, layers
        self.outgoing: dict[int, _Edge] = {}  # by tree, where this node has the chosen edge
        self.incoming: list[_Edge] = []
        self.to_outgoing: dict[int, list[Lane]] = {}  # routes from the roots to those edges
        self.to_incoming: Parts = {}

    def tree(self, edge: _Edge) -> int:
        return self.memberships[edge[0]].tree

    def cluster_beyond(self, edge: _Edge) -> int:
        return self.memberships[edge[0]].contacts[edge[1]]

    async def choose_parents(self) -> dict[int, int]:
        """At each root, the least adjacent cluster. The least member next to it keeps the edge."""
        node = self.forest.node
        edges, bids = {}, {}
        for layer, (tree, contacts) in self.memberships.items():
            if contacts:
                cluster, _, port = min((c, self.names[p], p) for p, c in contacts.items())
                edges[tree], bids[tree] = (layer, port), cluster << node.id_bits | node.id
        least, self.to_outgoing = await self._least(bids, 2 * node.id_bits)
        chosen = await self._winners(least, self.to_outgoing)
        self.outgoing = {tree: edges[tree] for tree in chosen}
        self.incoming = list(await self._cross(dict.fromkeys(self.outgoing.values(), 1), 1))
        self.to_incoming = await self.forest.gather(
            {self.tree(e): 1 for e in self.incoming}, 1, max
        )
        return {cluster: bid >> node.id_bits for cluster, bid in least.items()}

    async def tell_children(self, values: Values, bits: int) -> dict[int, int]:
        """At each root, the parent's number, unless that is 0."""
        heard = await self.forest.scatter(values, bits, self.to_incoming)
        return await self._answer({e: heard.get(self.tree(e), 0) for e in self.incoming}, bits)

    async def knock(self, clusters: Collection[int]) -> list[_Edge]:
        """These roots signal to their parents. Returns the incoming edges with a signal."""
        heard = await self.forest.scatter(dict.fromkeys(clusters, 1), 1, self.to_outgoing)
        edges = {edge: 1 for tree, edge in self.outgoing.items() if tree in heard}
        return list(await self._cross(edges, 1))

    async def accept_least(
        self, knocks: list[_Edge], taken: Collection[int]
    ) -> tuple[list[int], dict[int, int]]:
        """Each cluster not `taken` accepts the least that knocked. Returns the roots of both."""
        best = {self.tree(e): e for e in sorted(knocks, key=self.cluster_beyond, reverse=True)}
        bids = {tree: self.cluster_beyond(edge) for tree, edge in best.items()}
        least, routes = await self._least(bids, self.forest.node.id_bits)
        accepting = [cluster for cluster in least if cluster not in taken]
        winners = await self._winners(accepting, routes)
        return accepting, await self._answer({best[tree]: 1 for tree in winners}, 1)

    async def pair_children(self, knocks: list[_Edge], colors: Values) -> dict[int, int]:
        """The token pairing. Returns the roots of the clusters that knocked and turn blue.

        Each knock is a token. A node pairs up its tokens as red and blue, and passes an odd one
        to its parent. The one left at the root takes the opposite of the cluster's colour.
        """
        own: dict[int, list[_Edge]] = {}
        for edge in sorted(knocks, key=lambda edge: self.names[edge[1]]):
            own.setdefault(self.tree(edge), []).append(edge)
        odd = {tree: len(edges) & 1 for tree, edges in own.items()}
        parts = await self.forest.gather(odd, 1, lambda tokens: sum(tokens) & 1)

        blue_edges: list[_Edge] = []
        blue_lanes: list[tuple[int, Lane, int]] = []
        spare_edge: dict[int, _Edge] = {}
        spare_lane: dict[int, list[Lane]] = {}
        for tree in own.keys() | parts.keys():
            edges = own.get(tree, [])
            lanes = sorted(parts.get(tree, {}).keys() - {OWN}, key=lambda x: (self.names[x[0]], x))
            blue_edges += edges[1::2]
            blue_lanes += ((tree, lane, 1) for lane in lanes[1 - len(edges) % 2 :: 2])
            if (len(edges) + len(lanes)) % 2:
                if lanes:
                    spare_lane[tree] = lanes[-1:]
                else:
                    spare_edge[tree] = edges[-1]
        red_roots = {cluster: 1 for cluster, color in colors.items() if color == RED}
        heard = await self.forest.scatter(red_roots, 1, spare_lane, blue_lanes)
        blue_edges += (edge for tree, edge in spare_edge.items() if tree in heard)
        return await self._answer(dict.fromkeys(blue_edges, 1), 1)

    async def _least(self, bids: Values, bits: int) -> tuple[dict[int, int], dict[int, list[Lane]]]:
        """At each root the least bid, if any, and at every node the way to it."""
        top = 1 << bits
        mirrored = {tree: top - bid for tree, bid in bids.items()}
        parts = await self.forest.gather(mirrored, bits + 1, max, high_first=True)
        routes = {tree: [max(each, key=each.__getitem__)] for tree, each in parts.items()}
        roots = (tree for tree in self.forest.roots if tree in parts)
        return {tree: top - max(parts[tree].values()) for tree in roots}, routes

    async def _winners(self, roots: Iterable[int], routes: dict[int, list[Lane]]) -> list[int]:
        """The trees in which this node made the least bid, of those whose roots say so."""
        heard = await self.forest.scatter(dict.fromkeys(roots, 1), 1, routes)
        return [tree for tree in heard if routes[tree] == [OWN]]

    async def _answer(self, values: Mapping[_Edge, int], bits: int) -> dict[int, int]:
        """Send numbers over incoming edges, and on to the children's roots."""
        heard = await self._cross(values, bits)
        parts = await self.forest.gather({self.tree(e): v for e, v in heard.items()}, bits, max)
        return {tree: max(parts[tree].values()) for tree in self.forest.roots if tree in parts}

    async def _cross(self, values: Mapping[_Edge, int], bits: int) -> dict[_Edge, int]:
        return await exchange_layers(self.forest.node, values, bits, self.layers)


async def exchange_layers(
    node: Node, values: Mapping[_Edge, int], bits: int, layers: int
) -> dict[_Edge, int]:
    """An `exchange` with a field of `bits` bits for each layer, by (layer, port)."""
    messages: dict[int, int] = {}
    for (layer, port), value in values.items():
        messages[port] = messages.get(port, 0) | value << layer * bits
    heard = await exchange(node, messages, layers * bits)
    mask = (1 << bits) - 1
    return {
        (layer, port): value
        for port, message in heard.items()
        for layer in range(layers)
        if (value := message >> layer * bits & mask)
    }
