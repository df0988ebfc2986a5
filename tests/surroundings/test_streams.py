"""A command finishes its work and keeps its true status, whatever becomes of its output."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import netdecomp as nd

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full and preexec_fn")

GRAPH = nd.generators.grid(6, 6)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    np.savetxt("g.txt", [*GRAPH.edges(), (0, 0)], fmt="%d")  # the loop causes a notice
    right = nd.decompose(GRAPH)
    right.save("right.npz")
    replace(right, color=np.zeros_like(right.color)).save("wrong.npz")


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def run(line, **streams):
    command = [sys.executable, "-m", "netdecomp", *line.split()]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(command, text=True, check=False, timeout=300, **streams)


def test_a_failed_verification_is_status_1_through_a_closed_pipe(closed_pipe):
    done = run("verify g.txt wrong.npz", stdout=closed_pipe)
    assert done.returncode == 1
    assert "Error" not in done.stderr and "error" not in done.stderr


def test_the_result_is_saved_when_both_streams_are_closed_pipes(closed_pipe):
    assert run("decompose g.txt -o d.npz", stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert nd.load("d.npz").cluster.tolist() == nd.load("right.npz").cluster.tolist()


def test_bad_input_is_status_2_when_it_cannot_be_reported(closed_pipe):
    assert run("decompose g.txt --patience 1", stderr=closed_pipe).returncode == 2
    done = run("decompose g.txt --patience 1", preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (2, "")


def test_a_full_standard_output_is_one_line_and_status_2():
    with open("/dev/full", "w") as full:
        done, helped = run("decompose g.txt -q -o d.npz", stdout=full), run("--help", stdout=full)
    line = "netdecomp: error: standard output: cannot be written: No space left on device"
    assert (done.returncode, done.stderr.splitlines()[1:]) == (2, [line])
    assert (helped.returncode, helped.stderr.splitlines()) == (2, [line])
    assert nd.verify(GRAPH, nd.load("d.npz")).ok


def test_a_closed_standard_output_is_one_line_and_status_2():
    done = run("--version", preexec_fn=lambda: os.close(1))
    line = "netdecomp: error: standard output: cannot be written: it is closed\n"
    assert (done.returncode, done.stderr) == (2, line)


def test_an_ascii_terminal_gets_escapes(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = run("--help")
    assert (done.returncode, r"\u0394+1" in done.stdout) == (0, True)


def test_a_bug_is_not_taken_for_a_failed_verification():
    code = "from netdecomp import cli; cli.main = lambda **_: 1 / 0; raise SystemExit(cli.script())"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (done.returncode, "ZeroDivisionError" in done.stderr) == (3, True)
