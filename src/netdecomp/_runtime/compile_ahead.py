"""Compiling kernels before they are called, so that several processes can share that work.

Numba compiles a kernel at its first call, when the types of its arguments are known. A dry run
learns them sooner: it does the same work on a tiny input, with every kernel run as plain Python.
Each process then takes the kernels that no other has claimed, and they meet in the cache.
A wrong or missing guess costs only time.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.dispatcher import OmittedArg

from . import dispatch, sources

_LONGEST_DRY_RUN = 2.0  # seconds of CPU time
_SMALLEST_SUBKERNEL = 300  # bytes of bytecode; a smaller one comes with its caller


class Call(NamedTuple):
    """A kernel or subkernel, and the types of its arguments."""

    module: str
    name: str
    types: tuple[Any, ...]


def dry_run(work: Callable[[], object]) -> list[Call]:
    """The calls that `work` makes, in a good order for compiling. It must use one thread."""
    seen: dict[tuple[Any, ...], tuple[Any, tuple[Any, ...]]] = {}
    deadline = time.process_time() + _LONGEST_DRY_RUN

    def interpret(kernel: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if time.process_time() > deadline:
            raise TimeoutError
        # A subkernel's integers may have other widths in Python than in compiled code.
        key = (kernel, *(() if _is_subkernel(kernel) else map(_type_of, arguments)))
        if key not in seen:
            seen[key] = kernel, tuple(map(_type_of, arguments))
        return lambda *given: kernel.py_func(
            *(value.value if isinstance(value, OmittedArg) else value for value in given)
        )

    dispatch.interpreters.append(interpret)
    try:
        with suppress(Exception), np.errstate(all="ignore"):  # the calls so far are of use
            work()
    finally:
        dispatch.interpreters.pop()
    return _ordered(seen.values())


def compile_next(calls: list[Call]) -> bool:
    """Take the first of `calls`, and compile it unless another process does. False if none."""
    if not calls:
        return False
    module, name, types = calls.pop(0)
    with suppress(Exception):  # the process that needs this kernel will meet any real error
        kernel = getattr(import_module(module), name)
        if not kernel._cache.has(types):
            kernel.compile(types, wait=False)
    return True


def import_compiler() -> None:
    """Import Numba's NumPy functions without their probe for BLAS, which loads half of SciPy.

    The probe serves only a compiled ``np.correlate``. No kernel uses that, but a caller's own
    code may, so this is for the command line alone.
    """
    if (blas := "scipy.linalg.cython_blas") not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


def _ordered(calls: Iterable[tuple[Any, tuple[Any, ...]]]) -> list[Call]:
    """First the parts of a kernel that is too large for one process, then kernels by size."""
    by_size = sorted(calls, key=lambda call: -_size(call[0]))
    chosen = [call for call in by_size if not _is_subkernel(call[0])]
    if chosen and 2 * (largest := _size(chosen[0][0])) > sum(_size(k) for k, _ in chosen):
        inside = sources.reached(chosen[0][0].py_func)
        parts = [c for c in by_size if _SMALLEST_SUBKERNEL <= _size(c[0]) <= largest // 2]
        chosen = [c for c in parts if c[0].py_func in inside] + chosen
    return [Call(kernel.__module__, kernel.__name__, types) for kernel, types in chosen]


def _size(kernel: Any) -> int:
    return sum(len(function.__code__.co_code) for function in sources.reached(kernel.py_func))


def _is_subkernel(kernel: Any) -> bool:
    return bool(kernel.targetoptions.get("no_cpython_wrapper"))


def _type_of(value: Any) -> Any:
    return (
        numba.types.Omitted(value.value) if isinstance(value, OmittedArg) else numba.typeof(value)
    )
