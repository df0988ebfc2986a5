"""The GRAPH argument that every command has, and the options for reading it."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from .._runtime.progress import ProgressCallback
from ..io.options import FORMATS
from .output import notice
from .parser import Parser

if TYPE_CHECKING:
    from ..graph import Graph


def add_graph(parser: Parser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="a graph file, or - for standard input")
    group = parser.add_argument_group("weights and meshes")
    group.add_argument(
        "--weights",
        nargs="?",
        const=True,
        metavar="NAME",
        help="read the edges' weights: the format's own, or a column or attribute (after GRAPH)",
    )
    group.add_argument(
        "--parallel-edges",
        choices=("min", "sum", "max"),
        default="min",
        help="the weight of an edge that is given several times (default: min)",
    )
    group.add_argument(
        "--dual", action="store_true", help="make a node of each cell of a mesh, not of each point"
    )
    group = parser.add_argument_group("reading the graph (needed only where a message asks)")
    group.add_argument("--format", metavar="NAME", help=", ".join(FORMATS))
    group.add_argument(
        "--columns", metavar="A,B", help="a table's columns of nodes: names, or positions from 1"
    )
    group.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether a table's first row names its columns",
    )
    group.add_argument("--delimiter", metavar="CHAR", help="such as ';', tab or space")
    group.add_argument(
        "--split", metavar="CHAR", help="the character between several nodes in one cell, or none"
    )
    group.add_argument("--encoding", metavar="NAME", help="such as cp1252")
    group.add_argument("--index", type=int, metavar="K", help="the K-th graph of a file of several")
    group.add_argument(
        "--cell-type", metavar="NAME", help="of a table of cells, such as quad or tetra"
    )


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options of `add_graph`, as keywords for `netdecomp.read_graph`."""
    names = ("format", "columns", "header", "delimiter", "encoding", "index", "cell_type", "split")
    return {name: getattr(args, name) for name in (*names, "weights", "parallel_edges", "dual")}


def read_graph(args: argparse.Namespace, progress: ProgressCallback) -> Graph:
    """The graph that the arguments name. Its notices go to standard error."""
    from ..graph import hints
    from ..io import reading

    progress("reading the graph", 0, 0)
    threads = getattr(args, "threads", None)
    with hints.flags():
        graph = reading.read_graph(
            args.graph, **read_options(args), threads=threads, progress=progress
        )
    for text in graph.notices:
        notice(text)
    return graph
