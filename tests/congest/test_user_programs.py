"""What the simulator offers to users' programs: weights, quiet ends, ports, errors, bookings."""

import gc
import inspect
import math
import pickle
import random
import runpy
import struct
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph

import netdecomp as nd
from netdecomp import congest, generators
from netdecomp.congest import decode, encode, run

EDGE = [("a", "b")]
GRAPHS = [*degenerate_graphs().values(), *(seeded_graph(seed, 30) for seed in range(7))]


def example(file, name):
    return runpy.run_path(Path(__file__).parents[2] / "examples" / f"{file}.py")[name]


def weighted(graph):
    """A copy with many equal weights, and the same as a `Graph`."""
    graph, rng = graph.copy(), random.Random(0)
    nx.set_edge_attributes(graph, {edge: rng.randrange(6) / 4 for edge in graph.edges}, "weight")
    weights = [weight for *_, weight in graph.edges(data="weight")]
    return graph, nd.Graph.from_edges(len(graph), np.array(graph.edges).reshape(-1, 2), weights)


def line_with(function, text):
    lines, first = inspect.getsourcelines(function)
    return first + next(i for i, line in enumerate(lines) if text in line)


async def survey(node):
    for port in node.ports:
        node.send(port, node.id << 8 | port)
    return list((await node.next_round()).items()), node.weights


@pytest.mark.parametrize("shuffle", [None, 0, 5])
@pytest.mark.parametrize("graph", GRAPHS)
def test_ports_inboxes_and_weights_agree_at_both_ends(graph, shuffle):
    graph, network = weighted(graph)
    result = run(network, survey, shuffle_ports=shuffle, trace=True)
    for v, (inbox, weights) in enumerate(result.outputs):
        around = result.neighbors(v)
        assert sorted(around) == sorted(graph[v])
        assert inbox == [(p, u << 8 | result.neighbors(u).index(v)) for p, u in enumerate(around)]
        assert weights == tuple(graph[v][u]["weight"] for u in around)
    assert all(result.neighbors(t.sender)[t.message & 255] == t.receiver for t in result.trace)


def test_shuffling_is_seeded_and_exposes_a_reliance_on_order():
    async def least_neighbor(node):
        node.send_all(node.id)
        return next(iter((await node.next_round()).values()))

    graph = nx.complete_graph(9)
    plain, one, again, other = (
        run(graph, least_neighbor, shuffle_ports=seed).outputs for seed in (None, 0, 0, 1)
    )
    assert plain == [1] + [0] * 8
    assert plain != one == again != other


@pytest.mark.parametrize("value", [True, -1, 1.5])
def test_shuffle_ports_takes_a_seed(value):
    with pytest.raises(nd.InputError, match="shuffle_ports, which is a seed"):
        run(EDGE, survey, shuffle_ports=value)


def test_weights_are_plain_numbers_that_lead_nowhere():
    async def program(node):
        return {type(x) for x in (node.weights, *gc.get_referents(node.weights))}

    assert run(weighted(nx.path_graph(3))[1], program).outputs == [{tuple, float}] * 3
    assert [weights for _, weights in run(EDGE, survey).outputs] == [None, None]


@pytest.mark.parametrize("graph", GRAPHS)
def test_the_examples_agree_with_networkx(graph):
    graph, network = weighted(graph)
    options = {"shuffle_ports": len(graph)}
    chosen = run(graph, example("luby_mis", "luby"), **options).outputs
    assert all(chosen[v] != any(chosen[u] for u in graph[v]) for v in graph)

    ports = run(network, example("boruvka", "boruvka"), **options)
    forest = nx.Graph((v, ports.neighbors(v)[p]) for v in graph for p in ports.outputs[v])
    for u, v, data in graph.edges(data=True):
        data["rank"] = (data["weight"] * 4 * 100 + min(u, v)) * 100 + max(u, v)
    best = nx.minimum_spanning_tree(graph, "rank")
    assert nx.utils.edges_equal(forest.edges, best.edges)

    roots = map(min, nx.connected_components(best))
    parents = {v: parent for root in roots for v, parent in nx.bfs_predecessors(best, root)}
    ids = [random.Random(v).getrandbits(70) for v in range(len(graph))]
    inputs = {v: ids[parent] for v, parent in parents.items()}
    program = example("cole_vishkin", "cole_vishkin")
    color = run(best, program, inputs=inputs, ids=ids, **options).outputs
    assert set(color) <= {0, 1, 2} and all(color[u] != color[v] for u, v in best.edges)

    if len(graph):
        program = example("bellman_ford", "bellman_ford")
        found = run(network, program, inputs={0: True}, until_quiet=True, **options).outputs
        expected = nx.single_source_dijkstra_path_length(graph, 0)
        assert found == [expected.get(v, math.inf) for v in range(len(graph))]


async def late_wave(node):
    node.output = "asleep"
    if node.id:
        await node.receive()
    else:
        await node.sleep_until(50)
    node.send_all(1)
    node.output = node.round
    while node.id != 1:
        await node.receive()
    return "returned"


def test_a_quiet_end_waits_for_alarms_and_is_recorded():
    result = run(generators.path(4), late_wave, until_quiet=True, max_rounds=54, trace=True)
    assert result.outputs == [50, "returned", 52, 53]
    assert (result.stats["rounds"], result.stats["ended_by"]) == (54, "simulator")
    assert result.shown == [
        *((0, v, "asleep", False) for v in range(4)),
        *((50 + v, v, str(50 + v), v == 1) for v in range(4)),
    ]
    assert run(EDGE, survey, until_quiet=True).stats["ended_by"] == "nodes"
    with pytest.raises(congest.DeadlockError, match="until_quiet=True"):
        run(generators.path(4), late_wave)


def test_no_node_can_act_on_the_quiet_end():
    async def program(node):
        node.output = "unaware"
        try:
            await node.receive()
        finally:
            node.output = "all are done"
            node.send_all(1)
            await node.next_round()

    result = run(EDGE, program, until_quiet=True)
    assert (result.outputs, result.stats["messages"]) == (["unaware"] * 2, 0)


def test_a_trace_keeps_each_state_of_an_output_that_changes_in_place():
    async def program(node):
        node.output = []
        for value in (np.float64(0.5), 1 << 20_000):
            await node.next_round()
            node.output.append(value if node.round == 2 else 7)

    texts = [each.text for each in run(nx.empty_graph(1), program, trace=True).shown]
    assert texts[:2] == ["[]", "[7]"] and len(texts) == 3 and len(texts[2]) < 300


async def listen(node):
    with node.stage("listen"):
        await node.receive()  # the inner line


async def stuck(node):
    node.output = node.id
    node.send_all(1, bits=3)
    await node.next_round()
    if node.id == 0:
        await node.sleep_until(9)
        if node.input:
            node.send(0, 1 // (node.input - 1), bits=99)
        return "done"
    if node.id == 1:
        await node.receive()  # the outer line
    await listen(node)


@pytest.mark.parametrize(
    ("kind", "options", "rounds", "first"),
    [
        (congest.DeadlockError, {}, 9, "done"),
        (congest.RoundLimitError, {"max_rounds": 5}, 5, 0),
        (congest.NodeError, {"inputs": {0: 1}}, 9, 0),
        (congest.BandwidthError, {"inputs": {0: 2}, "bandwidth": 8}, 9, "done"),
    ],
)
def test_errors_carry_the_run_so_far(kind, options, rounds, first):
    with pytest.raises(kind) as caught:
        run(generators.path(4), stuck, trace=True, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert [error.stats[key] for key in ("rounds", "messages", "bits")] == [rounds, 6, 18]
    assert (error.stats["ended_by"], error.stats["error"]) == ("error", str(error))
    assert len(error.trace) == 6 and error.run.outputs == [first, 1, 2, 3]
    inner = __file__, line_with(listen, "inner"), "listen", "listen", None
    expected = [(1, __file__, line_with(stuck, "outer"), "stuck", "main", None)]
    expected += [(2, *inner), (3, *inner)]
    if kind is congest.RoundLimitError:
        expected.insert(0, (0, __file__, line_with(stuck, "sleep_until"), "stuck", "main", 9))
    assert error.waiting == expected
    if kind in (congest.DeadlockError, congest.RoundLimitError):
        place = f"2 nodes (2, 3) at test_user_programs.py:{inner[1]} in listen: await node.receive"
        assert str(error).splitlines()[1].startswith(f"  {place}")


def test_a_wait_inside_a_library_protocol_is_placed_at_the_users_line():
    async def program(node):
        await nd.protocols.carve(node, nd.protocols.Schedule("ggr", node.n, node.id_bits))

    with pytest.raises(congest.RoundLimitError) as caught:
        run(EDGE, program, max_rounds=0)
    assert {each[1:3] for each in caught.value.waiting} == {(__file__, line_with(program, "await"))}
    assert (caught.value.stats["rounds"], caught.value.trace) == (0, None)


@pytest.mark.parametrize("sends_at", [None, 1, 2, 6, 7, 10])
def test_booked_stages_count_as_if_the_nodes_had_woken_for_each(sends_at):
    stages = ("a", 3), ("empty", 0), ("b", 2), ("a", 4)

    async def wait(node, end):
        if node.id and sends_at in range(node.round, end):
            await node.sleep_until(sends_at)
            node.send_all(1, bits=5)
        await node.sleep_until(end)

    async def waking(node):
        with node.stage("outer"):
            await wait(node, 2)
            for name, rounds in stages:
                with node.stage(name):
                    await wait(node, node.round + rounds)
            await wait(node, 13)

    async def booking(node):
        with node.stage("outer"):
            node.book(2, stages)
            await wait(node, 13)

    expected, found = (run(EDGE, program, trace=True) for program in (waking, booking))
    assert (found.stats, found.trace) == (expected.stats, expected.trace)
    assert found.stats["stages"]["outer/a"]["rounds"] == 7


@pytest.mark.parametrize("value", [0.1, -0.0, math.inf, -math.inf, math.nan, 5e-324, np.float32(3)])
def test_floats_travel_exactly(value):
    (back,) = decode(encode([value]))
    assert type(back) is float and struct.pack("d", back) == struct.pack("d", value)
    assert encode(value).bit_length() == 69
    with pytest.raises(nd.InputError, match="not made by encode"):
        decode(encode(value) >> 1)
