"""``netdecomp decompose``."""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...methods import ENGINES, lookup
from .. import distributed, inputs, options, pipeline
from ..output import Summary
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
    parser.add_argument(
        "--trace",
        metavar="FILE",
        help="for --engine congest: save the run with every message as .npz or .json, which replay"
        " plays, or export the messages as .csv",
    )
    options.add_threads(parser)
    distributed.add_options(parser)


def _bandwidth(text: str) -> float:
    try:
        return math.inf if text.lower() == "local" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an integer or 'local', not {text!r}") from None


def run(args: argparse.Namespace) -> int:
    if args.trace is not None and args.engine != "congest":
        raise InputError(f"--trace needs --engine congest, not {args.engine}")
    if args.engine == "mpi":
        return distributed.run(args, "decompose")
    distributed.refuse_options(args)
    method = lookup("decompose", args.method)  # its checks come before a long read
    checked = options.given(args, "patience", "max_radius", "power", "seed", "bandwidth")
    method.check_model(args.engine, method.checked(method.engine(args.engine), **checked))
    from ...decomposition import decompose

    steps = None if args.trace is None else _TracedSteps(args.trace)
    return pipeline.run(args, decompose, _keywords, steps=steps)


class _TracedSteps(pipeline.Steps):
    """Also saves the simulator's run."""

    def __init__(self, path: str) -> None:
        self.path = path

    def check(self, args: argparse.Namespace, suffixes: Collection[str]) -> None:
        if args.output is not None and os.path.realpath(args.output) == os.path.realpath(self.path):
            raise InputError("--trace and -o name the same file")
        super().check(args, suffixes)
        as_output = argparse.Namespace(**vars(args) | {"output": self.path, "trace": None})
        pipeline.check_output(as_output, suffixes)

    def describe(self, result: Any, graph: Any) -> Summary:
        result.run.save(self.path)
        return super().describe(result, graph) + Summary(lines=[("trace", self.path)])


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    others = options.given(args, "power", "engine", "seed", "threads", "bandwidth")
    return options.rule_keywords(args, graph) | others | {"trace": args.trace is not None}
