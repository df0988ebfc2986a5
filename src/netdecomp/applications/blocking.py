"""Blocks: connected clusters under a hard cap on their size."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._runtime.checks import integer
from .._runtime.progress import Progress, reporting
from .._runtime.threads import Workers
from ..engines.blocks import find_blocks
from ..errors import InputError
from ..graph.convert import as_graph
from ..io import node_tables
from ..result.blocks import Blocks, checked_cap


def blocks(
    G: Any,
    max_size: float = 64,
    *,
    node_weights: Any = None,
    power: int = 1,
    threads: int | None = None,
    progress: Progress = None,
) -> Blocks:
    """Split a graph into connected blocks under a size cap, and colour them for parallel work.

    Every block is connected and never larger than `max_size`, and no two adjacent blocks would
    fit in one. Blocks of one colour are more than `power` edges apart, so they can run at once.
    Within those rules, the function aims at few cut edges and at few colours of even weight.

    Parameters
    ----------
    G : graph
        A `Graph`, or anything that `as_graph` takes. If it has weights, cutting an edge costs
        the absolute value of its weight.
    max_size : int or float
        The most nodes in a block, or the most total `node_weights`. At least 1.
    node_weights : array_like, mapping or path, optional
        A non-negative weight for each node: by node index, by label, or in a table file.
    power : int
        1 suits a loop that reads a node's neighbours, and 2 one that writes to them.
    threads : int, optional
        All cores by default. The result does not depend on it.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    Blocks
        A `Decomposition` whose clusters are the blocks, numbered in the order of their colours.
        Each has a breadth-first tree from a node near its centre.

    Raises
    ------
    InputError
        If `max_size` is below 1, or a node's weight is negative, NaN or above `max_size`.

    See Also
    --------
    zones : A cap on distance in place of size.
    decompose : The paper's clusters, with proven bounds on the colours and the radius.
    Decomposition.ordering : The schedule for a parallel loop.

    Notes
    -----
    This is a heuristic: multilevel matching, refined by simulated annealing with a fixed random
    sequence. Time and memory grow about linearly with the graph. The rules above always hold,
    and `verify` checks them. The cut and the colours have no bound, and a later release may
    return other blocks.

    Examples
    --------
    >>> import netdecomp as nd
    >>> G = nd.generators.mesh(40, 40)
    >>> b = nd.blocks(G, max_size=50)
    >>> int(b.sizes.max()), b.num_colors, nd.verify(G, b).ok
    (50, 4, True)
    """
    cap = checked_cap(max_size, weighted=node_weights is not None)
    power = integer("power", power, least=1)
    with Workers(threads) as workers, reporting(progress) as report:
        graph, weights = as_graph(G), None
        if node_weights is not None:
            weights = np.array(node_tables.node_weights(graph, node_weights))
            for v in np.flatnonzero(weights > cap)[:1]:
                raise InputError(
                    f"node {graph.labels[v : v + 1].tolist()[0]!r} has the weight {weights[v]},"
                    f" which fits in no block of size {cap}; the heaviest weighs {weights.max()}"
                )
        outcome = find_blocks(graph, cap, weights, power, workers, report)
    return Blocks(
        labels=graph.labels,
        fingerprint=graph.fingerprint,
        params={
            "method": "blocks",
            "engine": "array",
            "max_size": cap,
            "power": power,
            "weights": graph.weights_digest,
        },
        stats=outcome.stats,
        color=outcome.color,
        cluster=outcome.cluster,
        trees=outcome.trees,
        radius=outcome.radius,
        node_weights=weights,
    )
