"""What a rank does for each command under ``--engine mpi``."""

from __future__ import annotations

import argparse
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .. import mpi
from .._runtime.progress import ProgressCallback
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import Ranges, tally
from ..errors import FileError, InputError
from ..mpi.files import remove_drafts
from ..mpi.loading import OtherGraphError
from ..verification import Report, Violation
from . import common, decompose, inputs, solve
from .common import DONE, FAILED

Lines = list[tuple[str, object]]

_METHODS = {"decompose": "ggr", "mis": "greedy", "color": "greedy"}
# Options of the other engines, with the value that means "not given".
_UNUSED = {
    **dict.fromkeys(("ids", "lists", "constants", "bandwidth"), None),
    "power": 1,
    "diameters": False,
}


def run_command(group: ProcessGroup, args: argparse.Namespace, problem: str) -> int:
    _refuse_unused(args, problem)
    checkpoint = None if problem == "verify" else _prepare_files(group, args)
    quiet = argparse.Namespace(quiet=args.quiet or group.rank > 0)
    with common.working(quiet) as progress:
        graph = mpi.read_graph(
            group.comm, args.graph, progress=progress, **inputs.read_options(args)
        )
        for text in graph.notices if group.rank == 0 else ():
            common.notice(text)
        if problem == "verify":
            summary, lines = _verify(args, graph, progress)
        else:
            summary, lines = _solve(group, args, problem, graph, checkpoint, progress)
    if group.rank == 0:
        with suppress(BrokenPipeError):
            whole: Any = graph  # it has the figures of a Graph
            common.show(
                args, inputs.graph_summary(whole) | summary, [inputs.graph_line(whole), *lines]
            )
    return DONE if summary.get("ok", True) else FAILED


def _refuse_unused(args: argparse.Namespace, problem: str) -> None:
    if problem in _METHODS and args.method != _METHODS[problem]:
        raise InputError(
            f"engine 'mpi' has no method {args.method!r}, only {_METHODS[problem]!r};"
            " without --engine mpi there are all"
        )
    for name, absent in _UNUSED.items():
        if getattr(args, name, absent) != absent:
            raise InputError(f"--engine mpi takes no --{name}; drop one of the two")
    if args.threads not in (None, 1):
        raise InputError("--engine mpi takes no --threads but 1; start a rank for each core")


def _prepare_files(group: ProcessGroup, args: argparse.Namespace) -> str | None:
    """Refuse names that cannot work before the work is done. Returns the checkpoint's."""
    checkpoint: str | None = args.checkpoint
    if checkpoint is None and args.output is not None and not args.no_checkpoint:
        checkpoint = None if getattr(args, "decomposition", None) else f"{args.output}.checkpoint"
    if args.resume and checkpoint is None:
        raise InputError("--resume needs a checkpoint: give the earlier run's -o or --checkpoint")
    if group.rank == 0:
        common.check_output(args)
        if args.output is not None:
            remove_drafts(args.output)
        if checkpoint is not None:
            _announce(args, checkpoint)
    group.wait_for_all()
    return checkpoint


def _announce(args: argparse.Namespace, checkpoint: str) -> None:
    if args.output and os.path.realpath(checkpoint) == os.path.realpath(args.output):
        raise FileError(checkpoint, "is also the output; give the checkpoint another name")
    if args.resume and not os.path.exists(checkpoint):
        common.notice(f"there is no {checkpoint} yet; starting from the first colour")
    elif os.path.exists(checkpoint) and not args.resume and not args.quiet:
        common.notice(f"{checkpoint} exists, but without --resume this run starts afresh")


def _solve(
    group: ProcessGroup,
    args: argparse.Namespace,
    problem: str,
    graph: mpi.GraphShard,
    checkpoint: str | None,
    progress: ProgressCallback,
) -> tuple[dict[str, Any], Lines]:
    keywords = {name: getattr(args, name, None) for name in ("patience", "max_radius")}
    keywords |= {"checkpoint": checkpoint, "resume": args.resume, "progress": progress}
    if getattr(args, "decomposition", None) is not None:
        keywords["decomposition"] = given = mpi.load(graph, args.decomposition)
        if not isinstance(given, mpi.DecompositionShard):
            raise FileError(args.decomposition, "holds no decomposition; save one with decompose")
    solver: Any = {"decompose": mpi.decompose, "mis": mpi.maximal_independent_set}.get(
        problem, mpi.coloring
    )
    start = time.perf_counter()
    result = solver(group.comm, graph, **keywords)
    seconds = time.perf_counter() - start
    summary = _figures(group, result) | {"params": result.params, "stats": result.stats}
    lines: Lines = [*_lines(summary), ("ranks", group.size), ("time", f"{seconds:.2f} s")]
    if args.output is not None:
        progress("saving", 0, 0)
        result.save(args.output)
        lines.append(("saved", args.output))
    if checkpoint is not None and group.rank == 0:
        with suppress(OSError):
            os.unlink(checkpoint)
    return summary | {"ranks": group.size, "seconds": round(seconds, 3)}, lines


def _figures(group: ProcessGroup, result: Any) -> dict[str, Any]:
    """Under the names that the other engines' summaries have."""
    if isinstance(result, mpi.IndependentSetShard):
        return {"size": result.size}
    if isinstance(result, mpi.ColoringShard):
        return {"num_colors": result.num_colors, "max_degree": result.graph.max_degree}
    ranges = Ranges.even(group, result.num_clusters)
    clusters, _, sizes = tally(result.cluster)
    shares = group.exchange(np.column_stack([clusters, sizes]), ranges.counts(clusters)).rows
    largest = np.bincount(shares[:, 0] - ranges.first, shares[:, 1]).max(initial=0)
    return {
        **{name: getattr(result, name) for name in ("num_colors", "num_clusters", "radius")},
        "largest_cluster": group.max(int(largest)),
        **{name: result.stats[name] for name in ("nodes_per_color", "clusters_per_color")},
    }


def _lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    if traffic := summary["stats"].get("mpi"):
        yield from decompose.figure_lines(dict(summary))
        supersteps, sent = (sum(traffic[f"{k}_per_color"]) for k in ("supersteps", "bytes_sent"))
        yield "supersteps", f"{supersteps:,}, with {sent:,} bytes sent"
    else:
        yield from solve.figure_lines(summary)


def _verify(
    args: argparse.Namespace, graph: mpi.GraphShard, progress: ProgressCallback
) -> tuple[dict[str, Any], Lines]:
    try:
        result = mpi.load(graph, args.result)
    except OtherGraphError as error:
        report = Report((Violation("graph", error.cause),), {"graph": 1})
        return report.to_dict(), [*report.lines()]
    kind, report = (
        type(result).__name__.removesuffix("Shard"),
        mpi.verify(result, progress=progress),
    )
    return {"result": kind, **report.to_dict()}, [("result", kind), *report.lines()]
