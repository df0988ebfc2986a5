"""What the front door hands to an engine, and what it gets back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Self

from .._runtime.progress import ProgressCallback, silent
from .._runtime.threads import thread_count
from .._runtime.types import Array, Int32s, Int64s
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.identifiers import Identifiers, check_identifiers
from ..result import Decomposition, Trees
from ..theory.bounds import Options
from ..theory.schedule import DEFAULT_PATIENCE, Patience, Schedule

if TYPE_CHECKING:
    from ..congest import Run


@dataclass(frozen=True)
class Request:
    """The checked arguments of `decompose`."""

    graph: Graph
    ids: Identifiers
    method: str = "ggr"
    patience: Patience = DEFAULT_PATIENCE
    max_radius: int | None = None
    power: int = 1
    seed: int | None = None
    threads: int = 1
    bandwidth: float | None = None
    """Bits per edge and round in the CONGEST engine; None for its default, infinite for LOCAL."""
    progress: ProgressCallback = silent
    trace: bool = field(default=False, kw_only=True)
    """Whether the CONGEST engine keeps every message."""

    @classmethod
    def of(cls, G: Any, options: Options, ids: Any, threads: int | None) -> Self:
        """The request for checked `options`. This checks the other three."""
        count = thread_count(threads)
        graph = as_graph(G)
        return cls(
            graph,
            check_identifiers(graph, ids),
            options.method,
            options.patience or DEFAULT_PATIENCE,
            options.max_radius,
            options.power,
            options.seed,
            count,
            options.bandwidth,
        )

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.method, self.graph.n, self.ids.bits, self.patience, self.max_radius)


@dataclass(frozen=True)
class Outcome:
    """The fields of a `Decomposition` that an engine computes."""

    color: Int32s
    cluster: Int32s
    trees: Trees
    radius: int
    stats: dict[str, Any]
    run: Run[Any] | None = None
    """The simulator's run, if the request was for a trace."""


@dataclass(frozen=True)
class SolverRequest(Request):
    """The checked arguments of `maximal_independent_set` or `coloring`.

    The fields of `Request` describe the decomposition that the solver computes, if any.
    """

    problem: Literal["mis", "color"] = "mis"
    lists: tuple[Int64s, Int64s] | None = None
    """The colours that each node may take, in CSR form."""
    node_weights: Array | None = None
    """For an independent set: float64 by node index, finite and not negative."""
    constants: Mapping[str, int] | str | None = None
    decomposition: Decomposition | None = None
    """For a method that takes one: the caller's, or one that the front door computed."""
    trusted: bool = True
    """False if `decomposition` is the caller's, and so must be checked."""


@dataclass(frozen=True)
class Solution:
    """What a solver returns."""

    answer: Array
    """For each node index, whether it is in the set, or its colour."""
    stats: dict[str, Any]
    params: dict[str, Any] = field(default_factory=dict)
    """What the solver settled for itself, for the result's ``params``."""
