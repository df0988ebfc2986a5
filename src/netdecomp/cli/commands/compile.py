"""``netdecomp compile``: fill the kernel cache, by running the other commands on small graphs."""

from __future__ import annotations

import argparse
import io
import random
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stdout
from functools import partial
from itertools import product
from pathlib import Path

from ..._runtime.cache_folders import writable_folder
from ..._runtime.checks import choice
from ..._runtime.progress import ProgressCallback, reporting, silent
from ...errors import NetdecompError
from ...methods import METHODS, lookup
from .. import first_run, options
from ..output import DONE, Summary, show
from ..parser import Commands, Parser, add_command
from . import add_all

ORDER = 120

_POWERS = [name for name in METHODS if "power" in lookup("decompose", name).options]
SAMPLES = {
    "blocks": [
        "blocks --max-size 8",
        "blocks --max-size 8 --weights --node-weights weights.csv",
        "blocks --max-size 8 --power 2",
    ],
    "zones": ["zones --radius 2", "zones --radius 2 --weights"],
    "decompose": [
        *(f"decompose --method {name}" for name in METHODS),
        *(f"decompose --method {name} --power 2" for name in _POWERS),
        "decompose --ids ids.csv",
    ],
    "mis": [
        "decompose; mis --decomposition last.npz",
        "mis --method degree",
        "mis --method degree --node-weights weights.csv",
    ],
    "color": [
        "color",
        "decompose --power 2; color --power 2 --decomposition last.npz",
        "color --method degree --balance",
        "color --method degree --power 2",
    ],
    "cover": ["cover --radius 1"],
    "spanner": ["spanner", "spanner --method sequential"],
    "mpi": ["decompose --engine mpi", "mis --engine mpi", "color --engine mpi"],
}
"""Command lines without their graph, which together call the kernels.

Each runs on several graphs, and its result is verified. After a semicolon, ``last.npz`` is the
result of the command before it.
"""

_LARGE = {"mis --method degree": 1 << 18}  # from this many nodes on, it has other kernels
_USUAL = [name for name in SAMPLES if name != "mpi"]


def add_commands(commands: Commands) -> None:
    summary = "compile the kernels now, so that no later run has to"
    parser = add_command(commands, "compile", summary, run)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"only the kernels of these: {', '.join(SAMPLES)}; default: all but mpi",
    )
    options.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    names = list(dict.fromkeys(choice("name", name, SAMPLES) for name in args.names or _USUAL))
    processes = first_run.process_count(args.threads)
    from ..._runtime.processes import in_background

    try:
        from ..._runtime.kernel_cache import KernelCache
    except ImportError:
        raise NetdecompError("compile does not work with this version of Numba") from None
    if (folder := writable_folder()) is None:
        raise NetdecompError("no cache folder can be written; set NUMBA_CACHE_DIR to one that can")
    lines, unsaved = [line for name in names for line in SAMPLES[name]], KernelCache.unsaved
    start = time.perf_counter()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        # Each process begins at another line, and then finds the others' kernels in the cache.
        shared = [line for line in lines if line not in SAMPLES["mpi"]]
        for i in range(1, processes):
            first = i * len(shared) // (processes - 1)
            turned = (shared[first:] + shared[:first])[::-1]
            stack.enter_context(in_background(partial(_run_samples, turned, scratch / str(i))))
        _run_samples(lines, scratch / "0", stack.enter_context(reporting(not args.quiet)))
    if KernelCache.unsaved > unsaved:
        raise NetdecompError(f"some kernels could not be saved in {folder}; is its disk full?")
    seconds = time.perf_counter() - start
    values = {"compiled": names, "folder": str(folder), "seconds": round(seconds, 3)}
    rows = [("compiled", ", ".join(names)), ("cache", folder), ("time", f"{seconds:.2f} s")]
    show(args, Summary(values, rows))
    return DONE


def _run_samples(lines: Sequence[str], folder: Path, progress: ProgressCallback = silent) -> None:
    parser = Parser()
    add_all(parser.add_subparsers())
    places = [_write_graph(folder / name, edges) for name, edges in _graphs().items()]
    for done, line in enumerate(lines):
        progress(line, done, len(lines))
        large = []
        if n := _LARGE.get(line):
            large = [_write_graph(folder / str(done), [(v, v + 1, 1) for v in range(n)])]
        for place, step in product(places + large, line.split(";")):
            command, *flags = step.split()
            checks = [flag for flag in flags if flag in ("--weights", "--engine", "mpi")]
            checks += [] if "mpi" in flags else ["--diameters"]
            graph = "weighted.csv" if "--weights" in flags else "graph.txt"
            _run_command(parser, place, [command, graph, "-o", "new.npz", *flags])
            _run_command(parser, place, ["verify", graph, "new.npz", *checks])
            (place / "new.npz").replace(place / "last.npz")


def _run_command(parser: Parser, folder: Path, words: list[str]) -> None:
    """A word with a dot is a file in `folder`."""
    args = parser.parse_args([str(folder / word) if "." in word else word for word in words])
    args.quiet = True
    with redirect_stdout(io.StringIO()):
        if args.run(args) != DONE:
            raise RuntimeError(f"a sample failed: {' '.join(words)}")


def _graphs() -> dict[str, list[tuple[int, int, float]]]:
    """A grid, and a graph with hubs and short paths. Some kernels serve only one kind."""
    rng = random.Random(0)
    pairs = {(v, int(v * rng.random() ** 3)) for v in range(1, 400) for _ in range(4)}
    return {"grid": first_run.tiny_edges(), "hubs": [(*p, 0.5 + sum(p) % 3) for p in sorted(pairs)]}


def _write_graph(folder: Path, edges: list[tuple[int, int, float]]) -> Path:
    n = 1 + max(max(u, v) for u, v, _ in edges)
    files = {
        "graph.txt": [f"{u} {v}" for u, v, _ in edges],
        "weighted.csv": ["source,target,weight", *(f"{u},{v},{w}" for u, v, w in edges)],
        "ids.csv": ["node,id", *(f"{v},{n - v}" for v in range(n))],
        "weights.csv": ["node,weight", *(f"{v},{1 + v % 3}" for v in range(n))],
    }
    folder.mkdir(parents=True)
    for name, rows in files.items():
        (folder / name).write_text("\n".join(rows) + "\n")
    return folder
