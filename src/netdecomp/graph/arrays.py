"""An array as a `Graph`. Its shape tells what it holds, or else the caller's ``format`` does."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from . import frames, matrices
from .core import Graph, ignored
from .weights import Weighting

_READINGS = {
    "edgelist": "a row for each edge",
    "edge_index": "a column for each edge",
    "matrix": "an adjacency matrix",
    "cells": "a row for each cell of a mesh",
}


def from_array(source: Any, format: str | None, weights: Weighting | None) -> Graph:
    """The graph of an array of edges, an ``edge_index`` or a dense adjacency matrix."""
    if np.ma.is_masked(source):
        raise InputError("the array of edges has masked entries")
    array = np.asarray(source)
    if array.ndim != 2:
        raise InputError(f"an array of edges must have shape (m, 2), not {array.shape}")
    notices: list[str] = []
    format = format or _layout(array, weights, notices)
    if format == "matrix":
        return matrices.from_dense(array, weights, notices=notices)
    ends = array if format == "edge_index" else array.T
    if len(ends) not in (2, 3):
        shape = "(2, m)" if format == "edge_index" else "(m, 2)"
        raise InputError(f"an array of edges must have shape {shape}, not {array.shape}")
    found = None
    if weights and weights.values is not None:
        found = weights.of(weights.values)
    elif weights:
        weights.own("an array")
        if len(ends) == 2:
            raise InputError("the array holds only the edges' ends, and no weights")
        found = weights.of(ends[2])
    notices += ignored(weights=len(ends) == 3)
    return frames.from_columns(ends[0], ends[1], notices, found)


def _layout(array: Array, weights: Weighting | None, notices: list[str]) -> str:
    rows, columns = array.shape
    own_weights = weights is not None and weights.values is None
    if columns == 2 and not (rows == 2 and own_weights):
        if rows == 2 and array.dtype.kind in "biuf":
            notices.append(
                "a 2×2 array is ambiguous, and each row was read as an edge; --format edgelist"
                " confirms that, and --format edge_index or --format matrix reads it otherwise"
            )
        return "edgelist"
    allowed = []
    if columns == 3:
        allowed.append("edgelist")
    if rows == 2 and not own_weights and (array.dtype.kind not in "bfc" or _are_nodes(array)):
        if columns == 3:
            notices.append("each column of the 2×3 array was read as an edge, not each row")
        return "edge_index"
    if rows == columns and array.dtype.kind in "biufc":
        if np.array_equal(array, array.T) and not array.diagonal().any():
            return "matrix"
        allowed.append("matrix")
    if columns > 2 and not own_weights and _may_be_cells(array):
        allowed.append("cells")
    if allowed == ["matrix"] or (allowed == ["edgelist"] and own_weights):
        return allowed[0]
    if not allowed:
        raise InputError(
            f"an array of shape {array.shape} is no graph: edges have the shape (m, 2) or (2, m),"
            " and an adjacency matrix is square"
        )
    remedies = ", or ".join(f"--format {name} for {_READINGS[name]}" for name in allowed)
    raise InputError(f"cannot tell what an array of shape {array.shape} holds; give {remedies}")


def _are_nodes(array: Array) -> bool:
    whole = array.dtype.kind in "iu" or (array.dtype.kind == "f" and np.all(array == array.round()))
    return bool(whole and array.min(initial=0) >= 0)


def _may_be_cells(array: Array) -> bool:
    """Whether each row lists distinct nodes."""
    return _are_nodes(array) and bool(np.diff(np.sort(array[:1000], axis=1)).all())
