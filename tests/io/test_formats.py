"""Each format against other libraries' writers, its specification, and published files."""

import io
import itertools
import sys

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sparse
from examples import degenerate_graphs, seeded_graph
from reading_checks import assert_same, edge_set, read, refusal

import netdecomp as nd

GRAPHS = [*degenerate_graphs().values(), *(nx.Graph(seeded_graph(s).edges) for s in range(7))]
GRAPHS = [nx.convert_node_labels_to_integers(G) for G in GRAPHS]


def from_one(G):
    return nx.relabel_nodes(G, lambda v: v + 1)


def both_ways(path):
    """The file's graph, told by its name and told by its content alone."""
    return nd.read_graph(path), read(path.read_bytes())


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", "net", "g6", "s6"])
def test_what_networkx_writes(suffix, tmp_path):
    name = {"net": "pajek", "g6": "graph6", "s6": "sparse6"}.get(suffix, suffix)
    named = [nx.Graph([("Zoë", "a <b> & c"), ("a <b> & c", "# [1]"), ("7", "Zoë")])]
    for G in GRAPHS + named * (not suffix.endswith("6")):
        getattr(nx, f"write_{name}")(G, path := tmp_path / f"g.{suffix}")
        for graph in both_ways(path):
            assert_same(graph, G)


@pytest.mark.parametrize("suffix", ["gml", "pajek", "dimacs", "graphml"])
@pytest.mark.filterwarnings("ignore")
def test_what_igraph_writes(suffix, tmp_path):
    for G in GRAPHS[2:]:
        source = igraph.Graph(len(G), list(G.edges))
        flow = {"source": 0, "target": 1} if suffix == "dimacs" else {}
        source.write(str(path := tmp_path / "g"), suffix, **flow)
        rename = {"gml": int, "graphml": "n{}".format}.get(suffix, lambda v: v + 1)
        assert_same(nd.read_graph(path), nx.relabel_nodes(G, rename))


def test_what_networkit_writes(tmp_path):
    for G, weighted in itertools.product(GRAPHS[2:], (False, True)):
        source = networkit.Graph(len(G), weighted=weighted)
        for u, v in G.edges:
            source.addEdge(u, v, 0.5)
        networkit.writeGraph(source, str(path := tmp_path / "g.graph"), networkit.Format.METIS)
        for graph in both_ways(path):
            assert_same(graph, from_one(G))


@pytest.mark.parametrize("n", [2, 3, 4, 8, 16, 17, 62, 63, 64, 300])
def test_graph6_and_sparse6_at_the_sizes_where_they_change(n):
    for seed in range(12):
        G = nx.gnm_random_graph(n - seed % 2, seed + n // 2, seed=seed)
        G.add_node(n - 1)  # an isolated last node has a padding of its own
        assert_same(read(nx.to_sparse6_bytes(G, header=False)), G)
    assert_same(read(nx.to_graph6_bytes(G, header=False)), G)


def test_the_examples_of_the_graph6_specification():
    assert edge_set(read("DQc\n")) == edge_set([(0, 2), (0, 4), (1, 3), (3, 4)])
    assert edge_set(read(":Fa@x^\n")) == edge_set([(0, 1), (0, 2), (1, 2), (5, 6)])
    assert edge_set(read("&DI?AO?\n")) == edge_set([(0, 2), (0, 4), (3, 1), (3, 4)])
    assert read(":~~???~??\n").n == 258048


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
def test_what_scipy_writes_as_matrix_market(symmetry, form):
    for G in GRAPHS[2:]:
        lower = np.tril(nx.to_numpy_array(G)) * (1.5j if symmetry == "hermitian" else 1.5)
        sign = {"general": 0, "symmetric": 1}.get(symmetry, -1)
        scipy.io.mmwrite(file := io.BytesIO(), form(lower + sign * lower.T), symmetry=symmetry)
        assert_same(read(file.getvalue()), from_one(G))


@pytest.mark.parametrize("format", ["csr", "csc", "coo", "bsr", "dia"])
@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_what_scipy_saves_as_npz(format):
    for G, compressed in itertools.product(GRAPHS[1:], (True, False)):
        matrix = nx.to_scipy_sparse_array(G)
        matrix = matrix.tobsr((1, 1)) if format == "bsr" else matrix.asformat(format)
        sparse.save_npz(file := io.BytesIO(), matrix, compressed)
        assert_same(read(file.getvalue()), G)


def test_parquet():
    frame = pd.DataFrame({"w": [1.0, 2.0], "DST": ["b", "c"], "src": ["a", "b"]}, index=[7, 3])
    assert edge_set(read(frame.to_parquet())) == edge_set(["ab", "bc"])
    assert edge_set(read(frame.astype("category").to_parquet())) == edge_set(["ab", "bc"])
    unclear = pd.DataFrame({"x": [9], "y": [2**63], "z": [1]}).to_parquet()
    assert "columns=" in refusal(unclear).cause
    assert read(unclear, columns="y,z").labels.tolist() == [1, 2**63]
    assert "matrix" in refusal(nx.to_pandas_adjacency(nx.path_graph(4)).to_parquet()).cause
    assert read(pd.DataFrame([(1, 2, 0.5)]).to_parquet()).labels.tolist() == [1, 2]
    assert "row 2" in refusal(pd.DataFrame({"u": [1, None], "v": [2, 3]}).to_parquet()).cause


def test_a_missing_extra_is_named(monkeypatch):
    data = pd.DataFrame({"u": [1], "v": [2]}).to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(nd.MissingExtraError, match="'formats' extra"):
        read(data)


@pytest.mark.parametrize("fmt", ["0", "1", "10", "11", "011", "100", "101", "110", "111"])
def test_every_metis_code(fmt):
    size, weights, edge_weights = map(int, fmt.zfill(3))
    for G, ncon in itertools.product(map(from_one, GRAPHS[4:9]), (1, 3)):
        lines = [f"{len(G)} {G.size()} {fmt}" + f" {ncon}" * (weights and ncon > 1)]
        for v in sorted(G):
            about = ["2"] * (size + weights * ncon)
            lines += [" ".join(about + [f"{u}" + " 3" * edge_weights for u in G[v]]), "% note"]
        assert_same(read("\n".join(lines)), G)


PATH_AND_FOUR = {
    "metis multigraph": "4 7 100\n1 2 2\n1 1 3\n2\n\n",
    "metis, last line trimmed": "4 2\n2\n1 3\n2\n",
    "metis, m counts both ends": "4 4\n2\n1 3\n2\n\n\n\n",
    "col": "c x\np col 4 2\nn 1 5\ne 1 2\n\nc y\ne 3 2\n",
    "col, m counts both ways": "p edge 4 4\ne 1 2\ne 2 3\n",
    "col, m counts one way": "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
    "min-cost flow": "p min 4 2\nn 1 5\nn 3 -5\na 1 2 0 4 1\na 2 3 0 4 1\n",
    "pace": "c x\np ds 4 2\n1 2\nc y\n2 3",
    "pace 2024": "p ocr 2 2 2 1\n1\n3\n2\n4\n1 2\n2 3\n",
    "pace 2018": "SECTION Graph\nNodes 4\nEdges 2\nE 1 2 5\nE 2 3 5\nEND\n\nSECTION Terminals\n",
    "mtx in capitals": "%%MATRIXMARKET MATRIX COORDINATE REAL GENERAL\n\n4 4 2\n1 2 .5\n\n3 2 0\n",
    "mtx with no banner": "4 4 2\n1 2\n2 3\n",
    "mtx with no banner, weighted": "4 4 2\n1 2 1\n2 3 1\n",
    "mtx, commented size": "%MatrixMarket matrix coordinate real general\n% 4 4 2\n2 1 1\n3 2 1\n",
    "pajek arcs": '*Network x\n*Vertices 4\n1 "a"\n*Arcs :1 "r"\n1 2 1 c Blue\n*Edges\n\n3 2\n',
    "pajek relations": '*Vertices 4\n*Arcs :1 "r"\n*Arcs\n1: 1 2 1\n 12: 3 2 1\n',
    "gml keys": "graph [ größe 3 km/h 5 edge [ source 1 target 2 ] edge [ source 2 target 3 ]"
    + "".join(f"node [ id {v} ]" for v in range(1, 5))
    + "]",
    "pajek lists": "*vertices 4\n*arcslist\n2 1 -3\n4\n",
    "pajek matrix": "*Vertices 4\n*Matrix\n0 1 0 0\n1 0 2.5 0\n0 1 0 0\n0 0 0 0\n",
    "pajek project": "*Network x\n*Vertices 4\n*Edges\n1 2\n2 3\n*Partition p\n*Vertices 4\n1\n1\n",
    "gml": 'Creator "x [y]"\n# c\ngraph\n[edge[source 1 target 02 graphics[Line[point[x 1]]]]\n'
    + 'edge [ target 3 source 2 Source "a\n\\"b\\" c" id "e1" ]'
    + "".join(f'node [ id {v} label "same" ]' for v in range(1, 5))
    + "]",
    "graphml": '<!DOCTYPE graphml SYSTEM "graphml.dtd"><g:graphml><g:graph>'
    '<edge source="1" target="2"/><node id="1"><data><node id="9"/></data></node>'
    '<node id="2"><graph><node id="3"/><node id="4"/></graph></node>'
    '<hyperedge><endpoint node="2"/><endpoint node="3"/></hyperedge></g:graph></g:graphml>',
    "gexf": '\n<?xml version="1.0" encoding="UTF-16"?><gexf><graph><nodes><node id="1"><nodes>'
    '<node id="2"/></nodes></node><node id="3"><viz:size/></node><node id="4"/></nodes><edges>'
    '<edge source="1" target="2"/><edge source="2" target="3"/></edges></graph></gexf>',
}


@pytest.mark.parametrize("case", PATH_AND_FOUR)
def test_dialects(case):
    G = read(PATH_AND_FOUR[case])
    assert G.labels.tolist() == [1, 2, 3, 4]
    assert edge_set(G) == edge_set([(1, 2), (2, 3)])


def test_pajek_names():
    G = read('*Vertices 4\n1 Ann Lee 0.1 0.2\n2 Bob box ic Red\n3 "Cy"0.3 0.4\n4 "a "b""\n*Edges\n')
    assert G.labels.tolist() == ["Ann Lee", "Bob", "Cy", 'a "b"']
    assert refusal('*Vertices 1\n1 "Ann Lee\n*Edges\n').line == 2


def test_pajek_two_mode_matrix():
    assert edge_set(read("*Vertices 3 1\n*Matrix\n1 1\n")) == edge_set([(1, 2), (1, 3)])


def test_neighbour_lists(tmp_path):
    path = tmp_path / "g.adjlist"
    others = [nx.les_miserables_graph(), nx.Graph([(1, 0), (2, 0)]).to_directed().subgraph([0, 1])]
    for G, write in itertools.product(
        GRAPHS + others, (nx.write_adjlist, nx.write_multiline_adjlist)
    ):
        write(G, path)
        for graph in both_ways(path):
            assert_same(graph, G)
    nx.write_multiline_adjlist(spaced := nx.davis_southern_women_graph(), path)
    assert_same(nd.read_graph(path), spaced)
    nx.write_adjlist(spaced, path)
    assert refusal(path.read_bytes()).line == 4
    assert "truncated" in refusal("a 2\nb {}\n", "g.adjlist").cause
    for text in ("1: 2 3\n2: 1\n4:\n", "1: 2, 3\n2: 1, 1\n4:\n"):
        assert_same(read(text, format="adjlist"), nx.Graph({1: [2, 3], 4: []}))


def test_igraph_keeps_its_names_in_graphml(tmp_path):
    source = igraph.Graph.TupleList([("b", "a & c"), ("b", "d")])
    source.write_graphml(str(path := tmp_path / "g"))
    assert edge_set(nd.read_graph(path)) == edge_set([("b", "a & c"), ("b", "d")])
    source.vs["name"] = ["b", "b", "d"]
    source.write_graphml(str(path))
    assert nd.read_graph(path).labels.tolist() == ["n0", "n1", "n2"]


def test_other_formats_are_refused_by_name(tmp_path):
    igraph.Graph.from_networkx(nx.karate_club_graph()).write_lgl(str(path := tmp_path / "g"), None)
    assert "LGL" in refusal(path.read_bytes()).cause
    assert read("# 1\n1 2\n1 3\n# 2\n2 3\n").m == 3
    pd.DataFrame({"u": [1], "v": [2]}).to_feather(path)
    assert "Feather" in refusal(path.read_bytes()).cause


def test_content_outweighs_the_name_unless_it_allows_both():
    assert read("p tw 3 1\n1 2\n", "g.csv").n == 3
    assert read("1 2\n2 3\n3 4\n", "g.graph").m == 3
    assert read("# list\n7 1\n", "g.graph").m == 1
    triangle = "3 3\n2 3\n1 3\n1 2\n"
    assert "format='edgelist'" in read(triangle, "g.txt").notices[0]
    assert read(triangle, "g.graph").notices == ()
    assert "self-loop" in read(triangle, "g.edges").notices[-1]
    assert "self-loop" in read(triangle, "g.graph", format="snap").notices[-1]


@pytest.mark.parametrize(
    "text",
    [
        "A_\nBw\n",
        "graph [ node [ id 1 ] node [ id 2 ] ] graph [ node [id 1] node [id 2] node [id 3] ]",
        "*Vertices 2\n*Edges\n*Vertices 3\n*Edges\n",
        '<graphml><graph><edge source="a" target="b"/></graph>'
        '<graph><node id="a"/><node id="b"/><node id="c"/></graph></graphml>',
    ],
)
def test_a_file_of_several_graphs(text):
    first, second = read(text), read(text, index=2)
    assert (first.n, second.n, second.notices) == (2, 3, ())
    assert "first of 2 graphs" in first.notices[0]
    assert "the file holds 2" in refusal(text, index=3).cause


@pytest.mark.parametrize("name", ["gml", "graphml", "gexf", "pajek"])
def test_coordinates_follow_their_nodes(name, tmp_path):
    G = nx.Graph([("b", "a")])
    for node, (x, y) in {"b": (1.5, 2.0), "a": (3.0, -4.0)}.items():
        G.nodes[node].update(
            {"viz": {"position": {"x": x, "y": y, "z": 0}}} if name == "gexf" else {"x": x, "y": y}
        )
    getattr(nx, f"write_{name}")(G, tmp_path / "g")
    assert nd.read_graph(tmp_path / "g").coordinates.tolist() == [[3, -4], [1.5, 2]]
    getattr(nx, f"write_{name}")(nx.path_graph(3), tmp_path / "g")
    assert nd.read_graph(tmp_path / "g").coordinates is None


def test_xml_in_a_declared_encoding():
    text = '<?xml version="1.0" encoding="Shift_JIS"?><gexf><graph><node id="東京"/></graph></gexf>'
    assert read(text.encode("shift_jis")).labels.tolist() == ["東京"]
