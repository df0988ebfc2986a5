"""``netdecomp demo``."""

from __future__ import annotations

import argparse

from .._runtime.checks import integer
from . import common, inputs
from .common import DONE, FAILED, Commands
from .decompose import figure_lines, figures


def add_commands(commands: Commands) -> None:
    parser = common.add_command(commands, "demo", "decompose and verify a generated mesh", run)
    parser.add_argument(
        "--size", type=int, default=200, metavar="N", help="an N×N mesh; default: 200"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="draw the result as .png, .svg or .pdf"
    )
    common.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    size = integer("--size", args.size, least=1)
    common.check_output(args, (".png", ".svg", ".pdf"))
    from ..decomposition import decompose
    from ..generators import mesh
    from ..verification import verify

    with common.working(args) as progress:
        graph = mesh(size, size)
        result = decompose(graph, threads=args.threads, progress=progress)
        report = verify(graph, result, threads=args.threads, progress=progress)
        if args.output is not None:
            from ..viz import plot

            plot(graph, result, args.output, progress=progress)
    summary = {**inputs.graph_summary(graph), **figures(result), "verification": report.to_dict()}
    lines = [inputs.graph_line(graph), *figure_lines(summary), ("", ""), *report.lines()]
    if args.output is not None:
        lines.append(("picture", args.output))
    common.show(args, summary, lines)
    return DONE if report.ok else FAILED
