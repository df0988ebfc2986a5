"""The method "degree", balanced colourings, and the colouring of graphs of clusters."""

import heapq
import itertools
import random

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay
from shared_files import shared
from solvers.solver_checks import assert_maximal_independent, assert_proper, seeded_lists

import netdecomp as nd
from netdecomp import generators
from netdecomp._runtime.progress import silent
from netdecomp.engines.coloring import balancing, color_evenly
from netdecomp.engines.coloring.dsatur import dsatur
from netdecomp.engines.degree import colors, least_degree
from netdecomp.methods import SOLVER_METHODS

SMALL = [
    nx.empty_graph(0),
    nx.empty_graph(3),
    nx.star_graph(200),
    nx.complete_graph(70),
    nx.lollipop_graph(40, 30),
    nx.petersen_graph(),
    nx.mycielski_graph(5),
    nx.disjoint_union(nx.cycle_graph(7), nx.complete_bipartite_graph(3, 5)),
    nx.barabasi_albert_graph(150, 4, seed=1),
    *(nx.gnp_random_graph(12 * seed, 0.6 / seed, seed=seed) for seed in range(1, 8)),
    nx.gnp_random_graph(130, 0.9, seed=1),
]
FILES = [
    *("3elt_dual.mtx", "4elt.graph", "USpowerGrid.net", "airlines-sample.gexf", "as20000102.txt"),
    *("homer.col", "r1000.1.col", "rome99.gr", "sr251256.g6", "wiki-Vote.txt.gz"),
]


def triangulation(n, dimensions, seed=0):
    cells = Delaunay(np.random.default_rng(seed).random((n, dimensions))).simplices
    pairs = itertools.combinations(range(dimensions + 1), 2)
    return nd.as_graph(np.concatenate([cells[:, pair] for pair in pairs]))


def triangular_lattice(rows, columns, shuffle):
    size = rows * columns
    node = np.random.default_rng(0).permutation(size) if shuffle else np.arange(size)
    node = node.reshape(rows, columns)
    pairs = [(node[:, 1:], node[:, :-1]), (node[1:], node[:-1]), (node[1:, 1:], node[:-1, :-1])]
    edges = np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])
    return nd.Graph.from_edges(size, edges)


def igraph_colors(graph):
    return max(igraph.Graph(graph.n, graph.edges().tolist()).vertex_coloring_greedy("dsatur")) + 1


def greedy_weight(graph, weight):
    """The weight of the set that always takes a node of least (remaining degree + 1) / weight."""
    left = graph.to_networkx()
    weight, total = dict(zip(graph.labels.tolist(), weight, strict=True)), 0
    heap = sorted(((degree + 1) / weight[v], v) for v, degree in left.degree)
    while heap:
        _, v = heapq.heappop(heap)
        if v in left:
            total += weight[v]
            near = {u for w in left[v] for u in left[w]}
            left.remove_nodes_from([v, *left[v]])
            for u in filter(left.has_node, near):
                heapq.heappush(heap, ((left.degree[u] + 1) / weight[u], u))
    return total


def class_sizes(result):
    return np.unique(result.color, return_counts=True)[1]


def assert_no_conflict(graph, color):
    assert np.all(np.repeat(color, np.diff(graph.indptr)) != color[graph.indices])


@pytest.mark.parametrize("graph", SMALL)
def test_sets_are_maximal_and_reach_the_caro_wei_bound(graph):
    result = nd.maximal_independent_set(graph, "degree")
    assert_maximal_independent(graph, result)
    assert len(result.nodes) >= sum(1 / (degree + 1) for _, degree in graph.degree) - 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_least_degree_first_is_exact_on_trees(seed):
    graph = generators.random_tree(300, seed)
    matching = nx.bipartite.maximum_matching(graph.to_networkx())
    in_set = least_degree.least_degree_first(graph, None, silent)
    assert in_set.sum() == graph.n - len(matching) // 2


@pytest.mark.parametrize("graph", SMALL)
@pytest.mark.parametrize("choices", [[0], [0, 1, 7], [5e-324, 1e-9, 1, 1e300]])
def test_weighted_sets_are_maximal_for_any_weights(graph, choices):
    weight = dict(zip(graph, random.Random(1).choices(choices, k=len(graph)), strict=True))
    result = nd.maximal_independent_set(graph, "degree", node_weights=weight)
    assert_maximal_independent(graph, result)
    assert result.stats["weight"] == pytest.approx(sum(weight[v] for v in result.nodes))


@pytest.mark.parametrize("seed", range(8))
def test_weighted_sets_are_near_the_heaviest(seed):
    graph = nx.gnp_random_graph(24, 0.2, seed=seed)
    weight = np.random.default_rng(seed).integers(1, 100, 24)
    complement = nx.complement(graph)
    nx.set_node_attributes(complement, dict(enumerate(weight.tolist())), "weight")
    found = nd.maximal_independent_set(graph, "degree", node_weights=weight).stats["weight"]
    assert 0.97 <= found / nx.max_weight_clique(complement)[1] <= 1


@pytest.mark.parametrize("graph", SMALL)
@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("most_arcs", [0, colors.MOST_POWER_ARCS], ids=["searched", "stored"])
def test_colourings_keep_to_lists_and_powers(graph, power, most_arcs, monkeypatch):
    monkeypatch.setattr(colors, "MOST_POWER_ARCS", most_arcs)
    monkeypatch.setattr(colors, "ARCS_PER_CALL", 500)
    conflicts = nx.power(graph, power)
    for lists in (None, seeded_lists(conflicts, power)):
        plain = nd.coloring(graph, "degree", lists, power=power)
        assert_proper(conflicts, plain, lists)
        even = nd.coloring(graph, "degree", lists, power=power, balance=True)
        assert_proper(conflicts, even, lists or dict.fromkeys(graph, range(plain.num_colors)))
        assert set(even.color.tolist()) == set(plain.color.tolist())
        assert class_sizes(even).max(initial=0) <= class_sizes(plain).max(initial=0)
        assert nd.verify(graph, plain).ok and nd.verify(graph, even).ok


@pytest.mark.parametrize("graph", SMALL[1:-1])
def test_the_lower_bound_of_dsatur_is_a_clique_or_an_odd_cycle(graph):
    plain = nd.as_graph(graph)
    _, least = dsatur(plain.indptr, plain.indices, silent)
    clique = igraph.Graph.from_networkx(graph).clique_number()
    assert least <= max(clique, 2 if nx.is_bipartite(graph) else 3)


def test_bipartite_graphs_get_two_colours():
    for seed in range(5):
        graph = nx.bipartite.random_graph(60, 80, 0.03, seed=seed)
        assert nd.coloring(graph, "degree").num_colors == 2


def test_equal_lists_cost_no_extra_colour():
    graph = triangulation(500, 2)
    lists = np.tile(np.arange(graph.max_degree + 1) * 10, (graph.n, 1))
    listed = nd.coloring(graph, "degree", lists)
    assert listed.num_colors <= nd.coloring(graph, "degree").num_colors


@pytest.mark.parametrize("name", FILES)
def test_real_graphs_against_dsatur_and_least_degree_first(name):
    graph = nd.read_graph(shared(f"graphs/{name}"))
    colored, chosen = nd.coloring(graph, "degree"), nd.maximal_independent_set(graph, "degree")
    assert nd.verify(graph, colored).ok and nd.verify(graph, chosen).ok
    assert colored.num_colors <= igraph_colors(graph)
    assert len(chosen.nodes) >= 0.99 * greedy_weight(graph, np.ones(graph.n))


@pytest.mark.parametrize("dimensions", [2, 3])
def test_meshes_against_the_greedy_sets(dimensions):
    graph = triangulation(1500, dimensions)
    weight = np.random.default_rng(0).uniform(1, 200, graph.n)
    heavy = nd.maximal_independent_set(graph, "degree", node_weights=weight)
    assert heavy.stats["weight"] >= greedy_weight(graph, weight)
    large = nd.maximal_independent_set(graph, "degree")
    assert len(large.nodes) >= greedy_weight(graph, np.ones(graph.n))


@pytest.mark.parametrize("shape", [(60, 45), (450, 450), (301, 900)])
@pytest.mark.parametrize("shuffle", [False, True])
def test_a_third_of_a_triangular_lattice_is_chosen(shape, shuffle):
    graph = triangular_lattice(*shape, shuffle)
    result = nd.maximal_independent_set(graph, "degree")
    assert nd.verify(graph, result).ok and result.in_set.sum() >= graph.n // 3


def test_the_sweep_from_seeds_reaches_components_without_one():
    parts = [triangular_lattice(30, 30, False).to_networkx()] * 3
    graph = nd.as_graph(nx.disjoint_union_all([*parts, nx.path_graph(9), nx.empty_graph(5)]))
    in_set = least_degree.least_degree_first(graph, None, silent)
    assert in_set[:2700].sum() >= 900 and in_set[2700:].sum() == 10
    blocked = np.zeros(graph.n, bool)
    blocked[graph.indices[np.repeat(in_set, np.diff(graph.indptr))]] = True
    assert np.array_equal(in_set, ~blocked)


def test_a_large_graph_is_solved_in_several_calls_and_alike_on_any_threads():
    graph = generators.random_graph(300_000, 1_500_000)
    for solve, field in ((nd.coloring, "color"), (nd.maximal_independent_set, "in_set")):
        one, three = (solve(graph, "degree", threads=threads) for threads in (1, 3))
        assert nd.verify(graph, one).ok
        assert np.array_equal(getattr(one, field), getattr(three, field))


@pytest.mark.parametrize("graph", [triangulation(400, 3), triangular_lattice(20, 25, False)])
def test_short_kernel_calls_change_no_answer(graph, monkeypatch):
    def answers():
        chosen = nd.maximal_independent_set(graph, "degree")
        return chosen.nodes, nd.coloring(graph, "degree", balance=True).color.tolist()

    whole = answers()
    monkeypatch.setattr(least_degree, "ARCS_PER_CALL", 7)
    monkeypatch.setattr(balancing, "NODES_PER_CALL", 7)
    assert answers() == whole


@pytest.mark.parametrize("method", SOLVER_METHODS)
def test_every_method_can_be_balanced(method):
    graph = nx.disjoint_union(nx.complete_graph(4), nx.path_graph(24))
    plain, even = (nd.coloring(graph, method, balance=balance) for balance in (False, True))
    assert set(even.color.tolist()) == set(plain.color.tolist())
    assert np.ptp(class_sizes(even)) <= 1 < np.ptp(class_sizes(plain))
    assert even.params == {**plain.params, "balance": True} and even.stats == plain.stats
    assert nd.verify(graph, even).ok


@pytest.mark.parametrize("power", [1, 2, 3])
def test_the_classes_of_a_mesh_become_equal(power):
    graph = triangulation(3000, 2)
    result = nd.coloring(graph, "degree", power=power, balance=True)
    assert np.ptp(class_sizes(result)) <= 1 and nd.verify(graph, result).ok


def test_balancing_ends_where_nothing_can_move():
    result = nd.coloring(generators.star(5000), "degree", balance=True)
    assert sorted(class_sizes(result)) == [1, 4999]


@pytest.mark.parametrize(("n", "dimensions"), [(60, 2), (300, 2), (5000, 2), (500, 3), (4000, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_clusters_get_few_and_even_classes(n, dimensions, seed):
    graph = triangulation(n, dimensions, seed)
    weight = np.random.default_rng(seed).uniform(30, 64, n)
    color = color_evenly(graph.indptr, graph.indices, weight)
    assert_no_conflict(graph, color)
    load = np.bincount(color, weight)
    assert len(load) <= igraph_colors(graph) and load.max() <= 1.03 * load.min()


@pytest.mark.parametrize("cap", [16, 64, 512])
def test_dense_graphs_of_blocks_need_no_more_colours_than_dsatur(cap):
    graph = nd.read_graph(shared("graphs/wiki-Vote.txt.gz"))
    blocks = nd.blocks(graph, cap)
    assert blocks.num_colors <= igraph_colors(blocks.quotient(graph))


@pytest.mark.parametrize("graph", SMALL)
@pytest.mark.parametrize("choices", [[0], [0, 1], [1, 1e9]])
def test_clusters_of_any_weight_use_every_colour(graph, choices):
    graph = nd.as_graph(graph)
    weight = np.random.default_rng(0).choice(choices, graph.n)
    color = color_evenly(graph.indptr, graph.indices, weight)
    assert_no_conflict(graph, color)
    assert color.dtype == np.int32 and np.bincount(color).all()


@pytest.mark.parametrize(
    ("solve", "options", "message"),
    [
        (nd.maximal_independent_set, {"method": "greedy", "node_weights": [1] * 3}, "are degree"),
        (nd.maximal_independent_set, {"node_weights": [1, -1, 1]}, "node 1 has the weight -1"),
        (nd.maximal_independent_set, {"node_weights": {0: 1}}, "no weight for node 1"),
        (nd.maximal_independent_set, {"node_weights": [1e308] * 3}, "sum of node_weights"),
        (nd.maximal_independent_set, {"patience": 2}, "takes no patience"),
        (nd.coloring, {"decomposition": "d"}, "takes no decomposition"),
        (nd.coloring, {"balance": "yes"}, "balance must be True or False, not 'yes'"),
    ],
)
def test_refused_arguments(solve, options, message):
    with pytest.raises(nd.InputError, match=message):
        solve(generators.path(3), **{"method": "degree", **options})
