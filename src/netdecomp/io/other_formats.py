"""Formats that are not read, and how to tell them, so that each is refused by its name."""

from __future__ import annotations

import re

from ..errors import InputError
from .text import Text

IS_A_RESULT = "is a saved result, not a graph; the graph comes first"
SEVERAL_FILES = "the mesh continues in another file; pass meshio.read(FILE) to netdecomp.as_graph"
_CONVERT = "; convert it to an edge list or GraphML"
_AS_MESH = "; export the mesh as VTU, Gmsh, PLY or OBJ"
_AS_WEIGHTS = "holds shapes and no graph; build one with libpysal, and save it as GAL"


def _unread(name: str, remedy: str = _CONVERT) -> str:
    return f"is {name} file, which is not read{remedy}"


_BINARY = {
    rb"7z\xbc\xaf": "is a 7-Zip archive; unpack it first",
    rb"Rar!\x1a": "is a RAR archive; unpack it first",
    rb"\x04\x22\x4d\x18": "is compressed with LZ4; unpack it first",
    rb"\x1f\x9d": "is compressed with compress (.Z); unpack it first",
    rb"\xd0\xcf\x11\xe0": "is an old spreadsheet or an office document; save the table as CSV",
    rb"MATLAB 7\.3": "is a MATLAB 7.3 file, which is not read; save it again with -v7",
    rb"\x80[\2-\5][\x95c}\](]": "is a pickle, which netdecomp never loads" + _CONVERT,
    rb"ARROW1\0|FEA1": "is a Feather file; save the table as Parquet, or pass it to as_graph",
    rb"Obj\x01": "is an Avro file; save the table as Parquet or CSV",
    rb"ORC[\0-\x1f]": "is an ORC file; save the table as Parquet or CSV",
    rb"SQLite format 3\0": "is an SQLite database or a GeoPackage; export the table as CSV",
    rb"\x89HDF": "is an HDF5 or MATLAB file" + _CONVERT,
    rb"CDF[\1\2\5]": _unread("a NetCDF", "; an Exodus mesh needs the ending .exo"),
    rb"%PDF-": "is a PDF document, not a graph",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "is a picture, not a graph",
    rb"\0\0\x27\x0a": f"is a shapefile, which {_AS_WEIGHTS}",
    rb"(?s)\0\0\0.\x0a\x09OSMHeader": _unread(
        "an OpenStreetMap PBF", "; build the graph with OSMnx"
    ),
    rb"RD[XA][23]\n|X\n\0\0\0": _unread("an R data"),
    rb"<stata_dta>": _unread("a Stata", "; save the table as CSV"),
    rb"\xe2\x9b\xbe gt": _unread("a graph-tool"),
    rb"nkbg00": _unread("a NetworKit binary", "; pass the loaded graph to netdecomp.as_graph"),
    rb">>planar_code": _unread("a planar_code", "; have plantri write graph6"),
    rb"glTF[\1\2]": _unread("a glTF", _AS_MESH),
    rb"Kaydara FBX|; FBX ": _unread("an FBX", _AS_MESH),
    rb"BLENDER[-_]": _unread("a Blender", _AS_MESH),
}
# Text that would otherwise pass for an edge list of odd names.
_TEXT = {
    rb'\{\s*"format":\s*"netdecomp-result"': IS_A_RESULT,
    rb"version https://git-lfs": "is a Git LFS pointer, not the file itself; run git lfs pull",
    rb"(?i)<(?:!doctype html|html|head|body|table b\w+)\b": "is a web page; download the raw file",
    rb'(?i)(?>//[^\n]*|/\*.*?\*/|\s)*+(?:strict\s+)?(?:di)?graph(?:\s+(?:"[^"]*"|\w+))?\s*\{': (
        _unread("a Graphviz")
    ),
    rb"(?i)dl(?:[\s,]+(?:n[rm]?|format)\s*=|\s+n\s+[0-9]+\s+format)": _unread("a UCINET"),
    rb"(?i)nodedef>": _unread("a GDF"),
    rb"(?i)\*node (?:data|properties)": _unread("a VNA"),
    rb"\*Nodes\b[^\n]*\nid\*int": _unread("a Network Workbench"),
    rb"LEDA\.GRAPH": _unread("a LEDA"),
    rb"@(?:nodes|red_nodes)\s": _unread("a LEMON"),
    rb"\(tlp ": _unread("a Tulip"),
    rb"DGS00[0-9]\s": _unread("a GraphStream DGS"),
    rb"\* GraphBase graph|\* File \"\w+\.dat\" from the Stanford": _unread("a Stanford GraphBase"),
    rb"(?:Weighted)?AdjacencyGraph\s+[0-9]": _unread("a Ligra or GBBS"),
    rb"t # [0-9]+\s+v [0-9]|t [0-9]+ [0-9]+\s+v 0 ": _unread("a gSpan"),
    rb"0\s*\n[0-9]+[ \t]+[0-9]+\s*\n[01][ \t]+[01]{3}\s*\n": _unread(
        "a Scotch", "; gcv converts it"
    ),
    rb"(?:[^#\n][^\n]*\n)+#[ \t]*\n(?=[0-9]+ [0-9]+)(?<=[A-Za-z]\n#\n)": _unread("a TGF"),
    rb"(?is)(?:NAME|TYPE|COMMENT)\s*:.*\nDIMENSION\s*:": _unread("a TSPLIB"),
    rb"(?i)(?:;[^\n]*\s+)*\[(?:TITLE|JUNCTIONS|OPTIONS)\]": _unread(
        "an EPANET or SWMM", "; WNTR's to_graph gives a graph for netdecomp.as_graph"
    ),
    rb"function\s+mpc\s*=": _unread("a MATPOWER", "; save the branch table as CSV"),
    rb"(?i)@(?:prefix|base)\s|<https?://[^>\s]+>\s+<https?://[^>\s]+>\s+[<\"_]": _unread("an RDF"),
    rb"(?i)@relation\s": _unread("an ARFF", "; save the table as CSV"),
    rb"(?s)(?:/\*.*?\*/\s*)?FoamFile\s": _unread("an OpenFOAM", "; foamToVTK converts it"),
    rb"MFEM (?:NC |NURBS |INLINE )?mesh": _unread("an MFEM", _AS_MESH),
    rb"(?i)DGF\s[^\0]*\n\s*(?:vertex|interval)\b": _unread("a DUNE grid", _AS_MESH),
    rb"MESH2D\s": _unread("an SMS 2DM", _AS_MESH),
    rb"(?:graph|flowchart) (?:T[BD]|BT|LR|RL)\b[^\0]*--": _unread("a Mermaid"),
    rb"\$NOD\s": _unread("a version 1 Gmsh", "; save it again with Gmsh"),
    rb"ISO-10303-21": _unread("a STEP", "; mesh it first"),
    rb"-1\s+(?:151|164|2411|2420)\s*\n": _unread("an I-DEAS universal", _AS_MESH),
    rb"(?i)\*KEYWORD\s": _unread("an LS-DYNA", _AS_MESH),
    rb"(?i)node\s+X\s+Y\s*;?\s*\n": "is a table of the nodes' positions; the graph comes first",
}
_XML_ROOTS = {
    b"osm": _unread("an OpenStreetMap", "; build the graph with OSMnx"),
    b"VTKFile": _unread("a VTK XML", ", unless it is an unstructured grid (.vtu)"),
    b"gxl": _unread("a GXL"),
    b"graph": _unread("an XGMML"),
    b"net": _unread("a SUMO"),
    b"network": _unread("a MATSim or SNDlib"),
    b"kml": f"is a KML file, which {_AS_WEIGHTS}",
    b"RDF": _unread("an RDF"),
    b"sbml": _unread("an SBML"),
    b"COLLADA": _unread("a COLLADA", _AS_MESH),
}
_SUFFIXES = {
    "lgl": "LGL",
    "tgf": "TGF",
    "hgr": "hMETIS hypergraph",
    "node": "Triangle or TetGen points (the cells are in the .ele file)",
    "poly": "Triangle or TetGen outline",
    "swm": "ArcGIS spatial weights",
    "dbf": "dBASE",
}
_LGL_LIST = re.compile(rb"(?m)^# (\S++)\n((?:[^#\s]\S*+(?: \S++)?\n)*+)")


def refuse_binary(data: bytes) -> None:
    for start, cause in _BINARY.items():
        if re.match(start, data):
            raise InputError(cause)


def refuse_text(head: bytes) -> None:
    """`head` begins at the first line that is no comment."""
    for start, cause in _TEXT.items():
        if re.match(start, head[:4096]):
            raise InputError(cause)


def refuse_xml(text: Text) -> InputError:
    root = re.search(rb"<(?:\w+:)?(\w+)[\s/>]", re.sub(rb"(?s)<!--.*?-->", b"", text.data[:8192]))
    return InputError(
        _XML_ROOTS.get(root[1] if root else b"", "is XML, but neither GraphML nor GEXF")
    )


def refuse_suffix(suffix: str) -> None:
    if suffix in _SUFFIXES:
        raise InputError(f"by its ending it is {_SUFFIXES[suffix]}, which is not read{_CONVERT}")


def refuse_lgl(text: Text) -> None:
    """In LGL, lines ``# node`` head the node's neighbours, and would pass for comments."""
    if not _LGL_LIST.match(text.data):
        return
    lists = _LGL_LIST.findall(text.data, 0, 1 << 16)
    listed = {line.split()[0] for _, below in lists for line in below.splitlines()}
    # An edge list may have a comment above each node's edges, but then they begin with the node.
    own = any(below.split()[:1] == [node] for node, below in lists)
    if not own and any(node in listed for node, _ in lists):
        raise InputError(f"looks like an LGL file, which is not read{_CONVERT}")
