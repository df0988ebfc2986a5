"""Operations that kernels need and Numba lacks, as LLVM instructions.

Each is also a plain Python function, which defines it and serves when the JIT is off.
"""

from __future__ import annotations

import platform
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
        typers = (  # Numba reads the number of arguments from a typer's signature
            lambda: returns,
            lambda a: returns,
            lambda a, b: returns,
            lambda a, b, c: returns,
            lambda a, b, c, d: returns,
        )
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


def _splat(builder: Any, value: Any, vector: Any) -> Any:
    """A vector with `value` in every lane."""
    one = builder.insert_element(vector(None), builder.trunc(value, vector.element), _INT64(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), vector.count)(None))


def _emit_flag_mask(builder: Any, flags: Any, start: Any, bits: Any) -> Any:
    vector = ir.VectorType(ir.IntType(8), 64)
    address = builder.bitcast(builder.gep(flags, [start]), vector.as_pointer())
    chosen = builder.and_(builder.load(address, align=1), _splat(builder, bits, vector))
    mask = builder.bitcast(builder.icmp_unsigned("!=", chosen, vector(None)), _INT64)
    # An empty assembly statement pins the mask to a register. LLVM would otherwise turn masks
    # that are combined back into vectors of 64 booleans, at ten times the cost.
    mask = builder.asm(ir.FunctionType(_INT64, [_INT64]), "", "=r,0", [mask], side_effect=False)
    return mask if sys.byteorder == "little" else builder.bitreverse(mask)


@_compiles_to(_emit_flag_mask)
def flag_mask(flags: Array, start: int, bits: int) -> int:
    """One bit for each of the 64 bytes from ``flags[start]`` on: whether it has any of `bits`."""
    return sum(1 << i for i in (flags[start : start + 64] & bits).nonzero()[0].tolist())


def _set_bits(byte: int) -> list[int]:
    return [i for i in range(8) if byte >> i & 1]


def _emit_write_set_bits(builder: Any, out: Any, index: Any, offset: Any, byte: Any) -> None:
    narrow, wide = ir.VectorType(ir.IntType(8), 8), ir.VectorType(ir.IntType(32), 8)
    rows = b"".join(bytes(_set_bits(value)).ljust(8, b"\0") for value in range(256))
    table = cgutils.global_constant(builder, "set_bits", cgutils.make_bytearray(rows))
    row = builder.gep(builder.bitcast(table, narrow.as_pointer()), [byte])
    positions = builder.zext(builder.load(row, align=1), wide)
    address = builder.bitcast(builder.gep(out, [index]), wide.as_pointer())
    builder.store(builder.add(positions, _splat(builder, offset, wide)), address, align=4)


@_compiles_to(_emit_write_set_bits, types.none)
def write_set_bits(out: Array, index: int, offset: int, byte: int) -> None:
    """Write `offset` plus the position of each set bit of a byte, from ``out[index]`` on.

    `out` has 32-bit items. Eight of them are written in any case, the spare ones with `offset`.
    """
    for i, position in enumerate([*_set_bits(int(byte)), *[0] * 8][:8]):
        out[index + i] = offset + position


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


def _emit_pause(builder: Any) -> None:
    if platform.machine().lower() in ("x86_64", "amd64"):
        kind = ir.FunctionType(ir.VoidType(), [])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.sse2.pause"), []
        )


@_compiles_to(_emit_pause, types.none)
def pause() -> None:
    """Wait for a moment in a loop that polls memory, and keep the core."""
    time.sleep(0)


def _emit_give_way(builder: Any) -> None:
    name = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
    kind = ir.FunctionType(ir.IntType(32), [])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [])


@_compiles_to(_emit_give_way, types.none)
def give_way() -> None:
    """Let another thread have this core."""
    time.sleep(0)
