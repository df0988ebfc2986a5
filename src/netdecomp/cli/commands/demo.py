"""``netdecomp demo``."""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING

from ..._runtime.checks import integer
from ..._runtime.progress import ProgressCallback
from .. import options, pipeline, summaries
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph

ORDER = 110


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "demo", "decompose and verify a generated mesh", run)
    parser.add_argument(
        "--size", type=int, default=200, metavar="N", help="an N×N mesh; default: 200"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="draw the result as .png, .svg or .pdf"
    )
    options.add_threads(parser)


class _GeneratedMesh(pipeline.Steps):
    def read(self, args: argparse.Namespace, progress: ProgressCallback) -> Graph:
        from ...generators import mesh

        return mesh(args.size, args.size)


def run(args: argparse.Namespace) -> int:
    integer("--size", args.size, least=1)
    work = partial(_demonstrate, args)
    return pipeline.run(args, work, suffixes=pipeline.PICTURE_SUFFIXES, steps=_GeneratedMesh())


def _demonstrate(args: argparse.Namespace, graph: Graph, progress: ProgressCallback) -> Summary:
    from ...decomposition import decompose
    from ...verification import verify

    result = decompose(graph, threads=args.threads, progress=progress)
    report = verify(graph, result, threads=args.threads, progress=progress)
    lines = [("", ""), *report.lines()]
    if args.output is not None:
        from ...viz import plot

        plot(graph, result, args.output, progress=progress)
        lines.append(("picture", args.output))
    verdict = Summary({"verification": report.to_dict()}, lines, report.ok)
    return summaries.of(result, graph) + verdict
