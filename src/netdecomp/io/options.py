"""What a caller can say about a graph file. Names only, so that the command line starts quickly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from ..graph.weights import Weighting

FORMATS = {
    "edgelist": ("edge_list", "read"),
    "adjlist": ("neighbour_lists", "read"),
    "mtx": ("matrix_market", "read"),
    "metis": ("metis", "read"),
    "dimacs": ("dimacs", "read"),
    "graphml": ("markup", "read_graphml"),
    "gexf": ("markup", "read_gexf"),
    "gml": ("gml", "read"),
    "pajek": ("pajek", "read"),
    "graph6": ("graph6", "read"),
    "json": ("node_link", "read"),
    "tntp": ("tntp", "read"),
    "gal": ("spatial_weights", "read_gal"),
    "gwt": ("spatial_weights", "read_gwt"),
    "hb": ("harwell_boeing", "read"),
    "mat": ("matlab", "read"),
    "matrix": ("adjacency_table", "read"),
    "edge_index": ("adjacency_table", "read_edge_index"),
    "sif": ("neighbour_lists", "read_sif"),
    "mesh": ("mesh_files", "read"),
    "metis-mesh": ("cell_lists", "read_metis_mesh"),
    "cells": ("cell_lists", "read_cells"),
    "xlsx": ("workbook", "read"),
    "npy": ("binary", "read_npy"),
    "npz": ("binary", "read_npz"),
    "parquet": ("binary", "read_parquet"),
}
"""For each format, its module in `formats` and the function there that reads it."""

ALIASES = {
    alias: name
    for name, aliases in {
        "edgelist": "csv tsv snap konect edges el ncol",
        "mtx": "mm matrixmarket matrix-market",
        "metis": "graph mgraph chaco",
        "dimacs": "col clq gr stp pace pace-gr dimacs-col dimacs-sp",
        "pajek": "net paj",
        "graph6": "g6 sparse6 s6 digraph6 d6",
        "parquet": "pq",
        "json": "node-link cyjs",
        "gwt": "kwt",
        "hb": "rb rua rsa rza pua psa cua csa harwell-boeing rutherford-boeing",
        "mat": "matlab",
        "mesh": "msh gmsh vtk vtu obj ply off stl inp abaqus",
        "cells": "ele",
        "edge_index": "edgeindex edge-index",
    }.items()
    for alias in aliases.split()
}
"""Other names of the formats, and the endings of their files' names."""


@dataclass(frozen=True)
class Options:
    """The checked arguments of `read_graph`."""

    format: str | None = None
    columns: tuple[str | int, str | int] | None = None
    header: bool | None = None
    delimiter: str | None = None
    """One character; a space stands for any run of blanks."""
    encoding: str | None = None
    index: int | None = None
    threads: int | None = None
    weights: Weighting | None = None
    dual: bool = False
    cell_type: str | None = None
    split: str | None = None
    """The character between several nodes in one cell, or "none" if such cells are names."""
    source: str = ""
    """What messages call the file."""
    name: str = ""
    """The name of the file once it is unpacked, whose ending may tell its format."""

    @property
    def table_flags(self) -> list[str]:
        """The options given that only a table can have."""
        given = {"--columns": self.columns, "--header": self.header, "--delimiter": self.delimiter}
        given["--split"] = self.split
        return [flag for flag, value in given.items() if value is not None]

    def pick(self, count: int, notices: list[str]) -> int:
        """Which of a file's `count` graphs to read, from 0."""
        if not count:
            raise InputError("holds no graph")
        if self.index is None and count > 1:
            notices.append(f"the first of {count:,} graphs was read; --index picks another")
        if self.index is not None and self.index > count:
            raise InputError(f"there is no graph {self.index:,}: the file holds {count:,}")
        return (self.index or 1) - 1
