"""From each rank's edges, or from a file, to a graph in shares."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._runtime.progress import Progress, ProgressCallback
from .._runtime.types import Array, Int64s
from ..engines.mpi.partition import BLOCK, compact, partition
from ..engines.mpi.process_group import Communicator, ProcessGroup
from ..engines.mpi.ranges import Ranges
from ..engines.mpi.subdomain import Subdomain
from ..errors import FileError, InputError
from ..graph import Graph, fingerprint, hints
from ..graph.adjacency import memory_bytes, pieces
from ..graph.core import simplification_notices
from ..io import reading
from ..io.ranges import EdgeListFile, open_edge_list
from .files import FilePath, unreadable
from .shards import GraphShard

_BYTES_PER_READ = 1 << 22
_READ_BY_ONE = "rank 0 read the whole file: only an uncompressed integer edge list is read in parts"


def distribute(
    comm: Communicator, edges: Any, nodes: Any = None, *, progress: Progress = None
) -> GraphShard:
    """The graph of all ranks' edges, of which each rank gets a range of nodes.

    Parameters
    ----------
    comm : mpi4py.MPI.Intracomm
        All its ranks call this together. An error on one rank is raised on all.
    edges : array_like of shape (k, 2)
        This rank's pairs of integer labels; perhaps none. Any rank may give any edge, in either
        direction and any number of times.
    nodes : array_like, optional
        Labels that are nodes even without an edge.
    progress : bool or callable, optional
        True for a display on rank 0, or a function ``(stage, done, total)`` for this rank.

    Returns
    -------
    GraphShard
        This rank's nodes and their edges. The ranks get about equally many edges.

    Raises
    ------
    InputError
        If a label is no 64-bit integer.

    See Also
    --------
    read_graph : The same from a file.

    Examples
    --------
    >>> from mpi4py.MPI import COMM_SELF
    >>> from netdecomp import mpi
    >>> G = mpi.distribute(COMM_SELF, [(10, 20), (20, 10)], nodes=[5])
    >>> G.n, G.m, G.labels.tolist()
    (3, 1, [5, 10, 20])
    """
    with ProcessGroup(comm) as group, group.reporting(progress) as report:
        pairs = _integers(group, "edges", edges, (2,))
        declared = _integers(group, "nodes", () if nodes is None else nodes, ())
        return _from_blocks(
            group, [pairs[part] for part in pieces(len(pairs), BLOCK)], declared, report
        )


def as_shard(group: ProcessGroup, edges: Any, progress: ProgressCallback) -> GraphShard:
    """The `edges` argument of the library's calls."""
    group.agree("kind of graph", "GraphShard" if isinstance(edges, GraphShard) else "edges")
    if not isinstance(edges, GraphShard):
        return distribute(group.comm, edges, progress=progress)
    if edges.comm != group.comm:
        raise InputError("the GraphShard belongs to another communicator")
    group.agree("graph", edges.fingerprint)
    return edges


def _integers(group: ProcessGroup, name: str, values: Any, shape: tuple[int, ...]) -> Array:
    wanted = "pairs of 64-bit integers" if shape else "64-bit integers"
    fault = f"{name} must be {wanted}, but on rank {group.rank} they are"
    if isinstance(values, str | bytes | os.PathLike) or not isinstance(values, Iterable):
        raise InputError(f"{fault} a {type(values).__name__}; mpi.read_graph reads a file")
    try:
        array = np.asarray(values if hasattr(values, "__array__") else list(values))
    except ValueError:
        raise InputError(f"{fault} of unequal lengths") from None
    if not array.size:
        return np.empty((0, *shape), np.int64)
    if array.ndim != 1 + len(shape) or array.shape[1:] != shape or array.dtype.kind not in "iu":
        raise InputError(f"{fault} of shape {array.shape} and type {array.dtype}")
    if int(array.max()) > np.iinfo(np.int64).max:
        raise InputError(f"{fault} as large as {array.max()}")
    return array


def read_graph(
    comm: Communicator, path: FilePath, *, progress: Progress = None, **options: Any
) -> GraphShard:
    """The graph in a file, of which each rank gets a range of nodes.

    Each rank reads its own part of an uncompressed edge list of integers. Any other file is
    read by rank 0 and scattered.

    Parameters
    ----------
    comm : mpi4py.MPI.Intracomm
        All its ranks call this together. An error on one rank is raised on all.
    path : path
        The same on every rank.
    progress : bool or callable, optional
        True for a display on rank 0, or a function ``(stage, done, total)`` for this rank.
    **options
        Those of `netdecomp.read_graph`, which gives the same graph. Weights are not kept.

    Returns
    -------
    GraphShard
        This rank's nodes and their edges. The ranks get about equally many edges.

    Raises
    ------
    FileError
        If the file is bad, a rank cannot see it, or it is too large for rank 0 to read alone.

    See Also
    --------
    distribute : The same from edges in memory.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from mpi4py.MPI import COMM_SELF
    >>> from netdecomp import mpi
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "edges.txt").write_text("1 2\\n2 3\\n")
    ...     mpi.read_graph(COMM_SELF, f"{folder}/edges.txt")
    <GraphShard: 3 of 3 nodes, 0 ghosts>
    """
    with ProcessGroup(comm) as group, group.reporting(progress) as report, hints.keywords():
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a graph is read from a path, not from a {type(path).__name__}")
        group.agree("file name", os.fspath(path))
        report("reading the graph", 0, 0)
        if file := group.from_root(lambda: open_edge_list(path, **options)):
            try:
                blocks = _read_part(group, file, report)
            except OSError as error:
                raise unreadable(path, error) from None
            if blocks is not None:
                notices = hints.all_worded(file.notices(group.sum(sum(map(len, blocks)))))
                return _from_blocks(group, blocks, np.empty(0, np.int64), report, notices)
        whole = None
        if group.rank == 0:
            if _too_large(path):
                raise FileError(
                    path,
                    "is too large for one rank, and only an uncompressed edge list of integers is"
                    " read in parts; if it is one, give --format edgelist and --no-header",
                )
            whole = reading.read_graph(path, progress=report, **options)
        return _scatter(group, whole, report)


def _too_large(path: FilePath) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > memory_bytes() // 2


def _read_part(
    group: ProcessGroup, file: EdgeListFile, progress: ProgressCallback
) -> list[Array] | None:
    """The pairs in this rank's part; None if any part has a line that takes the general reader."""
    part = Ranges.even(group, file.size - file.start)
    blocks, odd = [], file.size
    for span in pieces(part.count, _BYTES_PER_READ):
        progress("reading the graph", span.start, part.count)
        start, stop = (file.start + part.first + end for end in (span.start, span.stop))
        if (ends := file.read(start, stop)) is None:
            odd = _first_odd_line(file, start, stop)
            break
        blocks.append(compact(np.column_stack(ends)))
    if (odd := int(group.each(odd).min())) == file.size:
        return blocks
    if group.from_root(lambda: _too_large(file.path)):
        cause = "this is no pair of integers, and the file is too large for one rank to read"
        raise FileError(file.path, cause, _line_at(group, file.path, odd))
    return None


def _first_odd_line(file: EdgeListFile, start: int, stop: int) -> int:
    """The offset of the first line that is no pair of integers, in a range that has one."""
    while stop - start > 1:
        middle = (start + stop) // 2
        start, stop = (start, middle) if file.read(start, middle) is None else (middle, stop)
    return start


def _line_at(group: ProcessGroup, path: str, offset: int) -> int:
    part = Ranges.even(group, offset)
    with open(path, "rb") as file:
        file.seek(part.first)
        sizes = (span.stop - span.start for span in pieces(part.count, _BYTES_PER_READ))
        return 1 + group.sum(sum(file.read(size).count(b"\n") for size in sizes))


def _from_blocks(
    group: ProcessGroup,
    blocks: list[Array],
    declared: Array,
    progress: ProgressCallback,
    notices: Iterable[str] = (),
) -> GraphShard:
    given = group.sum(sum(map(len, blocks)))
    loops = group.sum(sum(int(np.count_nonzero(block[:, 0] == block[:, 1])) for block in blocks))
    blocks += _as_loops(declared)
    subdomain, labels = partition(group, blocks, progress)
    degrees = np.diff(subdomain.indptr[subdomain.own.start : subdomain.own.stop + 1])
    n, m = subdomain.ranges.total, group.sum(degrees.sum()) // 2
    return GraphShard(
        comm=group.comm,
        n=n,
        m=m,
        max_degree=group.max(degrees.max(initial=0)),
        fingerprint=fingerprint.combine(n, m, group.share(_fingerprint_sums(subdomain, labels))),
        notices=(*notices, *simplification_notices(loops, given - loops - m)),
        _subdomain=subdomain,
        _slot_labels=labels,
    )


def _as_loops(nodes: Array) -> list[Array]:
    return [np.broadcast_to(nodes[p, None], (len(nodes[p]), 2)) for p in pieces(len(nodes), BLOCK)]


def _fingerprint_sums(subdomain: Subdomain, labels: Int64s) -> tuple[int, ...]:
    sums: list[tuple[int, ...]] = [(0, 0, 0, 0)]
    for part in pieces(subdomain.ranges.count):
        start, stop = subdomain.own.start + part.start, subdomain.own.start + part.stop
        rows = subdomain.indptr[start : stop + 1]
        heads = subdomain.number.take(subdomain.indices[rows[0] : rows[-1]])
        first = subdomain.ranges.first + part.start
        sums.append(fingerprint.partial_sums(first, rows - rows[0], heads, labels[start:stop]))
    return tuple(map(sum, zip(*sums, strict=True)))


def _scatter(group: ProcessGroup, whole: Graph | None, progress: ProgressCallback) -> GraphShard:
    """Shares of the graph that rank 0 has."""
    blocks = []
    if whole is not None:
        edges = whole.edges()
        blocks = [edges[part] for part in pieces(len(edges), BLOCK)]
        blocks += _as_loops(np.flatnonzero(np.diff(whole.indptr) == 0))
    subdomain, _ = partition(group, blocks, progress)
    wanted = group.collect(subdomain.number, root=0)
    messages = [b""] * group.size
    if whole is not None:
        notices = whole.notices + (_READ_BY_ONE,) * (group.size > 1)
        facts = {name: getattr(whole, name) for name in ("n", "m", "max_degree", "fingerprint")}
        messages = [
            pickle.dumps({**facts, "notices": notices, "_slot_labels": whole.labels[nodes]})
            for nodes in np.split(wanted.rows, np.cumsum(wanted.counts)[:-1])
        ]
    sizes = np.array([len(message) for message in messages])
    received = group.exchange(np.frombuffer(b"".join(messages), np.uint8), sizes).rows
    return GraphShard(comm=group.comm, _subdomain=subdomain, **pickle.loads(received.data))
