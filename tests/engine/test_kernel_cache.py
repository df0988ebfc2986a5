"""Compiled kernels follow their sources, wherever the package lies."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netdecomp

OUTER = """
from ._runtime.jit import kernel
from .inner import answer

@kernel
def ask():
    return answer()
"""
INNER = """
from ._runtime.jit import subkernel

@subkernel
def answer():
    return {}
"""


@pytest.fixture
def package(tmp_path):
    """A copy of the package with two more kernels, the outer one calling the inner."""
    copy = tmp_path / "netdecomp"
    source = Path(netdecomp.__file__).parent
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "outer.py").write_text(OUTER)
    (copy / "inner.py").write_text(INNER.format(1))
    return copy


def ask(package, **variables):
    """The outer kernel's answer, and whether it came from the cache."""
    code = "from netdecomp.outer import ask; print(ask(), len(ask.stats.cache_hits))"
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")} | variables
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).split()


def test_a_changed_subkernel_renews_the_cache(package):
    assert [ask(package), ask(package)] == [["1", "0"], ["1", "1"]]
    (package / "inner.py").write_text(INNER.format(22))
    assert ask(package) == ["22", "0"]


@pytest.mark.skipif(sys.platform != "linux", reason="sets the cache folder the Linux way")
def test_an_install_that_cannot_be_written(package, tmp_path):
    (package / "__pycache__").touch()  # a file in the way stops even root
    assert ask(package, XDG_CACHE_HOME=str(package / "__pycache__")) == ["1", "0"]
    home = str(tmp_path / "cache")
    assert [ask(package, XDG_CACHE_HOME=home)[1] for _ in range(2)] == ["0", "1"]
