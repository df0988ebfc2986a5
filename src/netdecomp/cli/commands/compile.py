"""``netdecomp compile``: fill the kernel cache, by running the other commands on a tiny graph."""

from __future__ import annotations

import argparse
import io
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stdout
from functools import partial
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
        "blocks --max-size 8 --weights",
        "blocks --max-size 8 --power 2",
    ],
    "zones": ["zones --radius 2", "zones --radius 2 --weights"],
    "decompose": [
        *(f"decompose --method {name}" for name in METHODS),
        *(f"decompose --method {name} --power 2" for name in _POWERS),
    ],
    "mis": ["mis", "mis --method degree"],
    "color": [
        "color",
        "color --power 2",
        "color --method degree --balance",
        "color --method degree --power 2",
    ],
    "cover": ["cover --radius 1"],
    "spanner": ["spanner", "spanner --method sequential"],
    "mpi": ["decompose --engine mpi", "mis --engine mpi", "color --engine mpi"],
}
"""Command lines, less their files, that together call every kernel. Each result is verified."""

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
    folder.mkdir()
    plain, weighted, result = (str(folder / name) for name in ("g.txt", "w.txt", "result.npz"))
    edges = first_run.tiny_edges()
    Path(plain).write_text("".join(f"{u} {v}\n" for u, v, _ in edges))
    Path(weighted).write_text("".join(f"{u} {v} {weight}\n" for u, v, weight in edges))
    parser = Parser()
    add_all(parser.add_subparsers())
    for done, line in enumerate(lines):
        progress(line, done, len(lines))
        command, *flags = line.split()
        graph = [weighted, "--weights"] if "--weights" in flags else [plain]
        check = ["--engine", "mpi"] if "mpi" in flags else ["--diameters"]
        for words in (
            [command, *graph, *flags, "-o", result],
            ["verify", graph[0], result, *graph[1:], *check],
        ):
            args = parser.parse_args([*words, "-q"])
            with redirect_stdout(io.StringIO()):
                if args.run(args) != DONE:
                    raise RuntimeError(f"the result of {line!r} is wrong")
