"""The method "degree": its colours beside igraph's DSatur, its sets beside least degree first,
and with --gbbs its time beside GBBS's."""

import heapq
import statistics
from functools import partial

import gbbs
import harness
import igraph
import numba
import numpy as np

import netdecomp as nd

LARGE = ("grid", "FLA.gr.xz", "random")


def triangular_lattice(side=450):
    """A grid with one diagonal in each cell. Ties decide the size of its greedy sets."""
    grid = nd.generators.grid(side, side)
    corner = np.arange(side * side).reshape(side, side)[:-1, :-1].ravel()
    diagonals = np.column_stack([corner, corner + side + 1])
    return nd.Graph.from_edges(grid.n, np.concatenate([grid.edges(), diagonals]))


def load(name, folder):
    return triangular_lattice() if name == "triangular" else harness.load(name, folder)


@numba.njit
def least_degree_first(indptr, indices):
    """The size of the set that takes a node of least remaining degree, the lowest index first."""
    degree = indptr[1:] - indptr[:-1]
    heap = [degree[v] << 32 | v for v in range(len(degree))]
    heapq.heapify(heap)
    gone, size, left = np.zeros(len(degree), np.bool_), 0, len(degree)
    while left:
        v = heapq.heappop(heap) & 0xFFFFFFFF
        if gone[v]:
            continue
        leaving = [u for u in indices[indptr[v] : indptr[v + 1]] if not gone[u]]
        size, left, gone[v] = size + 1, left - 1 - len(leaving), True
        for w in leaving:
            gone[w] = True
        for w in leaving:
            for u in indices[indptr[w] : indptr[w + 1]]:
                if not gone[u]:
                    degree[u] -= 1
                    heapq.heappush(heap, degree[u] << 32 | u)
    return size


def quality(name, graph, totals):
    colored, chosen = nd.coloring(graph, "degree"), nd.maximal_independent_set(graph, "degree")
    even = nd.coloring(graph, "degree", balance=True)
    if not all(nd.verify(graph, result).ok for result in (colored, chosen, even)):
        raise SystemExit(f"a result for {name} is not valid")
    theirs = max(igraph.Graph(graph.n, graph.edges()).vertex_coloring_greedy("dsatur")) + 1
    size, plain = int(chosen.in_set.sum()), least_degree_first(graph.indptr, graph.indices)
    totals.append((colored.num_colors, theirs, size / plain))
    classes = np.bincount(even.color)
    balanced = f"{classes.min():,} to {classes.max():,}"
    return name, colored.num_colors, theirs, balanced, f"{size:,}", f"{size / plain:.2%}"


def timing(name, graph, args):
    problems = (
        ("MIS", nd.maximal_independent_set, gbbs.MIS),
        ("colouring", nd.coloring, gbbs.COLORING),
    )
    with gbbs.exported(graph) as file:
        for problem, solve, program in problems:
            task = partial(solve, graph, "degree", threads=args.threads)
            ours, theirs = gbbs.in_turns(task, args.gbbs, program, file, args.threads, args.repeats)
            yield name, problem, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}"


def main():
    parser = harness.parser(__doc__)
    gbbs.add_option(parser)
    parser.add_argument("--quality", nargs="*", help="default: all files, grid, triangular, random")
    parser.add_argument("--timed", nargs="*", default=LARGE, help="graphs to time beside GBBS")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if args.gbbs:
        graphs = ((name, load(name, args.graphs)) for name in args.timed)
        rows = (row for named in graphs for row in timing(*named, args))
        harness.print_table(("graph", "problem", "degree, s", "GBBS, s", "ratio"), rows)
    names = args.quality
    if names is None:
        files = sorted(path.name for path in args.graphs.glob("*") if path.suffix != ".tsv")
        names = [*files, "grid", "triangular", "random"]
    if names:
        totals = []
        header = ("graph", "colours", "DSatur's", "balanced classes", "set", "÷ least degree first")
        harness.print_table(
            header, (quality(name, load(name, args.graphs), totals) for name in names)
        )
        ours, theirs, ratios = zip(*totals, strict=True)
        excess = max(np.subtract(ours, theirs))
        print(f"Colours: {sum(ours)} against {sum(theirs)}; on one graph at worst {excess:+}.")
        print(f"Sets: {statistics.mean(ratios):.2%} on average, and at least {min(ratios):.2%}.")


if __name__ == "__main__":
    main()
