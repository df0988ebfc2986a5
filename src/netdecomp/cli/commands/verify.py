"""``netdecomp verify``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ..._runtime.progress import ProgressCallback
from .. import distributed, inputs, options, pipeline, summaries
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph

ORDER = 50


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "verify", "check a saved result against its graph", run)
    inputs.add_graph(parser)
    parser.add_argument("result", metavar="RESULT", help="a result saved as .npz or .json")
    parser.add_argument(
        "--diameters", action="store_true", help="also measure the clusters' exact diameters"
    )
    parser.add_argument(
        "--engine",
        choices=("array", "mpi"),
        default="array",
        help="mpi shares the graph and a .npz result among the ranks; default: array",
    )
    options.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    if args.engine == "mpi":
        return distributed.run(args, "verify")
    from ...io import load
    from ...verification import verify

    with pipeline.working(args.quiet):
        result = load(args.result)  # a fault in it shows before the graph is read

    def check(graph: Graph, progress: ProgressCallback) -> Summary:
        keywords = options.given(args, "diameters", "threads")
        report = verify(graph, result, **keywords, progress=progress)
        return summaries.of_verified(result, graph, report)

    return pipeline.run(args, check)
