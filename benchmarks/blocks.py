"""Blocks beside METIS and KaHIP: cut, fill, colours and time; scaling; a Gauss–Seidel sweep."""

import math
import runpy
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import harness
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import LinearOperator

import netdecomp as nd

GRAPHS = (
    *("NY.gr.xz", "FLA.gr.xz", "4elt.graph", "wing.graph.gz", "hep-th.graph"),
    *("shuffled-grid", "shuffled-cube"),
)
SCALING = ("grid", "shuffled-grid", "FLA.gr.xz", "grid-10M", "star", "power-law")


def metis(G, parts):
    import pymetis

    arrays = pymetis.CSRAdjacency(G.indptr, G.indices.astype(np.int64))
    return lambda: pymetis.part_graph(parts, arrays)[1]


def kahip_fast(G, parts):
    import kahip

    arrays = [1] * G.n, G.indptr.tolist(), [1] * (2 * G.m), G.indices.tolist()
    return lambda: kahip.kaffpa(*arrays, parts, 0.03, True, 0, 0)[1]


def peer(run, G, cap):
    """Its cut edges and seconds, and a note of its parts over the cap and in pieces."""
    start = time.perf_counter()
    part = np.asarray(run())
    seconds = time.perf_counter() - start
    edges = G.edges()
    inside = edges[part[edges[:, 0]] == part[edges[:, 1]]]
    _, piece = connected_components(nd.Graph.from_edges(G.n, inside).to_scipy())
    broken = np.bincount(part[np.unique(piece, return_index=True)[1]]) > 1
    return G.m - len(inside), seconds, f"{(np.bincount(part) > cap).sum()}; {broken.sum()}"


def against_peers(args):
    import igraph

    ratios = []
    for name in args.only or GRAPHS:
        G = harness.load(name, args.graphs)
        for cap in args.caps:
            b, parts = nd.blocks(G, cap), math.ceil(1.03 * G.n / cap)
            assert nd.verify(G, b).ok
            (ours,) = harness.median_seconds(lambda G=G, cap=cap: nd.blocks(G, cap), repeats=3)
            cut, seconds, faults = peer(metis(G, parts), G, cap)
            ratios.append(b.stats["cut_edges"] / cut)
            quotient = igraph.Graph(b.num_clusters, b.quotient(G).edges())
            kahip = ["", "", ""]
            if not args.no_kahip:
                their_cut, their_seconds, their_faults = peer(kahip_fast(G, parts), G, cap)
                kahip = [f"{b.stats['cut_edges'] / their_cut:.2f}", f"{their_seconds / ours:.0f}×"]
                kahip.append(their_faults)
            yield (
                *(name, cap, f"{b.stats['cut_edges'] / G.m:.1%}", f"{b.fill:.0%}"),
                f"{b.num_colors} ({max(quotient.vertex_coloring_greedy('dsatur')) + 1})",
                f"{b.color_weights.max() / b.color_weights.min():.3f}",
                *(f"{ours:.3f}", f"{ratios[-1]:.2f}", f"{seconds / ours:.1f}×", faults, *kahip),
            )
    yield "geometric mean", *[""] * 6, f"{np.exp(np.log(ratios).mean()):.3f}", *[""] * 5


def scaling(args):
    grid = harness.load("grid", args.graphs)
    for name in args.only or SCALING:
        G = harness.load(name, args.graphs)
        calls = (grid, 2), (G, 1), (G, 2)
        tasks = [partial(nd.blocks, graph, 64, threads=threads) for graph, threads in calls]
        base, one, two = harness.median_seconds(*tasks)
        command = [sys.executable, __file__, "memory", "--graphs", args.graphs, "--only", name]
        memory = subprocess.check_output(command, text=True).strip()
        yield name, f"{two / base:.1f}", f"{one / two:.2f}×", memory


def memory(args):
    """Print the peak resident bytes for each node, the graph included. Linux only."""
    nd.blocks(nd.generators.mesh(200, 200), 64)
    before = harness.resident_bytes("VmRSS")
    G = harness.load(args.only[0], args.graphs)
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak of building the graph
    nd.blocks(G, 64, threads=2)
    print(round((harness.resident_bytes("VmHWM") - before) / G.n))


def gauss_seidel(args):
    from pyamg.relaxation.relaxation import gauss_seidel as sequential

    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "gauss_seidel.py"))
    graphs = {"300×300 grid": nd.generators.grid(300, 300), "40³ cube": harness.cube(40)}
    graphs |= {"4elt": harness.load("4elt.graph", args.graphs), "80³ cube": harness.cube(80)}
    for name, G in graphs.items():
        A = sparse.csr_array(laplacian(G.to_scipy()) + 1e-3 * sparse.eye_array(G.n))
        b, x = np.random.default_rng(0).standard_normal(G.n), np.zeros(G.n)

        def natural(residual, A=A):
            sequential(A, x := np.zeros(len(residual)), residual, sweep="symmetric")
            return x

        _, arrays = example["reordered"](A)
        theirs, ours = harness.median_seconds(
            lambda A=A, x=x, b=b: sequential(A, x, b),
            lambda arrays=arrays, x=x, b=b: example["sweep"](*arrays, x, b, True),
            repeats=21,
        )
        preconditioners = (
            LinearOperator(A.shape, natural, dtype=float),
            example["preconditioner"](A),
        )
        counts = [example["iterations"](A, b, M) for M in preconditioners]
        yield name, *counts, f"{counts[1] / counts[0] - 1:+.1%}", f"{theirs / ours:.2f}×"


TABLES = {
    "peers": (
        against_peers,
        "graph|cap|cut|fill|colours (DSatur)|heaviest ÷ lightest|seconds|cut ÷ METIS|speed-up"
        "|its parts over the cap; in pieces|cut ÷ KaHIP|speed-up|its parts over the cap; in pieces",
    ),
    "scaling": (scaling, "graph|time ÷ the grid's|2 threads' speed ÷ 1's|bytes a node"),
    "gauss-seidel": (
        gauss_seidel,
        "Laplacian|iterations, natural order|by blocks|change|sweep's speed ÷ PyAMG's",
    ),
}

if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("table", nargs="?", choices=[*TABLES, "memory"], help="default: all")
    parser.add_argument("--only", nargs="+", metavar="GRAPH")
    parser.add_argument("--caps", nargs="+", type=int, default=[64, 512])
    parser.add_argument("--no-kahip", action="store_true")
    arguments = parser.parse_args()
    if arguments.table == "memory":
        memory(arguments)
    for table, (rows, header) in TABLES.items():
        if arguments.table in (None, table):
            harness.print_table(header.split("|"), rows(arguments))
