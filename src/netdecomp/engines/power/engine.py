"""The carving rule on the power graph G^k, which is never built.

Clusters and colours are those of the rule on G^k. Trees use edges of G: a node joins along a
shortest path from the nearest member of its new cluster, and in the end each cluster gets the
breadth-first tree within the paths that it still needs. `max_radius` counts edges of G too.
"""

from __future__ import annotations

from itertools import count

import numpy as np

from ..._runtime.types import Array, Int32s
from ...errors import InputError
from ...theory.schedule import log2_ceil
from ..assembly import CARVING_COUNTS, Assembly
from ..carving.rule import DEAD, LARGEST_WORD, Rule, make_rule
from ..request import Outcome, Request
from ..search import shallowest_trees
from . import waves
from .cliques import Cliques
from .paths import Paths

_ROWS_PER_NODE = 3  # fewer rows of paths than this are not worth pruning
_FEW_MOVED = 4  # look for finished clusters after a phase that moved under 1/4 of the nodes


def decompose(request: Request) -> Outcome:
    """A decomposition whose clusters of one colour are more than ``request.power`` apart."""
    assembly = Assembly(request)
    cliques = Cliques.of(request.graph, min(request.power, request.graph.n))
    while assembly.unfinished():
        carving = _Carving(request, assembly, cliques)
        carving.run()
        paths, counts = carving.final_paths(), carving.counts
        del carving  # frees its arrays before the trees are built
        _add_color(request, assembly, *paths, counts)
    return assembly.outcome(assembly.partial.per_color(*CARVING_COUNTS))


def _add_color(
    request: Request,
    assembly: Assembly,
    root: Int32s,
    node: Array,
    ends: Array,
    counts: dict[str, int],
) -> None:
    """Add the clusters whose members are the rows `ends`."""
    is_member = np.zeros(len(node), np.bool_)
    is_member[ends] = True
    own = np.full(request.graph.n, -1, np.int32)
    own[node[ends]] = root[ends]
    rows, radius = shallowest_trees(request.graph, root, node, is_member)
    assembly.add(own, rows, radius, **counts)


def _layout(request: Request, color: int, power: int) -> tuple[Rule, int]:
    """The rule for words that also hold a count of hops, and the position of that field.

    Without `max_radius` the depth is not needed, and gets no bits.
    """
    n = request.graph.n
    cap = min(request.max_radius or 0, n)
    hop_shift = cap.bit_length()
    cluster_shift = hop_shift + power.bit_length()
    rule = make_rule(request.schedule, color, n)._replace(
        max_depth=cap, cluster_shift=cluster_shift, rank_shift=cluster_shift + log2_ceil(n)
    )
    if 2 * rule.levels + 2 > LARGEST_WORD >> rule.rank_shift:
        raise InputError(
            f"{n:,} nodes with {request.ids.bits}-bit identifiers at power {request.power} need"
            " more than 63 bits a node; use shorter ids, a lower power or a lower max_radius"
        )
    return rule, hop_shift


class _Carving:
    """One ball carving of the nodes that have no colour yet."""

    def __init__(self, request: Request, assembly: Assembly, cliques: Cliques | None) -> None:
        graph, n = request.graph, request.graph.n
        self.request, self.color, self.cliques = request, assembly.colors, cliques
        self.power = min(request.power, n)
        self.rule, hop_shift = _layout(request, self.color, self.power)
        self.living = living = np.flatnonzero(assembly.remaining())
        rank_shift = self.rule.rank_shift
        self.network = waves.Network(
            graph.indptr.view(np.uint64),
            graph.indices.view(np.uint32),
            words=np.full(n, DEAD, np.int64),
            offers=np.full(n, LARGEST_WORD >> rank_shift << rank_shift, np.int64),
            via=np.empty(n, np.uint32),
            rows=np.empty(n, np.uint32),
            hop_shift=hop_shift,
        )
        by_identifier = living[np.argsort(assembly.place[living], kind="stable")]
        self.network.words[by_identifier] = np.arange(len(living)) << self.rule.cluster_shift
        self.network.rows[living] = np.arange(len(living))
        bits, self.balancer = request.ids.words().take(by_identifier, axis=0), None
        if request.schedule.balanced:
            from .balancing import Balancer

            self.balancer = Balancer(self.rule, self.network, bits, request.ids.bits, cliques)
            bits = self.balancer.bits
        self.clusters = waves.Clusters(
            bits,
            tokens=np.ones(len(living), np.int64),
            lag=np.zeros(len(living), np.int32),
            proposals=np.zeros(len(living), np.int32),
            accepted=np.empty(len(living) + 1, np.bool_),
        )
        self.frontier = waves.Frontier.of(graph)
        self.prune_at = _ROWS_PER_NODE * n
        self.paths = Paths.of_roots(living.astype(np.uint32), self.prune_at)
        self.used = len(living)
        self.counts = {"phases": 0, "steps": 0, "joins": 0}

    def run(self) -> None:
        rule, network, clusters, frontier = self.rule, self.network, self.clusters, self.frontier
        schedule, n = self.request.schedule, self.request.graph.n
        awake = self.living.astype(np.uint32)
        # A search for finished clusters pays only where few nodes still move.
        moved = len(awake) if self.color == 0 else 0
        for phase in range(schedule.phases):
            self.request.progress(f"colour {self.color}, phase {phase}", n - len(self.living), n)
            awake = awake[: waves.survivors(network, awake)]
            if moved * _FEW_MOVED < len(awake):
                flags = clusters.accepted  # free to use as scratch between phases
                awake = awake[: waves.contested(rule, network, frontier, awake, flags, self.power)]
            if not len(awake):
                return
            if self.balancer:
                self.balancer.color_clusters(awake, clusters.lag, phase, self.power)
            senders = waves.start_phase(rule, network, clusters, frontier, awake, phase)
            before = dict(self.counts)
            for step in count(1):
                last = schedule.uses_tokens and step == rule.patience
                senders = self._step(senders, last)
                if last or not senders:
                    break
            self.counts["phases"] += self.counts["steps"] > before["steps"]
            moved = self.counts["joins"] - before["joins"]

    def _step(self, senders: int, last: bool) -> int:
        """Waves, proposals and answers. Returns the number of nodes that joined a cluster."""
        rule, network, clusters, frontier = self.rule, self.network, self.clusters, self.frontier
        if self.used > self.prune_at:
            frontier.rows[:senders] = self._prune()[frontier.rows[:senders]]
        if self.cliques:
            senders = self._drop_weaker_senders(self.cliques, senders)
        start, hops = self.used, 0
        while senders and hops < self.power:
            self.paths = self.paths.with_room(self.used, len(frontier.rows))
            senders, self.used, hops = waves.spread(
                rule, network, self.paths, frontier, senders, self.used, hops, self.power
            )
        proposers = waves.propose(rule, network, clusters, self.paths, frontier, start, self.used)
        joined = waves.answer(rule, network, clusters, self.paths, frontier, proposers, last)
        self.counts["steps"] += bool(proposers)
        self.counts["joins"] += joined
        return joined

    def _drop_weaker_senders(self, cliques: Cliques, senders: int) -> int:
        """In a clique only the best cluster sends. Returns the number of senders left."""
        frontier = self.frontier
        nodes, keys = frontier.nodes[:senders], frontier.words[:senders] >> self.rule.cluster_shift
        kept = np.flatnonzero(~cliques.holds(nodes) | (keys == cliques.least(nodes, keys)))
        for column in (frontier.nodes, frontier.words, frontier.rows):
            column[: len(kept)] = column[kept]
        return len(kept)

    def _prune(self) -> Array:
        """Drop the rows that lead to no living node; returns the new number of each row."""
        self.living = self.living[self.network.words[self.living] != DEAD]
        ends = self.network.rows[self.living]
        self.used, number = self.paths.prune(self.used, ends)
        self.network.rows[self.living] = number[ends]
        self.prune_at = max(self.prune_at, 2 * self.used)
        return number

    def final_paths(self) -> tuple[Int32s, Array, Array]:
        """The root and the node of each row that a survivor needs, and the survivors' own rows."""
        self._prune()
        node = self.paths.node[: self.used].astype(np.int32)
        return self.paths.roots(self.used), node, self.network.rows[self.living]
