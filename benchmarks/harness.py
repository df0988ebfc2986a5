"""What the benchmarks share: graphs, timing and tables."""

import argparse
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

import netdecomp as nd
from netdecomp import generators

GENERATED: dict[str, Callable[[], nd.Graph]] = {
    "grid": lambda: generators.grid(1000, 1000),
    "grid-10M": lambda: generators.grid(3162, 3163),
    "shuffled-grid": lambda: shuffled(generators.grid(1000, 1000)),
    "shuffled-cube": lambda: shuffled(cube(50)),
    "random": lambda: generators.random_graph(10**6, 10**7),
    "star": lambda: generators.star(10**6),
    "path": lambda: generators.path(10**6),
    "power-law": lambda: generators.power_law_graph(10**6, 5 * 10**6),
}


def cube(side: int) -> nd.Graph:
    """The graph of a 27-point stencil."""
    line = sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(side, side))
    return nd.as_graph(sparse.kron(sparse.kron(line, line, "csr"), line, "csr"))


def shuffled(graph: nd.Graph) -> nd.Graph:
    """The same graph with its nodes numbered at random."""
    number = np.random.default_rng(1).permutation(graph.n)
    return nd.Graph.from_edges(graph.n, number[graph.edges()])


def parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with ``--graphs``, the folder of the public graph files."""
    result = argparse.ArgumentParser(description=description)
    default = Path(__file__).resolve().parents[2] / "shared" / "graphs"
    result.add_argument("--graphs", type=Path, default=default, help="folder of graph files")
    return result


def load(name: str, folder: Path) -> nd.Graph:
    """One of `GENERATED`, or a file of the folder."""
    if name in GENERATED:
        return GENERATED[name]()
    if not (folder / name).exists():
        raise SystemExit(f"{folder / name} is missing; give its folder with --graphs")
    return nd.read_graph(folder / name)


def search(graph: nd.Graph):
    """SciPy's search at its quickest: in its own types, and with no transpose to build."""
    arrays = (np.ones(2 * graph.m), graph.indices.copy(), graph.indptr.astype(np.int32))
    matrix, start = (
        sparse.csr_array(arrays, shape=(graph.n, graph.n)),
        np.diff(graph.indptr).argmax(),
    )
    return lambda: breadth_first_order(matrix, start, directed=True)


def median_seconds(*tasks: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each task's median time after one warm-up. They take turns, so noise hits all alike."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats + 1):
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def peak_bytes(task: Callable[[], object]) -> int:
    """The most memory that `task` has reserved at one time. Kernels reserve none themselves."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def resident_bytes(field: str) -> int:
    """This process's ``VmRSS``, or its peak ``VmHWM``. Needs Linux."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is there."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
