"""Adjacency matrices, sparse and dense, as a `Graph`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from . import adjacency, builders
from .core import VALUES_IGNORED, Graph, ignored
from .weights import EdgeWeights, Weighting

DENSE = "the matrix is dense, so its zeros are not edges"
MODULUS = "the entries are complex, so their absolute values are the weights"


def from_sparse(
    matrix: Any, weights: Weighting | None = None, notices: Iterable[str] = ()
) -> Graph:
    """The graph with an edge for each stored entry of a SciPy sparse matrix.

    The zeros that fill up the blocks of a BSR matrix, or the diagonals of a DIA one, are no edges.
    """
    n, said = _order(matrix.shape), list(notices)
    u, v, values = _entries(matrix, n)
    if matrix.format == "bsr" and not (stored := values != 0).all():
        u, v, values = u[stored], v[stored], values[stored]
        said.append("the zeros in the blocks of the BSR matrix are not edges")
    if weights and not getattr(matrix, "has_canonical_format", True):
        given = len(u)
        u, v, values = _summed(u, v, values)
        said += ["repeated entries of the matrix were added up, as SciPy does"] * (len(u) < given)
    said += [VALUES_IGNORED] * bool(np.any(values != 1))
    found = _weights(values, weights, said)
    return builders.from_indices(np.arange(n, dtype=np.int64), u, v, said, None, True, found)


def from_dense(
    array: Array,
    weights: Weighting | None = None,
    names: Sequence[Any] | None = None,
    notices: Iterable[str] = (),
) -> Graph:
    """The graph with an edge for each entry that is not zero. `names` label the rows."""
    n = _order(array.shape)
    if array.dtype.kind not in "biufc":
        raise InputError(f"an adjacency matrix must hold numbers, not {array.dtype}")
    u, v = np.nonzero(array)
    values = array[u, v]
    for i in np.flatnonzero(~np.isfinite(values) & (u != v))[:1]:
        ends = (int(u[i]), int(v[i])) if names is None else (names[u[i]], names[v[i]])
        raise InputError(
            f"the matrix has {values[i]} for the edge {ends!r:.80}; write 0 where there is no edge"
        )
    said = [*notices, DENSE, *ignored(weights=bool(np.any(values != 1)))]
    found = _weights(values, weights, said)
    return builders.from_named_nodes(
        range(n) if names is None else names, u, v, said, None, True, found
    )


def _order(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix must be square, but this has shape {shape}")
    adjacency.check_node_count(int(shape[0]))
    return int(shape[0])


def _weights(values: Array, weights: Weighting | None, notices: list[str]) -> EdgeWeights | None:
    if weights is None:
        return None
    weights.own("a matrix")
    if values.dtype.kind == "c":
        notices.append(MODULUS)
        values = np.abs(values)
    return weights.of(values)


def _entries(matrix: Any, n: int) -> tuple[Array, Array, Array]:
    """The row, column and value of each stored entry."""
    u: Array
    v: Array
    if matrix.format in ("csr", "csc", "bsr"):
        # SciPy's compiled code trusts these arrays, so it must not see them before this check.
        indptr = np.asarray(matrix.indptr)
        rows, columns = matrix.blocksize if matrix.format == "bsr" else (1, 1)
        if indptr.shape != (n // rows + 1,):
            raise InputError(f"indptr has {indptr.size:,} entries for {n // rows:,} rows")
        indptr, v = adjacency.checked_rows(indptr, matrix.indices[: indptr[-1]], n // columns)
        u = adjacency.tails(indptr)
        if matrix.format == "bsr":
            inner = np.arange(rows * columns)
            u = (u[:, None] * rows + inner // columns).ravel()
            v = (v[:, None] * columns + inner % columns).ravel()
        values = matrix.data[: indptr[-1]].ravel()
    elif matrix.format == "dok":  # its own conversion fails in some versions of SciPy
        u, v = np.array(list(matrix.keys()), np.int64).reshape(-1, 2).T
        values = np.array(list(matrix.values()), matrix.dtype)
    else:
        try:
            entries = matrix.tocoo(copy=False)
        except ValueError as error:
            raise InputError(f"the sparse matrix is not valid: {error}") from None
        u, v, values = entries.row, entries.col, entries.data
    if not u.shape == v.shape == values.shape:
        raise InputError("the sparse matrix's rows, columns and values differ in number")
    if values.dtype.kind not in "biufc":
        raise InputError(f"an adjacency matrix must hold numbers, not {values.dtype}")
    adjacency.check_range("row", u, n)
    adjacency.check_range("col", v, n)
    return u, v, values


def _summed(u: Array, v: Array, values: Array) -> tuple[Array, Array, Array]:
    """One entry for each place: to SciPy, a repeated entry is a term of a sum."""
    if not len(u):
        return u, v, values
    keys = u.astype(np.int64) << 32 | v
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first = order[starts]
    with np.errstate(over="ignore", invalid="ignore"):
        return u[first], v[first], np.add.reduceat(values[order], starts)
