"""The result of `zones`."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from numbers import Real
from typing import Any

from .._runtime.types import Array, Int32s
from ..errors import InputError
from ..graph.core import counted
from ..graph.labels import plain
from .base import check_array
from .decomposition import Decomposition


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Zones(Decomposition):
    """A `Decomposition` in which each cluster is the nodes nearest to a centre.

    `zones` returns it. Each tree is a shortest-path tree whose root is the zone's centre.

    Attributes
    ----------
    center : ndarray of int32
        The node index of each zone's centre, by cluster.
    distance : ndarray of float64
        Each node's distance from its centre, by node index.
    existing : ndarray of int32
        The node indices of the centres that the caller gave.
    candidates : ndarray of int32 or None
        The node indices at which a new centre was allowed; None if it was allowed anywhere.
    radius : int
        As in every decomposition, the depth of the deepest tree in hops. The radius that was
        asked for is `max_distance`.

    Examples
    --------
    >>> import netdecomp as nd
    >>> z = nd.zones([("ash", "elm"), ("elm", "fir")], radius=1)
    >>> z
    <Zones: 3 nodes, 1 colour, 1 zone, distance at most 1>
    >>> z.center_of("fir"), z.distance.tolist()
    ('elm', [1.0, 0.0, 1.0])
    """

    center: Int32s
    distance: Array
    existing: Int32s
    candidates: Int32s | None = None

    @property
    def max_distance(self) -> float:
        """The ``radius`` that was asked for."""
        return checked_radius(self.params.get("radius"))

    def center_of(self, node: Any) -> Any:
        """The label of the centre of the node with this label."""
        return plain(self.labels[self.center[self.cluster_of(node)]])

    def _columns(self) -> dict[str, Array]:
        centers = self.labels[self.center[self.cluster]]
        return {**super()._columns(), "center": centers, "distance": self.distance}

    def _figures(self) -> list[str]:
        colors, zones = counted(self.num_colors, "colour"), counted(self.num_clusters, "zone")
        return [colors, zones, f"distance at most {self.max_distance:,.10g}"]

    def _check(self) -> None:
        super()._check()
        n = len(self.labels)
        checked_radius(self.params.get("radius"))
        check_array("cluster", self.cluster, None, range(n or 1))
        check_array("center", self.center, self.num_clusters, range(n or 1))
        check_array("distance", self.distance, n, kinds="iuf")
        check_array("existing", self.existing, None, range(n or 1))
        if self.candidates is not None:
            check_array("candidates", self.candidates, None, range(n or 1))


def checked_radius(value: object, name: str = "radius") -> float:
    """`value` as a float, if it is a finite number of at least 0."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number: Any = plain(value)
        if 0 <= number <= sys.float_info.max:
            return float(number) + 0.0
    raise InputError(f"{name} must be a finite number of at least 0, not {plain(value)!r:.40}")
