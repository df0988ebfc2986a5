"""`from_clusters`, `ordering` and `quotient`."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netdecomp as nd
from netdecomp import generators

from_clusters = nd.Decomposition.from_clusters


@pytest.mark.parametrize("seed", range(25))
def test_any_partition_gets_trees_and_colours(seed):
    rng = np.random.default_rng(seed)
    G = generators.mesh(7, 6, seed) if seed % 2 else generators.random_tree(42, seed)
    names = 10 * (rng.integers(0, 9, G.n) if seed % 3 else np.arange(G.n) // 5)
    d, H = from_clusters(G, names), G.to_networkx()
    assert nd.verify(G, d).ok
    assert np.array_equal(d.cluster, np.unique(names, return_inverse=True)[1])
    for c, members in enumerate(d.to_sets()):
        assert (set(d.tree(c)) == members) == nx.is_connected(H.subgraph(members))
    expected = nx.quotient_graph(H, d.to_sets(), relabel=False)
    pairs = {tuple(sorted(d.cluster_of(min(part)) for part in edge)) for edge in expected.edges}
    assert set(map(tuple, d.quotient(G).edges().tolist())) == pairs

    pieces = [p for s in d.to_sets() for p in nx.connected_components(H.subgraph(s))]
    split = from_clusters(G, names, split=True)
    assert sorted(map(sorted, split.to_sets())) == sorted(map(sorted, pieces))
    assert nd.verify(G, split).ok


@pytest.mark.parametrize(
    "make", [nd.decompose, lambda G: nd.blocks(G, 9), lambda G: from_clusters(G, G.labels % 7)]
)
def test_the_ordering_is_by_colour_then_cluster_then_index(make):
    G = generators.mesh(9, 9)
    d = make(G)
    order, cluster_ptr, color_ptr = d.ordering()
    assert order.tolist() == sorted(range(G.n), key=lambda v: (d.color[v], d.cluster[v], v))
    runs = np.split(order, cluster_ptr[1:-1])
    for color in range(d.num_colors):
        scheduled = [run.tolist() for run in runs[color_ptr[color] : color_ptr[color + 1]]]
        assert scheduled == [d.members(c) for c in d.clusters_of(color)]
    assert nd.verify(G, nd.coloring(G, decomposition=d)).ok


def test_the_empty_graph():
    G = nd.Graph.from_edges(0, [])
    d = from_clusters(G, [])
    assert [array.tolist() for array in d.ordering()] == [[], [0], [0]]
    assert d.quotient(G).n == 0 and nd.verify(G, d).ok


def test_the_quotient_adds_weights_up_and_refuses_another_graph():
    G = nd.Graph.from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)], [1, 2, 4, 8])
    d = from_clusters(G, [1, 1, 0, 0])
    assert d.quotient(G).weights.tolist() == [6, 6]
    with pytest.raises(nd.InputError, match="another graph"):
        d.quotient(generators.path(4))


def test_the_forms_of_a_partition():
    G = nd.as_graph([("a", "b"), ("b", "c")])
    names = {"c": "west", "a": "east", "b": "east"}
    for given in (names, pd.Series(names), [{"a", "b"}, {"c"}], [0.0, 0.0, 1.0], iter("xxy")):
        assert from_clusters(G, given).cluster.tolist() == [0, 0, 1]


def test_wrong_colours_are_kept_for_verify_to_find():
    G = generators.path(4)
    report = nd.verify(G, from_clusters(G, [0, 0, 1, 1], color=[0, 0, 0, 0]))
    assert report.violations[0].kind == "separation"


@pytest.mark.parametrize(
    ("cluster", "color", "message"),
    [
        ([0, 0], None, "2 entries, but the graph has 4 nodes"),
        ({0: 0, 1: 0, 2: 1}, None, "node 3 has no cluster"),
        ([0, 0, np.nan, 1], None, "node 2 has no cluster"),
        ([0, 0, pd.NA, 1], None, "node 2 has no cluster"),
        ([[0], [1], [2], [3]], None, "node 0 has a list"),
        ([{0, 1}, {1, 2, 3}], None, "node 1 is in both"),
        ([0, 1, 1, 2], None, "nodes 1 and 2 .* no path .* split=True"),
        ([0, 0, 1, 1], [0, 0, -1, -1], "node 2 has color -1"),
        (7, None, "sequence or a mapping"),
    ],
)
def test_bad_partitions(cluster, color, message):
    with pytest.raises(nd.InputError, match=message):
        from_clusters([(0, 1), (2, 3)], cluster, color)
