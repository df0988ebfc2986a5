"""`decompose` and `zones` in turns with GBBS's randomised low-diameter decomposition.

GBBS runs the algorithm of Miller, Peng and Xu with ``-s -beta 0.2 -permute``. It gives each node
a cluster, and no colours or trees. `zones` gets the radius that `decompose` reaches. No time
includes reading the graph. In each turn every tool runs twice, and the second run is timed.
"""

import statistics
from argparse import Namespace
from collections.abc import Iterator

import gbbs
from harness import load, median_seconds, parser, print_table

import netdecomp as nd


def rows(name: str, args: Namespace) -> Iterator[list[object]]:
    graph, threads = load(name, args.graphs), args.threads
    decomposition = nd.decompose(graph, threads=threads)
    radius = max(1, decomposition.radius)
    zones = nd.zones(graph, radius, threads=threads)
    with gbbs.exported(graph) as file:
        turns = [
            (
                gbbs.seconds(args.gbbs, gbbs.LDD, file, threads, rounds=1),
                *median_seconds(lambda: nd.decompose(graph, threads=threads), repeats=1),
                *median_seconds(lambda: nd.zones(graph, radius, threads=threads), repeats=1),
            )
            for _ in range(args.turns)
        ]
    theirs, *ours = zip(*turns, strict=True)
    yield [name, "GBBS MPX", f"{statistics.median(theirs):.3f} s", "", "", "", ""]
    results = {"`decompose`": decomposition, "`zones`": zones}
    for (tool, result), times in zip(results.items(), ours, strict=True):
        ratios = sorted(own / peer for own, peer in zip(times, theirs, strict=True))
        ratio = f"{statistics.median(ratios):.2f}× ({ratios[0]:.2f}–{ratios[-1]:.2f})"
        figures = [f"{result.num_clusters:,}", result.num_colors, result.radius]
        yield [name, tool, f"{statistics.median(times):.3f} s", ratio, *figures]


if __name__ == "__main__":
    options = parser(__doc__)
    gbbs.add_option(options)
    options.add_argument(
        "--only", nargs="+", default=["grid", "FLA.gr.xz", "random"], help="graphs"
    )
    options.add_argument("--threads", type=int, default=2)
    options.add_argument("--turns", type=int, default=9, help="timed runs of each tool")
    args = options.parse_args()
    if args.gbbs is None:
        options.error("give the folder of GBBS's programs with --gbbs")
    header = ["graph", "tool", "time", "÷ GBBS (range)", "clusters", "colours", "radius"]
    print_table(header, (row for name in args.only for row in rows(name, args)))
