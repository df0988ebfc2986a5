"""The commands ``decompose`` and ``demo``, and what all commands share."""

import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import netdecomp as nd
from netdecomp.cli import build_parser, commands, main, summaries

build_parser()  # registers the summaries before a test copies their table


@pytest.fixture(autouse=True)
def mesh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = nd.generators.grid(12, 12)
    np.savetxt("mesh.txt", graph.edges(), fmt="%d")
    return graph


def test_decompose_saves_what_verify_accepts(mesh, capsys):
    assert main(["decompose", "mesh.txt", "-o", "d.npz"]) == 0
    text, expected = capsys.readouterr().out, nd.decompose(mesh)
    assert "144 nodes, 264 edges" in text
    assert f"{expected.num_clusters}, the largest" in text
    assert nd.load("d.npz").cluster.tolist() == expected.cluster.tolist()
    assert main(["verify", "mesh.txt", "d.npz"]) == 0


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("", {}),
        ("--method rg --patience paper", {"method": "rg", "patience": "paper"}),
        ("--max-radius 2 --threads 1", {"max_radius": 2}),
        ("--power 2 --patience 3", {"power": 2, "patience": 3}),
        ("--method linial-saks --seed 5", {"method": "linial-saks", "seed": 5}),
        ("--ids ids.txt", {"ids": [(v * 37) % 149 << 70 for v in range(144)]}),
    ],
)
def test_flags_mirror_the_keywords(mesh, flags, keywords, tmp_path, capsys):
    lines = (f"{v} {value}\n" for v, value in enumerate(keywords.get("ids", [])))
    (tmp_path / "ids.txt").write_text("".join(lines))
    assert main(["decompose", "mesh.txt", "--json", *flags.split()]) == 0
    summary, expected = json.loads(capsys.readouterr().out), nd.decompose(mesh, **keywords)
    assert summary["params"] == dict(expected.params)
    assert summary["nodes_per_color"] == np.bincount(expected.color).tolist()
    assert (summary["num_clusters"], summary["radius"]) == (expected.num_clusters, expected.radius)


def test_the_congest_engine_prints_its_stages(mesh, capsys):
    assert main(["decompose", "mesh.txt", "--engine", "congest"]) == 0
    text, stats = capsys.readouterr().out, nd.decompose(mesh, engine="congest").stats
    assert f"{stats['rounds']:,}" in text
    assert stats["stages"]
    assert all(name in text for name in stats["stages"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--patience 1", "patience must be an integer of at least 2"),
        ("--patience lots", "expected an integer or 'paper'"),
        ("--method best", "invalid choice"),
        ("--max-radius 0", "max_radius must be"),
        ("--ids nowhere.txt", "nowhere.txt"),
        ("--resume", "mpi"),
        ("-o d.pickle", "must end in .npz, .json, .csv"),
        ("-o nowhere/d.npz", "the folder nowhere does not exist"),
    ],
)
def test_bad_input_is_one_line_and_status_2(flags, message, capsys):
    try:
        status = main(["decompose", "mesh.txt", "-q", *flags.split()])
    except SystemExit as stop:
        status = stop.code
    output = capsys.readouterr()
    assert (status, output.out, output.err.count("\n")) == (2, "", 1)
    assert message in output.err


def test_the_output_never_replaces_the_graph(tmp_path, capsys):
    (tmp_path / "g.csv").write_text("source,target\na,b\n")
    assert main(["decompose", "g.csv", "-o", "./g.csv"]) == 2
    assert (tmp_path / "g.csv").read_text() == "source,target\na,b\n"


def test_demo_verifies_and_draws(tmp_path, capsys):
    assert main(["demo", "--size", "20", "--json", "-o", "demo.png"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["nodes"], summary["verification"]["ok"]) == (400, True)
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from netdecomp.cli import build_parser; build_parser();"
        "print([name for name in ('numpy', 'numba', 'scipy', 'rich') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_run_and_leaves_no_file(tmp_path):
    np.savetxt("mesh.txt", nd.generators.grid(150, 150).edges(), fmt="%d")
    command = [sys.executable, "-m", "netdecomp", "decompose", "mesh.txt", "-o", "d.npz"]
    with subprocess.Popen(
        [*command, "--engine", "congest"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # ignored in a background job
    ) as process:
        process.stderr.readline()  # the first line of progress
        process.send_signal(signal.SIGINT)
        rest = process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert rest.endswith("netdecomp: interrupted\n")
    assert "Traceback" not in rest
    assert [path.name for path in tmp_path.iterdir()] == ["mesh.txt"]


NEW_COMMAND = """
from .. import inputs, options, pipeline, summaries
from ..output import Summary
from ..parser import add_command

ORDER = 15

def add_commands(commands):
    parser = add_command(commands, "balls", "grow balls", run)
    inputs.add_graph(parser)
    options.add_output(parser)

def run(args):
    from ...decomposition import decompose
    return pipeline.run(args, decompose, lambda args, graph: {"method": "sequential"})

@summaries.register("Decomposition", method="sequential")
def describe(result, graph):
    return Summary({"balls": result.num_clusters}, [("balls", result.num_clusters)])
"""


def test_a_new_command_is_one_file_and_verify_prints_its_summary(tmp_path, monkeypatch, capsys):
    (tmp_path / "balls.py").write_text(NEW_COMMAND)
    monkeypatch.setattr(commands, "__path__", [*commands.__path__, str(tmp_path)])
    monkeypatch.setattr(summaries, "_REGISTERED", summaries._REGISTERED.copy())
    text = build_parser().format_help()
    assert text.index("    decompose") < text.index("    balls") < text.index("    mis")
    for line in ("balls mesh.txt -o b.npz", "verify mesh.txt b.npz"):
        assert main([*line.split(), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["balls"] == nd.load("b.npz").num_clusters
