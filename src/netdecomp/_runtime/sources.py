"""What a kernel's machine code is made from, which decides when it is out of date."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]
_COMPILER = (f"{__package__}.jit", f"{__package__}.compiler")


@cache
def module_digest(name: str) -> str:
    """The digest of a module's file, as it was at the first call. `OSError` if there is none.

    A module with kernels is read while it is imported, so an edit under a running process
    does not file the old code under the new text.
    """
    module = sys.modules.get(name)
    try:
        content = module.__loader__.get_data(module.__file__)  # type: ignore[union-attr]
    except AttributeError:
        raise OSError(f"{name} has no file") from None
    return hashlib.sha256(content).hexdigest()


def digest(function: FunctionType) -> str:
    """Covers the files of `function` and of all that it calls, and the constants that they read."""
    functions = reached(function)
    modules = {f.__module__ for f in functions} | (sys.modules.keys() & _COMPILER)
    constants = {
        f"{f.__module__}.{f.__qualname__} {name} {_describe(value)}"
        for f in functions
        for name, value in _names_used(f)
    }
    lines = [*map(module_digest, sorted(modules)), *sorted(constants)]
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def reached(function: FunctionType) -> list[FunctionType]:
    """`function`, and the subkernels and primitives that are compiled into it."""
    found = [function]
    for caller in found:
        for _, value in _names_used(caller):
            callee = getattr(value, "py_func", value)
            ours = isinstance(callee, FunctionType) and (callee is not value or _is_ours(callee))
            if ours and callee not in found:
                found.append(callee)
    return found


def _is_ours(value: FunctionType | ModuleType) -> bool:
    name = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return str(name).partition(".")[0] == _PACKAGE


def _names_used(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """What `function` reads: globals, attributes of the package's modules, and closure cells."""
    names, scopes = sorted(_names_in(function.__code__)), [function.__globals__]
    for scope in scopes:
        for name in filter(scope.__contains__, names):
            value = scope[name]
            if not isinstance(value, ModuleType):
                yield name, value
            elif _is_ours(value) and all(vars(value) is not seen for seen in scopes):
                scopes.append(vars(value))
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        yield name, cell.cell_contents


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _describe(value: Any) -> str:
    """A value that Numba freezes into the machine code, in words that are the same in every run."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({', '.join(map(_describe, value))})"
    if isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | None):
        return repr(value)
    name = f"{getattr(value, '__module__', '')}.{getattr(value, '__qualname__', '')}"
    return f"{name} {getattr(value, '_fields', '')} {getattr(value, '_field_defaults', '')}"
