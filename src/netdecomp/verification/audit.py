"""The running record of one verification, and the checks of a result's form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import singledispatch
from numbers import Integral
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from .._runtime.progress import ProgressCallback
from .._runtime.threads import Workers
from .._runtime.types import Array, Bools, Int32s, Int64s
from ..errors import InputError
from ..graph import Graph
from ..graph.ball import Ball
from .report import Report, Violation

T = TypeVar("T")

SHOWN = 10
BUDGET = 1 << 23
"""Arcs after which a kernel returns to Python, where Ctrl-C is seen."""
_SLICE = 1 << 17


class Unreadable(Exception):
    """The result is so broken that further checks would mean nothing."""


class Extras(NamedTuple):
    """What the caller of `verify` gave or asked for, besides the graph and the result."""

    diameters: bool = False
    rule: Callable[[Ball], Any] | None = None
    inputs: Mapping[Any, Any] | None = None
    choices: int | Sequence[Any] | None = None
    expectation: Callable[[Ball], Any] | None = None


class Audit:
    """Collects what the checks find."""

    def __init__(
        self,
        graph: Graph,
        workers: Workers,
        progress: ProgressCallback,
        extras: Extras | None = None,
    ) -> None:
        self.graph, self.workers, self.progress = graph, workers, progress
        self.extras = extras or Extras()
        self.violations: list[Violation] = []
        self.counts: dict[str, int] = {}
        self.measured: dict[str, Any] = {}
        self.bounds: dict[str, Any] = {}
        self.notes: list[str] = []
        self.diameters: Int32s | None = None

    def report(self) -> Report:
        violations, notes = tuple(self.violations), tuple(self.notes)
        return Report(violations, self.counts, self.measured, self.bounds, notes, self.diameters)

    def fail(self, kind: str, message: str, *nodes: int) -> None:
        """Record a violation. The labels of the node indices fill the message's ``{}``."""
        self.counts[kind] = self.counts.get(kind, 0) + 1
        if self.counts[kind] <= SHOWN:
            labels = tuple(self.graph.labels[list(nodes)].tolist()) if nodes else ()
            text = message.format(*map(repr, labels)) if nodes else message
            self.violations.append(Violation(kind, text, labels))

    def fail_each(self, kind: str, bad: Array, describe: Callable[[int], tuple[Any, ...]]) -> bool:
        """Record ``(message, *nodes) = describe(i)`` wherever `bad` is set. True if it is."""
        places = np.flatnonzero(bad)
        for i in places[:SHOWN].tolist():
            self.fail(kind, *describe(i))
        if len(places) > SHOWN:
            self.counts[kind] += len(places) - SHOWN
        return len(places) > 0

    def abort(self, kind: str, message: str) -> NoReturn:
        self.fail(kind, message)
        raise Unreadable

    def measure(self, name: str, value: float, bound: float | None) -> None:
        """Record a figure beside its bound. An integer stays one."""
        self.measured[name] = int(value) if isinstance(value, Integral) else float(value)
        self.bounds[name] = bound

    def limit(self, name: str, value: float, bound: float | None, *witness: int) -> None:
        """Record a figure, which must not exceed its bound."""
        self.measure(name, value, bound)
        if bound is not None and value > bound:
            place = " at node {}" if witness else ""
            self.fail(name, f"{value}{place} is above the bound of {bound}", *witness)

    def stated(self, name: str, value: object) -> int:
        """A count that the result states."""
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
            self.abort("form", f"{name} must be a non-negative integer")
        return int(value)

    def claim(self, name: str, claimed: object, found: int, *witness: int) -> None:
        """A figure that the result states must be the one that was measured."""
        if isinstance(claimed, bool) or not isinstance(claimed, Integral):
            self.fail("form", f"{name} must be an integer, not {type(claimed).__name__}")
        elif int(claimed) != found:
            place = ", at node {}" if witness else ""
            self.fail(
                name, f"the result states {name} {claimed}, but it is {found}{place}", *witness
            )

    def params(self, params: object, read: Callable[[Mapping[str, Any]], T]) -> T | None:
        """``read(params)``, or None and a violation if it refuses them."""
        try:
            if not isinstance(params, Mapping):
                raise InputError(f"they are a {type(params).__name__}, not a mapping")
            return read(params)
        except InputError as error:
            if "params" not in self.counts:  # a checker may read them in several parts
                self.fail("params", f"no run has these parameters: {error}")
            return None

    def weights(self, params: object) -> Array | None:
        """The graph's edge weights if the result used weights, else None.

        The checks end here if the result used other weights than this graph has.
        """
        used = entry(params, "weights")
        if used is None:
            return None
        if not isinstance(used, str):
            self.abort("params", "no run has these parameters: weights must be a digest or None")
        if self.graph.weights_digest is None:
            remedy = "read it with weights= (--weights)"
            self.abort(
                "weights", f"the result used edge weights, but this graph has none: {remedy}"
            )
        if used != self.graph.weights_digest:
            self.abort("weights", "the result used other edge weights than this graph has")
        return self.graph.weights

    def mapping(self, name: str, value: object) -> None:
        if not isinstance(value, Mapping):
            self.fail("form", f"{name} must be a mapping, not {type(value).__name__}")

    def array(self, name: str, value: object, kinds: str, length: int | None) -> Array:
        """`value`, if it is a flat array of one of the dtype `kinds` and of that length."""
        if not isinstance(value, np.ndarray):
            self.abort("form", f"{name} must be an array, not {type(value).__name__}")
        if value.ndim != 1 or length not in (None, len(value)):
            wanted = "flat" if length is None else f"of shape ({length},)"
            self.abort("form", f"{name} must be {wanted}, not of shape {value.shape}")
        if value.dtype.kind not in kinds:
            wanted = "booleans" if kinds == "b" else "numbers" if "f" in kinds else "integers"
            self.abort("form", f"{name} must hold {wanted}, not {value.dtype}")
        return np.asarray(value)

    def flags(self, name: str, value: object, length: int) -> Bools:
        return self.array(name, value, "b", length)

    def per_node(self, name: str, value: object, allowed: range) -> Int32s:
        """`value` as one `allowed` integer for each node."""
        array = self.array(name, value, "iu", self.graph.n)
        text = f"node {{}} has {name} %d, outside {allowed.start}..{allowed.stop - 1}"
        return self._within(array, allowed, lambda v: (text % array[v], v))

    def per_row(self, name: str, value: object, allowed: range, length: int | None) -> Int32s:
        """`value` as `allowed` integers."""
        array = self.array(name, value, "iu", length)
        text = f"{name}[%d] is %d, outside {allowed.start}..{allowed.stop - 1}"
        return self._within(array, allowed, lambda i: (text % (i, array[i]),))

    def _within(
        self, array: Array, allowed: range, describe: Callable[[int], tuple[Any, ...]]
    ) -> Int32s:
        if len(array) and not (int(array.min()) in allowed and int(array.max()) in allowed):
            self.fail_each("range", (array < allowed.start) | (array >= allowed.stop), describe)
            raise Unreadable
        return frozen(array)

    def in_slices(self, length: int, task: Callable[[int, int], T]) -> Iterable[T]:
        """``task(start, stop)`` on all threads, in slices short enough for Ctrl-C."""
        starts = range(0, length, _SLICE)
        return self.workers.map(lambda start: task(start, min(start + _SLICE, length)), starts)


@singledispatch
def check(result: object, audit: Audit) -> None:
    """Run the checker of the result's kind. ``@check.register(Kind)`` adds one."""
    raise InputError(f"verify has no checks for a {type(result).__name__}")


def entry(mapping: object, key: str) -> Any:
    """``mapping[key]``, or None where that is no mapping or has no such key."""
    return mapping.get(key) if isinstance(mapping, Mapping) else None


def frozen(array: Array) -> Int32s:
    """A read-only int32 view or copy: kernels then need one signature only."""
    view = np.ascontiguousarray(array, dtype=np.int32).view()
    view.flags.writeable = False
    return view


def grouped(group: Array, count: int) -> tuple[Int64s, Int64s]:
    """(starts, items): the positions in `group` that hold g are items[starts[g]:starts[g + 1]]."""
    items = np.argsort(group, kind="stable")
    return np.searchsorted(group[items], np.arange(count + 1)), items
