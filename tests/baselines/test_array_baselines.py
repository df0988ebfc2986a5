"""The baselines against their definitions, worked out with NetworkX."""

import math

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids

import netdecomp as nd
from netdecomp import generators
from netdecomp.engines import shifts
from netdecomp.graph.identifiers import check_identifiers

BASELINES = ("linial-saks", "elkin-neiman", "sequential")


def distances(graph, among, power):
    host = graph.subgraph(among) if power == 1 else graph
    return {v: nx.single_source_shortest_path_length(host, v) for v in among}


def linial_saks_class(graph, left, ids, power, r):
    for v, away in distances(graph, left, power).items():
        best = max((u for u in left if away.get(u, math.inf) <= power * r[u]), key=ids.__getitem__)
        if away[best] <= power * (r[best] - 1):
            yield v, best


def elkin_neiman_class(graph, left, ids, power, r):
    for v, away in distances(graph, left, power).items():
        best, *rest = sorted(((power * r[u] - away[u], u) for u in left if u in away), reverse=True)
        if not rest or best[0] - rest[0][0] >= 2 * power:
            yield v, best[1]


def sequential_class(graph, left, ids, power, _):
    available = set(left)
    while available:
        center = min(available, key=ids.__getitem__)
        away = distances(graph, available, power)[center]
        ball, grown, r = set(), {center}, 0
        while len(grown) > 2 * len(ball):
            ball, r = grown, r + power
            grown = {v for v in available if away.get(v, math.inf) <= r}
        available -= grown
        yield from ((v, center) for v in ball)


DEFINITIONS = {
    "linial-saks": (linial_saks_class, shifts.linial_saks_radii),
    "elkin-neiman": (elkin_neiman_class, shifts.elkin_neiman_shifts),
    "sequential": (sequential_class, shifts.linial_saks_radii),
}


def by_definition(graph, method, given_ids, power, seed):
    n, (carve, draw) = len(graph), DEFINITIONS[method]
    checked = check_identifiers(nd.as_graph(graph), given_ids)
    keys, ids = shifts.private_keys(checked, seed), checked.tolist()
    name, attempt = {}, 0
    while left := [v for v in graph if v not in name]:
        found = carve(graph, left, ids, power, draw(keys, attempt, n).tolist())
        name.update({v: (attempt, ids[root]) for v, root in found})
        attempt += 1
    attempts, clusters = sorted({a for a, _ in name.values()}), sorted(set(name.values()))
    return [(attempts.index(name[v][0]), clusters.index(name[v])) for v in range(n)]


@pytest.mark.parametrize("method", BASELINES)
@pytest.mark.parametrize("seed", range(28))
def test_clusters_are_those_of_the_definition(method, seed):
    graph = seeded_graph(seed)
    ids, power = seeded_ids(seed, len(graph)), (1, 1, 2, 3)[seed % 4]
    d = nd.decompose(graph, method, ids=ids, power=power, seed=seed)
    assert list(zip(d.color, d.cluster, strict=True)) == by_definition(
        graph, method, ids, power, seed
    )
    report = nd.verify(graph, d, diameters=True)
    assert report.ok, report
    if power == 1 and method != "linial-saks":
        parts = [graph.subgraph(np.flatnonzero(d.cluster == c)) for c in range(d.num_clusters)]
        assert report.measured["strong_diameter"] == max(map(nx.diameter, parts))


@pytest.mark.parametrize("method", BASELINES)
@pytest.mark.parametrize("power", [1, 2, 10**30])
def test_degenerate_graphs(method, power):
    for graph in degenerate_graphs().values():
        report = nd.verify(graph, nd.decompose(graph, method, power=power))
        assert report.ok, report


@pytest.mark.parametrize(
    ("method", "share"), [("linial-saks", 3 / 8), ("elkin-neiman", 9 / 16), ("sequential", 1 / 2)]
)
def test_the_first_color_takes_the_promised_share(method, share):
    G = generators.grid(60, 60)
    taken = [np.mean(nd.decompose(G, method, seed=seed).color == 0) for seed in range(30)]
    error = np.std(taken) / math.sqrt(len(taken))
    assert np.mean(taken) >= share - 1 / G.n - 3 * error


@pytest.mark.parametrize(
    ("draw", "ratio"), [(shifts.linial_saks_radii, 1 / 2), (shifts.elkin_neiman_shifts, 3 / 4)]
)
def test_draws_are_geometric_and_fresh_at_each_attempt(draw, ratio):
    keys = shifts.private_keys(check_identifiers(generators.path(10**5), None), seed=1)
    first, second = draw(keys, 0, 10**5), draw(keys, 1, 10**5)
    for j in range(8):
        assert np.mean(first >= j) == pytest.approx(ratio**j, abs=0.006)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.02
    assert draw(keys, 0, 2).max() == (3 if ratio == 1 / 2 else 5)


@pytest.mark.parametrize("method", BASELINES[:2])
def test_the_seed_decides_the_result(method):
    G = generators.grid(20, 20)
    one, again, other = (nd.decompose(G, method, seed=seed) for seed in (2**70, 2**70, 1))
    assert np.array_equal(one.cluster, again.cluster)
    assert not np.array_equal(one.cluster, other.cluster)
