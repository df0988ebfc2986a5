"""From a finished carving to a colour class, over the ranks. See carving/extraction.py."""

from __future__ import annotations

import numpy as np

from ..._runtime.threads import Workers
from ..._runtime.types import Int32s
from ..assembly import ColorClass
from ..carving.extraction import number_clusters, read_words
from ..carving.move_log import former_roots, read_page
from .ball_carving import BallCarving
from .ranges import Ranges, distinct


def color_class(carving: BallCarving, original: Int32s, first: int) -> ColorClass:
    """This rank's part of the class, with clusters numbered from `first`. Uses the carving up.

    `original` has each slot's index in the whole graph.
    """
    group, subdomain = carving.group, carving.subdomain
    ranges, own, words = subdomain.ranges, subdomain.own, carving.state.nodes.words
    del carving.state, carving.outbox
    cluster, has_members, radius = read_words(carving.rule, words[own], ranges.first, Workers(1))
    del words
    radius = group.max(radius)
    living = cluster >= 0
    remote = np.flatnonzero(living & ((cluster < ranges.first) | (cluster >= ranges.stop)))
    has_members[ranges.send(group, distinct(cluster[remote])).rows] = True
    numbered = Ranges.of(group, int(np.count_nonzero(has_members)))
    number = number_clusters(has_members, first + numbered.first)

    parent, relays = _read_trees(carving, cluster)
    final = number.take(cluster - np.int32(ranges.first), mode="clip")
    final[~living], final[remote] = -1, ranges.ask(group, cluster[remote], number.take)
    relays[:, 0] = ranges.ask(group, relays[:, 0], number.take)
    nodes = group.sum(int(np.count_nonzero(living)))
    counts = {"nodes": nodes, "clusters": numbered.total, **carving.counts}
    return ColorClass(original, final, parent[own], relays, radius, counts, own.start)


def _read_trees(carving: BallCarving, own_clusters: Int32s) -> tuple[Int32s, Int32s]:
    """`move_log.read_trees` by slot. After each step, a ghost's owner learns who needs it."""
    group, subdomain = carving.group, carving.subdomain
    ranges = subdomain.ranges
    cluster, parent = (np.full(subdomain.slots, -1, np.int32) for _ in range(2))
    cluster[subdomain.own] = own_clusters
    wanted, held = cluster.copy(), np.empty_like(cluster)
    found, relays = np.empty((ranges.count, 3), np.int32), []
    while carving.log:
        node, above, bounds = carving.log.pop()
        for step in reversed(range(len(bounds) - 1)):
            rows = np.array(bounds[step : step + 2], np.int64)
            count = read_page(node, above, rows, cluster, wanted, held, parent, found)
            relays.append(found[:count].copy())
            ghosts = carving.ghost_parents.pop()
            ghosts = ghosts[wanted[ghosts] >= 0]
            requests = np.column_stack([subdomain.number[ghosts], wanted[ghosts]])
            wanted[ghosts] = -1
            requests = group.exchange(requests, ranges.counts(requests[:, 0])).rows
            wanted[requests[:, 0] + (subdomain.own.start - ranges.first)] = requests[:, 1]
    return parent, np.concatenate([*relays, former_roots(cluster, wanted)])
