"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from . import sources

F = TypeVar("F", bound=Callable[..., Any])

# What a changed or missing private name of Numba raises.
_CHANGED = (ImportError, AttributeError, TypeError)


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so plain threads run it in parallel.

    The machine code is kept for later processes: see `kernel_cache`.
    """
    return _cached(function)


def lean_kernel(function: F) -> F:
    """A `kernel` that neither allocates nor returns arrays.

    It is spared reference counting, which compiles sooner and keeps threads that share an
    array off its counter.
    """
    return _cached(function, _nrt=False)


def subkernel(function: F) -> F:
    """A `lean_kernel` that only other kernels call. It gets no Python wrapper."""
    return _cached(function, _nrt=False, no_cpython_wrapper=True)


def inline_subkernel(function: F) -> F:
    """A `subkernel` that is called for each node, where passing its arguments would cost most."""
    return _cached(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _cached(function: F, **private: bool) -> F:
    compiled = _dispatcher(function, cache=False, **private)
    if compiled is not function:  # it is where NUMBA_DISABLE_JIT is set
        try:
            from .dispatch import adopt

            adopt(compiled)
        except _CHANGED:
            with suppress(RuntimeError):  # no folder is writable: compile in every process
                compiled = _dispatcher(function, "no_cpython_wrapper" not in private, **private)
    return cast(F, compiled)


def _dispatcher(function: Callable[..., Any], cache: bool, **private: bool) -> Any:
    """``numba.njit``, with those of the `private` options that this Numba has. All save time."""
    with suppress(OSError):
        sources.module_digest(function.__module__)
    options: dict[str, Any] = {"nogil": True, "cache": cache, "error_model": "numpy"}
    with suppress(*_CHANGED):
        from numba.core.cpu import CPUTargetOptions

        private["no_cfunc_wrapper"] = True
        options |= {name: on for name, on in private.items() if hasattr(CPUTargetOptions, name)}
        from .compiler import KernelCompiler

        options["pipeline_class"] = KernelCompiler
    return numba.njit(**options)(function)
