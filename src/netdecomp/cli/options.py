"""Options that several commands have."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..methods import METHODS, Task, names
from ..theory.schedule import DEFAULT_PATIENCE, PATIENCE_PER_RADIUS, Patience
from .node_flags import add_node_table, read_node_table
from .parser import Parser

if TYPE_CHECKING:
    from ..graph import Graph


def given(args: argparse.Namespace, *options: str) -> dict[str, Any]:
    """The values of these options, as keywords for the library."""
    return {name: getattr(args, name) for name in options}


def methods_taking(task: Task, option: str) -> str:
    """For a help text: the methods on which an option has an effect."""
    return ", ".join(names(task, taking=option))


def add_threads(parser: Parser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")


def add_output(parser: Parser) -> None:
    """The ``-o`` of a command that makes a result through `pipeline.run`."""
    parser.set_defaults(makes_result=True)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save as .npz or .json, or export as .csv"
    )


def add_rule_options(parser: Parser, methods: Sequence[str] = METHODS) -> None:
    """The options that `rule_keywords` reads."""
    parser.add_argument(
        "--method",
        choices=methods,
        default=methods[0],
        metavar="NAME",
        help=f"{', '.join(methods)}; default: {methods[0]}",
    )
    parser.add_argument(
        "--patience",
        type=_patience,
        metavar="K",
        help="more gives larger clusters and fewer colours: an integer from 2, or 'paper';"
        f" default: {DEFAULT_PATIENCE}, or {PATIENCE_PER_RADIUS} times --max-radius",
    )
    parser.add_argument("--max-radius", type=int, metavar="R", help="no tree is deeper than R")
    add_node_table(parser, "ids", "a table of node and identifier; default: the node index")


def rule_keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    """`method`, `patience`, `max_radius` and `ids`, as the library takes them."""
    ids = read_node_table(args, "ids", graph)
    return given(args, "method", "patience", "max_radius") | {"ids": ids}


def _patience(text: str) -> Patience:
    try:
        return "paper" if text == "paper" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an integer or 'paper', not {text!r}") from None


def add_drawing_options(parser: Parser) -> None:
    """The options that ``plot`` and ``replay`` share."""
    place = parser.add_mutually_exclusive_group()
    about = "a DIMACS .co file or a table of node, x, y; default: the graph's own, or a layout"
    add_node_table(parser, "coordinates", about, place)
    place.add_argument("--layout", action="store_true", help="ignore the graph's own coordinates")
    parser.add_argument("--title", metavar="TEXT", help="a heading")


def drawing_keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    """`coordinates` and `title`, as the library takes them."""
    points = read_node_table(args, "coordinates", graph)
    return {"coordinates": False if args.layout else points, "title": args.title}
