"""Meshes against geometry: an edge is a step along the lattice, and a facet is shared corners."""

import itertools

import meshio
import numpy as np
import pandas as pd
import pytest
from reading_checks import edge_set, read, refusal
from scipy.spatial import Delaunay

import netdecomp as nd
from netdecomp.io import isolation


def simplices(dimension):
    points = np.random.default_rng(dimension).random((25, dimension))
    found = Delaunay(points)
    cells = found.simplices.astype(np.int64)
    edges = edge_set(pair for cell in cells.tolist() for pair in itertools.combinations(cell, 2))
    dual = edge_set((i, j) for i, row in enumerate(found.neighbors.tolist()) for j in row if j >= 0)
    points = np.pad(points, [(0, 0), (0, 3 - dimension)])
    return meshio.Mesh(points, [(["triangle", "tetra"][dimension - 2], cells)]), edges, dual


def at_distance_one(points):
    close = np.isclose(np.linalg.norm(points[:, None] - points, axis=2), 1)
    return edge_set(np.argwhere(close).tolist())


def boxes(dimension):
    sides = (4, 3, 3)[:dimension]
    points = np.array(list(np.ndindex(sides)), float)
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    corners = np.array(square if dimension == 2 else [(*c, z) for z in (0, 1) for c in square])
    origins = np.array(list(np.ndindex(*np.subtract(sides, 1))))
    cells = np.array([np.ravel_multi_index((origin + corners).T, sides) for origin in origins])
    points = np.pad(points, [(0, 0), (0, 3 - dimension)])
    mesh = meshio.Mesh(points, [(["quad", "hexahedron"][dimension - 2], cells)])
    return mesh, at_distance_one(points), at_distance_one(origins)


MESHES = {"triangle": simplices(2), "tetra": simplices(3), "quad": boxes(2), "hex": boxes(3)}


@pytest.mark.parametrize("kind", MESHES)
def test_a_mesh_and_its_table_of_cells(kind):
    mesh, edges, dual = MESHES[kind]
    cells = mesh.cells[0].data
    for source, options in (
        (mesh, {}),
        (cells, {"format": "cells"}),
        (cells.tolist(), {"cell_type": mesh.cells[0].type}),
    ):
        assert edge_set(nd.as_graph(source, **options)) == edges
        assert edge_set(nd.as_graph(source, dual=True, **options)) == dual
    graph = nd.as_graph(mesh, weights="length")
    u, v = graph.edges().T
    assert np.allclose(
        graph.edge_weights(), np.linalg.norm(mesh.points[u] - mesh.points[v], axis=1)
    )
    if kind != "tetra":
        assert np.array_equal(graph.coordinates, mesh.points[:, :2])
        centres = mesh.points[cells].mean(axis=1)[:, :2]
        assert np.allclose(nd.as_graph(mesh, dual=True).coordinates, centres)


@pytest.mark.parametrize(
    ("suffix", "format", "options", "kinds"),
    [
        ("msh", "gmsh", {"binary": False}, MESHES),
        ("msh", "gmsh", {"binary": True}, MESHES),
        ("msh", "gmsh22", {"binary": False}, MESHES),
        ("msh", "gmsh22", {"binary": True}, MESHES),
        ("vtk", "vtk", {}, MESHES),
        ("vtk", "vtk42", {"binary": False}, MESHES),
        ("vtu", "vtu", {}, MESHES),
        ("inp", "abaqus", {}, MESHES),
        ("mesh", "medit", {}, MESHES),
        ("vol", "netgen", {}, MESHES),
        ("bdf", "nastran", {}, ["quad", "hex"]),
        ("dat", "tecplot", {}, MESHES),
        ("xdmf", "xdmf", {"data_format": "XML"}, MESHES),
        ("obj", "obj", {}, ["triangle", "quad"]),
        ("ply", "ply", {"binary": True}, ["triangle", "quad"]),
        ("ply", "ply", {"binary": False}, ["triangle", "quad"]),
        ("off", "off", {}, ["triangle"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore")
def test_what_meshio_writes(suffix, format, options, kinds, tmp_path):
    for kind in kinds:
        mesh, edges, dual = MESHES[kind]
        meshio.write(path := tmp_path / f"m.{suffix}", mesh.copy(), format, **options)
        assert edge_set(nd.read_graph(path)) == edges, kind
        assert edge_set(read(path.read_bytes(), dual=True)) == dual, kind


@pytest.mark.parametrize("binary", [False, True])
def test_the_triangles_of_stl_are_joined_at_equal_points(binary, tmp_path):
    mesh, edges, dual = MESHES["triangle"]
    meshio.write(path := tmp_path / "m.stl", mesh, binary=binary)
    assert read(path.read_bytes()).m == len(edges)
    assert edge_set(read(path.read_bytes(), dual=True)) == dual
    assert "truncated" in refusal(path.read_bytes()[:-70], "m.stl").cause


@pytest.mark.parametrize("kind", MESHES)
def test_metis_meshes_and_tables_of_cells_in_text(kind):
    mesh, edges, dual = MESHES[kind]
    rows = [" ".join(map(str, row)) for row in (mesh.cells[0].data + 1).tolist()]
    old_type, k = ["triangle", "tetra", "hex", "quad"].index(kind) + 1, len(rows)
    headings = ",".join(f"n{i}" for i in range(len(rows[0].split())))
    files = [
        ("m", None, f"{k}\n" + "\n".join(rows)),
        ("m", None, f"% old\n{k} {old_type}\n" + "\n".join(rows)),
        ("m.mesh", None, f"{k} 5\n" + "".join(f"7 7 7 7 7 {row}\n" for row in rows)),
        ("m", "cells", "\n".join(rows)),
        ("m", "cells", "".join(f"{i + 1}, {row}\n" for i, row in enumerate(rows))),
        (
            "m",
            "cells",
            f"id,{headings},part\n" + "".join(f"5 {row} a\n" for row in rows).replace(" ", ","),
        ),
    ]
    for name, format, content in files:
        assert edge_set(read(content, name, format=format)) == {
            frozenset(v + 1 for v in e) for e in edges
        }
        assert edge_set(read(content, name, format=format, dual=True).edges().tolist()) == dual


def test_headings_tell_the_corners():
    frame = pd.DataFrame({"id": [1, 2], "n1": [1, 2], "n2": [2, 5], "n3": [3, 3], "part": "a, b"})
    assert nd.as_graph(frame, format="cells").m == 5
    assert read("Mesh\n" + frame.assign(n4=[4, None]).to_csv(sep=";"), format="cells").m == 6
    assert read("elem a b c\n7 1 2 3\n9 2 3 4\n", format="cells").m == 5


def test_a_lone_cell_of_four_nodes_needs_its_type():
    assert "cell_type='quad'" in refusal("1\n1 2 3 4\n", "m.mesh").cause
    assert [read("1\n1 2 3 4\n", "m.mesh", cell_type=name).m for name in ("quad", "tetra")] == [
        4,
        6,
    ]
    assert read("1 4 0\n1 5 6 7 8\n", "m.ele").m == 6
    strip = "".join(f"{i} {i + 1} {i + 11} {i + 10}\n" for i in range(1, 5))
    assert read(strip, format="cells").m == 13


def test_an_edge_list_under_its_length_is_no_mesh():
    rng = np.random.default_rng(0)
    for weights in (np.full(60, 99), rng.integers(50, 60, 60)):
        rows = "".join(
            f"{i % 30 + 1} {(i * 7 + i // 30 + 3) % 30 + 1} {w}\n" for i, w in enumerate(weights)
        )
        assert read("60\n" + rows, columns=(1, 2), header=True).n == 30


def test_cells_of_several_kinds():
    cube = list(range(8))
    cells = [
        ("quad", [[0, 1, 2, 3]]),
        ("hexahedron", [cube, [1, 2, 10, 10, 5, 6, 11, 11]]),
        ("pyramid", [[4, 5, 6, 7, 8]]),
        ("tetra", [[4, 5, 8, 9]]),
        ("wedge", [[1, 2, 10, 12, 13, 14]]),
    ]
    dual = nd.as_graph(meshio.Mesh(np.zeros((15, 3)), cells), dual=True)
    assert edge_set(dual) == edge_set([(0, 1), (0, 2), (2, 3), (1, 4)])
    assert "1 cell of a lower dimension" in dual.notices[0]
    solids = [list(map(list, itertools.combinations(c, 3))) for c in ([0, 1, 2, 3], [1, 2, 3, 4])]
    polyhedra = meshio.Mesh(np.zeros((5, 3)), [("polyhedron4", solids)])
    assert (nd.as_graph(polyhedra).m, nd.as_graph(polyhedra, dual=True).m) == (9, 1)


def test_a_second_order_edge_passes_through_its_middle():
    cells = [[0, 1, 2, 4, 5, 6], [2, 1, 3, 5, 7, 8]]
    halves = [(0, 4), (4, 1), (1, 5), (5, 2), (2, 6), (6, 0), (1, 7), (7, 3), (3, 8), (8, 2)]
    assert edge_set(nd.as_graph(meshio.Mesh(np.zeros((9, 2)), [("triangle6", cells)]))) == edge_set(
        halves
    )
    assert edge_set(nd.as_graph(cells, format="cells")) == edge_set(halves)


POINTS = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n2 0 0\n"
PLY = "ply\nformat {} 1.0\nelement vertex 5\nproperty float x\nproperty float y\nproperty float z\n"
PLY += "element face 2\nproperty list uchar int vertex_indices\nproperty list uchar float uv\n"
PLY += "element camera 1\nproperty uchar zoom\nend_header\n"
VTK = (
    "# vtk DataFile Version 3.0\nPOINTS 1 title\nASCII\nDATASET POLYDATA\nPOINTS 5 float\n" + POINTS
)
HOUSES = {
    "obj": "".join(f"v {p}\n" for p in POINTS.splitlines())
    + "vt 0 0\nf 1/1 2/1 \\\n3/1 4/1\nf -4 -1 -3\n",
    "off": "COFF\n# by a scanner\n5 2 0\n" + POINTS + "4 0 1 2 3 255 0 0\n3 1 4 2\n",
    "ply": PLY.format("ascii") + POINTS + "4 0 1 2 3 0\n3 1 4 2 2 .5 .5\n9\n",
    "big-endian ply": PLY.format("binary_big_endian").encode()
    + np.array(POINTS.split(), ">f4").tobytes()
    + b"".join(
        bytes([len(f)]) + np.array(f, ">i4").tobytes() + b"\0" for f in ([0, 1, 2, 3], [1, 4, 2])
    )
    + b"\x09",
    "polydata": VTK + "POLYGONS 2 9\n4 0 1 2 3\n3 1 4 2\nCELL_DATA 2\n",
    "polydata 5": VTK + "POLYGONS 3 7\nOFFSETS t\n0 4 7\nCONNECTIVITY t\n0 1 2 3 1 4 2\n",
    "abaqus": "*Heading\n*Node\n10, 0, 0\n11, 1, 0\n** more\n12, 1, 1\n*Node\n13, 0, 1\n20, 2\n"
    "*Element, type=CPE4R\n1, 10, 11, 12, 13\n*Element, type=CPS3\n2, 11, 20, 12\n"
    "*Nset, nset=all, generate\n1, 99\n*Node Output\nU\n",
}


@pytest.mark.parametrize("kind", HOUSES)
def test_the_variants_that_programs_write(kind):
    content = HOUSES[kind]
    for saved in [content] + (
        [content.replace("\n", end) for end in ("\r\n", "\r")] if isinstance(content, str) else []
    ):
        graph = read(saved)
        assert edge_set(graph) == edge_set([(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (4, 2)])
        assert graph.coordinates[4].tolist() == [2, 0]


def test_the_parts_of_an_abaqus_model_stay_apart():
    part = "*Part, name=p\n*Node\n1,0,0\n2,1,0\n3,0,1\n*Element, type=S3\n1,1,2,3\n*End Part\n"
    graph = read(2 * part + "*Assembly\n*Node\n1, 9, 9, 9\n*End Assembly\n")
    assert edge_set(graph) == edge_set([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)])
    assert "another file" in refusal(part + "*Include, input=more.inp\n").cause


def test_a_plot_stands_on_the_mesh():
    from netdecomp.viz.coordinates import positions

    assert positions(read(HOUSES["obj"]), None).tolist() == [[0, 0], [1, 0], [1, 1], [0, 1], [2, 0]]


def test_a_slow_reader_is_stopped_and_the_next_file_is_read(monkeypatch):
    nodes = "".join(f"{i},0,0\n" for i in range(1, 40_000))
    content = f"*Node\n{nodes}*Element, type=S3\n1,1,2,3\n"
    with monkeypatch.context() as patch:
        patch.setattr(isolation, "BASE_SECONDS", 0.001)
        patch.setattr(isolation, "SECONDS_PER_MB", 0)
        assert "took over" in refusal(content).cause
    assert read(content).m == 3


def test_too_many_cells_on_one_facet(monkeypatch):
    monkeypatch.setattr("netdecomp.graph.adjacency.memory_bytes", lambda: 2**20)
    with pytest.raises(nd.InputError, match="998 cells share one facet"):
        nd.as_graph([(0, 1, i) for i in range(2, 1000)], format="cells", dual=True)


def test_dual_is_only_for_meshes():
    assert "format='cells'" in refusal("1 2\n", dual=True).cause
    with pytest.raises(nd.InputError, match="dual=True is for meshes"):
        nd.as_graph([(1, 2)], dual=True)
