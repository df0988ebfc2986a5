"""What the stages of `zones` share."""

from __future__ import annotations

from typing import NamedTuple

from ..._runtime.types import Array, Bools, Int32s
from .search import Search


class Problem(NamedTuple):
    """A covering problem. A *site* is a node at which a new centre may stand."""

    search: Search
    radius: float
    allowed: Bools
    """Whether each node is a site."""
    nearest_site: Int32s
    """For each node that the existing centres do not cover, a site that covers it."""
    blank: Array
    """Infinite distances, for a search of a whole ball. Each user leaves them infinite."""
