"""``rhg`` beside ``ggr`` in both engines, and the counts and times of the LOCAL programs."""

from functools import partial

import harness

import netdecomp as nd
from netdecomp import congest

LOCAL = {"engine": "congest", "bandwidth": congest.LOCAL}


def beside_ggr(name: str, graph: nd.Graph, engine: str, repeats: int) -> list[object]:
    ggr, rhg = (partial(nd.decompose, graph, method, engine=engine) for method in ("ggr", "rhg"))
    slow, quick = harness.median_seconds(rhg, ggr, repeats=repeats)
    d = rhg()
    assert nd.verify(graph, d)
    times = [f"{quick:.3f}", f"{slow:.3f}", f"{slow / quick:.1f}"]
    return [name, engine, d.num_colors, f"{d.num_clusters:,}", d.radius, *times]


def least_free_color(ball: nd.Ball) -> int:
    taken = set(ball.outputs.values())
    return min(set(range(len(taken) + 1)) - taken)


def local_rows(graph: nd.Graph):
    calls = {
        "`ggr`, `power=2`": partial(nd.decompose, graph, "ggr", power=2),
        "`ggr`, `power=4`": partial(nd.decompose, graph, "ggr", power=4),
        "`rg`, `power=2`": partial(nd.decompose, graph, "rg", power=2),
        "`strong`": partial(nd.decompose, graph, "strong"),
        "`slocal`, radius 2": partial(nd.slocal, graph, least_free_color, 2),
    }
    for name, call in calls.items():
        run = call(**LOCAL)
        assert run.cluster.tolist() == call().cluster.tolist()
        (seconds,) = harness.median_seconds(partial(call, **LOCAL), repeats=1)
        keys = ("rounds", "active_rounds", "messages", "max_message_bits")
        yield [name, run.num_colors, *(f"{run.stats[key]:,}" for key in keys), f"{seconds:.1f}"]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--array", nargs="*", default=["NY.gr.xz", "wing.graph.gz", "grid"])
    parser.add_argument("--simulated", nargs="*", default=["Kdl.gml", "Cogentco.graphml"])
    parser.add_argument("--local", nargs="*", default=["Kdl.gml"], help="for the LOCAL programs")
    args = parser.parse_args()
    cases = [(name, "array", 7) for name in args.array]
    cases += [(name, "congest", 3) for name in args.simulated]
    harness.print_table(
        ["graph", "engine", "colours", "clusters", "radius", "`ggr`, s", "`rhg`, s", "ratio"],
        (beside_ggr(name, harness.load(name, args.graphs), *rest) for name, *rest in cases),
    )
    for name in args.local:
        header = [
            name,
            "colours",
            "rounds",
            "active rounds",
            "messages",
            "largest, bits",
            "seconds",
        ]
        harness.print_table(header, local_rows(harness.load(name, args.graphs)))


if __name__ == "__main__":
    main()
