"""The baselines as node programs, against the array engine."""

import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from naive import as_naive

import netdecomp as nd
from netdecomp.methods import RANDOMIZED_METHODS
from netdecomp.theory.bounds import elkin_neiman_cap, linial_saks_cap

pytestmark = pytest.mark.parametrize("method", RANDOMIZED_METHODS)


def simulated_like_arrays(graph, method, bandwidth=None, **options):
    d = nd.decompose(graph, method, engine="congest", bandwidth=bandwidth, **options)
    expected = nd.decompose(graph, method, **options)
    assert as_naive(d) == as_naive(expected)
    assert d.stats["attempts"] == expected.stats["attempts"]
    assert d.stats["max_message_bits"] <= d.stats["bandwidth"]
    assert nd.verify(graph, d)
    return d


@pytest.mark.parametrize("seed", range(35))
def test_both_engines_give_the_same_clusters_and_trees(method, seed):
    graph = seeded_graph(seed, largest=100)
    ids, bandwidth = seeded_ids(seed, len(graph)), (None, None, 1, 3, 16)[seed % 5]
    simulated_like_arrays(graph, method, bandwidth, ids=ids, seed=seed)


def test_degenerate_graphs(method):
    for graph in degenerate_graphs().values():
        simulated_like_arrays(graph, method)


def test_the_counted_rounds_are_those_of_the_schedule(method):
    G = nd.generators.grid(20, 20)
    stats = simulated_like_arrays(G, method).stats
    carving = 2 * linial_saks_cap(G.n) if method == "linial-saks" else elkin_neiman_cap(G.n) + 1
    assert stats["rounds"] == 1 + stats["attempts"] * (carving + 1)
    for key in ("rounds", "active_rounds", "messages", "bits"):
        assert stats[key] == sum(stage[key] for stage in stats["stages"].values()) > 0
