"""``decompose(trace=True)`` and ``--trace``."""

import pickle

import numpy as np
import pytest

import netdecomp as nd
from netdecomp import congest
from netdecomp.cli import main
from netdecomp.methods import TABLE

GRAPH = nd.generators.grid(3, 4)
SIMULATED = [row.name for row in TABLE if row.task == "decompose" and "congest" in row.runners]


@pytest.mark.parametrize("options", [*({"method": name} for name in SIMULATED), {"power": 2}])
def test_a_trace_holds_all_that_was_counted_and_changes_nothing(options, tmp_path):
    options = options | {"engine": "congest", "bandwidth": congest.LOCAL}
    plain, traced = (nd.decompose(GRAPH, trace=trace, **options) for trace in (False, True))
    run = pickle.loads(pickle.dumps(traced)).run
    assert plain.run is None
    assert len(run.trace) == plain.stats["messages"] > 0
    assert sum(each.bits for each in run.trace) == plain.stats["bits"]
    assert run.outputs == list(zip(plain.color, plain.cluster, strict=True))
    assert {each.node: each.text for each in run.shown} == dict(enumerate(map(str, run.outputs)))
    assert nd.verify_outputs(run, "decomposition")
    for name, result in (("plain.npz", plain), ("traced.npz", traced)):
        result.save(tmp_path / name)
    assert (tmp_path / "plain.npz").read_bytes() == (tmp_path / "traced.npz").read_bytes()


def test_only_the_simulator_has_a_trace():
    with pytest.raises(nd.InputError, match="trace needs engine 'congest', not 'array'"):
        nd.decompose(GRAPH, trace=True)


def test_the_command_saves_the_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("mesh.csv", GRAPH.edges(), fmt="%d", delimiter=",")
    command = ["decompose", "mesh.csv", "--engine", "congest", "--trace"]
    for _ in range(2):  # the second run replaces both files
        assert main([*command, "run.json", "-o", "d.npz"]) == 0
    assert (
        congest.load("run.json").trace
        == nd.decompose(GRAPH, engine="congest", trace=True).run.trace
    )
    assert nd.verify(GRAPH, nd.load("d.npz"))
    for arguments, message in [
        (["run.txt"], "must end in"),
        (["mesh.csv"], "is an input"),
        (["x.npz", "-o", "./x.npz"], "the same file"),
        (["x.npz", "--engine", "mpi"], "needs --engine congest"),
    ]:
        assert main([*command, *arguments]) == 2
        assert message in capsys.readouterr().err
