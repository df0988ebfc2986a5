"""Virtual nodes: trees of the real network that act as one node each (Remark 4.2)."""

from __future__ import annotations

from typing import NamedTuple

from .._runtime.checks import integer
from ..congest import Layout, Node, exchange, exchange_rounds
from .trees import Forest, Place


class Cell(NamedTuple):
    """A real node's view of the virtual node that it is part of. Cells are disjoint."""

    id: int
    """The virtual node's identifier, of at most ``id_bits`` bits: that of the tree's root, say."""
    radius: int
    """The paper's R₀: a bound, known to all, on the depth of every cell's tree."""
    place: Place


async def grow_cells(node: Node, is_center: bool, radius: int) -> Cell | None:
    """Join the nearest centre within `radius` hops, the smallest among equals; None if none is.

    The search runs among the nodes that call this, and takes `radius` + 1 exchanges.

    Examples
    --------
    >>> from netdecomp import congest, generators
    >>> async def program(node):
    ...     cell = await grow_cells(node, node.id in (0, 4), radius=2)
    ...     return cell and cell.id
    >>> congest.run(generators.path(8), program).outputs
    [0, 0, 0, 4, 4, 4, 4, None]
    """
    radius = integer("radius", radius, least=0)
    call = Layout(1, node.id_bits, 1)  # there is a centre; which; whether you are my parent
    hop, start = exchange_rounds(node, call.bits), node.round
    end = start + (radius + 1) * hop
    center, parent, depth = node.id, None, 0
    if not is_center:
        if not await node.receive(end - hop):
            await node.sleep_until(end)
            return None
        depth = (node.round - 1 - start) // hop + 1
        node.catch_up(start + (depth - 1) * hop)
        calls = await exchange(node, {}, call.bits)
        center, parent = min((call.unpack(message)[1], port) for port, message in calls.items())
    ports = node.ports if depth < radius else () if parent is None else (parent,)
    await exchange(node, {port: call.pack(1, center, port == parent) for port in ports}, call.bits)
    replies = await exchange(node, {}, call.bits) if depth < radius else {}
    await node.sleep_until(end)
    children = tuple(port for port, message in replies.items() if message & 1)
    return Cell(center, radius, Place(parent, depth, children))


def real_depth(depth: int, cell_radius: int) -> int:
    """The depth of a tree of virtual nodes once each is expanded to its own tree."""
    return cell_radius + depth * (2 * cell_radius + 1)


class VirtualNode:
    """What the real nodes of a cell do together. For a cell of radius 0 it all takes no round."""

    def __init__(self, node: Node, cell: Cell) -> None:
        self._node, self._cell = node, cell
        self._tree = Forest(node, cell.radius, 1, {0: cell.place}) if cell.radius else None

    async def least(
        self, fields: tuple[int, ...] | None, layout: Layout
    ) -> tuple[tuple[int, ...] | None, bool]:
        """The least `fields` of any node of the cell, and whether this node speaks for them."""
        if self._tree is None:
            return fields, fields is not None
        id_bits = self._node.id_bits
        bits = layout.bits + id_bits
        own = (
            0 if fields is None else (1 << bits) - (layout.pack(*fields) << id_bits | self._node.id)
        )
        at_root = await self._tree.maximum({0: own}, bits + 1)
        best = (await self._tree.broadcast(at_root, bits + 1))[0]
        if not best:
            return None, False
        return layout.unpack(((1 << bits) - best) >> id_bits), best == own

    async def attach(self, forest: Forest, tree: int | None, port: int | None, depth: int) -> bool:
        """Hang the cell into a tree, if one of its nodes was let in; return whether it was.

        That node gives its `port`, and all give its `depth`. The cell's tree turns to hang from it.
        """
        node, (parent, _, children) = self._node, self._cell.place
        length = 2 * self._cell.radius
        start = node.window(length)
        if tree is not None and port is None and (inbox := await node.receive(start + length)):
            (port,), depth = inbox, depth + node.round - start
        if tree is not None and port is not None:
            forest.join(tree, port, depth)
            for onward in (*children, parent):
                if onward is not None and onward != port:
                    forest.adopt(tree, onward)
                    node.send(onward, 1, 1)
        if node.round < start + length:
            await node.sleep_until(start + length)
        return tree is not None and port is not None
