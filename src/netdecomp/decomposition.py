"""The front door: check the arguments, then choose a method and an engine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from . import engines
from ._runtime.checks import choice
from ._runtime.progress import Progress, reporting
from ._runtime.types import Bools
from .engines.request import Outcome, Request
from .errors import InputError
from .graph import Graph
from .methods import ENGINES, CarvingMethod, DecompositionMethod, Engine, lookup
from .result import Carving, Decomposition
from .theory.bounds import Options
from .theory.schedule import CARVING_METHODS, Patience


def decompose(
    G: Any,
    method: DecompositionMethod = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    power: int = 1,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    engine: Engine = "array",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    *,
    bandwidth: int | None = None,
) -> Decomposition:
    """Split a graph into low-diameter clusters, coloured so that equal colours never touch.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    method
        ``"ggr"`` is the algorithm of [1] and ``"rg"`` that of Rozhoň and Ghaffari; their
        ``"-balanced"`` variants do not depend on the length of identifiers. ``"strong"`` gives
        connected clusters of radius at most log₂ n. ``"linial-saks"``, ``"elkin-neiman"`` and
        ``"sequential"`` are baselines.
    patience
        A cluster takes its boundary in when that is at least 1/patience of its tokens, so more
        patience gives larger clusters and fewer colours. An integer from 2, or ``"paper"``.
        The default is 8, or 4·`max_radius`.
    max_radius
        No tree is deeper than this. It voids the bound on the number of colours.
    power
        Clusters of one colour are more than this far apart.
    ids
        Distinct non-negative integers of any length, by node index or as a mapping from labels.
        The default is the node index.
    engine
        ``"array"`` (compiled, threaded), ``"congest"`` (simulated messages) or ``"mpi"``.
        All give the same clusters and trees.
    seed
        For the randomised baselines; 0 by default. The other methods use no randomness.
    threads
        All cores by default. The result does not depend on it.
    progress
        True for a display on standard error, or a function ``(stage, done, total)``.
    bandwidth
        Bits per edge and round, for ``engine="congest"``.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.

    Examples
    --------
    >>> import netdecomp as nd
    >>> d = nd.decompose([(v, v + 1) for v in range(39)])
    >>> d.num_colors, d.num_clusters
    (2, 7)
    """
    row = lookup("decompose", method)
    name = row.engine(choice("engine", engine, ENGINES))
    options = row.checked(
        name, patience=patience, max_radius=max_radius, power=power, seed=seed, bandwidth=bandwidth
    )
    request = Request.of(G, options, ids, threads)
    graph = request.graph
    with reporting(progress) as report:
        outcome: Outcome = row.runners[name](replace(request, progress=report))
    return Decomposition(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params=_params(options, request, name),
        stats=outcome.stats,
        color=outcome.color,
        cluster=outcome.cluster,
        trees=outcome.trees,
        radius=outcome.radius,
    )


def carve(
    G: Any,
    living: Iterable[Any] | None = None,
    method: CarvingMethod = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Carving:
    """One ball carving: cluster some of the living nodes so that no two clusters touch.

    This is the paper's ball carving theorem, and one colour of `decompose`. The trees lie among
    the living nodes. With ``patience="paper"`` and no `max_radius`, at least half of the living
    nodes are clustered. n and b are those of the whole graph.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    living
        The labels of the living nodes, or a boolean for each node index. All by default.
    method
        ``"ggr"``, ``"rg"``, or one of their ``"-balanced"`` variants.
    patience, max_radius, ids, threads, progress
        As for `decompose`.

    Examples
    --------
    >>> import netdecomp as nd
    >>> nd.carve([(0, 1), (1, 2), (2, 3), (3, 4)], living=[0, 1, 3, 4]).cluster.tolist()
    [0, 0, -1, 1, 1]
    """
    row = lookup("decompose", method, CARVING_METHODS)
    options = row.checked(patience=patience, max_radius=max_radius)
    request = Request.of(G, options, ids, threads)
    graph, alive = request.graph, _living_mask(request.graph, living)
    with reporting(progress) as report:
        outcome = engines.carving.carve(replace(request, progress=report), alive)
    return Carving(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params=_params(options, request, "array"),
        stats=outcome.stats,
        living=alive,
        cluster=outcome.cluster,
        trees=outcome.trees,
        radius=outcome.radius,
    )


def _living_mask(graph: Graph, living: Any) -> Bools:
    if living is None:
        return np.ones(graph.n, np.bool_)
    if isinstance(living, str | bytes) or not isinstance(living, Iterable):
        raise InputError(f"living must be node labels or a boolean for each node, not {living!r}")
    items = living if isinstance(living, np.ndarray) and living.ndim == 1 else list(living)
    if len(items) and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != graph.n:
            raise InputError(f"living has {len(items)} booleans, but the graph has {graph.n} nodes")
        return np.array(items, np.bool_)
    mask = np.zeros(graph.n, np.bool_)
    mask[[graph.index(label) for label in items]] = True
    return mask


def _params(options: Options, request: Request, engine: str) -> dict[str, Any]:
    return {
        "method": options.method,
        "engine": engine,
        "patience": options.patience,
        "max_radius": options.max_radius,
        "power": options.power,
        "seed": options.seed,
        "id_bits": request.ids.bits,
    }
