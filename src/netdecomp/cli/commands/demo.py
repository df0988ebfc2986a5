"""``netdecomp demo``."""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

from ..._runtime.checks import integer
from ..._runtime.progress import ProgressCallback
from .. import options, pipeline, summaries
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph
    from ...result import Decomposition
    from ...verification import Report

ORDER = 110


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "demo", "split, verify and draw a generated mesh", run)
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
    from ...applications.blocking import blocks
    from ...decomposition import decompose
    from ...verification import verify

    shared: dict[str, Any] = {"threads": args.threads, "progress": progress}
    tiling, carving = blocks(graph, max(args.size, 2), **shared), decompose(graph, **shared)
    first, second = (_verified(graph, r, verify(graph, r, **shared)) for r in (tiling, carving))
    summary = Summary({"blocks": first.values}, first.lines, first.ok) + second
    if args.output is not None:
        from ...viz.panels import side_by_side

        titles = f"Blocks of at most {tiling.max_size} nodes", "The paper's carving"
        results = dict(zip(titles, (tiling, carving), strict=True))
        side_by_side(graph, results, args.output, progress=progress)
        summary += Summary(lines=[("", ""), ("picture", args.output)])
    return summary


def _verified(graph: Graph, result: Decomposition, report: Report) -> Summary:
    own = summaries.of(result, graph)
    verdict = Summary({"verification": report.to_dict()}, [("", ""), *report.lines()], report.ok)
    return Summary(lines=[("", "")]) + own + verdict
