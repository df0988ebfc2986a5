"""Compiling ahead of time and in several processes changes the wait, and nothing else."""

import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest

import netdecomp as nd
from netdecomp._runtime import processes
from netdecomp.cli import build_parser, first_run, main
from netdecomp.cli.commands.compile import SAMPLES

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing compiles")

GRAPH = nd.generators.grid(30, 30)


@pytest.fixture(autouse=True)
def mesh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("mesh.txt", GRAPH.edges(), fmt="%d")


def python(*words, **variables):
    done = subprocess.run(
        [sys.executable, *words], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_first_run_gives_the_same_file_and_reports_compiling_apart(tmp_path):
    line = ["-m", "netdecomp", "decompose", "mesh.txt", "--json", "--threads", "2", "-o"]
    first, said = python(*line, "first.npz", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    later, _ = python(*line, "later.npz", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert first["compile_seconds"] > first["seconds"]
    assert later["compile_seconds"] == 0
    assert said.count("compiling kernels") == 1
    nd.decompose(GRAPH).save("library.npz")
    assert len({path.read_bytes() for path in tmp_path.glob("*.npz")}) == 1


DRY_RUN = """
import json, sys
import netdecomp as nd
from netdecomp._runtime.compile_ahead import dry_run
from netdecomp.cli.first_run import tiny_edges

calls = dry_run(lambda: nd.{}([edge[:2] for edge in tiny_edges()], **{}, threads=1))
kernels = [getattr(sys.modules[call.module], call.name) for call in calls]
compiled = [kernel.__name__ for kernel in kernels if kernel.overloads]
nd.{}(nd.generators.grid(30, 30), **{})
right = [call.types in kernel.overloads for call, kernel in zip(calls, kernels)]
print(json.dumps([compiled, sum(right)]))
"""


@pytest.mark.parametrize(("name", "keywords"), [("decompose", {}), ("blocks", {"max_size": 8})])
def test_a_dry_run_compiles_nothing_and_foresees_a_real_runs_calls(name, keywords):
    (compiled, right), _ = python("-c", DRY_RUN.format(name, keywords, name, keywords))
    assert compiled == []
    assert right >= 4


def test_a_dry_run_gets_none_of_the_users_files():
    args = build_parser().parse_args(
        ["mis", "mesh.txt", "-o", "out.npz", "--ids", "mesh.txt", "--seed", "3"]
    )
    small = first_run._for_tiny_graph(args)
    assert (small.graph, small.output, small.ids, small.seed) == (None, None, None, 3)


def test_a_background_process_answers_and_ends_with_its_block(monkeypatch):
    code = (
        "import os, time; from netdecomp._runtime.processes import announce;"
        "announce(os.getpid()); time.sleep(600)"
    )
    with processes.in_background(partial(exec, code)) as announced:
        deadline = time.monotonic() + 120
        while (pid := announced()) is None and time.monotonic() < deadline:
            time.sleep(0.02)
    assert pid not in (None, os.getpid())
    if sys.platform == "linux":
        assert not Path("/proc", str(pid)).exists()
    monkeypatch.setattr(sys, "executable", "absent")
    with processes.in_background(partial(exec, code)) as announced:
        assert announced() is None


def test_after_compile_a_command_compiles_nothing(capsys):
    assert main(["compile", "spanner", "--threads", "1", "--json"]) == 0
    assert list(Path(json.loads(capsys.readouterr().out)["folder"]).glob("*.kernel"))
    assert python(*["-m", "netdecomp", "spanner", "mesh.txt", "--json"])[0]["compile_seconds"] == 0


def test_compile_has_samples_for_every_command_that_makes_a_result():
    (commands,) = (action for action in build_parser()._actions if action.choices)
    making = {name for name, own in commands.choices.items() if own.get_default("makes_result")}
    assert making == SAMPLES.keys() - {"mpi"}


def test_compile_refuses_an_unknown_name_and_a_cache_that_cannot_be_written(monkeypatch, capsys):
    assert main(["compile", "everything"]) == 2
    assert "unknown name 'everything'" in capsys.readouterr().err
    monkeypatch.setenv("NUMBA_CACHE_DIR", "mesh.txt")
    assert main(["compile"]) == 2
    assert "no cache folder can be written" in capsys.readouterr().err
