"""rg-balanced and ggr-balanced (Theorems 3.4 and 4.1), on both engines.

The oracle asserts at every step that components are balanced, that an uncoloured cluster meets
no other of its level, and the invariants of the plain carving.
"""

import random

import networkx as nx
import numpy as np
import pytest
from examples import seeded_graph, seeded_ids
from naive import as_naive
from naive_balanced import naive_balanced_decompose
from shared_files import shared

import netdecomp as nd
from netdecomp import generators
from netdecomp.engines.carving import balancing

each_method = pytest.mark.parametrize("method", ["ggr-balanced", "rg-balanced"])


def seeded_options(seed, n):
    rng = random.Random(seed)
    return {
        "patience": rng.choice([2, 2, 3, 8, "paper"]),
        "max_radius": rng.choice([None, None, None, 1, 3]),
        "ids": seeded_ids(seed, n),
    }


@each_method
@pytest.mark.parametrize("seed", range(70))
def test_the_array_engine_equals_the_oracle(seed, method):
    graph = seeded_graph(seed, 200)
    options = seeded_options(seed, len(graph))
    d = nd.decompose(graph, method, **options)
    assert as_naive(d) == naive_balanced_decompose(graph, method, **options)
    assert nd.verify(graph, d).ok


@each_method
@pytest.mark.parametrize("seed", range(21))
def test_the_engines_agree(seed, method):
    graph = seeded_graph(seed, 70)
    options = seeded_options(seed, len(graph))
    bandwidth = [None, None, 3][seed % 3]
    d = nd.decompose(graph, method, engine="congest", bandwidth=bandwidth, **options)
    assert as_naive(d) == as_naive(nd.decompose(graph, method, **options))


@each_method
def test_the_engines_pair_tokens_alike_in_deep_trees(method):
    graph = nx.Graph((v, random.Random(v).randrange(max(0, v - 30), v)) for v in range(1, 260))
    ids = random.Random(0).sample(range(260), 260)
    d = nd.decompose(graph, method, ids=ids, engine="congest")
    assert as_naive(d) == naive_balanced_decompose(graph, method, ids=ids)
    assert as_naive(d) == as_naive(nd.decompose(graph, method, ids=ids))


@pytest.mark.parametrize("moves", [1, 7])
def test_the_pairing_of_tokens_can_pause_anywhere(moves, monkeypatch):
    """It pauses for Ctrl-C, also among the tokens of one hub."""
    monkeypatch.setattr(balancing, "_TOKEN_MOVES", moves)
    for graph in (nx.star_graph(40), nx.barabasi_albert_graph(300, 1, seed=0)):
        ids = random.Random(0).sample(range(len(graph)), len(graph))
        d = nd.decompose(graph, "ggr-balanced", ids=ids)
        assert as_naive(d) == naive_balanced_decompose(graph, "ggr-balanced", ids=ids)


@each_method
@pytest.mark.parametrize("seed", range(14))
def test_half_survive_at_the_papers_patience(seed, method):
    graph = seeded_graph(seed, 600)
    d = nd.decompose(graph, method, "paper", ids=seeded_ids(seed, len(graph)))
    sizes = np.bincount(d.color)
    assert all(2 * size >= sizes[color:].sum() for color, size in enumerate(sizes))


@each_method
def test_large_graphs_verify_on_any_number_of_threads(method):
    for graph in (generators.grid(150, 150), generators.power_law_graph(20_000, 50_000)):
        one, two = (nd.decompose(graph, method, threads=threads) for threads in (1, 2))
        assert nd.verify(graph, one).ok
        assert as_naive(one) == as_naive(two)


@each_method
def test_a_road_network(method):
    graph = nd.read_graph(shared("graphs/rome99.gr"))
    assert nd.verify(graph, nd.decompose(graph, method)).ok


@pytest.mark.parametrize("method", ["ggr", "rg"])
def test_rounds_do_not_depend_on_the_length_of_identifiers(method):
    def rounds(method, bits):
        rng = random.Random(bits)
        ids = [1 << bits - 1 | rng.getrandbits(bits - 6) << 5 | v for v in range(20)]
        d = nd.decompose(generators.grid(4, 5), method, ids=ids, engine="congest")
        return d.stats["rounds_per_color"][0]

    balanced = [rounds(f"{method}-balanced", bits) for bits in (16, 64, 256, 1024)]
    assert max(balanced) < 1.5 * balanced[0]
    plain = [rounds(method, bits) for bits in (16, 64, 256)]
    assert plain[2] > 3 * plain[1] > 9 * plain[0]
