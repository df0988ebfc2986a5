"""Compiled kernels follow their sources, and no state of the cache stops a run."""

import errno
import importlib
import os
import subprocess
import sys
import threading
from pathlib import Path

import numba
import pytest

from netdecomp._runtime import compile_time, kernel_cache, sources

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing compiles")

FILES = {
    "outer": """
from netdecomp._runtime.jit import lean_kernel
from inner import answer
from constants import OFFSET

@lean_kernel
def ask(pair):
    return answer() + OFFSET + pair.first
""",
    "inner": """
from netdecomp._runtime.jit import subkernel

@subkernel
def answer():
    return 1
""",
    "constants": """
from collections import namedtuple

OFFSET = 10
Pair = namedtuple("Pair", "first second")
""",
}
PROGRAM = "import outer, constants; print(outer.ask(constants.Pair(100, 200)))"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The folder of the three modules. The user's cache folder lies in it too."""
    for name, text in FILES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    yield tmp_path
    forget()


def forget():
    for name in FILES:
        sys.modules.pop(name, None)
    sources.module_digest.cache_clear()


def ask():
    """The kernel's answer after a fresh import, and whether it came from the cache."""
    forget()
    kernel = importlib.import_module("outer").ask
    return kernel(sys.modules["constants"].Pair(100, 200)), bool(kernel.stats.cache_hits)


def edit(name, old, new):
    """Change a file, but neither its size nor its date."""
    path = Path(f"{name}.py")
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def entries(folder="__pycache__"):
    return list(Path(folder).glob("outer.*"))


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("outer", "+ pair", "- pair", -89),
        ("inner", "return 1", "return 2", 112),
        ("constants", "10", "20", 121),
        ("constants", "first second", "second first", 211),
    ],
)
def test_changed_content_renews_an_entry(name, old, new, answer):
    assert [ask(), ask()] == [(111, False), (111, True)]
    edit(name, old, new)
    assert [ask(), ask()] == [(answer, False), (answer, True)]


def test_new_dates_keep_an_entry_and_new_content_removes_it():
    ask()
    for name in FILES:
        os.utime(f"{name}.py", (1, 1))
    assert ask() == (111, True)
    edit("inner", "return 1", "return 2")
    ask()
    assert len(entries()) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_entry_is_a_miss_and_is_mended(damage):
    ask()
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [ask(), ask()] == [(111, False), (111, True)]


def test_a_kernel_is_rebuilt_from_its_cached_subkernels():
    ask()
    edit("outer", "+ pair", "- pair")
    assert ask() == (-89, False)
    assert sys.modules["inner"].answer.stats.cache_hits


def test_a_full_disk_is_a_miss_and_old_code_never_runs(monkeypatch):
    def write_half(path, data):
        with open(path, "wb") as file:
            file.write(data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    ask()
    before = entries()
    edit("inner", "return 1", "return 2")
    with monkeypatch.context() as full:
        full.setattr(Path, "write_bytes", write_half)
        assert [ask(), ask()] == [(112, False), (112, False)]
    assert entries() == before
    assert not list(Path().rglob("*.part"))
    assert ask() == (112, False)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the cache folder the Linux way")
def test_an_install_that_cannot_be_written(folder):
    Path("__pycache__").touch()  # a file in the way stops even root
    Path("home").touch()
    assert [ask(), ask()] == [(111, False), (111, False)]
    Path("home").unlink()
    assert [ask(), ask()] == [(111, False), (111, True)]


def test_a_filled_cache_serves_when_it_is_read_only(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    ask()
    monkeypatch.setattr(Path, "mkdir", refuse)
    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert ask() == (111, True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs locks on files")
@pytest.mark.parametrize("finishes", [True, False])
def test_it_waits_for_a_process_that_compiles_the_same_but_not_for_ever(finishes, monkeypatch):
    import fcntl

    ask()
    (entry,) = entries()
    content = entry.read_bytes()
    entry.unlink()
    monkeypatch.setattr(kernel_cache, "_LONGEST_WAIT", 60 if finishes else 0.1)
    with entry.with_suffix(".lock").open("ab") as lock, compile_time.Stopwatch() as watch:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if finishes:
            other = threading.Timer(0.1, lambda: (entry.write_bytes(content), lock.close()))
            watch.on_first = other.start
        assert ask() == (111, finishes)
    assert watch.seconds >= 0.1


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.codegen.JITCodeLibrary",
        "del numba.core.cpu.CPUTargetOptions, numba.core.compiler.CompileResult._reduce",
        "del numba.core.compiler.CompileResult._find_referenced_environments",
    ],
    ids=["classes", "options", "methods"],
)
def test_kernels_run_where_numba_has_changed_its_private_names(change):
    code = f"import numba.core.caching, numba.core.codegen; {change}; {PROGRAM}"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (run.stdout, run.stderr) == ("111\n", "")


def test_this_numba_has_the_private_names_that_save_time():
    ask()
    (inner,) = sys.modules["inner"].answer.overloads.values()
    (outer,) = sys.modules["outer"].ask.overloads.values()
    assert [type(r.library).__name__ for r in (inner, outer)] == ["_LinkedLibrary", "_LeanLibrary"]
    assert [entry.suffix for entry in entries()] == [".kernel"]
