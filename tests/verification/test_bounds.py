"""The schedule's bounds against what the literal carving does, before any tree is pruned.

The engines stop when the schedule does, and `verify` sees only pruned trees. The oracle has no
schedule, so only it can show that one is too short.
"""

import random
from collections import Counter

import networkx as nx
import pytest
from examples import seeded_graph, seeded_ids
from naive import NaiveCarving
from naive_balanced import NaiveBalancedCarving

from netdecomp.congest import Knowledge, default_bandwidth
from netdecomp.protocols import carving_rounds
from netdecomp.theory.schedule import CARVING_METHODS, Schedule


class Watching:
    """Holds each step of a carving against `schedule`."""

    def __init__(self, graph, ids, schedule):
        self.schedule, self.phase, self.steps_in = schedule, 0, Counter()
        super().__init__(graph, graph, ids, schedule.method, schedule.patience)

    def answer(self, c, offers, accept, phase):
        super().answer(c, offers, accept, phase)
        if phase + (not self.schedule.uses_tokens) != self.phase:
            self.phase, self.stalling = phase + (not self.schedule.uses_tokens), set()
        if not accept:
            self.stalling.add(c)

    def proposals(self):
        offers, moving = super().proposals()
        if moving and not self.schedule.uses_tokens:
            self.steps_in[next(iter(self.level.values()))] += 1
        self.check_trees()
        return offers, moving

    def check_trees(self):
        places = [(v, depth) for tree in self.tree.values() for v, (_, depth) in tree.items()]
        trees = Counter(v for v, _ in places)
        assert max(trees.values()) <= self.schedule.overlap_after(self.phase), "Proposition 2.5"
        deepest = max(depth for _, depth in places)
        assert deepest <= self.schedule.depth_after(0, self.phase), "Proposition 2.8"

    def check_step(self, phase):
        super().check_step(phase)
        assert phase <= self.schedule.phases, "Proposition 2.9"
        risen = {c for c in self.stalling if self.transcript[c][-1:] >= (2 * phase,)}
        for edge in self.living_edges():
            for c, other in (ends := [self.cluster[v] for v in edge], ends[::-1]):
                if c in self.stalling and not risen:
                    assert self.rank(other) <= self.rank(c), "Proposition 2.13"


class Plain(Watching, NaiveCarving):
    pass


class Balanced(Watching, NaiveBalancedCarving):
    pass


def carve_within_the_schedule(graph, ids, method, patience):
    schedule = Schedule(method, len(graph), max(1, max(ids).bit_length()), patience)
    run = (Balanced if schedule.balanced else Plain)(graph, ids, schedule)
    run.check_trees()
    assert (schedule.levels, schedule.patience_of(0)) == (run.b, run.K)
    assert max(run.steps_in.values(), default=0) <= schedule.steps_per_phase(0)


@pytest.mark.parametrize("method", CARVING_METHODS)
@pytest.mark.parametrize("seed", range(14))
def test_the_literal_carving_keeps_to_the_schedule(method, seed):
    graph = seeded_graph(seed)
    ids = seeded_ids(seed, len(graph)) or list(graph)
    carve_within_the_schedule(graph, ids, method, (2, 2, 3, "paper")[seed % 4])


@pytest.mark.parametrize("method", CARVING_METHODS)
def test_so_it_does_on_every_graph_of_up_to_five_nodes(method):
    rng = random.Random(0)
    for graph in nx.graph_atlas_g()[1:53]:
        for names in (len(graph), 64):
            carve_within_the_schedule(graph, rng.sample(range(names), len(graph)), method, 2)


@pytest.mark.parametrize("method", ["ggr", "ggr-balanced"])
def test_the_tokens_of_all_phases_pay_for_at_most_half_of_the_nodes(method):
    """Proposition 2.7 counts 2(b + L) phases. It must hold for the schedule's too."""
    for n in [*range(1, 70), 300, 600, 1024, 10**6, 2**40]:
        for id_bits in [*range(max(1, (n - 1).bit_length()), 70), 1024, 10**6]:
            schedule = Schedule(method, n, id_bits, "paper")
            tokens, patience = schedule.overlap_bound, schedule.paper_patience
            nobody_dies = n <= patience  # a node joins a tree once, so no cluster has more tokens
            assert 2 * tokens <= patience // 2 or nobody_dies, (n, id_bits)


@pytest.mark.parametrize("method", ["ggr", "ggr-balanced"])
def test_a_carving_takes_rounds_of_the_fourth_power_of_log_n(method):
    """Theorems 2.2 and 4.1. Without pipelining, twice the log n would take 2⁵ times as many."""

    def rounds(log_n):
        known = Knowledge(2**log_n, log_n, 3, default_bandwidth(2**log_n, log_n))
        return carving_rounds(known, Schedule(method, known.n, log_n, "paper"))

    assert 2**3.8 < rounds(48) / rounds(24) < 2**4.1
