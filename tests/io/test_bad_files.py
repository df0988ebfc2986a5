"""Damaged, hostile and foreign files: a graph or our own error, and never anything else."""

import bz2
import gzip
import io
import lzma
import random
import re
import sys
import tarfile
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import meshio
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sparse
import zstandard
from reading_checks import edge_set, read, refusal

import netdecomp as nd
from netdecomp.cli import main
from netdecomp.io import archives

MTX = "%%MatrixMarket matrix coordinate pattern general\n"
EDGES = b"1 2\n2 3\n"
TNTP = (
    "<NUMBER OF NODES> {}\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a b c length ;\n1 2 9 1.5 ;\n"
)
HB = "Title\n 3 1 1 1\nRSA {0} {0} 2 0\n(4I2) (2I2) (2E5.1)\n 1 2 3 3\n"
PLY = "ply\nformat ascii 1.0\nelement vertex {}\n"
PLY += "property float x\nproperty float y\nend_header\n0 0\n"


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def saved(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def csr(**changes):
    parts = {"indices": [1, 0], "indptr": [0, 1, 2], "data": [1, 1], "shape": [2, 2]}
    return saved(**{"format": b"csr", **parts, **changes})


PACKERS = {
    "gz": lambda data: gzip.compress(data, mtime=0),
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": zstandard.ZstdCompressor(write_checksum=True).compress,
    "zip": lambda data: zipped(
        {"readme.html": b"<p>", "__MACOSX/._g": b"x", "g.txt": b"About", "g.edges": data}
    ),
    "tar.bz2": lambda data: bz2.compress(
        tarred({"g/meta.g": b"a: b", "g/x": b"", "g/out.g": data})
    ),
}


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


def test_nodes_are_limited_by_memory(monkeypatch):
    monkeypatch.setattr("netdecomp.graph.adjacency.memory_bytes", lambda: 2**30)
    assert "memory" in refusal("100000000 1\n2\n1\n", "g.graph").cause


@pytest.mark.parametrize("suffix", ["gz", "bz2", "zst", "zip"])
def test_a_decompression_bomb_is_refused(suffix, monkeypatch):
    monkeypatch.setattr(archives, "_ALWAYS_ALLOWED", 1 << 20)
    assert "times its size" in refusal(PACKERS[suffix](b"\n" * 2_000_000)).cause


def valid_meshes():
    points = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], float)
    mesh = meshio.Mesh(points, [("triangle", np.array([[0, 1, 2], [0, 2, 3]], np.int32))])
    files = {}
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("obj", "off", "ply", "stl", "msh", "vtu", "inp"):
            meshio.write(path := Path(folder, f"m.{suffix}"), mesh, {"msh": "gmsh"}.get(suffix))
            files[suffix] = re.sub(rb"Created by meshio[^\n>]*(?=\n)", b"", path.read_bytes())
    return files


def valid_files():
    G = nx.relabel_nodes(nx.petersen_graph(), lambda v: v + 1)
    nx.set_node_attributes(G, {v: {"x": v / 2, "y": 1.0} for v in G})
    files = {}
    for name in ("graphml", "gexf", "gml", "pajek", "graph6", "sparse6", "edgelist", "adjlist"):
        getattr(nx, f"write_{name}")(G, file := io.BytesIO())
        files[name] = file.getvalue()
    pairs = "".join(f"{u} {v}\n" for u, v in G.edges)
    texts = {
        "adjlist": "1 2 3\n2 3\n4\n",
        "gexf": "<gexf>" + files["gexf"].decode().partition("</meta>")[2],  # without today's date
        "csv": 'Title\nSource;Target;w\n"a;b";c;1,5\nc;Zoë;2\n#d;c;3\n',
        "txt": "% bip weighted\n% 15 10 10\n" + pairs,
        "mtx": MTX + "% 10 10 15\n10 10 15\n" + pairs,
        "mm": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1.5\n0\n",
        "gr": "c x\np tw 10 15\n" + pairs,
        "col": "p edge 3 2\nn 1 1\ne 1 2\ne 2 3\n",
        "stp": "SECTION Graph\nNodes 3\nEdges 1\nE 1 2 1\nEND\n",
        "graph": "3 2 111 2\n1 1 1 2 5\n1 1 1 1 5 3 5\n% c\n1 1 1 2 5\n",
        "paj": "*Vertices 3 1\n*Matrix\n1 0\n*Arcslist\n1 2 3\n*Vector\n*Vertices 3\n",
    }
    texts |= {
        "tntp": TNTP.format(3) + "2 3 9 2 ;\n",
        "rsa": HB.format(3) + " 2 3\n  1.5  2.5\n",
        "gal": "0 3 layer ID\n1 1\n2\n2 1\n1\n3 0\n\n",
        "gwt": "0 3 layer ID\n1 2 0.5\n2 1 0.5\n2 3 1\n",
        "json": '{"nodes":[{"id":1,"x":0,"y":1},{"id":"b"}],'
        '"links":[{"source":1,"target":"b","value":2}]}',
        "mesh": "4\n1 2 5\n2 3 5\n3 4 5\n4 1 5\n",
        "ele": "2 3 1\n1 1 2 3 0.5\n2 2 3 4 0.5\n",
        "vtk": "# vtk DataFile\nt\nASCII\nDATASET POLYDATA\n"
        "POINTS 2 float\n0 0 0 1 1 1\nLINES 1 3\n2 0 1\n",
    }
    files |= valid_meshes()
    np.save(file := io.BytesIO(), nx.to_numpy_array(nx.path_graph(4)))
    files["npy"] = file.getvalue()
    scipy.io.savemat(file := io.BytesIO(), {"A": nx.to_scipy_sparse_array(G, dtype=float)})
    files["mat"] = b"MATLAB 5.0".ljust(116) + file.getvalue()[116:]  # without today's date
    files |= {suffix: text.encode() for suffix, text in texts.items()}
    sparse.save_npz(file := io.BytesIO(), nx.to_scipy_sparse_array(G))
    files |= {"npz": file.getvalue(), "parquet": nx.to_pandas_edgelist(G).to_parquet()}
    files["tsv"] = "u\tv\nä\tb\n".encode("utf-16")
    return files | {suffix: pack(EDGES) for suffix, pack in PACKERS.items()}


VALID = valid_files()
MESHES = ("obj", "off", "ply", "stl", "msh", "vtu", "vtk", "inp", "mesh", "ele")
PIECES = [b"\n", b"\r", b" ", b",", b'"', b"-", b"0", b"9" * 25, b"[", b"]", b"<", b"&", b"#", b"%"]
PIECES += [b"\0", b"\xff", b"*", b"e+9", "²".encode(), "٣".encode(), b"{", b"\t", b";", b"\x0b"]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        i = rng.randrange(len(data) + 1)
        j = min(i + rng.choice([0, 1, 1, 4, 30]), len(data))
        middle = rng.choice([b"", rng.choice(PIECES), rng.randbytes(j - i), data[i:j] * 2])
        data = data[:i] + middle + data[j:] * (rng.random() < 0.9)
    return data


@pytest.mark.parametrize("suffix", VALID)
@pytest.mark.filterwarnings("error")
def test_a_mutated_file_gives_a_sound_graph_or_our_error(suffix, monkeypatch, rounds=150):
    monkeypatch.setattr("netdecomp.graph.adjacency.memory_bytes", lambda: 2**27)
    assert read(VALID[suffix], f"g.{suffix}").m > 0
    rng, refused = random.Random(suffix), 0
    for _ in range(rounds):
        data = mutated(VALID[suffix], rng)
        try:
            options = rng.choice([{}, {}, {"weights": True}, {"dual": suffix in MESHES}])
            G = read(data, rng.choice(["g", f"g.{suffix}"]), **options)
        except nd.FileError as error:
            assert "\n" not in str(error), data
            refused += 1
        else:
            nd.Graph(
                G.indptr, G.indices, G.labels if G.n < 1000 else None, weights=G.weights
            )  # checks all
    assert refused > 0


@pytest.mark.parametrize(
    "suffix",
    [
        "graphml",
        "gexf",
        "gml",
        "graph6",
        "mtx",
        "gr",
        "graph",
        "npz",
        "npy",
        "mat",
        "json",
        "tntp",
        "rsa",
        "gal",
        "mesh",
        "off",
        "ply",
        "stl",
        "msh",
        "vtu",
    ],
)
def test_no_cut_of_a_file_that_states_its_size_gives_another_graph(suffix):
    data = VALID[suffix]
    whole = edge_set(read(data))
    for length in range(1, len(data) - 3, max(1, len(data) // 150)):
        try:
            assert edge_set(read(data[:length], f"g.{suffix}")) == whole, data[:length]
        except nd.FileError:
            continue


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
