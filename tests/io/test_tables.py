"""Edge lists and tables as people and programs save them."""

import csv
import io
import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading_checks import assert_same, edge_set, read, refusal

import netdecomp as nd
from netdecomp.graph import hints
from netdecomp.io.tables.rows import read_rows

NUMBERS = [(1, 2), (2, 30), (30, 1), (30, 4)]
NAMES = [("Zoë", "Old Quay"), ("Old Quay", "Port, North"), ("Port, North", "Zoë"), ("Zoë", 'a "b"')]


def table(edges, header, delimiter=",", quoting=csv.QUOTE_MINIMAL, newline="\n"):
    """A CSV text in which the columns named source and target hold the ends."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=newline)
    writer.writerow(header)
    for i, (u, v) in enumerate(edges):
        cells = {"source": u, "target": v, "weight": f"{i},5", "id": i, "note": "x; y|z"}
        writer.writerow(cells[name.lower()] for name in header)
    return text.getvalue()


@pytest.mark.parametrize("edges", [NUMBERS, NAMES])
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_every_way_to_save_a_table_gives_the_same_graph(edges, delimiter):
    headers = [["source", "target"], ["ID", "TARGET", "Weight", "Source", "note"]]
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    titles = ["", "Roads of the town{nl}{nl}", "Roads, 2024; draft{nl}", "sep={d}{nl}", "{d}{nl}"]
    quotings = [csv.QUOTE_MINIMAL, csv.QUOTE_ALL]
    cases = list(itertools.product(headers, encodings, ["\n", "\r\n", "\r"], titles, quotings))
    for header, encoding, nl, title, quoting in random.Random(0).sample(cases, 120):
        text = title.format(d=delimiter, nl=nl) + table(edges, header, delimiter, quoting, nl)
        assert edge_set(read(text.encode(encoding))) == edge_set(edges), (text, encoding)


PATH = [(1, 2), (2, 3)]
WORDS = [("ash", "elm"), ("elm", "oak")]
READABLE = [
    ("1 2\n2 3", PATH),
    ("  1\t 2  \n\n\n2 3\n\n", PATH),
    ("1\t2\n2 3\n", PATH),
    ("1 , 2\n2 , 3\n", PATH),
    ("1,2,\n,,\n2,3,\n", PATH),
    (",1,2\n,2,3\n", PATH),
    ("1,2\r\r\n2,3\r\r\n\x1a", PATH),
    ("1;2;0,5\n2;3;1,5\n", PATH),
    ("1 2 0,5\n2 3 1,5\n", PATH),
    ("1 2\t7\t99\n2 3\t7\t99\n", PATH),
    ("1,2,a;b\n2,3,c;d\n", PATH),
    ("1 2\n2 3 0.5\n", PATH),
    ("1 2 # first\n# between\n2 3\n", PATH),
    ("1 2 {}\n2 3 {'weight': 2, 'colour': 'red'}\n", PATH),
    ("1.0,2\n2.0,3\n", PATH),
    ("1e+05 2\n2 3\n", [(100000, 2), (2, 3)]),
    ('a,b\n"1,000",2\n2,"12,345"\n', [(1000, 2), (2, 12345)]),
    ("-1 2\n2 9223372036854775807\n", [(-1, 2), (2, 2**63 - 1)]),
    ("7 007\n007 8\n", [("7", "007"), ("007", "8")]),
    ("Who knows whom\n1 2\n2 3\n", PATH),
    ("Road map\nfrom to\n1 2\n2 3\n", PATH),
    ("Our graph\nexported today by hand\n\nfoo,bar\n1,2\n2,3\n", PATH),
    ("one two\n1 2\n2 3\n", PATH),
    ("V1,V2,V3\n1,2,9\n2,3,9\n", PATH),
    ("id1,id2,sign\n1,2,9\n2,3,9\n", PATH),
    ("start,end,node_a,node_b\n7,8,1,2\n7,8,2,3\n", PATH),
    ("from_date,to_date,user1,user2\n7,8,1,2\n7,8,2,3\n", PATH),
    ("source,target,from,to\n1,2,7,8\n2,3,7,8\n", PATH),
    ("weight,x,y\n9,1,2\n9,2,3\n", PATH),
    ("# weight source target\n9 1 2\n9 2 3\n", PATH),
    ("#time,src,dst\n9,1,2\n9,2,3\n", PATH),
    ('"from" "to"\n"1" "ash" "elm"\n"2" "elm" "oak"\n', WORDS),
    ('"","V1","V2"\n"1","ash","elm"\n"2","elm","oak"\n', WORDS),
    ("source,target\n1,2\nsource,target\n2,3\n", PATH),
    ("\ufeffsource,target\n1,2\n\ufeffsource,target\n2,3\n", PATH),
    ('source,target,note\n1,2,"a\n7,8,b"\n2,3,c\n', PATH),
    ("source,target,weight\n1,2,5\n2,3\n", PATH),
    ("from_station,km,to_station\nash,3,elm\nelm,4,oak\n", WORDS),
    (":START_ID,:TYPE,:END_ID\nash,likes,elm\nelm,likes,oak\n", WORDS),
    ("Person,Friend\nash,elm\nelm,oak\n", WORDS),
    ("node1 node2\nash elm\nelm oak\n", WORDS),
    ("0,1\nash,elm\nelm,oak\n", WORDS),
    ("ash,elm\nelm,oak\n", WORDS),
    ('ash , "elm" \n "elm",oak\n', WORDS),
    ("ash elm 0,5\nelm oak 1,5\n", WORDS),
    ("ash elm\nelm oak 0.5\n", WORDS),
    ("ash elm {'a': 1, 'b': 2}\nelm oak {'a': 1, 'b': 2}\n", WORDS),
    ("ash,elm,likes\nelm,oak,hates\n", WORDS),
    ("Trees\nash,elm\nelm,oak\n", WORDS),
    ("ash,elm\n", WORDS[:1]),
    ("u v\nv w\n", [("u", "v"), ("v", "w")]),
    ("a,b\nc,d\n", [("a", "b"), ("c", "d")]),
    ("p q\nq r\n", [("p", "q"), ("q", "r")]),
    ("c d\np edge\nd p\n", [("c", "d"), ("p", "edge"), ("d", "p")]),
    ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
    ("source,target\nsource,sink\ntarget,aim\n", [("source", "sink"), ("target", "aim")]),
    ("x 1\n1 2\n", [("x", "1"), ("1", "2")]),
    ("a b\nb 1\n1 2\n", [("a", "b"), ("b", "1"), ("1", "2")]),
    ("a b\n1 2\n2 a\n", [("a", "b"), ("1", "2"), ("2", "a")]),
    ("ann 1\nbob 1\n", [("ann", "1"), ("bob", "1")]),
    ('"Old Quay" Mill\nMill Pier\n', [("Old Quay", "Mill"), ("Mill", "Pier")]),
    ("Old Quay\tMill\nMill\tNew Pier\n", [("Old Quay", "Mill"), ("Mill", "New Pier")]),
    ("1 A St,2 B St\n2 B St,3 C St\n", [("1 A St", "2 B St"), ("2 B St", "3 C St")]),
    ("#a,#b\n#b,#c\n", [("#a", "#b"), ("#b", "#c")]),
    ("#a b\nb #c\n", [("#a", "b"), ("b", "#c")]),
    ("source,target\n#a,b\nb,c\n", [("#a", "b"), ("b", "c")]),
    ("source,target\n#7,8\n1,2\n2,3\n", PATH),
    ("source,target\nNA,US\nUS,null\n", [("NA", "US"), ("US", "null")]),
    ("source,target\nZoë,a\nZoe\u0308,b\n", [("Zoë", "a"), ("Zoë", "b")]),
    ("<a> <b>\n<b> <c>\n", [("<a>", "<b>"), ("<b>", "<c>")]),
    ("1 1 2\n1 2 3\n2 3 1\n", PATH),
    ("1 0\n\n", [(0, 1)]),
    ("| from | to |\n|:--|--:|\n| 1 | 2 |\n| 2 | 3 |\n", PATH),
    (" mentor | pupil\n--------+------\n ash | elm\n elm | oak\n", WORDS),
    ("a b\n--- ---\n1 2\n2 3\n", PATH),
    ("source,target\nash,elm\nTarget,Source\nelm,oak\n", WORDS),
    ("Roads, as of today\n\nfoo,bar\n1,2\n2,3\n", PATH),
    ("3 2\n1 2 41\n2 3 7\n\n", PATH),
    ("3\n2\n1 2\n2 3\n", PATH),
    ("1 2\n2 3 0.5\n3 4 0.5\n", [*PATH, (3, 4)]),
    ('1\t2\t5\t{"a":1}\n2\t3\t6\t{"a":1}\n', PATH),
    ('id,from,to\n1,"a:",b\n2,"c:",b\n', [("a:", "b"), ("c:", "b")]),
    ("1 -> 2\n2 -> 3\n", PATH),
    ("ash -- elm\nelm -- oak\n", WORDS),
    ("hero1,hero2\nash,elm\nelm,oak\n", WORDS),
    ("bus0,bus1,r,x\n1,2,9,9\n2,3,9,9\n", PATH),
    ("Person.id|Person.id|since\n1|2|9\n2|3|9\n", PATH),
    (":START_ID(A),role,:END_ID(B)\n1,x,2\n2,y,3\n", PATH),
    ("ride,start_name,start_id,end_name,end_id\n7,a,1,a,2\n8,a,2,b,3\n", PATH),
    ("fir,yew,{}\nash,elm,{'a': 1, 'b': 2}\n", [("fir", "yew"), ("ash", "elm")]),
    ("#Interaction ID\tGene A\tGene B\n7\t1\t2\n8\t2\t3\n", PATH),
    ("#time\tregulator\tgene\n7\t1\t2\n8\t2\t3\n", PATH),
    ("# columns: layer node node\n7 1 2\n8 2 3\n", PATH),
    ("# time stamped edges\n1 2 7\n2 3 8\n", PATH),
    ("branch,fBus,tBus,r\n7,1,2,9\n8,2,3,9\n", PATH),
    ("LINKID,FROMNODE,TONODE\n7,1,2\n8,2,3\n", PATH),
    ("from_zone,to_zone,from_node,to_node\n7,7,1,2\n7,8,2,3\n", PATH),
    ("from_stop,to_stop,from_city,to_city\n1,2,7,7\n2,3,7,8\n", PATH),
    ("src_ip,src_port,dst_ip,dst_port\nash,80,elm,22\nelm,81,oak,80\n", WORDS),
    ("% id n1 n2\n7 1 2\n8 2 3\n", PATH),
    ("from,to\nA&amp;B,A&amp;C\n", [("A&amp;B", "A&amp;C")]),
    ("u,v,key,from,to\n1,2,0,2,1\n2,3,0,2,3\n", PATH),
    ("boss,clerk,from,to\nash,elm,2020-01-01,2021-01-01\nelm,oak,2020-05-01,2022-01-01\n", WORDS),
    ("source,verb,target\nash,likes,elm\nelm,hates,oak\n", WORDS),
    (",,Looks,Looks\nVertex 1,Vertex 2,Color,Width\nash,elm,,\nelm,oak,,\n", WORDS),
    ('from,to\n"Paris, Texas",Paris\n', [("Paris, Texas", "Paris")]),
    ("from\tto\nsp|P1|A\tsp|P2|B\n", [("sp|P1|A", "sp|P2|B")]),
    ('"a:" "b:"\n"b:" "c:"\n', [("a:", "b:"), ("b:", "c:")]),
]


@pytest.mark.parametrize(("text", "edges"), READABLE)
def test_reads(text, edges):
    assert_same(read(text), nx.Graph(edges))


RING = [(v, (v + 7) % 30) for v in range(30)]
AMBIGUOUS = [
    ("Mentor,Pupil\nash,elm\nelm,oak\n", "--header", {"header": True}, WORDS),
    ("fir,yew\nash,elm\nelm,oak\n", "--no-header", {"header": False}, [*WORDS, ("fir", "yew")]),
    ("x,y,z\n9,1,2\n9,2,3\n", "--columns", {"columns": "Y, z"}, PATH),
    ("source,weight,date\nash,1,elm\nelm,1,oak\n", "--columns", {"columns": (1, 3)}, WORDS),
    ("id1,id2,from,to\n1,2,7,8\n2,3,7,8\n", "--columns", {"columns": "1,2"}, PATH),
    ("x,y,start,end\n1,2,7,8\n2,3,7,8\n", "--columns", {"columns": "x,y"}, PATH),
    ("".join(f"{u + 900} {u} {v}\n" for u, v in RING), "--columns", {"columns": "2,3"}, RING),
    ("".join(f"{u} {v} {u}\n" for u, v in RING), "--columns", {"columns": "2,3"}, RING),
    ("0.5,1,2\n1.5,2,3\n", "--columns", {"columns": "2,3"}, PATH),
    ("7,ash,elm\n8,elm,oak\n", "--columns", {"columns": "2,3"}, WORDS),
    ("ash likes elm\nelm likes oak\n", "--columns", {"columns": "1,3"}, WORDS),
    ("1 2 7 8\n2 3\n", "--columns", {"columns": "1,2"}, PATH),
    ("1 2 3\n2 3\n", "--format adjlist", {"format": "adjlist"}, [*PATH, (1, 3)]),
    ("3\n1 2\n2 3\n", "--header", {"header": True}, PATH),
    ("4 2\n1 2\n2 3\n", "--header", {"header": True}, PATH),
    ("a: b\nc: d\n", "--delimiter", {"delimiter": ":"}, ["ab", "cd"]),
    ("goals1,goals2,home,away\n7,8,1,2\n7,8,2,3\n", "--columns", {"columns": "3,4"}, PATH),
    ("start_velocity,end_velocity,x,y\n7,8,1,2\n7,8,2,3\n", "--columns", {"columns": "3,4"}, PATH),
    ("id,name\n1,2\n2,3\n", "--columns", {"columns": "1,2"}, PATH),
    ("1:2\n2:3\n", "--delimiter", {"delimiter": ":"}, PATH),
    ("from,to\nЖук,Ёж\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, [("Жук", "Ёж")]),
    ("from,to\nŁódź,a\n".encode("cp1250"), "--encoding", {"encoding": "cp1250"}, [("Łódź", "a")]),
    ("from,to\n東京,表\n".encode("cp932"), "--encoding", {"encoding": "cp932"}, [("東京", "表")]),
]


@pytest.mark.parametrize(("text", "flag", "options", "edges"), AMBIGUOUS)
def test_an_ambiguous_table_names_the_option_that_settles_it(text, flag, options, edges):
    with hints.flags():
        assert flag in refusal(text).cause
    assert "--" not in refusal(text).cause
    assert_same(read(text, **options), nx.Graph(edges))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("1 2\n3\n4 5\n", 2, "expected two nodes"),
        ("1,2\n2,\n", 2, "column 2 has no node"),
        ("1,2\r2,3\r,4\r", 3, "column 1 has no node"),
        ("1,2\n2,NaN\n", 2, "where a node should be"),
        ("1,2\n#N/A,3\n2,3\n", 2, "where a node should be"),
        ("from,to\n1,2\nTotal,2\n", 3, "where a node should be"),
        ("from,to\n1.23457E+11,2\n", 2, "rounded"),
        ("from;to\n1.000;2\n", 2, "thousands"),
        ("source,target\nPort, North,Mill\n", 2, "3 fields"),
        ("ash elm\nelm New York\n", 2, "3 fields"),
        ("New York Boston\nBoston Salem\nSalem Lynn\n", 1, "need quotes"),
        ("Ann Lee Bob Ray\nBob Ray Cy Young\n", 1, "need quotes"),
        ('source,target\n"ash,elm\nelm,oak\n', 2, "not closed"),
        ('source,target,note\na,b,"x\nb,c,y\nc,d,"z"\n', 2, "not closed"),
        ("from,to,weight\n1,2,5\n2,3,5\n12,3", 4, "truncated"),
        ("# Nodes: 9 Edges: 9\n1 2\n2 3", 1, "truncated"),
        ("0,1,1\n1,0,0\n1,0,0\n", 1, "adjacency matrix"),
        (",0,1,2\n0,0,1,0\n1,1,0,0\n2,0,0,0\n", 1, "adjacency matrix"),
        ("1 0.5 7.5\n2 1.5 8.5\n", 1, "which of the 3 columns"),
        (",lat,lon\nash,0.5,7.5\nelm,1.5,8.5\n", 1, "which of the columns"),
        ("Id,Label\n1,ash\n2,elm\n", 1, "table of nodes"),
        ("Id,Label,class\n1,ash,2\n2,elm,1\n", 1, "table of nodes"),
        ("[1, 2]\n[2, 3]\n", 1, "punctuation"),
        ("source,target;;\n1,2;;\n2,3;;\n", 1, "punctuation"),
        ("(0, 0),(0, 1)\n(0, 1),(1, 1)\n", 1, "punctuation"),
        ("Ann Lee E1 {}\nBob Ray E1 {}\n", 1, "need quotes"),
        ("Ann Lee E1\nAnn Lee E2\nBob Ray E3\n", 1, "need quotes"),
        ("a b {}\n" * 1001 + "Ann Lee b {}\n", 1002, "need quotes"),
        ("from,to,cost\n1,2,9\ncost,from,to\n9,2,3\n", 3, "another order"),
        ("1 2\n2 3\n" * 600 + "\0\0\0", 1201, "binary data"),
    ],
)
def test_refuses(text, line, cause):
    error = refusal(text)
    assert cause in error.cause
    assert error.line == line


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1 2 5\n2 3 5\n", "--columns"),
        ("1 2 5\n2 3 5\n", "the first edge joins '1' and '2'"),
        ("from,to\nint,int\n1,2\n2,3\n3,4\n", "line 2 was skipped"),
        ("fir yew\nash elm\n", "--header"),
        ("3 2\n1 2\n2 3\n", "numbers of nodes and edges"),
        ("1 2\n2 3\n3 4x\n", "line 3 has '4x'"),
        ("ash elm\n#elm fir\nelm oak\n", "from line 2"),
        ("# Nodes: 9 Edges: 9\n1 2\n", "truncated"),
        ("# Directed graph\n1 2\n", "directions"),
        ("source,target\n", "no edges"),
        ("from,to\na,b\nb,c\nTotal,2\n", "line 4 was read as an edge, but may be a footer"),
        ("from,to\n1,2\n,\nid,label\n1,ash\n", "line 4 was read as an edge, but may be a footer"),
        ("from,to\nZoë,a\n".encode("cp1252"), "--encoding"),
    ],
)
def test_an_assumption_is_stated(text, said):
    with hints.flags():
        assert any(said in notice for notice in read(text).notices)


def test_a_clean_file_has_no_notices():
    for text in ("1 2\n2 3\n", "ash elm\nelm oak\n", b"# \xff\xfe\xfd\nFrom,To\na,b\n\nb,c\n\n"):
        assert read(text).notices == ()


def test_konect_keeps_declared_nodes_and_the_sides_apart():
    assert read("% sym unweighted\n% 1 3 3\n1 2\n").labels.tolist() == [1, 2, 3]
    for counts in ("% 3 2 2\n", ""):
        G = read(f"% bip unweighted\n{counts}1 1\n1 2\n2 2 7\n", "out.ratings")
        assert edge_set(G) == edge_set([(1, 3), (1, 4), (2, 4)])


@pytest.mark.parametrize("edges", [NUMBERS, NAMES])
def test_what_pandas_writes(edges):
    for columns in (None, ["source", "target"], ["a", "b"]):
        frame = pd.DataFrame(edges, columns=columns)
        assert edge_set(read(frame.to_csv())) == edge_set(edges)
    frame = pd.DataFrame(edges, columns=["source", "target"])
    for text in (frame.to_csv(sep=" "), *[frame.to_string()] * (edges is NUMBERS)):
        assert edge_set(read(text)) == edge_set(edges)
    weighted = pd.DataFrame([(u, v, 7) for u, v in edges])
    assert edge_set(read(weighted.to_csv())) == edge_set(edges)


def test_what_numpy_and_networkx_write(tmp_path):
    path = tmp_path / "edges"
    np.savetxt(path, NUMBERS)
    assert edge_set(nd.read_graph(path)) == edge_set(NUMBERS)
    grid = nx.grid_2d_graph(3, 3)
    for G in (nx.karate_club_graph(), nx.les_miserables_graph(), grid):
        for data, delimiter in itertools.product((True, False), (" ", "\t")):
            nx.write_edgelist(G, path, data=data, delimiter=delimiter)
            assert_same(nd.read_graph(path), nx.relabel_nodes(G, str) if G is grid else G)


def test_line_order_does_not_matter():
    edges = [(f"n{u}", f"n{v}") for u, v in nx.gnm_random_graph(40, 25, seed=1).edges]
    rng, prints = random.Random(0), set()
    for _ in range(30):
        rng.shuffle(edges)
        prints.add(read("".join(f"{u},{v}\n" for u, v in edges)).fingerprint)
    assert prints == {nd.as_graph(edges).fingerprint}


def test_a_long_file_may_change_its_kind_late():
    edges = np.random.default_rng(0).integers(10**9, size=(70_000, 2)).tolist()
    text = "".join(f"{u} {v}\n" for u, v in edges)  # more than one block of the fast path
    assert read(text, threads=2).fingerprint == nd.as_graph(edges).fingerprint
    assert read(text + f"1 {2**70}\n").fingerprint == nd.as_graph([*edges, (1, 2**70)]).fingerprint
    assert read(text + "1 x\n").labels[-1] == "x"
    assert refusal(text + "5\n").line == 70_001


def test_a_long_table_of_names():
    numbers = np.random.default_rng(0).integers(5000, size=(60_000, 2)).tolist()
    edges = [(f"place {u}", f"place {v}") for u, v in numbers]
    text = "to;from\n" + "".join(f"{u} ; {v}\n" for u, v in edges)  # more than one block
    assert read(text + '"a;b";c\n').fingerprint == nd.as_graph([*edges, ("a;b", "c")]).fingerprint
    assert refusal(text + "a\nb;c;d\n").line == 60_002


def test_rows_for_other_tables():
    file = io.BytesIO('# note\r\na; "b;c"\r\n\r\n1;2\r\n'.encode("utf-16"))
    assert read_rows(file) == [(2, ["a", "b;c"]), (4, ["1", "2"])]
