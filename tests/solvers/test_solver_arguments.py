"""The front door of the solvers: lists in every form, refusals, and saved results."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from solvers.solver_checks import assert_proper, oracle_decomposition

import netdecomp as nd
from netdecomp.methods import SOLVER_METHODS

PATH = nx.path_graph(["a", "b", "c"])
LISTS = {"c": [7, 5], "a": [5, 9], "b": [9, 7, 5]}


@pytest.mark.parametrize(
    "lists",
    [
        LISTS,
        {**LISTS, "not a node": []},
        {node: set(colors) for node, colors in LISTS.items()},
        [iter([9, 5, 5]), range(5, 10, 2), np.array([5, 7], np.uint8)],
        np.array([[5, 9, 9], [9, 7, 5], [7, 5, 7]], np.int16),
        pd.Series(LISTS),
    ],
)
def test_forms_of_lists(lists):
    result = nd.coloring(PATH, lists=lists)
    assert result.list_indptr.tolist() == [0, 2, 5, 7]
    assert result.list_colors.tolist() == [5, 9, 5, 7, 9, 5, 7]
    assert_proper(PATH, result, LISTS)
    assert result.num_colors == len(set(result.color.tolist()))


@pytest.mark.parametrize("method", SOLVER_METHODS)
def test_short_lists_are_refused_by_name(method):
    with pytest.raises(nd.InputError, match=r"node 'b' is too short: it needs 3 .* has 2$"):
        nd.coloring(PATH, method, {**LISTS, "b": [5, 7, 7]})


def test_lists_must_outnumber_the_nodes_within_the_power():
    with pytest.raises(nd.InputError, match=r"node 'a' .* within distance 2, and has 2; 2 lists"):
        nd.coloring(PATH, lists=LISTS, power=2)


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"a": [1, 2]}, "no entry for node 'b'"),
        ([[1, 2]], "1 entries, but the graph has 3"),
        (np.zeros((2, 3), int), "2 entries, but the graph has 3"),
        (5, "not int"),
        ("abc", "not str"),
        (np.arange(3), "node 'a' must be a collection"),
        ({**LISTS, "c": "57"}, "node 'c' must be a collection"),
        ({**LISTS, "c": []}, "node 'c' is too short"),
        ({**LISTS, "c": [1, "red"]}, "node 'c' has 'red'"),
        ({**LISTS, "c": [1, 2.0]}, "node 'c' has 2.0"),
        ({**LISTS, "c": [0, True]}, "node 'c' has True"),
        ({**LISTS, "c": [1, -1]}, "node 'c' has -1"),
        ({**LISTS, "c": [1, 2**63]}, f"node 'c' has {2**63}"),
        (np.array([[0, 1, 2], [0, 1, -2], [0, 1, 2]]), "node 'b' has .*-2"),
    ],
)
def test_malformed_lists_are_refused(lists, message):
    with pytest.raises(nd.InputError, match=message):
        nd.coloring(PATH, lists=lists)


@pytest.mark.parametrize("solve", [nd.maximal_independent_set, nd.coloring])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "luby"}, "choose one of greedy, degree, derandomized, shattering"),
        ({"engine": "congest"}, "There are array: greedy"),
        ({"method": "shattering", "engine": "array"}, "congest: derandomized, shattering"),
        ({"decomposition": "d.npz"}, "result of decompose, not str"),
        ({"decomposition": "d", "method": "derandomized"}, "takes no decomposition"),
        ({"decomposition": "d", "patience": 4}, "patience is for a new decomposition"),
        ({"constants": {}}, "takes no constants"),
        ({"bandwidth": 64}, "takes no bandwidth"),
        ({"method": "derandomized", "bandwidth": 0}, "bandwidth must be an integer"),
        ({"seed": -1}, "seed must be an integer"),
        ({"threads": 0}, "threads must be an integer"),
        ({"ids": [1, 1, 2]}, "ids must be distinct"),
        ({"method": "shattering", "constants": [1]}, "constants must be a mapping"),
        ({"method": "shattering", "constants": {"speed": 1}}, "unknown constant 'speed'"),
        ({"method": "shattering", "constants": {"instances": 0}}, "instances must be an integer"),
    ],
)
def test_refused_arguments(solve, options, message):
    with pytest.raises(nd.InputError, match=message):
        solve(PATH, **options)


def test_refused_powers():
    graph = nx.path_graph(9)
    with pytest.raises(nd.InputError, match="power must be an integer"):
        nd.coloring(graph, power=0)
    with pytest.raises(nd.InputError, match="takes no power"):
        nd.coloring(graph, "derandomized", power=2)
    with pytest.raises(nd.InputError, match="power=2 needs engine 'array'"):
        nd.coloring(graph, power=2, engine="mpi")
    with pytest.raises(nd.InputError, match="at least that power, not 2"):
        nd.coloring(graph, power=3, decomposition=oracle_decomposition(graph, 2))


@pytest.mark.parametrize("method", SOLVER_METHODS)
@pytest.mark.parametrize("suffix", [".npz", ".json"])
def test_results_survive_saving(method, suffix, tmp_path):
    wide = {node: [2**62 + color for color in colors] for node, colors in LISTS.items()}
    colors, chosen = nd.coloring(PATH, method, wide), nd.maximal_independent_set(PATH, method)
    assert_proper(PATH, colors, wide)
    for result, fields in ((colors, ("color", "list_colors")), (chosen, ("in_set",))):
        result.save(tmp_path / f"result{suffix}")
        loaded = nd.load(tmp_path / f"result{suffix}")
        assert (loaded.params, loaded.stats) == (result.params, result.stats)
        assert all(np.array_equal(getattr(loaded, f), getattr(result, f)) for f in fields)
        assert nd.verify(PATH, loaded).ok
