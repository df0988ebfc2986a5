"""Checks of arguments, with errors that give the value and the remedy."""

from collections.abc import Collection
from numbers import Integral

from ..errors import InputError


def integer(name: str, value: object, least: int) -> int:
    """`value` as an int, if it is an integer of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def choice(name: str, value: object, known: Collection[str]) -> str:
    """`value`, if it is one of `known`."""
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown {name} {value!r}; choose one of {', '.join(known)}")
    return value
