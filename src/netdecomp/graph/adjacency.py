"""Pairs of node indices as symmetric CSR arrays, and the checks on a caller's own CSR.

An arc (u, v) is the 64-bit key u·2³² + v, so one vectorised sort orders all the rows and the
neighbours in each. Nothing here is compiled, so reading a graph never waits for Numba.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._runtime.limits import memory_bytes as memory_bytes
from .._runtime.threads import Workers
from .._runtime.types import Array, Int32s, Int64s
from ..errors import InputError

MAX_NODES = 2**31 - 1
BYTES_PER_NODE = 128
"""What a node needs in the graph, the engine and the result together, roughly."""

_PIECE = 1 << 16  # temporaries of this length stay in the cache
_LONGEST_SORT = 1 << 24  # Ctrl-C has to wait for one sort of this length
_LOW = 2**32 - 1


class Adjacency(NamedTuple):
    """CSR arrays, and what was left out to make them."""

    indptr: Int64s
    indices: Int32s
    loops: int
    duplicates: int
    one_way: int = 0


def pieces(length: int, size: int = _PIECE) -> Iterator[slice]:
    """Slices that cover ``range(length)``."""
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def check_node_count(n: int) -> None:
    """Refuse a number of nodes that cannot fit, before anything is allocated for them."""
    if n > MAX_NODES:
        raise InputError(f"{n:,} nodes are too many: the limit is {MAX_NODES:,}")
    if n > 2**20 and n > (most := memory_bytes() // BYTES_PER_NODE):
        raise InputError(f"{n:,} nodes are too many: this machine's memory holds about {most:,}")


def from_pairs(n: int, u: Array, v: Array, threads: int | None = None) -> Adjacency:
    """Each pair is an edge. The indices must lie in 0..n-1."""
    keys, loops = _keys(u, v, mirror=True)
    arcs = sorted_distinct(keys, threads)
    return Adjacency(*_rows(n, arcs), loops, (len(keys) - len(arcs)) // 2)


def from_arcs(n: int, u: Array, v: Array, threads: int | None = None) -> Adjacency:
    """Like `from_pairs`, where an edge is expected in both directions, as in a matrix."""
    keys, loops = _keys(u, v, mirror=False)
    arcs = sorted_distinct(keys, threads)
    given = len(arcs)
    if not np.array_equal(arcs, reverse := _reversed(arcs)):
        arcs = sorted_distinct(np.concatenate([arcs, reverse]), threads)
    return Adjacency(*_rows(n, arcs), loops, len(keys) - given, len(arcs) - given)


def from_ends(n: int, u: Array, v: Array, both_ways: bool, threads: int | None = None) -> Adjacency:
    """`from_arcs` for a source that lists its edges `both_ways`, and else `from_pairs`."""
    return (from_arcs if both_ways else from_pairs)(n, u, v, threads)


def one_way_arc(u: Array, v: Array) -> int | None:
    """The position of the first pair whose reverse is not among the pairs."""
    keys = u.astype(np.int64) << 32 | v
    reverse = _reversed(keys)
    if np.array_equal(np.sort(keys), reverse):
        return None
    missing = reverse[np.searchsorted(reverse, keys).clip(max=len(keys) - 1)] != keys
    return int(missing.argmax()) if missing.any() else None


def tails(indptr: Array) -> Int32s:
    """The row of each stored entry."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))


def checked_rows(indptr: Any, indices: Any, columns: int | None = None) -> tuple[Int64s, Int32s]:
    """Private copies of a caller's CSR arrays, whose offsets and indices are all in bounds."""
    indptr, indices = _integer_copy("indptr", indptr), _integer_copy("indices", indices)
    if not len(indptr) or indptr[0] != 0 or indptr[-1] != len(indices):
        raise InputError(f"indptr must run from 0 to the number of indices, {len(indices):,}")
    for row in np.flatnonzero(indptr[1:] < indptr[:-1])[:1]:
        raise InputError(f"indptr must not decrease, but it does after row {row}")
    check_node_count(len(indptr) - 1)
    check_range("indices", indices, len(indptr) - 1 if columns is None else columns)
    return indptr.astype(np.int64, copy=False), indices.astype(np.int32, copy=False)


def check_range(name: str, nodes: Array, n: int) -> None:
    if nodes.size and not 0 <= int(nodes.min()) <= int(nodes.max()) < n:
        stray = nodes[(nodes < 0) | (nodes >= n)][0]
        raise InputError(f"{name}: node index {stray} is out of range for {n:,} nodes")


def check_simple(indptr: Int64s, indices: Int32s) -> None:
    """Refuse CSR arrays with a loop, a row that does not ascend, or an edge in one direction."""
    remedy = "as_graph(a SciPy matrix) and Graph.from_edges mend that"
    rows = tails(indptr)
    for i in np.flatnonzero(rows == indices)[:1]:
        raise InputError(f"node {rows[i]} has a loop; {remedy}")
    for i in np.flatnonzero((indices[1:] <= indices[:-1]) & (rows[1:] == rows[:-1]))[:1]:
        raise InputError(f"the neighbours of node {rows[i]} are unsorted or repeated; {remedy}")
    if (arc := one_way_arc(rows, indices)) is not None:
        raise InputError(
            f"the arrays are not symmetric: node {rows[arc]} lists {indices[arc]}, which does not"
            f" list it; {remedy}"
        )


def sorted_distinct(values: Int64s, threads: int | None = None) -> Int64s:
    """The distinct values, ascending. They overwrite the start of `values`."""
    _sort(values, threads)
    kept = min(1, len(values))
    for part in pieces(len(values) - 1):
        later = values[1:][part]
        is_new = later != values[kept - 1]
        is_new[1:] = later[1:] != later[:-1]
        fresh = later if is_new.all() else later[is_new]
        values[kept : kept + len(fresh)] = fresh
        kept += len(fresh)
    return values[:kept]


def _sort(values: Int64s, threads: int | None = None) -> None:
    if len(values) < 1 << 20:
        values.sort()
        return
    with Workers(threads) as workers:
        parts = [values]
        while len(parts[0]) > _LONGEST_SORT or len(parts) < min(workers.count, 8):
            parts = [half for halves in workers.map(_halves, parts) for half in halves]
        workers.map(np.ndarray.sort, parts)


def _halves(values: Int64s) -> tuple[Int64s, Int64s]:
    middle = len(values) // 2
    values.partition(middle)
    return values[:middle], values[middle:]


def _keys(u: Array, v: Array, mirror: bool) -> tuple[Int64s, int]:
    keys = np.empty(len(u) * (1 + mirror), np.int64)
    filled = loops = 0
    for part in pieces(len(u)):
        ends = u[part].astype(np.int64), v[part].astype(np.int64)
        proper = ends[0] != ends[1]
        if not proper.all():
            ends = ends[0][proper], ends[1][proper]
            loops += len(proper) - len(ends[0])
        for tail, head in (ends, ends[::-1])[: 1 + mirror]:
            np.bitwise_or(tail << 32, head, out=keys[filled : filled + len(tail)])
            filled += len(tail)
    return keys[:filled], loops


def _reversed(arcs: Int64s) -> Int64s:
    reverse = np.empty_like(arcs)
    for part in pieces(len(arcs)):
        reverse[part] = (arcs[part] & _LOW) << 32 | arcs[part] >> 32
    _sort(reverse)
    return reverse


def _rows(n: int, arcs: Int64s) -> tuple[Int64s, Int32s]:
    indptr = np.zeros(n + 1, np.int64)
    for part in pieces(len(arcs)):
        rows = arcs[part] >> 32
        last = np.append(np.flatnonzero(rows[1:] != rows[:-1]), len(rows) - 1)
        indptr[rows[last] + 1] = last + (part.start + 1)
    return np.maximum.accumulate(indptr, out=indptr), arcs.astype(np.int32)


def _integer_copy(name: str, values: Any) -> Array:
    with suppress(ValueError):
        array = np.array(values)
        if array.ndim == 1 and (array.dtype.kind in "iu" or not len(array)):
            return array
    raise InputError(f"{name} must be a flat array of integers")
