"""Other libraries' parsers, run in a child process under limits on time and memory.

On a damaged file meshio may loop for ever, allocate whatever a header declares, print, or exit,
and SciPy's MATLAB reader may crash. In a child, each of these becomes an error. The child is
kept for the next small file, and ends when its standard input closes.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, cast

from ..errors import InputError, NetdecompError
from ..graph.adjacency import memory_bytes

BASE_SECONDS, SECONDS_PER_MB = 10.0, 2.0
"""The processor time that a file may take."""
BASE_BYTES, BYTES_PER_BYTE = 1 << 30, 500
"""The memory that a file may take, up to all there is."""

_KEPT_BELOW = 1 << 20  # after a larger file the child ends, to give its memory back
_lock = threading.Lock()
_children: dict[int, subprocess.Popen[bytes]] = {}  # by parent, as a fork must not share one


def parse(function: str, what: str, data: bytes, *arguments: Any) -> Any:
    """``parsers.function(data, *arguments)``, from the child. `what` names the format."""
    seconds = BASE_SECONDS + SECONDS_PER_MB * len(data) / 1e6
    memory = min(BASE_BYTES + BYTES_PER_BYTE * len(data), memory_bytes())
    with _lock:
        child, keep = _child(), False
        requests, replies = cast("IO[bytes]", child.stdin), cast("IO[bytes]", child.stdout)
        try:
            pickle.dump((function, (data, *arguments), seconds, memory), requests)
            requests.flush()
            outcome = pickle.load(replies)
            keep = len(data) < _KEPT_BELOW
        except (EOFError, OSError, pickle.UnpicklingError):
            late = child.wait() == -getattr(signal, "SIGPROF", 27)
            outcome = f"its reader {f'took over {seconds:.0f} s' if late else 'crashed'}"
        finally:
            if not keep:
                _stop()
    if isinstance(outcome, NetdecompError):
        raise outcome
    if isinstance(outcome, str):
        raise InputError(
            f"cannot be read as {what}: it is damaged, truncated or of a kind that is not read"
            f" ({outcome})"
        )
    return outcome[0]


def _child() -> subprocess.Popen[bytes]:
    child = _children.get(os.getpid())
    if child is None or child.poll() is not None:
        _stop()
        path = os.pathsep.join(entry for entry in sys.path if entry)
        try:
            child = _children[os.getpid()] = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            )
        except OSError as error:
            raise InputError(f"cannot start a process to read it: {error.strerror}") from None
    return child


@atexit.register
def _stop() -> None:
    if child := _children.pop(os.getpid(), None):
        child.terminate()
        with suppress(OSError), child:  # closes the pipes, and waits
            pass


def serve() -> None:
    """The child: answer each request with (result,), our own error, or another's as text."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that temporary files are removed
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    parsers = import_module(".parsers", __package__)
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        function, arguments, seconds, memory = pickle.load(requests)
        outcome: Any
        try:
            parsers.LOADERS[function]()
            _limit(seconds, memory)
            outcome = (getattr(parsers, function)(*arguments),)
        except NetdecompError as error:
            outcome = error
        except MemoryError:
            outcome = "it declares more than its size or this machine's memory allows"
        except Exception as error:
            outcome = " ".join(str(error).split())[:150] or type(error).__name__
        _limit(0, None)
        pickle.dump(outcome, replies)
        replies.flush()


def _limit(seconds: float, memory: int | None) -> None:
    """Allow that much beyond what is in use, where the system has such limits."""
    with suppress(AttributeError):
        signal.setitimer(signal.ITIMER_PROF, seconds)
    with suppress(ImportError, OSError, ValueError), open("/proc/self/statm") as sizes:
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        in_use = int(sizes.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (hard if memory is None else in_use + memory, hard))
