"""Overlapping trees in the LOCAL model. One message carries the values of all trees on an edge."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ...congest import decode, encode
from ..slots import Slots
from ..trees import Place

OWN = -1

Parts: TypeAlias = dict[int, dict[int, Any]]
"""By tree, the values that met at a node: one from each child's port, and its `OWN`."""

Bundles: TypeAlias = defaultdict[int, dict[int, Any]]
"""By port, a value for each of some trees."""

Merge: TypeAlias = Callable[[Collection[Any]], Any]


class Link(NamedTuple):
    """A node's link towards the root of one tree."""

    depth: int
    """At least its true depth, and more than its parent's `depth`."""
    parent: int | None


class Trees:
    """One node's view of rooted trees, each named by its root's identifier.

    A node knows its parents only. It learns its children anew from each `gather`.
    """

    def __init__(self, slots: Slots, links: Mapping[int, Link]) -> None:
        self.slots, self.links = slots, dict(links)

    def join(self, tree: int, link: Link) -> None:
        """Enter a tree. A node that is in it already keeps the link that is less deep."""
        if tree not in self.links or link.depth < self.links[tree].depth:
            self.links[tree] = link

    def keep(self, trees: Collection[int]) -> None:
        """Leave all other trees."""
        self.links = {tree: link for tree, link in self.links.items() if tree in trees}

    @property
    def places(self) -> dict[int, Place]:
        """The links as the places that a decomposition is assembled from."""
        return {tree: Place(link.parent, link.depth) for tree, link in self.links.items()}

    async def _send(self, bundles: Bundles) -> None:
        await self.slots.send({port: encode(bundle) for port, bundle in bundles.items()})

    async def gather(self, end: int, own: Mapping[int, Any], merge: Merge) -> Parts:
        """Send values up to the roots. A node at depth d sends its `merge` in round `end` − d."""
        parts: Parts = {tree: {OWN: value} for tree, value in own.items()}
        unsent = set(parts)
        while True:
            due = min((end - self.links[tree].depth for tree in unsent), default=end)
            if heard := await self.slots.receive(due):
                for port, message in heard.items():
                    for tree, value in decode(message).items():
                        parts.setdefault(tree, {})[port] = value
                        unsent.add(tree)
            elif due == end:
                return parts
            else:
                bundles: Bundles = defaultdict(dict)
                for tree in sorted(unsent):
                    depth, parent = self.links[tree]
                    if end - depth == due and parent is not None:
                        bundles[parent][tree] = merge(parts[tree].values())
                        unsent.remove(tree)
                await self._send(bundles)

    async def ask_roots(
        self,
        start: int,
        depth: int,
        own: Mapping[int, Any],
        merge: Merge,
        answer: Callable[[Any], Any],
        share: Callable[[Any, Any], Any] = lambda reply, _: reply,
    ) -> dict[int, Any]:
        """`gather`, then send each root's `answer` back the same way. Takes 2·`depth` rounds.

        A child that sent `part` gets ``share(reply, part)``. An empty reply is not sent.
        Returns the reply that reached this node, or None, for each tree in which it took part.
        """
        parts = await self.gather(start + depth, own, merge)
        replies: dict[int, Any] = dict.fromkeys(parts)
        news = {t: answer(merge(parts[t].values())) for t in parts if self.links[t].parent is None}
        while True:
            bundles: Bundles = defaultdict(dict)
            for tree, reply in news.items():
                replies[tree] = reply
                for port, part in parts[tree].items():
                    if port != OWN and reply and (passed := share(reply, part)):
                        bundles[port][tree] = passed
            if bundles:
                await self._send(bundles)
            if not (heard := await self.slots.receive(start + 2 * depth)):
                return replies
            news = {tree: reply for m in heard.values() for tree, reply in decode(m).items()}

    async def ask_about_nodes(
        self,
        start: int,
        depth: int,
        own: Mapping[int, Any],
        answer: Callable[[dict[int, Any]], dict[int, Any]],
    ) -> dict[int, Any]:
        """`ask_roots` with a record from each node, and a reply for each node.

        `answer` maps the records by identifier to the replies by identifier. A reply goes only to
        its node. Returns this node's reply, or None, for each tree in which it took part.
        """
        name = self.slots.node.id
        records = {tree: {name: record} for tree, record in own.items()}
        replies = await self.ask_roots(start, depth, records, _union, answer, _for_senders)
        return {tree: (reply or {}).get(name) for tree, reply in replies.items()}

    async def extend(self, end: int, cluster: int | None, ports: Collection[int]) -> set[int]:
        """Flood from the members of each `cluster` until round `end`, along the given `ports`.

        A node joins the tree of every cluster that reaches it, unless it lies in that tree already.
        Returns those clusters.
        """
        fresh = set() if cluster is None else {cluster}
        reached = set(fresh)
        while True:
            if fresh and self.slots.now < end:
                message = encode({tree: self.links[tree].depth for tree in sorted(fresh)})
                await self.slots.send(dict.fromkeys(ports, message))
            if not (heard := await self.slots.receive(end)):
                return reached
            fresh = set()
            for port, message in heard.items():
                for tree, depth in decode(message).items():
                    if tree not in reached:
                        self.links.setdefault(tree, Link(depth + 1, port))
                        fresh.add(tree)
            reached |= fresh


def _union(records: Iterable[dict[int, Any]]) -> dict[int, Any]:
    return {name: record for part in records for name, record in part.items()}


def _for_senders(replies: dict[int, Any], records: dict[int, Any]) -> dict[int, Any]:
    return {name: replies[name] for name in records if name in replies}


async def neighbor_ids(slots: Slots) -> list[int]:
    """The identifier at each port. Takes one round."""
    node, end = slots.node, slots.now + 1
    with node.stage("identifiers"):
        await slots.send(dict.fromkeys(node.ports, node.id + 1), node.id_bits + 1)
        heard = await slots.collect(end)
    return [heard[port] - 1 for port in node.ports]
