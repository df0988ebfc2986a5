"""Power graphs, ``"strong"`` and `slocal` as LOCAL node programs, against the array engine."""

import json
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from naive import naive_decompose
from node_replay import assert_nodes_act_alone

import netdecomp as nd
from netdecomp import congest
from netdecomp.cli import main
from netdecomp.protocols.local.power import timetable_of
from netdecomp.theory.schedule import Schedule

SIMULATED = {"engine": "congest", "bandwidth": congest.LOCAL}
PATH = nx.path_graph(12)


def both(function, graph, *arguments, **options):
    """The simulated result, having checked that it is sound and has the array engine's clusters."""
    expected = function(graph, *arguments, **options)
    d = function(graph, *arguments, **options, **SIMULATED)
    assert (d.color.tolist(), d.cluster.tolist()) == (
        expected.color.tolist(),
        expected.cluster.tolist(),
    )
    report = nd.verify(graph, d)
    assert report.ok, report
    assert d.stats["bandwidth"] is None and d.params["engine"] == "congest"
    return d, expected


def everything_seen(ball):
    """A rule whose output depends on all that a ball shows, and on the order of it."""
    seen = (ball.center, ball.radius, ball.distance, ball.adjacency)
    return random.Random(repr((*seen, ball.inputs, ball.outputs))).getrandbits(40)


@pytest.mark.parametrize("method", ["ggr", "rg"])
@pytest.mark.parametrize("seed", range(21))
def test_clusters_are_those_of_the_rule_on_the_power_graph(method, seed):
    graph = seeded_graph(seed, largest=110 if seed % 7 < 4 else 40)
    ids, power = seeded_ids(seed, len(graph)), 2 + seed % 4
    patience = (2, 3, 8, 4, "paper")[seed % 5]
    d, _ = both(nd.decompose, graph, method, patience, power=power, ids=ids)
    color, cluster, _, _ = naive_decompose(nx.power(graph, power), method, patience, ids=ids)
    assert (d.color.tolist(), d.cluster.tolist()) == (color, cluster)


@pytest.mark.parametrize("seed", range(28))
def test_max_radius_counts_edges_of_the_graph_itself(seed):
    graph, power, cap = seeded_graph(seed), 2 + seed % 3, 1 + seed % 8
    d, _ = both(nd.decompose, graph, ("ggr", "rg")[seed % 2], max_radius=cap, power=power)
    assert d.radius <= cap


def test_a_carving_takes_its_timetable_which_grows_with_the_power():
    graph, rounds = nx.path_graph(40), []
    for power in (2, 4):
        stats = nd.decompose(graph, power=power, **SIMULATED).stats
        rounds.append(stats["rounds_per_color"][0])
        assert rounds[-1] == timetable_of(Schedule("ggr", 40, 6), power, 0).end
        assert stats["rounds"] == sum(stats["rounds_per_color"]) + power
    assert rounds[1] == 2 * rounds[0]


@pytest.mark.parametrize("seed", range(14))
def test_strong_gives_the_array_engines_clusters_and_trees(seed):
    graph = seeded_graph(seed, largest=200 if seed % 7 < 2 else 50)
    d, expected = both(nd.decompose, graph, "strong", ids=seeded_ids(seed, len(graph)))
    assert np.array_equal(d.trees.parent, expected.trees.parent) and d.radius == expected.radius
    for figure in ("power", "colors", "clusters"):
        assert d.stats["helper"][figure] == expected.stats["helper"][figure]


def test_strong_with_several_helper_clusters_of_several_colours():
    d, _ = both(nd.decompose, nx.ladder_graph(200), "strong", ids=seeded_ids(1, 400))
    assert d.stats["helper"]["clusters"] > d.stats["helper"]["colors"] > 1
    assert d.stats["max_message_bits"] > congest.default_bandwidth(400, 9)


@pytest.mark.parametrize("seed", range(28))
def test_slocal_shows_the_rule_the_array_engines_balls(seed):
    graph = seeded_graph(seed)
    ids = seeded_ids(seed, len(graph))
    graph = nx.relabel_nodes(graph, (lambda v: v, "n{}".format, lambda v: (v, "x"))[seed % 3])
    values = [None, 0.5, "é", (1, [2]), Fraction(1, 3), -7]
    inputs = {v: values[i % 6] for i, v in enumerate(graph) if i % 7}
    options = {"method": ("ggr", "rg")[seed // 4 % 2], "patience": 2 + seed % 3, "ids": ids}
    options["max_radius"] = 3 if seed % 5 == 0 else None
    run, expected = both(nd.slocal, graph, everything_seen, seed % 4, inputs=inputs, **options)
    assert run.by_label() == expected.by_label()
    assert np.array_equal(run.order, expected.order)
    assert nd.verify(graph, run, rule=everything_seen, inputs=inputs)


@pytest.mark.parametrize(
    "output", [None, False, 0, "", (), 2.5, np.float32(1), frozenset("a"), frozenset([1, 2])]
)
def test_an_output_keeps_its_type_across_edges(output):
    run, expected = both(nd.slocal, PATH, lambda ball: output, 1)
    assert repr(run.outputs) == repr(expected.outputs)


def test_a_long_input_shows_in_the_largest_message():
    def largest(inputs):
        return nd.slocal(PATH, lambda _: 0, 1, inputs=inputs, **SIMULATED).stats["max_message_bits"]

    assert largest({}) < 10_000 < largest(dict.fromkeys(PATH, 2**10_000))


@pytest.mark.parametrize(
    "call",
    [
        lambda G, **options: nd.decompose(G, "ggr", 2, power=2, **options),
        lambda G, **options: nd.decompose(G, "rg", 2, 4, power=3, **options),
        lambda G, **options: nd.decompose(G, "strong", **options),
        lambda G, **options: nd.slocal(G, everything_seen, 2, inputs={3: 0.5}, **options),
    ],
    ids=["ggr", "rg", "strong", "slocal"],
)
def test_a_node_acts_on_its_inbox_alone(call, monkeypatch):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 14))
    ids = random.Random(0).sample(range(64), len(graph))
    stats = assert_nodes_act_alone(
        lambda: call(graph, ids=ids, **SIMULATED), graph, ids, monkeypatch
    )
    assert len(stats["nodes_per_color"]) > 1


@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graphs(name):
    graph = degenerate_graphs()[name]
    both(nd.decompose, graph, "strong")
    for reach in (2, 10**30):
        both(nd.decompose, graph, "ggr", power=reach)
        both(nd.decompose, graph, "rg", max_radius=reach, power=reach)
        run, expected = both(nd.slocal, graph, everything_seen, reach)
        assert run.by_label() == expected.by_label()


@pytest.mark.parametrize("bandwidth", [None, 10**6])
@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda **options: nd.decompose(PATH, power=2, **options), "all trees that share an edge"),
        (lambda **options: nd.decompose(PATH, "strong", **options), "all the edges around it"),
        (lambda **options: nd.slocal(PATH, len, 1, **options), "whole neighbourhoods"),
    ],
)
def test_a_finite_bandwidth_is_refused_with_the_reason(call, reason, bandwidth):
    with pytest.raises(nd.InputError, match=f"{reason}.*bandwidth=congest.LOCAL"):
        call(engine="congest", bandwidth=bandwidth)


def test_what_has_no_local_program_is_refused():
    for method in ("ggr-balanced", "linial-saks"):
        with pytest.raises(nd.InputError, match="power=2 needs engine 'array' for method"):
            nd.decompose(PATH, method, power=2, **SIMULATED)
    with pytest.raises(nd.InputError, match="needs method 'ggr' or 'rg'"):
        nd.slocal(PATH, len, 1, method="sequential", **SIMULATED)
    with pytest.raises(nd.InputError, match="bandwidth needs engine 'congest'"):
        nd.slocal(PATH, len, 1, bandwidth=congest.LOCAL)


def test_errors_of_the_rule_and_of_its_values_name_the_node():
    with pytest.raises(ZeroDivisionError) as caught:
        nd.slocal(PATH, lambda ball: 1 / (ball.center - 5), 1, **SIMULATED)
    assert "around 5" in caught.value.__notes__[0]
    with pytest.raises(nd.InputError, match=r"the input of node 3 .* cannot be pickled"):
        nd.slocal(PATH, len, 1, inputs={3: lambda: 0}, **SIMULATED)
    with pytest.raises(nd.InputError, match=r"the output of node \d+ .* cannot be pickled"):
        nd.slocal(PATH, lambda ball: ball.outputs, 1, **SIMULATED)


@pytest.mark.parametrize("method", ["ggr", "rg-balanced", "elkin-neiman"])
def test_the_congest_programs_run_without_a_limit_too(method):
    both(nd.decompose, seeded_graph(2), method)


def test_the_command_takes_bandwidth_local(tmp_path, capsys):
    nx.write_edgelist(PATH, tmp_path / "path.txt", data=False)
    command = ["decompose", str(tmp_path / "path.txt"), "-q", "--engine", "congest", "--power", "2"]
    assert main([*command, "--bandwidth", "local", "--json", "-o", str(tmp_path / "d.json")]) == 0
    stats = nd.decompose(PATH, power=2, **SIMULATED).stats
    assert (
        json.loads(capsys.readouterr().out)["stats"] == stats == nd.load(tmp_path / "d.json").stats
    )
    assert main([*command, "--bandwidth", "local"]) == 0
    assert f"the most used was {stats['max_message_bits']}" in capsys.readouterr().out
    assert main([*command, "--bandwidth", "64"]) == 2
    assert "--bandwidth local" in capsys.readouterr().err
