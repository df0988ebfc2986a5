"""Edge weights: what the caller asks for, and how a source's values become `Graph.weights`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._runtime.checks import choice
from .._runtime.types import Array, Int64s
from ..errors import InputError
from . import adjacency
from .core import VALUES_IGNORED, WEIGHTS_IGNORED, Graph, trusted
from .labels import plain

_RULES: dict[str, tuple[np.ufunc, str]] = {
    "min": (np.minimum, "the least"),
    "sum": (np.add, "the sum"),
    "max": (np.maximum, "the greatest"),
}


class EdgeWeights(NamedTuple):
    """A source's weights, one for each of its edges in its own order."""

    values: Any
    """Numbers or their text, in an array or a list. None, NaN and blank text are missing."""
    parallel: str = "min"
    error: Callable[[int, str], InputError] | None = None
    """Makes the error about the i-th edge from its cause, so that a reader can add the line."""


class Weighting(NamedTuple):
    """The checked arguments ``weights`` and ``parallel_edges``."""

    name: str | int | None = None
    """An attribute, a column or its position from 1; None for the source's own weights."""
    parallel: str = "min"
    values: Any = None
    """The weights themselves, where the caller gave one for each edge."""

    def of(self, values: Any, error: Callable[[int, str], InputError] | None = None) -> EdgeWeights:
        """The `values` that were found, for the ``weights`` argument of a builder."""
        return EdgeWeights(values, self.parallel, error)

    def own(self, source: str) -> None:
        """Refuse a name, for a `source` whose weights have none."""
        if self.values is not None:
            raise InputError(f"{source} has its own weights; give --weights in place of an array")
        if self.name is not None and str(self.name).lower() not in ("weight", "weights"):
            raise InputError(
                f"the weights of {source} have no name such as {self.name!r:.40}; give --weights"
                " for the only ones that there are"
            )

    def among(self, data: Sequence[Any], usual: Sequence[str] = ("weight",)) -> EdgeWeights:
        """The weights in each edge's `data`: a mapping of attributes, a number, or None."""
        if self.values is not None:
            return self.of(self.values)
        if not any(issubclass(kind, Mapping) for kind in set(map(type, data))):
            if data and all(item is None for item in data):
                raise no_weights("the graph")
            if data:
                self.own("these edges")
            return self.of(data)
        keys = chain.from_iterable(item for item in data if isinstance(item, Mapping))
        name = self.attribute(keys, usual)
        return self.of([item.get(name) if isinstance(item, Mapping) else item for item in data])

    def attribute(self, found: Iterable[Any], usual: Sequence[str] = ("weight",)) -> Any:
        """Which of the edge attributes `found` to read; by default the first `usual` one."""
        names = list(dict.fromkeys(found))
        for wanted in usual if self.name is None else [self.name]:
            if wanted in names:
                return wanted
            alike = [name for name in names if str(name).casefold() == str(wanted).casefold()]
            if len(alike) == 1:
                return alike[0]
        lack = f"no edge has the attribute {usual[0] if self.name is None else self.name!r:.40}"
        if not names:
            raise InputError(f"{lack}, or any other")
        shown = ", ".join(sorted(f"{name!r:.30}" for name in names)[:12])
        raise InputError(f"{lack}; give --weights NAME with one of {shown}")


def check_weighting(weights: Any, parallel_edges: str = "min") -> Weighting | None:
    """The caller's request, or None if there is none."""
    parallel = choice("parallel_edges", parallel_edges, _RULES)
    if weights is None or (isinstance(weights, bool | np.bool_) and not weights):
        if parallel != "min":
            raise InputError(f"--parallel-edges {parallel} has no effect without --weights")
        return None
    if isinstance(weights, bool | np.bool_):
        return Weighting(None, parallel)
    if isinstance(weights, str | Integral):
        return Weighting(weights if isinstance(weights, str) else int(weights), parallel)
    if isinstance(weights, list | tuple) or getattr(weights, "ndim", 0) == 1:
        return Weighting(None, parallel, weights)
    raise InputError(
        f"weights must be True, a name, or a number for each edge, not {weights!r:.40}"
    )


def no_weights(source: str) -> InputError:
    """The error about a request for weights that `source` does not have."""
    return InputError(f"{source} has no edge weights; leave out --weights")


def weighted(
    graph: Graph, u: Array, v: Array, given: EdgeWeights | None, both_ways: bool = False
) -> Graph:
    """`graph` with weights, where the node indices `u` and `v` are the edges it was built of.

    With `both_ways`, an edge is expected once in each direction. If each then has the same
    weight both ways, the two are one edge and are not added up.
    """
    if given is None:
        return graph
    values = _checked(graph, u, v, given)
    if not (proper := u != v).all():
        u, v, values = u[proper], v[proper], values[proper]
    keys = np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)
    differed = False
    if both_ways:
        up = u < v
        ahead, there, differed_there = _merged(keys[up], values[up], given.parallel)
        behind, back, differed_back = _merged(keys[~up], values[~up], given.parallel)
        keys, values, differed = ahead, there, differed_there or differed_back
        if not (np.array_equal(ahead, behind) and np.array_equal(there, back)):
            keys, values = np.concatenate([ahead, behind]), np.concatenate([there, back])
    keys, values, differed_too = _merged(keys, values, given.parallel)
    for key in keys[np.isinf(values)][:1]:
        edge = _edge(graph, key >> 32, key & 0xFFFFFFFF)
        raise InputError(f"the weights of {edge} add up to more than a float can hold")
    notices = [said for said in graph.notices if said not in (WEIGHTS_IGNORED, VALUES_IGNORED)]
    if differed or differed_too:
        notices.append(
            f"parallel and reverse edges got {_RULES[given.parallel][1]} of their weights"
        )
    weights = _both_directions(graph, values)
    return trusted(graph.indptr, graph.indices, graph.labels, notices, graph.coordinates, weights)


def as_floats(values: Any) -> Array:
    """Numbers or their text as a new float64 array, with NaN for anything else."""
    if np.ma.isMaskedArray(values):
        values = values.tolist()
    if getattr(getattr(values, "dtype", None), "kind", "") not in ("c", "m", "M"):
        with suppress(TypeError, ValueError, OverflowError):
            if (floats := np.array(values, np.float64)).ndim == 1:
                return floats
    return np.fromiter(map(_as_float, values), np.float64, len(values))


def _as_float(value: Any) -> float:
    if not isinstance(value, np.ndarray | np.complexfloating | np.datetime64 | np.timedelta64):
        with suppress(TypeError, ValueError, OverflowError):
            return float(value)
    return np.nan


def _checked(graph: Graph, u: Array, v: Array, given: EdgeWeights) -> Array:
    values = as_floats(given.values)
    if len(values) != len(u):
        raise InputError(f"there are {len(values):,} weights for {len(u):,} edges")
    for i in np.flatnonzero(~np.isfinite(values) & (u != v))[:1].tolist():  # loops are dropped
        value = plain(list(given.values)[i])
        value = value.decode(errors="replace") if isinstance(value, bytes) else value
        if value is None or (isinstance(value, str) and not value.strip()):
            fault = "no weight"
        elif isinstance(value, float) and np.isnan(value):
            fault = "a missing or NaN weight"
        else:
            fault = f"the weight {value!r:.40}, which is not a finite number"
        cause = f"{_edge(graph, u[i], v[i])} has {fault}"
        raise given.error(i, cause) if given.error else InputError(cause)
    values += 0.0  # -0.0 becomes 0.0, so that equal weights have one digest
    return values


def _edge(graph: Graph, u: int, v: int) -> str:
    return f"the edge ({plain(graph.labels[u])!r:.40}, {plain(graph.labels[v])!r:.40})"


def _merged(keys: Int64s, values: Array, parallel: str) -> tuple[Int64s, Array, bool]:
    """The distinct keys, ascending; the weight of each; and whether the rule made a difference."""
    if np.all(keys[1:] > keys[:-1]):
        return keys, values, False
    # A sum of floats depends on their order, which must not be that of the source.
    order = np.lexsort((values, keys)) if parallel == "sum" else np.argsort(keys)
    keys, values = keys[order], values[order]
    repeats = keys[1:] == keys[:-1]
    starts = np.flatnonzero(np.append(True, ~repeats))
    if parallel != "sum":
        repeats &= values[1:] != values[:-1]
    with np.errstate(over="ignore"):
        return keys[starts], _RULES[parallel][0].reduceat(values, starts), bool(repeats.any())


def _both_directions(graph: Graph, values: Array) -> Array:
    """A weight for each entry of `graph.indices`, from one for each of `graph.edges()`."""
    forward = adjacency.tails(graph.indptr) < graph.indices
    weights = np.empty(len(forward))
    weights[forward] = values
    weights[~forward] = values[np.argsort(graph.indices[forward], kind="stable")]
    return weights
