"""Sequential local algorithms (SLOCAL), scheduled by a decomposition."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from .. import protocols
from .._runtime.checks import choice, integer
from .._runtime.progress import Progress, ProgressCallback, reporting
from .._runtime.types import Int32s
from ..decomposition import decompose, decomposition_of
from ..engines.request import Request
from ..errors import InputError
from ..graph import Graph
from ..graph.ball import Ball, Balls, checked_function
from ..graph.convert import as_graph
from ..graph.identifiers import Identifiers, check_identifiers
from ..graph.labels import label_array
from ..methods import DecompositionMethod, lookup, require_local
from ..result import Decomposition, LocalRun
from ..theory.bounds import Options, local_rounds_bound
from ..theory.schedule import Patience

_NODES_PER_REPORT = 256


def slocal(
    G: Any,
    rule: Callable[[Ball], Any],
    radius: int,
    *,
    inputs: Mapping[Any, Any] | None = None,
    method: DecompositionMethod = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    engine: Literal["array", "congest"] = "array",
    bandwidth: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> LocalRun:
    """Run a sequential local rule at every node, in an order that a network can follow quickly.

    In the SLOCAL model the nodes decide one after another. Each sees the nodes within `radius`,
    with the outputs of those that have decided. The order here is by colour, cluster and identifier
    in a decomposition of G^radius. Clusters of one colour cannot see each other, so in the LOCAL
    model they all work at once, each at its root [1].

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The graph.
    rule : callable
        ``rule(ball)`` returns the output of ``ball.center``. The `Ball` shows the nodes within
        `radius`, the edges among them, their inputs and the outputs so far, and nothing else.
    radius : int
        How far the rule sees.
    inputs : mapping, optional
        A value for any of the nodes, by label.
    engine : {"array", "congest"}, default "array"
        ``"array"`` calls the rule for one node after another. ``"congest"`` runs the decomposition
        and the rule as node programs, and gives the same outputs. It needs `method` ``"ggr"`` or
        ``"rg"``, and labels, inputs and outputs that can be pickled.
    bandwidth : congest.LOCAL, optional
        ``engine="congest"`` needs it, because whole neighbourhoods travel in one message.
    method, patience, max_radius, ids, seed, threads, progress
        As in `decompose`.

    Returns
    -------
    LocalRun
        The decomposition, with ``outputs`` by node index and the ``order`` of the nodes. In the
        simulator, ``stats`` has the counted ``rounds`` and ``max_message_bits``.

    Raises
    ------
    InputError
        If an argument is out of range, or the simulator is given a finite bandwidth. An exception
        from `rule` passes through, with a note that names the node.

    See Also
    --------
    derandomize : A sequential rule that makes random choices certain to succeed.

    Notes
    -----
    Given a decomposition with C colours and radius R, the rule takes at most C·(`radius` + 1 + 2R)
    LOCAL rounds. The result's ``local_rounds_bound`` is that figure. It is not a count: it leaves
    out finding the decomposition, and supposes that the nodes know C and R.

    References
    ----------
    [1] M. Ghaffari, F. Kuhn, Y. Maus, On the Complexity of Local Distributed Graph Problems,
    STOC 2017.

    Examples
    --------
    >>> import netdecomp as nd
    >>> def joins(ball):
    ...     return not any(ball.outputs.values())
    >>> path = nd.generators.path(5)
    >>> nd.slocal(path, joins, radius=1).by_label()
    {0: True, 1: False, 2: True, 3: False, 4: True}
    >>> nd.slocal(path, joins, radius=1, engine="congest", bandwidth=nd.congest.LOCAL).by_label()
    {0: True, 1: False, 2: True, 3: False, 4: True}
    """
    decide, radius = checked_function("rule", rule), integer("radius", radius, least=0)
    simulated = choice("engine", engine, ("array", "congest")) == "congest"
    options: dict[str, Any] = {"patience": patience, "max_radius": max_radius, "seed": seed}
    options["bandwidth"] = bandwidth
    graph = as_graph(G)
    balls, outputs = Balls(graph, radius, inputs), dict[Any, Any]()
    with reporting(progress) as report:
        if simulated:
            checked = _simulator_options(method, radius, options)
            request = replace(Request.of(graph, checked, ids, threads), progress=report)
            outcome, values = protocols.local.rules.run_rule(request, decide, radius, inputs or {})
            d = decomposition_of(outcome, request, checked, "congest")
            turns = Turns.following(d, request.ids, radius)
            outputs = dict(zip(balls.labels, values, strict=True))
        else:
            options |= {"method": method, "threads": threads, "progress": report}
            turns = Turns.of(graph, radius, ids, **options)
            for label in reported(turns.labels(), "applying the rule", report):
                outputs[label] = decide(balls.around(label, outputs)[0])
    return turns.result("slocal", radius, outputs, {})


def _simulator_options(method: str, radius: int, given: Mapping[str, Any]) -> Options:
    row = lookup("decompose", method)
    if "congest" not in row.power_engines:
        raise InputError(f"slocal on engine 'congest' needs method 'ggr' or 'rg', not {method!r}")
    options = row.checked("congest", power=max(radius, 1), **given)
    reason = "each cluster sends its members' whole neighbourhoods to its root"
    require_local(options.bandwidth, "slocal", reason)
    return options


@dataclass(frozen=True)
class Turns:
    """The order in which the nodes decide, if each reads no further than `locality`."""

    decomposition: Decomposition
    order: Int32s
    locality: int

    @classmethod
    def of(cls, graph: Graph, locality: int, ids: Any, **options: Any) -> Turns:
        checked = check_identifiers(graph, ids)
        d = decompose(graph, power=max(locality, 1), ids=checked.values, **options)
        return cls.following(d, checked, locality)

    @classmethod
    def following(cls, d: Decomposition, ids: Identifiers, locality: int) -> Turns:
        return cls(d, np.lexsort((ids.places(), d.cluster)).astype(np.int32), locality)

    def labels(self) -> list[Any]:
        return list(self.decomposition.labels[self.order].tolist())

    def result(
        self,
        task: str,
        radius: int,
        outputs: Mapping[Any, Any],
        stats: Mapping[str, Any],
        **params: Any,
    ) -> LocalRun:
        d = self.decomposition
        rounds = local_rounds_bound(d.num_colors, d.radius, self.locality)
        parts = {field.name: getattr(d, field.name) for field in fields(d)}
        parts["params"] = {**d.params, "task": task, "ball_radius": radius, **params}
        parts["stats"] = {**d.stats, "local_rounds_bound": rounds, **stats}
        listed = [outputs[label] for label in d.labels.tolist()]
        flags = set(map(type, listed)) == {bool}
        values = np.array(listed) if flags else label_array(listed)
        return LocalRun(**parts, outputs=values, order=self.order)


def reported(labels: list[Any], stage: str, report: ProgressCallback) -> Iterator[Any]:
    """The labels, with a report of progress now and then."""
    for done, label in enumerate(labels):
        if done % _NODES_PER_REPORT == 0:
            report(stage, done, len(labels))
        yield label
