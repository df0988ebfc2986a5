"""Reading a result's ``params``. Each function raises `InputError` if no run can have had them.

The methods, their engines and their options come from the table in `methods`. An entry that is
absent is no fault, unless a bound depends on it.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._runtime.checks import choice, integer
from ..errors import InputError
from ..methods import ENGINES, Method, bounds_of, lookup, names
from ..theory.bounds import Bounds, CappedBounds, GivenBounds, Options
from ..theory.schedule import log2_ceil

GIVEN = "given"
"""The method of `Decomposition.from_clusters`."""

_OPTIONS = ("patience", "max_radius", "power", "seed")


def decomposition_bounds(params: Mapping[str, Any], n: int) -> Bounds:
    """The bounds of a run of `decompose`, or the few that hold for someone else's clusters."""
    if choice("method", params.get("method"), (*names("decompose"), GIVEN)) == GIVEN:
        return GivenBounds(_own_options(params, GIVEN), n, log2_ceil(n))
    _check_options(lookup("decompose", params["method"]), params)
    return bounds_of(params, n)


def connected_bounds(params: Mapping[str, Any], n: int, method: str) -> Bounds:
    """Those of a `method` outside the table that promises only connected, separated clusters."""
    return CappedBounds(_own_options(params, method), n, log2_ceil(n))


def solver_power(params: Mapping[str, Any]) -> int:
    """The power of the graph that an independent set or a colouring is for."""
    if "method" in params:
        _check_options(lookup("solve", params["method"]), params)
    elif "engine" in params:
        choice("engine", params["engine"], ENGINES)
    return integer("power", params.get("power", 1), least=1)


def switch(params: Mapping[str, Any], name: str) -> bool | None:
    """An entry that is true or false, or None where it is absent."""
    if name in params and not isinstance(params[name], bool):
        raise InputError(f"{name} must be true or false, not {params[name]!r}")
    return params.get(name)


def stated_engine(method: Method, params: Mapping[str, Any]) -> str | None:
    """The engine, if one is stated. It must run `method`."""
    if "engine" not in params:
        return None
    return method.engine(choice("engine", params["engine"], ENGINES))


def _check_options(method: Method, params: Mapping[str, Any]) -> None:
    options = {name: params[name] for name in _OPTIONS if name in params}
    method.checked(stated_engine(method, params), **options)


def _own_options(params: Mapping[str, Any], method: str) -> Options:
    choice("method", params.get("method"), (method,))
    choice("engine", params.get("engine", "array"), ("array",))
    for name in ("patience", "max_radius"):
        if params.get(name) is not None:
            raise InputError(f"method {method!r} takes no {name}")
    return Options(method, power=integer("power", params.get("power", 1), least=1))
