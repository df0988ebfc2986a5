"""Tables that allow several readings, tables of other shapes, and weights in tables."""

import io
import itertools
import random
import re

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from reading_checks import assert_same, edge_set, read, refusal
from sample_files import with_sheet, workbook

import netdecomp as nd
from netdecomp.io import node_tables

RNG = np.random.default_rng(0)
GRAPH = nx.gnm_random_graph(60, 200, seed=1)
EDGES = list(GRAPH.edges)
TREES = [("oak", "elm"), ("oak", "ash"), ("elm", "ash"), ("ash", "yew")]
TRIANGLES = [
    corners
    for v in range(20)
    if v % 5 < 4
    for corners in ((v, v + 1, v + 5), (v + 1, v + 6, v + 5))
]
SIDES = [pair for corners in TRIANGLES for pair in itertools.combinations(corners, 2)]


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def some(count):
    return int(RNG.integers(1, count + 1))


def first_hint(error):
    """The first option that a library call's error offers, as keywords."""
    assert "--" not in str(error)
    keyword = re.search(r"give (\w+=(?:\([^()]*\)|'[^']*'|\w+))", str(error))[1]
    return eval(f"dict({keyword})")


DOUBTFUL = {
    "provenance": ("tf,target,source\nA,x,db\nB,y,db\nC,x,lab\n", ["Ax", "By", "Cx"]),
    "provenance in front": ("source,gene,target\ndb,a,b\ndb,b,c\nlab,c,a\n", ["ab", "bc", "ca"]),
    "provenance of numbers": ("drug,target,source\n1,8,db\n2,9,lab\n", [(1, 8), (2, 9)]),
    "only lists": ("from,to\na,b;c\nd,c;e\n", ["ab", "ac", "dc", "de"]),
    "target is a class": ("source,dest,target\n1,2,0\n2,3,1\n3,4,0\n2,4,0\n", None),
    "two pairs": ("from_line,to_line,from_halt,to_halt\n7,7,1,2\n7,8,2,3\n8,7,3,1\n", None),
    "years first": ("from,to,from_stop,to_stop\n2001,2002,1,2\n2001,2002,2,3\n", None),
    "relations": (lines((u, some(4), v) for u, v in EDGES), EDGES),
    "relations of two sides": (
        lines((u, some(3), v + 100) for u, v in EDGES),
        [(u, v + 100) for u, v in EDGES],
    ),
    "named relations": ("D\ttreats\tx\nD\teases\ty\nE\ttreats\ty\n", ["Dx", "Dy", "Ey"]),
    "layer first": (lines((i // 70, u, v, 1) for i, (u, v) in enumerate(EDGES)), EDGES),
    "node and layer": (lines((u, k := some(50), v, k, 1) for u, v in EDGES), EDGES),
    "time first": (lines((10**9 + i, u, v) for i, (u, v) in enumerate(EDGES)), EDGES),
    "row numbers": (lines((i, u, v) for i, (u, v) in enumerate(EDGES)), EDGES),
    "a few times": ("1700000000 1 2\n1700000020 2 3\n1700000020 1 3\n", [(1, 2), (2, 3), (1, 3)]),
    "a few row numbers": ("0 0 1\n1 0 2\n2 1 2\n3 2 3\n", [(0, 1), (0, 2), (1, 2), (2, 3)]),
    "a few triangles": (lines(TRIANGLES[:4]), SIDES[:12]),
    "hollow matrix": ("0 5 0\n2 0 7\n1 0 0\n", [(0, 1), (1, 2), (0, 2)]),
    "tuples": ('from,to\n1,"(2, 3)"\n2,"(3,)"\n3,"(1, 2)"\n', [(1, 2), (1, 3), (2, 3)]),
    "triangles": (lines(TRIANGLES), SIDES),
    "numbered triangles": (lines((i, *t) for i, t in enumerate(TRIANGLES, 1)), SIDES),
    "Laplacian": (lines(nx.laplacian_matrix(nx.path_graph(4)).toarray()), nx.path_graph(4).edges),
    "matrix of floats": (lines(nx.to_numpy_array(GRAPH), ","), EDGES),
    "named rows": ("a,0,1,0\nb,1,0,1\nc,0,1,0\n", ["ab", "bc"]),
    "edge_index": (lines(np.array(EDGES).T), EDGES),
    "short edge_index": ("0 1 2 3\n1 2 3 4\n", nx.path_graph(5).edges),
    "neighbours": ("oak;elm;ash\nelm;ash\nash;yew\n", TREES),
    "padded neighbours": ("1,2,3,4\n2,3,,\n3,4,1,\n", [(1, 2), (1, 3), (1, 4), (2, 3), (3, 4)]),
    "list in a cell": ("source,target\noak,elm;ash\nelm,ash\nash,yew\n", TREES),
    "list with spaces": ("source,target\noak,elm ash\nelm,ash\nash,yew\n", TREES),
    "Python lists": ("from,to\noak,\"['elm', 'ash']\"\nelm,['ash']\nash,['yew']\nyew,[]\n", TREES),
    "lists of numbers": ('from,to\n1,"2, 3"\n2,3\n', [(1, 2), (1, 3), (2, 3)]),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_following_the_hint_gives_the_graph(case):
    text, edges = DOUBTFUL[case]
    error = refusal(text)
    graph = read(text, **first_hint(error))
    if edges is None:  # nothing favours one reading, so both are offered
        assert error.cause.count("columns=") == 2
    else:
        assert edge_set(graph) == edge_set(map(tuple, edges))


def ordinary_lists():
    """Graphs of several shapes and sizes, sorted and shuffled, with what people put third."""
    graphs = [nx.path_graph(30), nx.star_graph(30), nx.complete_graph(12), GRAPH]
    graphs += [nx.barabasi_albert_graph(1500, 2, seed=0), nx.complete_bipartite_graph(6, 40)]
    graphs += [nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(8, 8))]
    thirds = [
        lambda n: (1,),
        lambda n: (some(5),),
        lambda n: (some(1000), some(1000)),
        lambda n: (RNG.random(),),
        lambda n: (some(3), 10**9 + some(10**6)),
        lambda n: (int(RNG.zipf(2)),),
        lambda n: (["road", "rail"][some(2) - 1],),
    ]
    for (k, G), third, shuffled in itertools.product(enumerate(graphs), thirds, (False, True)):
        edges = random.Random(k).sample(list(G.edges), G.size()) if shuffled else list(G.edges)
        yield edges, [(u, v, *third(len(G))) for u, v in edges]
    for G in graphs[3:5]:  # weights in the nodes' own range
        yield G.edges, [(u, v, some(len(G))) for u, v in G.edges]


def test_ordinary_weighted_lists_need_no_option():
    for edges, rows in ordinary_lists():
        assert edge_set(read(lines(rows), format="edgelist")) == edge_set(edges), rows[:5]


def test_short_weighted_lists_are_no_triangles():
    for rows in ([(0, 1, 2), (1, 2, 3), (0, 2, 4)], [(v, v + 1, v + 2) for v in range(6)]):
        assert edge_set(read(lines(rows))) == edge_set(row[:2] for row in rows)
        assert edge_set(nd.as_graph(rows)) == edge_set(row[:2] for row in rows)


@pytest.mark.parametrize("header", ["i,j,k", "a,b,c", "node1,node2,node3"])
def test_triangles_under_a_header(header):
    text = header + "\n" + lines(TRIANGLES, ",")
    assert "format='cells'" in refusal(text).cause
    assert edge_set(read(text, format="cells")) == edge_set(SIDES)


def test_a_spreadsheets_error_among_cells_is_no_comment():
    assert refusal("n1,n2,n3\n1,2,3\n#REF!,3,4\n", format="cells").line == 3


def test_json_below_a_comment_is_no_table():
    assert "JSON" in refusal('// roads\n{"nodes": [],\n"links": []}\n').cause


def test_triangles_in_memory():
    with pytest.raises(nd.InputError) as caught:
        nd.as_graph(TRIANGLES)
    assert edge_set(nd.as_graph(TRIANGLES, **first_hint(caught.value))) == edge_set(SIDES)
    assert nd.as_graph(TRIANGLES, weights=True).m == len(edge_set(t[:2] for t in TRIANGLES))
    frame = pd.DataFrame(TRIANGLES, columns=list("abc")).reset_index()
    assert edge_set(nd.as_graph(frame, format="cells")) == edge_set(SIDES)


def test_row_numbers_in_front_of_records_are_no_nodes():
    frame = pd.DataFrame(EDGES, columns=["a", "b"]).rename_axis("row")
    for rows in (frame.itertuples(name=None), frame.to_records()):
        with pytest.raises(nd.InputError, match="row numbers"):
            nd.as_graph(rows)


def test_names_that_only_look_like_lists():
    text = "source,target\na;b,a\n"
    assert "split='none'" in refusal(text).cause
    assert read(text, split="none").labels.tolist() == ["a", "a;b"]


@pytest.mark.parametrize("cells", [["elm;ash", "ash"], [["elm", "ash"], ["ash"]]])
def test_lists_in_a_frame_are_refused(cells):
    with pytest.raises(nd.InputError, match="explode"):
        nd.as_graph(pd.DataFrame({"source": ["oak", "elm"], "target": cells}))


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_frames_are_judged_as_files_are(kind):
    for case in ("provenance", "relations", "time first"):
        text, edges = DOUBTFUL[case]
        options = {} if case == "provenance" else {"sep": " ", "header": None}
        frame = kind(pd.read_csv(io.StringIO(text), **options).rename(columns=str).to_dict("list"))
        with pytest.raises(nd.InputError) as caught:
            nd.as_graph(frame)
        graph = nd.as_graph(frame, **first_hint(caught.value))
        assert edge_set(graph) == edge_set(map(tuple, edges))


def test_rows_of_nodes_among_those_of_edges():
    text = "_id,name,_start,_end,_type\n0,oak,,,\n1,elm,,,\n2,yew,,,\n,,0,1,NEAR\n"
    assert (read(text).labels.tolist(), read(text).m) == ([0, 1, 2], 1)


def test_lists_of_neighbours_under_a_header():
    text = "id,friend1,friend2,friend3\n1,2,3,4\n2,3,NA,NA\n3,4,1,NA\n5,NA,NA,NA\n"
    assert "format='adjlist'" in refusal(text).cause
    assert (read(text, format="adjlist").n, read(text, format="adjlist").m) == (5, 5)


def test_sif():
    graph = read("fir\nold oak\tpp\telm\tash\nelm\tpd\tash\n", "g.sif")
    assert (graph.labels.tolist(), graph.m) == (["ash", "elm", "fir", "old oak"], 3)
    assert refusal("a pp b\nb c\n", "g.sif").line == 2


WEIGHTED = nx.Graph()
WEIGHTED.add_weighted_edges_from([("Mill", "Old Quay", 2.5), ("Old Quay", "Pier", 4)])
WEIGHTED.add_node("Yard")


def weights_of(graph):
    pairs = map(frozenset, graph.labels[graph.edges()].tolist())
    return dict(zip(pairs, graph.edge_weights().tolist(), strict=True))


def test_labelled_matrices():
    frame = nx.to_pandas_adjacency(WEIGHTED)
    expected = {frozenset((u, v)): w for u, v, w in WEIGHTED.edges(data="weight")}
    texts = [
        frame.to_csv(),
        "Distances\n\n" + frame.to_csv(index_label="from/to", sep="\t"),
        frame.iloc[:, ::-1].to_csv(sep=";", decimal=","),
        frame.rename(columns=str.upper).to_csv(lineterminator=",\n"),
        frame.replace(0, np.nan).to_csv(),
        frame.where(np.triu(frame) > 0).to_csv(na_rep="NA"),
        frame.rename(columns={"Old Quay": "Old.Quay"}).to_csv(index_label=False, sep=" "),
    ]
    for text in texts:
        assert_same(read(text), WEIGHTED)
        assert weights_of(read(text, weights=True)) == expected
    for text in (frame.to_csv(index=False), frame.to_csv(header=False)):
        assert "format='matrix'" in refusal(text).cause
        assert_same(read(text, format="matrix"), WEIGHTED)
    assert_same(read(nx.to_pandas_adjacency(GRAPH, dtype=bool).to_csv()), GRAPH)


def test_labelled_matrices_in_frames():
    frame = nx.to_pandas_adjacency(WEIGHTED)
    expected = {frozenset((u, v)): w for u, v, w in WEIGHTED.edges(data="weight")}
    assert weights_of(nd.as_graph(frame, weights=True)) == expected
    assert_same(nd.as_graph(nx.to_pandas_adjacency(GRAPH)), GRAPH)
    beside = frame.iloc[::-1].reset_index().to_dict("list")
    for kind in (pd.DataFrame, pl.DataFrame, pa.table):
        for table in (kind(beside), kind(frame.to_dict("list"))):
            with pytest.raises(nd.InputError, match="format='matrix'"):
                nd.as_graph(table)
            assert weights_of(nd.as_graph(table, format="matrix", weights=True)) == expected
    with pytest.raises(nd.InputError, match="the same nodes"):
        nd.as_graph(frame.rename(index={"Mill": "Dam"}), format="matrix")


def test_a_matrix_between_two_sets_of_nodes():
    text = ",x,y,z\na,1,0,1\nb,0,0,1\nc,0,1,0\nd,0,1,0\n"
    assert "format='matrix'" in refusal(text).cause
    assert edge_set(read(text, format="matrix")) == edge_set(["ax", "az", "bz", "cy", "dy"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "only a row or only a column is named 'c'"),
        (",a,b\na,0,1\nb,1\n", "2 cells"),
        (",a,b\na,0,x\nb,1,0\n", "not 'x'"),
        ("0 1 0 1\n1 0 1 0\n", "square"),
        ("a,a\n0,1\n1,0\n", "2 rows or columns"),
    ],
)
def test_bad_matrices(text, cause):
    assert cause in refusal(text, format="matrix").cause


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("1 2 2.5\n# between\n2 3 4\n", True),
        ("1 2 7 2.5\n2 3 7 4\n", 4),
        ("% sym positive\n1 2 2.5 99\n2 3 4 99\n", True),
        ("# u v len\n1 2 2.5\n2 3 4\n", "len"),
        ("1 2 {'weight': 2.5, 'x': 'a, b'}\n2 3 {'weight': np.float64(4.0)}\n", True),
        ("1,2,{'x': 1, 'km': 2.5}\n2,3,{'km': 4}\n", "km"),
        ("id;to;km;from\n0;2;2,5;1\n1;3;4;2\n", True),
        ('cost,Weight,from,to\n9,"2.5",1,2\ncost,Weight,from,to\n9,4,2,3\n', True),
        (",from,to,year,km\n0,1,2,1999,2.5\n1,2,3,1999,4\n2,2,1,1999,3\n", True),
        ("#\n1 1\n2 {'weight': 2.5}\n2 1\n3 {'weight': 4}\n3 0\n", True),
    ],
)
def test_weights(text, weights):
    graph = read(text, "g.adjlist" if text.startswith("#\n") else "g", weights=weights)
    assert weights_of(graph) == {frozenset((1, 2)): 2.5, frozenset((2, 3)): 4}
    assert not any("ignored" in notice for notice in graph.notices)


def test_each_node_of_a_list_gets_the_weight_of_its_row():
    graph = read("from,to,weight\na,b;c,2\nb,c,3\n", split=";", weights=True)
    assert graph.edge_weights().tolist() == [2, 2, 3]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("1 2\n2 3\n", 1, "no edge weights"),
        ("1 2 5\n\n# note\n2 3 x\n3 4 5\n", 4, "'x', which is not a finite number"),
        ("from,to,weight\na,b,1\nb,c,\n", 3, "no weight"),
        ("from,to,km,toll\na,b,1,2\n", 1, "weights='km' or weights='toll'"),
        ("1 2 5 6\n2 3 5 6\n", 1, "weights=3 or weights=4"),
    ],
)
def test_bad_weights(text, line, cause):
    error = refusal(text, weights=True)
    assert cause in error.cause and error.line == line


def test_the_weights_of_a_long_list_stay_with_their_rows():
    u, v = RNG.integers(10**9, size=(2, 45_000))
    frame = pd.DataFrame({"source": u, "target": v, "length": RNG.random(len(u))})
    graph = read(frame.to_csv(index=False) + '1,"2",3\n', weights=True)
    expected = {frozenset(row[:2]): row[2] for row in frame.itertuples(index=False)}
    assert weights_of(graph) == {**expected, frozenset((1, 2)): 3}


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_weights_in_frames(kind):
    frame = kind({"toll": [1, 2], "from": ["a", "b"], "to": ["b", "c"], "length": [2.5, 4]})
    for weights, expected in ((True, [2.5, 4]), ("toll", [1, 2]), ([7, 8], [7, 8])):
        assert nd.as_graph(frame, weights=weights).edge_weights().tolist() == expected


def test_the_rows_and_records_of_a_frame():
    frame = pd.DataFrame({"weight": [1, 2, 3, 4]})
    frame[["from", "to"]] = TREES
    for table in (frame, frame[["from", "to"]], pd.DataFrame(TREES)):
        for index in (True, False):
            for rows in (table.itertuples(index=index), table.to_records(index=index)):
                assert edge_set(nd.as_graph(rows)) == edge_set(TREES)
    assert edge_set(nd.as_graph(frame.to_dict("records"))) == edge_set(TREES)


ROADS = [["Roads"], [], [None, "To", "km", "From"], [None, 2, 2.5, 1], [None, 3.0, 4, "2"]]
PLACES = [["name", "id", "weight"], ["a, b", 3, 0.5], ["c\nd", 1, 2], ["e", 2, 1]]


def test_workbooks(tmp_path):
    (path := tmp_path / "g.xlsx").write_bytes(workbook(Nodes=PLACES, Edges=ROADS))
    graph = nd.read_graph(path, weights=True)
    assert weights_of(graph) == {frozenset((1, 2)): 2.5, frozenset((2, 3)): 4}
    assert node_tables.node_weights(graph, path).tolist() == [2, 1, 0.5]
    assert read(workbook(About=[["Roads"], ["of 2024"]], B=ROADS)).fingerprint == graph.fingerprint
    unclear = workbook(A=PLACES, B=ROADS)
    assert "index=2 for 'B'" in refusal(unclear).cause
    assert read(unclear, index=2).fingerprint == graph.fingerprint
    nx.to_pandas_adjacency(WEIGHTED).to_excel(path)
    assert_same(nd.read_graph(path), WEIGHTED)
    error = refusal(workbook(A=[*ROADS, [None, 4, 1, None]]))
    assert "row 6: column 4 has no node" in error.cause


def test_the_limits_hold_in_a_workbook(monkeypatch):
    data = workbook(A=ROADS)
    entity = with_sheet(data, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    assert "entities" in refusal(entity).cause
    monkeypatch.setattr("netdecomp.io.archives._ALWAYS_ALLOWED", 1 << 20)
    assert "times its size" in refusal(with_sheet(data, lambda xml: xml + b" " * 2_000_000)).cause
    far = with_sheet(data, lambda xml: re.sub(rb'r="([A-Z]?)5"', rb'r="\g<1>999999999"', xml))
    monkeypatch.setattr("netdecomp.graph.adjacency.memory_bytes", lambda: 2**20)
    assert "memory" in refusal(far).cause
