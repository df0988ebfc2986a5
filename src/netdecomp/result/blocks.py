"""The result of `blocks`."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from ..graph.core import counted
from .base import check_array
from .decomposition import Decomposition


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Blocks(Decomposition):
    """A `Decomposition` into connected clusters under a size cap, as `blocks` returns it.

    Attributes
    ----------
    node_weights : ndarray or None
        By node index. None if every node counts as 1.
    stats : mapping
        ``"cut_edges"`` counts the edges between blocks. For a graph with weights,
        ``"cut_weight"`` adds up their absolute values.

    Examples
    --------
    >>> import netdecomp as nd
    >>> b = nd.blocks(nd.generators.path(6), max_size=3)
    >>> b
    <Blocks: 6 nodes, 2 colours, 2 blocks, 100% full>
    >>> b.sizes.tolist(), b.color_weights.tolist()
    ([3, 3], [3, 3])
    """

    node_weights: Array | None = None

    @property
    def max_size(self) -> float:
        """The cap."""
        return checked_cap(self.params.get("max_size"), self.node_weights is not None)

    @cached_property
    def sizes(self) -> Array:
        """Each block's number of nodes, or its total weight."""
        return np.bincount(self.cluster, self.node_weights)

    @cached_property
    def color_weights(self) -> Array:
        """The total size of each colour's blocks."""
        return np.bincount(self.color, self.node_weights)

    @property
    def fill(self) -> float:
        """The mean size of a block, as a share of the cap."""
        return float((self.sizes / float(self.max_size)).mean()) if len(self.sizes) else 0.0

    def _figures(self) -> list[str]:
        colors, blocks = counted(self.num_colors, "colour"), counted(self.num_clusters, "block")
        return [colors, blocks, f"{self.fill:.0%} full"]

    def _check(self) -> None:
        super()._check()
        check_array("cluster", self.cluster, None, range(len(self.labels) or 1))
        checked_cap(self.params.get("max_size"), self.node_weights is not None)
        if self.node_weights is not None:
            check_array("node_weights", self.node_weights, len(self.labels), kinds="f")


def checked_cap(value: object, weighted: bool) -> float:
    """`max_size` as a plain number: an int if it is whole, as it must be without node weights."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"max_size must be a number, not {value!r}")
    if value < 1 or not value <= sys.float_info.max:
        raise InputError(f"max_size must be at least 1 and finite, not {value}")
    cap = float(value)
    if not weighted and not cap.is_integer():
        raise InputError(f"max_size counts nodes, so it must be an integer, not {value}")
    return int(cap) if cap.is_integer() else cap
