"""Colourings with few colours and even classes, for graphs of nodes and graphs of clusters."""

from __future__ import annotations

from ..._runtime.progress import ProgressCallback, silent
from ..._runtime.types import Array, Int32s, Int64s
from .balancing import Classes, even_out
from .dsatur import dsatur
from .recoloring import drop_colors

__all__ = ["color_evenly", "few_colors"]

TOLERANCE = 0.005
"""Classes whose weights differ by this share of the mean are even enough."""


def few_colors(indptr: Int64s, indices: Int32s, progress: ProgressCallback = silent) -> Int32s:
    """Colour a CSR graph by DSatur, then remove classes by local search.

    The colours are 0..k-1, all of them used, and k is at most Δ + 1.
    """
    indptr, indices = _read_only(indptr), _read_only(indices)
    color, least = dsatur(indptr, indices, progress)
    return drop_colors(indptr, indices, color, least, progress)


def color_evenly(indptr: Int64s, indices: Int32s, weight: Array) -> Int32s:
    """`few_colors`, with the classes' total `weight` as even as `even_out` can make it."""
    indptr, indices = _read_only(indptr), _read_only(indices)
    classes = Classes.of(few_colors(indptr, indices), weight)
    if len(classes.load) > 1:
        even_out(indptr, indices, classes, None, TOLERANCE * classes.load.mean(), silent)
    return classes.color


def _read_only(array: Array) -> Array:
    """A view like a `Graph`'s arrays, so that each kernel is compiled for one signature."""
    view = array.view()
    view.flags.writeable = False
    return view
