"""A mesh or a map as a mosaic: each node fills the area that is nearest to it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import Voronoi

from .._runtime.types import Array
from .canvas import Canvas
from .scene import Scene

if TYPE_CHECKING:
    from .geometry import Geometry

_POLYGON_NODES = 20_000
_PIXELS_AT_ONCE = 200_000
_MOST_PIXELS = 4_000
_MOST_OUTLINE = 0.2  # the share of the pixels above which outlines would wash the picture out


def draw_cells(canvas: Canvas, scene: Scene) -> None:
    """Polygons, which stay sharp in SVG and PDF; for a large graph, an image."""
    if canvas.geometry.graph.n <= _POLYGON_NODES:
        _draw_polygons(canvas, scene)
    else:
        _draw_pixels(canvas, scene)


def _draw_polygons(canvas: Canvas, scene: Scene) -> None:
    from matplotlib.collections import PolyCollection

    geometry, room = canvas.geometry, canvas.spacing
    nodes, origin = geometry.distinct, geometry.points.mean(axis=0)
    sites = np.concatenate([geometry.points[nodes], _fence(geometry)])
    diagram = Voronoi((sites - origin) / geometry.extent)  # Qhull is exact enough near 1
    corners = diagram.vertices * geometry.extent + origin
    placed = geometry.on_axes(corners)
    polygons = [placed[diagram.regions[r]] for r in diagram.point_region[: len(nodes)]]
    fill = scene.fill[nodes]
    # An outline in the cell's own colour closes the hairline between two polygons.
    cells = PolyCollection(polygons, facecolors=fill, edgecolors=fill, linewidths=0.3, gid="nodes")
    canvas.ax.add_collection(cells, autolim=False)
    if room > 3:
        inner = scene.inner(geometry.edges)
        canvas.lines(geometry.edges[inner], "white", min(room / 22, 0.8), alpha=0.4, gid="edges")
    group = np.append(scene.group[nodes], np.full(len(sites) - len(nodes), -2))
    sides = group[diagram.ridge_points]
    borders = np.array(diagram.ridge_vertices)[sides[:, 0] != sides[:, 1]]
    canvas.lines(borders, "white", min(room / 6, 2.0), points=corners, gid="borders")


def _fence(geometry: Geometry) -> Array:
    """Extra sites around the nodes and in the holes, at which the outer cells end."""
    directions = np.exp(2j * np.pi * np.arange(12) / 12)
    ring = np.stack([directions.real, directions.imag], axis=1)
    reach = geometry.cell_reach[:, None]
    sites = geometry.points[:, None] + reach[:, :, None] * ring
    clear = geometry.tree.query(sites)[0] > 0.93 * reach
    # A wide face of the mesh is no hole: there must be open space further out, too.
    beyond = geometry.points[:, None] + 2 * reach[:, :, None] * ring
    clear &= geometry.tree.query(beyond)[0] > 1.35 * reach
    far = geometry.points.mean(axis=0) + 3 * (geometry.extent + reach.max()) * ring
    return np.concatenate([sites[clear], far])


def _draw_pixels(canvas: Canvas, scene: Scene) -> None:
    geometry = canvas.geometry
    low, high = geometry.limits()
    pixel = max(72 / canvas.dpi / canvas.scale, (high - low).max() / _MOST_PIXELS)
    columns, rows = np.ceil((high - low) / pixel).astype(int)
    reach = (0.8 * geometry.cell_reach[geometry.distinct]).clip(pixel)
    owner = np.full(rows * columns, -1)
    for start in range(0, len(owner), _PIXELS_AT_ONCE):
        canvas.progress("drawing", start, len(owner))
        at = np.arange(start, min(start + _PIXELS_AT_ONCE, len(owner)))
        centres = low + pixel * (np.stack([at % columns, at // columns], axis=1) + 0.5)
        distance, site = geometry.tree.query(centres, distance_upper_bound=reach.max(), workers=-1)
        covered = distance <= reach[site.clip(max=len(reach) - 1)]
        owner[at[covered]] = geometry.distinct[site[covered]]
    owner = owner.reshape(rows, columns)
    colors = np.full((len(scene.fill) + 1, 4), 255, np.uint8)
    colors[:-1, :3], colors[-1, 3] = np.round(255 * scene.fill), 0  # -1 is transparent
    image = colors[owner]
    _outline(image, np.append(scene.group, -1)[owner])
    corners = geometry.on_axes(np.stack([low, low + pixel * np.array([columns, rows])]))
    canvas.ax.imshow(
        image,
        origin="lower",
        extent=tuple(corners.T.ravel()),
        interpolation="nearest",
        gid="nodes",
    )


def _outline(image: Array, group: Array) -> None:
    """Lighten the pixels at which two groups meet."""
    inside, border = group >= 0, np.zeros(group.shape, np.bool_)
    border[1:] = (group[1:] != group[:-1]) & inside[:-1]
    border[:, 1:] |= (group[:, 1:] != group[:, :-1]) & inside[:, :-1]
    border &= inside
    if np.count_nonzero(border) <= _MOST_OUTLINE * np.count_nonzero(inside):
        image[border, :3] = 191 + image[border, :3] // 4
