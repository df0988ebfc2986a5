"""The CONGEST simulator: its speed beside PyDistSim, pipelining, and whole decompositions."""

import random
import statistics
import subprocess
import time
from pathlib import Path

import harness
import numpy as np

import netdecomp as nd
from netdecomp import congest, generators
from netdecomp.protocols import Forest, tree_places

SIDE = 100
TURNS = 5


async def flood(node):
    if node.id:
        await node.receive()
    node.send_all(1, bits=1)


async def flood_and_listen(node):
    heard = len(await node.receive()) if node.id else 0
    node.send_all(1, bits=1)
    while heard < node.degree:
        heard += len(await node.receive())


async def flood_least_identifier(node):
    least = node.id
    node.send_all(least, node.id_bits)
    while inbox := await node.receive(until=node.n):
        if (heard := min(inbox.values())) < least:
            least = heard
            node.send_all(least, node.id_bits)


def flood_rows(peer_python):
    grid, peer = generators.grid(SIDE, SIDE), None
    if peer_python:
        command = [peer_python, Path(__file__).with_name("pydistsim_flood.py"), str(SIDE)]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        messages, seconds = map(float, output.split())
        peer = messages / seconds
        yield "PyDistSim, one source", f"{messages:,.0f}", f"{seconds:.1f}", f"{peer:,.0f}", "1"
    programs = {
        "one source": (flood, 15),
        "one source; nodes stay to read every message": (flood_and_listen, 15),
        "least identifier, from every node": (flood_least_identifier, 1),
    }
    for name, (program, repeats) in programs.items():
        messages = congest.run(grid, program).stats["messages"]
        (seconds,) = harness.median_seconds(lambda p=program: congest.run(grid, p), repeats=repeats)
        rate = messages / seconds
        ratio = f"{rate / peer:,.0f}" if peer and program is not flood_least_identifier else ""
        yield name, f"{messages:,}", f"{seconds:.3f}", f"{rate:,.0f}", ratio


def brooms(depth, overlap):
    """Trees of this depth, each with a root and a leaf of its own, that share the path between."""
    handle, rows = range(depth - 1), []
    for tree in range(overlap):
        path = [len(handle) + 2 * tree, *handle, len(handle) + 2 * tree + 1]
        rows += zip([tree] * len(path), path, [-1, *path], strict=False)
    graph = nd.as_graph(sorted({(v, parent) for _, v, parent in rows if parent >= 0}))
    return graph, tree_places(graph, nd.Trees(*np.array(rows).T))


async def pipelined_sum(node, places, values, depth, overlap):
    return await Forest(node, depth, overlap, places).sum(values, bits=overlap)


async def layer_by_layer_sum(node, places, values, depth, overlap):
    """A node passes its sums on only when it has them whole."""
    totals, mask = dict(values), (1 << overlap) - 1
    for layer in range(depth, 0, -1):
        frames = {}
        for tree, place in places.items():
            if place.depth == layer:
                frames[place.parent] = frames.get(place.parent, 0) | totals[tree] << tree * overlap
        for frame in (await congest.exchange(node, frames, overlap * overlap)).values():
            for tree in totals:
                totals[tree] = totals[tree] + (frame >> tree * overlap) & mask
    return {tree: totals[tree] for tree, place in places.items() if place.parent is None}


def pipelining_row(depth, overlap):
    graph, places = brooms(depth, overlap)
    rng = random.Random(0)
    inputs = [(own, {tree: rng.getrandbits(overlap) for tree in own}) for own in places]
    piped, plain = (
        congest.run(
            graph,
            lambda node, add=add: add(node, *node.input, depth, overlap),
            inputs=inputs,
            bandwidth=overlap,
        )
        for add in (pipelined_sum, layer_by_layer_sum)
    )
    if piped.outputs != plain.outputs:
        raise SystemExit("the two ways gave different sums")
    return depth, overlap, piped.stats["rounds"], f"{plain.stats['rounds']:,}"


def flood_rate():
    grid = generators.grid(SIDE, SIDE)
    (seconds,) = harness.median_seconds(lambda: congest.run(grid, flood), repeats=9)
    return 2 * grid.m / seconds


def decomposition_row(name, graph, **options):
    """Decompositions take turns with the flood. A large graph gets only one turn."""
    floods, times = [flood_rate()], []
    for _ in range(TURNS if graph.n < 50_000 else 1):
        start = time.perf_counter()
        d = nd.decompose(graph, engine="congest", **options)
        times.append(time.perf_counter() - start)
        floods.append(flood_rate())
    seconds = statistics.median(times)
    rate = d.stats["messages"] / seconds
    speed = f"{seconds:.1f}", f"{rate:,.0f}", f"{statistics.median(floods) / rate:.1f}"
    if not np.array_equal(d.cluster, nd.decompose(graph, **options).cluster):
        raise SystemExit(f"the engines disagree on {name}")
    counts = [d.stats[key] for key in ("rounds", "active_rounds", "messages", "bits")]
    return name, f"{graph.n:,}", d.num_colors, *(f"{c:,}" for c in counts), *speed


def main():
    parser = harness.parser(__doc__)
    parser.add_argument("--pydistsim", metavar="PYTHON", help="an interpreter that has PyDistSim")
    parser.add_argument("--only", choices=["flood", "pipelining", "decomposition"])
    args = parser.parse_args()
    if args.only in (None, "flood"):
        header = ["flood", "messages", "seconds", "messages a second", "× PyDistSim"]
        harness.print_table(header, flood_rows(args.pydistsim))
    if args.only in (None, "pipelining"):
        sizes = [(16, 4), (16, 16), (16, 64), (64, 16), (64, 64), (128, 32)]
        header = ["R", "P", "rounds, pipelined", "rounds, layer by layer"]
        harness.print_table(header, (pipelining_row(*size) for size in sizes))
    if args.only in (None, "decomposition"):
        power, grid = harness.load("USpowerGrid.net", args.graphs), generators.grid(32, 32)
        runs = [
            ("USpowerGrid.net, `ggr`", power, {}),
            ("USpowerGrid.net, `rg`", power, {"method": "rg"}),
            ("4elt.graph, `ggr`", harness.load("4elt.graph", args.graphs), {}),
            ("100,000-node mesh, `ggr`", generators.mesh(316, 317), {}),
            ("32×32 grid, `ggr`", grid, {}),
            ("32×32 grid, `ggr`, the paper's patience", grid, {"patience": "paper"}),
        ]
        header = ["run", "nodes", "colours", "rounds", "active", "messages", "bits", "seconds"]
        header += ["messages a second", "the flood's rate ÷ that"]
        harness.print_table(header, (decomposition_row(*run[:2], **run[2]) for run in runs))


if __name__ == "__main__":
    main()
