"""A mutated or cut file of any format gives a sound graph or our own error."""

import io
import random
import re
import tempfile
from pathlib import Path

import meshio
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
from reading_checks import edge_set, read
from sample_files import EDGES, HB, MTX, PACKERS, TNTP, with_sheet, workbook

import netdecomp as nd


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
    texts |= {
        "sif": "a pp b c\nd\n",
        "labelled": ",a,b,c\na,0,2.5,0\nb,2.5,0,1\nc,0,1,0\n",
        "matrix": "0 1 0\n1 0 1\n0 1 0\n",
        "edge_index": "0 1 2\n1 2 3\n5 6 7\n",
        "padded": "id,n1,n2\n1,2,3\n2,3,NA\n",
        "lists": "from,to,w\na,b;c,1\nb,c,2\n",
        "weighted": "1 2 5\n2 3 6\n3 4 7\n4 1 8\n",
        "neo4j": "_id,_start,_end\n1,,\n,1,2\n",
    }
    files["xlsx"] = workbook(A=[["Roads"], ["To", "km", "From"], [2, 2.5, 1], [3.0, 4, "2"]])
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
NEEDED = {name: {"format": name} for name in ("matrix", "edge_index")}
NEEDED |= {"padded": {"format": "adjlist"}, "lists": {"split": ";"}}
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
    needed = NEEDED.get(suffix, {})
    assert read(VALID[suffix], f"g.{suffix}", **needed).m > 0
    rng, refused = random.Random(suffix), 0
    for _ in range(rounds):
        data = mutated(VALID[suffix], rng)
        if suffix == "xlsx" and rng.random() < 0.6:  # a checksum would catch the damage first
            data = with_sheet(VALID[suffix], lambda xml: mutated(xml, rng))
        try:
            options = rng.choice([{}, {}, {"weights": True}, {"dual": suffix in MESHES}])
            G = read(data, rng.choice(["g", f"g.{suffix}"]), **options, **needed)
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
        "xlsx",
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
