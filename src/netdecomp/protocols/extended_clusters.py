"""The partial colouring of each level's clusters, through extended clusters (Proposition 4.3)."""

from __future__ import annotations

from typing import NamedTuple

from .._runtime.checks import integer
from ..congest import Layout, Node, exchange, exchange_rounds
from ..errors import InputError
from .cluster_coloring import Membership, color_clusters, exchange_layers
from .trees import Forest, Place

_TOKEN, _TOKEN_TO_PARENT = 1, 3


class _Claim(NamedTuple):
    """The extended cluster of one level that a node is in."""

    tree: int
    cluster: int
    hops: int


async def balance_levels(
    forest: Forest, cluster: int | None, level: int, levels: int, distance: int
) -> int | None:
    """Colour the clusters of each level `RED` or `BLUE`, all levels at once.

    Two clusters of level i are linked if a path of at most `distance` edges joins them through
    clusters of level i or higher. Each colour gets at most 2/3 of every linked component, and a
    cluster with no link gets None. This takes O((R + P + distance + levels)·log* b) rounds.

    Parameters
    ----------
    forest
        The Steiner trees, named by their clusters' identifiers. It is not changed.
    cluster, level
        This node's cluster, or None for a node that only relays; and that cluster's level.
    levels
        All levels are below this.
    distance
        The paper's h·log² n.

    References
    ----------
    Ghaffari, Grunau, Rozhoň, Improved Deterministic Network Decomposition, Proposition 4.3.

    Examples
    --------
    >>> from netdecomp import congest, generators
    >>> async def program(node):
    ...     alone = Forest(node, depth=0, overlap=1, places={node.id: Place(None, 0)})
    ...     return await balance_levels(alone, node.id, node.input, levels=2, distance=2)
    >>> congest.run(generators.path(3), program, inputs=[0, 1, 0]).outputs
    [0, None, 1]
    """
    node = forest.node
    levels, distance = integer("levels", levels, least=1), integer("distance", distance, least=1)
    if cluster is not None:
        if cluster not in forest or cluster >> node.id_bits:
            raise InputError(f"cluster {cluster} is not an identifier that names one of its trees")
        if integer("level", level, least=0) >= levels:
            raise InputError(f"level must be below levels={levels}, not {level}")
    reach = distance // 2
    places = await _search(node, None if cluster is None else level, levels, reach)
    extended, claims = await _extend(forest, cluster, places, levels, reach)

    names = await exchange(node, dict.fromkeys(node.ports, node.id), node.id_bits)
    card = Layout(node.id_bits, reach.bit_length(), 1)
    cards = {
        (i, port): card.pack(claim.cluster, claim.hops, 1)
        for i, claim in claims.items()
        for port in node.ports
    }
    contacts: dict[int, dict[int, int]] = {i: {} for i in claims}
    for (i, port), message in (await exchange_layers(node, cards, card.bits, levels)).items():
        other, hops, _ = card.unpack(message)
        if i in claims and other != claims[i].cluster and claims[i].hops + 1 + hops <= distance:
            contacts[i][port] = other

    memberships = {i: Membership(claim.tree, contacts[i]) for i, claim in claims.items()}
    names = {port: names.get(port, 0) for port in node.ports}
    colors = await color_clusters(extended, memberships, names, levels)
    return None if cluster is None else colors[level]


async def _search(node: Node, level: int | None, levels: int, reach: int) -> dict[int, Place]:
    """A breadth-first search from each level into the higher ones, at two bits a level.

    Returns the node's place in the search tree (the paper's T_u) of each level that reaches it.
    """
    if not reach:
        return {} if level is None else {level: Place(None, 0)}
    hop, start = exchange_rounds(node, 2 * levels), node.round
    end = start + (reach + 1) * hop
    if level is None:
        await node.sleep_until(end)
        return {}
    found: dict[int, tuple[int | None, int]] = {level: (None, 0)}
    children: dict[int, list[int]] = {}
    fresh = [level]
    while node.round < end:
        if not fresh:
            if not await node.receive(end):
                break
            node.catch_up(node.round - 1 - (node.round - 1 - start) % hop)
        tokens = {(i, port): _TOKEN for i in fresh for port in node.ports}
        tokens |= {(i, port): _TOKEN_TO_PARENT for i in fresh if (port := found[i][0]) is not None}
        heard = await exchange_layers(node, tokens, 2, levels)
        fresh, hops = [], (node.round - start) // hop
        for (i, port), token in heard.items():
            if token == _TOKEN_TO_PARENT:
                children.setdefault(i, []).append(port)
            elif i < level and i not in found and hops <= reach:
                found[i] = port, hops
                fresh.append(i)
    return {i: Place(*found[i], tuple(children.get(i, ()))) for i in found}


async def _extend(
    forest: Forest, cluster: int | None, places: dict[int, Place], levels: int, reach: int
) -> tuple[Forest, dict[int, _Claim]]:
    """Graft the search trees onto the Steiner trees.

    A node may be both a relay in a Steiner tree and part of its extension, so there it calls the
    extension of level i by another name, −1 − i.
    """
    node, steiner = forest.node, forest.places
    search = Forest(node, reach, levels, places)
    label = Layout(node.id_bits, forest.depth.bit_length())
    own = 0 if cluster is None else label.pack(cluster, steiner[cluster].depth)
    labels = await search.broadcast(dict.fromkeys(search.roots, own), label.bits)

    overlap = forest.overlap + (levels if reach else 0)
    extended, claims = Forest(node, forest.depth + reach, overlap, steiner), {}
    for i, (parent, hops, children) in sorted(places.items()):
        owner, depth = label.unpack(labels[i])
        claims[i] = claim = _Claim(-1 - i if hops else owner, owner, hops)
        if hops:
            extended.join(claim.tree, parent, depth + hops)
        for port in children:
            extended.adopt(claim.tree, port)
    return extended, claims
