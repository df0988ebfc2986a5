"""What a rank does for each command under ``--engine mpi``."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .. import mpi
from .._runtime.progress import ProgressCallback
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import Ranges
from ..errors import FileError, InputError
from ..graph import hints
from ..methods import lookup
from ..mpi.files import remove_drafts
from ..mpi.loading import OtherGraphError
from ..verification import Report, Violation
from . import inputs, options, pipeline, summaries
from .output import Summary, notice

_SOLVERS: dict[str, Callable[..., Any]] = {
    "decompose": mpi.decompose,
    "mis": mpi.maximal_independent_set,
    "color": mpi.coloring,
}
# Options of the other engines, with the value that means "not given".
_UNUSED = {
    **dict.fromkeys(("ids", "lists", "constants", "bandwidth"), None),
    "power": 1,
    "diameters": False,
}


def run_command(group: ProcessGroup, args: argparse.Namespace, problem: str) -> int:
    """Run a command on this rank, and return the exit status, which is the same on all."""
    if problem != "verify":
        lookup("decompose" if problem == "decompose" else "solve", args.method).engine("mpi")
    _refuse_unused(args)
    if problem == "verify":
        return pipeline.run(args, partial(_verify, args.result), steps=_RankSteps(group, None))
    checkpoint = _checkpoint_name(args)
    solve = partial(_SOLVERS[problem], group.comm, checkpoint=checkpoint)
    return pipeline.run(args, solve, _keywords, steps=_RankSteps(group, checkpoint))


class _RankSteps(pipeline.Steps):
    """All ranks take each step together. Rank 0 looks after the files and prints."""

    def __init__(self, group: ProcessGroup, checkpoint: str | None) -> None:
        self.group, self.checkpoint = group, checkpoint
        self.prints = group.rank == 0

    def check(self, args: argparse.Namespace, suffixes: Collection[str]) -> None:
        if self.group.rank == 0:
            if self.checkpoint is not None:
                _announce(args, self.checkpoint)
            super().check(args, suffixes)
            if getattr(args, "output", None) is not None:
                _refuse_stream(args.output)
                remove_drafts(args.output)
        self.group.wait_for_all()

    def read(self, args: argparse.Namespace, progress: ProgressCallback) -> mpi.GraphShard:
        keywords = inputs.read_options(args)
        with hints.flags():
            graph = mpi.read_graph(self.group.comm, args.graph, progress=progress, **keywords)
        for text in graph.notices if self.prints else ():
            notice(text)
        return graph

    def describe(self, result: Any, graph: Any) -> Summary:
        lines: list[tuple[str, object]] = []
        if traffic := result.stats.get("mpi"):
            steps, sent = (sum(traffic[f"{k}_per_color"]) for k in ("supersteps", "bytes_sent"))
            lines.append(("supersteps", f"{steps:,}, with {sent:,} bytes sent"))
        lines.append(("ranks", self.group.size))
        return super().describe(result, graph) + Summary({"ranks": self.group.size}, lines)

    def clean_up(self) -> None:
        if self.checkpoint is not None and self.group.rank == 0:
            with suppress(OSError):
                os.unlink(self.checkpoint)


def _refuse_stream(path: str) -> None:
    """The ranks write their shares at offsets, which only a regular file has."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise FileError(path, "cannot be written by engine 'mpi': it is not a regular file")


def _refuse_unused(args: argparse.Namespace) -> None:
    for name, absent in _UNUSED.items():
        if getattr(args, name, absent) != absent:
            raise InputError(f"--engine mpi takes no --{name}; drop one of the two")
    if args.threads not in (None, 1):
        raise InputError("--engine mpi takes no --threads but 1; start a rank for each core")


def _checkpoint_name(args: argparse.Namespace) -> str | None:
    checkpoint: str | None = args.checkpoint
    if checkpoint is None and args.output is not None and not args.no_checkpoint:
        checkpoint = None if getattr(args, "decomposition", None) else f"{args.output}.checkpoint"
    if args.resume and checkpoint is None:
        raise InputError("--resume needs a checkpoint: give the earlier run's -o or --checkpoint")
    return checkpoint


def _announce(args: argparse.Namespace, checkpoint: str) -> None:
    if args.output and os.path.realpath(checkpoint) == os.path.realpath(args.output):
        raise FileError(checkpoint, "is also the output; give the checkpoint another name")
    if args.resume and not os.path.exists(checkpoint):
        notice(f"there is no {checkpoint} yet; starting from the first colour")
    elif os.path.exists(checkpoint) and not args.resume and not args.quiet:
        notice(f"{checkpoint} exists, but without --resume this run starts afresh")


def _keywords(args: argparse.Namespace, graph: mpi.GraphShard) -> dict[str, Any]:
    keywords = options.given(args, "patience", "max_radius", "resume")
    if getattr(args, "decomposition", None) is not None:
        keywords["decomposition"] = given = mpi.load(graph, args.decomposition)
        if not isinstance(given, mpi.DecompositionShard):
            raise FileError(args.decomposition, "holds no decomposition; save one with decompose")
    return keywords


def _verify(path: str, graph: mpi.GraphShard, progress: ProgressCallback) -> Summary:
    try:
        result = mpi.load(graph, path)
    except OtherGraphError as error:
        return summaries.of_report(Report((Violation("graph", error.cause),), {"graph": 1}))
    return summaries.of_verified(result, graph, mpi.verify(result, progress=progress))


@summaries.register("DecompositionShard")
def _describe_decomposition(result: mpi.DecompositionShard, graph: mpi.GraphShard) -> Summary:
    """Each rank adds up the sizes of a range of clusters, and all share their counts by colour."""
    with ProcessGroup(graph.comm) as group:
        ranges = Ranges.even(group, result.num_clusters)
        clusters, first, shares = np.unique(result.cluster, return_index=True, return_counts=True)
        rows = np.column_stack([clusters, shares, result.color[first]])
        cluster, share, color = group.exchange(rows, ranges.counts(clusters)).rows.T
        largest = group.max(int(np.bincount(cluster - ranges.first, share).max(initial=0)))
        colors = result.color, color[np.unique(cluster, return_index=True)[1]]
        counts = [np.bincount(own, minlength=result.num_colors).tolist() for own in colors]
        nodes, clusters_per_color = np.sum(group.share(counts), axis=0).tolist()
    return summaries.of_clusters(result, largest, nodes, clusters_per_color)
