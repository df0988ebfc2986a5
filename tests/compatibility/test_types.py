"""The package as an editor and a type checker see it."""

import re
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import get_args

import pytest

import netdecomp as nd
from netdecomp import methods
from netdecomp.theory.schedule import CARVING_METHODS

PROGRAM = """\
import netdecomp as nd
from netdecomp import congest, protocols
G = nd.generators.mesh(10, 10)
d = nd.decompose(G, method="ggr", engine="congest", patience="paper")
colors: int = d.num_colors
ok: bool = nd.verify(G, nd.coloring(G, method="greedy")).ok
congest.run, protocols.carve, nd.mpi.decompose
nd.decompse(G)  # attr-defined
nd.generators.mseh(10, 10)  # attr-defined
nd.decompose(G, method="gr")  # arg-type
nd.decompose(G, engine="gpu")  # arg-type
nd.coloring(G, method="ggr")  # arg-type
text: str = d.num_colors  # assignment
"""


def test_mypy_accepts_right_programs_and_finds_each_mistake(tmp_path):
    pytest.importorskip("mypy")
    (program := tmp_path / "program.py").write_text(PROGRAM)
    # From the project's root, mypy shares its settings and its cache with `make lint`.
    root = Path(__file__).parents[2]
    command = [sys.executable, "-m", "mypy", "--strict", "src", program]
    output = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    found = re.findall(r"program\.py:(\d+): error: .*\[([\w-]+)\]$", output, re.MULTILINE)
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == [(str(i), line.partition("# ")[2]) for i, line in lines if "#" in line], output


def literals(alias):
    return {alias} if isinstance(alias, str) else set().union(*map(literals, get_args(alias)))


@pytest.mark.parametrize(
    ("alias", "names"),
    [
        (methods.Engine, {engine for row in methods.TABLE for engine in row.runners}),
        (methods.Engine, methods.ENGINES),
        (methods.Task, {row.task for row in methods.TABLE}),
        (methods.DecompositionMethod, methods.names("decompose")),
        (methods.SolverMethod, methods.names("solve")),
        (methods.CarvingMethod, CARVING_METHODS),
        (methods.CoverMethod, methods.COVER_METHODS),
        (methods.SpannerMethod, methods.SPANNER_METHODS),
    ],
)
def test_the_literal_types_equal_the_table(alias, names):
    assert literals(alias) == set(names)


def test_dir_shows_the_public_names_only():
    nd.verify(G := nd.generators.path(3), nd.decompose(G))  # loads private modules
    subpackages = {"congest", "generators", "mpi", "protocols"}
    assert set(dir(nd)) == {*nd.__all__, *subpackages}
    assert not [name for name in dir(nd) if name.startswith("_")]
    assert {name for name in dir(nd) if isinstance(getattr(nd, name), ModuleType)} == subpackages
