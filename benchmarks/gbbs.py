"""Timing a program of GBBS (Dhulipala, Blelloch and Shun), for the other benchmarks.

``--gbbs`` names a folder with the compiled programs. It may be flat, or GBBS's own tree.
"""

import argparse
import os
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import median_seconds

import netdecomp as nd

MIS = "MaximalIndependentSet/RandomGreedy"
COLORING = "GraphColoring/Hasenplaugh14"
LDD = "LowDiameterDecomposition/MPX13"
_FLAGS = {LDD: ["-beta", "0.2", "-permute"]}  # without -permute, its centres are not random
_NUMBERS_PER_WRITE = 1 << 20


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gbbs", type=Path, metavar="FOLDER", help="folder of GBBS's programs")


def find(folder: Path, program: str) -> Path:
    """The executable for `MIS`, `COLORING` or `LDD`."""
    name = program.partition("/")[0]
    for place in ("", program, f"benchmarks/{program}", f"bazel-bin/benchmarks/{program}"):
        for path in (folder / place / name, folder / place / f"{name}_main"):
            if path.is_file():
                return path.resolve()
    raise SystemExit(f"{folder} has no program {name} or {name}_main; build GBBS's {program}")


@contextmanager
def exported(graph: nd.Graph) -> Iterator[Path]:
    """A temporary file with the graph in GBBS's text format."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.adj"
        with path.open("w") as file:
            file.write(f"AdjacencyGraph\n{graph.n}\n{len(graph.indices)}\n")
            for numbers in (graph.indptr[:-1], graph.indices):
                for start in range(0, len(numbers), _NUMBERS_PER_WRITE):
                    part = numbers[start : start + _NUMBERS_PER_WRITE].tolist()
                    file.write("\n".join(map(str, part)) + "\n")
        yield path


def seconds(folder: Path, program: str, file: Path, threads: int = 2, rounds: int = 3) -> float:
    """The median time that the program reports, after one warm-up round and without reading."""
    flags = ["-s", *_FLAGS.get(program, []), "-rounds", str(rounds + 1)]
    command = [find(folder, program), *flags, file]
    environment = os.environ | {"PARLAY_NUM_THREADS": str(threads)}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    times = re.findall(r"^### Running Time: (\S+)", run.stdout, re.MULTILINE)
    if run.returncode or len(times) != rounds + 1:
        raise SystemExit(f"{command[0]} failed with status {run.returncode}: {run.stderr.strip()}")
    return statistics.median(map(float, times[1:]))


def in_turns(
    task: Callable[[], object],
    folder: Path,
    program: str,
    file: Path,
    threads: int = 2,
    repeats: int = 3,
) -> tuple[float, float]:
    """The median seconds of `task` and of the program. Each turn of either has a warm-up."""
    ours, theirs = [], []
    for _ in range(repeats):
        ours += median_seconds(task, repeats=1)
        theirs.append(seconds(folder, program, file, threads, rounds=1))
    return statistics.median(ours), statistics.median(theirs)
