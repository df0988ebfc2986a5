"""The counts that the shattering algorithms give only up to a constant factor.

Every node computes them from n and Δ. `DOUBLED` are the guesses that can be too small.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from math import ceil, isqrt, log, log2
from typing import TypeAlias

from ..._runtime.checks import choice, integer
from ...errors import InputError
from ...theory.schedule import log2_ceil

Constants: TypeAlias = dict[str, int]

Given: TypeAlias = Mapping[str, int] | str | None
"""The caller's ``constants=``: some of the values, or the name of a preset."""

EVERY_STAGE = "every-stage"
"""A preset for small graphs, where the default random steps leave nothing to decompose."""

DOUBLED = ("component_size", "instance_iterations", "low_degree", "name_draws")
_LEAST = {"iterations": 0, "restart_iterations": 0, "component_size": 2}
_MOST = {"instances": 4096, "name_draws": 4096}
"""Every node keeps state for each of these."""


def mis_constants(n: int, max_degree: int, given: Given) -> Constants:
    """The caller's ``constants=`` for MIS, with the defaults filled in."""
    log_n, log_degree = log2_ceil(n), log2_ceil(max_degree + 1)
    log_both = log_degree + log2_ceil(log_n)
    values = _Defaults(given, {EVERY_STAGE: {"iterations": 1, "restart_iterations": 1}})
    values.set("iterations", 3 * log_degree)
    values.set("restart_iterations", 2 * log_both)
    sparsity = values.set("sparsity", ceil(4 * log(max(n, 2))))
    values.set("name_draws", ceil(3 * log_n / log2(8 * sparsity)))
    values.set("component_size", 2 * log_n)
    values.set("instances", log_n)
    values.set("instance_iterations", 4 * log_both)
    return values.checked()


def coloring_constants(n: int, max_degree: int, given: Given) -> Constants:
    """The caller's ``constants=`` for colouring, with the defaults filled in."""
    log_n = log2_ceil(n)
    # Two full trials would colour nearly all nodes, so only one node in four takes part in each.
    preset = {"iterations": 1, "restart_iterations": 1, "trial_odds": 4}
    preset["low_degree"] = max(1, min(2 * log_n, max_degree // 2 + 1, max_degree - 1))
    values = _Defaults(given, {EVERY_STAGE: preset})
    values.set("iterations", log2_ceil(max_degree + 1))
    low_degree = values.set("low_degree", max(1, min(2 * log_n, max_degree)))
    values.set("restart_iterations", 2 * log2_ceil(low_degree + 1))
    size = values.set("component_size", max(2, min(n, low_degree**2 * log_n)))
    values.set("instances", ceil(4 * log_n / log2_ceil(log_n)))
    values.set("instance_iterations", ceil(3 * log2(size * log_n)))
    values.set("trial_odds", 1)
    return values.checked()


def for_attempt(constants: Constants, attempt: int, n: int, max_degree: int) -> Constants:
    """The constants of an attempt: each guess is twice the one before, up to what is certain."""
    doubled = {name: c << attempt if name in DOUBLED else c for name, c in constants.items()}
    certain = {"component_size": max(n, 2), "low_degree": max(max_degree, 1)}
    return {name: min(c, certain.get(name, c)) for name, c in doubled.items()}


@lru_cache(maxsize=64)
def prime_above(bound: int) -> int:
    """The first prime above `bound` ≥ 2."""
    q = bound + 1 | 1
    while any(q % factor == 0 for factor in range(3, isqrt(q) + 1, 2)):
        q += 2
    return q


class _Defaults:
    """Later defaults depend on earlier values, so the caller's are merged in one by one."""

    def __init__(self, given: Given, presets: Mapping[str, Constants]) -> None:
        if isinstance(given, str):
            given = presets[choice("preset of constants", given, presets)]
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"constants must be a mapping from names to integers, not {given!r}")
        self._given = given or {}
        self._values: Constants = {}

    def set(self, name: str, default: int) -> int:
        value = integer(f"the constant {name}", self._given.get(name, default), _LEAST.get(name, 1))
        most = _MOST.get(name, 2**31 - 1)
        if value > most:
            raise InputError(f"the constant {name} must be at most {most}, not {value}")
        self._values[name] = value
        return value

    def checked(self) -> Constants:
        for name in self._given:
            choice("constant", name, self._values)
        return self._values
