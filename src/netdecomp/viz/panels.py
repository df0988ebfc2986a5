"""Several results for one graph, side by side."""

from __future__ import annotations

import os
from collections.abc import Mapping

from .._runtime.progress import Progress
from ..graph import Graph
from ..result import Result
from .extras import require
from .figures import save_figure
from .plotting import plot

_PANEL, _GAP, _HEADING = 4.6, 0.15, 0.4  # inches


def side_by_side(
    graph: Graph,
    results: Mapping[str, Result],
    path: str | os.PathLike[str],
    dpi: float = 200,
    progress: Progress = None,
) -> None:
    """Write a picture with one square panel for each result, under its title."""
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    width, height = len(results) * (_PANEL + _GAP) + _GAP, _GAP + _PANEL + _HEADING
    figure = Figure((width, height), facecolor="white")
    figure.set_layout_engine("none")
    for i, (title, result) in enumerate(results.items()):
        left = (_GAP + i * (_PANEL + _GAP)) / width
        ax = figure.add_axes((left, _GAP / height, _PANEL / width, _PANEL / height))
        plot(graph, result, ax=ax, title=title, legend=False, dpi=dpi, progress=progress)
    save_figure(figure, path, dpi)
