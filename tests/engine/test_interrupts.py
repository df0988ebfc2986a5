"""Ctrl-C while a kernel compiles."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import signal, sys, threading
from llvmlite.binding import ffi
from netdecomp._runtime.jit import kernel

@kernel
def double(x):
    return 2 * x

signal.signal(signal.SIGINT, signal.default_int_handler)
calls = iter(range(int(sys.argv[1]), -10**9, -1))

def press_ctrl_c():  # runs while LLVM's lock is held
    if next(calls) == 0:
        signal.raise_signal(signal.SIGINT)

ffi.register_lock_callback(press_ctrl_c, lambda: None)
try:
    double(1)
except KeyboardInterrupt:
    print("interrupted")
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
other = threading.Thread(target=lambda: print(double(1.5)), daemon=True)
other.start()
other.join(60)
"""


@pytest.mark.skipif(bool(os.environ.get("NUMBA_DISABLE_JIT")), reason="nothing compiles")
@pytest.mark.parametrize("call", [0, 200])
def test_it_is_raised_and_other_threads_can_still_compile(tmp_path, call):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "program.py", str(call)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("interrupted\n3.0\n", "")
