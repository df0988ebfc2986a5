"""``netdecomp cover`` and ``netdecomp spanner``."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from .._runtime.progress import ProgressCallback
from ..methods import COVER_METHODS, SPANNER_METHODS
from . import common, inputs
from .common import DONE, Commands
from .decompose import add_rule_options, rule_keywords

if TYPE_CHECKING:
    from ..graph import Graph
    from ..result import Cover, Result, Spanner

R = TypeVar("R", bound="Result")


def add_commands(commands: Commands) -> None:
    summary = "find overlapping clusters such that every ball lies inside one"
    cover = common.add_command(commands, "cover", summary, run_cover)
    inputs.add_graph(cover)
    common.add_output(cover)
    cover.add_argument("--radius", type=int, required=True, metavar="R", help="of the balls")
    add_rule_options(cover, COVER_METHODS)
    common.add_threads(cover)

    summary = "find a sparse subgraph that keeps distances up to a known factor"
    spanner = common.add_command(commands, "spanner", summary, run_spanner)
    inputs.add_graph(spanner)
    common.add_output(spanner)
    spanner.add_argument(
        "--stretch",
        type=int,
        metavar="T",
        help="the greatest factor allowed; default: one that leaves fewer than 2n edges",
    )
    spanner.add_argument(
        "--method",
        choices=SPANNER_METHODS,
        default="strong",
        help="sequential is quicker, but is no distributed algorithm; default: strong",
    )
    spanner.add_argument("--ids", metavar="FILE", help="as for decompose")
    common.add_threads(spanner)


def run_cover(args: argparse.Namespace) -> int:
    def compute(graph: Graph, progress: ProgressCallback) -> Cover:
        from ..applications.covers import neighborhood_cover

        keywords = rule_keywords(args, graph)
        return neighborhood_cover(
            graph, args.radius, **keywords, threads=args.threads, progress=progress
        )

    graph, cover = _saved(args, compute)
    names = ("num_clusters", "radius", "overlap", "overlap_bound")
    lines = [
        ("clusters", f"{cover.num_clusters:,}; every ball of radius {args.radius} lies in one"),
        ("radius", f"{cover.radius:,}"),
        ("overlap", f"{cover.overlap:,} (guaranteed at most {cover.overlap_bound:,})"),
    ]
    return _show(args, graph, cover, names, lines)


def run_spanner(args: argparse.Namespace) -> int:
    def compute(graph: Graph, progress: ProgressCallback) -> Spanner:
        from ..applications.spanners import spanner
        from .list_files import read_ids

        ids = None if args.ids is None else read_ids(args.ids, graph, args.encoding)
        return spanner(
            graph,
            args.stretch,
            method=args.method,
            ids=ids,
            threads=args.threads,
            progress=progress,
        )

    graph, sparse = _saved(args, compute)
    lines = [
        ("spanner", f"{sparse.num_edges:,} of the {graph.m:,} edges"),
        ("stretch", f"at most {sparse.stretch}"),
    ]
    return _show(args, graph, sparse, ("num_edges", "stretch"), lines)


def _saved(
    args: argparse.Namespace, compute: Callable[[Graph, ProgressCallback], R]
) -> tuple[Graph, R]:
    common.check_output(args)
    with common.working(args) as progress:
        graph = inputs.read_graph(args, progress)
        result = compute(graph, progress)
        if args.output is not None:
            progress("saving", 0, 0)
            result.save(args.output)
    return graph, result


def _show(
    args: argparse.Namespace,
    graph: Graph,
    result: Result,
    names: tuple[str, ...],
    lines: list[tuple[str, str]],
) -> int:
    summary: dict[str, Any] = {name: getattr(result, name) for name in names}
    summary |= {"params": dict(result.params), "stats": dict(result.stats)}
    saved = [] if args.output is None else [("saved", args.output)]
    heading = [inputs.graph_line(graph), ("method", result.params["method"])]
    common.show(args, inputs.graph_summary(graph) | summary, [*heading, *lines, *saved])
    return DONE
