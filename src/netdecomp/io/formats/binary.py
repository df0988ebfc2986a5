"""NumPy's arrays, SciPy's sparse ``.npz`` files, and Parquet tables with a row for each edge."""

from __future__ import annotations

from typing import Any

from ...errors import InputError, MissingExtraError
from ...graph import Graph, adjacency, columns, frames, matrices
from ...graph.convert import LAYOUTS, convert
from .. import npz
from ..options import Options
from ..other_formats import IS_A_RESULT

_BYTES_PER_CELL = 32


def read_npy(data: bytes, options: Options) -> Graph:
    """An array of edges, an ``edge_index``, a dense matrix or a table of cells."""
    array = npz.read_array(data)
    adjacency.check_node_count(max(array.shape, default=0) if not array.nbytes else 0)
    layout = options.format if options.format in LAYOUTS else None
    return convert(array, None, options.weights, layout, options.dual, options.cell_type)


def read_npz(data: bytes, options: Options) -> Graph:
    """What ``scipy.sparse.save_npz`` wrote."""
    from scipy import sparse

    arrays = npz.read(data, any_ratio=True)  # a matrix of ones really shrinks a thousandfold
    if "header" in arrays:
        raise InputError(IS_A_RESULT)
    if "edge_index" in arrays:
        return _from_edge_index(arrays, options)
    if not {"format", "shape", "data"} <= arrays.keys():
        raise InputError("holds no sparse matrix; write one with scipy.sparse.save_npz")
    try:
        kind, shape = arrays["format"].item(), tuple(map(int, arrays["shape"]))
        kind = kind.decode() if isinstance(kind, bytes) else kind
        adjacency.check_node_count(max(shape))
        names = {"dia": ["offsets"], "coo": ["row", "col"] if "row" in arrays else ["coords"]}
        indices = [arrays[name] for name in names.get(kind, ["indices", "indptr"])]
        if kind not in ("csr", "csc", "bsr", "coo", "dia"):
            raise ValueError(f"the format {kind!r:.20} is unknown")
        if any(array.dtype.kind not in "iu" for array in indices):
            raise ValueError("its indices are not integers")
        parts: Any = (
            [tuple(indices if len(indices) > 1 else indices[0])] if kind == "coo" else indices
        )
        matrix = getattr(sparse, f"{kind}_array")((arrays["data"], *parts), shape=shape)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise InputError(f"the sparse matrix is damaged: {error}") from None
    return matrices.from_sparse(matrix, options.weights)


def _from_edge_index(arrays: dict[str, Any], options: Options) -> Graph:
    """The arrays of PyTorch Geometric, by their names there."""
    weights = options.weights
    if weights:
        name = weights.attribute([key for key in arrays if key != "edge_index"], ["edge_weight"])
        weights = weights._replace(name=None, values=arrays[name].ravel())
    return convert(arrays["edge_index"], None, weights, "edge_index")


def read_parquet(data: bytes, options: Options) -> Graph:
    """Where the names tell the two columns of nodes, only those are decoded."""
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise MissingExtraError.for_feature("reading Parquet", "pyarrow", "formats") from None
    try:
        file = parquet.ParquetFile(pyarrow.BufferReader(data))
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        rows = file.metadata.num_rows
        whole = options.weights is not None or (
            options.columns is None and columns.are_unnamed(names)
        )
        if rows * (len(names) if whole else 2) > adjacency.memory_bytes() // _BYTES_PER_CELL:
            raise InputError(f"{rows:,} rows are too many for this machine's memory")
        ends = (0, 1) if whole else _parquet_ends(file, names, options)
        chosen = names if whole else [names[i] for i in ends]
        table = file.read(chosen, use_threads=False).select(chosen)
        table.validate(full=True)
        if whole:
            return frames.from_table(table, options.columns, weights=options.weights)
        return frames.from_table(table, (1, 2), columns.has_weights(names, ends))
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"the Parquet data is damaged or truncated ({reason})") from None


def _parquet_ends(file: Any, names: list[str], options: Options) -> tuple[int, int]:
    """The two columns of nodes, which the first rows help to tell."""
    if options.columns is None and len(names) > 2:
        for head in file.iter_batches(1000, columns=names, use_threads=False):
            head.validate(full=True)
            return columns.choose(frames.sample_of(names, head.select(names).columns), None).ends
    return columns.ends(names, options.columns)
