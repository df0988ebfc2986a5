"""Luby's maximal independent set as a node program, checked against NetworkX.

In each phase every undecided node draws a number. One whose number is the least among its
undecided neighbours joins the set, and those neighbours drop out. With high probability there are
O(log n) phases.
"""

import networkx as nx

import netdecomp as nd
from netdecomp import congest


async def luby(node):
    """Returns whether the node is in the set."""
    ticket = congest.Layout(2 * node.id_bits, node.id_bits)  # the identifier breaks ties
    while True:
        mine = ticket.pack(node.random.getrandbits(2 * node.id_bits), node.id)
        node.send_all(mine, ticket.bits)
        if all(mine < other for other in (await node.next_round()).values()):
            node.send_all(1, bits=1)
            return True
        if await node.next_round():  # a neighbour has joined
            return False


if __name__ == "__main__":
    G = nx.gnm_random_graph(500, 2000, seed=1)
    run = congest.run(G, luby, seed=1, shuffle_ports=1)
    assert nd.verify_outputs(run, "independent_set")

    chosen = {v for v, inside in run.by_label().items() if inside}
    assert G.subgraph(chosen).number_of_edges() == 0 and nx.is_dominating_set(G, chosen)
    print(f"{len(chosen)} of {len(G)} nodes are in the set after {run.stats['rounds']} rounds")
