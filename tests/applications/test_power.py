"""`power=k` against the naive carving rule on the power graph that NetworkX builds."""

from collections import defaultdict
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from naive import NaiveCarving, as_naive, naive_decompose
from naive_balanced import NaiveBalancedCarving, naive_balanced_decompose

import netdecomp as nd
from netdecomp import generators
from netdecomp.engines.power import cliques as power_cliques
from netdecomp.engines.power import paths as power_paths
from netdecomp.theory.schedule import CARVING_METHODS


def assert_sound(graph, d, power):
    """Separation, and trees of graph edges, by brute force; then `verify` must agree."""
    for u, v in nx.power(graph, power).edges:
        assert d.color[u] != d.color[v] or d.cluster[u] == d.cluster[v]
    radius = 0
    for c in range(d.num_clusters):
        rows = d.trees.cluster == c
        tree = nx.DiGraph(zip(d.trees.parent[rows], d.trees.node[rows], strict=True))
        assert nx.is_arborescence(tree) and tree.out_degree(-1) == 1
        assert all(graph.has_edge(p, v) for p, v in tree.edges if p >= 0)
        assert all(d.cluster[v] == c for v in tree if not tree.out_degree(v)), "pruned"
        depth = nx.single_source_shortest_path_length(tree, -1)
        radius = max(radius, *(depth[v] - 1 for v in np.flatnonzero(d.cluster == c)))
    assert d.radius == radius
    report = nd.verify(graph, d)
    assert report.ok, report


@pytest.mark.parametrize("method", ["ggr", "rg"])
@pytest.mark.parametrize("seed", range(42))
def test_clusters_are_those_of_the_rule_on_the_power_graph(method, seed):
    graph = seeded_graph(seed, largest=120 if seed % 7 < 4 else 50)
    ids, power = seeded_ids(seed, len(graph)), 2 + seed % 4
    patience = (2, 3, 8, 4, "paper")[seed % 5]
    d = nd.decompose(graph, method, patience, power=power, ids=ids)
    color, cluster, _, _ = naive_decompose(nx.power(graph, power), method, patience, ids=ids)
    assert (d.color.tolist(), d.cluster.tolist()) == (color, cluster)
    assert d.stats["nodes_per_color"] == np.bincount(d.color).tolist()
    assert sum(d.stats["clusters_per_color"]) == d.num_clusters
    assert_sound(graph, d, power)


def alternate(carving, parent, _, waiting, color):
    """In place of the pairing along the parent's tree."""
    children = sorted((c for here in waiting.values() for c in here), key=carving.ids.__getitem__)
    color.update({c: (color[parent] + 1 + i) % 2 for i, c in enumerate(children)})
    return []


@pytest.mark.parametrize("method", ["ggr-balanced", "rg-balanced"])
@pytest.mark.parametrize("seed", range(21))
def test_balanced_methods_differ_only_in_how_children_are_paired(method, seed):
    graph = seeded_graph(seed, largest=120 if seed % 7 < 4 else 50)
    ids, power = seeded_ids(seed, len(graph)), 2 + seed % 3
    patience = (2, 3, 8, 2, "paper")[seed % 5]
    d = nd.decompose(graph, method, patience, power=power, ids=ids)
    with patch.object(NaiveBalancedCarving, "pair", alternate):
        expected = naive_balanced_decompose(nx.power(graph, power), method, patience, ids=ids)
    assert (d.color.tolist(), d.cluster.tolist()) == expected[:2]
    assert_sound(graph, d, power)


@pytest.mark.parametrize("seed", range(28))
def test_max_radius_counts_edges_of_the_graph_itself(seed):
    graph, power, cap = seeded_graph(seed, largest=100), 2 + seed % 3, 1 + seed % 8
    d = nd.decompose(graph, CARVING_METHODS[seed % 4], max_radius=cap, power=power)
    assert d.radius <= cap
    assert_sound(graph, d, power)


@pytest.mark.parametrize("seed", range(21))
def test_a_node_dies_if_its_way_from_the_nearest_member_is_too_deep(seed):
    graph, power, cap = seeded_graph(seed), 2 + seed % 2, 2 + seed % 5
    away, method = dict(nx.all_pairs_shortest_path_length(graph, power)), ("ggr", "rg")[seed % 2]

    def proposals(run):
        offers, too_deep = defaultdict(dict), []
        for v, own in run.cluster.items():
            near = [(run.cluster[u], u) for u in away[v] if u in run.cluster]
            rank, c, hops, depth, u = min(
                (run.rank(c), c, away[v][u], run.tree[c][u][1], u) for c, u in near
            )
            if rank < run.rank(own) and depth + hops > cap:
                too_deep.append(v)
            elif rank < run.rank(own):
                offers[c][v] = (u, depth + hops)
        for v in too_deep:
            del run.cluster[v]
        return offers, bool(offers or too_deep)

    d = nd.decompose(graph, method, 4, cap, power)
    with patch.object(NaiveCarving, "proposals", proposals):
        color, cluster, _, depth = naive_decompose(nx.power(graph, power), method, 4, cap)
    assert (d.color.tolist(), d.cluster.tolist()) == (color, cluster) and d.radius <= depth


def test_a_cap_that_nobody_reaches_changes_nothing():
    G = generators.grid(20, 20)
    free, capped = (nd.decompose(G, patience=4, max_radius=r, power=3) for r in (None, 10**30))
    assert np.array_equal(free.cluster, capped.cluster)


@pytest.mark.parametrize("method", CARVING_METHODS)
@pytest.mark.parametrize("power", [2, 10**30])
def test_degenerate_graphs(method, power):
    for graph in degenerate_graphs().values():
        assert_sound(graph, nd.decompose(graph, method, power=power), min(power, 20))


def test_a_hub_costs_no_more_than_its_edges():
    G = generators.star(200_000)  # its square has 2·10¹⁰ edges
    d = nd.decompose(G, power=2)
    assert (d.num_clusters, d.radius) == (1, 2)
    assert nd.verify(G, d)


@pytest.mark.parametrize("method", CARVING_METHODS)
@pytest.mark.parametrize("seed", range(14))
def test_the_short_cut_in_cliques_changes_no_cluster(method, seed, monkeypatch):
    graph = nx.disjoint_union_all([seeded_graph(seed + i, 8 + 12 * i) for i in range(4)])
    options = {"ids": seeded_ids(seed, len(graph)), "power": (4, 9, 10**9)[seed % 3]}
    options |= {"patience": 2 + seed % 2, "max_radius": (None, None, None, 3)[seed % 4]}
    monkeypatch.setattr(power_cliques, "LEAST_POWER", 10**9)
    expected = nd.decompose(graph, method, **options)
    monkeypatch.setattr(power_cliques, "LEAST_POWER", 0)
    d = nd.decompose(graph, method, **options)
    assert as_naive(d)[:2] == as_naive(expected)[:2]
    assert nd.verify(graph, d)


@pytest.mark.parametrize("method", ["ggr", "rg-balanced"])
def test_memory_at_a_great_power_is_linear_or_refused(method, monkeypatch):
    G = generators.path(1000)
    monkeypatch.setattr(power_paths, "memory_bytes", lambda: 1000 * G.n)
    assert nd.verify(G, nd.decompose(G, method, power=10**9))
    with pytest.raises(nd.InputError, match="lower power"):
        nd.decompose(G, method, power=400)
