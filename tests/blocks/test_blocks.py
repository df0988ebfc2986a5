"""`blocks` against a brute-force reading of its promises."""

import json
import math
from dataclasses import replace
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pytest

import netdecomp as nd
from netdecomp import generators
from netdecomp.cli import main
from netdecomp.engines.clusters import conflicts


def check(G, b, cap, weights=None, power=1):
    """Every promise of `blocks`, by NetworkX."""
    H = nx.empty_graph(G.n)
    H.add_edges_from(G.edges().tolist())
    weights = np.ones(G.n) if weights is None else weights
    members = [np.flatnonzero(b.cluster == c).tolist() for c in range(b.num_clusters)]
    for nodes in members:
        assert math.fsum(weights[nodes]) <= cap
        assert len(set(b.color[nodes])) == 1
        (root,) = [v for v in nodes if b.trees.parent[v] < 0]
        depth = nx.shortest_path_length(H.subgraph(nodes), root)
        assert len(depth) == len(nodes)
        for v in set(nodes) - {root}:
            parent = b.trees.parent[v]
            assert H.has_edge(v, parent) and depth[v] == depth[parent] + 1
    cut = [(u, v) for u, v in H.edges if b.cluster[u] != b.cluster[v]]
    assert b.stats["cut_edges"] == len(cut)
    for u, v in cut:
        together = members[b.cluster[u]] + members[b.cluster[v]]
        assert math.fsum(weights[together]) > cap
    for v in H:
        for u in nx.single_source_shortest_path_length(H, v, power):
            assert b.color[u] != b.color[v] or b.cluster[u] == b.cluster[v]
    assert sorted(set(b.color)) == list(range(b.num_colors))
    report = nd.verify(G, b)
    assert report.ok, report.violations


def random_case(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 90))
    G = [
        lambda: generators.random_graph(n, int(rng.integers(0, 3 * n)), seed),
        lambda: generators.random_tree(n, seed),
        lambda: generators.power_law_graph(n, 2 * n, seed),
        lambda: generators.mesh(n // 8 + 1, 8, seed),
        lambda: generators.star(n),
    ][seed % 5]()
    if seed % 3 == 0:
        costs = rng.choice([0, -2.5, 1, 1e-200, 1e200], G.m)
        G = nd.Graph.from_edges(G.n, G.edges(), costs)
    return G, rng


@pytest.mark.parametrize("seed", range(120))
def test_every_promise_holds(seed):
    G, rng = random_case(seed)
    cap, power = int(rng.choice([1, 2, 3, 7, 16, 200])), int(rng.choice([1, 1, 2, 3]))
    weights = [None, None, rng.integers(0, cap + 1, G.n) * 1.0, rng.random(G.n)][seed % 4]
    check(G, nd.blocks(G, cap, node_weights=weights, power=power), cap, weights, power)


@pytest.mark.parametrize("power", [2, 3, 10**30])
@pytest.mark.parametrize("seed", range(10))
def test_colours_without_the_conflict_graph(seed, power, monkeypatch):
    monkeypatch.setattr(conflicts, "MOST_CONFLICTS", 0)
    monkeypatch.setattr(conflicts, "NODES_PER_TASK", 0)
    G, _ = random_case(seed)
    check(G, nd.blocks(G, 3, power=power), 3, power=power)


def test_a_large_star_at_power_two_needs_no_quadratic_memory():
    b = nd.blocks(generators.star(100_000), 10, power=2)
    assert b.num_colors == b.num_clusters == 100_000 - 9


@pytest.mark.parametrize("n", [0, 1, 5])
def test_graphs_without_edges(n):
    G = nd.Graph.from_edges(n, [])
    b = nd.blocks(G, 4)
    check(G, b, 4)
    assert (b.num_clusters, b.num_colors) == (n, min(n, 1))
    assert "Blocks" in repr(b)


def shuffled(G):
    return nd.Graph.from_edges(G.n, np.random.default_rng(0).permutation(G.n)[G.edges()])


@pytest.mark.parametrize(
    "make",
    [
        lambda: shuffled(generators.mesh(400, 400)),
        lambda: generators.power_law_graph(100_000, 320_000),
    ],
)
def test_threads_do_not_change_the_answer(make):
    G = make()
    first, *others = (nd.blocks(G, 20, threads=threads) for threads in (1, 2, 5))
    assert nd.verify(G, first).ok
    for b in others:
        assert np.array_equal(b.cluster, first.cluster) and np.array_equal(b.color, first.color)
        assert np.array_equal(b.trees.parent, first.trees.parent)


@pytest.mark.parametrize("cap", [24, 64, 100])
def test_a_grid_is_tiled_nearly_as_by_squares(cap):
    G = shuffled(generators.grid(120, 120))
    b = nd.blocks(G, cap)
    assert b.stats["cut_edges"] <= 1.15 * 2 * G.n / math.sqrt(cap)
    assert b.fill >= 0.8 and b.color_weights.max() <= 1.05 * b.color_weights.min()
    quotient = igraph.Graph(b.num_clusters, b.quotient(G).edges().tolist())
    assert b.num_colors <= max(quotient.vertex_coloring_greedy("dsatur")) + 1


def test_roots_are_central():
    G = generators.mesh(40, 40)
    b, H = nd.blocks(G, 50), G.to_networkx()
    roots = np.flatnonzero(b.trees.parent < 0)
    reach = [nx.eccentricity(H.subgraph(b.members(b.cluster[root]))) for root in roots]
    assert np.mean([e[root] - min(e.values()) for root, e in zip(roots, reach, strict=True)]) < 0.7


def test_heavy_edges_stay_inside_whatever_their_sign():
    grid = generators.grid(16, 16)
    edges = grid.edges()
    across = edges[:, 1] - edges[:, 0] == 1
    b = nd.blocks(nd.Graph.from_edges(grid.n, edges, np.where(across, -100.0, 1.0)), 16)
    assert b.stats == {"cut_edges": 240, "cut_weight": 240.0}


def test_a_sum_of_weights_is_rounded_once():
    assert nd.blocks(generators.path(10), 1, node_weights=[0.1] * 10).num_clusters == 1
    assert nd.blocks(generators.path(2), 3.3, node_weights=[1.1, 2.2]).num_clusters == 2


def test_node_weights_come_from_an_array_a_mapping_or_a_file(tmp_path):
    G = nd.as_graph([("a", "b"), ("b", "c")])
    (tmp_path / "w.csv").write_text("node,weight\nc,1\na,3\nb,1\n")
    for weights in ([3, 1, 1], {"c": 1, "b": 1, "a": 3}, tmp_path / "w.csv"):
        b = nd.blocks(G, 3, node_weights=weights)
        assert sorted(map(sorted, b.to_sets())) == [["a"], ["b", "c"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_size": 0}, "max_size must be at least 1"),
        ({"max_size": math.nan}, "max_size must be at least 1"),
        ({"max_size": math.inf}, "finite"),
        ({"max_size": 2.5}, "must be an integer"),
        ({"max_size": "8"}, "must be a number"),
        ({"power": 0}, "power"),
        ({"node_weights": [1, 65, 1]}, "node 'b' has the weight 65"),
        ({"node_weights": [1, 1, -1]}, "node 'c'"),
        ({"node_weights": [math.nan, 1, 1]}, "node 'a'"),
        ({"node_weights": {"a": 1, "b": 1}}, "'c'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(nd.InputError, match=message):
        nd.blocks([("a", "b"), ("b", "c")], **options)


@pytest.mark.parametrize("suffix", [".npz", ".json"])
@pytest.mark.parametrize("weights", [None, np.linspace(0, 2, 36)])
def test_saved_blocks_load_and_order_a_solver(tmp_path, suffix, weights):
    G = generators.mesh(6, 6)
    b = nd.blocks(G, 7, node_weights=weights, power=2)
    b.save(tmp_path / f"b{suffix}")
    loaded = nd.load(tmp_path / f"b{suffix}")
    assert isinstance(loaded, nd.Blocks) and np.array_equal(loaded.sizes, b.sizes)
    check(G, loaded, 7, weights, 2)
    assert nd.verify(G, nd.coloring(G, power=2, decomposition=loaded)).ok
    assert nd.verify(G, nd.maximal_independent_set(G, decomposition=loaded)).ok


def as_blocks(G, cluster, cap, color=None, power=1):
    d = nd.Decomposition.from_clusters(G, cluster, color)
    cut = sum(cluster[u] != cluster[v] for u, v in G.edges().tolist())
    fields = {name: getattr(d, name) for name in d.__dataclass_fields__}
    params = {"method": "blocks", "max_size": cap, "power": power}
    return nd.Blocks(**fields | {"params": params, "stats": {"cut_edges": cut}})


def test_verify_refuses_each_broken_promise():
    G = generators.path(6)
    right = as_blocks(G, [0, 0, 1, 1, 2, 2], 2)
    assert nd.verify(G, right).ok
    for kind, wrong in {
        "size": as_blocks(G, [0, 0, 0, 1, 1, 2], 2),
        "maximality": as_blocks(G, [0, 0, 1, 1, 2, 2], 4),
        "strong": as_blocks(G, [0, 1, 1, 0, 2, 2], 2),
        "separation": as_blocks(G, [0, 0, 1, 2, 2, 3], 2, [0, 0, 1, 0, 0, 1], power=2),
        "cut_edges": replace(right, stats={"cut_edges": 1}),
        "range": replace(right, node_weights=np.array([1, 1, 1, 1, 9, -8.0])),
        "params": replace(right, params={"method": "blocks"}),
    }.items():
        assert {violation.kind for violation in nd.verify(G, wrong).violations} == {kind}


def test_verify_refuses_a_tree_that_is_not_breadth_first():
    G = nd.Graph.from_edges(3, list(combinations(range(3), 2)))
    b = nd.blocks(G, 3)
    chain = replace(b, radius=2, trees=replace(b.trees, parent=np.array([-1, 0, 1], np.int32)))
    assert [violation.kind for violation in nd.verify(G, chain).violations] == ["tree"]


def test_verify_says_when_the_weights_differ():
    edges = [(0, 1), (1, 2)]
    b = nd.blocks(nd.Graph.from_edges(3, edges, [1, 2]), 2)
    for other in (nd.Graph.from_edges(3, edges), nd.Graph.from_edges(3, edges, [2, 1])):
        assert nd.verify(other, b).violations[0].kind == "weights"


def test_the_command(tmp_path, capsys):
    graph, weights, saved = (str(tmp_path / name) for name in ("g.txt", "w.csv", "b.npz"))
    np.savetxt(graph, generators.path(64).edges(), "%d")
    (tmp_path / "w.csv").write_text("node,weight\n" + "".join(f"{v},0.5\n" for v in range(64)))
    assert main(["blocks", graph, "--max-size", "8", "--node-weights", weights, "-o", saved]) == 0
    assert "100.0%" in capsys.readouterr().out
    assert main(["verify", graph, saved, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["weight_per_color"] == [16, 16] and summary["measured"]["cut_edges"] == 3
    assert main(["blocks", graph, "--max-size", "0"]) == 2
    assert "at least 1" in capsys.readouterr().err
