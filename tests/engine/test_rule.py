"""The array engine against the expected decompositions and the naive oracle."""

import random
from itertools import product

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids, vectors
from naive import NaiveCarving, as_naive, naive_decompose

import netdecomp as nd
from netdecomp.engines.carving import ball_carving, engine
from netdecomp.engines.carving.snapshot import snapshot
from netdecomp.engines.carving.state import CHUNK
from netdecomp.engines.request import Request
from netdecomp.graph.identifiers import check_identifiers
from netdecomp.theory.schedule import Schedule

VECTORS = vectors()


def seeded_options(seed, n):
    rng = random.Random(seed)
    return {
        "method": rng.choice(["ggr", "ggr", "rg"]),
        "patience": rng.choice([2, 2, 3, 8, "paper"]),
        "max_radius": rng.choice([None, None, None, 1, 3]),
        "ids": seeded_ids(seed, n),
    }


def test_there_are_96_vectors():
    assert len(VECTORS) == 96


@pytest.mark.parametrize(("name", "graph", "ids", "run"), VECTORS, ids=[v[0] for v in VECTORS])
def test_vector(name, graph, ids, run):
    d = nd.decompose(graph, run["method"], run["patience"], ids=ids)
    assert d.color.tolist() == run["color"]
    assert d.cluster.tolist() == run["cluster"]
    assert nd.verify(graph, d).ok


@pytest.mark.parametrize("seed", range(140))
def test_clusters_and_trees_are_the_oracles(seed):
    graph = seeded_graph(seed)
    options = seeded_options(seed, len(graph))
    d = nd.decompose(graph, **options)
    assert as_naive(d) == naive_decompose(graph, **options)
    assert nd.verify(graph, d).ok


@pytest.mark.parametrize("seed", range(200, 228))
def test_the_shortcuts_for_dense_and_sparse_steps_change_nothing(seed, monkeypatch):
    graph = seeded_graph(seed, largest=200)
    options = seeded_options(seed, len(graph))
    expected = naive_decompose(graph, **options)
    names = ["DENSE_ARCS", "TABLE_SHARE", "DIGEST_DEGREE", "CALM_SHARE", "SPARSE_SHARE"]
    for choice in product([0, 10**9], repeat=len(names)):
        for name, value in zip(names, choice, strict=True):
            monkeypatch.setattr(ball_carving, name, value)
        assert as_naive(nd.decompose(graph, **options)) == expected


def test_digests_whose_depth_runs_over(monkeypatch):
    """Beside 2^20 clusters a digest holds depths below 512, and this tree is deeper."""
    G, results = nd.Graph.from_edges(2**20, nd.generators.grid(2, 3000).edges()), []
    monkeypatch.setattr(ball_carving, "DIGEST_ARCS", 0)
    for degree in (0, 10**9):
        monkeypatch.setattr(ball_carving, "DIGEST_DEGREE", degree)
        results.append(nd.carve(G, patience=5000))
    assert results[0].radius > 512
    assert np.array_equal(results[0].trees.parent, results[1].trees.parent)


@pytest.mark.parametrize("seed", range(300, 360))
def test_every_step_is_the_oracles(seed):
    """The oracle asserts the paper's invariants at each step; the engine must take the same."""
    graph = seeded_graph(seed)
    options = seeded_options(seed, len(graph))
    G, ids = nd.as_graph(graph), options.pop("ids")
    seen = []

    def watch(carving, phase, step):
        if carving.color == 0:
            seen.append(snapshot(carving, phase))

    engine.decompose(Request(G, check_identifiers(G, ids), **options), watch)
    oracle = NaiveCarving(graph, range(G.n), ids or range(G.n), **options)
    assert len(seen) == len(oracle.steps)
    for shot, (cluster, level, tokens, offers) in zip(seen, oracle.steps, strict=True):
        assert shot.cluster.tolist() == [cluster.get(v, -1) for v in range(G.n)]
        assert {v: (c, u) for v, c, u, _ in shot.proposals.tolist() if c >= 0} == offers
        for v, c in cluster.items():
            assert (shot.parent[v], shot.depth[v]) == oracle.tree[c][v]
            assert shot.level[c] == level[c]
            assert options["method"] == "rg" or shot.tokens_before[c] == tokens[c]


@pytest.mark.parametrize("sparse_share", [0, 10**9])
@pytest.mark.parametrize("method", ["ggr", "rg"])
def test_a_graph_strewn_over_several_chunks_is_the_oracles(method, sparse_share, monkeypatch):
    monkeypatch.setattr(ball_carving, "SPARSE_SHARE", sparse_share)
    graph, n = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 60)), 4 * CHUNK
    places = np.array(sorted(random.Random(0).sample(range(n), len(graph))))
    strewn = nd.Graph.from_edges(n, places[np.array(graph.edges)])  # all others are isolated
    d = nd.decompose(strewn, method, patience=3, threads=2)
    color, cluster, rows, _ = naive_decompose(graph, method, patience=3, ids=places.tolist())
    assert d.color[places].tolist() == color
    assert np.unique(d.cluster[places], return_inverse=True)[1].tolist() == cluster
    parents = [(v, parent) for c, v, parent in rows if cluster[v] == c and parent >= 0]
    assert all(d.trees.parent[places[v]] == places[parent] for v, parent in parents)


@pytest.mark.parametrize("patience", [2, 8, "paper"])
@pytest.mark.parametrize("method", ["ggr", "rg"])
@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graph(name, method, patience):
    graph = degenerate_graphs()[name]
    d = nd.decompose(graph, method, patience)
    assert as_naive(d) == naive_decompose(graph, method, patience)
    assert nd.verify(graph, d).ok


@pytest.mark.parametrize("seed", range(400, 440))
def test_carve_is_the_oracles_carving(seed):
    graph = seeded_graph(seed)
    n, options = len(graph), seeded_options(seed, len(graph))
    living = random.Random(seed).sample(range(n), seed % n)
    carving = nd.carve(graph, living, **options)
    oracle = NaiveCarving(graph, living, **{**options, "ids": options["ids"] or range(n)})
    centers = sorted(set(oracle.cluster.values()), key=oracle.ids.__getitem__)
    number = {c: i for i, c in enumerate(centers)}
    assert carving.cluster.tolist() == [number.get(oracle.cluster.get(v), -1) for v in range(n)]
    assert set(carving.trees.node.tolist()) <= set(living)
    assert nd.verify(graph, carving).ok


@pytest.mark.parametrize("method", ["ggr", "rg"])
@pytest.mark.parametrize("seed", range(4))
def test_half_survive_at_the_papers_patience(method, seed):
    G = nd.generators.mesh(60, 60, seed)
    living = np.random.default_rng(seed).random(G.n) < 0.8
    carving = nd.carve(G, living, method, "paper", ids=seeded_ids(seed, G.n))
    assert 2 * np.count_nonzero(carving.cluster >= 0) >= np.count_nonzero(living)
    assert (carving.cluster[~living] == -1).all()


def test_the_papers_patience_takes_over_after_log_n_colors():
    schedule = Schedule("ggr", n=1000, id_bits=12, patience=2)
    assert [schedule.patience_of(color) for color in (0, 9, 10)] == [2, 2, 28 * (12 + 10)]
    clique = nx.complete_graph(40)
    options = {"patience": 2, "max_radius": 1}
    assert as_naive(nd.decompose(clique, **options)) == naive_decompose(clique, **options)


def test_identifiers_of_thousands_of_bits():
    graph, rng = nx.cycle_graph(30), random.Random(0)
    ids = [rng.getrandbits(40) << 2000 for _ in graph]  # only the last phases tell them apart
    assert as_naive(nd.decompose(graph, "rg", ids=ids)) == naive_decompose(graph, "rg", ids=ids)
    assert nd.verify(graph, nd.decompose(graph, ids=ids)).ok
