"""Runs each node of a simulated run again, alone, from its mail."""

from collections import defaultdict
from copy import deepcopy

from netdecomp import congest


def replayed(program, node, mail):
    """What a node sends and returns when it runs by itself, with `mail` by round and port."""
    coroutine, said = program(node), []
    while True:
        try:
            alarm = coroutine.send(None)
        except StopIteration as halt:
            alarm, output = None, halt.value
        for start, stop, message, bits, _ in node._outbox:
            said += ((node.round + 1, port, message, bits) for port in range(start, stop))
        node._outbox.clear()
        if alarm is None:
            return said, output
        node.round = min([alarm, *(round for round in mail if round > node.round)])
        node.inbox = mail.get(node.round, {})


def assert_nodes_act_alone(call, graph, ids, monkeypatch):
    """Each node of the run that `call()` starts needs only its mail, and all bits are counted."""
    run_for_real, calls = congest.run, []

    def traced(G, program, **options):
        def remembering(node):
            known.add(node.knowledge)
            return program(node)

        run = run_for_real(G, remembering, **options | {"trace": True})
        calls.append((program, options, run))
        return run

    known = set()
    monkeypatch.setattr(congest, "run", traced)
    stats = call().stats
    ((program, given, run),), (knowledge,) = calls, known
    most_id_bits = max(1, max(ids).bit_length(), (len(graph) - 1).bit_length())
    degree = max(degree for _, degree in graph.degree)
    assert knowledge[:3] == (len(graph), most_id_bits, degree), "nodes know only n, b and Δ"
    mail, sent = defaultdict(lambda: defaultdict(dict)), defaultdict(list)
    for round, sender, receiver, message, bits, _ in run.trace:
        mail[receiver][round][sorted(graph[receiver]).index(sender)] = message
        sent[sender].append((round, sorted(graph[sender]).index(receiver), message, bits))

    letters = []
    for v in reversed(range(len(graph))):
        own = None if given["inputs"] is None else deepcopy(given["inputs"][v])
        node = congest.Node(ids[v], graph.degree[v], own, knowledge, given.get("seed") or 0)
        said, output = replayed(program, node, mail[v])
        assert (said, output) == (sent[v], run.outputs[v])
        letters += said
    assert stats["messages"] == len(letters) > 0
    assert stats["bits"] == sum(bits for *_, bits in letters)
    assert stats["active_rounds"] == len({round for round, *_ in letters})
    assert stats["max_message_bits"] == max(bits for *_, bits in letters) <= knowledge.bandwidth
    assert all(0 < message < 2**bits for *_, message, bits in letters)
    return stats
