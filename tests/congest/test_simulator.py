"""The model: delivery, the clock, the counts, and every way to break its rules."""

import gc
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph

import netdecomp as nd
from netdecomp import congest, generators
from netdecomp.congest import Knowledge, Layout, decode, duration, encode, exchange, run

EDGE = [("a", "b")]


async def distance_from_zero(node):
    if node.id and not await node.receive(until=node.n):
        return None
    node.send_all(1, bits=1)
    return node.round


@pytest.mark.parametrize("seed", range(14))
def test_a_message_takes_one_round_an_edge(seed):
    graph = seeded_graph(seed)
    expected = nx.single_source_shortest_path_length(graph, 0)
    result = run(graph, distance_from_zero)
    assert result.outputs == [expected.get(v) for v in range(len(graph))]
    assert result.stats["messages"] == sum(graph.degree[v] for v in expected)


@pytest.mark.parametrize("graph", [*degenerate_graphs().values(), *map(seeded_graph, range(7))])
def test_ports_lead_to_the_neighbours_in_order(graph):
    async def program(node):
        for port in reversed(node.ports):
            node.send(port, node.id << 8 | port)
        return list((await node.next_round()).items())

    result = run(graph, program)
    for v, inbox in enumerate(result.outputs):
        around = sorted(graph[v])
        assert inbox == [(p, u << 8 | sorted(graph[u]).index(v)) for p, u in enumerate(around)]


def test_a_node_sees_only_what_the_model_grants():
    async def program(node):
        node.input["seen"].append(node.id)
        held = [x for x in gc.get_referents(node) if x is not type(node) and x is not node.input]
        return node.knowledge, node.degree, node.input, {type(x) for x in held}

    shared = {"seen": []}
    result = run(generators.star(4), program, inputs=[shared] * 4, ids=[9, 2, 300, 0])
    for own, degree, output in zip([9, 2, 300, 0], [3, 1, 1, 1], result.outputs, strict=True):
        assert output[:3] == (Knowledge(4, 9, 3, 32 * 9), degree, {"seen": [own]})
        assert output[3] <= {int, str, dict, list, type(None)}
    assert shared == {"seen": []}


def test_inputs_and_outputs_by_label():
    async def program(node):
        return node.input

    assert run(EDGE, program, inputs={"b": 5}).by_label() == {"a": None, "b": 5}


def test_counts_and_trace():
    async def program(node):
        with node.stage("outer"):
            if node.id == 0:
                node.send(0, 5, bits=7)
            await node.sleep_until(10)
            with node.stage("inner"):
                node.send_all(0)
                await node.sleep_until(14)
        return await node.sleep_until(20)

    result = run(EDGE, program, bandwidth=9, trace=True)
    assert result.stats == {
        "rounds": 20,
        "active_rounds": 2,
        "messages": 3,
        "bits": 9,
        "max_message_bits": 7,
        "bandwidth": 9,
        "stages": {
            "outer": {"rounds": 10, "active_rounds": 1, "messages": 1, "bits": 7},
            "outer/inner": {"rounds": 4, "active_rounds": 1, "messages": 2, "bits": 2},
            "main": {"rounds": 6, "active_rounds": 0, "messages": 0, "bits": 0},
        },
    }
    assert result.trace == [
        (1, 0, 1, 5, 7, "outer"),
        (11, 0, 1, 0, 1, "outer/inner"),
        (11, 1, 0, 0, 1, "outer/inner"),
    ]


def test_silent_rounds_are_skipped_and_a_message_cancels_an_alarm():
    async def program(node):
        if node.id:
            return await node.receive(until=10**40), node.round
        await node.sleep_until(10**30)
        node.send(0, 3)

    result = run(EDGE, program)
    assert result.outputs[1] == ({0: 3}, 10**30 + 1)
    assert (result.stats["rounds"], result.stats["active_rounds"]) == (10**30 + 1, 1)


def test_sleep_until_keeps_the_mail():
    async def program(node):
        while node.id and node.round < 2:
            node.send(0, 7 + node.round)
            await node.next_round()
        return await node.sleep_until(5)

    assert run(EDGE, program).outputs == [[(1, 0, 7), (2, 0, 8)], []]


def test_random_bits_are_private_and_seeded():
    async def program(node):
        return node.random.getrandbits(64)

    first, again, other = (run(generators.path(5), program, seed=s).outputs for s in (1, 1, 2))
    assert first == again
    assert len({*first, *other}) == 10
    assert run(generators.star(9), program, seed=1).outputs[:5] == first


@pytest.mark.parametrize("parts", [[9], [5, 4]])
def test_exceeding_the_bandwidth_names_node_port_round_and_size(parts):
    async def program(node):
        await node.sleep_until(3)
        for bits in parts if node.degree == 2 else ():
            node.send(1, 0, bits)

    with pytest.raises(congest.BandwidthError) as caught:
        run([("a", "b"), ("b", "c")], program, bandwidth=8)
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == "node 'b' sent 9 bits on port 1 in round 4, but the bandwidth is 8"
    assert (error.node, error.port, error.round, error.bits) == ("b", 1, 4, 9)


def test_a_node_cannot_raise_its_own_bandwidth():
    async def program(node):
        node.bandwidth = 100
        node.send_all(1 << 50)

    with pytest.raises(congest.BandwidthError):
        run(EDGE, program, bandwidth=8)


def test_local_has_no_limit():
    async def program(node):
        node.send_all(encode(list(range(3000))))
        return len(decode((await node.next_round())[0]))

    result = run(EDGE, program, bandwidth=congest.LOCAL)
    assert result.outputs == [3000, 3000]
    assert result.stats["bandwidth"] is None
    assert result.stats["max_message_bits"] > 3000 * 11


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda node: node.send(1, 0), "no port 1"),
        (lambda node: node.send(-1, 0), "no port -1"),
        (lambda node: node.send(0, (1, 2)), "must be an integer, not tuple"),
        (lambda node: node.send_all(1.0), "must be an integer, not float"),
        (lambda node: node.send(0, -1, 8), "must not be negative"),
        (lambda node: node.send_all(8, bits=3), "4 bits does not fit in bits=3"),
        (lambda node: node.send(0, 0, bits=0), "does not fit in bits=0"),
        (lambda node: [node.send(0, 1), node.send_all(1)], "sent twice on port 0"),
        (lambda node: node.stage(""), "non-empty string"),
        (lambda node: node.catch_up(9), "still to come"),
        (lambda node: 1 // 0, "ZeroDivisionError"),
    ],
)
def test_a_failure_inside_a_node_says_where(act, message):
    async def program(node):
        await node.sleep_until(2)
        if node.id:
            act(node)

    with pytest.raises(congest.NodeError, match=f"node 'b' failed at round 2: .*{message}"):
        run(EDGE, program)


def test_no_object_travels_inside_an_integer():
    class Smuggler(int):
        cargo = "the whole graph"

    async def program(node):
        node.send(np.int64(0), Smuggler(1), 1)
        return type((await node.next_round())[0])

    assert run(EDGE, program).outputs == [int, int]


def test_awaiting_something_foreign_is_refused():
    class Foreign:
        def __await__(self):
            yield "a future"

    async def program(node):
        await Foreign()

    with pytest.raises(congest.NodeError, match="outside its node"):
        run(EDGE, program)


def test_deadlock_and_round_limit():
    async def waits(node):
        with node.stage("listen"):
            await node.receive()

    async def chatters(node):
        while True:
            node.send_all(1)
            await node.next_round()

    thresholds = gc.get_threshold()
    with pytest.raises(congest.DeadlockError, match=r"2 nodes .* 'a' in stage 'listen'"):
        run(EDGE, waits)
    with pytest.raises(congest.RoundLimitError, match="max_rounds=50"):
        run(EDGE, chatters, max_rounds=50)
    assert run(generators.path(4), distance_from_zero, max_rounds=4).stats["rounds"] == 4
    assert gc.get_threshold() == thresholds


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"program": None}, "async function"),
        ({"program": lambda node: 1}, "async def"),
        ({"bandwidth": 0}, "bandwidth"),
        ({"bandwidth": 2.5}, "bandwidth"),
        ({"bandwidth": np.array([8, 8])}, "bandwidth"),
        ({"seed": -1}, "seed"),
        ({"max_rounds": "9"}, "max_rounds"),
        ({"inputs": [1]}, "1 entries"),
        ({"inputs": {"z": 1}}, "'z', which is not a node"),
        ({"inputs": 5}, "sequence or a mapping"),
        ({"inputs": np.array(5)}, "sequence or a mapping"),
        ({"ids": [1, 1]}, "distinct"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(nd.InputError, match=message):
        run(EDGE, **{"program": distance_from_zero, **keywords})


def test_progress_is_reported():
    calls = []
    run(generators.path(9), distance_from_zero, progress=lambda *call: calls.append(call))
    assert calls[0][1:] == (0, 9)
    assert calls[-1][1:] == (9, 9)


@pytest.mark.parametrize("bandwidth", [1, 3, 16, 40, 41])
def test_exchange_splits_wide_messages_and_a_sleeper_catches_up(bandwidth):
    rng = random.Random(bandwidth)
    words = [0, 1, 1 << 39, *(rng.getrandbits(40) for _ in range(5))]

    async def two_exchanges(node, word=0):
        return await exchange(node, {}, 7), await exchange(
            node, dict.fromkeys(node.ports, word), 40
        )

    async def program(node):
        if not node.id:
            await node.receive()
            node.catch_up(0)
        return await two_exchanges(node, node.input), node.round == duration(node, two_exchanges)

    result = run(generators.star(9), program, inputs=[0, *words], bandwidth=bandwidth)
    assert result.outputs[0] == (({}, {p: w for p, w in enumerate(words) if w}), True)
    assert result.stats["rounds"] == -(-7 // bandwidth) - (-40 // bandwidth)


def test_duration_refuses_an_open_ended_program():
    async def waits(node):
        await node.receive()

    with pytest.raises(nd.InputError, match="no fixed length"):
        duration(Knowledge(2, 1, 1, 8), waits)


def test_layout():
    layout = Layout(3, 0, 70)
    assert layout.unpack(layout.pack(5, 0, 1 << 69)) == (5, 0, 1 << 69)
    assert layout.pack(1, 0, 0) > layout.pack(0, 0, (1 << 70) - 1)
    for fields in [(8, 0, 0), (-1, 0, 0), (0, 1, 0), (1, 0)]:
        with pytest.raises(nd.InputError):
            layout.pack(*fields)


@pytest.mark.parametrize(
    "value",
    [None, True, 0, -5, 1 << 200, "", "Rozhoň", (), [1, (2, None)], {3, 4}, {"a": {1: [False]}}],
)
def test_encode_round_trip(value):
    back = decode(encode(value))
    assert (back, type(back)) == (value, type(value))


def test_encode_and_decode_refuse_what_is_not_theirs():
    with pytest.raises(nd.InputError, match="complex"):
        encode([1.5j])
    for message in (0, 1, encode("ab") >> 1, encode(5) << 1):
        with pytest.raises(nd.InputError, match="not made by encode"):
            decode(message)
