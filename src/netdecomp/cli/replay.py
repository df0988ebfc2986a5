"""``netdecomp replay``."""

from __future__ import annotations

import argparse

from ..theory.schedule import CARVING_METHODS
from . import common, inputs
from .common import DONE, Commands
from .decompose import add_rule_options, figure_lines, figures, rule_keywords
from .plot import add_drawing_options, drawing_keywords


def add_commands(commands: Commands) -> None:
    summary = "record a decomposition as a web page that plays it step by step"
    parser = common.add_command(commands, "replay", summary, run)
    inputs.add_graph(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="an .html file")
    add_drawing_options(parser)
    add_rule_options(parser, CARVING_METHODS)


def run(args: argparse.Namespace) -> int:
    common.check_output(args, (".html", ".htm"))
    from ..viz import replay

    with common.working(args) as progress:
        graph = inputs.read_graph(args, progress)
        keywords = rule_keywords(args, graph) | drawing_keywords(args, graph)
        page = replay(graph, args.output, **keywords, progress=progress)
    summary = {**inputs.graph_summary(graph), **figures(page.decomposition), "output": args.output}
    lines = [inputs.graph_line(graph), *figure_lines(summary), ("saved", args.output)]
    common.show(args, summary, lines)
    return DONE
