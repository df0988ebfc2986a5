"""Mesh files: which kind a file is, and its graph. meshio reads all but `surfaces` and `ply`."""

from __future__ import annotations

import codecs
import re
from pathlib import PurePath

import numpy as np

from ...errors import InputError
from ...graph import Graph, meshes
from .. import isolation, other_formats
from ..options import Options
from ..text import Text, line_feeds
from . import abaqus, ply, surfaces

_XML = rb"\s*(?:<[?!][^>]*>\s*)*"
_NUMBER = rb"[ \t]+[-+]?[.,0-9][-+.,0-9eE]*"
# Each kind, by meshio's name for it: what people call it, and how its files begin.
_KINDS = {
    "gmsh": ("Gmsh", rb"\s*\$(?:MeshFormat|Comments)\s"),
    "vtk": ("VTK", rb"(?i)\s*# vtk DataFile"),
    "vtu": ("VTU", _XML + rb"<VTKFile[^>]*UnstructuredGrid"),
    "ply": ("PLY", rb"ply[ \t]*[\r\n]+(?:format|comment)"),
    "off": ("OFF", rb"(?:\s|#[^\n]*+)*+(?:ST)?C?N?OFF(?:\s|#[^\n]*+)*+[0-9]+[ \t]+[0-9]"),
    "stl": ("STL", rb"(?i)\s*solid[^\n]*\s+facet\s+normal"),
    "abaqus": ("Abaqus", rb"(?i)(?:\s|\*\*[^\n]*+)*+\*(?:heading|node|part|preprint)[ \t]*[,\r\n]"),
    "medit": ("Medit", rb"(?:\s|#[^\n]*+)*+MeshVersionFormatted"),
    "su2": ("SU2", rb"(?:\s|%[^\n]*+)*+NDIME\s*="),
    "netgen": ("Netgen", rb"(?:\s|#[^\n]*+)*+mesh3d\s"),
    "nastran": ("Nastran", rb"(?ms).*?^BEGIN BULK"),
    "tecplot": ("Tecplot", rb"(?is)(?:\s|#[^\n]*+)*+(?:TITLE|VARIABLES)\s*=.*\bZONE\b"),
    "ansys": ("Fluent", rb'\s*\((?:[01] +"|2 [23]\))'),
    "dolfin-xml": ("DOLFIN XML", _XML + rb"<dolfin\b"),
    "xdmf": ("XDMF", _XML + rb"<Xdmf\b"),
    "mdpa": ("Kratos", rb"(?:\s|//[^\n]*+)*+Begin (?:ModelPartData|Properties|Nodes)"),
    "permas": ("PERMAS", rb"(?:\s|![^\n]*+)*+\$ENTER COMPONENT"),
}
_OBJ_LINE = re.compile(
    rb"[ \t]*(?:#|\r?$|(?:v[tnp]?|[flpogs]|mtllib|usemtl|usemap|maplib)(?:\s|$))"
)
_OBJ_POINT = re.compile(rb"(?m)^[ \t]*v(?:%s){3}" % _NUMBER)
# Kinds whose files have no telling start, by their endings.
_BY_SUFFIX = {"bdf": "nastran", "nas": "nastran", "fem": "nastran", "avs": "avsucd", "wkt": "wkt"}
_BY_SUFFIX |= {"meshb": "medit", "ugrid": "ugrid", "f3grid": "flac3d", "tec": "tecplot"}
_BY_SUFFIX |= {name: name for name in ("obj", "off", "ply", "stl", "vtk", "vtu", "su2")}
_IN_CONTAINERS = {"med": "med", "cgns": "cgns", "h5m": "h5m", "hmf": "hmf"}
_IN_CONTAINERS |= dict.fromkeys(("e", "exo", "ex2", "g"), "exodus")


def kind_of(data: bytes, name: str) -> str | None:
    """meshio's name for the kind of mesh, if the file is one."""
    head, suffix = data[:4096].removeprefix(codecs.BOM_UTF8), PurePath(name).suffix[1:].lower()
    if len(data) > 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return "stl"
    if head.startswith((b"\x89HDF", b"CDF\1", b"CDF\2")):
        return _IN_CONTAINERS.get(suffix)
    head = line_feeds(head)
    for kind, (_, start) in _KINDS.items():
        if re.match(start, head):
            return kind
    lines = head.replace(b"\\\n", b"").split(b"\n")[:-1]
    if _OBJ_POINT.search(head) and all(map(_OBJ_LINE.match, lines)):
        return "obj"
    if suffix == "inp" and re.search(rb"(?im)^\*node\b", data):
        return "abaqus"
    if suffix in _BY_SUFFIX:
        other_formats.refuse_binary(data)
        other_formats.refuse_text(head)
    return _BY_SUFFIX.get(suffix)


def read(data: bytes, options: Options) -> Graph:
    """The points are numbered from 0 in the file's order, as meshio numbers them."""
    kind = kind_of(data, options.name)
    if kind is None:
        raise InputError("is no mesh of a known kind; give the file its usual ending, such as .obj")
    notices: list[str] = []
    if b"\0" not in data:  # a binary mesh has zeros among its small integers
        data = line_feeds(data.removeprefix(codecs.BOM_UTF8))
    if kind in ("obj", "off"):
        text = Text(options.source, data, options.encoding)
        mesh = surfaces.obj(text) if kind == "obj" else surfaces.off(text)
    elif kind == "vtk" and re.search(rb"(?i)\sASCII\s+DATASET\s+POLYDATA", data[:4096]):
        mesh = surfaces.polydata(Text(options.source, data, options.encoding))
    elif kind == "ply":
        mesh = ply.read(data)
    else:
        mesh = _through_meshio(data, kind, options.name, notices)
    if not len(mesh.labels):
        raise InputError("the mesh has no points or no cells; the file is empty or truncated")
    return meshes.mesh_graph(mesh, options.dual, options.weights, dict.fromkeys(notices))


def _through_meshio(data: bytes, kind: str, name: str, notices: list[str]) -> meshes.Mesh:
    what = f"a mesh in the {_KINDS[kind][0] if kind in _KINDS else kind} format"
    points, blocks, count = [], [], 0
    for part in abaqus.parts(data, notices) if kind == "abaqus" else [_prepared(data, kind)]:
        places, cells = isolation.parse("mesh", what, part, kind, _suffix(name, kind, data))
        blocks += [(cell_type, rows + count if count else rows) for cell_type, rows in cells]
        points.append(places)
        count += np.size(places) and len(places)
    mesh = meshes.from_blocks(np.concatenate(points) if count else [], blocks)
    if kind == "gmsh" and re.search(rb"\$MeshFormat\s+2", data[:4096]):
        # Version 2 lists a cell again for each further physical group that it is in.
        return meshes.without_repeated_cells(mesh)
    return mesh


def _suffix(name: str, kind: str, data: bytes) -> str:
    """The readers of Medit and UGRID tell binary files by their endings."""
    if kind == "medit":
        return "meshb" if b"\0" in data[:16] else "mesh"
    variant = re.search(r"(?i)\.(l?[br][48]l?)\.ugrid$", name)
    return f"{variant[1].lower()}.ugrid" if variant else kind


def _prepared(data: bytes, kind: str) -> bytes:
    """The file as meshio can read it. Where it would pass over a cut, that is refused here."""
    is_text = b"\0" not in data[:4096]
    closing = {"stl": rb"(?i)endsolid", "gmsh": rb"\$EndElements", "nastran": b"ENDDATA"}.get(kind)
    if closing and (is_text or kind == "gmsh") and not re.search(closing, data):
        raise InputError("the mesh ends before its cells do; the file is truncated")
    if kind == "gmsh":
        # meshio fails where only some cells are in a physical group, and on much that may follow.
        data = data[: data.rindex(b"$EndElements")] + b"$EndElements\n"
        for section in (b"Entities", b"PhysicalNames"):
            data = re.sub(rb"(?s)\$%s\s.*?\$End%s\s+" % (section, section), b"", data, count=1)
    return data
