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
    """A proper colouring of the nodes.

    In a list colouring, node index v was allowed
    ``list_colors[list_indptr[v]:list_indptr[v + 1]]``.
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
