"""`as_graph`: tell what kind of thing a caller gave, and hand it to that kind's converter."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, cast

import numpy as np

from .._runtime.checks import choice
from ..errors import InputError
from . import arrays, cell_tables, containers, frames, hints, meshes
from .columns import Columns, check_columns
from .core import Graph, with_notices
from .libraries import CONVERTERS, kinds
from .weights import Weighting, check_weighting, weighted

LAYOUTS = ("edgelist", "edge_index", "matrix", "adjlist", "cells")
"""What the rows of an array or a list can be."""

_TABLES = {
    ("pandas", "DataFrame"),
    ("polars", "DataFrame"),
    ("polars", "LazyFrame"),
    ("pyarrow", "Table"),
    ("pyarrow", "RecordBatch"),
}


def as_graph(
    source: Any,
    *,
    columns: Sequence[str | int] | str | None = None,
    weights: Any = None,
    parallel_edges: str = "min",
    dual: bool = False,
    format: str | None = None,
    cell_type: str | None = None,
) -> Graph:
    """Convert `source` to a `Graph`: simple and undirected, with its nodes in sorted label order.

    Directions are ignored, loops are dropped and duplicates are merged. Weights are read only
    on request. `Graph.notices` says what was dropped, merged or assumed.

    Parameters
    ----------
    source : object
        A NetworkX, igraph, rustworkx or NetworKit graph; a meshio mesh; a SciPy sparse matrix,
        in which every stored entry is an edge; a square NumPy matrix; an (m, 2) or (2, m) array
        of ends; any iterable of pairs or triples; a pandas, Polars or Arrow table of edges, or a
        dict of its columns; a mapping or a list that gives each node's neighbours; or a file,
        open or by its path.
    columns : pair of str or int, optional
        A table's two columns of nodes, by name or by position from 1. By default their names
        tell, such as "source" and "target".
    weights : bool, str or array_like, optional
        True takes the source's own weights: a matrix's entries, a triple's third item, the
        attribute "weight", or the lengths of a mesh's edges. A name takes that attribute or
        column. An array gives a number for each edge, in the source's order.
    parallel_edges : {"min", "sum", "max"}
        The weight of an edge that the source has several times, in either direction.
    dual : bool
        For a mesh: make a node of each cell, and join the cells that share a facet.
    format : {"edgelist", "edge_index", "matrix", "adjlist", "cells"}, optional
        What the rows of an array or a list are, where its shape does not tell: edges, the two
        ends of all edges, a matrix's rows, each node's neighbours, or each cell's corners.
        For a file, as in `read_graph`.
    cell_type : str, optional
        The shape of the cells in a table of cells, such as "quad" or "tetra". By default the
        corners that they share tell.

    Returns
    -------
    Graph
        `source` itself, if it is one.

    Raises
    ------
    InputError
        If `source` is no graph or allows two readings, or if a weight that was asked for is
        missing or not a finite number. The message names the edge, or the keyword to give.

    See Also
    --------
    read_graph : The same for a file, with more options.

    Examples
    --------
    >>> G = as_graph([("b", "a"), ("a", "b"), ((0, 1), 7)])
    >>> G.labels.tolist(), G.m
    ([7, 'a', 'b', (0, 1)], 2)
    >>> G.notices
    ('1 duplicate or reverse edge was merged',)
    >>> as_graph([("a", "b", 2.5), ("b", "a", 1.5)], weights=True).weights.tolist()
    [1.5, 1.5]
    >>> as_graph([(0, 1, 2), (1, 2, 3)], format="cells", dual=True)
    <Graph: 2 nodes, 1 edge>
    """
    if isinstance(source, str | os.PathLike | io.IOBase):
        from ..io import read_graph

        return read_graph(
            cast("Any", source),
            format,
            columns=columns,
            weights=weights,
            parallel_edges=parallel_edges,
            dual=dual,
            cell_type=cell_type,
        )
    with hints.keywords():
        asked = check_weighting(weights, parallel_edges)
        format = "edge_index" if format in ("edgeindex", "edge-index") else format
        format = None if format is None else choice("format", format, LAYOUTS)
        cell_type = cell_tables.check_cell_type(cell_type)
        graph = convert(source, check_columns(columns), asked, format, dual, cell_type)
    notices = hints.all_worded(graph.notices)
    return graph if graph is source or notices == graph.notices else with_notices(graph, notices)


def convert(
    source: Any,
    columns: Columns | None = None,
    weights: Weighting | None = None,
    format: str | None = None,
    dual: bool = False,
    cell_type: str | None = None,
) -> Graph:
    """`as_graph` with checked arguments, for anything but a file."""
    classes, what = kinds(source), f"a {type(source).__name__}"
    library = next((kind for kind in CONVERTERS if kind in classes), None)
    is_mesh = ("meshio", "Mesh") in classes
    if (library or is_mesh or isinstance(source, Graph)) and (columns or format or cell_type):
        given = "columns" if columns else "format" if format else "cell_type"
        raise InputError(f"{given} is for tables and files, not for {what}")
    if is_mesh:
        mesh = meshes.from_blocks(source.points, ((c.type, c.data) for c in source.cells))
        return meshes.mesh_graph(mesh, dual, weights)
    if format == "cells" or (cell_type and not format):
        if columns:
            raise InputError("--columns does not apply to a table of cells")
        notices: list[str] = []
        mesh = cell_tables.from_rows(source, cell_type, notices)
        return meshes.mesh_graph(mesh, dual, weights, notices)
    if dual or cell_type:
        raise InputError(
            f"{'--dual' if dual else '--cell-type'} is for meshes, not for {what}; for a table of"
            " cells give --format cells"
        )
    if isinstance(source, Graph):
        return _reweighted(source, weights)
    if library:
        return CONVERTERS[library](source, weights)
    if classes & _TABLES and format == "matrix":
        return frames.from_matrix(source, weights)
    if classes & _TABLES and format == "edge_index":
        return arrays.from_array(source, format, weights)
    if classes & _TABLES or (isinstance(source, dict) and _is_table(source, columns)):
        return frames.from_table(source, columns, weights=weights)
    return _from_container(source, columns, weights, format)


def _from_container(
    source: Any, columns: Columns | None, weights: Weighting | None, format: str | None
) -> Graph:
    what = f"a {type(source).__name__}"
    if isinstance(source, np.ndarray) and source.ndim == 1 and source.dtype.names:
        names, rows = source.dtype.names, source.tolist()
        if columns or not rows:
            return frames.from_table(
                {name: source[name] for name in names}, columns, weights=weights
            )
        return containers.from_records(names, rows, weights)
    is_list = isinstance(source, list) and bool(source) and format != "adjlist"
    if is_list and all(type(row) is dict for row in source):  # DataFrame.to_dict("records")
        table = {key: [row.get(key) for row in source] for key in source[0]}
        return frames.from_table(table, columns, weights=weights)
    if columns:
        rows = list(source) if isinstance(source, Iterable) else []
        if not rows or not all(hasattr(row, "_fields") for row in rows):
            raise InputError(f"columns is for tables and files, not for {what}")
        return frames.from_table(
            containers.record_columns(rows[0]._fields, rows), columns, weights=weights
        )
    if isinstance(source, Mapping) and not isinstance(source, Set):  # NetworkX's G.edges is both
        if format not in (None, "adjlist"):
            raise InputError(
                f"a mapping gives each node's neighbours; --format {format} cannot apply"
            )
        return containers.from_mapping(source, weights)
    if hasattr(source, "__array__") and getattr(source, "ndim", 0) > 0:
        array = source if isinstance(source, np.ndarray) else np.asarray(source)
        if format == "adjlist" or (array.ndim == 1 and (array.dtype == object or not array.size)):
            return containers.from_rows(array.tolist(), format, weights)
        return arrays.from_array(array, format, weights)
    if isinstance(source, Iterable) and not isinstance(source, bytes | bytearray | np.ndarray):
        return containers.from_rows(source, format, weights)
    raise InputError(
        f"cannot make a graph of {what}; give a NetworkX, igraph, rustworkx or NetworKit graph, a"
        " matrix, a meshio mesh, pairs of nodes, an edge table or an adjacency dict"
    )


def _reweighted(graph: Graph, weights: Weighting | None) -> Graph:
    if weights and weights.values is not None:
        u, v = graph.edges().T
        return weighted(graph, u, v, weights.of(weights.values))
    if weights and graph.weights is None:
        raise InputError("the Graph has no weights; ask for them when you read or convert it")
    return graph


def _is_table(source: dict[Any, Any], columns: object) -> bool:
    if columns is None:
        return frames.is_dict_of_columns(source)
    return all(isinstance(c, Sequence) or getattr(c, "ndim", 0) for c in source.values())


def is_networkx(source: Any) -> bool:
    return ("networkx", "Graph") in kinds(source)
