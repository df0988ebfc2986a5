"""Results that are made to look right, and right ones that look odd."""

import math
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import pytest

import netdecomp as nd
from netdecomp._runtime.threads import Workers
from netdecomp.verification import trees
from netdecomp.verification.audit import Audit, Unreadable
from netdecomp.verification.equality import same_value


def path_in_runs(sizes, colors, **params):
    """A path and its decomposition into consecutive runs, each hanging from its first node."""
    G = nd.generators.path(sum(sizes))
    cluster, node = np.repeat(np.arange(len(sizes)), sizes), np.arange(G.n)
    parent = np.where(np.diff(cluster, prepend=-1), -1, node - 1)
    d = nd.decompose(G, **params)
    rows, color = nd.Trees(cluster, node, parent), np.array(colors)[cluster]
    return G, replace(d, color=color, cluster=cluster, trees=rows, radius=max(sizes) - 1)


def test_empty_colors_do_not_lift_the_radius_bound():
    assert nd.verify(*path_in_runs([5000], [0])).counts.keys() == {"radius"}
    (violation,) = nd.verify(*path_in_runs([5000], [13])).violations
    assert violation.message == "no node has colour 0, but some have colour 13"


def test_nor_do_they_in_a_cover():
    G = nd.generators.path(40)
    cover = nd.neighborhood_cover(G, 1, patience="paper")
    assert nd.verify(G, replace(cover, stats={"colors": 5})).counts == {"colors": 1}


@pytest.mark.parametrize(
    "params", [{"patience": "paper"}, {"patience": 10**4}, {"method": "sequential"}]
)
def test_each_color_takes_half_of_what_is_left(params):
    assert nd.verify(*path_in_runs([4, 2, 2], [0, 1, 2], **params))
    (violation,) = nd.verify(*path_in_runs([4, 1, 3], [0, 1, 2], **params)).violations
    assert violation.message == "colour 1 takes only 1 of the 4 nodes that are left, not half"


def test_a_low_patience_promises_half_only_from_color_log_n_on():
    assert nd.verify(*path_in_runs([1, 1, 1, 3, 2], range(5)))
    assert nd.verify(*path_in_runs([1, 1, 1, 2, 3], range(5))).counts == {"survivors": 1}


def test_a_branch_must_lead_to_a_member():
    G, d = path_in_runs([2] * 101, np.arange(101) % 2, max_radius=2)
    assert nd.verify(G, d)
    relay = np.arange(2, 201)
    columns = zip(vars(d.trees).values(), (relay * 0, relay, relay - 1), strict=True)
    report = nd.verify(G, replace(d, trees=nd.Trees(*map(np.concatenate, columns))))
    assert [(v.kind, v.nodes) for v in report.violations] == [("tree", (200,))]


def test_tree_rows_beyond_int32_get_the_same_reports(monkeypatch):
    G = nd.generators.grid(12, 12)
    d = nd.decompose(G, patience=2)
    results = d, replace(d, trees=nd.Trees(*(column[:-1] for column in vars(d.trees).values())))
    expected = [nd.verify(G, result).to_dict() for result in results]
    assert len(d.trees) > G.n and [report["ok"] for report in expected] == [True, False]
    monkeypatch.setattr(trees, "_MOST_INT32_ROWS", G.n)
    assert [nd.verify(G, result).to_dict() for result in results] == expected
    with Workers(1) as workers:
        forest = trees.check_trees(Audit(G, workers, None), d.trees, d.cluster, d.num_clusters)
    assert forest.up.dtype == np.int64


def test_a_node_of_degree_d_has_a_color_up_to_d_unless_the_classes_were_evened():
    G = nd.generators.star(12)
    c = nd.coloring(G)
    wrong = replace(c, color=np.where(np.arange(12) == 5, 9, c.color))
    assert [(v.kind, v.nodes) for v in nd.verify(G, wrong).violations] == [("colors", (5,))]
    assert nd.verify(G, replace(wrong, params={**c.params, "balance": True}))


def test_lists_hold_no_negative_color():
    c = nd.coloring([(0, 1)], lists=[[0, 1], [0, 1]])
    wrong = replace(c, color=c.color - 1, list_colors=c.list_colors - 1)
    assert nd.verify([(0, 1)], wrong).counts == {"lists": 2}


def test_long_identifiers_are_noted():
    G = nd.generators.path(8)
    assert not nd.verify(G, nd.decompose(G)).notes
    assert "41 bits on trust" in nd.verify(G, nd.decompose(G, ids=range(2**40, 2**40 + 8))).notes[0]


def test_other_weights_end_the_checks():
    def graph(*weights):
        return nd.Graph.from_edges(3, [(0, 1), (1, 2)], weights or None)

    params = {"weights": graph(1.0, 2.0).weights_digest}
    assert Audit(graph(1.0, 2.0), None, None).weights(params).tolist() == [1, 1, 2, 2]
    assert Audit(graph(1.0, 2.0), None, None).weights({"weights": None}) is None
    for other, words in ((graph(1.0, 3.0), "other edge weights"), (graph(), "has none")):
        with pytest.raises(Unreadable):
            (audit := Audit(other, None, None)).weights(params)
        assert words in audit.violations[0].message


# The outputs of slocal


@dataclass
class Reading:
    value: float


SHAPES = [
    lambda x: x,
    lambda x: (1, x),
    lambda x: np.array([1, x]),
    lambda x: np.array([None, x]),
    lambda x: [np.array([x, 2]), "text"],
    lambda x: {"mean": (x,), "all": np.full((2, 2), x)},
    lambda x: {(x, 1): 2},
    lambda x: frozenset([x, 5]),
    lambda x: complex(1, x),
    Reading,
]


@pytest.mark.parametrize("shape", SHAPES)
def test_nan_in_an_output_equals_nan_and_nothing_else(shape):
    G = nd.generators.path(4)
    run = nd.slocal(G, lambda _: shape(float("nan")), 1)
    assert nd.verify(G, run, rule=lambda _: shape(float("nan")))
    assert nd.verify(G, run, rule=lambda _: shape(0.5)).counts == {"outputs": 4}


def test_containers_of_other_kinds_or_lengths_differ():
    nan = math.nan
    for one, other in (((nan,), [nan]), ((nan,), (nan, 1)), (np.zeros(2), [0, [0]]), ({1}, {1, 2})):
        assert not same_value(one, other) and not same_value(other, one)


# The outputs of derandomize

RING = nx.circulant_graph(12, [1, 2, 3])


def one_sided(ball):
    return len({ball.outputs[u] for u in ball.neighbors}) < 2


def chance(ball):
    fixed = [ball.outputs[u] for u in ball.neighbors if u in ball.outputs]
    return (2 - len(set(fixed))) / 2 ** (len(ball.neighbors) - len(fixed))


def split(recorded, **options):
    """A weak splitting, whose params record its choices, or do not, as in release 0.1.0."""
    run = nd.derandomize(RING, one_sided, 1, **options)
    dropped = () if recorded else ("choices", "estimator")
    return replace(run, params={k: v for k, v in run.params.items() if k not in dropped})


def test_outputs_outside_the_choices_fail_or_are_noted():
    old, new = (replace(split(recorded), outputs=np.arange(12)) for recorded in (False, True))
    assert nd.verify(RING, new).counts == {"outputs": 10}
    assert nd.verify(RING, old, rule=one_sided, choices=[0, 1]).counts == {"outputs": 10}
    report = nd.verify(RING, old, rule=one_sided)
    assert report.ok and "not checked against their choices" in report.notes[0]


def test_stated_expectations_are_recomputed_or_noted():
    lie = {"expected_failures": 12.0, "failures": 12}
    old, new = (
        replace(run, outputs=run.outputs * 0, stats=run.stats | lie)
        for run in (split(False), split(True))
    )
    assert nd.verify(RING, new, rule=one_sided).counts == {"expected_failures": 1}
    assert nd.verify(RING, old, expectation=chance).counts == {"expected_failures": 1}
    for given in ({}, {"rule": one_sided}, {"rule": one_sided, "choices": 2}):
        assert "expected failures" in nd.verify(RING, old, **given).notes[-1]
    report = nd.verify(RING, split(True), rule=one_sided)
    assert (report.ok, report.notes, report.measured["expected_failures"]) == (True, (), 0.375)


def test_a_pessimistic_estimator_may_exceed_the_true_expectation_but_nothing_falls_below():
    def doubled(ball):
        return 2 * chance(ball)

    run = split(False, expectation=doubled)
    assert "pessimistic" in nd.verify(RING, run, rule=one_sided, choices=2).notes[0]
    report = nd.verify(RING, run, rule=one_sided, choices=2, expectation=doubled)
    assert report.ok and not report.notes
    low = replace(run, stats={**run.stats, "expected_failures": 0.1})
    assert nd.verify(RING, low, rule=one_sided, choices=2).counts == {"expected_failures": 1}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"choices": []}, "non-empty sequence"),
        ({"expectation": 3}, "must be a function"),
        ({"expectation": lambda _: "x"}, "must return a probability"),
    ],
)
def test_bad_arguments_are_refused(given, words):
    with pytest.raises(nd.InputError, match=words):
        nd.verify(RING, split(False), **given)
    with pytest.raises(nd.InputError, match="not of slocal"):
        nd.verify(RING, nd.slocal(RING, lambda _: 0, 1), **given)
