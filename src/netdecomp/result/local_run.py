"""The result of `slocal` and `derandomize`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._runtime.types import Array, Int32s
from ..errors import InputError
from .base import check_array
from .decomposition import Decomposition


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LocalRun(Decomposition):
    """The outputs of `slocal` or `derandomize`, with the decomposition that scheduled them.

    Attributes
    ----------
    outputs
        By node index: an array of booleans or of int64 where all are such, else of objects.
    order
        The node indices in the order in which they decided: by colour, cluster and identifier.
    """

    outputs: Array
    order: Int32s

    @property
    def local_rounds_bound(self) -> int:
        """The schedule takes at most this many LOCAL rounds. A bound, not a measurement."""
        return int(self.stats["local_rounds_bound"])

    def by_label(self) -> dict[Any, Any]:
        """The outputs by node label."""
        return dict(zip(self.labels.tolist(), self.outputs.tolist(), strict=True))

    def _columns(self) -> dict[str, Array]:
        return {**super()._columns(), "output": self.outputs}

    def _figures(self) -> list[str]:
        return [*super()._figures(), f"a bound of {self.local_rounds_bound:,} LOCAL rounds"]

    def _check(self) -> None:
        super()._check()
        n = len(self.labels)
        check_array("outputs", self.outputs, n, kinds="biO")
        check_array("order", self.order, n, range(n or 1))
        if type(self.stats.get("local_rounds_bound")) is not int:
            raise InputError("stats has no local_rounds_bound")
