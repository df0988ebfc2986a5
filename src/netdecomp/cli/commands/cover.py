"""``netdecomp cover``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ...methods import COVER_METHODS
from .. import inputs, options, pipeline, summaries
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph
    from ...result import Cover

ORDER = 60


def add_commands(commands: Commands) -> None:
    summary = "find overlapping clusters such that every ball lies inside one"
    parser = add_command(commands, "cover", summary, run)
    inputs.add_graph(parser)
    options.add_output(parser)
    parser.add_argument("--radius", type=int, required=True, metavar="R", help="of the balls")
    options.add_rule_options(parser, COVER_METHODS)
    options.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    from ...applications.covers import neighborhood_cover

    return pipeline.run(args, neighborhood_cover, _keywords)


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    return options.rule_keywords(args, graph) | options.given(args, "radius", "threads")


@summaries.register("Cover")
def _describe(cover: Cover, graph: Graph) -> Summary:
    names = ("num_clusters", "radius", "overlap", "overlap_bound")
    balls = f"every ball of radius {cover.params['ball_radius']} lies in one"
    lines = [
        ("method", cover.params["method"]),
        ("clusters", f"{cover.num_clusters:,}; {balls}"),
        ("radius", f"{cover.radius:,}"),
        ("overlap", f"{cover.overlap:,} (guaranteed at most {cover.overlap_bound:,})"),
    ]
    return Summary({name: getattr(cover, name) for name in names}, lines)
