"""Fields and structures as the integers that messages are."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from itertools import islice
from numbers import Integral
from operator import index
from typing import Any

import numpy as np

from .._runtime.checks import integer
from ..errors import InputError


class Layout:
    """Unsigned fields of fixed widths. The first is highest, so messages compare like tuples.

    Examples
    --------
    >>> layout = Layout(4, 1)
    >>> layout.bits, layout.pack(9, 1), layout.unpack(19)
    (5, 19, (9, 1))
    """

    __slots__ = ("_fields", "_widths", "bits")

    def __init__(self, *widths: int) -> None:
        self._widths = tuple(integer("a field's width", width, least=0) for width in widths)
        self.bits = shift = sum(self._widths)
        self._fields = tuple((shift := shift - w, (1 << w) - 1) for w in self._widths)

    def pack(self, *values: int) -> int:
        """The message with these fields."""
        if len(values) != len(self._widths):
            raise InputError(f"the layout has {len(self._widths)} fields, not {len(values)}")
        message = 0
        for value, width in zip(map(index, values), self._widths, strict=True):
            if value >> width:
                raise InputError(f"{value} does not fit in an unsigned field of {width} bits")
            message = message << width | value
        return message

    def unpack(self, message: int) -> tuple[int, ...]:
        """The fields of a message."""
        return tuple([message >> shift & mask for shift, mask in self._fields])


_CONTAINERS = (tuple, list, set, frozenset)
_KINDS = (type(None), bool, int, str, dict, *_CONTAINERS, float)
_KIND_BITS = 4


def encode(value: object) -> int:
    """A message for a value, from which `decode` restores it.

    The code carries its own structure, so it is longer than a `Layout`'s. A float takes 69 bits
    by itself, and keeps its exact value.

    Parameters
    ----------
    value
        None, a bool, an int, a float or a string; or a tuple, list, set or dict of such values.

    Returns
    -------
    int
        A positive integer, for `Node.send`.

    Raises
    ------
    InputError
        If the value holds any other type.

    Examples
    --------
    >>> decode(encode({"edges": [(0, 1), (1, -2.5)]}))
    {'edges': [(0, 1), (1, -2.5)]}
    """
    return int("1" + _code(value), 2)


def _natural(number: int) -> str:
    """Elias's gamma code of number + 1."""
    digits = f"{number + 1:b}"
    return "0" * (len(digits) - 1) + digits


def _code(value: Any) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)
    elif isinstance(value, np.float32 | np.float16 | np.bool_):
        value = value.item()
    kind = next((k for k in _KINDS if isinstance(value, k)), None)
    if kind is None:
        raise InputError(f"cannot encode a value of type {type(value).__name__}")
    head = f"{_KINDS.index(kind):0{_KIND_BITS}b}"
    if value is None:
        return head
    if isinstance(value, int):
        return head + _natural(2 * value if value >= 0 else -2 * value - 1)
    if kind is float:
        return f"{head}{int.from_bytes(struct.pack('>d', value)):064b}"
    if kind is str:
        parts = [_natural(ord(character)) for character in value]
    elif kind is dict:
        parts = [_code(key) + _code(item) for key, item in value.items()]
    else:
        parts = [_code(item) for item in value]
    if kind in (set, frozenset):
        parts.sort()  # so that the message does not depend on the hash seed
    return head + _natural(len(parts)) + "".join(parts)


def decode(message: int) -> Any:
    """The value that `encode` turned into `message`.

    Raises
    ------
    InputError
        If `encode` did not make the message.

    Examples
    --------
    >>> decode(encode((3, 0.5)))
    (3, 0.5)
    """
    digits = iter(f"{message:b}"[1:])
    try:
        value = _read(digits)
        if message > 0 and next(digits, None) is None:
            return value
    except (StopIteration, IndexError, OverflowError, TypeError, ValueError):
        pass
    raise InputError("the message was not made by encode")


def _read_bits(digits: Iterator[str], count: int) -> int:
    taken = "".join(islice(digits, count))
    if len(taken) < count:
        raise ValueError
    return int(taken or "0", 2)


def _read_natural(digits: Iterator[str]) -> int:
    zeros = 0
    while next(digits) == "0":
        zeros += 1
    return (1 << zeros | _read_bits(digits, zeros)) - 1


def _read(digits: Iterator[str]) -> Any:
    kind: Any = _KINDS[_read_bits(digits, _KIND_BITS)]
    if kind is type(None):
        return None
    if kind is float:
        return struct.unpack(">d", _read_bits(digits, 64).to_bytes(8))[0]
    number = _read_natural(digits)
    if kind in (bool, int):
        return kind(~(number >> 1) if number & 1 else number >> 1)
    if kind is str:
        return "".join([chr(_read_natural(digits)) for _ in range(number)])
    if kind is dict:
        return {_read(digits): _read(digits) for _ in range(number)}
    return kind([_read(digits) for _ in range(number)])
