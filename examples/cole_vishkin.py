"""Cole and Vishkin's 3-colouring of a rooted tree as a node program, checked against NetworkX.

A node's first colour is its identifier. In each round it replaces the colour by the position and
the value of a bit in which it differs from its parent's. That leaves 6 colours after O(log* n)
rounds, and six more rounds leave 3.
"""

import networkx as nx

import netdecomp as nd
from netdecomp import congest


async def cole_vishkin(node):
    """Returns a colour from 0 to 2. The input is the parent's identifier, or None at the root."""
    color, palette = node.id, 2**node.id_bits
    parent = None

    async def exchange():
        node.output = color  # for the replay
        node.send_all(color, bits=(palette - 1).bit_length())
        return await node.next_round()

    for port, name in (await exchange()).items():
        if name == node.input:
            parent = port
    while palette > 6:
        above = (await exchange()).get(parent, color ^ 1)
        position = ((color ^ above) & -(color ^ above)).bit_length() - 1  # the lowest that differs
        color, palette = 2 * position + (color >> position & 1), 2 * (palette - 1).bit_length()
    palette = 6
    for unwanted in (5, 4, 3):
        # All take their parent's colour. So siblings agree, and a node sees two colours at most.
        color = (await exchange()).get(parent, 0 if color else 1)
        around = await exchange()
        if color == unwanted:
            color = min({0, 1, 2} - set(around.values()))
    node.output = color
    return color


if __name__ == "__main__":
    G = nx.barabasi_albert_graph(2000, 1, seed=1)  # a tree
    parents = dict(nx.bfs_predecessors(G, 0))
    run = congest.run(G, cole_vishkin, inputs=parents, shuffle_ports=1)
    assert nd.verify_outputs(run, "coloring", max_colors=3)

    color = run.by_label()
    assert nx.is_tree(G) and set(color.values()) <= {0, 1, 2}
    assert all(color[u] != color[v] for u, v in G.edges)
    print(f"a tree of {len(G)} nodes has 3 colours after {run.stats['rounds']} rounds")
