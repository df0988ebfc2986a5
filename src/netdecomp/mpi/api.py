"""The library's calls for a graph that is spread over the ranks of a communicator."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime.progress import Progress, ProgressCallback
from ..engines.assembly import PartialDecomposition
from ..engines.mpi import engine, greedy
from ..engines.mpi.process_group import Communicator, ProcessGroup
from ..engines.mpi.ranges import count_distinct
from ..errors import InputError
from ..methods import lookup
from ..theory.schedule import DEFAULT_PATIENCE, Patience, Schedule, log2_ceil
from .checkpoint import Checkpoint
from .files import FilePath
from .reading import as_shard
from .shards import ColoringShard, DecompositionShard, GraphShard, IndependentSetShard
from .verification import check_order


def decompose(
    comm: Communicator,
    edges: Any,
    *,
    patience: Patience | None = None,
    max_radius: int | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    progress: Progress = None,
) -> DecompositionShard:
    """The ``"ggr"`` decomposition of [1], equal to that of `netdecomp.decompose`.

    It splits the graph into clusters of low radius, coloured so that clusters of one colour never
    touch. No rank holds more than its own nodes and their neighbours.

    Parameters
    ----------
    comm : mpi4py.MPI.Intracomm
        All its ranks call this together. An error on one rank is raised on all.
    edges : GraphShard, or pairs of integers
        This rank's share of the graph, or its edges as for `distribute`.
    patience : int or "paper", optional
    max_radius : int, optional
        Both as for `netdecomp.decompose`, and the same on every rank.
    checkpoint : path, optional
        A file that is written after each colour. It is left for the caller to remove.
    resume : bool, default False
        Go on from `checkpoint` if it exists. The number of ranks may differ.
    progress : bool or callable, optional
        True for a display on rank 0, or a function ``(stage, done, total)`` for this rank.

    Returns
    -------
    DecompositionShard
        The colours, clusters and tree rows of this rank's nodes.

    Raises
    ------
    InputError
        If an argument is out of range, or differs between ranks.
    FileError
        If the checkpoint cannot be written, is damaged, or is of another graph or other parameters.
    RankError
        If a rank fails for another reason, such as a lack of memory.

    See Also
    --------
    netdecomp.decompose : The same in one process. It also gives the bounds.
    verify : Checks the result in shares.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.

    Examples
    --------
    >>> from mpi4py.MPI import COMM_WORLD as comm
    >>> from netdecomp import mpi
    >>> d = mpi.decompose(comm, [(v, v + 1) for v in range(comm.rank, 39, comm.size)])
    >>> d.num_colors, d.num_clusters
    (2, 7)
    """
    with ProcessGroup(comm) as group, group.reporting(progress) as report:
        options = lookup("decompose", "ggr").checked(patience=patience, max_radius=max_radius)
        patience, max_radius = options.patience or DEFAULT_PATIENCE, options.max_radius
        if not isinstance(checkpoint, str | os.PathLike | None):
            raise InputError(f"checkpoint must be a path, not a {type(checkpoint).__name__}")
        if resume and checkpoint is None:
            raise InputError("resume needs the checkpoint to go on from")
        group.agree("patience and max_radius", (patience, max_radius))
        group.agree("checkpoint and resume", (checkpoint and os.fspath(checkpoint), bool(resume)))
        graph = as_shard(group, edges, report)
        schedule = Schedule("ggr", graph.n, log2_ceil(graph.n), patience, max_radius)
        params = {"method": "ggr", "engine": "mpi", "patience": patience, "max_radius": max_radius}
        params |= {"power": 1, "seed": None, "id_bits": schedule.id_bits}
        subdomain = graph._subdomain
        if checkpoint is None:
            partial, keep = (
                PartialDecomposition.empty(subdomain.ranges.count, subdomain.ranges.first),
                None,
            )
        else:
            file = Checkpoint(group, checkpoint, graph.fingerprint, _checkpoint_params(params))
            partial, keep = file.start(subdomain.ranges, resume), file.save
        engine.carve_all(group, subdomain, schedule, partial, report, keep)
        return DecompositionShard(
            graph=graph,
            params=params,
            stats=engine.statistics(group, partial),
            color=partial.color,
            cluster=partial.cluster,
            trees=partial.trees(),
            radius=partial.radius,
            num_colors=len(partial.counts),
            num_clusters=partial.total("clusters"),
        )


def _checkpoint_params(params: dict[str, Any]) -> dict[str, Any]:
    """What a checkpoint must match, in the order in which a difference is reported.

    `max_radius` comes before `patience`, since it sets the default patience.
    """
    return {name: params[name] for name in ("method", "max_radius", "patience")}


def maximal_independent_set(
    comm: Communicator,
    edges: Any,
    *,
    decomposition: DecompositionShard | None = None,
    progress: Progress = None,
    **options: Any,
) -> IndependentSetShard:
    """The greedy maximal independent set, equal to that of `netdecomp.maximal_independent_set`.

    Colour by colour and cluster by cluster, each node joins the set unless a neighbour has.

    Parameters
    ----------
    comm : mpi4py.MPI.Intracomm
        All its ranks call this together. An error on one rank is raised on all.
    edges : GraphShard, or pairs of integers
        This rank's share of the graph, or its edges as for `distribute`.
    decomposition : DecompositionShard, optional
        One of the same graph, to use in place of a new one. Its colouring is checked first.
    progress : bool or callable, optional
        True for a display on rank 0, or a function ``(stage, done, total)`` for this rank.
    **options
        `patience`, `max_radius`, `checkpoint` and `resume`, for a new decomposition.

    Returns
    -------
    IndependentSetShard
        With ``in_set`` for this rank's nodes, and the ``size`` of the whole set.

    Raises
    ------
    InputError
        If `decomposition` is invalid or for another graph, or for any reason in `decompose`.

    See Also
    --------
    coloring : A colouring in the same order.

    Examples
    --------
    >>> from mpi4py.MPI import COMM_SELF
    >>> from netdecomp import mpi
    >>> s = mpi.maximal_independent_set(COMM_SELF, [(1, 2), (2, 3)])
    >>> s.labels[s.in_set].tolist()
    [1, 3]
    """
    with _ordered(comm, edges, decomposition, progress, options) as (group, order, report):
        in_set = greedy.independent_set(group, order.graph._subdomain, order.color, report)
        size = group.sum(int(np.count_nonzero(in_set)))
        return IndependentSetShard(
            graph=order.graph, params=order.params, stats=order.stats, in_set=in_set, size=size
        )


def coloring(
    comm: Communicator,
    edges: Any,
    *,
    decomposition: DecompositionShard | None = None,
    progress: Progress = None,
    **options: Any,
) -> ColoringShard:
    """The greedy colouring with at most Δ+1 colours, equal to that of `netdecomp.coloring`.

    Colour by colour and cluster by cluster, each node takes the least colour that no neighbour has.

    Parameters
    ----------
    comm : mpi4py.MPI.Intracomm
        All its ranks call this together. An error on one rank is raised on all.
    edges : GraphShard, or pairs of integers
        This rank's share of the graph, or its edges as for `distribute`.
    decomposition : DecompositionShard, optional
        One of the same graph, to use in place of a new one. Its colouring is checked first.
    progress : bool or callable, optional
        True for a display on rank 0, or a function ``(stage, done, total)`` for this rank.
    **options
        `patience`, `max_radius`, `checkpoint` and `resume`, for a new decomposition.

    Returns
    -------
    ColoringShard
        With ``color`` for this rank's nodes, and ``num_colors`` over all ranks.

    Raises
    ------
    InputError
        If `decomposition` is invalid or for another graph, or for any reason in `decompose`.

    See Also
    --------
    maximal_independent_set : An independent set in the same order.

    Examples
    --------
    >>> from mpi4py.MPI import COMM_SELF
    >>> from netdecomp import mpi
    >>> mpi.coloring(COMM_SELF, [(1, 2), (2, 3), (3, 1)]).num_colors
    3
    """
    with _ordered(comm, edges, decomposition, progress, options) as (group, order, report):
        color = greedy.coloring(group, order.graph._subdomain, order.color, None, report)
        return ColoringShard(
            graph=order.graph,
            params={**order.params, "power": 1},
            stats=order.stats,
            color=color.astype(np.int32),
            num_colors=count_distinct(group, color),
        )


@contextmanager
def _ordered(
    comm: Communicator,
    edges: Any,
    given: DecompositionShard | None,
    progress: Progress,
    options: dict[str, Any],
) -> Iterator[tuple[ProcessGroup, DecompositionShard, ProgressCallback]]:
    """The decomposition that orders the nodes, with the `params` and `stats` of a solution."""
    with ProcessGroup(comm) as group, group.reporting(progress) as report:
        for name in options.keys() - {"patience", "max_radius", "checkpoint", "resume"}:
            raise InputError(f"engine 'mpi' takes no {name}")
        group.agree("kind of decomposition", type(given).__name__)
        params = {"method": "greedy", "engine": "mpi", "seed": None}
        if given is None:
            used = decompose(comm, edges, progress=report, **options)
            params |= {name: used.params[name] for name in ("patience", "max_radius")}
        else:
            for name in (name for name, value in options.items() if value not in (None, False)):
                raise InputError(f"{name} is for a new decomposition, but one was given")
            used = _checked(as_shard(group, edges, report), given)
        counts = {"colors": used.num_colors, "clusters": used.num_clusters, "radius": used.radius}
        yield group, replace(used, params=params, stats={"decomposition": counts}), report


def _checked(graph: GraphShard, given: object) -> DecompositionShard:
    if not isinstance(given, DecompositionShard):
        kind = type(given).__name__
        raise InputError(f"decomposition must be a result of mpi.decompose or mpi.load, not {kind}")
    if given.graph.fingerprint != graph.fingerprint or given.graph.comm != graph.comm:
        raise InputError("the decomposition is of another graph, or on another communicator")
    for violation in check_order(given).violations:
        raise InputError(f"the decomposition is not valid: {violation.message}")
    return replace(given, color=given.color.astype(np.int32))
