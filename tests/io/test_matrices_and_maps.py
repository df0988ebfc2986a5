"""MATLAB, Harwell–Boeing, NumPy, TNTP, GAL, GWT and JSON; and `as_graph` of what looks alike."""

import io
import json
from collections import namedtuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sparse
from reading_checks import assert_same, edge_set, read, refusal

import netdecomp as nd
from netdecomp.graph import hints
from netdecomp.io import detection
from netdecomp.io.options import FORMATS
from netdecomp.io.text import Text

PATH = nx.path_graph(4)
A = nx.to_scipy_sparse_array(PATH, dtype=float)


def mat(variables, **options):
    scipy.io.savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def test_matlab_files():
    suite_sparse = {"Problem": {"Zeros": sparse.eye(4), "A": A, "b": np.ones((4, 1))}}
    for variables in ({"A": A, "xy": np.ones((4, 4))}, suite_sparse, {"W": A.toarray(), "n": 4}):
        assert_same(read(mat(variables, do_compression=True)), PATH)
    assert_same(read(mat({"A": A}, format="4"), "g.mat"), PATH)
    two = mat({"M": sparse.eye(4), "K": A})
    assert "index=2 for 'K'" in refusal(two).cause
    assert_same(read(two, index=2), PATH)
    assert "'B' is 2 by 3" in refusal(mat({"B": sparse.eye(2, 3)})).cause


def test_harwell_boeing_with_touching_fields_and_a_right_hand_side():
    head = "A path\n 5 1 1 2 1\nRSA 4 4 3 0\n(5I1) (3I1) (1P,2D8.1) (1D8.1)\nF 1 0\n"
    graph = read(head + "12344\n234\n-1.5D+00-2.5D+01\n 0.1-099\n", weights=True)
    assert edge_set(graph) == edge_set([(1, 2), (2, 3), (3, 4)])
    assert graph.edge_weights().tolist() == [-1.5, -25, 1e-100]
    assert read("A path\n 2 1 1 0\npsa 4 4 3 0\n(5I2) (3I2)\n 1 2 3 4 4\n 2 3 4\n").m == 3
    assert "truncated" in refusal(head + "12344\n").cause


def test_arrays_in_memory_and_in_files():
    edges = np.array(PATH.edges)
    both_ways = np.hstack([edges.T, edges.T[::-1]])
    for array in (edges, both_ways, both_ways.astype(float), A.toarray(), A.toarray() > 0):
        assert_same(nd.as_graph(array), PATH)
        assert_same(read(npy(array)), PATH)
    assert nd.as_graph(edges.T, weights=[5, 6, 7]).edge_weights().tolist() == [5, 6, 7]
    np.savez(file := io.BytesIO(), edge_index=edges.T, edge_weight=[5, 6, 7])
    assert read(file.getvalue(), weights=True).edge_weights().tolist() == [5, 6, 7]


def test_an_array_with_two_readings_says_so():
    square = np.array([[0, 1], [2, 3]])
    assert "format='edge_index'" in nd.as_graph(square).notices[0]
    assert nd.as_graph(square, format="edgelist").notices == ()
    assert edge_set(nd.as_graph(square, format="edge_index")) == edge_set([(0, 2), (1, 3)])
    assert nd.as_graph(square, format="matrix").n == 2
    triangles = np.array([[0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 5]])
    with pytest.raises(nd.InputError, match=r"format='edgelist'.*format='cells'"):
        nd.as_graph(triangles)
    assert [read(npy(triangles), format=name).m for name in ("edgelist", "cells")] == [4, 9]


def test_the_padding_of_a_bsr_matrix_is_no_edge():
    product = sparse.kron(sparse.eye(3), sparse.csr_array(np.ones((3, 3)) - np.eye(3)[::-1]))
    assert product.format == "bsr"
    assert edge_set(nd.as_graph(product)) == edge_set(np.argwhere(product.toarray()).tolist())


@pytest.mark.parametrize(
    "G",
    [
        nx.cycle_graph(3),
        nx.cycle_graph(5),
        nx.petersen_graph(),
        nx.ladder_graph(4),
        nx.star_graph(4),
        nx.empty_graph(2),
        nx.complete_graph(5),
    ],
)
def test_the_neighbour_lists_of_igraph(G):
    assert_same(nd.as_graph(igraph.Graph(len(G), list(G.edges)).get_adjlist()), G)


@pytest.mark.parametrize("names", [("source", "target"), ("from", "to"), ("a", "b"), (0, 1)])
def test_the_rows_of_a_data_frame(names):
    frame = pd.DataFrame([(10, 20), (20, 30), (50, 40)], columns=names)
    for index in (True, False):
        for rows in (frame.itertuples(index), frame.to_records(index)):
            assert_same(nd.as_graph(rows), nx.Graph(frame.to_numpy().tolist()))


def test_records_that_are_no_data_frame():
    Road = namedtuple("Road", "here there surface")
    assert edge_set(nd.as_graph([Road(1, 2, "tar"), Road(2, 3, "grit")])) == edge_set(
        [(1, 2), (2, 3)]
    )
    for a, b, c in ("abc", (10, 20, 30)):
        with pytest.raises(nd.InputError, match="row numbers"):
            nd.as_graph(pd.DataFrame({"u": [a, b], "v": [b, c]}).itertuples(name=None))
    assert nd.as_graph([(0, 1, 2), (1, 2, 1), (2, 0, 1)]).m == 3


def test_tntp_columns_and_numbers():
    head = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
    links = "~\tTail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time\t;\n"
    links += "\t1\t2\t9\t8\t7;\n\t2\t{}\t6\t5\t4\t;\n"
    for name, expected in (
        (True, [8, 5]),
        ("free flow time", [7, 4]),
        ("capacity", [9, 6]),
        (5, [7, 4]),
    ):
        assert read(head + links.format(3), weights=name).edge_weights().tolist() == expected
    assert read(head + links.format(700)).labels.tolist() == [1, 2, 700]


def test_spatial_weights_keep_their_islands():
    for head in ("3\n", "0 3 wards NAME\n"):
        for island in ("c 0\n\n", "c 0\n"):
            graph = read(head + island + "a 1\nb\nb 1\na\n")
            assert (graph.labels.tolist(), graph.m) == (["a", "b", "c"], 1)
    assert read("0 3 wards ID\n1 3 0.5\n3 1 0.5\n").labels.tolist() == [1, 2, 3]
    assert "left out" in read("3\n10 30 0.5\n", "g.gwt").notices[0]


def test_small_edge_lists_are_taken_for_no_new_format():
    rng = np.random.default_rng(0)
    for _ in range(1500):
        rows = rng.integers(rng.integers(2), 5, (rng.integers(1, 7), rng.integers(2, 4)))
        content = "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
        assert detection.binary_format(content) is None
        guess = detection.text_format(Text("g", content, None), "g")
        assert guess.format in ("edgelist", "metis", "mtx"), content


NAMED = nx.Graph([("a", "b")])
NAMED.add_node("c")
BY_ID = [{"id": name} for name in "abc"]


@pytest.mark.parametrize(
    "document",
    [
        nx.node_link_data(NAMED, edges="edges"),
        nx.cytoscape_data(NAMED),
        {"nodes": [{"name": name} for name in "abc"], "links": [{"source": 0, "target": 1}]},
        {"nodes": [{"name": name} for name in "cba"], "links": [{"source": "a", "target": "b"}]},
        {"nodes": BY_ID, "links": [{"source": 1, "target": 0}]},
        {"nodes": BY_ID, "links": [{"source": BY_ID[0], "target": BY_ID[1]}]},
        {"nodes": BY_ID, "edges": [{"from": "a", "to": "b"}]},
        {"nodes": [{"key": name} for name in "abc"], "edges": [{"source": "a", "target": "b"}]},
        {
            "graph": {
                "nodes": {name: {} for name in "abc"},
                "edges": [{"source": "a", "target": "b"}],
            }
        },
        [*({"data": node} for node in BY_ID), {"data": {"source": "a", "target": "b"}}],
    ],
)
def test_the_dialects_of_json(document):
    assert_same(read(json.dumps(document, indent=1)), NAMED)


def test_json_ids_win_over_positions_and_may_be_tuples():
    for G in (nx.relabel_nodes(PATH, {0: 2, 2: 0}), nx.grid_2d_graph(2, 2)):
        assert_same(read(json.dumps(nx.node_link_data(G, edges="links"))), G)


def test_pajek_under_a_title():
    graph = read("* Trees *\nof the park\n*Vertices 3\n*Edges\n1 2\n")
    assert (graph.n, graph.m) == (3, 1) and "skipped" in graph.notices[0]


def test_a_hint_names_keywords_and_leaves_the_users_text_alone():
    said = "the node's name '--header' is odd; give --no-header, --columns 'a b,c' or --index 2"
    assert hints.worded(said) == (
        "the node's name '--header' is odd; give header=False, columns=('a b', 'c') or index=2"
    )
    assert all(hints.worded(f"--format {name}") == f"format={name!r}" for name in FORMATS)
    with hints.flags():
        assert hints.worded(said) == said
