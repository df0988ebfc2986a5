"""Background processes that do work which nobody has to wait for."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

_PROGRAM = "import gc, pickle, sys; gc.disable(); pickle.load(sys.stdin.buffer)()"


@contextmanager
def in_background(task: Callable[[], object]) -> Iterator[Callable[[], Any]]:
    """Run a picklable `task` in a new Python, until it is done or the block ends.

    The block gets a function that returns what the task has passed to `announce`, or None so far.
    A process that cannot start, or that fails, is no error and prints nothing.
    """
    with ExitStack() as stack:
        answers = None
        with suppress(OSError, pickle.PicklingError, AttributeError, TypeError):
            request = stack.enter_context(tempfile.TemporaryFile())
            answers = stack.enter_context(tempfile.TemporaryFile())
            pickle.dump(task, request)
            request.seek(0)
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=request,
                stdout=answers,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
            stack.callback(process.wait)
            stack.callback(process.kill)

        def announced() -> Any:
            if answers is not None:
                with suppress(EOFError, OSError, pickle.UnpicklingError):  # not all is there yet
                    answers.seek(0)
                    return pickle.loads(answers.read())
            return None

        yield announced


def announce(value: object) -> None:
    """In a background process: hand one value to the process that started it."""
    sys.stdout.buffer.write(pickle.dumps(value))
    sys.stdout.buffer.flush()
