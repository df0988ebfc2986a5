"""``netdecomp plot``."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..._runtime.progress import ProgressCallback
from ...errors import InputError
from .. import inputs, options, pipeline
from ..output import Summary, notice
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph

ORDER = 80


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "plot", "draw a graph with a result", run)
    inputs.add_graph(parser)
    parser.add_argument(
        "result",
        metavar="RESULT",
        nargs="?",
        help="a result saved as .npz or .json; default: decompose the graph now",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf file"
    )
    options.add_drawing_options(parser)
    parser.add_argument(
        "--geographic",
        action=argparse.BooleanOptionalAction,
        help="whether x and y are longitude and latitude; default: the values tell",
    )
    parser.add_argument(
        "--style",
        choices=("auto", "cells", "dots"),
        default="auto",
        help="fill the area around each node, or draw nodes and edges; default: auto",
    )
    parser.add_argument("--trees", action="store_true", help="draw the Steiner trees")
    parser.add_argument("--labels", action="store_true", help="write the nodes' labels")
    parser.add_argument(
        "--no-legend", dest="legend", action="store_false", help="leave out the key and figures"
    )
    parser.add_argument(
        "--size", type=float, default=8.0, metavar="INCHES", help="the longer side; default: 8"
    )
    parser.add_argument("--dpi", type=float, default=200, metavar="N", help="default: 200")
    options.add_rule_options(parser)
    parser.set_defaults(method=None)  # to tell whether it was given


@contextmanager
def missing_glyph_notice() -> Iterator[None]:
    """One notice in place of Matplotlib's warning for each character that its font lacks."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    texts = [str(warning.message) for warning in caught if warning.category is UserWarning]
    lacking = "the font lacks some characters; a viewer shows them in an .svg picture"
    for text in dict.fromkeys(lacking if text.startswith("Glyph") else text for text in texts):
        notice(text)


def run(args: argparse.Namespace) -> int:
    if args.result is not None:
        for name in ("method", "patience", "max_radius", "ids"):
            if getattr(args, name) is not None:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} is for a new decomposition; leave it out, or RESULT")
    from ...decomposition import decompose
    from ...io import load
    from ...viz import plot
    from ...viz.extras import require

    require("matplotlib", "plot")
    with pipeline.working(args.quiet):
        saved = None if args.result is None else load(args.result)

    def draw(graph: Graph, progress: ProgressCallback) -> Summary:
        keywords = options.drawing_keywords(args, graph)
        keywords |= options.given(args, "style", "trees", "labels", "legend", "size", "dpi")
        keywords["geographic"] = args.geographic
        if (result := saved) is None:
            args.method = args.method or "ggr"
            result = decompose(graph, **options.rule_keywords(args, graph), progress=progress)
        with missing_glyph_notice():
            plot(graph, result, args.output, **keywords, progress=progress)
        kind = type(result).__name__
        lines = [("result", kind), ("saved", args.output)]
        return Summary({"result": kind, "output": args.output}, lines)

    return pipeline.run(args, draw, suffixes=pipeline.PICTURE_SUFFIXES)
