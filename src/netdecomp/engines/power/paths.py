"""The paths in G along which the nodes of a carving of G^k have joined their clusters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.jit import lean_kernel
from ..._runtime.types import Array
from ...errors import InputError
from ...graph.adjacency import memory_bytes

_MOST_ROWS = 2**31 - 1
_BYTES_PER_ROW = 32  # with the copies that growing the arrays and building the trees take


class Paths(NamedTuple):
    """Paths to the roots, as rows with a node and the row above it.

    A row comes after the one above it. A root's row is above itself.
    """

    node: Array
    above: Array

    @classmethod
    def of_roots(cls, roots: Array, room: int) -> Paths:
        paths = cls(roots, np.arange(len(roots), dtype=np.uint32))
        return paths.with_room(len(roots), room)

    def with_room(self, used: int, room: int) -> Paths:
        """These paths, copied to longer arrays if `room` more rows would not fit."""
        if used + room <= len(self.node):
            return self
        most = min(memory_bytes() // _BYTES_PER_ROW, _MOST_ROWS)
        if used + room > most:
            raise InputError(
                f"the carving needs paths of over {most:,} nodes in all, more than it can hold in"
                " memory: at power k they can take k for each node. Use a lower power or radius,"
                " or method 'sequential'"
            )
        size = min((used + room) * 3 // 2, most)
        longer = Paths(np.empty(size, np.uint32), np.empty(size, np.uint32))
        longer.node[:used], longer.above[:used] = self.node[:used], self.above[:used]
        return longer

    def prune(self, used: int, ends: Array) -> tuple[int, Array]:
        """Keep only the rows from `ends` upwards. Returns their count and each row's new number."""
        number = np.zeros(used, np.uint32)
        return _prune(self, ends, number), number

    def roots(self, used: int) -> Array:
        """The node at the top of each row's path."""
        root = self.node[:used].astype(np.int32)
        _copy_from_roots(self.above, root)
        return root


@lean_kernel
def _prune(paths: Paths, ends: Array, number: Array) -> int:
    node, above = paths
    for row in ends:
        number[row] = 1
    for i in range(len(number)):
        row = np.uint64(len(number) - 1 - i)
        number[above[row]] |= number[row]
    kept = 0
    for row in range(len(number)):
        needed, number[row] = number[row], kept
        node[kept], above[kept] = node[row], number[above[row]]
        kept += needed
    return kept


@lean_kernel
def _copy_from_roots(above: Array, values: Array) -> None:
    for row in range(len(values)):
        values[row] = values[above[row]]
