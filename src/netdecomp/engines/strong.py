"""From a weak decomposition of a power graph to a strong one (the remark after Theorem 1.1)."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..theory.bounds import ball_carving_radius
from . import power
from .baselines.balls import carve_in_order
from .request import Outcome, Request


def decompose(request: Request) -> Outcome:
    """Connected clusters of radius at most ⌊log₂ n⌋, in at most ⌊log₂ n⌋ + 1 colours.

    Each colour is a sequential ball carving in the order of a helper decomposition of G^κ,
    κ = 2⌊log₂ n⌋ + 2. A ball and its boundary stay within κ/2 of the centre, so helper clusters
    of one colour never meet, and could all carve at once.
    """
    order, stats = helper_order(request, reach=ball_carving_radius(request.graph.n) + 1)
    return carve_in_order(request, order, stats)


def helper_order(request: Request, reach: int) -> tuple[Array, dict[str, Any]]:
    """An order in which clusters can carve side by side if each stays within `reach` of itself.

    Also returns the helper decomposition's figures, as stats.
    """
    helper = power.decompose(replace(request, method="ggr", power=2 * reach))
    figures = {
        "power": 2 * reach,
        "colors": int(helper.color.max(initial=-1)) + 1,
        "clusters": int(helper.cluster.max(initial=-1)) + 1,
        "radius": helper.radius,
    }
    return np.lexsort((request.ids.places(), helper.cluster)), {"helper": figures}
