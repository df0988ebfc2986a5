"""``netdecomp replay``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ..._runtime.progress import ProgressCallback
from ...theory.schedule import CARVING_METHODS
from .. import inputs, options, pipeline, summaries
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph

ORDER = 90


def add_commands(commands: Commands) -> None:
    summary = "record a decomposition as a web page that plays it step by step"
    parser = add_command(commands, "replay", summary, run)
    inputs.add_graph(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="an .html file")
    options.add_drawing_options(parser)
    options.add_rule_options(parser, CARVING_METHODS)


def run(args: argparse.Namespace) -> int:
    from ...viz import replay

    def record(graph: Graph, progress: ProgressCallback) -> Summary:
        keywords = options.rule_keywords(args, graph) | options.drawing_keywords(args, graph)
        page = replay(graph, args.output, **keywords, progress=progress)
        saved = Summary({"output": args.output}, [("saved", args.output)])
        return summaries.of(page.decomposition, graph) + saved

    return pipeline.run(args, record, suffixes=(".html", ".htm"))
