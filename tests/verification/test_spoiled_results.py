"""Every field of every kind of result is spoiled, and `verify` must judge as brute force does."""

import json
import random
import zlib
from collections import Counter
from dataclasses import fields
from functools import partial

import networkx as nx
import pytest
from definitions import DEFINITIONS, is_right
from spoiling import spoiled

import netdecomp as nd
from netdecomp.result import Result


def counts_outputs(ball):
    return zlib.crc32(repr((ball.center, sorted(ball.outputs.items()))).encode()) % 5


def all_alike(ball):
    return len(set(ball.outputs.values())) == 1


def weighted(graph):
    return nd.as_graph(graph, weights=True)


def weighted_blocks(graph):
    return nd.blocks(weighted(graph), 9, node_weights=[v % 4 for v in sorted(graph)], power=2)


def weighted_zones(graph):
    return nd.zones(weighted(graph), 2.5, centers=[1], candidates=sorted(graph))


MAKERS = {
    "ggr": partial(nd.decompose, patience=2),
    "capped": partial(nd.decompose, method="rg", max_radius=2),
    "power": partial(nd.decompose, patience=2, power=2),
    "rhg": partial(nd.decompose, method="rhg", patience=2),
    "strong": partial(nd.decompose, method="strong"),
    "linial-saks": partial(nd.decompose, method="linial-saks"),
    "elkin-neiman": partial(nd.decompose, method="elkin-neiman"),
    "given": lambda graph: nd.Decomposition.from_clusters(graph, [v % 3 for v in sorted(graph)]),
    "blocks": partial(nd.blocks, max_size=4),
    "blocks-weighted": weighted_blocks,
    "zones": lambda graph: nd.zones(graph, 2),
    "zones-weighted": weighted_zones,
    "carving": lambda graph: nd.carve(graph, living=list(graph)[2:], patience=2),
    "set": nd.maximal_independent_set,
    "coloring": nd.coloring,
    "coloring-even": partial(nd.coloring, method="degree", balance=True),
    "coloring-power": partial(nd.coloring, power=2),
    "lists": lambda graph: nd.coloring(graph, lists=[range(v, v + 6) for v in sorted(graph)]),
    "cover": partial(nd.neighborhood_cover, radius=1, patience=2),
    "spanner": partial(nd.spanner, stretch=5),
    "slocal": partial(nd.slocal, rule=counts_outputs, radius=1, patience=2),
    "derandomize": partial(
        nd.derandomize, flag=all_alike, radius=1, allow_failures=True, patience=2
    ),
}
RULES = {"slocal": {"rule": counts_outputs}, "derandomize": {"rule": all_alike}}


def ladder_with_gaps(rng):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 6))
    graph.remove_edges_from((v, v + 1) for v in rng.sample([*range(6, 11), *range(12, 17)], 3))
    nx.set_edge_attributes(graph, {edge: rng.randrange(5) / 2 for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, dict(enumerate(rng.sample(range(18), 18))))


def is_skipped(result, original):
    """Changes that leave the caller's rule or choices in charge of another kind of run."""
    if not isinstance(original, nd.LocalRun) or not isinstance(result.params, dict):
        return False
    keys = ("choices", "estimator", "ball_radius") if "choices" in original.params else ()
    return any(result.params.get(key) is not original.params[key] for key in keys)


@pytest.mark.parametrize("kind", MAKERS)
def test_the_verdict_is_that_of_the_definitions(kind):
    rng = random.Random(kind)
    graph = ladder_with_gaps(rng)
    G, result, given = weighted(graph), MAKERS[kind](graph), RULES.get(kind, {})
    assert nd.verify(G, result, **given) and is_right(graph, result, **given)
    caught, passed = Counter(), 0
    for name, other in spoiled(graph, result, rng):
        report = nd.verify(G, other, diameters=name == "trees", threads=1, **given)
        assert json.dumps(report.to_dict()) and str(report)
        if not is_skipped(other, result):
            assert report.ok == is_right(graph, other, **given), (getattr(other, name), report)
        caught[name] += not report.ok
        passed += report.ok
    assert passed and all(caught[field.name] for field in fields(result))


def test_every_kind_of_result_is_spoiled():
    exported = [getattr(nd, name) for name in nd.__all__ if name[0].isupper()]
    kinds = {kind.__name__ for kind in exported if issubclass(kind, Result)}
    made = {type(make(ladder_with_gaps(random.Random(0)))).__name__ for make in MAKERS.values()}
    assert kinds == made == set(DEFINITIONS)
