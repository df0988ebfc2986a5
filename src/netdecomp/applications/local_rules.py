"""Sequential local algorithms (SLOCAL), scheduled by a decomposition."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.progress import Progress, ProgressCallback, reporting
from .._runtime.types import Int32s
from ..decomposition import decompose
from ..graph import Graph
from ..graph.ball import Ball, Balls, checked_function
from ..graph.convert import as_graph
from ..graph.identifiers import check_identifiers
from ..graph.labels import label_array
from ..methods import DecompositionMethod
from ..result import Decomposition, LocalRun
from ..theory.bounds import local_rounds_bound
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
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> LocalRun:
    """Run a sequential local rule at every node, in an order that a network can follow quickly.

    The order is (colour, cluster, identifier) in a decomposition of G^radius. Clusters of one
    colour cannot see each other, so in the LOCAL model they all work at once, each at its root.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    rule
        ``rule(ball)`` returns the output of ``ball.center``. The `Ball` shows the nodes within
        `radius`, the edges among them, their inputs and the outputs so far, and nothing else.
    radius
        How far the rule sees.
    inputs
        A value for any of the nodes, by label.
    method, patience, max_radius, ids, seed, threads, progress
        As in `decompose`.

    Returns
    -------
    LocalRun
        With ``outputs``, ``order`` and ``local_rounds_bound``. That bound is worked out from the
        decomposition's colours and radius, not measured, and leaves out finding the decomposition.

    References
    ----------
    [1] M. Ghaffari, F. Kuhn, Y. Maus, On the Complexity of Local Distributed Graph Problems,
    STOC 2017.

    Examples
    --------
    >>> import netdecomp as nd
    >>> def joins(ball):
    ...     return not any(ball.outputs.values())
    >>> nd.slocal(nd.generators.path(5), joins, radius=1).by_label()
    {0: True, 1: False, 2: True, 3: False, 4: True}
    """
    decide, radius = checked_function("rule", rule), integer("radius", radius, least=0)
    graph = as_graph(G)
    balls, outputs = Balls(graph, radius, inputs), dict[Any, Any]()
    with reporting(progress) as report:
        options = {"method": method, "patience": patience, "max_radius": max_radius, "seed": seed}
        turns = Turns.of(graph, radius, ids, threads=threads, progress=report, **options)
        for label in reported(turns.labels(), "applying the rule", report):
            outputs[label] = decide(balls.around(label, outputs)[0])
    return turns.result("slocal", radius, outputs, {})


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
        return cls(d, np.lexsort((checked.places(), d.cluster)).astype(np.int32), locality)

    def labels(self) -> list[Any]:
        return list(self.decomposition.labels[self.order].tolist())

    def result(
        self, task: str, radius: int, outputs: Mapping[Any, Any], stats: Mapping[str, Any]
    ) -> LocalRun:
        d = self.decomposition
        rounds = local_rounds_bound(d.num_colors, d.radius, self.locality)
        parts = {field.name: getattr(d, field.name) for field in fields(d)}
        parts["params"] = {**d.params, "task": task, "ball_radius": radius}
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
