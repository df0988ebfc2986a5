"""``method="rhg"`` in both engines, against the expected runs and the oracle."""

import dataclasses
import json
import random
from collections import defaultdict
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from naive_connected import NaiveConnectedCarving, naive_connected_carvings
from node_replay import assert_nodes_act_alone

import netdecomp as nd
from netdecomp import congest, protocols
from netdecomp.engines import rhg
from netdecomp.engines.request import Request
from netdecomp.engines.rhg import forest as kernels
from netdecomp.graph.identifiers import check_identifiers
from netdecomp.protocols import connected
from netdecomp.theory.connected import ConnectedSchedule

VECTORS = (Path(__file__).parents[1] / "data/rhg-vectors.jsonl").read_text().splitlines()
ENGINES = ("array", "congest")


def seeded_case(seed):
    graph = seeded_graph(seed, largest=90)
    ids = seeded_ids(seed, len(graph)) or list(range(len(graph)))
    return graph, ids, (2, 3, 8, 2, "paper")[seed % 5]


def assert_is_the_oracles(d, carvings, ids):
    found = {v: (color, c.root[v]) for color, c in enumerate(carvings) for v in c.root}
    clusters = sorted(set(found.values()), key=lambda cluster: (cluster[0], ids[cluster[1]]))
    nodes = range(len(ids))
    assert d.color.tolist() == [found[v][0] for v in nodes]
    assert d.cluster.tolist() == [clusters.index(found[v]) for v in nodes]
    assert d.trees.parent.tolist() == [carvings[found[v][0]].parent[v] for v in nodes]
    assert d.radius == max(max(c.depth.values()) for c in carvings)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("number", range(40))
def test_vector(number, engine):
    run = json.loads(VECTORS[number])
    graph = nd.Graph.from_edges(run["n"], np.array(run["edges"]))
    d = nd.decompose(graph, "rhg", run["patience"], ids=run["ids"], engine=engine)
    assert (d.color.tolist(), d.cluster.tolist()) == (run["color"], run["cluster"])
    assert nd.verify(graph, d)


@pytest.mark.parametrize("seed", range(70))
def test_every_step_of_the_array_engine_is_the_oracles(seed):
    graph, ids, patience = seeded_case(seed)
    carvings, states = naive_connected_carvings(graph, patience, ids), defaultdict(dict)

    def watch(living, forest, phase, steps):
        index = [*living.original.tolist(), -1]
        states[living.n][phase, steps] = {
            index[v]: (
                index[word >> kernels.ROOT_SHIFT & kernels.FIELD],
                index[forest.parent[v]],
                word & kernels.FIELD,
            )
            for v, word in enumerate(forest.word.tolist())
            if word != kernels.DEAD
        }

    G = nd.as_graph(graph)
    rhg.decompose(Request(G, check_identifiers(G, ids), "rhg", patience), watch)
    for carving, seen in zip(carvings, states.values(), strict=True):
        last = max(seen)  # the engine stops once all clusters are finished
        for moment, state in carving.states.items():
            assert seen[min(moment, last)] == state
    d = nd.decompose(graph, "rhg", patience, ids=ids)
    assert_is_the_oracles(d, carvings, ids)
    assert d.stats["steps_per_color"] == [len(c.states) - c.b for c in carvings]


@pytest.mark.parametrize("seed", range(35))
def test_every_step_of_the_node_programs_is_the_oracles(seed, monkeypatch):
    graph, ids, patience = seeded_case(seed)
    carvings, moves, announce = (
        naive_connected_carvings(graph, patience, ids),
        [],
        connected._Carver.announce,
    )

    async def watched(self, slot, moved):
        if moved:
            phase, v = self.timetable.phases[self.phase], ids.index(self.node.id)
            step = (slot + 1 - phase.first_step) // phase.step_slots
            place = (ids.index(self.root), sorted(graph[v])[self.parent], self.depth)
            moves.append((self.phase, step, v, place if self.living else ()))
        await announce(self, slot, moved)

    monkeypatch.setattr(connected._Carver, "announce", watched)
    bandwidth = (None, 7, congest.LOCAL, 1)[seed % 4]
    d = nd.decompose(graph, "rhg", patience, ids=ids, engine="congest", bandwidth=bandwidth)
    expected = [
        (phase, step, v, state.get(v, ()))
        for carving in carvings
        for (phase, step), state in carving.states.items()
        if step
        for v, place in carving.states[phase, step - 1].items()
        if state.get(v) != place
    ]
    assert sorted(moves) == sorted(expected)
    assert_is_the_oracles(d, carvings, ids)
    assert d.stats["max_message_bits"] <= max(ids).bit_length() + len(ids).bit_length() + 2


@pytest.mark.parametrize("bandwidth", [None, 5])
def test_a_node_acts_on_its_inbox_alone(bandwidth, monkeypatch):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 9))
    ids = random.Random(0).sample(range(64), len(graph))
    stats = assert_nodes_act_alone(
        lambda: nd.decompose(graph, "rhg", 2, ids=ids, engine="congest", bandwidth=bandwidth),
        graph,
        ids,
        monkeypatch,
    )
    assert len(stats["nodes_per_color"]) > 1


@pytest.mark.parametrize("bandwidth", [None, 5])
def test_all_nodes_leave_a_carving_when_its_timetable_ends(bandwidth):
    async def program(node):
        schedule = protocols.Schedule("rhg", node.n, node.id_bits, 2)
        cluster, forest, ports = await protocols.carve_connected(node, schedule)
        assert node.round == protocols.connected_carving_rounds(node, schedule)
        sizes = await forest.sum({} if cluster is None else {cluster: 1}, bits=8)
        return cluster, sizes, len(ports)

    graph = seeded_graph(2)
    cluster, sizes, degrees = zip(
        *congest.run(graph, program, bandwidth=bandwidth).outputs, strict=True
    )
    assert None in cluster
    assert all(size == cluster.count(c) for own in sizes for c, size in own.items())
    survivors = graph.subgraph(v for v in graph if cluster[v] is not None)
    assert all(degrees[v] == degree for v, degree in survivors.degree)


@pytest.mark.parametrize("seed", range(14))
def test_carve_is_the_oracles_carving(seed):
    graph, ids, patience = seeded_case(seed)
    living = random.Random(seed).sample(sorted(graph), len(graph) * 3 // 4 * (seed > 0))
    carving = nd.carve(graph, living, "rhg", patience, ids=ids)
    root = NaiveConnectedCarving(graph, living, ids, patience).root
    roots = sorted(set(root.values()), key=ids.__getitem__)
    assert carving.cluster.tolist() == [
        roots.index(root[v]) if v in root else -1 for v in range(len(graph))
    ]
    assert nd.verify(graph, carving)


@pytest.mark.parametrize("engine", ENGINES)
def test_degenerate_graphs(engine):
    for graph in degenerate_graphs().values():
        assert nd.verify(graph, nd.decompose(graph, "rhg", engine=engine), diameters=True)


def test_a_search_that_is_interrupted_for_ctrl_c_goes_on_where_it_stopped():
    G = nd.generators.grid(1100, 1000)  # more arcs than one kernel call takes
    assert 2 * G.m > kernels.BUDGET
    assert nd.verify(G, nd.decompose(G, "rhg"))


def test_verify_holds_it_to_its_own_bounds():
    G = nd.generators.grid(70, 70)
    report = nd.verify(G, nd.decompose(G, "rhg", 2), diameters=True)
    assert report.ok and report.measured["strong_diameter"] <= 2 * report.measured["radius"]
    assert (report.bounds["radius"], report.bounds["overlap"]) == (2 * 13 * (2 * 13 + 1), 1)
    assert ConnectedSchedule("rhg", 20, 5).radius_bound(0) == 19

    weak = nd.decompose(G, "rg")
    relabelled = dataclasses.replace(weak, params=weak.params | {"method": "rhg"})
    assert "promises connected clusters" in str(nd.verify(G, relabelled))


@pytest.mark.parametrize("option", ["max_radius", "power"])
def test_options_that_it_lacks_are_refused(option):
    with pytest.raises(nd.InputError, match=f"method 'rhg' takes no {option}"):
        nd.decompose(nx.path_graph(4), "rhg", **{option: 2})
