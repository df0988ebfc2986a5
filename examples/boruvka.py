"""Borůvka's minimum spanning forest as a node program, checked against NetworkX.

The edges chosen so far join the nodes into *fragments*. In each phase every fragment adds the
lightest edge that leaves it, which at least halves the number of fragments that can still grow.
A phase has a fixed length of O(n) rounds, so the whole takes O(n log n).
"""

import random

import networkx as nx

import netdecomp as nd
from netdecomp import congest
from netdecomp.congest import decode, encode


async def greet(node, value):
    """Tell the neighbours a value, and return theirs by port."""
    node.send_all(encode(value))
    return {port: decode(message) for port, message in (await node.next_round()).items()}


async def least(node, tree, value):
    """The least value in the node's fragment, by flooding it for n rounds. None is no value."""
    end, best = node.round + node.n, None
    offers = [] if value is None else [value]
    while node.round < end:
        if offers and (best is None or min(offers) < best):
            best = min(offers)
            for port in tree:
                node.send(port, encode(best))
        offers = list(map(decode, (await node.receive(until=end)).values()))
    return best


async def boruvka(node):
    """Returns the ports of the node's edges in the forest."""
    names = await greet(node, node.id)
    # The ends' identifiers break ties between weights, or the chosen edges could close a cycle.
    edges = {port: (node.weights[port], *sorted((node.id, names[port]))) for port in node.ports}
    tree = set()
    while True:
        node.output = fragment = await least(node, tree, node.id)  # shown in the replay
        around = await greet(node, fragment)
        leaving = [edges[port] for port in node.ports if around[port] != fragment]
        lightest = await least(node, tree, min(leaving, default=None))
        if lightest is None:
            return tree
        for port in node.ports:
            if edges[port] == lightest:
                tree.add(port)
                node.send(port, 1)
        tree.update(await node.next_round())


if __name__ == "__main__":
    G, rng = nx.gnm_random_graph(150, 400, seed=1), random.Random(1)
    nx.set_edge_attributes(G, {edge: rng.random() for edge in G.edges}, "weight")
    run = congest.run(nd.as_graph(G, weights="weight"), boruvka, shuffle_ports=1)

    found = {frozenset((v, run.neighbors(v)[port])) for v in G for port in run.outputs[v]}
    assert found == set(map(frozenset, nx.minimum_spanning_tree(G).edges))
    print(f"{len(found)} edges in {run.stats['rounds']} rounds, {run.stats['messages']} messages")
