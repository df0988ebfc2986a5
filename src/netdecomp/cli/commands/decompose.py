"""``netdecomp decompose``."""

from __future__ import annotations

import argparse
import math
from typing import TYPE_CHECKING, Any

from ...methods import ENGINES, lookup
from .. import distributed, inputs, options, pipeline
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph

ORDER = 10


def add_commands(commands: Commands) -> None:
    summary = "split a graph into coloured low-diameter clusters"
    parser = add_command(commands, "decompose", summary, run)
    inputs.add_graph(parser)
    options.add_output(parser)
    options.add_rule_options(parser)
    parser.add_argument(
        "--power",
        type=int,
        default=1,
        metavar="K",
        help="clusters of one colour are more than K apart; default: 1",
    )
    parser.add_argument("--engine", choices=ENGINES, default="array", help="default: array")
    randomised = options.methods_taking("decompose", "seed")
    parser.add_argument("--seed", type=int, metavar="N", help=f"for {randomised}; default: 0")
    parser.add_argument(
        "--bandwidth",
        type=_bandwidth,
        metavar="BITS",
        help="per edge and round, for --engine congest; or 'local' for no limit, which --power and"
        " --method strong need there",
    )
    options.add_threads(parser)
    distributed.add_options(parser)


def _bandwidth(text: str) -> float:
    try:
        return math.inf if text.lower() == "local" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an integer or 'local', not {text!r}") from None


def run(args: argparse.Namespace) -> int:
    if args.engine == "mpi":
        return distributed.run(args, "decompose")
    distributed.refuse_options(args)
    method = lookup("decompose", args.method)  # its checks come before a long read
    checked = options.given(args, "patience", "max_radius", "power", "seed", "bandwidth")
    method.check_model(args.engine, method.checked(method.engine(args.engine), **checked))
    from ...decomposition import decompose

    return pipeline.run(args, decompose, _keywords)


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    others = options.given(args, "power", "engine", "seed", "threads", "bandwidth")
    return options.rule_keywords(args, graph) | others
