"""The result of `coloring`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Array, Int64s
from ..graph.core import counted
from .base import Result, check_array
from .groups import label_sets


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Coloring(Result):
    """A colour for each node, such that adjacent nodes differ.

    Attributes
    ----------
    color : ndarray of int
        By node index.
    list_indptr, list_colors : ndarray of int or None
        In a list colouring, node index v was allowed
        ``list_colors[list_indptr[v]:list_indptr[v + 1]]``. Otherwise both are None.
    labels, fingerprint, params, stats
        As in `Result`.

    See Also
    --------
    coloring : Computes one.
    verify : Checks one against its graph.

    Examples
    --------
    >>> import netdecomp as nd
    >>> result = nd.coloring([("a", "b")])
    >>> result.color_of("b"), result.to_sets()
    (1, [{'a'}, {'b'}])
    """

    color: Array
    list_indptr: Int64s | None = None
    list_colors: Array | None = None

    @property
    def num_colors(self) -> int:
        """The number of distinct colours."""
        return len(np.unique(self.color))

    def color_of(self, node: Any) -> int:
        """The colour of the node with this label."""
        return int(self.color[self._index(node)])

    def to_sets(self) -> list[set[Any]]:
        """The labels of each colour that is used, by colour."""
        return label_sets(self.labels, self.color)

    def _columns(self) -> dict[str, Array]:
        return {"color": self.color}

    def _figures(self) -> list[str]:
        return [counted(self.num_colors, "colour")]

    def _check(self) -> None:
        check_array("color", self.color, len(self.labels))
        if self.list_indptr is not None or self.list_colors is not None:
            check_array("list_colors", self.list_colors, None)
            offsets = range(np.size(self.list_colors) + 1)  # type: ignore[arg-type]
            check_array("list_indptr", self.list_indptr, len(self.labels) + 1, offsets)
