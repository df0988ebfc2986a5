"""Threads that cannot start, other libraries' signal handlers, and progress in a log."""

import ctypes
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import netdecomp as nd
from netdecomp._runtime import compile_time, progress
from netdecomp._runtime.signals import handling_ctrl_c
from netdecomp._runtime.threads import Workers


@pytest.mark.parametrize("allowed", [0, 1])
def test_a_run_goes_on_with_the_threads_that_start(allowed, monkeypatch):
    graph = nd.generators.grid(200, 200)
    expected, start, refused = nd.decompose(graph, threads=1), threading.Thread.start, []
    others = threading.active_count()

    def start_few(thread):
        if threading.active_count() - others >= allowed:
            refused.append(thread)
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_few)
    found = nd.decompose(graph, threads=4, progress=allowed == 0)
    assert refused
    assert np.array_equal(found.cluster, expected.cluster)
    assert np.array_equal(found.trees.parent, expected.trees.parent)
    assert nd.verify(graph, found, threads=4).ok


def test_a_task_is_run_once_and_its_error_reaches_the_caller():
    calls = []
    with Workers(3) as workers:
        for task in [workers.submit(calls.append, i) for i in range(200)][::-1]:
            task.result()
        with pytest.raises(ZeroDivisionError):
            workers.submit(lambda: 1 / 0).result()
    assert sorted(calls) == list(range(200))


POLARS = """
import ctypes, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
ctypes.pythonapi.PyOS_getsig.restype = ctypes.c_void_p
native = lambda: ctypes.pythonapi.PyOS_getsig(int(signal.SIGINT))
pythons = native()
import polars, netdecomp
its_own = native()
netdecomp.decompose([(0, 1), (1, 2)])
print(its_own != pythons, native() == its_own)
"""


def test_polars_keeps_its_native_handler():
    pytest.importorskip("polars")
    assert subprocess.check_output([sys.executable, "-c", POLARS], text=True) == "True True\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs sigaction")
def test_a_handlers_flags_are_restored_after_an_error():
    def flags():  # they follow the handler, and on Linux also the mask
        ctypes.CDLL(None).sigaction(int(signal.SIGINT), None, words := (ctypes.c_int * 128)())
        return words[34 if sys.platform == "linux" else 3]

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        usual = flags()
        signal.siginterrupt(signal.SIGINT, False)
        changed, seen = flags(), []
        with pytest.raises(ZeroDivisionError), handling_ctrl_c(lambda *_: seen.append(1 / 0)):
            signal.raise_signal(signal.SIGINT)
        assert flags() == changed != usual
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)


def test_a_log_gets_a_line_only_when_it_says_something_new(monkeypatch, capsys):
    for name in ("_QUIET_SECONDS", "_LOG_SECONDS", "_LOOK_SECONDS"):
        monkeypatch.setattr(progress, name, 0.001)
    text = ""
    with progress.reporting(True) as report:
        with compile_time.compiling():
            report("unseen", 0, 0)
            time.sleep(0.05)
            report("colour 0", 0, 40_000)
        for done in (0, 0, 7):
            report("colour 0", done, 40_000)
            deadline = time.monotonic() + 30
            while f" {done} of" not in text and time.monotonic() < deadline:
                text += capsys.readouterr().err
            time.sleep(0.05)
    text += capsys.readouterr().err
    assert text == "colour 0: 0 of 40,000\ncolour 0: 7 of 40,000\n"
