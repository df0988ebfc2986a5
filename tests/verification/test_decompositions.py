"""`verify` on decompositions made by the naive oracle, sound and corrupted."""

import json
import random
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from definitions import decomposition, is_right
from examples import degenerate_graphs, seeded_graph
from naive import naive_decompose

import netdecomp as nd
from netdecomp.theory.schedule import Schedule


def by_hand(graph, color, cluster, rows, radius, **params):
    G = nd.as_graph(graph)
    cluster = np.array(cluster, dtype=np.int32)
    columns = np.array(rows, dtype=np.int32).reshape(-1, 3).T
    defaults = {"method": "ggr", "patience": 8, "id_bits": max(1, (G.n - 1).bit_length())}
    return nd.Decomposition(
        labels=G.labels,
        fingerprint=G.fingerprint,
        params={**defaults, **params},
        stats={},
        color=np.array(color, dtype=np.int32),
        cluster=cluster,
        trees=nd.Trees.from_rows(cluster, *columns),
        radius=radius,
    )


def oracle(graph, method="ggr", patience=4):
    return by_hand(
        graph, *naive_decompose(graph, method, patience), method=method, patience=patience
    )


def rows_of(d):
    return np.stack([d.trees.cluster, d.trees.node, d.trees.parent], axis=1)


def with_rows(d, rows):
    return replace(d, trees=nd.Trees(*np.array(rows).T))


def changed(array, at, value):
    array = array.astype(np.int64)
    array[at] = value
    return array


def brute_force(graph, d):
    """The radius and the overlap of a right decomposition."""
    trees = decomposition(graph, d)
    color_of = dict(zip(d.cluster.tolist(), d.color.tolist(), strict=True))
    overlap = Counter((v, color_of[c]) for c, tree in enumerate(trees) for v in tree)
    return max(trees[d.cluster[v]][v] for v in graph), max(overlap.values())


GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
SOUND = oracle(GRID)


@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graphs_pass(name):
    graph = degenerate_graphs()[name]
    report = nd.verify(graph, oracle(graph), diameters=True)
    assert report.ok and report, report


@pytest.mark.parametrize("seed", range(28))
def test_measures_match_brute_force_in_any_row_order(seed):
    graph = seeded_graph(seed)
    method = ("ggr", "rg")[seed % 2]
    d = oracle(graph, method, 2 + seed % 5)
    report = nd.verify(graph, d, diameters=True)
    assert report.ok, report
    assert (report.measured["radius"], report.measured["overlap"]) == brute_force(graph, d)
    distance = dict(nx.all_pairs_shortest_path_length(graph))
    sets = [np.flatnonzero(d.cluster == c).tolist() for c in range(d.num_clusters)]
    assert report.diameters.tolist() == [max(distance[u][v] for u in s for v in s) for s in sets]
    plan = Schedule(method, len(graph), d.params["id_bits"], d.params["patience"])
    assert report.bounds["colors"] == plan.color_bound
    assert report.bounds["overlap"] == plan.overlap_bound
    assert report.bounds["radius"] == plan.radius_bound(0)
    shuffled = with_rows(d, np.random.default_rng(seed).permutation(rows_of(d)))
    assert nd.verify(graph, shuffled, diameters=True, threads=1).to_dict() == report.to_dict()


@pytest.mark.parametrize("seed", range(14))
def test_random_corruptions_get_the_verdict_of_brute_force(seed):
    rng, graph = random.Random(seed), seeded_graph(seed, largest=30)
    sound, verdicts = oracle(graph), Counter()
    for _ in range(60):
        rows, v, kind = rows_of(sound), rng.randrange(len(graph)), rng.randrange(7)
        i = rng.randrange(len(rows))
        if kind == 0:
            d = replace(sound, color=changed(sound.color, v, rng.randrange(3)))
        elif kind == 1:
            d = replace(sound, cluster=changed(sound.cluster, v, rng.choice(sound.cluster)))
        elif kind == 2:
            d = replace(sound, color=changed(sound.color, sound.cluster == sound.cluster[v], 0))
        elif kind == 3:
            d = with_rows(sound, changed(rows, (i, 2), rng.choice([-1, *graph[rows[i, 1]]])))
        elif kind == 4:
            d = with_rows(sound, changed(rows, (i, rng.randrange(3)), v))
        elif kind == 5:
            d = with_rows(sound, np.delete(rows, i, axis=0))
        else:
            d = with_rows(sound, [*rows, (rows[i, 0], v, rows[i, 1])])
        report = nd.verify(graph, d)
        assert report.ok == is_right(graph, d), report
        verdicts[report.ok] += 1
    assert verdicts[False] > 10


JUNK = [None, "text", 3, 1.5, [], {}, np.zeros((81, 1), int), np.zeros(80, int), np.zeros(81)]
JUNK += [np.full(81, None), np.full(81, -2), np.full(81, 2**40), np.full(81, 2**63, np.uint64)]


@pytest.mark.parametrize("field", ["color", "cluster", "trees", "labels", "fingerprint", "params"])
def test_junk_in_a_field_fails_without_a_crash(field):
    for junk in JUNK:
        report = nd.verify(GRID, replace(SOUND, **{field: junk}), diameters=True)
        assert not report.ok, junk
        assert "FAILED" in str(report) and json.dumps(report.to_dict())


@pytest.mark.parametrize("column", ["cluster", "node", "parent"])
def test_junk_in_the_trees_fails_without_a_crash(column):
    sound = getattr(SOUND.trees, column)
    for junk in [*JUNK, sound[1:], sound.astype(float), changed(sound, 3, 2**32 + int(sound[3]))]:
        assert not nd.verify(GRID, replace(SOUND, trees=replace(SOUND.trees, **{column: junk})))


def test_other_integer_types_and_strides_pass():
    wide = np.repeat(SOUND.cluster.astype(">i8"), 2)[::2]
    assert nd.verify(GRID, replace(SOUND, color=SOUND.color.astype(np.uint8), cluster=wide))


@pytest.mark.parametrize("radius", [SOUND.radius - 1, SOUND.radius + 1, None, "3", 2.0])
def test_a_false_radius_fails(radius):
    assert not nd.verify(GRID, replace(SOUND, radius=radius))


@pytest.mark.parametrize(
    ("lie", "kind"),
    [
        ({"max_radius": 1}, "radius"),
        ({"power": 2}, "separation"),
        ({"power": 10**30}, "separation"),
        ({"method": "strong", "patience": None}, "strong"),
        ({"method": "strong"}, "params"),
        ({"method": "{fast}"}, "params"),
        ({"method": ["ggr"]}, "params"),
        ({"patience": 1}, "params"),
        ({"id_bits": 2}, "params"),
        ({"power": 0}, "params"),
        ({"max_radius": "2"}, "params"),
    ],
)
def test_lying_params_fail(lie, kind):
    assert len(SOUND.trees) > len(GRID) and SOUND.radius > 1
    assert kind in nd.verify(GRID, replace(SOUND, params={**SOUND.params, **lie})).counts


PATH = nx.path_graph("abcdef")


def on_path(rows, color=(0, 0, 0, 1, 1, 1), radius=2):
    return by_hand(PATH, color, [0, 0, 0, 1, 1, 1], [*rows, *SECOND], radius)


FIRST, SECOND = [(0, 0, -1), (0, 1, 0), (0, 2, 1)], [(1, 3, -1), (1, 4, 3), (1, 5, 4)]


@pytest.mark.parametrize(
    ("d", "words", "witnesses"),
    [
        (on_path(FIRST, color=[0] * 6), "adjacent", ["cd"]),
        (on_path(FIRST, color=[0, 2, 0, 1, 1, 1]), "differ in colour", ["ba"]),
        (on_path(FIRST[:2]), "misses its member", ["c"]),
        (on_path([*FIRST, FIRST[1]]), "twice", ["b"]),
        (on_path([*FIRST[:2], (0, 2, 0)]), "no neighbour", ["ca"]),
        (on_path([*FIRST[:2], (0, 2, 3)]), "not in that tree", ["cd"]),
        (on_path([*FIRST[:2], (0, 2, -1)]), "in pieces", ["ac"]),
        (on_path([(0, 0, -1), (0, 1, 2), (0, 2, 1)]), "cycle", ["b", "c"]),
        (on_path([*FIRST, (0, 4, 5), (0, 5, 4)]), "cycle", ["e", "f"]),
        (on_path(FIRST, radius=1), "states radius 1, but it is 2", ["c"]),
        (on_path(FIRST, color=[0, 0, 0, 9, 9, 9]), "only 6 colours", ["d"]),
    ],
)
def test_each_violation_names_its_witness_by_label(d, words, witnesses):
    assert nd.verify(PATH, on_path(FIRST))
    (violation,) = nd.verify(PATH, d).violations
    assert words in violation.message and "".join(violation.nodes) in witnesses
    assert all(repr(label) in violation.message for label in violation.nodes)


def test_too_much_overlap_fails():
    graph = nx.star_graph(30)
    rows = [(30, 0, -1), *((v - 1, v, 0) for v in range(1, 31))]
    rows += [(v - 1, 0, -1) for v in range(1, 31)]
    d = by_hand(graph, [1] + [0] * 30, [30, *range(30)], rows, 1, method="rg")
    report = nd.verify(graph, d)
    assert (report.measured["overlap"], report.bounds["overlap"]) == (30, 6)
    assert [(v.kind, v.nodes) for v in report.violations] == [("overlap", (0,))]


@pytest.mark.parametrize("seed", range(21))
def test_separation_at_any_power_matches_brute_force(seed):
    graph, rng = seeded_graph(seed, largest=30), random.Random(seed)
    n, distance = len(graph), dict(nx.all_pairs_shortest_path_length(graph))
    for power in range(1, 8):
        color = [rng.randrange(n * n // 3) for _ in range(n)]
        rows = [(v, v, -1) for v in range(n)]
        report = nd.verify(
            graph,
            by_hand(graph, color, range(n), rows, 0, method="given", patience=None, power=power),
        )
        pairs = [(u, v) for u in graph for v in distance[u] if u < v and color[u] == color[v]]
        close = {(u, v) for u, v in pairs if distance[u][v] <= power}
        assert report.ok == (not close)
        assert {v.nodes for v in report.violations} <= close


def test_many_violations_are_counted_and_ten_are_shown():
    graph = nx.path_graph(50)
    d = by_hand(graph, [0] * 50, range(50), [(v, v, -1) for v in range(50)], 0)
    report = nd.verify(graph, d)
    assert (report.counts, len(report.violations)) == ({"separation": 49}, 10)
    assert "and 39 more" in str(report)


def test_a_result_for_another_graph_says_so():
    other = GRID.copy()
    other.remove_edge(0, 1)
    for graph in (other, nx.path_graph(5), nx.relabel_nodes(GRID, lambda v: v + 1)):
        (violation,) = nd.verify(graph, SOUND).violations
        assert "another graph" in violation.message


def test_a_carving_must_keep_half_and_take_only_living_nodes():
    graph, cluster = nx.path_graph(4), [0, -1, -1, -1]
    d = by_hand(graph, [0] * 4, cluster, [(0, 0, -1)], 0)
    shared = {name: getattr(d, name) for name in ("labels", "fingerprint", "params", "stats")}
    carving = nd.Carving(
        **shared, living=np.ones(4, bool), cluster=d.cluster, trees=d.trees, radius=0
    )
    assert nd.verify(graph, carving, diameters=True)
    at_paper = replace(carving, params={**d.params, "patience": "paper"})
    assert nd.verify(graph, at_paper).counts == {"survivors": 1}
    assert nd.verify(graph, replace(at_paper, living=np.arange(4) < 2))
    assert nd.verify(graph, replace(carving, living=np.arange(4) > 0)).counts == {"membership": 1}


def test_the_trees_of_a_carving_lie_among_the_living():
    graph = nx.path_graph(3)
    carving = replace(nd.carve(graph), cluster=np.array([0, -1, 0]))
    assert nd.verify(graph, carving)
    (violation,) = nd.verify(graph, replace(carving, living=carving.cluster == 0)).violations
    assert (violation.kind, violation.nodes) == ("tree", (1,))


@pytest.mark.parametrize("lie", [{"method": "linial-saks", "patience": None}, {"power": 2}])
def test_a_carving_cannot_claim_the_bounds_of_another_kind_of_run(lie):
    carving = nd.carve(GRID)
    assert "params" in nd.verify(GRID, replace(carving, params=carving.params | lie)).counts


def test_what_is_no_result_is_refused():
    with pytest.raises(nd.InputError, match="a graph and then a result"):
        nd.verify(SOUND, GRID)
