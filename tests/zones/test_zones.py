"""Zones against NetworkX's Dijkstra, an integer program and greedy set cover."""

import random

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph
from scipy.optimize import Bounds, LinearConstraint, milp

import netdecomp as nd
from netdecomp.engines.zones import Search, choose_centers, nearest

LENGTHS = [
    None,
    lambda rng: rng.choice([0, 0, 1, 2]),
    lambda rng: rng.choice([0.1, 0.2, 0.3, 0.7]),  # sums that depend on their order
    lambda rng: rng.uniform(0, 2),
    lambda rng: 10 ** rng.uniform(-9, 3),
    lambda rng: 0,
]


def case(seed, largest=70):
    """A NetworkX graph with lengths, the same as a `Graph`, and a radius."""
    rng, source = random.Random(seed), seeded_graph(seed, largest)
    if seed % 5 == 0:
        source = nx.disjoint_union_all([source, nx.empty_graph(2), seeded_graph(seed + 1, 20)])
    draw = LENGTHS[seed % len(LENGTHS)]
    for *_, data in source.edges(data=True):
        data["weight"] = draw(rng) if draw else 1
    radius = rng.choice([0, 0.6, 1, 1, 1.2, 2, 2, 3, 1e9])
    return source, nd.as_graph(source, weights=bool(draw) and source.size() > 0), radius


def assert_zones(source, graph, z, radius):
    centers = z.center.tolist()
    expected = nx.multi_source_dijkstra_path_length(source, centers) if centers else {}
    assert z.distance.tolist() == [expected[v] for v in range(graph.n)]
    assert z.distance.max(initial=0) <= radius
    for zone, center in enumerate(centers):
        members = z.members(zone)
        inside = nx.single_source_dijkstra_path_length(source.subgraph(members), center)
        assert inside == {v: expected[v] for v in members}
    for u, v in source.edges:
        assert z.cluster[u] == z.cluster[v] or z.color[u] != z.color[v]
    assert nd.verify(graph, z).ok


def balls(source, radius):
    matrix = np.zeros((len(source), len(source)), bool)
    for center, reached in nx.all_pairs_dijkstra_path_length(source, cutoff=radius):
        matrix[center, list(reached)] = True
    return matrix


def fewest(source, radius):
    ones, covered = np.ones(len(source)), LinearConstraint(balls(source, radius).T, lb=1)
    return round(milp(ones, integrality=ones, bounds=Bounds(0, 1), constraints=covered).fun)


@pytest.mark.parametrize("seed", range(126))
def test_every_node_is_within_the_radius_of_its_nearest_centre(seed):
    source, graph, radius = case(seed)
    assert_zones(source, graph, nd.zones(graph, radius, effort=seed // 42), radius)


@pytest.mark.parametrize("seed", range(84))
def test_existing_centres_stay_and_new_ones_are_candidates(seed):
    source, graph, radius = case(seed)
    rng, reach = random.Random(seed), balls(source, radius)
    existing = rng.sample(range(graph.n), seed % 4)
    candidates = rng.sample(range(graph.n), graph.n // (2 + seed % 3))
    stranded = np.flatnonzero(~reach[existing + candidates].any(axis=0)).tolist()
    if stranded:
        with pytest.raises(nd.InputError, match=rf"\({len(stranded)} nodes? in all") as error:
            nd.zones(graph, radius, centers=existing, candidates=candidates)
        assert any(f"of node {v} " in str(error.value) for v in stranded)
    z = nd.zones(graph, radius, centers=existing, candidates=candidates + stranded)
    assert set(existing) <= set(z.center.tolist()) <= {*existing, *candidates, *stranded}
    assert z.stats["added_centers"] == z.num_clusters - len(existing)
    assert_zones(source, graph, z, radius)
    again = nd.zones(graph, radius, centers=z.center.tolist(), candidates=[])
    assert sorted(again.center) == sorted(z.center)


@pytest.mark.parametrize("name", degenerate_graphs())
@pytest.mark.parametrize("radius", [0, 1])
def test_degenerate_graphs(name, radius):
    source = degenerate_graphs()[name]
    z = nd.zones(source, radius)
    assert_zones(source, nd.as_graph(source), z, radius)
    assert z.num_clusters == (fewest(source, radius) if len(source) else 0)


def test_small_graphs_come_close_to_the_optimum():
    cases = [case(seed) for seed in range(42)]
    ours = sum(nd.zones(graph, radius).num_clusters for _, graph, radius in cases)
    best = sum(fewest(source, radius) for source, _, radius in cases)
    assert best <= ours <= 1.01 * best


@pytest.mark.parametrize("seed", range(8))
def test_the_first_solution_on_a_tree_is_optimal(seed):
    rng = random.Random(seed)
    tree = nx.Graph()
    for v in range(1, 150):
        tree.add_edge(v, rng.randrange(max(0, v - 9), v), weight=rng.randint(1, 5))
    assert nd.zones(tree, 3 + seed, weights=True, effort=0).num_clusters == fewest(tree, 3 + seed)


@pytest.mark.parametrize(
    ("graph", "radius", "most"),
    [
        (nd.generators.mesh(40, 40), 3, 0.85),
        (nd.generators.power_law_graph(1500, 4500), 1, 1.0),
        (nd.generators.random_graph(1500, 3000), 2, 1.0),
    ],
)
def test_fewer_centres_than_greedy_set_cover(graph, radius, most):
    reach, greedy = balls(graph.to_networkx(), radius), 0
    while reach.size:
        reach, greedy = reach[:, ~reach[reach.sum(axis=1).argmax()]], greedy + 1
    counts = [nd.zones(graph, radius, effort=effort).num_clusters for effort in (0, 1)]
    assert counts[1] <= most * greedy and counts[1] <= counts[0] <= 1.05 * greedy


def test_a_large_graph_is_the_same_on_any_number_of_threads():
    plain = nd.generators.mesh(280, 280)  # its centres are searched in several batches
    graph = nd.as_graph(plain, weights=np.random.default_rng(0).integers(0, 9, plain.m) / 10)
    one, three = (nd.zones(graph, 1.0, effort=0.3, threads=threads) for threads in (1, 3))
    assert nd.verify(graph, one).ok
    for name, column in one.to_table().items():
        assert np.array_equal(column, three.to_table()[name])
    assert np.array_equal(one.trees.parent, three.trees.parent)


def spider(legs):
    """Each leg needs its own centre, and each such centre is nearer to the hub than the last."""
    knee, foot = np.arange(1, legs + 1), np.arange(legs + 1, 2 * legs + 1)
    edges = np.concatenate([np.stack([0 * knee, knee], 1), np.stack([knee, foot], 1), [[1, 2]]])
    lengths = np.concatenate([np.linspace(0.6, 0.9, legs), np.full(legs, 0.95), [5]])
    return nd.Graph.from_edges(2 * legs + 1, edges, lengths)


@pytest.mark.parametrize(
    ("make", "radius", "expected"),
    [
        (lambda: nd.generators.star(100_000), 2, 1),
        (lambda: spider(50_000), 1, 50_000),
        (lambda: nd.generators.power_law_graph(60_000, 200_000), 3, None),
    ],
)
def test_the_work_is_linear_although_balls_are_huge(make, radius, expected):
    graph = make()
    s, n = Search.of(graph.indptr, graph.indices, graph.weights), graph.n
    everywhere = np.ones(n, bool), np.arange(n, dtype=np.int32)
    centers = choose_centers(s, float(radius), np.full(n, np.inf), *everywhere, effort=0)
    assert nearest(s, centers, float(radius)).source.min() >= 0
    assert s.spent < 400 * s.size  # all balls together would be thousands of times the size
    assert expected in (None, len(centers))


def test_rounding_is_strict_and_goes_from_the_centre_outwards():
    path = [("a", "b", 0.1), ("b", "c", 0.2), ("c", "d", 0.3)]
    assert 0.3 + 0.2 + 0.1 == 0.6 < 0.1 + 0.2 + 0.3
    assert nd.zones(path, 0.6, weights=True, candidates=["a", "d"]).center_of("a") == "d"
    with pytest.raises(nd.InputError, match=r"node 'd'.*at least 0\.6000000000000001"):
        nd.zones(path, 0.6, weights=True, candidates=["a"])


@pytest.mark.parametrize("scale", [5e-324, 1e-300, 1e300, 1.7e307])
def test_lengths_at_the_ends_of_the_floats(scale):
    source = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 9))
    for i, (*_, data) in enumerate(source.edges(data=True)):
        data["weight"] = scale * (1 + i % 7)
    graph = nd.as_graph(source, weights=True)
    assert_zones(source, graph, nd.zones(graph, 9 * scale), 9 * scale)


@pytest.mark.parametrize(("radius", "count"), [(3, 2), (4, 1)])
def test_the_hub_is_the_only_centre_exactly_when_it_covers_everything(radius, count):
    G = nx.Graph([*nx.path_graph(9).edges, (4, 9)])
    z = nd.zones(G, radius)
    assert z.num_clusters == count and nd.verify(G, z).ok
    assert nd.zones(G, 9, candidates=[0]).center.tolist() == [0]
    G.add_node(10)
    assert nd.zones(G, radius).num_clusters == count + 1
