"""``netdecomp spanner``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ...methods import SPANNER_METHODS
from .. import inputs, options, pipeline, summaries
from ..node_flags import add_node_table, read_node_table
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph
    from ...result import Spanner

ORDER = 70


def add_commands(commands: Commands) -> None:
    summary = "find a sparse subgraph that keeps distances up to a known factor"
    parser = add_command(commands, "spanner", summary, run)
    inputs.add_graph(parser)
    options.add_output(parser)
    parser.add_argument(
        "--stretch",
        type=int,
        metavar="T",
        help="the greatest factor allowed; default: one that leaves fewer than 2n edges",
    )
    parser.add_argument(
        "--method",
        choices=SPANNER_METHODS,
        default="strong",
        help="sequential is quicker, but is no distributed algorithm; default: strong",
    )
    add_node_table(parser, "ids", "as for decompose")
    options.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    from ...applications.spanners import spanner

    return pipeline.run(args, spanner, _keywords)


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    ids = read_node_table(args, "ids", graph)
    return options.given(args, "stretch", "method", "threads") | {"ids": ids}


@summaries.register("Spanner")
def _describe(spanner: Spanner, graph: Graph) -> Summary:
    lines = [
        ("method", spanner.params["method"]),
        ("spanner", f"{spanner.num_edges:,} of the {graph.m:,} edges"),
        ("stretch", f"at most {spanner.stretch}"),
    ]
    return Summary({"num_edges": spanner.num_edges, "stretch": spanner.stretch}, lines)
