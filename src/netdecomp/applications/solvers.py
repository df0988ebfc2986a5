"""Maximal independent sets and (Δ+1)-colourings: check the arguments, then choose a method."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime.progress import Progress, reporting
from ..decomposition import decompose
from ..engines.greedy.color_lists import Lists, check_list_sizes, check_lists
from ..engines.greedy.sweeps import power_degrees
from ..engines.request import Solution, SolverRequest
from ..errors import InputError
from ..methods import Engine, Method, SolverMethod, lookup
from ..result import Coloring, Decomposition, IndependentSet
from ..theory.schedule import Patience


def maximal_independent_set(
    G: Any,
    method: SolverMethod = "greedy",
    *,
    decomposition: Decomposition | None = None,
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    engine: Engine | None = None,
    seed: int | None = None,
    constants: Mapping[str, int] | None = None,
    bandwidth: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> IndependentSet:
    """Find nodes of which no two are adjacent, and to which no other can be added.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    method
        ``"greedy"`` is compiled and threaded. It equals the sequential greedy algorithm in
        (colour, cluster, node index) order. The other two are Corollaries 1.2 and 1.5 of [1],
        run as messages in the CONGEST simulator: ``"derandomized"`` is deterministic and takes
        O(log⁵ n) rounds, and ``"shattering"`` takes O(log Δ · log log n + log⁶ log n) with high
        probability. Every method always returns a valid set.
    decomposition
        For ``"greedy"``: a decomposition of `G` to use in place of a new one.
    patience, max_radius, ids
        As in `decompose`, for the decomposition that the method computes.
    engine
        By default the method's own: ``"array"`` for ``"greedy"``, and otherwise ``"congest"``.
        ``"greedy"`` also runs on ``"mpi"``, with the same result.
    seed
        For ``"shattering"``; 0 by default. The other methods use no randomness.
    constants
        For ``"shattering"``: values for any of ``iterations``, ``restart_iterations``,
        ``sparsity``, ``name_draws``, ``component_size``, ``instances`` and
        ``instance_iterations``. The result's ``params`` show those that were used.
    bandwidth
        Bits per edge and round, for the simulated methods.
    threads
        All cores by default. The result does not depend on it.
    progress
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    IndependentSet
        With ``in_set`` by node index, ``nodes`` as labels, and ``stats``.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.

    Examples
    --------
    >>> import netdecomp as nd
    >>> path = nd.generators.path(5)
    >>> nd.maximal_independent_set(path).in_set.tolist()
    [True, False, True, False, True]
    >>> nd.verify(path, nd.maximal_independent_set(path, "derandomized")).ok
    True
    """
    row = lookup("solve", method)
    request, params = _checked(
        row,
        G,
        engine,
        threads,
        {"decomposition": decomposition, "ids": ids, "constants": constants},
        {"patience": patience, "max_radius": max_radius, "seed": seed, "bandwidth": bandwidth},
    )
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
    decomposition: Decomposition | None = None,
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    engine: Engine | None = None,
    seed: int | None = None,
    constants: Mapping[str, int] | None = None,
    bandwidth: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Coloring:
    """Colour the nodes from 0..Δ, or from their own lists, so that neighbours differ.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    method
        ``"greedy"`` is compiled and threaded: in (colour, cluster, node index) order, each node
        takes its least free colour. The other two are Corollaries 1.3 and 1.6 of [1], run as
        messages in the CONGEST simulator: ``"derandomized"`` is deterministic and takes O(log⁶ n)
        rounds, and ``"shattering"`` takes O(log Δ + log⁶ log n) with high probability. Every
        method always returns a valid colouring.
    lists
        The colours that each node may take, as non-negative integers: a mapping from labels, or
        a sequence by node index. A node needs one more than it has neighbours.
    power
        For ``"greedy"``: nodes within this distance differ, and count as neighbours for `lists`
        and Δ. The power graph is not built.
    decomposition
        For ``"greedy"``: a decomposition of `G`, of at least this `power`, to use in place of a
        new one.
    constants
        For ``"shattering"``: values for any of ``iterations``, ``low_degree``,
        ``restart_iterations``, ``component_size``, ``instances`` and ``instance_iterations``.
        The result's ``params`` show those that were used.
    patience, max_radius, ids, engine, seed, bandwidth, threads, progress
        As in `maximal_independent_set`.

    Returns
    -------
    Coloring
        With ``color`` by node index, ``num_colors`` and ``stats``.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.

    Examples
    --------
    >>> import netdecomp as nd
    >>> path = nd.generators.path(3)
    >>> nd.coloring(path).num_colors, nd.coloring(path, power=2).num_colors
    (2, 3)
    >>> nd.coloring(path, lists={0: [10, 20], 1: [10, 20, 30], 2: [20, 30]}).color.tolist()
    [10, 20, 30]
    """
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
