"""Edge weights from every format and library, against NetworkX and SciPy."""

import copy
import io
import json
import pickle
import random

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
import scipy.io
import scipy.sparse as sparse
from reading_checks import read, refusal

import netdecomp as nd
from netdecomp.cli import main


def weights_of(graph, shift=0):
    """{edge: weight}, which must be the same from both ends."""
    nd.Graph(graph.indptr, graph.indices, weights=graph.weights)
    pairs = graph.labels[graph.edges()].tolist()
    edges = [frozenset(end - shift if shift else end for end in pair) for pair in pairs]
    return dict(zip(edges, graph.edge_weights().tolist(), strict=True))


def sample(seed):
    G, rng = nx.gnm_random_graph(12, 25, seed=seed), random.Random(seed)
    for u, v in G.edges:
        G[u][v]["weight"] = rng.choice([rng.randint(1, 99) / 8, -2.5, 7.0])
    return G, {frozenset((u, v)): w for u, v, w in G.edges(data="weight")}


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def lines(G, form, both_ways=False):
    edges = (G.to_directed() if both_ways else G).edges(data="weight")
    return "".join(form.format(u + 1, v + 1, w) + "\n" for u, v, w in edges)


def metis(G):
    rows = (" ".join(f"{v + 1} {data['weight']}" for v, data in G[u].items()) for u in G)
    return f"{len(G)} {len(G.edges)} 11\n" + "".join(f"4 {row}\n" for row in rows)


def harwell_boeing(G):
    scipy.io.hb_write(file := io.StringIO(), sparse.csc_matrix(nx.to_numpy_array(G)))
    return file.getvalue()


def matrix_market(matrix, symmetry):
    return written(lambda file: scipy.io.mmwrite(file, matrix, symmetry=symmetry))


TNTP = "<NUMBER OF NODES> 12\n<NUMBER OF LINKS> 50\n<END OF METADATA>\n"
FROM_ZERO = {
    **{
        name: lambda G, name=name: written(lambda file: getattr(nx, f"write_{name}")(G, file))
        for name in ("gml", "graphml", "gexf", "pajek", "weighted_edgelist")
    },
    "json": lambda G: json.dumps(nx.node_link_data(G, edges="links")),
    "adjacency json": lambda G: json.dumps(nx.adjacency_data(G)),
    "npz": lambda G: written(lambda file: sparse.save_npz(file, nx.to_scipy_sparse_array(G))),
    "npy": lambda G: written(lambda file: np.save(file, nx.to_numpy_array(G))),
    "mat": lambda G: written(lambda f: scipy.io.savemat(f, {"A": nx.to_scipy_sparse_array(G)})),
    "parquet": lambda G: nx.to_pandas_edgelist(G).to_parquet(),
}
FROM_ONE = {
    "dimacs": lambda G: "p sp 12 50\nc x 1.5\n" + lines(G, "a {} {} {}", True),
    "min-cost flow": lambda G: "p min 12 25\nn 1 5\n" + lines(G, "a {} {} 0 9 {}"),
    "steiner": lambda G: f"SECTION Graph\nNodes 12\nEdges 25\n{lines(G, 'E {} {} {}')}END\n",
    "metis": metis,
    "mtx": lambda G: matrix_market(nx.to_scipy_sparse_array(G), "general"),
    "symmetric mtx": lambda G: matrix_market(nx.to_scipy_sparse_array(G), "symmetric"),
    "dense mtx": lambda G: matrix_market(nx.to_numpy_array(G), "symmetric"),
    "hb": harwell_boeing,
    "tntp": lambda G: TNTP + lines(G, "\t{}\t{}\t900\t{}\t3\t;", True),
    "gwt": lambda G: "0 12 layer ID\n" + lines(G, "{} {} {}", True),
    "pajek matrix": lambda G: (
        "*Vertices 12\n*Matrix\n" + written(lambda f: np.savetxt(f, nx.to_numpy_array(G))).decode()
    ),
}


@pytest.mark.parametrize("format", [*FROM_ZERO, *FROM_ONE])
def test_every_format_gives_its_weights_and_only_on_request(format):
    for seed in range(2):
        G, expected = sample(seed)
        content = {**FROM_ZERO, **FROM_ONE}[format](G)
        plain = read(content)
        assert plain.weights is None and plain.weights_digest is None
        for rule in ("min", "sum"):  # an edge that a format lists from both ends is one edge
            graph = read(content, weights=True, parallel_edges=rule)
            assert weights_of(graph, format in FROM_ONE) == expected
            assert graph.fingerprint == plain.fingerprint
            assert not any("weights were ignored" in notice for notice in graph.notices)


def to_rustworkx(G, payload):
    graph = rx.PyGraph()
    graph.add_nodes_from(range(len(G)))
    graph.add_edges_from([(u, v, payload(w)) for u, v, w in G.edges(data="weight")])
    return graph


def to_networkit(G):
    graph = networkit.Graph(len(G), weighted=True)
    for u, v, w in G.edges(data="weight"):
        graph.addEdge(u, v, w)
    return graph


LIBRARIES = {
    "networkx": lambda G: G,
    "multigraph": nx.MultiDiGraph,
    "view": lambda G: nx.MultiGraph(G).edges,
    "view with keys": lambda G: nx.MultiGraph(G).edges(keys=True, data=True),
    "view of one attribute": lambda G: G.edges(data="weight"),
    "igraph": igraph.Graph.from_networkx,
    "rustworkx": lambda G: to_rustworkx(G, float),
    "rustworkx dicts": lambda G: to_rustworkx(G, lambda w: {"weight": w}),
    "networkit": to_networkit,
    "triples": lambda G: iter(list(G.edges(data="weight"))),
    "array of triples": lambda G: np.array(list(G.edges(data="weight"))),
    "dict of dicts": nx.to_dict_of_dicts,
    "dict of pairs": lambda G: {u: [(v, G[u][v]["weight"]) for v in G[u]] for u in G},
    "dense": nx.to_numpy_array,
    "nested lists": lambda G: nx.to_numpy_array(G).tolist(),
    "frame": nx.to_pandas_edgelist,
    "itertuples": lambda G: nx.to_pandas_edgelist(G).itertuples(),
    "records": lambda G: nx.to_pandas_edgelist(G).to_records(),
    "upper triangle": lambda G: sparse.triu(nx.to_scipy_sparse_array(G)),
    "bsr": lambda G: nx.to_scipy_sparse_array(G).tobsr((2, 3)),
    **{
        name: lambda G, name=name: nx.to_scipy_sparse_array(G, format=name)
        for name in ("csr", "csc", "coo", "lil", "dok", "dia")
    },
}


@pytest.mark.parametrize("kind", LIBRARIES)
def test_every_library_gives_its_weights(kind):
    for seed in range(3):
        G, expected = sample(seed)
        assert weights_of(nd.as_graph(LIBRARIES[kind](G), weights=True)) == expected


@pytest.mark.parametrize(("rule", "merge"), [("min", min), ("sum", sum), ("max", max)])
def test_parallel_edges_follow_the_rule_in_any_order(rule, merge):
    rng = random.Random(rule)
    edges = [(rng.randrange(6), rng.randrange(6), rng.random()) for _ in range(80)]
    groups = {}
    for u, v, w in edges:
        groups.setdefault(frozenset((u, v)), []).append(w)
    expected = {edge: merge(weights) for edge, weights in groups.items() if len(edge) == 2}
    digests = set()
    for _ in range(3):
        rng.shuffle(edges)
        graph = nd.as_graph(edges, weights=True, parallel_edges=rule)
        assert weights_of(graph) == pytest.approx(expected)
        digests.add(graph.weights_digest)
    assert len(digests) == 1


def test_the_entries_of_a_matrix():
    terms = sparse.coo_array(([1.0, 2.0, 3.0], ([0, 0, 1], [1, 1, 0])), shape=(2, 2))
    assert nd.as_graph(terms, weights=True).weights.tolist() == [3, 3]
    lopsided = sparse.csr_array([[0, 1], [4, 0]])
    for rule, weight in (("min", 1), ("sum", 5), ("max", 4)):
        assert nd.as_graph(lopsided, weights=True, parallel_edges=rule).weights[0] == weight
    rotated = sparse.coo_array([[0, 3 + 4j], [3 - 4j, 0]])
    for source in (rotated, io.BytesIO(matrix_market(rotated, "hermitian"))):
        assert nd.as_graph(source, weights=True).weights.tolist() == [5, 5]


def test_a_street_network_with_lengths_as_text():
    G = nx.MultiDiGraph()
    G.add_edge(10, 20, length="120.5", name="Mill Lane", weight="1")
    G.add_edge(10, 20, length="80.25", weight="1")
    G.add_edge(20, 30, length="0", weight="1")
    G.add_edge(30, 30, name="a loop needs no length")
    files = [written(lambda f, w=w: w(G, f)) for w in (nx.write_graphml, nx.write_gml)]
    for source in (G, *map(io.BytesIO, files)):
        assert nd.as_graph(source, weights="length").edge_weights().tolist() == [80.25, 0]
    assert "'length', 'name'" in refusal(files[0], weights="metres").cause


def test_named_attributes_and_defaults():
    G = nx.Graph([(1, 2, {"cost": 3.0}), (2, 3)], edge_default={"cost": 9.0})
    for write in (nx.write_graphml, nx.write_gexf):
        graph = read(written(lambda f, write=write: write(G, f)), weights="cost")
        assert graph.edge_weights().tolist() == [3, 9]
        assert any("default" in notice for notice in graph.notices)
    pajek = read("*Vertices 3\n*Edges\n1 2 0.5\n*Arcs\n2 3\n", weights=True)
    assert pajek.edge_weights().tolist() == [0.5, 1]
    assert read("p min 2 1\na 1 2 0 9 4\n", weights="capacity").weights[0] == 9


GRAPHML = '<graphml><key id="d" attr.name="weight"/><graph><node id="1"/><node id="2"/>\n%s'
GRAPHML += '<edge source="1" target="2"><data key="d">1</data></edge></graph></graphml>'


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("p sp 3 2\na 2 3 1\nc\na 1 2 nan\n", 4),
        ("3 2 1\n2 x\n1 1 3 1\n2 1\n", 2),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n2 3 1\n1 2 inf\n", 4),
        ("*Vertices 3\n*Arcs\n2 3 1\n*Edges\n1 2 ?\n", 5),
        (GRAPHML % '<edge source="1" target="2"/>\n', 2),
        ("graph [ edge [ source 2 target 3 value 1 ]\nedge [ source 1 target 2 ] ]", 2),
        ("0 2 layer ID\n1 2 NaN\n", 2),
        ("<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n1 2 9 n/a ;\n", 4),
        ('{"links": [[2, 3, 1], [1, 2, null]]}', None),
    ],
)
def test_a_bad_weight_in_a_file_names_its_edge_and_line(content, line):
    assert read(content).m > 0
    error = refusal(content, weights=True)
    assert "the edge (1, 2)" in error.cause and error.line == line


@pytest.mark.parametrize("weight", [None, float("nan"), "far", "", [1, 2], 1j, 10**400, pd.NA])
def test_a_bad_weight_in_memory_names_its_edge(weight):
    G = nx.Graph([("a", "b", {"length": 1}), ("b", "c", {"length": weight})])
    with pytest.raises(nd.InputError, match=r"the edge \('b', 'c'\)"):
        nd.as_graph(G, weights="length")


@pytest.mark.parametrize("content", ["p tw 2 1\n1 2\n", "2 1\n2\n1\n", ">>graph6<<A_\n", "1 2\n"])
def test_weights_are_never_made_up(content):
    assert "weight" in refusal(content, weights=True).cause


def test_a_weighted_graph_goes_out_and_comes_back():
    G, expected = sample(0)
    graph = nd.as_graph(G, weights=True)
    back = [nd.as_graph(out, weights=True) for out in (graph.to_networkx(), graph.to_scipy())]
    for same in (
        *back,
        copy.deepcopy(graph),
        pickle.loads(pickle.dumps(graph)),
        nd.as_graph(graph),
    ):
        assert weights_of(same) == expected and not same.weights.flags.writeable
        assert same.weights_digest == graph.weights_digest
    assert set(graph.to_scipy(weights=False).data) == {1}
    doubled = nd.as_graph(graph, weights=2 * graph.edge_weights())
    assert doubled.weights_digest != graph.weights_digest
    assert doubled.fingerprint == graph.fingerprint
    with pytest.raises(nd.InputError, match="both directions"):
        nd.Graph([0, 1, 2], [1, 0], weights=[1, 2])
    with pytest.raises(nd.InputError, match="2 weights for 1 edges"):
        nd.Graph.from_edges(2, [(0, 1)], [1, 2])


def test_the_flags(tmp_path, capsys):
    (path := tmp_path / "g.gr").write_text("p sp 2 2\na 1 2 1e308\na 1 2 1e308\n")
    assert main(["decompose", "-q", str(path), "--weights"]) == 0
    assert main(["decompose", "-q", str(path), "--weights", "--parallel-edges", "sum"]) == 2
    assert "the edge (1, 2) add up" in capsys.readouterr().err
    assert main(["decompose", "-q", str(path), "--weights", "toll"]) == 2
    assert "--weights NAME" in capsys.readouterr().err
    assert "weights=NAME" in refusal(path.read_bytes(), weights="toll").cause


@pytest.mark.parametrize("last", ["1e-3", "1D-3", "0.001\n% the end"])
def test_matrix_market_values_are_read_to_the_last_bit(last):
    values = np.random.default_rng(0).random(50).tolist()
    rows = "".join(f"{v + 1}\t{v} {value!r}\n" for v, value in enumerate(values, 1))
    text = f"%%MatrixMarket matrix coordinate real symmetric\n52 52 51\n{rows}52 51 {last}\n"
    assert read(text, weights=True).edge_weights().tolist() == [*values, 0.001]
