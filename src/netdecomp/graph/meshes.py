"""A mesh as a `Graph`: its points joined by the cells' edges, or its cells joined by facets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._runtime.types import Array, Int64s
from ..errors import InputError
from . import adjacency
from .cell_types import Shape, is_second_order, polygon, shape_of
from .core import Graph, counted, trusted
from .weights import Weighting, weighted

_BYTES_PER_PAIR = 64


class Cells(NamedTuple):
    """Cells of one type and one number of nodes."""

    type: str
    nodes: Int64s
    """A row of point indices for each cell."""
    numbers: Int64s
    """The place of each cell in the mesh. The faces of a polyhedron all have its number."""

    @property
    def shape(self) -> Shape:
        width = self.nodes.shape[1]
        if self.type == "face":
            return polygon(width)._replace(dimension=3, facets=[list(range(width))])
        return shape_of(self.type, width)


class Mesh(NamedTuple):
    labels: Array
    """Of the points, sorted."""
    cells: list[Cells]
    points: Array | None = None
    first_cell: int = 0
    """The label of the first node of the dual graph."""


def by_width(cell_type: str, flat: Array, widths: Array, numbers: Array) -> list[Cells]:
    """The cells whose nodes lie end to end in `flat`, grouped by their number of nodes."""
    starts = np.cumsum(widths) - widths
    groups = []
    for width in np.unique(widths[widths > 0]).tolist():
        rows = np.flatnonzero(widths == width)
        groups.append(Cells(cell_type, flat[starts[rows, None] + np.arange(width)], numbers[rows]))
    return groups


def from_blocks(points: Any, blocks: Iterable[tuple[str, Any]]) -> Mesh:
    """The mesh of meshio's points and (type, data) blocks of cells."""
    points = np.asarray(points)
    if points.dtype.kind not in "iuf" or (points.size and points.ndim != 2):
        raise InputError("the mesh's points must be a table of numbers")
    adjacency.check_node_count(len(points))
    cells, count = [], 0
    for cell_type, data in blocks:
        numbers = np.arange(count, count + len(data))
        count += len(data)
        if cell_type.startswith("polyhedron"):
            faces = list(chain.from_iterable(data))
            widths = np.fromiter(map(len, faces), np.int64)
            flat = np.fromiter(chain.from_iterable(faces), np.int64)
            cells += by_width("face", flat, widths, numbers.repeat(list(map(len, data))))
        elif len(data):
            nodes = np.asarray(data)
            if nodes.ndim != 2 or nodes.dtype.kind not in "iu":
                raise InputError(f"the {cell_type:.40} cells are not a table of point indices")
            cells.append(Cells(cell_type, nodes.astype(np.int64), numbers))
    for group in cells:
        adjacency.check_range(f"a {group.type:.40} cell", group.nodes, len(points))
    with np.errstate(invalid="ignore"):  # a signalling NaN
        places = points.astype(np.float64) if points.size else None
    return Mesh(np.arange(len(points), dtype=np.int64), cells, places)


def without_repeated_cells(mesh: Mesh) -> Mesh:
    """The mesh with only the first of the cells that have one type and the same nodes."""
    cells = []
    for cell_type in dict.fromkeys(group.type for group in mesh.cells):
        alike = [group for group in mesh.cells if group.type == cell_type]
        nodes = np.concatenate([group.nodes for group in alike])
        numbers = np.concatenate([group.numbers for group in alike])
        first = np.unique(nodes, axis=0, return_index=True)[1]
        cells.append(Cells(cell_type, nodes[first], numbers[first]))
    return mesh._replace(cells=cells)


def mesh_graph(
    mesh: Mesh, dual: bool = False, weights: Weighting | None = None, notices: Iterable[str] = ()
) -> Graph:
    """The graph of the points, or with `dual` of the cells. A weight is a straight distance."""
    said = list(notices)
    if len(mesh.labels) and not any(group.shape.dimension for group in mesh.cells):
        raise InputError("the mesh has points but no cells that join them")
    if weights and (weights.values is not None or weights.name not in (None, "length")):
        raise InputError("a mesh's only weights are its edges' lengths; give --weights 'length'")
    labels, u, v, points = (_cell_graph if dual else _point_graph)(mesh, said)
    rows = adjacency.from_pairs(len(labels), u, v)  # cells share edges: that needs no notice
    if not dual and (unused := np.count_nonzero(np.diff(rows.indptr) == 0)):
        said.append(f"isolated nodes, for points on no cell's edge: {unused:,}")
    graph = trusted(rows.indptr, rows.indices, labels, said, _flattened(points))
    if weights is None:
        return graph
    if points is None:
        raise InputError("the mesh has no coordinates to give lengths; leave out --weights")
    u, v = graph.edges().T
    with np.errstate(over="ignore", invalid="ignore"):
        lengths = np.linalg.norm(points[u] - points[v], axis=1)
    return weighted(graph, u, v, weights.of(lengths))


def _point_graph(mesh: Mesh, notices: list[str]) -> tuple[Array, Array, Array, Array | None]:
    parts = [np.empty((0, 2), np.int32)]
    higher = False
    for group in mesh.cells:
        shape, width = group.shape, group.nodes.shape[1]
        edges, placed = shape.edges, shape.corners
        if width > placed and is_second_order(group.type, width):
            edges = [[end, placed + i] for i, edge in enumerate(edges) for end in edge]
            placed += len(shape.edges)
        edges = edges + [[i, c] for i in range(placed, width) for c in range(shape.corners)]
        higher |= width > shape.corners
        parts.append(group.nodes.astype(np.int32)[:, np.array(edges, np.intp)].reshape(-1, 2))
    if higher:
        notices.append("the cells have nodes between their corners, which are nodes of the graph")
    u, v = np.concatenate(parts).T
    return mesh.labels, u, v, mesh.points


def _cell_graph(mesh: Mesh, notices: list[str]) -> tuple[Array, Array, Array, Array | None]:
    dimension = max((group.shape.dimension for group in mesh.cells), default=0)
    kept = [group for group in mesh.cells if group.shape.dimension == dimension]
    if lower := sum(len(g.nodes) for g in mesh.cells if g.shape.dimension < dimension):
        notices.append(f"the dual graph leaves out {counted(lower, 'cell')} of a lower dimension")
    numbers = np.unique(np.concatenate([np.empty(0, np.int64), *(g.numbers for g in kept)]))
    kept = [group._replace(numbers=np.searchsorted(numbers, group.numbers)) for group in kept]
    u, v = facet_pairs(kept)
    if len(numbers) > 1 and not len(u):
        notices.append("no two cells share a facet; the mesh may repeat its points for each cell")
    labels = np.arange(len(numbers), dtype=np.int64) + mesh.first_cell
    return labels, u, v, None if mesh.points is None else _centres(kept, mesh.points, len(labels))


def facet_pairs(cells: Sequence[Cells]) -> tuple[Array, Array]:
    """The numbers of each two cells that share a facet."""
    by_size: dict[int, list[tuple[Array, Array]]] = {}
    for group in cells:
        shape = group.shape
        for size in set(map(len, shape.facets)):
            corners = np.array([facet for facet in shape.facets if len(facet) == size])
            facets = np.sort(group.nodes.astype(np.int32)[:, corners].reshape(-1, size), axis=1)
            owners = group.numbers.repeat(len(corners))
            # A collapsed cell repeats a corner, as when a hexahedron stands for a wedge.
            fresh = np.diff(facets, axis=1, prepend=-1) != 0
            distinct = fresh.sum(axis=1)
            for count in np.flatnonzero(np.bincount(distinct)).tolist():
                if count >= shape.dimension:
                    rows = distinct == count
                    keys = facets[rows][fresh[rows]].reshape(-1, count)
                    by_size.setdefault(count, []).append((keys, owners[rows]))
    pairs = [np.empty((2, 0), np.int64)]
    for parts in by_size.values():
        pairs.append(_sharing(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True))))
    u, v = np.concatenate(pairs, axis=1)
    return u, v


def _sharing(facets: Array, owners: Array) -> Array:
    """All pairs of `owners` whose rows of `facets` are equal, in two rows."""
    words = [facets[:, i].astype(np.int64) << 32 for i in range(0, facets.shape[1], 2)]
    for word, second in zip(words, facets.T[1::2], strict=False):
        word |= second
    order = np.lexsort(words) if len(words) > 1 else np.argsort(words[0])
    starts = np.flatnonzero(np.any([np.diff(word[order], prepend=-1) for word in words], axis=0))
    sizes = np.diff(starts, append=len(order))
    earlier = np.arange(len(order)) - starts.repeat(sizes)  # rows before this one, and equal to it
    if (count := int(earlier.sum())) > adjacency.memory_bytes() // _BYTES_PER_PAIR:
        raise InputError(
            f"{sizes.max():,} cells share one facet, so the dual graph has too many edges for this"
            " machine's memory"
        )
    later = np.arange(len(order)).repeat(earlier)
    back = np.arange(count) - (np.cumsum(earlier) - earlier)[later] + 1
    return np.stack([owners[order[later - back]], owners[order[later]]])


def _centres(cells: Sequence[Cells], points: Array, count: int) -> Array:
    """The mean of each cell's corners."""
    sums, terms = np.zeros((count, points.shape[1])), np.zeros(count)
    with np.errstate(over="ignore", invalid="ignore"):
        for group in cells:
            corners = group.shape.corners
            np.add.at(sums, group.numbers, points[group.nodes[:, :corners]].sum(axis=1))
            np.add.at(terms, group.numbers, corners)
    return sums / terms[:, None]


def _flattened(points: Array | None) -> Array | None:
    """The two axes along which the mesh is widest, in their order; x and y in a tie."""
    if points is None or not len(points):
        return None
    known = np.isfinite(points).all(axis=1)
    flat = np.zeros((len(points), 2))
    with np.errstate(over="ignore"):
        extent = np.ptp(points[known], axis=0) if known.any() else np.zeros(points.shape[1])
    axes = np.sort(np.argsort(-extent[:3], kind="stable")[:2])
    flat[:, : len(axes)] = points[:, axes]
    flat[~known] = np.nan
    return flat
