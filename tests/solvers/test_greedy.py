"""The greedy method equals the sequential algorithm, and refuses what it cannot use."""

import random
import tracemalloc
from dataclasses import replace
from itertools import combinations, count

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from shared_files import shared
from solvers.solver_checks import (
    assert_maximal_independent,
    assert_proper,
    oracle_decomposition,
    seeded_lists,
)

import netdecomp as nd
from netdecomp.engines.greedy import sweeps as greedy
from netdecomp.methods import METHODS


@pytest.fixture
def tiny_tasks(monkeypatch):
    """Makes small graphs use every thread, and resume every sweep many times."""
    monkeypatch.setattr(greedy, "NODES_PER_LANE", 1)
    monkeypatch.setattr(greedy, "EDGES_PER_CALL", 20)


def induced_order(d):
    return sorted(range(len(d.color)), key=lambda v: (d.color[v], d.cluster[v], v))


def sequential_set(graph, d):
    chosen = set()
    for v in induced_order(d):
        if chosen.isdisjoint(graph[v]):
            chosen.add(v)
    return [v in chosen for v in range(len(graph))]


def sequential_colors(graph, d, lists=None):
    color = {}
    for v in induced_order(d):
        taken = {color.get(u) for u in graph[v]}
        color[v] = next(c for c in (sorted(lists[v]) if lists else count()) if c not in taken)
    return [color[v] for v in range(len(graph))]


@pytest.mark.parametrize("seed", range(42))
def test_equals_the_sequential_algorithm(seed, tiny_tasks):
    graph = seeded_graph(seed)
    d = oracle_decomposition(graph, patience=2 + seed % 3, ids=seeded_ids(seed, len(graph)))
    lists, options = seeded_lists(graph, seed), {"decomposition": d, "threads": 1 + seed % 4}
    chosen = nd.maximal_independent_set(graph, **options)
    assert chosen.in_set.tolist() == sequential_set(graph, d)
    assert_maximal_independent(graph, chosen)
    for allowed in (None, lists):
        colors = nd.coloring(graph, lists=allowed, **options)
        assert colors.color.tolist() == sequential_colors(graph, d, allowed)
        assert_proper(graph, colors, allowed)


@pytest.mark.parametrize("size", range(60, 68))
def test_cliques_around_the_width_of_a_machine_word(size):
    assert sorted(nd.coloring(nx.complete_graph(size)).color.tolist()) == list(range(size))


@pytest.mark.parametrize("seed", range(28))
def test_distance_coloring_is_greedy_on_the_power_graph(seed, tiny_tasks):
    graph, power = seeded_graph(seed), 2 + seed % 3
    powered = nx.power(graph, power)
    d = oracle_decomposition(graph, power + seed % 2, patience=2)
    for lists in (None, seeded_lists(powered, seed)):
        colors = nd.coloring(graph, lists=lists, power=power, decomposition=d, threads=3)
        assert colors.color.tolist() == sequential_colors(powered, d, lists)
        assert colors.params["power"] == power


@pytest.mark.parametrize("seed", range(14))
def test_without_a_decomposition_it_computes_the_one_asked_for(seed):
    graph, power = seeded_graph(seed), 1 + seed % 3
    options = {"patience": 2, "ids": seeded_ids(seed, len(graph))}
    d = nd.decompose(graph, **options)
    chosen = nd.maximal_independent_set(graph, **options)
    assert chosen.in_set.tolist() == sequential_set(graph, d)
    assert chosen.stats["decomposition"] == {
        "colors": d.num_colors,
        "clusters": d.num_clusters,
        "radius": d.radius,
    }
    d = nd.decompose(graph, power=power, **options)
    colors = nd.coloring(graph, power=power, **options)
    assert colors.color.tolist() == sequential_colors(nx.power(graph, power), d)
    assert nd.verify(graph, chosen).ok
    assert nd.verify(graph, colors).ok


@pytest.mark.parametrize("method", METHODS)
def test_takes_the_decomposition_of_every_method(method):
    graph = seeded_graph(5, largest=120)
    d = nd.decompose(graph, method)
    assert nd.coloring(graph, decomposition=d).color.tolist() == sequential_colors(graph, d)


@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graphs(name):
    graph = degenerate_graphs()[name]
    lists = seeded_lists(graph, 0)
    assert_maximal_independent(graph, nd.maximal_independent_set(graph))
    assert_proper(graph, nd.coloring(graph))
    assert_proper(graph, nd.coloring(graph, lists=lists), lists)
    assert_proper(nx.power(graph, 30), nd.coloring(graph, power=10**30))


@pytest.mark.parametrize("name", ["4elt.graph", "as20000102.txt", "asoiaf-all-edges.csv"])
def test_real_graphs(name):
    graph = nd.read_graph(shared(f"graphs/{name}"))
    peer = graph.to_networkx()
    assert_maximal_independent(peer, nd.maximal_independent_set(graph))
    one, two = (nd.coloring(graph, threads=threads) for threads in (1, 2))
    assert_proper(peer, one)
    assert np.array_equal(one.color, two.color)


def test_distance_coloring_does_not_build_the_power_graph():
    star = nd.generators.star(4000)
    nd.coloring(nd.generators.star(9), power=2)
    tracemalloc.start()
    colors = nd.coloring(star, power=2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert colors.num_colors == star.n
    assert peak < 1000 * star.n  # the square's edges alone would take 16,000 bytes a node


def test_progress_reaches_the_total(tiny_tasks):
    graph, seen = nx.path_graph(50), []
    d = oracle_decomposition(graph)
    nd.coloring(graph, decomposition=d, progress=lambda *report: seen.append(report))
    done = [report[1] for report in seen]
    assert done == sorted(set(done))
    assert len(done) > d.num_colors + 1
    assert seen[-1] == ("colouring", 50, 50)


@pytest.mark.parametrize("seed", range(60))
def test_a_decomposition_is_refused_exactly_when_clusters_are_too_near(seed):
    rng, power = random.Random(seed), 1 + seed % 4
    graph = seeded_graph(seed, largest=25)
    color = np.array([rng.randrange(len(graph) * power) for _ in graph])
    cluster = np.argsort(np.argsort(color))
    d = replace(oracle_decomposition(graph, power), color=color, cluster=cluster)
    powered = nx.power(graph, power)
    near = [pair for pair in combinations(sorted(graph), 2) if powered.has_edge(*pair)]
    clashes = [f"nodes {u} and {v} are" for u, v in near if color[u] == color[v]]
    if clashes:
        with pytest.raises(nd.InputError, match="|".join(clashes)):
            nd.coloring(graph, power=power, decomposition=d)
    else:
        assert_proper(powered, nd.coloring(graph, power=power, decomposition=d))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fingerprint": "0"}, "of another graph"),
        ({"cluster": [0, 1, 2]}, "one integer for each of the 4 nodes"),
        ({"color": [0.0, 0.0, 1.0, 1.0]}, "one integer for each"),
        ({"cluster": [0, 0, 1, 4]}, "node 3 has cluster 4"),
        ({"cluster": [0, -1, 1, 1]}, "node 1 has cluster -1"),
        ({"color": [0, 0, 2**32, 2**32]}, "node 2 has color 4294967296"),
        ({"cluster": [0, 0, 0, 1]}, "has two colours"),
        ({"cluster": [0, 0, 2, 2]}, "not numbered consecutively"),
        ({"color": [0, 0, 0, 0]}, "nodes 1 and 2 are adjacent"),
    ],
)
def test_damaged_decompositions_are_refused(change, message):
    graph = nx.path_graph(4)
    fields = {"color": [0, 0, 1, 1], "cluster": [0, 0, 1, 1], **change}
    arrays = {k: np.array(v) if isinstance(v, list) else v for k, v in fields.items()}
    damaged = replace(oracle_decomposition(graph), **arrays)
    for solve in (nd.maximal_independent_set, nd.coloring):
        with pytest.raises(nd.InputError, match=message):
            solve(graph, decomposition=damaged)


@pytest.mark.parametrize("power", [1, 2])
def test_clusters_need_not_be_numbered_by_colour(power):
    graph = nx.path_graph(12)
    cluster = np.repeat([2, 0, 3, 1], 3)
    given = replace(
        oracle_decomposition(graph, power), cluster=cluster, color=np.repeat([0, 1, 0, 1], 3)
    )
    in_order = replace(given, cluster=np.repeat([0, 2, 1, 3], 3))
    first, second = (nd.coloring(graph, power=power, decomposition=d) for d in (given, in_order))
    assert first.color.tolist() == second.color.tolist()
    touching = replace(given, color=np.repeat([0, 1, 1, 0], 3))
    with pytest.raises(nd.InputError, match="in different clusters of one colour"):
        nd.coloring(graph, power=power, decomposition=touching)
