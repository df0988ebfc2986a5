"""`slocal` and `derandomize` against plain sequential runs in NetworkX."""

import itertools
import math
import zlib
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids

import netdecomp as nd


def digest(center, distance, adjacency, inputs, outputs):
    """Changes with anything that a rule can see."""
    parts = [sorted(part.items()) for part in (distance, adjacency, inputs, outputs)]
    return zlib.crc32(repr((center, parts)).encode())


def everything(ball):
    return digest(ball.center, ball.distance, ball.adjacency, ball.inputs, ball.outputs)


def sequentially(graph, order, radius, inputs):
    outputs = {}
    for v in order:
        distance = nx.single_source_shortest_path_length(graph, v, radius)
        adjacency = {u: tuple(sorted(distance.keys() & graph[u])) for u in distance}
        seen = [{u: known[u] for u in distance if u in known} for known in (inputs, outputs)]
        outputs[v] = digest(v, distance, adjacency, *seen)
    return outputs


@pytest.mark.parametrize("seed", range(28))
def test_slocal_equals_the_sequential_run_in_the_induced_order(seed):
    graph, radius = seeded_graph(seed, largest=80), seed % 4
    ids = seeded_ids(seed, len(graph)) or list(range(len(graph)))
    inputs = {v: v * v for v in graph if v % 3}
    run = nd.slocal(graph, everything, radius, inputs=inputs, ids=ids, patience=3)
    order = sorted(graph, key=lambda v: (run.color[v], run.cluster[v], ids[v]))
    assert run.order.tolist() == order
    assert run.by_label() == sequentially(graph, order, radius, inputs)
    interleaved = sorted(graph, key=lambda v: (run.color[v], ids[v]))
    assert run.by_label() == sequentially(graph, interleaved, radius, inputs)
    assert run.local_rounds_bound == run.num_colors * (2 * run.radius + radius + 1)
    assert nd.verify(graph, run, rule=everything, inputs=inputs)


def test_boolean_outputs_serve_as_a_mask(tmp_path):
    graph = seeded_graph(5)
    nd.slocal(graph, lambda ball: not any(ball.outputs.values()), 1).save(tmp_path / "run.json")
    run = nd.load(tmp_path / "run.json")
    chosen = run.labels[run.outputs].tolist()
    assert nx.is_dominating_set(graph, chosen) and not graph.subgraph(chosen).edges


def test_the_adjacency_is_what_networkx_takes():
    graph = seeded_graph(5)

    def is_ego_graph(ball):
        seen = nx.Graph(dict(ball.adjacency))
        return nx.utils.edges_equal(seen.edges, nx.ego_graph(graph, ball.center, 2).edges)

    assert nd.slocal(graph, is_ego_graph, 2).outputs.all()


def test_degenerate_graphs_and_a_hub_on_the_rim():
    for graph in [*degenerate_graphs().values(), nx.star_graph(60), nx.wheel_graph(60)]:
        for radius in (1, 10**30):
            run = nd.slocal(graph, everything, radius)
            assert run.by_label() == sequentially(graph, run.order.tolist(), radius, {})
            assert nd.verify(graph, run, rule=everything)


def test_a_rule_can_neither_look_beyond_its_ball_nor_write_to_it():
    path = nx.path_graph("abcde")
    with pytest.raises(KeyError) as caught:
        nd.slocal(path, lambda ball: ball.adjacency["e"], 1)
    assert "radius 1 around 'a'" in caught.value.__notes__[0]

    def cheat(ball):
        ball.outputs[ball.center] = 1

    with pytest.raises(TypeError, match="does not support item assignment"):
        nd.slocal(path, cheat, 1)


def test_verify_checks_the_schedule_and_with_the_rule_the_outputs():
    graph = nx.path_graph(40)
    run = nd.slocal(graph, everything, 2, patience=2)
    wrong = replace(run, outputs=run.outputs + (np.arange(40) == 7))
    assert "not checked" in nd.verify(graph, wrong).notes[0]
    assert (7,) in [v.nodes for v in nd.verify(graph, wrong, rule=everything).violations]
    lies = [
        ("order", {"order": run.order[::-1]}),
        ("order", {"order": run.order // 2}),
        ("params", {"params": {**run.params, "ball_radius": 3}}),
        ("local_rounds_bound", {"stats": {"local_rounds_bound": 1}}),
    ]
    for kind, fields in lies:
        assert set(nd.verify(graph, replace(run, **fields)).counts) == {kind}
    with pytest.raises(nd.InputError, match="not for a Decomposition"):
        nd.verify(graph, nd.decompose(graph), rule=everything)


def one_sided(ball):
    return len({ball.outputs[u] for u in ball.neighbors}) < 2


def chance_of_one_side(ball):
    fixed = [ball.outputs[u] for u in ball.neighbors if u in ball.outputs]
    return Fraction(2 - len(set(fixed)), 2 ** (len(ball.neighbors) - len(fixed)))


@pytest.mark.parametrize("seed", range(4))
def test_weak_splitting_never_fails(seed):
    graph = nx.random_regular_graph(8, 126, seed)  # two random colourings in three fail
    estimate = (chance_of_one_side, lambda ball: np.float64(chance_of_one_side(ball)))[seed % 2]
    run = nd.derandomize(graph, one_sided, 1, choices=["red", "blue"], expectation=estimate)
    color = run.by_label()
    assert all({color[u] for u in graph[v]} == {"red", "blue"} for v in graph)
    assert (run.stats["expected_failures"], run.stats["failures"]) == (126 / 128, 0)
    assert run.params["power"] == 2 and nd.verify(graph, run, rule=one_sided)
    plain = replace(run, outputs=np.full(126, "red", dtype=object))
    assert set(nd.verify(graph, plain, rule=one_sided).counts) == {"failures"}


@pytest.mark.parametrize("seed", range(7))
def test_each_choice_minimises_the_global_expectation_which_never_rises(seed):
    graph, q = nx.gnm_random_graph(6, 5 + seed % 3, seed), 2 + seed % 2

    def flag(center, values):
        near = sorted(nx.single_source_shortest_path_length(graph, center, 1))
        return zlib.crc32(bytes([center, *(values[u] for u in near)])) % 3 == 0

    run = nd.derandomize(
        graph, lambda ball: flag(ball.center, ball.outputs), 1, choices=q, allow_failures=True
    )
    failures = {
        values: sum(flag(v, values) for v in graph)
        for values in itertools.product(range(q), repeat=6)
    }
    expected = Fraction(sum(failures.values()), len(failures))
    assert run.stats["expected_failures"] == float(expected)
    for v in run.order:
        parts = [{a: f for a, f in failures.items() if a[v] == value} for value in range(q)]
        means = [Fraction(sum(part.values()), len(part)) for part in parts]
        assert run.outputs[v] == means.index(min(means)) and min(means) <= expected
        failures, expected = parts[run.outputs[v]], min(means)
    assert run.stats["failures"] == expected <= math.floor(run.stats["expected_failures"])
    assert nd.verify(graph, run)


RING = nx.circulant_graph(20, [1, 2, 3])


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("rule must be a function", lambda: nd.slocal(RING, None, 1)),
        ("radius must be an integer", lambda: nd.slocal(RING, everything, -1)),
        ("'x', which is not a node", lambda: nd.slocal(RING, everything, 1, inputs={"x": 1})),
        ("inputs must map labels", lambda: nd.slocal(RING, everything, 1, inputs=[1])),
        ("10 nodes are expected to fail", lambda: nd.derandomize(nx.cycle_graph(20), one_sided, 1)),
        (r"2\^31 assignments", lambda: nd.derandomize(nx.star_graph(30), one_sided, 1)),
        ("non-empty sequence", lambda: nd.derandomize(RING, one_sided, 1, choices=[])),
        ("too many", lambda: nd.derandomize(RING, one_sided, 1, choices=10**30)),
        ("gave nan", lambda: nd.derandomize(RING, one_sided, 1, expectation=lambda _: math.nan)),
        ("gives 0 there", lambda: nd.derandomize(RING, one_sided, 1, expectation=lambda _: 0)),
        (
            "no conditional expectation",
            lambda: nd.derandomize(RING, one_sided, 1, expectation=lambda b: len(b.outputs) / 7),
        ),
    ],
)
def test_bad_arguments_are_refused(words, call):
    with pytest.raises(nd.InputError, match=words):
        call()


@pytest.mark.parametrize("ending", ["npz", "json", "csv"])
def test_choices_with_more_digits_than_python_prints_are_saved(ending, tmp_path):
    huge, path = 10**5000, tmp_path / f"run.{ending}"
    nd.derandomize([(0, 1)], lambda ball: False, 1, choices=[huge, huge + 1]).save(path)
    if ending == "csv":
        assert path.read_text().count("1" + "0" * 5000) == 2
    else:
        assert nd.load(path).to_table()["output"].tolist() == [huge, huge]
