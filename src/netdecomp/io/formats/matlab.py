"""MATLAB's ``.mat`` files up to version 7, through SciPy."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ...graph import Graph, arrays, matrices
from ...graph.core import with_notices
from .. import isolation
from ..options import Options


def read(data: bytes, options: Options) -> Graph:
    """The square sparse matrix; failing that, the square dense one."""
    found: list[tuple[str, Any]] = isolation.parse("matlab", "a MATLAB file", data)
    square = [(name, value) for name, value in found if value.shape[0] == value.shape[1]]
    sparse = [(name, value) for name, value in square if hasattr(value, "nnz")]
    # The SuiteSparse collection keeps its matrix there, and auxiliary ones beside it.
    sparse.sort(key=lambda item: item[0] != "Problem.A")
    candidates = sparse or [(name, value) for name, value in square if len(value) > 2]
    if not candidates or (not sparse and any(hasattr(value, "nnz") for _, value in found)):
        shapes = [
            f"{name!r:.30} is {value.shape[0]:,} by {value.shape[1]:,}" for name, value in found
        ]
        raise InputError("; ".join(["holds no square matrix to be the graph", *shapes[:5]]))
    if len(candidates) > 1 and options.index is None and candidates[0][0] != "Problem.A":
        choices = [f"--index {i} for {name!r:.30}" for i, (name, _) in enumerate(candidates[:8], 1)]
        raise InputError(f"holds {len(candidates):,} square matrices; give {', '.join(choices)}")
    name, matrix = candidates[options.pick(len(candidates), [])]
    notices = [f"the matrix {name!r:.40} was read"] * (len(found) > 1)
    if sparse:
        return matrices.from_sparse(matrix, options.weights, notices)
    graph = arrays.from_array(matrix, "matrix", options.weights)
    return with_notices(graph, [*notices, *graph.notices])
