"""Whether two outputs of a user's rule are the same. NaN equals NaN, wherever it stands."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ..errors import InputError


def same_value(one: Any, other: Any) -> bool:
    """Like ``==``, but it also looks inside arrays, containers and dataclasses for NaN."""
    if one is other:
        return True
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return _same_arrays(one, other)
    try:
        if one == other or (one != one and other != other):
            return True
    except ValueError as error:  # an array inside has no truth value
        if _same_parts(one, other) is None:
            raise InputError(f"the rule's outputs cannot be compared: {error}") from None
    return bool(_same_parts(one, other))


def _same_arrays(one: Any, other: Any) -> bool:
    try:
        one, other = np.asarray(one), np.asarray(other)
    except ValueError:  # a ragged list
        return False
    if one.shape != other.shape:
        return False
    if one.dtype.kind in "biufc" and other.dtype.kind in "biufc":
        return bool(np.array_equal(one, other, equal_nan=True))
    return same_value(one.tolist(), other.tolist())


def _same_parts(one: Any, other: Any) -> bool | None:
    """Compare two containers part by part. None if they are no containers of one kind."""
    if any(isinstance(one, kind) and isinstance(other, kind) for kind in (tuple, list)):
        return len(one) == len(other) and all(map(same_value, one, other))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        if one.keys() == other.keys():
            return all(same_value(value, other[key]) for key, value in one.items())
        return _same_in_any_order(one.items(), other.items())
    if isinstance(one, Set) and isinstance(other, Set):
        return _same_in_any_order(one - other, other - one)
    if dataclasses.is_dataclass(one) and type(one) is type(other):
        names = [field.name for field in dataclasses.fields(one) if field.compare]
        return all(same_value(getattr(one, name), getattr(other, name)) for name in names)
    return None


def _same_in_any_order(one: Iterable[Any], other: Iterable[Any]) -> bool:
    """A NaN hashes by its address, so items that hold one must be matched by search."""
    unmatched = list(other)
    for item in one:
        place = next((i for i, rival in enumerate(unmatched) if same_value(item, rival)), None)
        if place is None:
            return False
        del unmatched[place]
    return not unmatched
