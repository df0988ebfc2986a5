"""One rank's part of a graph: its own nodes, and *ghosts*, copies of their remote neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array, Bools, Int32s, Int64s, int64
from .process_group import ProcessGroup
from .ranges import LOW, Ranges


@dataclass(frozen=True, eq=False)
class Subdomain:
    """The edges that touch a rank's own nodes, as a symmetric CSR on *slots*.

    A slot is a node's index on this rank.
    Slots are in the order of the nodes' numbers: ghosts of lower ranks, the own nodes, ghosts of
    higher ranks. So a tie is broken among slots as among nodes.
    """

    indptr: Int64s
    indices: Int32s
    number: Int32s
    """Each slot's node."""
    ranges: Ranges

    @cached_property
    def own(self) -> slice:
        """The slots of the own nodes."""
        start = int(np.searchsorted(self.number, np.int32(self.ranges.first)))
        return slice(start, start + self.ranges.count)

    @property
    def slots(self) -> int:
        return len(self.number)

    @cached_property
    def ghosts(self) -> Int64s:
        """The other slots."""
        return np.append(np.arange(self.own.start), np.arange(self.own.stop, self.slots))

    @cached_property
    def csr(self) -> tuple[Array, Array]:
        """Views for kernels. Read-only ones compile once, and unsigned indices are quicker."""
        views = self.indptr.view(np.uint64), self.indices.view(np.uint32)
        for view in views:
            view.flags.writeable = False
        return views

    @cached_property
    def border(self) -> Bools:
        """By slot: whether this is an own node that another rank has a ghost of."""
        border = np.zeros(self.slots, np.bool_)
        border[self.indices[: self.indptr[self.own.start]]] = True
        border[self.indices[self.indptr[self.own.stop] :]] = True
        return border

    @cached_property
    def _slot_starts(self) -> Int64s:
        """Where the slots of each rank's nodes start."""
        return np.append(0, np.cumsum(self.ranges.counts(self.number)))

    @cached_property
    def _addressed(self) -> Int64s:
        cut = self.indptr[self.own.start] + self.indptr[-1] - self.indptr[self.own.stop]
        return np.empty(cut + 1, np.int64)

    def with_ghosts(self, group: ProcessGroup, values: Array) -> Array:
        """An array by slot, from each rank's `values` for its own nodes."""
        questions = self.ranges.send(group, self.number[self.ghosts])
        answers = group.reply(questions, values[questions.rows])
        return np.concatenate([answers[: self.own.start], values, answers[self.own.start :]])

    def publish(
        self, group: ProcessGroup, changed: Int32s, values: Int64s, note: int = 0
    ) -> tuple[Int32s, Int64s]:
        """Copy the `values` of `changed` own slots to their ghosts on other ranks.

        Returns this rank's ghosts that changed, and each rank's `note`.
        """
        count = _address(*self.csr, self._slot_starts, group.rank, changed, self._addressed)
        pairs = self._addressed[:count]
        pairs.sort()
        slots = pairs & LOW
        rows = np.empty((len(pairs), 2), np.int64)
        rows[:, 0], rows[:, 1] = self.number[slots], values[slots]
        news = group.exchange(rows, np.bincount(pairs >> 32, minlength=group.size), note)
        ghosts = self.slots_of(news.rows[:, 0])
        values[ghosts] = news.rows[:, 1]
        return ghosts, news.notes

    def slots_of(self, nodes: Array) -> Int32s:
        """The slots of nodes that have one."""
        return np.searchsorted(self.number, nodes.astype(np.int32)).astype(np.int32)


@lean_kernel
def _address(
    indptr: Array, indices: Array, starts: Array, own_rank: int, changed: Array, out: Array
) -> int:
    """List ``rank << 32 | slot`` for each changed slot and each rank that has a ghost of it."""
    end = 0
    for v in changed:
        rank, limit = -1, 0
        for arc in range(indptr[v], indptr[v + 1]):
            u = int64(indices[arc])
            if u < limit:  # neighbours ascend, and so do their owners
                continue
            rank, beyond = rank + 1, len(starts) - 1
            while beyond - rank > 1:
                middle = (rank + beyond) >> 1
                rank, beyond = (middle, beyond) if starts[middle] <= u else (rank, middle)
            out[end], limit = rank << 32 | v, starts[rank + 1]
            end += rank != own_rank
    return end
