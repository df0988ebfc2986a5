"""Zones against greedy set cover, the optimum of an integer program, and SciPy's Dijkstra.

    python benchmarks/zones.py [quality] [optimum] [time] [hubs] [--only NAME ...]

`quality` and `time` run by default.
"""

import heapq
import statistics
import time

import numpy as np
from harness import load, median_seconds, parser, peak_bytes, print_table
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, vstack
from scipy.sparse.csgraph import dijkstra

import netdecomp as nd
from netdecomp import generators

CHICAGO = "../field-files/ChicagoRegional_net.tntp.gz"
SMALL = {
    "mesh-20": lambda: generators.mesh(20, 20),
    "power-law-30k": lambda: generators.power_law_graph(30_000, 90_000),
}
# A graph, where its lengths are, and the radii.
QUALITY = [
    ("NY.gr.xz", None, (2, 4, 8)),
    ("wing.graph.gz", None, (2, 4, 8)),
    ("4elt.graph", None, (2, 4, 8)),
    ("as20000102.txt", None, (1, 2)),
    ("rome99.gr", True, (1000, 3000)),
    (CHICAGO, "length", (2.005, 5.005)),
    ("power-law-30k", None, (1, 2)),
]
OPTIMUM = [
    ("Cogentco.graphml", None, (2, 4)),
    ("Kdl.gml", None, (2, 4, 8)),
    ("mesh-20", None, (4,)),
    ("USpowerGrid.net", None, (2, 4)),
    ("as20000102.txt", None, (1,)),
    ("rome99.gr", True, (1000, 3000)),
]
TIME = [(name, (4, 16, 64)) for name in ("FLA.gr.xz", "grid")]
HUBS = [("star", (1, 2)), ("power-law", (1, 2, 4))]
MILP_SECONDS = 20


def graph_of(name, weights, folder):
    if name in SMALL:
        return SMALL[name]()
    return load(name, folder) if weights is None else nd.read_graph(folder / name, weights=weights)


def short(name):
    return name.split("/")[-1].split(".")[0]


def matrix(graph):
    """The graph in SciPy's own types, so that Dijkstra converts nothing. Zeros stay edges."""
    lengths = np.ones(2 * graph.m) if graph.weights is None else graph.weights.copy()
    arrays = lengths, graph.indices.copy(), graph.indptr.astype(np.int32)
    return csr_array(arrays, shape=(graph.n, graph.n))


def all_balls(graph, radius):
    """A Boolean matrix whose row v is the ball around v."""
    edges = matrix(graph)
    if graph.weights is not None:
        parts = np.array_split(np.arange(graph.n), 1 + graph.n // 500)
        rows = [csr_array(dijkstra(edges, indices=p, limit=radius) <= radius) for p in parts]
        return csr_array(vstack(rows))
    balls = step = csr_array(edges + eye_array(graph.n)).astype(bool)
    for _ in range(radius - 1):
        balls = balls @ step
    return balls


def greedy_set_cover(balls):
    """How many balls the greedy rule takes: always the first that covers most of what is left."""
    starts, members = balls.indptr.tolist(), balls.indices
    uncovered, left, taken = np.ones(balls.shape[0], bool), balls.shape[0], 0
    heap = [(-size, v) for v, size in enumerate(np.diff(starts).tolist())]
    heapq.heapify(heap)
    while left:
        claimed, v = heapq.heappop(heap)
        ball = members[starts[v] : starts[v + 1]]
        gain = int(np.count_nonzero(uncovered.take(ball)))
        if gain == -claimed:
            uncovered[ball], left, taken = False, left - gain, taken + 1
        elif gain:
            heapq.heappush(heap, (-gain, v))
    return taken


def checked_zones(graph, radius):
    """The number of zones, verified, and the seconds that they took."""
    start = time.perf_counter()
    zones = nd.zones(graph, radius)
    seconds = time.perf_counter() - start
    if not (report := nd.verify(graph, zones)).ok:
        raise SystemExit(str(report))
    return zones.num_clusters, f"{seconds:.2f} s"


def quality(cases, folder):
    ratios = []
    for name, weights, radii in cases:
        graph = graph_of(name, weights, folder)
        for radius in radii:
            greedy = greedy_set_cover(all_balls(graph, radius))
            count, seconds = checked_zones(graph, radius)
            ratios.append(count / greedy)
            yield short(name), radius, f"{greedy:,}", f"{count:,}", f"{ratios[-1]:.3f}", seconds
    if ratios:
        summary = f"{statistics.geometric_mean(ratios):.3f}; {max(ratios):.3f}"
        yield "geometric mean; worst", "", "", "", summary, ""


def optimum(cases, folder):
    for name, weights, radii in cases:
        graph = graph_of(name, weights, folder)
        for radius in radii:
            ones, start = np.ones(graph.n), time.perf_counter()
            covered = LinearConstraint(all_balls(graph, radius).T.astype(float), lb=1)
            options = {"time_limit": MILP_SECONDS, "mip_rel_gap": 0}
            found = milp(
                ones, integrality=ones, bounds=Bounds(0, 1), constraints=covered, options=options
            )
            solving = f"{time.perf_counter() - start:.2f} s"
            least = int(np.ceil((found.mip_dual_bound or 1) - 1e-6))
            count, seconds = checked_zones(graph, radius)
            best = f"{least:,}" if found.status == 0 else f"at least {least:,}"
            yield short(name), radius, best, solving, count, seconds, f"{count / least - 1:.1%}"


def timing(cases, folder, repeats, memory=False):
    for name, radii in cases:
        plain = load(name, folder)
        lengths = np.random.default_rng(0).uniform(0.5, 1.5, plain.m)
        for graph in plain, nd.as_graph(plain, weights=lengths):
            edges, source = matrix(graph), np.diff(graph.indptr).argmax()
            tasks = [lambda edges=edges, source=source: dijkstra(edges, indices=source)]
            tasks += [lambda graph=graph, r=r: nd.zones(graph, r) for r in radii]
            peer, *ours = median_seconds(*tasks, repeats=repeats)
            kind = "hops" if graph is plain else "random"
            for radius, seconds, task in zip(radii, ours, tasks[1:], strict=True):
                times = f"{seconds:.2f} s", f"{peer:.2f} s", f"{seconds / peer:.1f}"
                more = [f"{peak_bytes(task) / (graph.n + graph.m):.0f}"] if memory else []
                yield short(name), kind, radius, *times, *more


def main():
    options = parser(__doc__)
    options.add_argument("tables", nargs="*", help="quality, optimum, time or hubs")
    options.add_argument("--only", nargs="+", metavar="NAME", help="graphs, such as NY or grid")
    options.add_argument("--repeats", type=int, default=3)
    args = options.parse_args()

    def chosen(cases):
        return [case for case in cases if not args.only or short(case[0]) in args.only]

    times = ["graph", "lengths", "radius", "zones", "Dijkstra", "ratio"]
    tables = {
        "quality": (
            ["graph", "radius", "greedy set cover", "zones", "ratio", "time of zones"],
            quality(chosen(QUALITY), args.graphs),
        ),
        "optimum": (
            ["graph", "radius", "optimum", "time of milp", "zones", "time of zones", "gap"],
            optimum(chosen(OPTIMUM), args.graphs),
        ),
        "time": (times, timing(chosen(TIME), args.graphs, args.repeats)),
        "hubs": (
            [*times, "bytes per node and edge"],
            timing(chosen(HUBS), args.graphs, 1, memory=True),
        ),
    }
    if unknown := set(args.tables) - tables.keys():
        options.error(f"there is no table {unknown.pop()}; choose from {', '.join(tables)}")
    nd.zones(generators.grid(5, 5), 1)  # loads the kernels
    for name in args.tables or ("quality", "time"):
        print_table(*tables[name])


if __name__ == "__main__":
    main()
