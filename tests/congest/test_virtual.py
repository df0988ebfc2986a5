"""Remark 4.2: the carvings on a graph of cells, with real messages."""

import random
from collections import Counter

import networkx as nx
import pytest
from examples import seeded_graph
from naive import NaiveCarving

from netdecomp import congest
from netdecomp.protocols import grow_cells, join_cluster
from netdecomp.theory.schedule import CARVING_METHODS, Schedule


def cell_problem(seed):
    """A graph, centres that include the greatest identifier, a radius, and each node's centre."""
    rng, graph = random.Random(seed), seeded_graph(seed, 50)
    centers = sorted({v for v in graph if rng.random() < 0.3} | {len(graph) - 1})
    radius, nearest = 1 + seed % 3, {}
    for center in centers:
        for v, hops in nx.single_source_shortest_path_length(graph, center, radius).items():
            nearest[v] = min(nearest.get(v, (hops, center)), (hops, center))
    return graph, centers, radius, nearest


@pytest.mark.parametrize("seed", range(14))
def test_cells_are_voronoi_cells_with_consistent_trees(seed):
    graph, centers, radius, nearest = cell_problem(seed)

    async def program(node):
        return await grow_cells(node, node.input, radius), node.round

    inputs = dict.fromkeys(centers, True)
    outputs = congest.run(graph, program, inputs=inputs, bandwidth=[3, None][seed % 2]).outputs
    assert len({round for _, round in outputs}) == 1
    cells = {v: cell for v, (cell, _) in enumerate(outputs) if cell}
    assert {v: (cell.place.depth, cell.id) for v, cell in cells.items()} == nearest
    down = {(v, sorted(graph[v])[p]) for v, cell in cells.items() for p in cell.place.children}
    up = {(sorted(graph[v])[c.place.parent], v) for v, c in cells.items() if v not in centers}
    assert down == up


@pytest.mark.parametrize("method", CARVING_METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_decomposition_of_the_cell_graph(seed, method):
    graph, centers, radius, nearest = cell_problem(seed)
    patience = ["paper", 2, 4][seed % 3]
    schedule = Schedule(method, len(centers), (len(graph) - 1).bit_length(), patience)

    async def program(node):
        cell = await grow_cells(node, node.input, radius)
        return cell and await join_cluster(node, schedule, cell)

    inputs = dict.fromkeys(centers, True)
    run = congest.run(graph, program, inputs=inputs, bandwidth=[None, 6][seed % 2], trace=True)
    assert all(graph.has_edge(message.sender, message.receiver) for message in run.trace)
    own = {v: run.outputs[v] for v in nearest}
    assert all(own[v][:2] == own[center][:2] for v, (_, center) in nearest.items())
    for u, v in graph.subgraph(nearest).edges:
        assert own[u].color != own[v].color or own[u].cluster == own[v].cluster

    for v, (color, cluster, places, _) in own.items():  # the expanded tree leads to the root
        while (place := own[v].places[color][cluster]).parent is not None:
            v = sorted(graph[v])[place.parent]
            assert own[v].places[color][cluster].depth == place.depth - 1
        assert v == cluster
        assert max(map(len, places)) <= schedule.overlap_bound

    cell_colors = Counter(own[center].color for center in centers)
    if patience == "paper":
        assert all(
            2 * cell_colors[c] >= sum(k for d, k in cell_colors.items() if d >= c)
            for c in cell_colors
        )
    if not schedule.balanced:  # there, tokens pair up along the real trees
        number = {v: centers.index(center) for v, (_, center) in nearest.items()}
        cells = nx.empty_graph(len(centers))
        cells.add_edges_from((number[u], number[v]) for u, v in graph.subgraph(nearest).edges)
        expected = NaiveCarving(cells, list(cells), centers, method, patience).cluster
        first = {c: own[c].cluster for c in centers if own[c].color == 0}
        assert first == {centers[v]: centers[c] for v, c in expected.items()}
