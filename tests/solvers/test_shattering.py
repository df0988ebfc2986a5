"""Corollaries 1.5 and 1.6, with constants that force survivors through every stage."""

import json
from functools import partial
from itertools import combinations

import networkx as nx
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from shared_files import shared
from solvers.solver_checks import (
    assert_maximal_independent,
    assert_metered,
    assert_proper,
    seeded_lists,
)

import netdecomp as nd
from netdecomp import congest
from netdecomp.cli import main
from netdecomp.protocols.corollaries import shattering
from netdecomp.protocols.corollaries.constants import for_attempt, mis_constants, prime_above
from netdecomp.protocols.corollaries.instances import Renaming
from netdecomp.theory.schedule import Schedule

NO_START = {"iterations": 0, "restart_iterations": 0}


def mis(graph, constants=None, **options):
    result = nd.maximal_independent_set(graph, "shattering", constants=constants, **options)
    assert_maximal_independent(graph, result)
    return checked(result.stats)


def color(graph, constants=None, lists=None, **options):
    result = nd.coloring(graph, "shattering", lists, constants=constants, **options)
    assert_proper(graph, result, lists)
    return checked(result.stats)


def checked(stats):
    """Exactly the nodes that fail in one attempt make the next."""
    assert_metered(stats)
    attempts = stats["attempts"]
    entering = [sum(stats["component_sizes"]), *(sum(a["failures"].values()) for a in attempts)]
    assert entering == [*(a["nodes"] for a in attempts), 0]
    assert stats["repeats"] == len(attempts[1:])
    return stats


def talking_stages(stats):
    return {name for name, counts in stats["stages"].items() if counts["messages"]}


def options_of(seed, graph):
    return {
        "seed": seed,
        "ids": seeded_ids(seed, len(graph)),
        "bandwidth": (None, 50, 9)[seed % 3],
        "max_radius": 1 if seed % 5 == 4 else None,
    }


@pytest.mark.parametrize("seed", range(14))
def test_valid_whatever_the_constants(seed):
    graph = seeded_graph(seed, largest=36)
    constants = {
        "iterations": seed % 2,
        "restart_iterations": seed // 2 % 2,
        "component_size": 2 + seed % 4,
        "instances": 1 + seed % 3,
        "instance_iterations": 3 + seed % 5,
    }
    options, lists = options_of(seed, graph), seeded_lists(graph, seed) if seed % 3 else None
    mis(graph, constants | {"sparsity": 1 + seed % 2, "name_draws": 1}, **options)
    color(graph, constants | {"low_degree": 1 + seed % 3}, lists, **options)


@pytest.mark.parametrize("seed", range(7))
def test_the_default_constants_need_no_repeat(seed):
    """The default random steps decide all of a small graph, so here they alone are cut short."""
    graph, short = seeded_graph(seed, largest=150), {"iterations": 1, "restart_iterations": 1}
    for stats in mis(graph, short, seed=seed), color(graph, short | {"trial_odds": 4}, seed=seed):
        (attempt,) = stats["attempts"]
        assert attempt["survivor_sizes"] and attempt["clusters"] and not attempt["failures"]


@pytest.mark.parametrize(
    "graph",
    [nd.generators.grid(10, 20), nd.generators.random_tree(200), nd.generators.path(200)],
    ids=["grid", "tree", "path"],
)
def test_the_preset_takes_ordinary_graphs_through_every_stage(graph):
    graph = graph.to_networkx()
    shared_stages = {"pre-shattering", "restart", "instances", "instances/choice", "adoption"}
    shared_stages |= {f"carving/{part}" for part in ("balance", "propose", "count", "decide")}
    assert talking_stages(mis(graph, "every-stage")) >= shared_stages | {"ruling set", "cells"}
    assert talking_stages(color(graph, "every-stage")) >= shared_stages | {
        "degrees",
        "instances/renaming",
    }


@pytest.mark.parametrize("command", ["mis", "color"])
def test_the_preset_on_the_command_line(command, tmp_path, capsys):
    nx.write_edgelist(nx.cycle_graph(100), tmp_path / "cycle.txt", data=False)
    options = ["--method", "shattering", "--constants", "every-stage", "--json", "-q"]
    assert main([command, str(tmp_path / "cycle.txt"), *options]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["params"]["constants"]["iterations"] == 1
    assert summary["stats"]["attempts"][0]["clusters"] > 1


def test_an_unknown_preset_is_refused():
    with pytest.raises(nd.InputError, match="preset of constants 'all'; choose one of every-stage"):
        mis(nx.path_graph(3), "all")


def test_mis_takes_survivors_through_every_stage():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 40))
    stats = mis(graph, {"iterations": 1, "restart_iterations": 1, "sparsity": 4}, patience=2)
    (attempt,) = stats["attempts"]
    assert len(graph) > attempt["nodes"] > sum(attempt["survivor_sizes"]) > attempt["cells"]
    assert attempt["cells"] > attempt["clusters"] > 1
    assert talking_stages(stats) >= {
        *("pre-shattering", "restart", "ruling set", "cells", "carving/balance", "carving/count"),
        *("instances", "instances/choice", "adoption"),
    }


def test_mis_solves_several_colors_of_cells():
    (attempt,) = mis(nx.path_graph(150), NO_START, patience=2)["attempts"]
    assert attempt["survivor_sizes"] == [150]
    assert attempt["colors"] > 1


def test_coloring_takes_high_and_low_survivors_through_every_stage():
    graph = nx.barabasi_albert_graph(150, 3, seed=2)
    stats = color(graph, {"iterations": 0, "restart_iterations": 1, "low_degree": 12}, patience=2)
    (attempt,) = stats["attempts"]
    assert attempt["high"] == sum(degree > 12 for _, degree in graph.degree) > 0
    assert attempt["colors"] > 1
    assert talking_stages(stats) >= {
        *("degrees", "restart", "carving/balance", "carving/count"),
        *("instances", "instances/renaming", "instances/choice", "adoption"),
    }


def test_component_sizes_are_those_of_the_undecided_nodes():
    graph = nx.disjoint_union_all([nx.path_graph(3), nx.cycle_graph(6), nx.empty_graph(1)])
    assert mis(graph, {"iterations": 0})["component_sizes"] == [6, 3, 1]
    assert color(graph, {"iterations": 0})["component_sizes"] == [6, 3, 1]


def test_the_first_steps_shatter_a_large_graph():
    graph = nx.random_regular_graph(8, 2000, seed=0)
    for stats in (mis(graph), color(graph)):
        assert max(stats["component_sizes"], default=0) <= 20
        assert stats["repeats"] == 0


@pytest.mark.parametrize(
    ("solve", "graph", "constants", "failure"),
    [
        (mis, nx.cycle_graph(20), {"instances": 1, "instance_iterations": 1}, "no instance"),
        (
            mis,
            nx.disjoint_union_all([nx.path_graph(2)] * 300),
            {"sparsity": 1, "name_draws": 1, "component_size": 2},
            "no cell",
        ),
        (color, nx.complete_graph(7), {"instances": 1, "instance_iterations": 1}, "no instance"),
        (color, nx.complete_graph(8), {"low_degree": 2}, "degree"),
        (
            color,
            nx.gnp_random_graph(40, 0.5, seed=0),
            {"component_size": 2, "low_degree": 40},
            "no cluster",
        ),
    ],
)
def test_each_kind_of_bad_luck_is_detected_and_repeated(solve, graph, constants, failure):
    stats = solve(graph, NO_START | constants)
    assert stats["attempts"][0]["failures"][failure] > 0
    assert stats["repeats"] > 0


def test_a_failure_in_one_component_does_not_reach_another():
    """No node learns that a repeat happens elsewhere: the lone node halts as it does alone."""

    async def program(node, constants):
        schedule = Schedule("ggr-balanced", node.n, node.id_bits)
        decided = await shattering.randomized_mis(node, schedule, constants)
        return len(decided.attempts), node.round

    given = NO_START | {"instances": 8, "instance_iterations": 1}
    program = partial(program, constants=mis_constants(31, 2, given))
    cycle = nx.disjoint_union(nx.empty_graph(1), nx.cycle_graph(30))
    triangles = nx.disjoint_union_all([nx.empty_graph(1), *[nx.cycle_graph(3)] * 10])
    first, second = (congest.run(graph, program).outputs for graph in (cycle, triangles))
    assert max(first)[0] > 1
    assert first[0] == second[0]
    assert first[0][0] == 1


def test_the_decomposition_hardly_depends_on_the_length_of_identifiers():
    graph, rounds = nx.cycle_graph(24), []
    for bits in (16, 256):
        ids = [2 ** (bits - 1) + v for v in graph]
        stages = color(graph, NO_START, ids=ids)["stages"]
        rounds.append(sum(c["rounds"] for name, c in stages.items() if name.startswith("carving")))
    assert rounds[1] < 1.5 * rounds[0]


def test_guesses_double_until_they_are_certain():
    constants = {"iterations": 3, "instance_iterations": 5, "component_size": 4, "low_degree": 2}
    assert list(for_attempt(constants, 1, n=20, max_degree=9).values()) == [3, 10, 8, 4]
    assert list(for_attempt(constants, 3, n=20, max_degree=9).values()) == [3, 40, 20, 9]


def test_two_colors_get_the_same_name_at_few_points():
    assert [prime_above(bound) for bound in (2, 7, 8, 24, 113)] == [3, 11, 11, 29, 127]
    names = [[Renaming(11, point)(z) for point in range(11)] for z in range(2**5)]
    for first, second in combinations(names, 2):
        assert sum(a == b for a, b in zip(first, second, strict=True)) < 5


@pytest.mark.parametrize("name", degenerate_graphs())
@pytest.mark.parametrize("constants", [None, NO_START])
def test_degenerate_graphs(name, constants):
    graph = degenerate_graphs()[name]
    mis(graph, constants)
    color(graph, constants)
    color(graph, constants, {v: [2**62 + z for z in range(graph.degree[v] + 1)] for v in graph})


@pytest.mark.parametrize("solve", [nd.maximal_independent_set, nd.coloring])
def test_runs_repeat_exactly_for_a_seed(solve, tmp_path):
    graph, saved = seeded_graph(4, 40), []
    for seed in (1, 1, 2):
        result = solve(graph, "shattering", seed=seed, constants=NO_START)
        result.save(tmp_path / "result.csv")
        saved.append(((tmp_path / "result.csv").read_bytes(), result.stats))
    assert saved[0] == saved[1]
    assert saved[0][0] != saved[2][0]
    assert result.params["constants"].items() > NO_START.items()


@pytest.mark.parametrize(
    ("name", "constants"),
    [("Cogentco.graphml", NO_START), ("Kdl.gml", None), ("homer.col", None)],
)
def test_real_graphs(name, constants):
    graph = nd.read_graph(shared(f"graphs/{name}")).to_networkx()
    mis(graph, constants)
    color(graph, constants)
