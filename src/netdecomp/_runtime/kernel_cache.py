"""Numba's cache of machine code, with two changes that need its private names."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from . import primitives

_PREFIX = __name__.partition(".")[0] + "."


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Raises AttributeError or TypeError where a release of Numba has changed those names."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba dates a cache by the kernel's own file, but subkernels and named tuples from other
        # files are compiled into it. The version is the one mark that it checks before unpickling.
        self._cache_file._version = (numba.__version__, _dates(function.__module__))
        self._load, self._guard = self._load_overload, self._guard_against_spurious_io_errors

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load without importing the compiler's registries, which is half of a short command."""
        rtsys.initialize(context)
        with self._guard():
            return self._load(signature, context)


@cache
def _dates(module: str) -> list[tuple[str, int]]:
    """When the files were written that a module's kernels and named tuples come from."""
    names, waiting = {module, primitives.__name__, f"{__package__}.jit"}, [module]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            name = _home(value)
            if name.startswith(_PREFIX) and name not in names:
                names.add(name)
                waiting.append(name)
    # The modules know their own files, so this holds wherever the present one lies.
    paths = {name: Path(sys.modules[name].__file__ or "") for name in sorted(names)}
    return [(name, path.stat().st_mtime_ns) for name, path in paths.items() if path.is_file()]


def _home(value: object) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    is_compiled_in = hasattr(value, "py_func") or hasattr(value, "_fields")
    return value.__module__ if is_compiled_in else ""
