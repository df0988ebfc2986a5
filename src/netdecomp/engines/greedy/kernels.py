"""The greedy rules for one node, and the sweeps that apply them to a run of nodes.

A sweep takes ``order[start:stop]`` until it has looked at about `budget` edges, and returns the
position that it reached. The rules read only the arrays that they are given, so `indices` may
also point at copies of nodes that another process owns.
"""

from typing import NamedTuple

from ..._runtime.jit import lean_kernel
from ..._runtime.primitives import below, lowest_bit, pick
from ..._runtime.types import Array, Bools, Int32s, Int64s

UNCOLORED = -1
_WORD = 63


class Palette(NamedTuple):
    """The colours that each node may take: ascending lists in CSR form, or both empty for all."""

    indptr: Int64s
    colors: Int64s


class Scratch(NamedTuple):
    """One thread's working space. A mark holds the node that made it, so none needs clearing."""

    taken: Int32s
    """A mark per place in a palette: one more place than a node has conflicting nodes."""
    seen: Int32s
    """A mark per node; empty at power 1."""
    ball: Int32s


@lean_kernel
def may_join(indptr: Int64s, indices: Int32s, in_set: Bools, v: int) -> bool:
    """The rule for independent sets: no neighbour of `v` has joined."""
    for arc in range(indptr[v], indptr[v + 1]):  # noqa: SIM110 (Numba has no generators here)
        if in_set[indices[arc]]:
            return False
    return True


@lean_kernel
def first_free_color(
    others: Int32s, start: int, stop: int, color: Array, palette: Palette, taken: Int32s, v: int
) -> int:
    """The rule for colourings: the least colour of `v` that none of ``others[start:stop]`` has."""
    places = stop - start + 1  # one of the first so many colours is free
    listed = len(palette.indptr) > 0
    if not listed and places < _WORD:  # with no branch on a colour, cache misses overlap
        mask = 0
        for i in range(start, stop):
            used = int(color[others[i]])
            mask |= 1 << pick(below(used, places), used, places)
        return lowest_bit(~mask)
    first = palette.indptr[v] if listed else 0
    for i in range(start, stop):
        place = used = int(color[others[i]])
        if listed and used != UNCOLORED:
            place, end = 0, places - 1
            while place < end:
                middle = (place + end) // 2
                if palette.colors[first + middle] < used:
                    place = middle + 1
                else:
                    end = middle
            if palette.colors[first + place] != used:
                continue
        if 0 <= place < places:
            taken[place] = v
    place = 0
    while taken[place] == v:
        place += 1
    return int(palette.colors[first + place]) if listed else place


@lean_kernel
def find_ball(
    indptr: Int64s, indices: Int32s, v: int, radius: int, scratch: Scratch
) -> tuple[int, int]:
    """Put `v`, then all else within `radius`, in ``scratch.ball``. Returns its size and cost."""
    seen, ball = scratch.seen, scratch.ball
    ball[0] = seen[v] = v
    head, size, cost = 0, 1, 1
    for _ in range(radius):
        layer_end = size
        for i in range(head, layer_end):
            start, stop = indptr[ball[i]], indptr[ball[i] + 1]
            cost += stop - start
            for arc in range(start, stop):
                u = indices[arc]
                if seen[u] != v:
                    seen[u] = v
                    ball[size] = u
                    size += 1
        head = layer_end
        if head == size:
            break
    return size, cost


@lean_kernel
def sweep_independent_set(
    indptr: Int64s,
    indices: Int32s,
    in_set: Bools,
    order: Int32s,
    start: int,
    stop: int,
    budget: int,
) -> int:
    while start < stop and budget > 0:
        v = order[start]
        in_set[v] = may_join(indptr, indices, in_set, v)
        budget -= 1 + indptr[v + 1] - indptr[v]
        start += 1
    return start


@lean_kernel
def sweep_coloring(
    indptr: Int64s,
    indices: Int32s,
    color: Array,
    palette: Palette,
    taken: Int32s,
    order: Int32s,
    start: int,
    stop: int,
    budget: int,
) -> int:
    while start < stop and budget > 0:
        v = order[start]
        color[v] = first_free_color(indices, indptr[v], indptr[v + 1], color, palette, taken, v)
        budget -= 1 + indptr[v + 1] - indptr[v]
        start += 1
    return start


@lean_kernel
def sweep_distance_coloring(
    indptr: Int64s,
    indices: Int32s,
    power: int,
    color: Array,
    palette: Palette,
    scratch: Scratch,
    order: Int32s,
    start: int,
    stop: int,
    budget: int,
) -> int:
    while start < stop and budget > 0:
        v = order[start]
        size, cost = find_ball(indptr, indices, v, power, scratch)
        color[v] = first_free_color(scratch.ball, 1, size, color, palette, scratch.taken, v)
        budget -= cost
        start += 1
    return start


@lean_kernel
def sweep_power_degrees(
    indptr: Int64s,
    indices: Int32s,
    power: int,
    degrees: Int64s,
    scratch: Scratch,
    start: int,
    budget: int,
) -> int:
    """Count the other nodes within `power` of each node, in index order."""
    while start < len(degrees) and budget > 0:
        size, cost = find_ball(indptr, indices, start, power, scratch)
        degrees[start] = size - 1
        budget -= cost
        start += 1
    return start
