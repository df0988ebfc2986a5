"""Arrays that are spread over the ranks in consecutive ranges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._runtime.types import Array, Int64s
from .process_group import Delivery, ProcessGroup

LOW = 2**32 - 1
"""The lower half of a key ``high << 32 | low``."""


@dataclass(frozen=True)
class Ranges:
    """Rank r owns the numbers from ``starts[r]`` up to ``starts[r + 1]``, which may be none."""

    starts: Int64s
    rank: int

    @classmethod
    def of(cls, group: ProcessGroup, count: int) -> Ranges:
        """Each rank owns `count` numbers."""
        return cls(group.starts(count), group.rank)

    @classmethod
    def even(cls, group: ProcessGroup, total: int) -> Ranges:
        starts = [total * rank // group.size for rank in range(group.size + 1)]
        return cls(np.array(starts, np.int64), group.rank)

    @property
    def first(self) -> int:
        return int(self.starts[self.rank])

    @property
    def stop(self) -> int:
        return int(self.starts[self.rank + 1])

    @property
    def count(self) -> int:
        return self.stop - self.first

    @property
    def total(self) -> int:
        return int(self.starts[-1])

    def owners(self, numbers: Array) -> Array:
        return np.searchsorted(self.starts[1:-1], numbers, side="right")

    def counts(self, ascending: Array) -> Array:
        """How many of the numbers each rank owns."""
        places = np.searchsorted(ascending, self.starts.astype(ascending.dtype))
        return places[1:] - places[:-1]

    def send(self, group: ProcessGroup, ascending: Array) -> Delivery:
        """Send numbers to their owners, where they arrive as places in the owner's range."""
        delivery = group.exchange(ascending, self.counts(ascending))
        return delivery._replace(rows=delivery.rows - self.first)

    def ask(self, group: ProcessGroup, numbers: Array, answer: Callable[[Array], Array]) -> Array:
        """``answer(places)`` of each number's owner. A number travels once, however often given."""
        distinct, which, _ = tally(numbers)
        questions = self.send(group, distinct)
        return group.reply(questions, answer(questions.rows))[which]


def tally(numbers: Array) -> tuple[Array, Array, Array]:
    """The distinct numbers, where each given one is among them, and how often each is given."""
    if not len(numbers):
        return numbers, np.empty(0, np.int32), np.empty(0, np.int64)
    if numbers.dtype != np.int32:
        return np.unique(numbers, return_inverse=True, return_counts=True)
    # Sorting keys that hold the number and its position is far quicker than an argsort.
    keys = numbers.astype(np.int64) << 32
    keys |= np.arange(len(keys))
    keys.sort()
    ascending = (keys >> 32).astype(np.int32)
    fresh = _fresh(ascending)
    which = np.empty(len(keys), np.int32)
    which[keys & LOW] = np.cumsum(fresh, dtype=np.int32) - 1
    firsts = np.flatnonzero(fresh)
    return ascending[firsts], which, np.concatenate([firsts[1:], [len(keys)]]) - firsts


def distinct(values: Array) -> Array:
    """The distinct values, ascending."""
    ascending = np.sort(values, axis=None)
    kept: Array = ascending[_fresh(ascending)]
    return kept


def _fresh(ascending: Array) -> Array:
    fresh = np.ones(len(ascending), np.bool_)
    np.not_equal(ascending[1:], ascending[:-1], out=fresh[1:])
    return fresh


def count_distinct(group: ProcessGroup, values: Array) -> int:
    """How many different integers the ranks have."""
    own = distinct(values).astype(np.int64)
    return group.sum(len(distinct(group.route(own, own % group.size).rows)))
