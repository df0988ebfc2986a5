"""``netdecomp zones``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from .. import inputs, options, pipeline, summaries
from ..node_flags import add_node_table, read_node_table
from ..output import Line, Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...graph import Graph
    from ...result.zones import Zones

ORDER = 2


def add_commands(commands: Commands) -> None:
    summary = "choose few centres such that every node is within a distance of one"
    parser = add_command(commands, "zones", summary, run)
    inputs.add_graph(parser)
    parser.add_argument(
        "--radius",
        type=float,
        required=True,
        metavar="R",
        help="the greatest distance from a centre: in hops, or with --weights in their unit",
    )
    options.add_output(parser)
    add_node_table(parser, "centers", "a list of the nodes that are centres already")
    add_node_table(parser, "candidates", "a list of the only nodes that may become centres")
    parser.add_argument(
        "--effort",
        type=float,
        default=1.0,
        metavar="X",
        help="spend X times the usual work on finding fewer centres; default: 1",
    )
    options.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    from ...applications.zones import zones
    from ...result.zones import checked_radius

    checked_radius(args.radius, "--radius")  # before a large graph is read
    checked_radius(args.effort, "--effort")
    return pipeline.run(args, zones, _keywords)


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    nodes = {name: read_node_table(args, name, graph) for name in ("centers", "candidates")}
    return nodes | options.given(args, "radius", "effort", "threads")


@summaries.register("Zones")
def _describe(zones: Zones, graph: Graph) -> Summary:
    import numpy as np

    count, existing = zones.num_clusters, len(zones.existing)
    sizes = np.bincount(zones.cluster) if count else np.zeros(1, int)
    mean, farthest = float(zones.distance.sum()) / max(graph.n, 1), zones.distance.max(initial=0)
    unit = "hops" if zones.params.get("weights") is None else "the edges' lengths"
    given = f", of which {existing:,} existed and {count - existing:,} are new" if existing else ""
    lines: list[Line] = [
        ("radius", f"{zones.max_distance:,.10g}, measured in {unit}"),
        ("centres", f"{count:,}{given}"),
        ("distance", f"mean {mean:,.6g}, greatest {farthest:,.10g}"),
        ("zone sizes", f"{sizes.min():,} to {sizes.max():,}, median {np.median(sizes):,.10g}"),
        ("colours", f"{zones.num_colors:,}"),
    ]
    values = summaries.of_decomposition(zones, graph).values
    return Summary({**values, "mean_distance": mean, "greatest_distance": float(farthest)}, lines)
