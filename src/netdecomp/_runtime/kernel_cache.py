"""The cache of machine code. It takes the place of Numba's, through Numba's private names.

An entry is one file, whose name covers all that the code depends on: the sources' content, the
argument types, the processor and the libraries' versions. So no index can fall out of step with
it. An entry that is damaged is a miss, and one that cannot be written is left out.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any, BinaryIO

import llvmlite
import numba
import numpy as np
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from . import compiler, sources
from .cache_folders import SUFFIX, folders

_CHECKSUM_BYTES = 32
# Numba's settings that change the machine code.
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")
_LONGEST_WAIT = 60.0  # seconds, for a process that has claimed an entry and may have been stopped


class KernelCache:
    """The entries of one kernel or subkernel, with the methods that Numba's dispatcher calls."""

    unsaved = 0
    """How many kernels this process has compiled and could not save."""

    def __init__(self, function: FunctionType, context: Any) -> None:
        sources.module_digest(function.__module__)
        self._function, self._context = function, context
        self._folders = folders(Path(function.__code__.co_filename))
        self._stem = f"{function.__module__}.{function.__name__}"
        self.cache_path = str(self._folders[0])

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None."""
        with suppress(Exception):  # whatever is wrong with an entry, compiling anew mends it
            if (payload := self._read(signature)) is not None:
                # Not `context.refresh()`, whose imports would be half of a short command's time.
                rtsys.initialize(context)
                return compiler.unpack(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Write an entry, if that can be done."""
        with suppress(Exception):
            if not result.library.has_dynamic_globals:  # those are addresses in this process
                payload, name = dumps(compiler.pack(result)), self._name(signature)
                content = hashlib.sha256(payload).digest() + payload
                if any(self._write(folder / name, content) for folder in self._folders):
                    return
        KernelCache.unsaved += 1

    def flush(self) -> None:
        """Numba calls this before it compiles anew. Entries are named by content, and stay."""

    def has(self, signature: Any) -> bool:
        """Whether there is a sound entry for these argument types."""
        with suppress(Exception):
            return self._read(signature) is not None
        return False

    @contextmanager
    def claim(self, signature: Any, idle: Callable[[], object] | None) -> Iterator[bool]:
        """Keep other processes from compiling this entry too, where files can be locked.

        While another has it, `idle` is called again and again. With None there is no waiting,
        and the block gets False.
        """
        with ExitStack() as stack:
            free, deadline = True, time.monotonic() + _LONGEST_WAIT
            if (file := self._lock_file(signature)) is not None:
                stack.enter_context(file)
                while not (free := _lock(file)) and idle and time.monotonic() < deadline:
                    idle()
                if free:
                    stack.callback(_remove, Path(file.name))
            yield free

    @cached_property
    def _version(self) -> str:
        return f"{self._stem}-{sources.digest(self._function)[:16]}"

    def _name(self, signature: Any) -> str:
        facts = (
            [_describe(kind) for kind in signature],
            self._function.__code__.co_firstlineno,
            self._context.codegen().magic_tuple(),
            (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__),
            [getattr(numba.config, name, None) for name in _SETTINGS],
        )
        return f"{self._version}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}{SUFFIX}"

    def _read(self, signature: Any) -> bytes | None:
        name = self._name(signature)
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / name).read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(payload).digest():
                    return payload
        return None

    def _write(self, path: Path, content: bytes) -> bool:
        draft = path.with_suffix(f".{os.urandom(8).hex()}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
            os.replace(draft, path)
        except OSError:
            return False
        finally:
            _remove(draft)
        if path.parent.name == "__pycache__":  # any other folder may serve several versions
            for other in path.parent.glob(f"{self._stem}-*{SUFFIX}"):
                if not other.name.startswith(self._version):
                    _remove(other)
        return True

    def _lock_file(self, signature: Any) -> BinaryIO | None:
        for folder in self._folders:
            with suppress(Exception):
                folder.mkdir(parents=True, exist_ok=True)
                return (folder / self._name(signature)).with_suffix(".lock").open("ab")
        return None


def _describe(kind: Any) -> object:
    """An argument's type, with what its name leaves out: the fields of named tuples."""
    if isinstance(kind, numba.types.BaseTuple):
        return kind.name, getattr(kind, "fields", ()), [_describe(item) for item in kind.types]
    if isinstance(kind, numba.types.Dispatcher):
        return kind.dispatcher.__qualname__, sources.digest(kind.dispatcher.py_func)
    return str(kind)


def _lock(file: BinaryIO) -> bool:
    """False if another process has the lock. It ends with that process, however that ends."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):  # no locks here, so each process compiles for itself
        pass
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
