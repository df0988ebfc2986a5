"""The nodes' identifiers: distinct non-negative integers of any length."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from .._runtime.types import Array, Int32s, Int64s
from ..errors import InputError
from . import Graph


@dataclass(frozen=True, eq=False)
class Identifiers:
    """Checked identifiers.

    Attributes
    ----------
    bits
        The paper's b: the bit length of the largest, at least 1.
    values
        One per node index (int64, or object where they are longer); None for the index itself.
    order
        Node indices by ascending identifier; None where that is 0..n-1.
    """

    n: int
    bits: int
    values: Array | None = None
    order: Int32s | None = None

    def tolist(self) -> list[int]:
        """The identifier of each node index."""
        return list(range(self.n)) if self.values is None else list(self.values.tolist())

    def places(self) -> Int32s:
        """For each node index, how many identifiers are smaller than its own."""
        places = np.arange(self.n, dtype=np.int32)
        if self.order is not None:
            places[self.order] = places.copy()
        return places

    def words(self) -> Int64s:
        """A row of 64-bit words for each node index, the lowest first, that holds bits 0..b."""
        if self.values is None:
            return np.arange(self.n, dtype=np.int64).reshape(-1, 1)
        if self.values.dtype != object:
            return self.values.reshape(-1, 1).copy()
        count = self.bits // 64 + 1
        raw = b"".join(value.to_bytes(8 * count, "little") for value in self.values)
        return np.frombuffer(raw, "<i8").astype(np.int64).reshape(-1, count)


def check_identifiers(graph: Graph, ids: Iterable[int] | Mapping[Any, int] | None) -> Identifiers:
    """The caller's ``ids=``: one per node index, or a mapping from labels."""
    if ids is None:
        return Identifiers(graph.n, max(1, (graph.n - 1).bit_length()))
    values = _as_integers(graph, ids)
    order = np.argsort(values, kind="stable").astype(np.int32)
    ascending = values[order]
    if graph.n and ascending[0] < 0:
        raise InputError(
            f"ids must not be negative, but node {_label(graph, order[0])} has {ascending[0]}"
        )
    for i in np.flatnonzero(ascending[1:] == ascending[:-1])[:1]:
        first, second = _label(graph, order[i]), _label(graph, order[i + 1])
        raise InputError(
            f"ids must be distinct, but nodes {first} and {second} have the duplicate"
            f" id {ascending[i]}"
        )
    bits = max(1, int(ascending[-1]).bit_length()) if graph.n else 1
    in_order = bool(np.all(order[1:] > order[:-1]))
    return Identifiers(graph.n, bits, values, None if in_order else order)


def _label(graph: Graph, v: int) -> str:
    return repr(graph.labels[v : v + 1].tolist()[0])


def _as_integers(graph: Graph, ids: Any) -> Array:
    if isinstance(ids, Mapping):
        try:
            ids = [ids[label] for label in graph.labels.tolist()]
        except KeyError as missing:
            raise InputError(f"ids has no entry for node {missing}") from None
    if (
        isinstance(ids, str | bytes)
        or not isinstance(ids, Iterable)
        or getattr(ids, "ndim", 1) != 1
    ):
        raise InputError(f"ids must be a flat sequence of integers, not {type(ids).__name__}")
    signed = isinstance(ids, np.ndarray) and ids.dtype.kind == "i"
    values: Any = ids if signed else list(ids)
    if len(values) != graph.n:
        raise InputError(f"ids has {len(values)} entries, but the graph has {graph.n} nodes")
    if not signed:
        for v, value in enumerate(values):
            if isinstance(value, bool) or not isinstance(value, int | Integral):
                raise InputError(f"ids must be integers, but node {_label(graph, v)} has {value!r}")
        values = [int(value) for value in values]
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)
