"""Runs as files and tables."""

import csv
import json
import math

import networkx as nx
import numpy as np
import pytest

import netdecomp as nd
from netdecomp import congest

VALUES = [None, {(1, "x"): [{2.5, -math.inf}, frozenset()]}, (True, -(1 << 20_000), "ň")]


async def program(node):
    node.output = "busy"
    with node.stage("=greet"):
        node.send_all(node.id + 1, bits=node.input)
        await node.sleep_until(10**25 if node.input > 99 else 2)
    node.send(0, 1 << node.input - 1)
    node.output = None
    return VALUES[node.id % 3]


def traced(bits=9, **options):
    graph = nd.Graph([0, 2, 4, 6], [1, 2, 0, 2, 0, 1], ["-a", "b", "c"], (), np.eye(3, 2), [1] * 6)
    options = {"trace": True, "bandwidth": congest.LOCAL, "ids": [0, 4, 5]} | options
    return congest.run(graph, program, inputs=[bits] * 3, **options)


@pytest.mark.parametrize("name", ["run.json", "run.NPZ"])
@pytest.mark.parametrize("options", [{}, {"bits": 20_000, "shuffle_ports": 3}, {"trace": False}])
def test_a_run_comes_back_whole(name, options, tmp_path):
    run = traced(**options)
    run.save(path := tmp_path / name)
    back = congest.load(path)
    for field in ("outputs", "stats", "trace", "shown", "ids"):
        assert getattr(back, field) == getattr(run, field), field
    assert list(map(back.neighbors, range(3))) == list(map(run.neighbors, range(3)))
    for field in ("labels", "indices", "weights", "coordinates"):
        assert np.array_equal(getattr(back.graph, field), getattr(run.graph, field))
    back.save(again := tmp_path / f"again-{name}")
    assert again.read_bytes() == path.read_bytes()


@pytest.mark.parametrize("name", ["run.json", "run.npz", "run.csv"])
@pytest.mark.parametrize("n", [0, 2])
def test_a_run_without_messages(name, n, tmp_path):
    async def idle(node):
        return np.arange(2)

    congest.run(nx.empty_graph(n), idle, trace=True).save(path := tmp_path / name)
    if name.endswith("csv"):
        assert path.read_text() == "round,sender,receiver,message,bits,stage\n"
    else:
        assert (congest.load(path).outputs, congest.load(path).trace) == ([[0, 1]] * n, [])


def test_the_table_has_a_row_for_each_message(tmp_path):
    run = traced()
    rows = [list(row) for row in zip(*run.to_table().values(), strict=True)]
    assert len(rows) == run.stats["messages"]
    assert (rows[0], rows[-1]) == ([1, "-a", "b", 1, 9, "=greet"], [3, "c", "-a", 256, 9, "main"])
    traced(20_000).save(path := tmp_path / "trace.csv")
    first, *_, last = csv.DictReader(path.read_text().splitlines())
    assert (first["sender"], first["stage"]) == ("'-a", "'=greet"), "no formula in a spreadsheet"
    assert (int(last["message"], 0), int(last["round"])) == (1 << 19_999, 10**25 + 1)
    pytest.importorskip("pandas")
    by_stage = run.to_pandas().groupby("stage")["bits"].sum().to_dict()
    assert by_stage == {name: row["bits"] for name, row in run.stats["stages"].items()}


def test_what_cannot_be_saved_leaves_the_old_file(tmp_path):
    async def odd(node):
        return [range(3)]

    (path := tmp_path / "run.json").write_text("old")
    with pytest.raises(nd.InputError, match="node 'a' cannot be saved: it holds a range"):
        congest.run([("a", "b")], odd).save(path)
    with pytest.raises(nd.InputError, match="trace=True"):
        traced(trace=False).save(tmp_path / "run.csv")
    with pytest.raises(nd.FileError, match="must end in"):
        traced().save(tmp_path / "run.txt")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade netdecomp"),
        ({"format": "other"}, "not a saved run"),
        ({"outputs": []}, "0 outputs for 3 nodes"),
        ({"outputs": [{"code": 1}] * 3}, "damaged"),
        ({"stats": {}}, "lacks 'stages'"),
        ({"graph.indices": [1] * 6}, "damaged"),
        ({"nodes.heads": [0] * 6}, "ports"),
        ({"nodes.ids": [1]}, "nodes.ids"),
        ({"trace.bits": [1]}, "trace.bits"),
        ({"trace.bits": [1] * 9}, "message 3 cannot"),
        ({"trace.sender": [7] * 9}, "message 1 cannot"),
        ({"shown.node": [9] * 6}, "shows a value"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    traced().save(path := tmp_path / "run.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(nd.FileError, match=message):
        congest.load(path)


@pytest.mark.parametrize("name", ["run.json", "run.npz"])
def test_other_files_are_refused(name, tmp_path):
    with pytest.raises(nd.FileError, match=name):
        congest.load(path := tmp_path / name)
    traced().save(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(nd.FileError, match="truncated"):
        congest.load(path)
    nd.decompose([(0, 1)], engine="congest").save(path)
    with pytest.raises(nd.FileError, match="not a saved run"):
        congest.load(path)
