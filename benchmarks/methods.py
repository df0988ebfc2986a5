"""Every method's colours against its radius, its time on NY, and its simulated rounds."""

import statistics
import time

import harness

import netdecomp as nd
from netdecomp.methods import METHODS, RANDOMIZED_METHODS, lookup

GRAPHS = (
    *("USpowerGrid.net", "as20000102.txt", "wiki-Vote.txt.gz", "hep-th.graph"),
    *("4elt.graph", "wing.graph.gz", "NY.gr.xz"),
)
SETTINGS = [
    *((method, {}) for method in METHODS),
    *(("ggr", {"patience": patience}) for patience in (4, "paper")),
    *(("ggr", {"max_radius": cap}) for cap in (2, 4, 8, 16)),
]
SEEDS = 5


def title(method, options):
    return ", ".join([f"`{method}`", *(f"`{key}={value!r}`" for key, value in options.items())])


def runs(G, method, **options):
    """Verified decompositions, one for each seed that makes a difference, with their times."""
    nd.decompose(nd.generators.grid(5, 5), method, **options)  # loads the kernels
    for seed in range(SEEDS if method in RANDOMIZED_METHODS else 1):
        start = time.perf_counter()
        d = nd.decompose(G, method, seed=seed, **options)
        seconds = time.perf_counter() - start
        assert nd.verify(G, d)
        yield d, seconds


def quality(graphs):
    for method, options in SETTINGS:
        cells = []
        for G in graphs:
            results, times = zip(*runs(G, method, **options), strict=True)
            colors = statistics.median(d.num_colors for d in results)
            cells.append(f"{colors} / {statistics.median(d.radius for d in results)}")
        yield title(method, options), *cells, f"{statistics.median(times):.2f} s"


def rounds(G):
    rows = (lookup("decompose", method) for method in METHODS)
    settings = [(r.name, {}) for r in rows if "congest" in r.runners and not r.unbounded_messages]
    for method, options in [*settings, ("ggr", {"max_radius": 4})]:
        results = [d for d, _ in runs(G, method, engine="congest", **options)]
        d = sorted(results, key=lambda d: d.stats["rounds"])[len(results) // 2]
        counts = (f"{d.stats[key]:,}" for key in ("rounds", "active_rounds", "messages"))
        yield title(method, options), f"{d.num_colors} / {d.radius}", *counts


if __name__ == "__main__":
    folder = harness.parser(__doc__).parse_args().graphs
    header = ("method", *(name.split(".")[0] for name in GRAPHS), "time on NY")
    harness.print_table(header, quality([harness.load(name, folder) for name in GRAPHS]))
    header = ("method", "colours / radius", "rounds", "active rounds", "messages")
    harness.print_table(header, rounds(harness.load("Kdl.gml", folder)))
