"""Looking up the nodes of a cluster or a colour."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError


def checked_number(name: str, value: object, count: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < count:
        raise InputError(f"there is no {name} {value!r}: the {count:,} are numbered from 0")
    return int(value)


class Groups:
    """The positions at which an array holds each value."""

    def __init__(self, values: Array) -> None:
        self._order = np.argsort(values, kind="stable")
        self._sorted = values[self._order]

    def __getitem__(self, value: int) -> Array:
        key = self._sorted.dtype.type(value)  # any other type would have the array converted
        return self._order[self._sorted.searchsorted(key) : self._sorted.searchsorted(key, "right")]


def label_sets(labels: Array, group: Array) -> list[set[Any]]:
    """The labels of each non-negative value of `group`, by value."""
    order = np.argsort(group, kind="stable")[np.count_nonzero(group < 0) :]
    _, starts = np.unique(group[order], return_index=True)
    names, cuts = labels[order].tolist(), [*starts.tolist(), len(order)]
    return [set(names[cuts[i] : cuts[i + 1]]) for i in range(len(starts))]
