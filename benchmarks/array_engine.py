"""The array engine beside one SciPy breadth-first search, and beside other partitioners."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import load, median_seconds, parser, print_table, resident_bytes, search

import netdecomp as nd

MAIN = ("grid", "FLA.gr.xz", "random")
PARTS = 4096


def speed_row(name: str, graph: nd.Graph) -> list[object]:
    result = nd.decompose(graph, threads=2)
    if not np.array_equal(result.trees.parent, nd.decompose(graph, threads=1).trees.parent):
        raise SystemExit(f"{name}: one and two threads differ")
    bfs, one, two, check = median_seconds(
        search(graph),
        lambda: nd.decompose(graph, threads=1),
        lambda: nd.decompose(graph, threads=2),
        lambda: nd.verify(graph, result, threads=2),
    )
    times = [f"{seconds * 1000:.0f} ms" for seconds in (bfs, one, two)]
    return [name, *times, f"{two / bfs:.1f}×", f"{one / two:.2f}×", f"{check / two:.2f}"]


def speed(folder: Path) -> None:
    header = ["graph", "SciPy BFS", "1 thread", "2 threads", "÷ BFS", "speed-up", "verify ÷ it"]
    names = (*MAIN, "star", "path", "power-law")
    print_table(header, (speed_row(name, load(name, folder)) for name in names))


def scale(folder: Path) -> None:
    """Time and peak memory on ten times the nodes. Needs Linux."""
    small, large = load("grid", folder), load("grid-10M", folder)
    nd.decompose(nd.generators.grid(100, 100))
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_bytes("VmRSS")
    nd.decompose(large, threads=2)
    peak = (resident_bytes("VmHWM") - before) / large.n
    short, long = median_seconds(*(lambda g=g: nd.decompose(g, threads=2) for g in (small, large)))
    row = [f"{short:.2f} s", f"{long:.2f} s", f"{long / short:.1f}×", f"{peak:.0f} bytes a node"]
    print_table(["1M grid", "10M grid", "ratio", "peak memory above the 10M grid"], [row])


def peer_rows(name: str, graph: nd.Graph) -> Iterator[list[object]]:
    import networkit
    import pymetis

    networkit.setNumberOfThreads(2)
    other = networkit.Graph(graph.n)
    other.addEdges(tuple(np.ascontiguousarray(ends, np.uint64) for ends in graph.edges().T))
    adjacency = pymetis.CSRAdjacency(graph.indptr, graph.indices.astype(np.int64))

    def communities(algorithm):
        return lambda: algorithm(other).run().getPartition().getVector()

    peers = {
        "netdecomp": lambda: nd.decompose(graph, threads=2).cluster,
        f"PyMetis, {PARTS:,} parts": lambda: pymetis.part_graph(PARTS, adjacency)[1],
        "NetworKit PLP": communities(networkit.community.PLP),
        "NetworKit PLM": communities(networkit.community.PLM),
    }
    (bfs,) = median_seconds(search(graph))
    nd.decompose(graph)
    for peer, run in peers.items():  # one run each: some take minutes
        start = time.perf_counter()
        parts = run()
        seconds = time.perf_counter() - start
        sizes = np.unique(np.asarray(parts), return_counts=True)[1]
        figures = [f"{seconds:.2f} s", f"{seconds / bfs:.0f}×", f"{len(sizes):,}"]
        yield [name, peer, *figures, f"{sizes.max():,}"]


def peers(folder: Path) -> None:
    rows = (row for name in MAIN for row in peer_rows(name, load(name, folder)))
    print_table(["graph", "tool", "time", "÷ BFS", "clusters", "largest"], rows)


def parameters(folder: Path) -> None:
    graph = load("NY.gr.xz", folder)

    def row(name: str, value: object) -> list[object]:
        d = nd.decompose(graph, **{name: value})
        first, largest = np.mean(d.color == 0), np.bincount(d.cluster).max()
        figures = [f"{first:.0%}", f"{d.num_clusters:,}", f"{largest:,}"]
        return [f"`{name}={value!r}`", d.num_colors, *figures, d.radius]

    rows = [row("patience", value) for value in (2, 4, 8, 32, 128, "paper")]
    rows += [row("max_radius", value) for value in (2, 4, 8, 16)]
    print_table(["setting", "colours", "nodes in the first", "clusters", "largest", "radius"], rows)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (speed, scale, peers, parameters)}
    options = parser(__doc__)
    options.add_argument("--only", choices=tables, help="one table; default: all")
    args = options.parse_args()
    for table in [tables[args.only]] if args.only else tables.values():
        table(args.graphs)
