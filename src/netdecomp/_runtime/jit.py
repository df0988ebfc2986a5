"""How kernels are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .interrupts import OnStart, between_passes
from .kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

_SUBKERNEL = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so plain threads run it in parallel.

    The machine code is cached beside the source, or else in the user's cache folder.
    """
    return _compile(function)


def lean_kernel(function: F) -> F:
    """A `kernel` that neither allocates nor returns arrays.

    It is spared reference counting, which compiles sooner and keeps threads that share an
    array off its counter.
    """
    return _compile(function, _nrt=False)


def subkernel(function: F) -> F:
    """A `lean_kernel` that only other kernels call. It gets no Python wrapper or cache entry."""
    return cast(F, numba.njit(**_SUBKERNEL)(function))


def inline_subkernel(function: F) -> F:
    """A `subkernel` that is called for each node, where passing its arguments would cost most."""
    return cast(F, numba.njit(forceinline=True, **_SUBKERNEL)(function))


def _compile(function: F, **options: object) -> F:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if not numba.config.DISABLE_JIT:
        compiled.compile = between_passes()(compiled.compile)
        with suppress(RuntimeError):  # no folder is writable: compile in every process
            try:
                compiled._cache = KernelCache(function)
            except (AttributeError, TypeError):
                compiled.enable_caching()
    return cast(F, compiled)


@contextmanager
def on_first_compile(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` once if the block has to compile a kernel that is not in the cache."""
    pending = [announce]

    def once() -> None:
        while pending:
            pending.pop()()

    with event.install_listener("numba:compile", OnStart(once)):
        yield
