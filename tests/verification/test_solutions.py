"""`verify` on independent sets and colourings, against NetworkX."""

import random

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph

import netdecomp as nd


def made(kind, graph, params=None, **fields):
    G = nd.as_graph(graph)
    return kind(labels=G.labels, fingerprint=G.fingerprint, params=params or {}, stats={}, **fields)


def greedy_colors(graph, power=1):
    color = nx.greedy_color(nx.power(graph, power))
    return np.array([color[v] for v in range(len(graph))], dtype=np.int32)


@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graphs_pass(name):
    graph = degenerate_graphs()[name]
    assert nd.verify(graph, made(nd.IndependentSet, graph, in_set=greedy_colors(graph) == 0))
    for power in (1, 2, 3):
        color = greedy_colors(graph, power)
        assert nd.verify(graph, made(nd.Coloring, graph, {"power": power}, color=color))


@pytest.mark.parametrize("seed", range(7))
def test_any_change_to_a_maximal_independent_set_fails_at_that_node(seed):
    graph = seeded_graph(seed)
    in_set = greedy_colors(graph) == 0
    assert nd.verify(graph, made(nd.IndependentSet, graph, in_set=in_set))
    for v in graph:
        flipped = in_set ^ (np.arange(len(graph)) == v)
        report = nd.verify(graph, made(nd.IndependentSet, graph, in_set=flipped))
        assert set(report.counts) == {"maximality" if in_set[v] else "independence"}
        assert all({v, *graph[v]} >= set(violation.nodes) for violation in report.violations)


@pytest.mark.parametrize("seed", range(14))
def test_a_recolored_node_conflicts_exactly_within_the_power(seed):
    graph, power, rng = seeded_graph(seed), 1 + seed % 4, random.Random(seed)
    near, sound = nx.power(graph, power), greedy_colors(graph, power)
    for v in graph:
        color = sound.copy()
        color[v] = rng.choice(sound)
        report = nd.verify(graph, made(nd.Coloring, graph, {"power": power}, color=color))
        assert ("conflict" in report.counts) == any(color[u] == color[v] for u in near[v])
        assert ("colors" in report.counts) == (color[v] > len(near[v]))
        assert all(near.has_edge(*x.nodes) for x in report.violations if x.kind == "conflict")


@pytest.mark.parametrize("color", [3, -1, 2**40])
def test_a_color_beyond_the_greatest_degree_fails(color):
    graph = nx.path_graph("abc")
    report = nd.verify(graph, made(nd.Coloring, graph, color=np.array([0, color, 0])))
    assert [(v.kind, v.nodes) for v in report.violations] == [("colors", ("b",))]


def test_junk_fails_without_a_crash():
    graph = nx.path_graph(3)
    for junk in (None, [0, 1, 0], np.zeros((3, 1), bool), np.array([0.0, 1, 0]), np.arange(4)):
        assert not nd.verify(graph, made(nd.IndependentSet, graph, in_set=junk))
        assert not nd.verify(graph, made(nd.Coloring, graph, color=junk))
    assert not nd.verify(graph, made(nd.Coloring, graph, {"power": "2"}, color=np.arange(3)))
