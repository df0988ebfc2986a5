"""Place depots so that every street corner is within 800 m of one, and draw the map.

    python examples/depots.py                          # a made-up town
    python examples/depots.py town.graphml --radius 500

A GraphML file is one that OSMnx saved with ``ox.save_graphml``. The script writes depots.csv and
depots.png. It needs NetworkX and the ``plot`` extra.
"""

import argparse

import networkx as nx
import numpy as np

import netdecomp as nd

METRES_PER_DEGREE = 111_195


def made_up_town(blocks=64, latitude=52.0, longitude=5.0):
    """Streets on both sides of a river with three bridges, in the form that OSMnx gives."""
    rng = np.random.default_rng(7)
    grid = nx.grid_2d_graph(blocks, blocks)
    place, bank = {}, {}
    for i, j in grid:
        x, y = 90.0 * (np.array([i, j]) - blocks / 2)
        x, y = np.array([x + 130 * np.sin(y / 800), y + 110 * np.sin(x / 650)]) + rng.normal(
            0, 9, 2
        )
        from_river = y - 420 * np.sin(x / 900) - 0.2 * x
        edge_of_town = 90 * blocks * (0.42 + 0.05 * np.sin(5 * np.arctan2(y, x)))
        if np.hypot(x, y) < edge_of_town and (abs(from_river) > 130 or i % 20 == 12):
            place[i, j], bank[i, j] = np.array([x, y]), abs(from_river) < 220

    town = nx.MultiDiGraph()
    for u, v in grid.subgraph(place).edges:
        if rng.random() < 0.8 or bank[u] or bank[v]:
            length = round(float(np.hypot(*(place[u] - place[v]))), 1)
            ends = u[0] * blocks + u[1], v[0] * blocks + v[1]
            town.add_edges_from([ends, ends[::-1]], length=length)
    for node, data in town.nodes(data=True):
        x, y = place[divmod(node, blocks)] / METRES_PER_DEGREE
        data.update(x=longitude + x / np.cos(np.radians(latitude)), y=latitude + y)
    return town.subgraph(max(nx.weakly_connected_components(town), key=len))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("streets", nargs="?", help="a GraphML file from OSMnx")
    parser.add_argument("--radius", type=float, default=800, help="in metres; default: 800")
    args = parser.parse_args()

    G = nd.as_graph(args.streets or made_up_town(), weights="length")
    plan = nd.zones(G, radius=args.radius)
    print(f"{plan.num_clusters} depots serve {G.n:,} corners within {args.radius:g} m")
    print(f"the mean distance to a depot is {plan.distance.mean():.0f} m")

    # Suppose that three depots exist already. They stay, and the others are planned around them.
    existing = set(G.labels[[G.n // 4, G.n // 2, 3 * G.n // 4]].tolist())
    plan = nd.zones(G, radius=args.radius, centers=existing)
    print(f"with {len(existing)} existing depots, {plan.stats['added_centers']} are added")

    report = nd.verify(G, plan)
    if not report.ok:
        raise SystemExit(str(report))
    plan.save("depots.csv")
    title = f"Depots within {args.radius:g} m of every corner"
    nd.plot(G, plan, "depots.png", style="dots", title=title)
    print("wrote depots.csv and depots.png")


if __name__ == "__main__":
    main()
