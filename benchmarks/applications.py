"""Powers, strong decompositions, covers and spanners: their size, time and memory."""

import time

import harness
from scipy.sparse import eye_array

import netdecomp as nd


def power_edges(G, power):
    step = reach = G.to_scipy().astype(bool) + eye_array(G.n, dtype=bool)
    for _ in range(power - 1):
        reach = reach @ step
    return (reach.nnz - G.n) // 2


def checked(G, task):
    """A task's verified result and its time, once the kernels are loaded."""
    task(nd.generators.grid(5, 5))
    start = time.perf_counter()
    result = task(G)
    seconds = time.perf_counter() - start
    assert nd.verify(G, result)
    return result, f"{seconds:.2f} s"


def powers(load):
    for name, chosen in (("NY.gr.xz", (1, 2, 3, 8)), ("as20000102.txt", (1, 2))):
        G = load(name)
        tasks = [lambda G=G, k=k: nd.decompose(G, power=k, threads=2) for k in chosen]
        times, peaks = harness.median_seconds(*tasks), [harness.peak_bytes(task) for task in tasks]
        for k, task, seconds, peak in zip(chosen, tasks, times, peaks, strict=True):
            d = task()
            assert nd.verify(G, d)
            yield (
                *(name, k, f"{power_edges(G, k):,}", d.num_colors, d.radius),
                f"{seconds * 1000:.0f} ms ({seconds / times[0]:.1f}×)",
                f"{peak / 1e6:.1f} MB ({peak / peaks[0]:.1f}×)",
                f"{peak / (G.n + G.m):.0f}",
            )


def strong(load):
    for name in ("4elt.graph", "wiki-Vote.txt.gz", "NY.gr.xz"):
        G = load(name)
        d, seconds = checked(G, lambda G: nd.decompose(G, "strong"))
        memory = f"{harness.peak_bytes(lambda G=G: nd.decompose(G, 'strong')) / 1e6:.0f} MB"
        helper = "{power} / {colors} / {radius}".format(**d.stats["helper"])
        yield name, d.num_colors, d.radius, G.n.bit_length() - 1, helper, seconds, memory


def covers(load):
    for name in ("4elt.graph", "NY.gr.xz"):
        G = load(name)
        for method in ("ggr", "sequential"):
            c, seconds = checked(G, lambda G, m=method: nd.neighborhood_cover(G, 2, method=m))
            yield name, method, f"{c.num_clusters:,}", c.radius, c.overlap, c.overlap_bound, seconds


def spanners(load):
    for name in ("r1000.1.col", "wiki-Vote.txt.gz", "NY.gr.xz"):
        G = load(name)
        for stretch, method in ((None, "strong"), (None, "sequential"), (3, "strong")):
            s, seconds = checked(G, lambda G, t=stretch, m=method: nd.spanner(G, t, method=m))
            kept = f"{s.num_edges:,} of {G.m:,}"
            yield name, stretch or "default", method, kept, s.stretch, seconds


TABLES = {
    "power": (
        powers,
        ("graph", "k", "edges of G^k", "colours", "radius", "time", "memory", "bytes ÷ (n + m)"),
    ),
    "strong": (
        strong,
        (
            "graph",
            "colours",
            "radius",
            "⌊log₂ n⌋",
            "helper: κ / colours / radius",
            "time",
            "memory",
        ),
    ),
    "cover": (covers, ("graph", "method", "clusters", "radius", "overlap", "guaranteed", "time")),
    "spanner": (spanners, ("graph", "asked", "method", "edges", "stretch", "time")),
}

if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("--only", choices=TABLES, help="one of the tables")
    args = parser.parse_args()
    for key, (rows, header) in TABLES.items():
        if args.only in (None, key):
            harness.print_table(header, rows(lambda name: harness.load(name, args.graphs)))
