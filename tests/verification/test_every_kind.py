"""Every kind of result verifies after saving and loading."""

import networkx as nx
import pytest

import netdecomp as nd

GRAPH = nd.as_graph(nx.relabel_nodes(nx.grid_2d_graph(7, 7), "{0[0]}{{{0[1]}}}".format))
LISTS = {label: range(v, v + 13) for v, label in enumerate(GRAPH.labels)}
MAKERS = {
    "power": lambda: nd.decompose(GRAPH, patience=2, power=2),
    "strong": lambda: nd.decompose(GRAPH, "strong"),
    "carving": lambda: nd.carve(GRAPH),
    "set": lambda: nd.maximal_independent_set(GRAPH),
    "lists": lambda: nd.coloring(GRAPH, lists=LISTS, power=2),
    "cover": lambda: nd.neighborhood_cover(GRAPH, 1, patience=2),
    "spanner": lambda: nd.spanner(GRAPH),
    "slocal": lambda: nd.slocal(GRAPH, lambda ball: (len(ball.outputs), None, [0.5]), 2),
    "derandomize": lambda: nd.derandomize(GRAPH, lambda ball: False, 0, choices="ab"),
}

pytestmark = pytest.mark.parametrize("kind", MAKERS)


@pytest.mark.parametrize("suffix", [".npz", ".json"])
def test_a_saved_result_gets_the_same_report(kind, suffix, tmp_path):
    result = MAKERS[kind]()
    result.save(tmp_path / f"r{suffix}")
    loaded = nd.load(tmp_path / f"r{suffix}")
    report = nd.verify(GRAPH, loaded, diameters=True)
    assert report.ok and report.to_dict() == nd.verify(GRAPH, result, diameters=True).to_dict()
    assert repr(loaded) == repr(result)
    for name, column in result.to_table().items():
        assert loaded.to_table()[name].tolist() == column.tolist()
