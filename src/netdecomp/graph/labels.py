"""The users' names for nodes: one order for all of them, and an exact form in JSON."""

from __future__ import annotations

import datetime
import json
import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np

from .._runtime.text import LONGEST_DECIMAL_BITS
from .._runtime.types import Array, Int32s
from ..errors import InputError
from .adjacency import check_node_count, sorted_distinct

_AS_TEXT: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "int": (int, hex, lambda text: int(text, 16)),
    "float": (float, float.__repr__, float),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "decimal": (Decimal, str, Decimal),
    "fraction": (
        Fraction,
        lambda value: f"{value.numerator}/{value.denominator}",
        lambda text: Fraction(*map(int, text.split("/"))),
    ),
    "complex": (complex, str, complex),
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "uuid": (UUID, str, UUID),
}
_COLLECTIONS: dict[str, Any] = {kind.__name__: kind for kind in (frozenset, set, list, dict)}


def sort_key(label: Any) -> tuple[Any, ...]:
    """None, then numbers by value, text, bytes, tuples, frozen sets, and other types by name."""
    if label is None:
        return (0,)
    if isinstance(label, int | float | Decimal | Fraction):
        if label != label:
            raise InputError("a node's label is NaN, which equals nothing; drop or rename it")
        return (1, label)
    if isinstance(label, str):
        return (2, label)
    if isinstance(label, bytes):
        return (3, label)
    if isinstance(label, tuple):
        return (4, tuple(map(sort_key, label)))
    if isinstance(label, frozenset):
        return (5, tuple(sorted(map(sort_key, label))))
    if isinstance(label, np.generic):
        return sort_key(plain(label))
    return (6, type(label).__qualname__, _Other(label))


class _Other:
    """Orders labels of one type by their own ``<``, or else by their description."""

    def __init__(self, label: Any) -> None:
        self.label = label

    def __eq__(self, other: Any) -> bool:
        return bool(self.label == other.label)

    def __lt__(self, other: _Other) -> bool:
        try:
            return bool(self.label < other.label)
        except TypeError:
            return _description(self.label) < _description(other.label)


def _description(label: Any) -> str:
    """Text that is the same in every process, so not a ``repr`` with an address in it."""
    if isinstance(label, tuple | frozenset):
        parts = [_description(part) for part in label]
        return f"({', '.join(parts if isinstance(label, tuple) else sorted(parts))})"
    text = repr(label)
    if " at 0x" not in text and "frozenset(" not in text:
        return text
    simple = (int, float, str, tuple, frozenset)
    fields = sorted(getattr(label, "__dict__", {}).items())
    values = [_description(value) for _, value in fields if isinstance(value, simple)]
    return f"{getattr(label, '__qualname__', type(label).__qualname__)}({', '.join(values)})"


def plain(label: Any) -> Any:
    """The Python value of a NumPy scalar, also inside a tuple."""
    if type(label) is tuple:
        return tuple(map(plain, label))
    if isinstance(label, np.datetime64 | np.timedelta64):
        time = label.astype(f"{label.dtype.kind}8[us]")
        if time != label:
            raise InputError(f"the label {label} is no time in whole microseconds; give it as text")
        return time.item()
    if isinstance(label, np.floating):
        return float(label)
    return label.item() if isinstance(label, np.generic) else label


def label_array(labels: Sequence[Any]) -> Array:
    """An int64 array where that holds every label, and otherwise an object array."""
    if set(map(type, labels)) <= {int}:
        with suppress(OverflowError):
            return np.array(labels, dtype=np.int64)
    return np.fromiter(labels, dtype=object, count=len(labels))


def sort_labels(names: Iterable[Any]) -> tuple[Array, Int32s]:
    """The distinct `names` in order, and the position there of each as it was given."""
    given = list(names)
    kinds = set(map(type, given))
    if not kinds <= {int, str}:
        given = [plain(name) for name in given]
        kinds = set(map(type, given))
    array = label_array(given)
    if array.dtype == object:
        keys = given if kinds in ({int}, {str}) else [sort_key(name) for name in given]
        order = np.array(sorted(range(len(given)), key=keys.__getitem__), dtype=np.int64)
    else:
        order = np.argsort(array)
    place = np.empty(len(given), np.int32)
    place[order] = np.arange(len(given), dtype=np.int32)
    return array[order], place


def number_integers(*columns: Array, threads: int | None = None) -> tuple[Array, list[Array]]:
    """The distinct values of int64 arrays in order, and each array as positions among them."""
    total = sum(map(len, columns))
    if not total:
        return np.empty(0, np.int64), list(columns)
    least = min(int(column.min()) for column in columns if len(column))
    most = max(int(column.max()) for column in columns if len(column))
    if most - least > 4 * total:  # too sparse for a table by value
        labels = sorted_distinct(np.concatenate(columns, dtype=np.int64), threads).copy()
        check_node_count(len(labels))
        return labels, [_positions(labels, column) for column in columns]
    offsets = [column - least if least else column for column in columns]
    present = np.zeros(most - least + 1, np.bool_)
    for column in offsets:
        present[column] = True
    labels = np.flatnonzero(present) + least
    check_node_count(len(labels))
    if len(labels) == len(present):
        return labels, offsets
    place = np.cumsum(present, dtype=np.int32) - 1
    return labels, [place[column] for column in offsets]


def _positions(labels: Array, values: Array) -> Int32s:
    positions = np.empty(len(values), np.int32)
    for start in range(0, len(values), 1 << 20):
        part = values[start : start + (1 << 20)]
        order = np.argsort(part)  # searching in order is several times as fast
        positions[start + order] = np.searchsorted(labels, part[order])
    return positions


class LabelIndex:
    """Finds the node index of a label."""

    def __init__(self, labels: Array) -> None:
        self._labels = labels

    @cached_property
    def _table(self) -> dict[Any, int]:
        return {label: v for v, label in enumerate(self._labels.tolist())}

    def __call__(self, label: Any) -> int:
        labels = self._labels
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            if labels.dtype == object:
                return self._table[plain(label)]
            v = int(np.searchsorted(labels, np.int64(label)))
            if v < len(labels) and int(labels[v]) == label:
                return v
        hint = f"; the labels are like {plain(labels[0])!r}" if len(labels) else ""
        raise InputError(f"there is no node {label!r}{hint}")


def to_json(labels: Array, exact: bool = True) -> str:
    """A JSON list from which `from_json` restores the labels.

    A label of a type that JSON cannot hold is an error, or if not `exact` is only described.
    """

    def encode(label: Any) -> Any:
        if label is None or isinstance(label, str):
            return label
        if isinstance(label, int) and label.bit_length() <= LONGEST_DECIMAL_BITS:
            return label
        if isinstance(label, float) and math.isfinite(label):
            return label
        if isinstance(label, tuple):
            return [encode(part) for part in label]
        if isinstance(label, frozenset | set):
            tag = "set" if isinstance(label, set) else "frozenset"
            return {tag: [encode(part) for part in sorted(label, key=sort_key)]}
        if isinstance(label, list):  # no label, but a value that a result holds for each node
            return {"list": [encode(part) for part in label]}
        if isinstance(label, dict):
            return {"dict": [encode(item) for item in label.items()]}
        if isinstance(label, np.generic):
            return encode(plain(label))
        for tag, (kind, write, read) in _AS_TEXT.items():
            # A subclass may hold more than its text, as pandas' times hold nanoseconds.
            if isinstance(label, kind) and (type(label) is kind or read(write(label)) == label):
                return {tag: write(label)}
        if not exact:
            return {"object": _description(label)}
        raise InputError(
            f"a label or value of type {type(label).__name__} cannot be saved exactly; export to"
            " .csv, or use numbers, strings or tuples"
        )

    values = labels.tolist()
    if labels.dtype == object and set(map(type, values)) != {str}:
        values = [encode(label) for label in values]
    return json.dumps(values, separators=(",", ":"))


def from_json(values: list[Any]) -> Array:
    """The object array that a parsed `to_json` list stands for."""
    if not isinstance(values, list):
        raise TypeError(f"a {type(values).__name__} stands in place of a list")

    def decode(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(decode, value))
        if not isinstance(value, dict):
            return value
        ((tag, content),) = value.items()
        if tag in _COLLECTIONS:
            return _COLLECTIONS[tag](map(decode, content))
        return _AS_TEXT[tag][2](content)

    simple = set(map(type, values)) <= {int, str}
    return np.fromiter(values if simple else map(decode, values), object, len(values))
