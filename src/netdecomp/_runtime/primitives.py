"""Operations that kernels need and Numba lacks, as portable LLVM instructions.

Each is also a plain Python function, which defines it and serves when the JIT is off.
"""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from .types import Array

F = TypeVar("F", bound=Callable[..., Any])

_INT64 = ir.IntType(64)
_LOCK = threading.Lock()


def _compiles_to(emit: Callable[..., Any], returns: Any = types.int64) -> Callable[[F], F]:
    """In a kernel, the decorated function becomes ``emit(builder, *arguments)``.

    An array arrives as a pointer to its first item, and every integer as 64 bits.
    """

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else context.cast(builder, value, kind, types.int64)
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = emit(builder, *arguments)
        return context.get_dummy_value() if result is None else result

    def register(function: F) -> F:
        count = function.__code__.co_argcount
        typers = (lambda: returns, lambda a: returns, lambda a, b: returns, lambda a, b, c: returns)
        type_callable(function)(lambda _: typers[count])
        lower_builtin(function, *[types.Any] * count)(lower)
        return function

    return register


def _emit_pick(builder: Any, condition: Any, yes: Any, no: Any) -> Any:
    chosen = builder.select(builder.icmp_unsigned("!=", condition, _INT64(0)), yes, no)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


@_compiles_to(_emit_pick)
def pick(condition: bool, yes: int, no: int) -> int:
    """``yes if condition else no`` with no branch, for conditions that follow no pattern."""
    return yes if condition else no


@_compiles_to(lambda builder, a, b: builder.icmp_unsigned("<", a, b), types.boolean)
def below(a: int, b: int) -> bool:
    """``a < b`` as unsigned 64-bit numbers, so that -1 is the greatest."""
    return int(a) % 2**64 < int(b) % 2**64


@_compiles_to(lambda builder, mask: builder.cttz(mask, ir.IntType(1)(0)))
def lowest_bit(mask: int) -> int:
    """The position of the lowest set bit of a mask; 64 if there is none."""
    return (int(mask) & -int(mask)).bit_length() - 1 if mask else 64


@_compiles_to(lambda builder, mask: builder.ctpop(mask))
def bit_count(mask: int) -> int:
    """The number of set bits in a mask."""
    return (int(mask) % 2**64).bit_count()


def _emit_flag_mask(builder: Any, flags: Any, start: Any) -> Any:
    vector = ir.VectorType(ir.IntType(8), 64)
    address = builder.bitcast(builder.gep(flags, [start]), vector.as_pointer())
    nonzero = builder.icmp_unsigned("!=", builder.load(address, align=1), vector(None))
    mask = builder.bitcast(nonzero, _INT64)
    return mask if sys.byteorder == "little" else builder.bitreverse(mask)


@_compiles_to(_emit_flag_mask)
def flag_mask(flags: Array, start: int) -> int:
    """The 64 bytes from ``flags[start]`` on, as one bit each."""
    return sum(1 << i for i in flags[start : start + 64].nonzero()[0].tolist())


def _emit_prefetch(builder: Any, array: Any, index: Any) -> None:
    address = builder.bitcast(builder.gep(array, [index]), ir.IntType(8).as_pointer())
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, word(0), word(3), word(1)])  # read, keep close, data


@_compiles_to(_emit_prefetch, types.none)
def prefetch(array: Array, index: int) -> None:
    """Start loading an item into the cache. The index may be out of range."""


def _emit_fetch_add(builder: Any, array: Any, index: Any, amount: Any) -> Any:
    address = builder.gep(array, [index])
    old = builder.atomic_rmw("add", address, builder.trunc(amount, array.type.pointee), "seq_cst")
    return builder.sext(old, _INT64)


@_compiles_to(_emit_fetch_add)
def fetch_add(array: Array, index: int, amount: int) -> int:
    """Add to an item of a signed integer array atomically, and return its earlier value."""
    with _LOCK:
        old = int(array[index])
        array[index] = old + amount
    return old


@_compiles_to(lambda builder, array, i: builder.load_atomic(builder.gep(array, [i]), "seq_cst", 8))
def read_shared(array: Array, index: int) -> int:
    """Read an int64 item that another thread writes, and see all that it wrote before."""
    return int(array[index])


def _emit_write_shared(builder: Any, array: Any, index: Any, value: Any) -> None:
    builder.store_atomic(value, builder.gep(array, [index]), "seq_cst", 8)


@_compiles_to(_emit_write_shared, types.none)
def write_shared(array: Array, index: int, value: int) -> None:
    """Write an int64 item that another thread reads."""
    with _LOCK:
        array[index] = value


def _emit_give_way(builder: Any) -> None:
    name = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
    kind = ir.FunctionType(ir.IntType(32), [])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [])


@_compiles_to(_emit_give_way, types.none)
def give_way() -> None:
    """Let another thread have this core."""
    time.sleep(0)
