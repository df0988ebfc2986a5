"""The decomposition as messages: equal to the array engine's, local, and within the bandwidth."""

import json
import random
from collections import defaultdict
from functools import partial

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids, vectors
from naive import as_naive, naive_decompose
from node_replay import assert_nodes_act_alone

import netdecomp as nd
from netdecomp import congest, generators
from netdecomp.cli import main
from netdecomp.protocols import carve, carving_rounds, join_cluster
from netdecomp.theory.schedule import CARVING_METHODS, Schedule

VECTORS = vectors()


def simulated(graph, bandwidth=None, **options):
    """The simulator's decomposition, once it has been compared with the array engine's."""
    d = nd.decompose(graph, engine="congest", bandwidth=bandwidth, **options)
    expected = nd.decompose(graph, **options)
    assert (d.color.tolist(), d.cluster.tolist(), d.radius) == (
        expected.color.tolist(),
        expected.cluster.tolist(),
        expected.radius,
    )
    for column in ("cluster", "node", "parent"):
        assert getattr(d.trees, column).tolist() == getattr(expected.trees, column).tolist()
    assert d.stats["max_message_bits"] <= d.stats["bandwidth"]
    return d


@pytest.mark.parametrize(("name", "graph", "ids", "run"), VECTORS, ids=[v[0] for v in VECTORS])
def test_vector(name, graph, ids, run):
    d = simulated(graph, method=run["method"], patience=run["patience"], ids=ids)
    assert (d.color.tolist(), d.cluster.tolist()) == (run["color"], run["cluster"])


@pytest.mark.parametrize("seed", range(56))
def test_equal_to_the_oracle_at_any_bandwidth(seed):
    rng, graph = random.Random(seed), seeded_graph(seed, 40)
    options = {
        "method": rng.choice(["ggr", "ggr", "rg"]),
        "patience": rng.choice([2, 3, 8, "paper"]),
        "max_radius": rng.choice([None, None, 1, 3]),
        "ids": seeded_ids(seed, len(graph)),
    }
    d = simulated(graph, rng.choice([None, None, 1, 5, 24]), **options)
    assert as_naive(d) == naive_decompose(graph, **options)


@pytest.mark.parametrize("method", CARVING_METHODS)
@pytest.mark.parametrize("name", degenerate_graphs())
def test_degenerate_graphs(name, method):
    graph = degenerate_graphs()[name]
    assert nd.verify(graph, simulated(graph, method=method)).ok


def test_the_greatest_patience_costs_no_time():
    d = simulated(generators.path(12), patience=2**31 - 1)
    assert d.stats["rounds"] > 2**31 > 1000 > d.stats["active_rounds"]


def test_stats_add_up():
    d = simulated(generators.grid(7, 7), patience=2)
    stats, stages = d.stats, d.stats["stages"]
    assert stats["bandwidth"] == 32 * 6
    for key in ("rounds", "active_rounds", "messages", "bits"):
        assert stats[key] == sum(stage[key] for stage in stages.values()) > 0
    assert sum(stats["rounds_per_color"]) == stats["rounds"]
    assert stats["nodes_per_color"] == np.bincount(d.color).tolist()
    for name in ("greet", "propose", "count", "decide", "announce", "levels", "prune"):
        assert stages[f"carving/{name}"]["messages"] > 0


def test_the_default_bandwidth_has_a_bit_for_every_tree():
    for method in CARVING_METHODS:
        for n in [*range(1, 70), 1000, 10**6, 10**12]:
            for id_bits in (max(1, (n - 1).bit_length()), 64, 1024):
                overlap = Schedule(method, n, id_bits).overlap_bound
                assert overlap <= congest.default_bandwidth(n, id_bits)


def histories(graph, method, max_radius=None, **options):
    """For each node, the (round, port, message) that it heard and that it sent."""
    schedule = Schedule(method, len(graph), (len(graph) - 1).bit_length(), 3, max_radius)
    program = partial(join_cluster, schedule=schedule)
    run = congest.run(graph, program, trace=True, **options)
    heard, sent = defaultdict(list), defaultdict(list)
    for round, sender, receiver, message, *_ in run.trace:
        heard[receiver].append((round, sorted(graph[receiver]).index(sender), message))
        sent[sender].append((round, sorted(graph[sender]).index(receiver), message))
    return heard, sent


@pytest.mark.parametrize("method", CARVING_METHODS)
def test_locality(method):
    """Rewiring beyond distance T of a node leaves its first T rounds as they were."""
    n = 140
    order = random.Random(1).sample(range(n), n)
    ring = nx.cycle_graph(order)
    rewired = ring.copy()
    rewired.remove_edges_from([order[0:2], order[4:6]])
    rewired.add_edges_from([(order[0], order[4]), (order[1], order[5])])
    # A cap on the radius keeps steps short, so that T rounds hold many of them.
    one, other = (histories(graph, method, 2, bandwidth=1000) for graph in (ring, rewired))
    distance = nx.multi_source_dijkstra_path_length(ring, {order[i] for i in (0, 1, 4, 5)})
    compared = 0
    for v in ring:
        for mine, theirs in zip(one, other, strict=True):
            early = [event for event in mine[v] if event[0] < distance[v]]
            assert early == [event for event in theirs[v] if event[0] < distance[v]]
            compared += sum(round > 1 for round, *_ in early)
    assert compared > n, "the first rounds hold more than greetings"
    assert any(one[0][v] != other[0][v] for v in ring if distance[v]), "later, the change is felt"


@pytest.mark.parametrize("method", CARVING_METHODS)
def test_a_node_acts_on_its_inbox_alone(method, monkeypatch):
    """Run by itself and fed its recorded mail, a node sends and returns just the same."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 6))
    call = partial(nd.decompose, graph, method, patience=3, engine="congest")
    assert_nodes_act_alone(call, graph, range(30), monkeypatch)


@pytest.mark.parametrize("method", CARVING_METHODS)
def test_the_order_of_ports_leaves_the_clusters_alone(method):
    graph = seeded_graph(3, 40)
    schedule = Schedule(method, len(graph), (len(graph) - 1).bit_length(), 3)
    program = partial(join_cluster, schedule=schedule)
    plain, shuffled = (congest.run(graph, program, shuffle_ports=s) for s in (None, 1))
    assert [own[:2] for own in shuffled.outputs] == [own[:2] for own in plain.outputs]
    assert nd.verify_outputs(shuffled, "decomposition")


@pytest.mark.parametrize("method", CARVING_METHODS)
@pytest.mark.parametrize("seed", range(7))
def test_a_carving_stays_valid_under_too_small_a_guess(seed, method):
    graph = seeded_graph(seed, 40)

    async def program(node):
        schedule = Schedule(method, 1 + seed % 4, node.id_bits, patience=2 + seed)
        if node.id % 9 == 4:  # sits it out
            await node.sleep_until(carving_rounds(node, schedule))
            return None, (), node.round, None
        cluster, forest, ports = await carve(node, schedule)
        end = node.round
        sizes = await forest.broadcast(await forest.sum({cluster: 1} if ports else {}, 6), 6)
        return cluster, ports, end, sizes.get(cluster)

    clusters, ports, ends, sizes = zip(*congest.run(graph, program).outputs, strict=True)
    assert len(set(ends)) == 1
    survivors = [v for v in graph if clusters[v] is not None]
    assert survivors
    for v in survivors:
        living = [(p, clusters[u]) for p, u in enumerate(sorted(graph[v])) if u in survivors]
        assert living == [(port, clusters[v]) for port in ports[v]]
        assert sizes[v] == sum(clusters[u] == clusters[v] and bool(ports[u]) for u in graph)


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (Schedule("strong", 2, 1), "unknown method"),
        (Schedule("ggr", 0, 1), "n must be"),
        (Schedule("rg", 2, 1, patience=1), "patience must be"),
        (Schedule("rg", 2, 1, max_radius=0), "max_radius must be"),
    ],
)
def test_a_bad_schedule_is_refused(schedule, message):
    with pytest.raises(congest.NodeError, match=message):
        congest.run([(0, 1)], partial(carve, schedule=schedule))


def test_the_local_model_gives_the_same_clusters():
    graph = generators.grid(6, 6)
    program = partial(join_cluster, schedule=Schedule("ggr-balanced", 36, 6, patience=2))
    local, limited = (congest.run(graph, program, bandwidth=b) for b in (congest.LOCAL, None))
    assert [own[:3] for own in local.outputs] == [own[:3] for own in limited.outputs]
    assert local.stats["rounds"] < limited.stats["rounds"]


def test_the_command_prints_the_stages(tmp_path, capsys):
    np.savetxt(path := tmp_path / "mesh.txt", generators.grid(4, 4).edges(), fmt="%d")
    command = ["decompose", str(path), "--engine", "congest", "--bandwidth", "20"]
    assert main([*command, "--json"]) == 0
    stats = json.loads(capsys.readouterr().out)["stats"]
    assert stats["bandwidth"] == 20
    assert main(command) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    for name, counts in stats["stages"].items():
        assert [name, *(f"{count:,}" for count in counts.values())] in lines
