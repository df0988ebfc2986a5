"""`verify_outputs` against the definitions, on right and wrong outputs."""

import itertools
import random

import networkx as nx
import pytest
from examples import degenerate_graphs

import netdecomp as nd


def verdict(graph, outputs, kind, **options):
    async def echo(node):
        return node.input

    return nd.verify_outputs(nd.congest.run(graph, echo, inputs=outputs), kind, **options)


def test_every_subset_of_a_small_graph():
    graph = nx.bull_graph()
    for inside in itertools.product([False, True], repeat=5):
        chosen = [v for v in graph if inside[v]]
        independent = not graph.subgraph(chosen).edges
        assert verdict(graph, inside, "independent_set", maximal=False).ok == independent
        maximal = independent and nx.is_dominating_set(graph, chosen)
        assert verdict(graph, inside, "independent_set").ok == maximal


def test_every_colouring_of_a_small_graph():
    graph = nx.path_graph(4)
    for color in itertools.product([0, 7, 2**62], repeat=4):
        proper = all(color[u] != color[v] for u, v in graph.edges)
        assert verdict(graph, color, "coloring").ok == proper
        few = len(set(color)) <= 2
        assert verdict(graph, color, "coloring", max_colors=2).ok == (proper and few)


def test_random_decompositions():
    graph, verdicts = nx.disjoint_union(nx.cycle_graph(5), nx.empty_graph(1)), []
    distance = nx.floyd_warshall(graph)
    for rng in map(random.Random, range(150)):
        own = [(rng.randrange(3), rng.choice("ab")) for _ in graph]
        apart = all(own[u][0] != own[v][0] or own[u] == own[v] for u, v in graph.edges)
        diameter = max(distance[u][v] for u in graph for v in graph if own[u] == own[v])
        verdicts.append((apart and diameter < 9, apart and diameter <= 1))
        assert verdict(graph, own, "decomposition").ok == verdicts[-1][0]
        assert verdict(graph, own, "decomposition", max_diameter=1).ok == verdicts[-1][1]
    assert len(set(verdicts)) == 3


@pytest.mark.parametrize("graph", degenerate_graphs().values())
def test_degenerate_graphs(graph):
    assert verdict(graph, range(len(graph)), "coloring")
    assert verdict(graph, [False] * len(graph), "independent_set", maximal=False)
    assert verdict(graph, [(v, "c") for v in range(len(graph))], "decomposition", max_diameter=0)


@pytest.mark.parametrize(
    ("kind", "right", "wrong"),
    [
        ("independent_set", True, [None, 2, "yes", 0.0]),
        ("coloring", 0, [None, -1, 2**63, 1.5, "red"]),
        ("decomposition", (0, 0), [None, 3, (0,), (0, None), (-1, 0), (0, []), "ab"]),
    ],
)
def test_an_output_of_the_wrong_form_names_its_node(kind, right, wrong):
    for output in wrong:
        (violation,) = verdict([("a", "b")], [right, output], kind).violations
        assert (violation.kind, violation.nodes) == ("form", ("b",))


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("matching", {}, "unknown kind"),
        ("coloring", {"maximal": True}, "maximal does not apply"),
        ("independent_set", {"max_colors": 2}, "max_colors does not apply"),
        ("decomposition", {"max_diameter": -1}, "max_diameter must be"),
    ],
)
def test_bad_arguments(kind, options, message):
    with pytest.raises(nd.InputError, match=message):
        verdict([(0, 1)], [0, 1], kind, **options)
    with pytest.raises(nd.InputError, match="not list"):
        nd.verify_outputs([0, 1], kind)
