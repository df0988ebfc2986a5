"""The result of `maximal_independent_set`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Array, Bools
from ..errors import InputError
from .base import Result, check_array


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class IndependentSet(Result):
    """Nodes of which no two are adjacent, and to which no other node can be added.

    Attributes
    ----------
    in_set : ndarray of bool
        By node index. `nodes` gives the same set by label.
    labels, fingerprint, params, stats
        As in `Result`.

    See Also
    --------
    maximal_independent_set : Computes one.
    verify : Checks one against its graph.

    Examples
    --------
    >>> import netdecomp as nd
    >>> result = nd.maximal_independent_set([("a", "b"), ("b", "c")])
    >>> result.nodes, "b" in result
    (['a', 'c'], False)
    """

    in_set: Bools

    @property
    def nodes(self) -> list[Any]:
        """The labels of the set's nodes, in order."""
        return list(self.labels[self.in_set].tolist())

    def __contains__(self, node: Any) -> bool:
        try:
            return bool(self.in_set[self._index(node)])
        except InputError:
            return False

    def _columns(self) -> dict[str, Array]:
        return {"in_set": self.in_set}

    def _figures(self) -> list[str]:
        return [f"{np.count_nonzero(self.in_set):,} in the set"]

    def _check(self) -> None:
        check_array("in_set", self.in_set, len(self.labels), kinds="b")
