"""`as_graph` and `Graph`: other libraries' graphs, labels of any type, and a caller's arrays."""

import copy
import io
import os
import random
import subprocess
import sys

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx
import scipy.sparse as sparse
from examples import degenerate_graphs, seeded_graph
from reading_checks import assert_same, edge_set

import netdecomp as nd
from netdecomp.graph import adjacency, fingerprint


def to_rustworkx(G):
    graph = rx.PyGraph()
    graph.add_nodes_from(range(len(G)))
    graph.add_edges_from_no_data(list(G.edges()))
    return graph


def to_networkit(G):
    graph = networkit.Graph(len(G))
    for u, v in G.edges():
        graph.addEdge(u, v)
    return graph


def matrix(G, format):
    u, v = np.array(list(G.edges()), int).reshape(-1, 2).T
    return sparse.coo_array((np.ones(len(u)), (u, v)), shape=(len(G), len(G))).asformat(format)


KEEP_ISOLATED = {
    "networkx": lambda G: G,
    "directed multigraph": lambda G: nx.MultiDiGraph(G),
    "igraph": lambda G: igraph.Graph(len(G), list(G.edges())),
    "rustworkx": to_rustworkx,
    "networkit": to_networkit,
    "dict of lists": nx.to_dict_of_lists,
    "dict of dicts": nx.to_dict_of_dicts,
    **{name: lambda G, name=name: matrix(G, name) for name in ("csr", "csc", "coo", "lil", "dok")},
    "csr_matrix": lambda G: sparse.csr_matrix(matrix(G, "csr")),
}
TABLES = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "lazy": pl.LazyFrame, "arrow": pa.table}
TABLES["dict"] = dict


@pytest.mark.parametrize("kind", KEEP_ISOLATED)
def test_every_library_gives_the_same_graph(kind):
    for G in [*degenerate_graphs().values(), *map(seeded_graph, range(7))]:
        graph = nd.as_graph(KEEP_ISOLATED[kind](G))
        assert_same(graph, G)
        assert graph.fingerprint == nd.Graph.from_edges(len(G), G.edges()).fingerprint
        for array, dtype in ((graph.indptr, np.int64), (graph.indices, np.int32)):
            assert array.dtype == dtype and array.flags.c_contiguous and not array.flags.writeable
        assert all(graph.neighbors(v).tolist() == sorted(G[v]) for v in G)


@pytest.mark.parametrize("kind", TABLES)
def test_edge_tables(kind):
    for u, v in (([5, 2**40], [-1, 5]), (["a", "b"], ["b", "c"])):
        graph = nd.as_graph(TABLES[kind]({"Weight": [0.5, 1.5], "TO": v, "From": u}))
        assert edge_set(graph) == edge_set(zip(u, v, strict=True))
        assert graph.notices == ("edge weights were ignored",)
    unclear = TABLES[kind]({"x": [1], "y": [2], "z": [3]})
    if kind != "dict":  # which is then an adjacency dict
        with pytest.raises(nd.InputError, match="columns"):
            nd.as_graph(unclear)
    assert nd.as_graph(unclear, columns=("z", 2)).labels.tolist() == [2, 3]
    with pytest.raises(nd.InputError, match="row 2"):
        nd.as_graph(TABLES[kind]({"source": [1, None], "target": [2, 3]}))


def test_the_ends_may_be_in_the_index_of_a_frame():
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "flow": [5, 6], "toll": [7, 8]})
    for index in (["source", "target"], ["source"], ["flow"], ["flow", "toll"]):
        for columns in (None, "source,target"):
            graph = nd.as_graph(frame.set_index(index), columns=columns)
            assert edge_set(graph) == edge_set([(1, 2), (2, 3)])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_the_views_of_networkx(kind):
    G = kind([(0, 1), (1, 2)])
    keyed = [G.edges(keys=True, data=True)] if G.is_multigraph() else []
    for view in (G.edges, G.edges(), G.edges(data=True), G.adj, *keyed):
        assert_same(graph := nd.as_graph(view), G)
        assert not any("weights" in notice for notice in graph.notices)


@pytest.mark.parametrize(
    ("source", "edges"),
    [
        ({"a": [("b", 1.5)], "b": [["c", 2]]}, ["ab", "bc"]),
        ({(0, 0): [(0, 1)]}, [((0, 0), (0, 1))]),
        ({1: [(1, 2)], 2: [(1, 2)]}, [(1, (1, 2)), (2, (1, 2))]),
        ({"source": ["target"], "target": ["x"]}, [("source", "target"), ("target", "x")]),
        ({"source": [1, "a"], "target": np.array([2, 3])}, [(1, 2), ("a", 3)]),
        (io.StringIO("1 2\n"), [(1, 2)]),
    ],
)
def test_sources_that_look_alike(source, edges):
    assert_same(nd.as_graph(source), nx.Graph(map(tuple, edges)))


def test_times_as_labels(tmp_path):
    days = pd.to_datetime(["2020-01-01", "2020-01-02"]).as_unit("ns")
    graph = nd.as_graph(pd.DataFrame({"source": days[:1], "target": days[1:]}))
    assert [graph.index(day) for day in days.to_numpy()] == [0, 1]
    with pytest.raises(nd.InputError, match="exactly"):
        nd.decompose([(pd.Timestamp(1), pd.Timestamp(2))]).save(tmp_path / "d.json")


def test_pairs_in_every_container():
    edges = [(3, 10), (10, 7), (7, 7), (10, 3)]
    arrays = [np.array(edges, dtype) for dtype in (np.uint8, np.int64, np.float64, object)]
    for source in (edges, iter(edges), [(*edge, {}) for edge in edges], *arrays):
        graph = nd.as_graph(source)
        assert (graph.labels.tolist(), graph.edges().tolist()) == ([3, 7, 10], [[0, 2], [1, 2]])
        assert graph.notices == (
            "1 self-loop was dropped",
            "1 duplicate or reverse edge was merged",
        )


def test_names_and_removed_nodes():
    assert nd.as_graph(igraph.Graph.TupleList([("b", "a")])).labels.tolist() == ["a", "b"]
    first, second = to_rustworkx(nx.path_graph(4)), to_networkit(nx.path_graph(4))
    first.remove_node(1)
    second.removeNode(1)
    for graph in map(nd.as_graph, (first, second)):
        assert (graph.labels.tolist(), edge_set(graph)) == ([0, 2, 3], edge_set([(2, 3)]))


def test_a_stored_zero_is_an_edge():
    assert nd.as_graph(sparse.csr_array(([0.0], [1], [0, 1, 1]), shape=(2, 2))).m == 1


MIXED = [None, -3, 2.5, 10, 2**70, "10", "b", b"b", (0, 1), (0, "a"), frozenset("xy")]


def test_mixed_labels_have_one_order():
    edges = list(zip(MIXED, MIXED[1:] + MIXED[:1], strict=True))
    for seed in range(10):
        graph = nd.as_graph(random.Random(seed).sample(edges, len(edges)))
        assert graph.labels.tolist() == MIXED
        assert [graph.index(label) for label in MIXED] == list(range(len(MIXED)))
    with pytest.raises(nd.InputError, match="no node 'c'"):
        graph.index("c")


def test_no_library_is_imported_and_no_hash_seed_matters():
    code = (
        "import sys, netdecomp as nd\n"
        "G = nd.as_graph({(a, frozenset({a, 'x', 'y'})) for a in 'abcdefg'})\n"
        "heavy = {'networkx', 'igraph', 'pandas', 'polars', 'pyarrow', 'scipy', 'numba'}\n"
        "print(G.fingerprint, sorted(heavy & set(sys.modules)))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": s}
        )
        for s in "12"
    }
    assert len(outputs) == 1 and outputs.pop().split()[1] == b"[]"


def test_coordinates_come_and_go_with_networkx():
    G = nx.Graph([("b", "a"), ("a", "c")])
    nx.set_node_attributes(G, {"b": (1, 2), "a": np.array([3.0, 4.0])}, "pos")
    graph = nd.as_graph(G)
    np.testing.assert_array_equal(graph.coordinates, [[3, 4], [1, 2], [np.nan, np.nan]])
    assert dict(graph.to_networkx().nodes(data="pos")) == {"a": (3, 4), "b": (1, 2), "c": None}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (sparse.csr_array((2, 3)), "square"),
        (np.eye(3), "adjacency matrix"),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], "adjacency matrix"),
        (np.arange(20).reshape(4, 5), "format='cells'"),
        ([(1, 2), (3,)], "edge 1"),
        (["ab", "bc"], "edge 0"),
        ([([1], 2)], "hashable"),
        ([(float("nan"), 1)], "NaN"),
        ({"a": "bc"}, "in a list"),
        (nx.to_pandas_adjacency(nx.path_graph(3, nx.DiGraph)), "adjacency matrix"),
        (pl.DataFrame(nx.to_numpy_array(nx.path_graph(4))), "adjacency matrix"),
        (pd.DataFrame([("a", "knows", "b"), ("b", "knows", "c")]), "which of the"),
        (pd.DataFrame({"source": [1, 2], "target": ["2", "x"]}), "one type"),
        (np.array([[1, 2]], "datetime64[ns]"), "microseconds"),
        (7, "cannot make a graph"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_graph(source, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.as_graph(source)


@pytest.mark.parametrize(
    ("indptr", "indices", "cause"),
    [
        ([0, 1, 2], [1, 2], "out of range"),
        ([0, 1, 2], [1, -1], "out of range"),
        ([0, 1, 2], [1, 2**32], "out of range"),
        ([0, 3, 2], [1, 0], "decrease"),
        ([0, 1, 9], [1, 0], "must run from 0"),
        ([1, 1, 2], [1, 0], "must run from 0"),
        ([0, 1, 2], [1.0, 0.0], "integers"),
    ],
)
def test_a_callers_arrays_are_checked(indptr, indices, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.Graph(indptr, indices)
    tampered = sparse.csr_array(np.ones((2, 2)) - np.eye(2))
    tampered.indptr, tampered.indices = np.array(indptr), np.array(indices)
    with pytest.raises(nd.InputError, match=cause):
        nd.decompose(tampered)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1, 1], [1]), "not symmetric"),
        (([0, 1], [0]), "loop"),
        (([0, 2, 3, 4], [2, 1, 0, 0]), "unsorted"),
        (([0, 0, 0], [], ["b", "a"]), "sorted"),
        (([0, 0, 0], [], ["a"]), "1 labels for 2"),
    ],
)
def test_the_constructor_takes_only_a_simple_graph(arguments, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.Graph(*arguments)


def test_a_graph_cannot_be_changed_after_its_check():
    indices = np.array([1, 0], np.int32)
    graph = nd.Graph([0, 1, 2], indices)
    indices[0] = 99
    for same in (graph, copy.deepcopy(graph)):
        assert same.indices.tolist() == [1, 0]
        with pytest.raises(ValueError, match="WRITEABLE"):
            same.indices.flags.writeable = True


def test_large_graphs_match_scipy_on_any_number_of_threads():
    n, (u, v) = 3000, np.random.default_rng(0).integers(3000, size=(2, 600_000))
    expected = sparse.coo_array(((u != v) * 1.0, (u, v)), shape=(n, n))
    expected = (expected + expected.T).sorted_indices()
    for threads in (1, 2):
        rows = adjacency.from_pairs(n, u, v, threads)
        assert np.array_equal(rows.indptr, expected.indptr)
        assert np.array_equal(rows.indices, expected.indices)


def test_the_fingerprint_tells_graphs_apart_and_adds_up_over_ranges():
    variants = [[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 1), (2, 4)], ["01", "23"], ["01", "24"]]
    assert len({nd.as_graph(map(tuple, edges)).fingerprint for edges in variants}) == len(variants)
    G = nd.as_graph(np.random.default_rng(0).integers(9000, size=(40_000, 2)) * 7)
    cuts = [(5000, G.n), (0, 17), (17, 17), (17, 5000)]
    sums = [
        fingerprint.partial_sums(a, G.indptr[a : b + 1], G.indices, G.labels[a:b]) for a, b in cuts
    ]
    assert fingerprint.combine(G.n, G.m, sums) == G.fingerprint
