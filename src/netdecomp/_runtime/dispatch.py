"""What happens when a kernel is first called with some argument types: load, wait or compile.

This needs Numba's private names. Where they have changed, `jit` does without this module.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock

from . import compile_time
from .interrupts import allow_ctrl_c, between_passes
from .kernel_cache import KernelCache

_NAP_SECONDS = 0.005

spare_work: list[Callable[[], bool]] = []
"""Tried while another process compiles a kernel that this one needs. False: nothing to do."""

interpreters: list[Callable[[Any, tuple[Any, ...]], Callable[..., Any]]] = []
"""While there is one, it gets each new call and returns what to run in place of machine code."""


def adopt(kernel: Any) -> None:
    """Give one of Numba's dispatchers the package's cache, and a safe Ctrl-C."""
    if not isinstance(kernel._cache, NullCache):
        raise TypeError("Numba keeps a dispatcher's cache in another way")
    load_or_compile, numbas = kernel.compile, kernel._compile_for_args
    with suppress(OSError):  # a function that has no file is compiled in every process
        kernel._cache = KernelCache(kernel.py_func, kernel.targetctx)

    def compile(signature: Any, wait: bool = True) -> Any:
        """Without `wait`, returns None if another process is compiling the same."""
        cache = kernel._cache
        with between_passes(), global_compiler_lock:
            if not isinstance(cache, KernelCache) or not isinstance(signature, tuple):
                return load_or_compile(signature)
            if signature in kernel.overloads or cache.has(signature):
                return load_or_compile(signature)
            idle = _nap if compile_time.is_compiling() else _work_or_nap
            with compile_time.compiling(), cache.claim(signature, idle if wait else None) as free:
                return load_or_compile(signature) if free or wait else None

    def for_arguments(*arguments: Any) -> Any:
        return interpreters[-1](kernel, arguments) if interpreters else numbas(*arguments)

    kernel.compile, kernel._compile_for_args = compile, for_arguments


def _nap() -> None:
    time.sleep(_NAP_SECONDS)
    allow_ctrl_c()


def _work_or_nap() -> None:
    if not any(work() for work in spare_work):
        _nap()
