"""Damaged, hostile and foreign files: a graph or our own error, and never anything else."""

import gzip
import io
import random
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from reading_checks import read, refusal
from sample_files import EDGES, HB, MTX, PACKERS, PLY, TNTP, csr, saved, zipped

import netdecomp as nd
from netdecomp.cli import main
from netdecomp.io import archives


@pytest.mark.parametrize("suffix", PACKERS)
def test_packed_files_whole_and_cut(suffix):
    packed = PACKERS[suffix](EDGES)
    assert read(packed).m == read(EDGES, f"g.{suffix}").m == 2
    for length in range(12, len(packed), 7):
        assert "truncated" in refusal(packed[:length]).cause


def test_a_stream_of_several_parts_is_read_to_its_end():
    for suffix in ("gz", "bz2", "xz", "zst"):
        assert read(PACKERS[suffix](EDGES) + PACKERS[suffix](b"3 4\n")).m == 3
        damaged = bytearray(PACKERS[suffix](b"3 4\n"))
        damaged[12] ^= 0xFF
        assert "damaged" in refusal(PACKERS[suffix](EDGES) + damaged).cause


@pytest.mark.parametrize(
    ("name", "content", "line", "cause"),
    [
        ("g.mtx", MTX + "3 3 2\n1 2\n", 2, "declares 2 entries"),
        ("g.mtx", MTX + "3 3 1\n1 2\n2 3\n", 2, "declares 1 entries"),
        ("g.mtx", MTX + "3 3 2\n1 2\n% c\n4 1\n", 5, "node 4 is out of range"),
        ("g.mtx", MTX + "3 3 1\n0 2\n", 3, "node 0 is out of range"),
        ("g.mtx", MTX + f"3 3 1\n1 {2**64 + 1}\n", 3, "expected node numbers"),
        ("g.mtx", MTX + "3 3 2\n1 2 0.5\n2 3", 4, "expected 'NODE NODE VALUE'"),
        ("g.mtx", MTX + "3 4 1\n1 2\n", 2, "square"),
        ("g.mtx", MTX, 1, "expected 'ROWS"),
        ("g.graph", "3 2\n2\n", 1, "truncated"),
        ("g.graph", "2 1\n2\n1\n1\n", 4, "more lines"),
        ("g.graph", "2 5\n2\n1\n", 1, "declares 5 edges"),
        ("g.graph", "2 1\n2\n-1\n", 3, "out of range"),
        ("g.graph", "2 1 1\n2 7\n1\n", 3, "a weight after each"),
        ("g.graph", "2 1 7\n2\n1\n", 1, "METIS header"),
        ("g.graph", "4 4\n2 4\n1 3\n", 1, "truncated"),
        ("g", "p edge 3 3\ne 1 2\n", 1, "truncated"),
        ("g", "p edge 3 1\ne 1 2\ne 2 3\n", 1, "declares 1 edges"),
        ("g", "p edge 3 2\ne 1 2\nq 1 3\n", 3, "expected 'e NODE NODE'"),
        ("g", "p tw 3 2\n1 2\n2 x\n", 3, "expected node numbers"),
        ("g", "p tw 3 2\n1 2\n2", 3, "expected 'NODE NODE'"),
        ("g", "p tw -3 2\n", 1, "expected 'p TYPE"),
        ("g", "p cnf 3 2\n1 2 0\n", 1, "not a graph"),
        ("g.col", "e 1 2\ne 2 3\n", 1, "expected 'p TYPE"),
        ("g.col", "c only a\nc few words\n", 2, "expected 'p TYPE"),
        ("g", "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 1\n", 4, "truncated"),
        ("g", "*Vertices 2\n*Edges\n1 3\n", 3, "out of range"),
        ("g", "*Vertices 2\n*Edgeslist\n1 2\n2 1 0\n", 4, "out of range"),
        ("g", '*Vertices 3\n1 "a"\n', 1, "truncated"),
        ("g", "*Vertices 2\n*Matrix\n0 1\n1\n", 2, "truncated"),
        ("g", "*Vertices 2\n*Edg", 2, "unknown section"),
        ("g.net", "*Edges\n1 2\n", 1, "before any"),
        ("g", "graph [\nnode [ id 1 ]\n", 2, "truncated"),
        ("g", "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", 3, "a second node"),
        ("g", "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", 2, "not declared"),
        ("g", "graph [ node [ id 1 ]\nedge [ source 1 ] ]", 2, "no target"),
        ("g", 'graph [\nlabel "x ]', 2, "expected a key"),
        ("g", '<graphml><graph>\n<node id="a"/>\n<edge sou', 3, "truncated"),
        (
            "g",
            '<gexf><graph><node id="a"/>\n<edge source="a" target="b"/></graph></gexf>',
            2,
            "'b'",
        ),
        ("g", "<graphml><graph>\n<hyperedge/></graph></graphml>", 2, "hyperedge"),
        ("g", "<graphml>\n<graph></graphml>", 2, "mismatched tag"),
        ("g", "<graphml/>", None, "no graph"),
        ("g.g6", "DQ\n", 1, "need 2 characters"),
        ("g.g6", "D Q\n", 1, "only the characters"),
        ("g.s6", ":Bx?\n", 1, "out of range"),
        ("g", csr(indices=[1, 9]), None, "out of range"),
        ("g", csr(indptr=[0, 3, 2]), None, "indptr"),
        ("g", csr(shape=[2, 3]), None, "square"),
        ("g", csr(data=np.array([{}, {}])), None, "pickled"),
        ("g", saved(x=[1]), None, "no sparse matrix"),
        ("g", b"PAR1\x15\x04 and no more", None, "truncated"),
        ("g", b"", None, "empty"),
        ("g", b"\n \n", None, "empty"),
        ("g", random.Random(0).randbytes(2000), None, "binary data"),
        ("g", zipped({"a.csv": EDGES, "b.csv": EDGES}), None, "several files"),
        ("g", TNTP.format(3), 2, "truncated"),
        ("g", TNTP.format(3) + "2 x 9 1 ;\n", 6, "two nodes"),
        ("g", "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n", 1, "_net file"),
        ("g", HB.format(3) + " 2 4\n", 5, "do not fit"),
        ("g", HB.format(3).replace("RSA", "RSE"), 3, "elemental"),
        ("g.gal", "2\n1 1\n2\n", 1, "truncated"),
        ("g.gal", "2\n1 1\n3\n2 0\n", 3, "no list of its own"),
        ("g.gwt", "0 2 a ID\n1 2 1\n2 3 1\n", 1, "declares 2 nodes"),
        ("g.mesh", "3\n1 2 3\n2 3 4\n", 1, "truncated"),
        ("g", "v 0 0 0\nv 1 0 0\nf 1 2 3\n", 3, "out of range"),
        ("g", "v 0 0 0\nv 1 0 0\n", None, "no cells"),
        ("g", "OFF\n3 1 0\n0 0 0\n", 1, "truncated"),
        ("g", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", None, "truncated"),
        ("g", "mesh3d\ndimension\n3\npoints\n", None, "truncated"),
        ("g", '{"nodes": [{"id": 1}],\n"links": [', 2, "truncated"),
        ("g", '{"nodes": [{"id": 1}, {"id": 2}], "links": [[0, 1]]}', None, "0, which is not"),
        ("g", '{"nodes": [{"id": 1}, {"id": 1}], "links": []}', None, "a second node"),
        ("g", '{"type": "FeatureCollection", "features": []}', None, "GeoJSON"),
        ("g", b"MATLAB 7.3 MAT-file", None, "MATLAB 7.3"),
        ("g", b"\0\0\x27\x0a" + bytes(96), None, "shapefile"),
        ("g.inp", "[TITLE]\nNet 1\n[JUNCTIONS]\n", None, "EPANET"),
        ("g", "<?xml version='1.0'?>\n<osm version='0.6'/>", None, "OpenStreetMap"),
        ("g", "NAME : five\nTYPE : TSP\nDIMENSION : 5\n", None, "TSPLIB"),
        ("g", "t # 0\nv 0 1\nv 1 1\ne 0 1 2\n", None, "gSpan"),
        ("g.obj", "version https://git-lfs.github.com/spec/v1\n", None, "Git LFS"),
        ("g.docx", zipped({"[Content_Types].xml": b"<a/>"}), None, "as CSV"),
        ("g.mtx", "version https://git-lfs.github.com/spec/v1\noid sha256:0\n", None, "Git LFS"),
        ("g.csv", "<!DOCTYPE html>\n<html lang=en>\n", None, "web page"),
        ("g", "digraph G {\na -> b\n}\n", None, "Graphviz"),
        ("g", '{"nodes": [1, 2]}', None, "JSON"),
        ("g", "[[1, 2], [2, 3]]", None, "JSON"),
        ("g", "1 ash\n2 elm\n#\n1 2\n", None, "TGF"),
        ("g", "<?xml version='1.0'?>\n<svg x='1'/>", None, "neither GraphML nor GEXF"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_is_refused_with_its_line_and_cause(name, content, line, cause):
    error = refusal(content, name)
    assert cause in error.cause
    assert error.line == line


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
HOSTILE = {
    "mtx": (MTX + f"{10**12} {10**12} 1\n1 2\n", "too many"),
    "dense mtx": ("%%MatrixMarket matrix array real general\n900000 900000\n1\n", "truncated"),
    "mtx entries": (MTX + f"2 2 {10**15}\n1 2\n", "truncated"),
    "pace": (f"p tw {10**10} 0\n", "too many"),
    "pajek": (f"*Vertices {10**10}\n", "too many"),
    "konect": (f"% sym unweighted\n% 1 {10**10} {10**10}\n1 2\n", "too many"),
    "sparse6": (":~~~~~~~~\n", "too many"),
    "npz": (csr(shape=[10**11, 10**11]), "too many"),
    "tntp": (TNTP.format(10**10), "too many"),
    "hb": (HB.format(10**10), "too many"),
    "gwt": (f"0 {10**10} layer ID\n1 2 1\n", "too many"),
    "gal": (f"0 {10**10} layer ID\n1 0\n", "too many"),
    "off": (f"OFF\n{10**10} {10**10} 0\n", "truncated"),
    "ply": (PLY.format(10**10), "truncated"),
    "gmsh": (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{10**8}\n$EndElements",
        "declares more",
    ),
    "npy": (
        b"\x93NUMPY\1\0\x46\0"
        + b"{'descr':'<i8','fortran_order':False,'shape':(2,10000000000)}".ljust(70),
        "truncated",
    ),
    "nested json": ('{"links":' + "[" * 10**5, "nested"),
    "entities": (f'<!DOCTYPE graphml [<!ENTITY e0 "a">{LAUGHS}]><graphml>&e9;</graphml>', "entity"),
    "external entity": ('<!DOCTYPE gexf [<!ENTITY e SYSTEM "absent.txt">]><gexf/>', "entity"),
    "nested xml": ("<graphml>" + "<graph>" * 10**5, "nested"),
    "nested gml": ("graph [ " + "a [ " * 10**5, "nested"),
}


@pytest.mark.parametrize("case", HOSTILE)
def test_limits_hold_before_memory_is_taken(case):
    content, cause = HOSTILE[case]
    refusal(content)  # imports and compiles
    tracemalloc.start()
    try:
        assert cause in refusal(content).cause
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("format", ["edgelist", "adjlist", "sif", "matrix", "edge_index"])
def test_the_length_of_a_tables_line_is_limited(format, monkeypatch):
    monkeypatch.setattr("netdecomp.io.text.MAX_SPLIT_LINE", 1000)
    assert "line is longer" in refusal("1 0 " * 500_000 + "\n0 1\n", format=format).cause


def test_nodes_are_limited_by_memory(monkeypatch):
    monkeypatch.setattr("netdecomp.graph.adjacency.memory_bytes", lambda: 2**30)
    assert "memory" in refusal("100000000 1\n2\n1\n", "g.graph").cause


@pytest.mark.parametrize("suffix", ["gz", "bz2", "zst", "zip"])
def test_a_decompression_bomb_is_refused(suffix, monkeypatch):
    monkeypatch.setattr(archives, "_ALWAYS_ALLOWED", 1 << 20)
    assert "times its size" in refusal(PACKERS[suffix](b"\n" * 2_000_000)).cause


@pytest.mark.parametrize(
    "options",
    [
        {"format": "xls"},
        {"columns": "a"},
        {"columns": "1,1"},
        {"columns": (1, 3)},
        {"header": "yes"},
        {"delimiter": "ab"},
        {"encoding": "rot13"},
        {"index": 0},
        {"index": 2},
    ],
)
def test_bad_options(options):
    with pytest.raises(nd.InputError):
        read(EDGES, **options)


def test_an_option_that_cannot_apply_is_not_ignored():
    assert "columns=... does not apply" in refusal("p tw 2 1\n1 2\n", columns="1,2").cause


def test_the_command_line_gives_one_line_and_status_2(tmp_path, capsys):
    (tmp_path / "g.col").write_text("p edge 2 1\ne 1 \x1b[2J\n")
    for name, cause in (("absent", "no such file"), ("", "a folder"), ("g.col", "line 2")):
        assert main(["decompose", "-q", str(tmp_path / name)]) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert str(tmp_path / name) in line and cause in line and line.isprintable()


def test_the_command_line_passes_the_options_and_reads_standard_input(monkeypatch, capsys):
    data = gzip.compress("x:y:z\n9:Ж:b\n9:b:c\n".encode("cp1251"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    flags = "--format csv --header --columns y,3 --delimiter : --encoding cp1251 --index 1"
    assert main(["decompose", "-q", "-", *flags.split()]) == 0
    assert "3 nodes, 2 edges" in capsys.readouterr().out


def test_parquet_and_npz_may_be_compressed_too():
    assert read(gzip.compress(pd.DataFrame({"u": [1], "v": [2]}).to_parquet())).m == 1
    assert read(gzip.compress(csr())).m == 1
