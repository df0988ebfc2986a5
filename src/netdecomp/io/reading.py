"""`read_graph`: unpack a file, tell its format, and hand it to that format's reader."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import IO, Any

from .._runtime.checks import choice, integer
from .._runtime.progress import Progress, ProgressCallback, reporting
from .._runtime.threads import thread_count
from ..errors import FileError, InputError
from ..graph import Graph, hints
from ..graph.cell_tables import check_cell_type
from ..graph.columns import check_columns
from ..graph.convert import LAYOUTS
from ..graph.core import with_notices
from ..graph.weights import check_weighting, no_weights
from . import detection
from .archives import read_bytes, unpack
from .options import ALIASES, FORMATS, Options
from .text import Text, blaming, check_encoding, source_name

_BINARY = ("npz", "npy", "mat", "parquet", "xlsx", "mesh")
_OF_SEVERAL_GRAPHS = ("graph6", "graphml", "gexf", "gml", "pajek", "json", "mat", "xlsx")
_OF_MESHES = ("mesh", "metis-mesh", "cells", "npy")
_SHARED_FLAGS = {
    "parquet": ["--columns"],
    "adjlist": ["--delimiter"],
    "xlsx": ["--columns", "--header", "--split"],
    "matrix": ["--header", "--delimiter"],
    "edge_index": ["--delimiter"],
    "sif": ["--delimiter"],
}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def read_graph(
    source: str | os.PathLike[str] | IO[Any],
    format: str | None = None,
    *,
    columns: Sequence[str | int] | str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    index: int | None = None,
    weights: bool | str | int | None = None,
    parallel_edges: str = "min",
    dual: bool = False,
    cell_type: str | None = None,
    split: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Graph:
    """Read the graph in a file: simple and undirected, with the file's own labels.

    The content tells the format. Where a file allows two readings, the error names the option
    that settles it. `Graph.notices` says what was dropped, merged or assumed.

    Parameters
    ----------
    source : str, path or file
        A path, ``"-"`` for standard input, or an open file. It may be compressed with gzip,
        bzip2, xz or zstd, or be a zip or tar archive of one graph.
    format : str, optional
        Tables: "edgelist" (also SNAP, KONECT, CSV, TSV), "adjlist", "sif", "parquet", "xlsx".
        Graphs: "metis", "dimacs" (also PACE), "graphml", "gexf", "gml", "pajek", "graph6", "json".
        Matrices and arrays: "mtx", "hb", "mat", "npz", "npy", "matrix", "edge_index".
        Maps: "tntp", "gal", "gwt". Meshes: "mesh", "metis-mesh", "cells".
    columns : pair of str or int, optional
        A table's two columns of nodes, by name or by position from 1.
    header : bool, optional
        Whether a table's first row names its columns.
    delimiter : str, optional
        The character between a table's cells; ``" "`` stands for any run of blanks.
    encoding : str, optional
        Such as ``"cp1251"``. UTF-8, UTF-16 and UTF-32 are recognised.
    index : int, optional
        Which graph of a file of several, counted from 1.
    weights : bool, str or int, optional
        True reads the format's own weights into `Graph.weights`. A name reads that attribute or
        column, and a number the column at that position from 1. A mesh's weights are the
        lengths of its edges.
    parallel_edges : {"min", "sum", "max"}
        The weight of an edge that the file has several times, in either direction.
    dual : bool
        For a mesh: make a node of each cell, and join the cells that share a facet.
    cell_type : str, optional
        The shape of the cells in a METIS mesh or a table of cells, such as "quad" or "tetra".
    split : str, optional
        The character between several nodes in one cell of a table, or "none".
    threads : int, optional
        All cores by default.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    Graph

    Raises
    ------
    FileError
        If the file is damaged or allows two readings, or if a weight that was asked for is
        missing or not a finite number. The error has the file, the line and the cause.
    MissingExtraError
        If the format needs a package of the ``formats`` extra that is not installed.

    See Also
    --------
    as_graph : The same for other libraries' graphs, matrices and tables.

    Examples
    --------
    >>> import io
    >>> G = read_graph(io.StringIO("Type;Target;Source\\nroad;Mill;Old Quay\\n"))
    >>> G.labels.tolist(), G.m
    (['Mill', 'Old Quay'], 1)
    """
    with hints.keywords():
        options = check_options(
            format,
            columns,
            header,
            delimiter,
            encoding,
            index,
            threads,
            weights,
            parallel_edges,
            dual,
            cell_type,
            split,
        )
        name = source_name(source)
        with reporting(progress) as report, blaming(name):
            graph, notices = _read(source, name, options, report)
            if options.weights and graph.weights is None:
                raise no_weights("the graph")
    return with_notices(graph, hints.all_worded(notices))


def check_options(
    format: str | None = None,
    columns: Sequence[str | int] | str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    index: int | None = None,
    threads: int | None = None,
    weights: bool | str | int | None = None,
    parallel_edges: str = "min",
    dual: bool = False,
    cell_type: str | None = None,
    split: str | None = None,
) -> Options:
    """The arguments of `read_graph`, checked."""
    if format is not None:
        given = format.lower() if isinstance(format, str) else repr(format)
        format = choice("format", ALIASES.get(given, given), FORMATS)
    if header is not None and not isinstance(header, bool):
        raise InputError(f"header must be True, False or None, not {header!r}")
    if delimiter is not None:
        delimiter = _DELIMITERS.get(str(delimiter), delimiter)
        single = isinstance(delimiter, str) and len(delimiter) == 1
        if not single or delimiter.isdigit() or delimiter in '"-\r\n\0':
            raise InputError(
                f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}"
            )
    if split is not None:
        split = _DELIMITERS.get(str(split), split)
        if not isinstance(split, str) or (len(split) != 1 and split != "none"):
            raise InputError(f"split must be one character, 'space' or 'none', not {split!r}")
    if not isinstance(dual, bool):
        raise InputError(f"dual must be True or False, not {dual!r}")
    asked = check_weighting(weights, parallel_edges)
    if asked and asked.values is not None:
        raise InputError("for a file, weights must be True or the name of a column or attribute")
    return Options(
        format,
        check_columns(columns),
        header,
        delimiter,
        None if encoding is None else check_encoding(encoding),
        None if index is None else integer("index", index, least=1),
        thread_count(threads),
        asked,
        dual,
        check_cell_type(cell_type),
        split,
    )


def _read(
    source: Any, name: str, options: Options, progress: ProgressCallback
) -> tuple[Graph, list[str]]:
    data, inner_name, notices = unpack(read_bytes(source, progress), name, progress)
    if not data and options.format != "edgelist":
        raise InputError("is empty")
    options = replace(options, source=name, name=inner_name)
    binary = detection.binary_format(data, inner_name, meshes=options.format in (None, "mesh"))
    if binary and options.format not in (None, binary, *(LAYOUTS if binary == "npy" else ())):
        raise InputError(f"is in the {binary} format, not {options.format}")
    if options.format == "mesh" and not binary and re.match(rb"\s*[0-9%]", data):
        options = replace(options, format="metis-mesh")
    if binary or options.format in _BINARY:
        graph = _run(binary or options.format or "", data, options)
    else:
        decoded = hasattr(source, "encoding")  # an open text file was read as UTF-8
        text = Text(name, data, "utf-8" if decoded else options.encoding, progress)
        del data
        graph = _read_text(text, inner_name, options)
    return graph, [*notices, *graph.notices]


def _read_text(text: Text, name: str, options: Options) -> Graph:
    if options.format:
        return _run(options.format, text, options)
    if not text.next_line()[1]:
        raise InputError("is empty")
    format, certain = detection.text_format(text, name)
    if certain:
        try:
            return _run(format, text, options)
        except FileError as error:
            if format != "metis" or not detection.may_be_edge_list(text):
                raise
            cause = f"{error.cause} (as METIS; for an edge list give --format edgelist)"
            raise FileError(error.path, cause, error.line) from None
    failure = None
    if not options.table_flags:
        try:
            graph = _run(format, text, options)
        except InputError as error:
            if options.weights and _reads_without_weights(format, text, options):
                raise
            failure = error
        else:
            if detection.named_format(name) == format or not detection.may_be_edge_list(text):
                return graph
            said = f"the file was read as {format}; --format edgelist reads a row as an edge"
            return with_notices(graph, [said, *graph.notices])
    text.notices.clear()
    try:
        return _run("edgelist", text, options)
    except FileError as error:
        if not isinstance(failure, FileError):
            raise
        cause = f"{error.cause}. As {format} it fails on line {failure.line}: {failure.cause}"
        raise FileError(error.path, cause, error.line) from None


def _reads_without_weights(format: str, text: Text, options: Options) -> bool:
    """If so, the file has this format, and asking for weights must not make it another."""
    try:
        _run(format, text, replace(options, weights=None))
    except InputError:
        return False
    return True


def _run(format: str, content: Text | bytes, options: Options) -> Graph:
    for flag in options.table_flags:
        if format != "edgelist" and flag not in _SHARED_FLAGS.get(format, ()):
            raise InputError(f"{flag} does not apply to the {format} format")
    if options.dual and format not in _OF_MESHES:
        remedy = "; for a table of cells give --format cells" * (format == "edgelist")
        raise InputError(f"--dual is for meshes, not for the {format} format{remedy}")
    if options.cell_type and format not in _OF_MESHES[1:]:
        raise InputError(f"--cell-type does not apply to the {format} format")
    if format not in _OF_SEVERAL_GRAPHS:
        options.pick(1, [])  # refuses --index 2
    module, function = FORMATS[format]
    graph: Graph = getattr(import_module(f".formats.{module}", __package__), function)(
        content, options
    )
    return graph
