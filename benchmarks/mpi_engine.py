"""The MPI engine on 1, 2 and 4 ranks of this machine, beside the array engine on two threads.

Every run starts fresh processes that read an edge list, decompose, save and verify. A rank's
memory is its peak resident size above that of an idle rank, which has started MPI and loaded the
kernels.
"""

import argparse
import json
import resource
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import harness
import numpy as np

import netdecomp as nd

STAGES = ("read", "decompose", "save", "verify")


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts from the size of the parent process
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def array_stages(path: Path):
    yield (graph := nd.read_graph(path, threads=2))
    yield (result := nd.decompose(graph, threads=2))
    yield result.save(path.with_suffix(".array.npz"))
    yield nd.verify(graph, result, threads=2)


def mpi_stages(path: Path):
    from mpi4py.MPI import COMM_WORLD

    yield (graph := nd.mpi.read_graph(COMM_WORLD, path))
    yield (result := nd.mpi.decompose(COMM_WORLD, graph))
    yield result.save(path.with_suffix(".mpi.npz"))
    yield nd.mpi.verify(result)


def measure(engine: str, path: Path) -> None:
    """One run, in a process of its own or as one rank. Prints its figures as JSON."""
    stages = mpi_stages if engine == "mpi" else array_stages
    list(stages(path.with_name("small.txt")))
    idle, figures, outcome = peak_megabytes(), {}, {}
    start = time.perf_counter()
    for stage, value in zip(STAGES, stages(path), strict=True):
        outcome[stage], figures[stage] = value, time.perf_counter() - start
        start = time.perf_counter()
    if not outcome["verify"].ok:
        raise SystemExit(f"the result is wrong:\n{outcome['verify']}")
    figures["memory"] = peak_megabytes() - idle
    if engine == "mpi":
        comm, traffic = outcome["read"].comm, outcome["decompose"].stats["mpi"]
        figures["memory"] = max(comm.allgather(figures["memory"]))
        figures["ghosts"] = comm.allreduce(outcome["read"].num_ghosts)
        figures |= {key: sum(traffic[f"{key}_per_color"]) for key in ("supersteps", "bytes_sent")}
        if comm.rank:
            return
    print(json.dumps(figures))


def write_edges(path: Path, graph: nd.Graph) -> None:
    edges = graph.edges()
    with open(path, "w") as file:
        for part in np.array_split(edges, len(edges) // 10**6 + 1):
            file.write("%d %d\n" * len(part) % tuple(part.ravel().tolist()))


def run(mpiexec: str, ranks: int, path: Path) -> dict[str, float]:
    """The figures of one run; 0 ranks stands for the array engine."""
    launcher = [*shlex.split(mpiexec), "-n", str(ranks)] if ranks else []
    line = [*launcher, sys.executable, __file__, "--measure", "mpi" if ranks else "array", path]
    figures = json.loads(subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout)
    if ranks:
        ours, theirs = (np.load(path.with_suffix(f".{engine}.npz")) for engine in ("mpi", "array"))
        if not all(np.array_equal(ours[k], theirs[k]) for k in theirs if k != "header"):
            raise SystemExit(f"{ranks} ranks and the array engine disagree")
    return figures


def medians(mpiexec: str, path: Path, repeats: int) -> dict[int, dict[str, float]]:
    """By number of ranks. They take turns, so noise hits all alike."""
    runs = [{ranks: run(mpiexec, ranks, path) for ranks in (0, 1, 2, 4)} for _ in range(repeats)]
    return {
        ranks: {key: statistics.median(each[ranks][key] for each in runs) for key in figures}
        for ranks, figures in runs[0].items()
    }


def compare(median: dict[int, dict[str, float]]) -> None:
    names = {0: "array engine, 2 threads", 1: "1 rank", 2: "2 ranks", 4: "4 ranks"}
    harness.print_table(
        ["", *(f"{stage}, s" for stage in STAGES), "memory of a process, MB"],
        (
            [names[ranks], *(f"{row[stage]:.2f}" for stage in STAGES), f"{row['memory']:,.0f}"]
            for ranks, row in median.items()
        ),
    )

    def ratios(first: int, second: int) -> list[str]:
        spans = (["decompose"], STAGES[:3])
        times = [
            [sum(median[r][stage] for stage in span) for r in (first, second)] for span in spans
        ]
        return [f"{a / b:.2f}×" for a, b in times]

    harness.print_table(
        ["", "decompose", "read, decompose and save"],
        [
            ["2 ranks' speed over 1 rank's", *ratios(1, 2)],
            ["2 ranks' time over the array engine's", *ratios(2, 0)],
        ],
    )
    print(
        f"Memory of a rank among 4, over 1 alone: {median[4]['memory'] / median[1]['memory']:.0%}\n"
    )


def traffic(name: str, ranks: int, figures: dict[str, float]) -> list[str]:
    ghosts, sent = figures["ghosts"], figures["bytes_sent"]
    counts = (f"{count:,.0f}" for count in (ranks, ghosts, figures["supersteps"], sent))
    each = f"{sent / ghosts:.0f}" if ghosts else ""
    return [name, *counts, each, f"{figures['memory']:,.0f}"]


def main() -> None:
    parser = harness.parser(__doc__)
    beside_python = shutil.which("mpiexec", path=Path(sys.executable).parent)
    parser.add_argument("--mpiexec", default=shlex.quote(beside_python or "mpiexec"))
    parser.add_argument(
        "names", nargs="*", default=["grid-10M", "random"], help="the first is compared in full"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        measure(args.measure[0], Path(args.measure[1]))
        return
    with tempfile.TemporaryDirectory() as folder:
        write_edges(Path(folder, "small.txt"), nd.generators.grid(30, 30))
        rows, path = [], Path(folder, "edges.txt")
        for name in args.names:
            write_edges(path, graph := harness.load(name, args.graphs))
            median = medians(args.mpiexec, path, args.repeats)
            if not rows:
                print(f"{name}: {graph.n:,} nodes, {graph.m:,} edges\n")
                compare(median)
            rows += [traffic(name, ranks, median[ranks]) for ranks in (1, 2, 4)]
        header = ["graph", "ranks", "ghosts", "supersteps", "bytes sent", "bytes a ghost"]
        harness.print_table([*header, "memory of a rank, MB"], rows)


if __name__ == "__main__":
    main()
