"""Bellman and Ford's shortest paths as a node program, checked against NetworkX.

A node that learns of a shorter path tells its neighbours. No node can tell when that has happened
for the last time, so the simulator ends the run once all is quiet.
"""

import math
import random

import networkx as nx

import netdecomp as nd
from netdecomp import congest


async def bellman_ford(node):
    """Keeps the distance from the source in `node.output`. The input is True at the source."""
    node.output, offer = math.inf, 0.0 if node.input else math.inf
    while True:
        if offer < node.output:
            node.output = offer
            node.send_all(congest.encode(offer))
        inbox = await node.receive()
        offer = min(congest.decode(inbox[port]) + node.weights[port] for port in inbox)


if __name__ == "__main__":
    G, rng = nx.gnm_random_graph(300, 700, seed=1), random.Random(1)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 10) for edge in G.edges}, "weight")
    network = nd.as_graph(G, weights="weight")
    run = congest.run(network, bellman_ford, inputs={0: True}, until_quiet=True, shuffle_ports=1)

    expected = nx.single_source_dijkstra_path_length(G, 0)
    assert run.by_label() == {v: expected.get(v, math.inf) for v in G}
    print(f"{len(expected)} distances in {run.stats['rounds']} rounds")
