"""Corollaries 1.2 and 1.3: the messages give what the central algorithm does.

That one asserts the guarantee of every iteration and of every bit of a seed.
"""

from itertools import pairwise

import networkx as nx
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from naive import naive_decompose
from shared_files import shared
from solvers import central
from solvers.solver_checks import (
    assert_maximal_independent,
    assert_metered,
    assert_proper,
    seeded_lists,
)

import netdecomp as nd
from netdecomp import congest
from netdecomp.protocols.corollaries.coins import Coins, seed_length
from netdecomp.protocols.corollaries.seed_fixing import ObjectiveTerm, fix_seed, seed_rounds
from netdecomp.protocols.trees import Forest, Place

RULES = [{}, {"patience": 2}, {"patience": "paper"}, {"patience": 3, "max_radius": 1}]


def case(seed, largest):
    """A graph, the options of a run, and the oracle's clusters for them."""
    graph = seeded_graph(seed, largest)
    rule = RULES[seed % 4] | {"ids": seeded_ids(seed, len(graph))}
    _, cluster, _, _ = naive_decompose(graph, **rule)
    return graph, rule | {"bandwidth": (None, 40, 7)[seed % 3]}, cluster


def assert_progress(counts, kept):
    assert all(after <= kept * before for before, after in pairwise(counts))


@pytest.mark.parametrize("seed", range(21))
def test_mis_equals_the_central_algorithm(seed):
    graph, options, cluster = case(seed, largest=30)
    result = nd.maximal_independent_set(graph, "derandomized", **options)
    assert result.in_set.tolist() == central.independent_set(graph, cluster, options["ids"])
    assert result.stats["decomposition"]["clusters"] == len(set(cluster))
    assert_maximal_independent(graph, result)
    assert_metered(result.stats)


@pytest.mark.parametrize("seed", range(21))
def test_coloring_equals_the_central_algorithm(seed):
    graph, options, cluster = case(seed, largest=18)
    lists = seeded_lists(graph, seed) if seed % 2 else None
    result = nd.coloring(graph, "derandomized", lists, **options)
    assert result.color.tolist() == central.coloring(graph, cluster, options["ids"], lists)
    assert_proper(graph, result, lists)
    assert_metered(result.stats)


@pytest.mark.parametrize(
    "graph", [nx.gnp_random_graph(40, 0.3, seed=1), nx.complete_graph(14), nx.wheel_graph(30)]
)
def test_the_guarantees_hold_in_large_dense_clusters(graph):
    _, cluster, _, _ = naive_decompose(graph, patience="paper")
    chosen = nd.maximal_independent_set(graph, "derandomized", patience="paper")
    assert chosen.in_set.tolist() == central.independent_set(graph, cluster)
    assert chosen.stats["edges_per_iteration"][0] == graph.number_of_edges()
    assert_progress(chosen.stats["edges_per_iteration"], 61 / 64)
    colors = nd.coloring(graph, "derandomized", patience="paper")
    assert colors.color.tolist() == central.coloring(graph, cluster)
    assert colors.stats["nodes_per_iteration"][0] == len(graph)
    assert_progress(colors.stats["nodes_per_iteration"], 1 / 2)


def test_overlapping_trees_fix_their_own_seeds():
    """Two trees cover a path from either end; one cluster wants heads and the other tails."""
    k, last = 3, 5

    async def program(node):
        v, right = node.id, node.degree - 1
        down, up = (right,) * (v < last), (0,) * (v > 0)
        places = {0: Place(*up or [None], v, down), 1: Place(*down or [None], last - v, up)}
        forest, term = Forest(node, last, 2, places), None
        if v in (1, 4):
            coins = Coins(node.id_bits, k, {v: 1 if v == 4 else 7})
            term = ObjectiveTerm(v % 2, coins, lambda given: given.heads(v) * (-1) ** v)
        coins = await fix_seed(forest, k, term)
        assert node.round == seed_rounds(forest, k)
        return coins and coins.outcome(v)

    run = congest.run(nx.path_graph(last + 1), program, bandwidth=4)
    assert run.outputs == [None, False, None, None, True, None]


def test_a_node_sends_only_sums_and_single_bits_along_its_tree():
    """Gathering a cluster at its root would need traffic that grows with the cluster."""
    graph = nx.path_graph(64)
    stats = nd.maximal_independent_set(graph, "derandomized", patience="paper").stats
    sums = len(stats["edges_per_iteration"]) * seed_length(6, 2)
    assert 0 < stats["stages"]["clusters/seed"]["bits"] <= sums * 63 * (5 * 2 + 6 + 1 + 1)


@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graphs(name):
    graph = degenerate_graphs()[name]
    lists = seeded_lists(graph, 1)
    assert_maximal_independent(graph, nd.maximal_independent_set(graph, "derandomized"))
    assert_proper(graph, nd.coloring(graph, "derandomized"))
    assert_proper(graph, nd.coloring(graph, "derandomized", lists), lists)


@pytest.mark.parametrize("solve", [nd.maximal_independent_set, nd.coloring])
def test_runs_repeat_exactly_whatever_the_seed(solve, tmp_path):
    for seed in (1, 2):
        solve(seeded_graph(4, 20), "derandomized", seed=seed).save(tmp_path / f"{seed}.json")
    assert (tmp_path / "1.json").read_bytes() == (tmp_path / "2.json").read_bytes()


def test_a_real_graph():
    graph = nd.read_graph(shared("graphs/Cogentco.graphml"))
    chosen = nd.maximal_independent_set(graph, "derandomized")
    colors = nd.coloring(graph, "derandomized")
    assert_maximal_independent(graph.to_networkx(), chosen)
    assert_proper(graph.to_networkx(), colors)
    assert nd.verify(graph, chosen).ok
    assert nd.verify(graph, colors).ok
    assert colors.stats["decomposition"] == nd.coloring(graph).stats["decomposition"]
