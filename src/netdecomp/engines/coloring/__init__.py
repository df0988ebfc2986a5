"""Colourings with few colours and even classes, for graphs of nodes and graphs of clusters."""

from __future__ import annotations

import numpy as np

from ..._runtime.progress import ProgressCallback, silent
from ..._runtime.types import Array, Int32s, Int64s
from .balancing import ANNEALED_NODES, Classes, anneal, even_out
from .dsatur import dsatur
from .recoloring import drop_colors

__all__ = ["color_evenly", "few_colors"]

TOLERANCE = 0.005
"""Classes whose weights differ by this share of the mean are even enough."""
UNEVEN = 1.05
"""Classes with a greater ratio of weights are worth a colour that DSatur would use too."""
_DSATUR_STARTS = 16
_LONG_ANNEALING = 8


def few_colors(indptr: Int64s, indices: Int32s, progress: ProgressCallback = silent) -> Int32s:
    """Colour a CSR graph by DSatur, then remove classes by local search.

    The colours are 0..k-1, all of them used, and k is at most Δ + 1.
    """
    indptr, indices = _read_only(indptr), _read_only(indices)
    color, least = dsatur(indptr, indices, progress)
    return drop_colors(indptr, indices, color, least, progress)


def color_evenly(indptr: Int64s, indices: Int32s, weight: Array) -> Int32s:
    """Colour a CSR graph so that the classes are few and have about the same total `weight`.

    The colours are 0..k-1, all of them used, and k is no more than `dsatur` needs.
    """
    indptr, indices = _read_only(indptr), _read_only(indices)
    classes = Classes.of(few_colors(indptr, indices), weight)
    if len(classes.load) < 2:
        return classes.color
    slack = TOLERANCE * classes.load.mean()
    _balance(indptr, indices, classes, slack)
    # With the fewest colours, a small graph may leave its nodes no choice.
    if len(weight) <= ANNEALED_NODES and _is_uneven(classes):
        starts = np.argsort(-np.diff(indptr), kind="stable")[:_DSATUR_STARTS].tolist()
        if all(dsatur(indptr, indices, silent, v)[0].max() >= len(classes.load) for v in starts):
            wider = Classes(classes.color.copy(), classes.weight, np.append(classes.load, 0.0))
            _balance(indptr, indices, wider, slack)
            if not _is_uneven(wider):
                return wider.color
    return classes.color


def _balance(indptr: Int64s, indices: Int32s, classes: Classes, slack: float) -> None:
    """`even_out`, then a longer search on a small graph that is uneven and may not have to be."""
    even_out(indptr, indices, classes, None, slack, silent)
    if len(classes.weight) <= ANNEALED_NODES and _is_uneven(classes) and _may_be_even(classes):
        anneal(indptr, indices, classes, None, 0.02 * classes.load.mean(), _LONG_ANNEALING)


def _may_be_even(classes: Classes) -> bool:
    """False if the weights alone rule it out, as for 9 equal nodes in 4 classes."""
    count = len(classes.load)
    size, larger = divmod(len(classes.weight), count)
    # The `count - larger` classes with the fewest nodes hold at best the heaviest nodes.
    light, heavy = np.split(np.sort(classes.weight), [larger * (size + 1)])
    return bool(light.sum() * (count - larger) <= UNEVEN * heavy.sum() * larger)


def _is_uneven(classes: Classes) -> bool:
    return bool(classes.load.max() > UNEVEN * classes.load.min())


def _read_only(array: Array) -> Array:
    """A view like a `Graph`'s arrays, so that each kernel is compiled for one signature."""
    view = array.view()
    view.flags.writeable = False
    return view
