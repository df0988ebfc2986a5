"""Lines, dots and labels on a pair of axes, in sizes that suit the drawing."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime.progress import ProgressCallback
from .._runtime.text import printable
from .._runtime.types import Array
from .figures import PLAIN_TEXT
from .geometry import Geometry, broken_line
from .palette import FAINT, INK
from .scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SEPARATOR = "  ·  "
_VECTOR_DOTS, _VECTOR_LINES = 20_000, 60_000  # more make an SVG or a PDF slow to open
_MOST_INK = 2e7  # in points of length; more edges than that are a solid blot, and slow to draw
_SEGMENTS_AT_ONCE = 5_000
_LABEL_CHARACTERS = 40
_INK = tuple(byte / 255 for byte in bytes.fromhex(INK[1:]))


@dataclass(frozen=True)
class Canvas:
    """Axes that show a `Geometry`. Widths and sizes are in typographic points."""

    ax: Axes
    geometry: Geometry
    scale: float
    """Points for each unit of the coordinates."""
    dpi: float
    progress: ProgressCallback

    @property
    def spacing(self) -> float:
        """The usual distance between nodes that are drawn next to each other."""
        return self.geometry.spacing * self.scale

    @property
    def dot(self) -> float:
        """The diameter of a node."""
        roomy = 0.62 * self.geometry.room * self.scale
        return float(np.clip(max(roomy, min(self.spacing, 2)), 0.7, 18))  # specks may touch

    def lines(
        self, pairs: Array, color: Any, width: float, points: Array | None = None, **style: Any
    ) -> None:
        """Segments between pairs of nodes, or of other `points`."""
        from matplotlib.lines import Line2D

        points = self.geometry.on_axes(self.geometry.points if points is None else points)
        style = {"solid_capstyle": "round", "snap": False, "zorder": 2, **style}
        style["rasterized"] = len(pairs) > _VECTOR_LINES
        name = style.pop("gid")
        # Short calls into the renderer keep Ctrl-C prompt, and within its limit on one path.
        for number, start in enumerate(range(0, len(pairs), _SEGMENTS_AT_ONCE)):
            x, y = broken_line(points, pairs[start : start + _SEGMENTS_AT_ONCE])
            gid = f"{name}-{number}"
            self.ax.add_artist(Line2D(x, y, color=color, linewidth=width, gid=gid, **style))

    def dots(self, nodes: Array, diameter: Any, fill: Any, gid: str, **style: Any) -> None:
        """Discs on nodes, with one diameter and one sRGB fill for all or for each."""
        points, count = self.geometry.on_axes(self.geometry.points[nodes]), len(nodes)
        area, fill = np.broadcast_to(diameter**2, count), np.broadcast_to(fill, (count, 3))
        style = {"marker": "o", "rasterized": count > _VECTOR_DOTS, **style}
        for number, start in enumerate(range(0, count, _VECTOR_DOTS)):
            part = slice(start, start + _VECTOR_DOTS)
            x, y = points[part].T
            self.ax.scatter(x, y, area[part], fill[part], gid=f"{gid}-{number}", **style)


def draw_dots(canvas: Canvas, scene: Scene) -> None:
    """Nodes as dots. Edges inside a cluster have its colour, and all others are faint."""
    geometry, dot = canvas.geometry, canvas.dot
    edges = _legible(canvas, geometry.edges)
    inner = scene.inner(edges)
    crowding = max(1.0, len(geometry.edges) / (3 * geometry.graph.n))
    width = float(np.clip(dot / 9, 0.2, 1.2)) / crowding**0.5
    canvas.lines(edges[~inner], FAINT, width, zorder=1, gid="edges")
    if scene.links is not None:
        canvas.lines(_legible(canvas, scene.links), INK, 1.6 * width, gid="links")
    else:
        colors, which = np.unique(scene.fill[edges[inner, 0]], axis=0, return_inverse=True)
        for number, color in enumerate(colors):
            own = edges[inner][which.ravel() == number]
            canvas.lines(own, color, 2 * width / crowding**0.5, alpha=0.75, gid=f"inner-{number}")
    order = np.argsort(scene.prominence, kind="stable")
    size = dot * np.where(scene.prominence[order] < 0, 0.65, 1)
    outline = {"edgecolors": "white", "linewidths": dot / 14 if dot > 3 else 0}
    canvas.dots(order, size, scene.fill[order], zorder=4, gid="nodes", **outline)


def _legible(canvas: Canvas, edges: Array) -> Array:
    """The edges, or an even sample where all of them would be a solid blot."""
    points = canvas.geometry.points
    ink = canvas.scale * np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T).sum()
    return edges[:: 1 + int(ink / _MOST_INK)]


def draw_trees(canvas: Canvas, scene: Scene) -> None:
    """Steiner trees with their roots. An edge that has a relay at an end is dotted."""
    if scene.trees is None:
        return
    trees, width = scene.trees, float(np.clip(canvas.dot / 7, 0.15, 1.6))
    pairs = np.stack([trees.node, trees.parent], axis=1)
    root = trees.parent < 0
    inside = (scene.group[pairs] == trees.cluster[:, None]).all(axis=1)
    canvas.lines(pairs[~root & inside], INK, width, zorder=3, gid="trees")
    canvas.lines(pairs[~root & ~inside], INK, width, zorder=3, gid="relays", linestyle=(0, (1, 1)))
    roots = trees.node[root & (np.bincount(trees.cluster)[trees.cluster] > 1)]
    ring = {"edgecolors": INK, "linewidths": width}
    canvas.dots(roots, 0.6 * canvas.dot, (1.0, 1.0, 1.0), zorder=5, gid="roots", **ring)


def draw_centers(canvas: Canvas, scene: Scene) -> None:
    """A mark on each centre, sized to leave most of a small zone in view."""
    count = sum(len(marks.nodes) for marks in scene.marks)
    zone_width = canvas.geometry.extent * canvas.scale / max(count, 1) ** 0.5
    size = float(np.clip(zone_width / 7, 0.6, max(7.0, 0.8 * canvas.dot)))
    for marks in scene.marks:
        style = {"marker": marks.marker, "edgecolors": "white", "linewidths": size / 7}
        nodes = marks.nodes[canvas.geometry.shown[marks.nodes]]
        canvas.dots(nodes, size, _INK, zorder=5.5, gid=marks.name, **style)


def draw_labels(canvas: Canvas) -> None:
    geometry = canvas.geometry
    size = float(np.clip(0.6 * canvas.dot, 4, 9))
    points = geometry.on_axes(geometry.points).tolist()
    for label, point in zip(geometry.graph.labels.tolist(), points, strict=True):
        text = printable(label)
        if len(text) > _LABEL_CHARACTERS:
            text = text[: _LABEL_CHARACTERS - 1] + "…"
        canvas.ax.annotate(
            text,
            point,
            (0, canvas.dot / 2 + 0.5),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=size,
            color=INK,
            zorder=6,
            **PLAIN_TEXT,
        )


def wrapped(text: str, inches: float, fontsize: float) -> list[str]:
    """`text` as a few lines that fit a width. A caption breaks between its facts."""
    characters = max(12, int(inches * 72 / (0.55 * fontsize)))
    lines: list[str] = []
    for part in printable(text).split(SEPARATOR):
        if lines and len(lines[-1] + SEPARATOR + part) <= characters:
            lines[-1] += SEPARATOR + part
        else:
            lines += textwrap.wrap(part, characters, max_lines=3, placeholder="…")
    return lines
