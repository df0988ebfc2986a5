"""The front door: check the arguments, then choose a method and an engine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ._runtime.checks import choice
from ._runtime.progress import Progress, reporting
from ._runtime.types import Bools
from .engines.request import Outcome, Request
from .errors import InputError
from .graph import Graph
from .methods import ENGINES, TABLE, CarvingMethod, DecompositionMethod, Engine, lookup
from .result import Carving, Decomposition
from .theory.bounds import Options
from .theory.schedule import Patience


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
    bandwidth: float | None = None,
    trace: bool = False,
) -> Decomposition:
    """Split a graph into clusters of small diameter, and colour them so that equals never touch.

    The result is a *network decomposition*. Every node lies in one cluster, every cluster has one
    colour, and no edge joins two clusters of the same colour. So all clusters of a colour can work
    at the same time. Each cluster comes with a shallow tree of the graph's edges that reaches all
    its members. The tree may pass through other nodes, so the cluster need not be connected.
    ``"rhg"``, ``"strong"``, ``"sequential"`` and ``"elkin-neiman"`` do give connected clusters.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph.
    method : str, default "ggr"
        ``"ggr"`` is the algorithm of [1], and ``"rg"`` that of [2]. Their ``"-balanced"`` variants
        do not depend on the length of identifiers. ``"rhg"`` [3] gives connected clusters with
        small messages. ``"strong"`` gives connected clusters of radius at most log₂ n, with large
        messages. ``"linial-saks"``, ``"elkin-neiman"`` and ``"sequential"`` are baselines.
    patience : int or "paper", optional
        How readily a cluster grows; see the Notes. More patience gives larger clusters and fewer
        colours. It is an integer from 2, or ``"paper"`` for the constant of the method's proof.
        The default is 8, or 4·`max_radius`.
    max_radius : int, optional
        No tree is deeper than this. The number of colours then has no bound.
    power : int, default 1
        Clusters of one colour are more than this many edges apart.
    ids : iterable of int, or mapping from labels to int, optional
        The nodes' identifiers: distinct, non-negative and of any length. They break all ties. The
        default is the node index.
    engine : {"array", "congest", "mpi"}, default "array"
        Compiled kernels, node programs in the simulator, or several processes. All give the same
        colours and clusters. The trees are the same too, except with a `power` above 1.
    seed : int, optional
        For the randomised baselines; 0 by default. The other methods use no randomness.
    threads : int, optional
        All cores by default. The result does not depend on it.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.
    bandwidth : int or congest.LOCAL, optional
        For ``engine="congest"``: the bits that an edge carries in a round. ``"strong"`` and a
        `power` above 1 need `congest.LOCAL`, which sets no limit.
    trace : bool, default False
        For ``engine="congest"``: keep every message. The result's ``run`` then holds them, for a
        table, a file or `replay`.

    Returns
    -------
    Decomposition
        ``color`` and ``cluster`` are arrays by node index. ``trees`` holds the clusters' trees, and
        ``radius`` is their greatest depth. In the simulator, ``stats`` has the rounds, messages
        and bits that were counted.

    Raises
    ------
    InputError
        If `G` is not a graph, an argument is out of range, or the method does not take an option
        or does not run on the engine.
    FileError
        If `G` is a path that cannot be read as a graph.

    See Also
    --------
    carve : One colour of a decomposition.
    verify : Checks a result against the graph and the method's bounds.

    Notes
    -----
    Each colour is one *ball carving* of the nodes that have none yet. Every node starts as a
    cluster. In each step, nodes propose to join a neighbouring cluster. A cluster weighs them
    against its *tokens*, a count that starts at 1 and rises by 1 with each node that joins. If
    proposals × `patience` ≥ tokens, they all join. Otherwise they *die*: they wait for the next
    colour, and so keep this cluster apart from the others. In ``"ggr"`` a cluster pays
    ⌊`patience`/2⌋ tokens for each node that it kills. In ``"rg"`` and ``"rhg"`` its tokens are
    simply its size.

    With n nodes, identifiers of O(log n) bits and ``patience="paper"``, there are at most
    ⌊log₂ n⌋ + 1 colours. Any other patience may add ⌈log₂ n⌉. The radius is O(log² n) for
    ``"ggr"``, which takes O(log⁵ n) rounds. It is O(log³ n) for ``"rg"`` and ``"rhg"``.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.

    [2] V. Rozhoň, M. Ghaffari, Polylogarithmic-Time Deterministic Network Decomposition and
    Distributed Derandomization, STOC 2020.

    [3] V. Rozhoň, B. Haeupler, C. Grunau, A Simple Deterministic Distributed Low-Diameter
    Clustering, arXiv 2210.11784.

    Examples
    --------
    >>> import netdecomp as nd
    >>> path = [(v, v + 1) for v in range(39)]
    >>> d = nd.decompose(path)
    >>> d.num_colors, d.num_clusters
    (2, 7)

    The simulator finds the same clusters with messages, and counts them.

    >>> simulated = nd.decompose(path, engine="congest")
    >>> simulated.to_sets() == d.to_sets(), simulated.stats["messages"] > 0
    (True, True)
    """
    row = lookup("decompose", method)
    name = row.engine(choice("engine", engine, ENGINES))
    options = row.checked(
        name, patience=patience, max_radius=max_radius, power=power, seed=seed, bandwidth=bandwidth
    )
    row.check_model(name, options)
    if trace and name != "congest":
        raise InputError(f"trace needs engine 'congest', not {name!r}")
    request = Request.of(G, options, ids, threads)
    with reporting(progress) as report:
        outcome = row.runners[name](replace(request, progress=report, trace=bool(trace)))
    return decomposition_of(outcome, request, options, name)


def decomposition_of(
    outcome: Outcome, request: Request, options: Options, engine: str
) -> Decomposition:
    """The result that holds what an engine computed for a request."""
    result = Decomposition(
        labels=request.graph.labels,
        fingerprint=request.graph.fingerprint,
        params=_params(options, request, engine),
        stats=outcome.stats,
        color=outcome.color,
        cluster=outcome.cluster,
        trees=outcome.trees,
        radius=outcome.radius,
    )
    if outcome.run is not None:
        vars(result)["_run"] = outcome.run  # not a field, since fields are saved with the result
    return result


def carve(
    G: Any,
    living: Iterable[Any] | None = None,
    method: CarvingMethod | Literal["rhg"] = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Carving:
    """Cluster some of the living nodes, so that no two clusters touch.

    This is one *ball carving*, and one colour of `decompose`. Each living node either ends in a
    cluster or *dies*, and the dead nodes keep the clusters apart. Each cluster comes with a shallow
    tree among the living nodes that reaches all its members.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph.
    living : iterable of labels or of bool, optional
        The labels of the nodes that take part, or a boolean for each node index. All by default.
    method : {"ggr", "rg", "ggr-balanced", "rg-balanced", "rhg"}, default "ggr"
        As for `decompose`. With ``"rhg"`` the clusters are connected.
    patience, max_radius, ids, threads, progress
        As for `decompose`.

    Returns
    -------
    Carving
        ``cluster`` is an array by node index, with -1 for a node that died or was not living.
        ``living``, ``trees`` and ``radius`` describe the rest.

    Raises
    ------
    InputError
        If `living` names no node of `G` or has the wrong length, or as for `decompose`.

    See Also
    --------
    decompose : Carves again and again, until every node has a cluster.

    Notes
    -----
    With ``patience="paper"`` and no `max_radius`, at least half of the living nodes are clustered
    (Theorem 2.2 of Ghaffari, Grunau and Rozhoň). The radius has the same bound as in `decompose`.
    The n and the identifiers' length in these bounds are those of the whole graph.

    Examples
    --------
    >>> import netdecomp as nd
    >>> nd.carve([(0, 1), (1, 2), (2, 3), (3, 4)], living=[0, 1, 3, 4]).cluster.tolist()
    [0, 0, -1, 1, 1]
    """
    row = lookup("decompose", method, tuple(row.name for row in TABLE if row.carve))
    assert row.carve is not None
    options = row.checked(patience=patience, max_radius=max_radius)
    request = Request.of(G, options, ids, threads)
    graph, alive = request.graph, _living_mask(request.graph, living)
    with reporting(progress) as report:
        outcome = row.carve(replace(request, progress=report), alive)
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
