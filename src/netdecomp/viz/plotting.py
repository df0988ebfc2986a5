"""`plot`: a picture of a graph and a result."""

from __future__ import annotations

import math
import os
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime.checks import choice
from .._runtime.progress import Progress, reporting
from ..errors import InputError
from ..graph.convert import as_graph
from ..graph.core import counted
from ..result import Result
from .canvas import SEPARATOR, Canvas, draw_centers, draw_dots, draw_labels, draw_trees, wrapped
from .cells import draw_cells
from .coordinates import longitude_factor, stated_positions
from .extras import require
from .figures import PLAIN_TEXT, picture_format, save_figure
from .geometry import Geometry
from .layout import layout
from .palette import INK, MUTED
from .scene import Scene, check_trees, scene_of, settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 2_000
_MOST_PIXELS = 12_000
_DOTS_LEGIBLE = 5_000
_TITLE_SIZE, _TEXT_SIZE = 13, 9.5
_MARGIN, _LINE = 0.15, 0.22  # inches


def plot(
    G: Any,
    result: Result | None = None,
    path: str | os.PathLike[str] | None = None,
    *,
    coordinates: Any = None,
    geographic: bool | None = None,
    style: str = "auto",
    trees: bool = False,
    labels: bool = False,
    title: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
    size: float = 8.0,
    dpi: float = 200,
    progress: Progress = None,
) -> Axes:
    """Draw a graph with a result, in a hue for each of its colours.

    Needs the ``plot`` extra.

    Parameters
    ----------
    G : graph
        A `Graph`, or anything that `as_graph` takes.
    result : Result, optional
        Blocks, zones, a decomposition, a carving, an independent set, a colouring, a cover or a
        spanner of `G`. Without one, the graph is drawn alone.
    path : str or path, optional
        A ``.png``, ``.svg`` or ``.pdf`` file to write. Without it or `ax`, the picture is a
        new pyplot figure, which a notebook or ``pyplot.show()`` shows.
    coordinates : array, mapping, path or False, optional
        An (n, 2) array by node index, a mapping from labels, or a file (DIMACS ``.co``, or a
        table of label, x, y). A node with NaN is put among its neighbours. The default is
        `Graph.coordinates`, and where there are none, a layout. False always takes the layout.
    geographic : bool, optional
        Whether x and y are longitude and latitude, which are drawn in a map's proportions.
        By default the values tell.
    style : {"auto", "cells", "dots"}
        ``"cells"`` fills the area around each node, and ``"dots"`` draws nodes and edges.
        ``"auto"`` takes cells for meshes and large maps.
    trees : bool
        Draw the clusters' trees and their roots.
    labels : bool
        Write each node's label, for up to 2,000 nodes.
    title : str, optional
        A heading, taken as plain text.
    legend : bool
        Show the key to the colours and the line of figures.
    ax : matplotlib.axes.Axes, optional
        Axes to draw on.
    size, dpi : float
        The longer side of a new picture in inches, and the pixels per inch.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    matplotlib.axes.Axes
        Positions on them are the nodes' coordinates, so more can be drawn on top.

    Raises
    ------
    InputError
        If the result is for another graph, or the coordinates do not fit the graph.
    MissingExtraError
        If Matplotlib is not installed, or igraph where a layout needs it.

    See Also
    --------
    replay : A web page that plays a run step by step.

    Examples
    --------
    >>> import netdecomp as nd
    >>> from matplotlib.figure import Figure
    >>> G = nd.generators.path(40)
    >>> ax = nd.plot(G, nd.decompose(G), trees=True, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['colour 0: 4 clusters', 'colour 1: 3 clusters']
    """
    require("matplotlib", "plot")
    choice("style", style, ("auto", "cells", "dots"))
    _check_size(size, dpi)
    if geographic is not None and not isinstance(geographic, bool):
        raise InputError(f"geographic must be True, False or None, not {geographic!r}")
    if path is not None:
        picture_format(path)
    if ax is not None and not hasattr(ax, "add_collection"):
        raise InputError(f"ax must be Matplotlib axes, not {type(ax).__name__}")
    graph = as_graph(G)
    if labels and graph.n > MOST_LABELS:
        raise InputError(f"labels are legible for up to {MOST_LABELS:,} nodes, not {graph.n:,}")
    with reporting(progress) as report:
        report("choosing colours", 0, 0)
        scene = scene_of(graph, result)
        if trees:
            check_trees(graph, scene)
        if (points := stated_positions(graph, coordinates)) is not None:
            geometry = Geometry(graph, points, longitude_factor(points, geographic))
        elif geographic and graph.n:
            raise InputError("a map needs the nodes' coordinates, and none are given")
        else:
            geometry = Geometry(graph, layout(graph, report))
        report("drawing", 0, 0)
        cells = _suits_cells(geometry, scene) if style == "auto" else style == "cells"
        may_hide = points is not None and scene.tiles and style != "dots" and not (trees or labels)
        if may_hide and not geometry.is_flat and (side := geometry.one_side()):
            geometry, cells = side, True
        facts = [counted(graph.n, "node"), *scene.facts, settings(result) if result else ""]
        facts.append("longitude and latitude" if geometry.squeeze != 1 else "")
        facts.append("" if geometry.shown.all() else "one side shown")
        caption = SEPARATOR.join(filter(None, facts)) if legend else ""
        key = scene.legend if legend else []
        heading = "" if title is None else str(title)
        if ax is None:
            ax = _new_axes(geometry, heading, caption, key, size, shown=path is None)
        canvas = Canvas(ax, geometry, _scale(ax, geometry), dpi, report)
        if graph.n:
            (draw_cells if cells else draw_dots)(canvas, scene)
        if trees:
            draw_trees(canvas, scene)
        draw_centers(canvas, scene)
        if labels:
            draw_labels(canvas)
        _frame(ax, geometry, heading, caption, key)
        if path is not None:
            report("writing the picture", 0, 0)
            save_figure(ax.figure.figure, path, dpi)
    return ax


def _check_size(size: Any, dpi: Any) -> None:
    for name, value, least in ("size", size, 2), ("dpi", dpi, 10):
        if not isinstance(value, Real) or not least <= float(value) < math.inf:
            raise InputError(f"{name} must be a number of at least {least}, not {value!r}")
    if size * dpi > _MOST_PIXELS:
        raise InputError(f"size × dpi must be at most {_MOST_PIXELS:,} pixels, not {size * dpi:,g}")


def _suits_cells(geometry: Geometry, scene: Scene) -> bool:
    graph = geometry.graph
    if scene.links is not None or not geometry.is_flat:
        return False
    if graph.n > _DOTS_LEGIBLE:
        return bool(scene.group.max() >= 0)
    return scene.trees is not None and graph.m > 1.4 * graph.n


def _key_columns(key: list[tuple[Any, str]], inches: float) -> int:
    widest = max((len(text) for _, text in key), default=0)
    fitting = max(1, int(inches * 72 / (_TEXT_SIZE * (0.56 * widest + 2.8))))
    return max(1, math.ceil(len(key) / max(1, math.ceil(len(key) / fitting))))


def _new_axes(
    geometry: Geometry,
    heading: str,
    caption: str,
    key: list[tuple[Any, str]],
    size: float,
    shown: bool,
) -> Axes:
    """Axes in a figure that has the drawing's proportions, and room for its words."""
    low, high = geometry.limits()
    width, height = (high - low) / (high - low).max() * (size - 2 * _MARGIN)
    width, height = max(width, 0.7 * size), max(height, 0.1 * size)
    above = _MARGIN + _LINE * len(wrapped(caption, width, _TEXT_SIZE))
    above += 1.3 * _LINE * len(wrapped(heading, width, _TITLE_SIZE))
    below = _MARGIN + _LINE * math.ceil(len(key) / _key_columns(key, width))
    whole = np.array([width + 2 * _MARGIN, above + height + below])
    if shown:
        from matplotlib.pyplot import figure as new_figure
    else:
        from matplotlib.figure import Figure as new_figure  # type: ignore[assignment]
    figure = new_figure(figsize=tuple(whole), facecolor="white", layout="none")
    return figure.add_axes((*((_MARGIN, below) / whole), *((width, height) / whole)))


def _inches(ax: Axes) -> Any:
    return np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) / ax.figure.dpi


def _scale(ax: Axes, geometry: Geometry) -> float:
    low, high = geometry.limits()
    return float((72 * _inches(ax) / (high - low)).min())


def _frame(
    ax: Axes, geometry: Geometry, heading: str, caption: str, key: list[tuple[Any, str]]
) -> None:
    """Set the limits, and write the words around the drawing."""
    low, high = geometry.limits()
    inches = _inches(ax)
    middle, half = (low + high) / 2, 36 * inches / _scale(ax, geometry)
    xlim, ylim = geometry.on_axes(np.stack([middle - half, middle + half])).T
    ax.set(xlim=tuple(xlim), ylim=tuple(ylim), aspect=1 / geometry.squeeze)
    ax.set_axis_off()
    rise = 3.0
    for text, fontsize, color in (caption, _TEXT_SIZE, MUTED), (heading, _TITLE_SIZE, INK):
        if lines := wrapped(text, inches[0], fontsize):
            place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
            font = {"fontsize": fontsize, "color": color, **PLAIN_TEXT}
            ax.annotate(
                "\n".join(lines), (0.5, 1), (0, rise), ha="center", va="bottom", **place, **font
            )
            rise += 72 * _LINE * len(lines)
    if key:
        ax.legend(
            [_sample(fill) for fill, _ in key],
            [text for _, text in key],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=_key_columns(key, inches[0]),
            frameon=False,
            fontsize=_TEXT_SIZE,
            labelcolor=INK,
            handlelength=0.9,
            handleheight=0.9,
            handletextpad=0.5,
            columnspacing=1.4,
            borderaxespad=0.1,
        )


def _sample(fill: Any) -> Any:
    """What the key shows for a fill, a marker or None."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    if isinstance(fill, str):
        return Line2D([], [], marker=fill, markersize=5.5, color=INK, linestyle="none")
    return Patch(facecolor="none" if fill is None else fill, linewidth=0)
