"""Maximal independent sets and (Δ+1)-colourings: check the arguments, then choose a method."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import engines
from .._runtime.progress import Progress, reporting
from .._runtime.types import Array
from ..decomposition import decompose
from ..engines.greedy.color_lists import Lists, check_list_sizes, check_lists
from ..engines.greedy.sweeps import power_degrees
from ..engines.request import Solution, SolverRequest
from ..errors import InputError
from ..graph import Graph
from ..methods import Engine, Method, SolverMethod, lookup
from ..result import Coloring, Decomposition, IndependentSet
from ..theory.schedule import Patience


def maximal_independent_set(
    G: Any,
    method: SolverMethod = "greedy",
    *,
    node_weights: Any = None,
    decomposition: Decomposition | None = None,
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    engine: Engine | None = None,
    seed: int | None = None,
    constants: Mapping[str, int] | str | None = None,
    bandwidth: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> IndependentSet:
    """Find a maximal independent set: no two of its nodes are adjacent, and none can be added.

    Parameters
    ----------
    G : Graph or graph-like
        Anything that `as_graph` takes.
    method : {"greedy", "degree", "derandomized", "shattering"}
        ``"greedy"`` is the scheme of [1]_, compiled and threaded. It decomposes the graph, and
        equals the sequential greedy algorithm in (colour, cluster, node index) order.
        ``"degree"`` finds larger sets in less time, with no decomposition. It takes nodes of least
        remaining degree first, then swaps nodes in and out. The other two are Corollaries 1.2 and
        1.5 of [1]_, run as messages in the CONGEST simulator.
    node_weights : array_like, mapping or path, optional
        For ``"degree"``: look for a heavy set, not a large one. Finite, non-negative numbers by
        node index, by label, or in a table. ``stats["weight"]`` is then the set's total.
    decomposition : Decomposition, optional
        For ``"greedy"``: a decomposition of `G` to use in place of a new one.
    patience, max_radius, ids : optional
        As in `decompose`, for the decomposition that the method computes. Not for ``"degree"``.
    engine : {"array", "congest", "mpi"}, optional
        By default the method's own: ``"array"`` for ``"greedy"`` and ``"degree"``, and otherwise
        ``"congest"``. ``"greedy"`` also runs on ``"mpi"``, with the same result.
    seed : int, optional
        For ``"shattering"``; 0 by default. It has no effect on the other methods.
    constants : mapping or str, optional
        For ``"shattering"``: values for any of ``iterations``, ``restart_iterations``,
        ``sparsity``, ``name_draws``, ``component_size``, ``instances`` and
        ``instance_iterations``. The result's ``params`` show those that were used. The preset
        ``"every-stage"`` shortens the first stages, so that a graph of some hundred nodes
        reaches all the later ones.
    bandwidth : int or congest.LOCAL, optional
        Bits per edge and round, for the simulated methods.
    threads : int, optional
        All cores by default. The result does not depend on it.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    IndependentSet
        With ``in_set`` by node index, ``nodes`` as labels, and ``stats``.

    Raises
    ------
    InputError
        If an argument is not valid or the method cannot use it, or if `decomposition` is not a
        valid decomposition of `G`.

    See Also
    --------
    coloring, decompose, verify

    Notes
    -----
    Every method always returns a valid set, of at least n / (Δ + 1) nodes, where Δ is the greatest
    degree. ``"derandomized"`` is deterministic and takes O(log⁵ n) rounds. ``"shattering"`` takes
    O(log Δ · log log n + log⁶ log n) rounds with high probability. ``"degree"`` takes
    O(m + n log Δ) time. Without weights, its set is a largest one on a forest. It is a heuristic,
    so a later release may return a better set.

    References
    ----------
    .. [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition,
       SODA 2021.

    Examples
    --------
    >>> import netdecomp as nd
    >>> path = nd.generators.path(5)
    >>> nd.maximal_independent_set(path).nodes
    [0, 2, 4]
    >>> nd.maximal_independent_set(path, "degree", node_weights=[1, 5, 1, 5, 1]).nodes
    [1, 3]
    >>> nd.verify(path, nd.maximal_independent_set(path, "derandomized")).ok
    True
    """
    row = lookup("solve", method)
    row.refuse_unused(node_weights=node_weights)
    request, params = _checked(
        row,
        G,
        engine,
        threads,
        {"decomposition": decomposition, "ids": ids, "constants": constants},
        {"patience": patience, "max_radius": max_radius, "seed": seed, "bandwidth": bandwidth},
    )
    if node_weights is not None:
        request = replace(request, node_weights=_checked_weights(request.graph, node_weights))
    with reporting(progress) as report:
        solution = _solve(row, params["engine"], replace(request, progress=report))
    return IndependentSet(
        labels=request.graph.labels,
        fingerprint=request.graph.fingerprint,
        params=params | solution.params,
        stats=solution.stats,
        in_set=solution.answer,
    )


def coloring(
    G: Any,
    method: SolverMethod = "greedy",
    lists: Lists | None = None,
    *,
    power: int = 1,
    balance: bool = False,
    decomposition: Decomposition | None = None,
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    engine: Engine | None = None,
    seed: int | None = None,
    constants: Mapping[str, int] | str | None = None,
    bandwidth: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Coloring:
    """Give each node a colour, so that adjacent nodes differ.

    The colours are among 0..Δ, where Δ is the greatest degree, or come from each node's own list.

    Parameters
    ----------
    G : Graph or graph-like
        Anything that `as_graph` takes.
    method : {"greedy", "degree", "derandomized", "shattering"}
        ``"greedy"`` is the scheme of [1]_, compiled and threaded. It decomposes the graph, and
        each node takes its least free colour in (colour, cluster, node index) order. ``"degree"``
        needs fewer colours, and no decomposition. It is DSatur [2]_, followed by a local search
        that tries to empty the last class. The other two are Corollaries 1.3 and 1.6 of [1]_, run
        as messages in the CONGEST simulator.
    lists : mapping or sequence, optional
        The colours that each node may take, as non-negative integers: a mapping from labels, or
        a sequence by node index. A node needs one more than it has neighbours.
    power : int, default 1
        For ``"greedy"`` and ``"degree"``: nodes within this distance differ. They count as
        neighbours for `lists` and Δ.
    balance : bool, default False
        Afterwards, recolour nodes to make the classes more equal in size. This adds no colour,
        and keeps to `lists` and `power`. It is not simulated, so ``stats`` do not count it.
    decomposition : Decomposition, optional
        For ``"greedy"``: a decomposition of `G`, of at least this `power`, to use in place of a
        new one.
    constants : mapping or str, optional
        For ``"shattering"``: values for any of ``iterations``, ``low_degree``, ``trial_odds``,
        ``restart_iterations``, ``component_size``, ``instances`` and ``instance_iterations``; or
        the preset ``"every-stage"``. The result's ``params`` show those that were used.
    patience, max_radius, ids, engine, seed, bandwidth, threads, progress : optional
        As in `maximal_independent_set`.

    Returns
    -------
    Coloring
        With ``color`` by node index, ``num_colors`` and ``stats``.

    Raises
    ------
    InputError
        If an argument is not valid or the method cannot use it, if a list is too short, or if
        `decomposition` is not a valid decomposition of `G`.

    See Also
    --------
    maximal_independent_set, decompose, verify

    Notes
    -----
    Every method always returns a valid colouring. Without `lists` and `balance`, a node of degree
    d has a colour from 0..d. ``"derandomized"`` is deterministic and takes O(log⁶ n) rounds.
    ``"shattering"`` takes O(log Δ + log⁶ log n) rounds with high probability. Without `lists`,
    ``"degree"`` needs at most two colours on a bipartite graph. It and `balance` are heuristics,
    so a later release may return a better colouring.

    References
    ----------
    .. [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition,
       SODA 2021.
    .. [2] D. Brélaz, New Methods to Color the Vertices of a Graph, CACM 22(4), 1979.

    Examples
    --------
    >>> import netdecomp as nd
    >>> path = nd.generators.path(3)
    >>> nd.coloring(path).num_colors, nd.coloring(path, power=2).num_colors
    (2, 3)
    >>> nd.coloring(path, lists={0: [10, 20], 1: [10, 20, 30], 2: [20, 30]}).color.tolist()
    [10, 20, 30]
    >>> ring = nd.coloring([(v, (v + 1) % 9) for v in range(9)], "degree", balance=True)
    >>> [len(nodes) for nodes in ring.to_sets()]
    [3, 3, 3]
    """
    if not isinstance(balance, bool | np.bool_):
        raise InputError(f"balance must be True or False, not {balance!r}")
    row = lookup("solve", method)
    request, params = _checked(
        row,
        G,
        engine,
        threads,
        {"decomposition": decomposition, "ids": ids, "constants": constants},
        {"patience": patience, "max_radius": max_radius, "seed": seed, "bandwidth": bandwidth},
        power,
    )
    graph, power = request.graph, request.power
    reach = min(power, max(graph.n, 1))  # no distance is greater, and this fits a kernel's integer
    allowed = None if lists is None else check_lists(graph, lists)
    with reporting(progress) as report:
        if allowed is not None:
            check_list_sizes(graph, allowed[0], power_degrees(graph, reach, report), power)
        request = replace(request, problem="color", lists=allowed, power=reach, progress=report)
        solution = _solve(row, params["engine"], request)
        color = solution.answer
        if balance:
            color = engines.degree.balanced(request, color)
            params["balance"] = True
    return Coloring(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params={**params, **solution.params, "power": power},
        stats=solution.stats,
        color=color.astype(np.int32, copy=False) if allowed is None else color,
        list_indptr=None if allowed is None else allowed[0],
        list_colors=None if allowed is None else allowed[1],
    )


def _checked(
    row: Method,
    G: Any,
    engine: str | None,
    threads: int | None,
    objects: dict[str, Any],
    numbers: dict[str, Any],
    power: int = 1,
) -> tuple[SolverRequest, dict[str, Any]]:
    """The request for a solver, and the result's ``params``.

    `numbers` are the keywords of `Method.checked`, and `objects` the other optional arguments.
    """
    engine = row.engine(engine)
    row.refuse_unused(**objects, bandwidth=numbers["bandwidth"])
    given = objects["decomposition"]
    for name in ("patience", "max_radius", "ids"):
        if given is not None and (objects | numbers)[name] is not None:
            raise InputError(f"{name} is for a new decomposition, but one was given")
    options = row.checked(engine, power=power, **numbers)
    request = replace(
        SolverRequest.of(G, options, objects["ids"], threads),
        method="ggr",
        constants=objects["constants"],
        decomposition=given,
        trusted=given is None,
    )
    params: dict[str, Any] = {"method": row.name, "engine": engine, "seed": options.seed}
    if given is None and "patience" in row.options:
        params |= {"patience": options.patience, "max_radius": options.max_radius}
    return request, params


def _checked_weights(graph: Graph, value: Any) -> Array:
    from ..io.node_tables import node_weights

    weights = node_weights(graph, value)
    with np.errstate(over="ignore"):
        if not np.isfinite(weights.sum()):
            raise InputError("the sum of node_weights is too large for a float; scale them down")
    return weights


def _solve(row: Method, engine: Engine, request: SolverRequest) -> Solution:
    """Run the solver, after decomposing the graph if it needs that."""
    if "decomposition" in row.options and request.decomposition is None:
        computed = decompose(
            request.graph,
            patience=request.patience,
            max_radius=request.max_radius,
            power=request.power,
            ids=request.ids.values,
            engine=engine,
            threads=request.threads,
            progress=request.progress,
        )
        request = replace(request, decomposition=computed)
    solution: Solution = row.runners[engine](request)
    return solution
