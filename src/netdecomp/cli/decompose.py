"""``netdecomp decompose``."""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ..methods import ENGINES, METHODS
from ..theory.schedule import DEFAULT_PATIENCE, PATIENCE_PER_RADIUS, Patience
from . import common, distributed, inputs
from .common import DONE, Commands, Parser

if TYPE_CHECKING:
    from ..graph import Graph
    from ..result import Decomposition


def add_commands(commands: Commands) -> None:
    summary = "split a graph into coloured low-diameter clusters"
    parser = common.add_command(commands, "decompose", summary, run)
    inputs.add_graph(parser)
    common.add_output(parser)
    add_rule_options(parser)
    parser.add_argument(
        "--power",
        type=int,
        default=1,
        metavar="K",
        help="clusters of one colour are more than K apart; default: 1",
    )
    parser.add_argument("--engine", choices=ENGINES, default="array", help="default: array")
    parser.add_argument("--seed", type=int, metavar="N", help="randomised methods; default: 0")
    parser.add_argument(
        "--bandwidth", type=int, metavar="BITS", help="per edge and round, for --engine congest"
    )
    common.add_threads(parser)
    distributed.add_options(parser)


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
    parser.add_argument(
        "--ids", metavar="FILE", help="a line 'NODE ID' for each node; default: the node index"
    )


def rule_keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    """`method`, `patience`, `max_radius` and `ids`, as the library takes them."""
    keywords = {name: getattr(args, name) for name in ("method", "patience", "max_radius", "ids")}
    if args.ids is not None:
        from .list_files import read_ids

        keywords["ids"] = read_ids(args.ids, graph, args.encoding)
    return keywords


def _patience(text: str) -> Patience:
    try:
        return "paper" if text == "paper" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an integer or 'paper', not {text!r}") from None


def run(args: argparse.Namespace) -> int:
    if args.engine == "mpi":
        return distributed.run(args, "decompose")
    distributed.refuse_options(args)
    common.check_output(args)
    from ..decomposition import decompose

    with common.working(args) as progress:
        graph = inputs.read_graph(args, progress)
        names = ("power", "engine", "seed", "threads", "bandwidth")
        keywords = rule_keywords(args, graph) | {name: getattr(args, name) for name in names}
        start = time.perf_counter()
        result = decompose(graph, **keywords, progress=progress)
        seconds = time.perf_counter() - start
        if args.output is not None:
            progress("saving", 0, 0)
            result.save(args.output)
    summary = {**inputs.graph_summary(graph), **figures(result), "seconds": round(seconds, 3)}
    lines = [inputs.graph_line(graph), *figure_lines(summary), ("time", f"{seconds:.2f} s")]
    if args.output is not None:
        lines.append(("saved", args.output))
    common.show(args, summary, lines)
    return DONE


def figures(result: Decomposition) -> dict[str, Any]:
    """A decomposition's part of a ``--json`` summary."""
    import numpy as np

    sizes = np.bincount(result.cluster)
    color_of_cluster = np.zeros(len(sizes), np.int32)
    color_of_cluster[result.cluster] = result.color
    return {
        "num_colors": result.num_colors,
        "num_clusters": result.num_clusters,
        "radius": result.radius,
        "largest_cluster": int(sizes.max(initial=0)),
        "nodes_per_color": np.bincount(result.color).tolist(),
        "clusters_per_color": np.bincount(color_of_cluster).tolist(),
        "params": dict(result.params),
        "stats": dict(result.stats),
    }


def figure_lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The readable form of `figures`."""
    params = summary["params"]
    settings = [
        f"{name.replace('_', ' ')} {params[name]}"
        for name, silent in {"patience": None, "max_radius": None, "power": 1, "seed": None}.items()
        if params[name] != silent
    ]
    yield "method", ", ".join([params["method"], *settings, f"{params['engine']} engine"])
    yield "colours", f"{summary['num_colors']:,}"
    yield "clusters", "{num_clusters:,}, the largest of size {largest_cluster:,}".format(**summary)
    yield "radius", f"{summary['radius']:,}"
    counts = zip(summary["nodes_per_color"], summary["clusters_per_color"], strict=True)
    if summary["num_colors"]:
        rows = ((color, *pair) for color, pair in enumerate(counts))
        yield from common.table(("colour", "nodes", "clusters"), rows)
    yield from common.congest_lines(summary["stats"])
