"""``netdecomp blocks``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from .. import inputs, node_flags, options, pipeline, summaries
from ..output import Line, Summary, table
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph
    from ...result import Blocks

ORDER = 1
COLORS_SHOWN = 16


def add_commands(commands: Commands) -> None:
    summary = "split a graph into coloured, connected blocks under a size cap"
    parser = add_command(commands, "blocks", summary, run)
    inputs.add_graph(parser)
    options.add_output(parser)
    parser.add_argument(
        "--max-size",
        type=number,
        default=64,
        metavar="N",
        help="the most nodes in a block, or the most node weight; default: 64",
    )
    node_flags.add_node_table(parser, "node_weights", "a table with each node's weight")
    parser.add_argument(
        "--power",
        type=int,
        default=1,
        metavar="K",
        help="blocks of one colour are more than K apart: 2 for a loop that writes to"
        " neighbours; default: 1",
    )
    options.add_threads(parser)


def number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


def run(args: argparse.Namespace) -> int:
    from ..._runtime.checks import integer
    from ...applications.blocking import blocks
    from ...result.blocks import checked_cap

    checked_cap(args.max_size, args.node_weights is not None)  # before a long read
    integer("power", args.power, least=1)
    return pipeline.run(args, blocks, _keywords)


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    weights = node_flags.read_node_table(args, "node_weights", graph)
    return options.given(args, "max_size", "power", "threads") | {"node_weights": weights}


@summaries.register("Blocks")
def describe(result: Blocks, graph: Graph) -> Summary:
    import numpy as np

    sizes = np.sort(result.sizes).tolist() or [0]
    least, median, most = sizes[0], sizes[len(sizes) // 2], sizes[-1]
    weights, cut = result.color_weights.tolist(), result.stats["cut_edges"]
    color_of = np.zeros(result.num_clusters, np.int32)
    color_of[result.cluster] = result.color
    counts = np.bincount(color_of).tolist()
    power = result.params.get("power", 1)
    cost = result.stats.get("cut_weight")
    lines: list[Line] = [
        ("method", f"blocks, max size {result.max_size}" + f", power {power}" * (power != 1)),
        ("blocks", f"{result.num_clusters:,}, of radius at most {result.radius:,}"),
        ("sizes", f"{_short(least)} to {_short(most)}, median {_short(median)}"),
        ("fill", f"{result.fill:.1%}"),
        (
            "cut",
            f"{cut:,} of the edges ({cut / max(graph.m, 1):.2%})"
            + ("" if cost is None else f", of weight {_short(cost)}"),
        ),
        ("colours", f"{result.num_colors:,}"),
    ]
    if weights:
        rows = [[color, counts[color], _short(weights[color])] for color in range(len(weights))]
        shown = rows[:COLORS_SHOWN] + [["…"] * 3] * (len(rows) > COLORS_SHOWN)
        lines += table(("colour", "blocks", "weight"), shown)
    values = {name: getattr(result, name) for name in ("num_colors", "num_clusters", "radius")}
    values |= {"smallest_cluster": least, "median_cluster": median, "largest_cluster": most}
    values |= {"fill": result.fill, "weight_per_color": weights, "clusters_per_color": counts}
    return Summary(values, lines)


def _short(value: float) -> str:
    return f"{value:,.10g}"
