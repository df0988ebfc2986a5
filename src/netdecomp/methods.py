"""The table of methods: for each, its runners, the options that it takes and its bounds.

A runner imports its engine when it is called, so reading the table loads neither NumPy nor Numba.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from . import engines, protocols
from ._runtime.checks import choice, integer
from .errors import InputError
from .theory.bounds import (
    BallGrowingBounds,
    Bounds,
    CarvingBounds,
    ElkinNeimanBounds,
    LinialSaksBounds,
    Options,
)
from .theory.connected import ConnectedBounds
from .theory.schedule import CARVING_METHODS, check_patience, log2_ceil

# The names again, for type checkers. A test keeps them equal to the table's.
Engine: TypeAlias = Literal["array", "congest", "mpi"]
CarvingMethod: TypeAlias = Literal["ggr", "rg", "ggr-balanced", "rg-balanced"]
DecompositionMethod: TypeAlias = (
    CarvingMethod | Literal["rhg", "strong", "linial-saks", "elkin-neiman", "sequential"]
)
CoverMethod: TypeAlias = CarvingMethod | Literal["sequential"]
SpannerMethod: TypeAlias = Literal["strong", "sequential"]
SolverMethod: TypeAlias = Literal["greedy", "degree", "derandomized", "shattering"]

Task: TypeAlias = Literal["decompose", "solve"]
"""What a method is for. A solver finds independent sets and colourings."""

ENGINES = ("array", "congest", "mpi")


@dataclass(frozen=True)
class Method:
    """One row of the table."""

    task: Task
    name: str
    runners: Mapping[str, Callable[[Any], Any]]
    """By engine, the default first. Each takes the task's request: see `engines.request`."""
    options: tuple[str, ...]
    """The keywords that have an effect on it, of those that not all methods take."""
    bounds: type[Bounds] | None
    """What `verify` holds its clusters to. None for a method that returns no clusters."""
    hints: Mapping[str, str] = field(default_factory=dict)
    """For an option that it does not take, what to do instead."""
    power_engines: tuple[str, ...] = ("array",)
    """The engines on which it takes a `power` above 1."""
    unbounded_messages: str | None = None
    """Why its node programs need the LOCAL model, if they always do."""
    carve: Callable[[Any, Any], Any] | None = None
    """The runner of `netdecomp.carve`, which takes a request and the living nodes."""

    def engine(self, engine: object = None) -> str:
        """The caller's ``engine=``, or the default, if this method runs on it."""
        if engine is None:
            return next(iter(self.runners))
        if (name := choice("engine", engine, ENGINES)) not in self.runners:
            rows = [row for row in TABLE if row.task == self.task]
            existing = "; ".join(
                f"{e}: {', '.join(row.name for row in rows if e in row.runners)}" for e in ENGINES
            )
            raise InputError(f"engine {name!r} has no method {self.name!r}. There are {existing}")
        return name

    def refuse_unused(self, **given: object) -> None:
        """Refuse each option that is not None and that would have no effect."""
        for option, value in given.items():
            if value is not None and option not in self.options:
                others = ", ".join(names(self.task, taking=option))
                remedy = self.hints.get(option, f"the methods that do are {others}")
                raise InputError(f"method {self.name!r} takes no {option}; {remedy}")

    def checked(
        self,
        engine: str | None = None,
        *,
        patience: object = None,
        max_radius: object = None,
        power: object = 1,
        seed: object = None,
        bandwidth: object = None,
        least_radius: int = 1,
    ) -> Options:
        """The caller's options, checked and with their defaults, for a run on `engine`."""
        reach = integer("power", power, least=1)
        self.refuse_unused(
            patience=patience, max_radius=max_radius, power=reach if reach > 1 else None
        )
        cap = None if max_radius is None else integer("max_radius", max_radius, least=least_radius)
        bits = _checked_bandwidth(bandwidth)
        # Every method accepts a seed, so that one call can loop over the methods.
        number = 0 if seed is None else integer("seed", seed, least=0)
        if engine is not None:
            self._check_engine(engine, reach, bits)
        return Options(
            self.name,
            patience=check_patience(patience, cap) if "patience" in self.options else None,
            max_radius=cap,
            power=reach,
            seed=number if "seed" in self.options else None,
            bandwidth=bits,
        )

    def _check_engine(self, engine: str, power: int, bandwidth: float | None) -> None:
        if power > 1 and engine not in self.power_engines:
            known = " or ".join(map(repr, self.power_engines))
            raise InputError(
                f"power={power} needs engine {known} for method {self.name!r}, not {engine!r}"
            )
        if bandwidth is not None and engine != "congest":
            raise InputError(f"bandwidth needs engine 'congest', not {engine!r}")

    def check_model(self, engine: str, options: Options) -> None:
        """Refuse a finite bandwidth where the node programs need the LOCAL model."""
        if engine == "congest" and self.unbounded_messages:
            require_local(options.bandwidth, f"method {self.name!r}", self.unbounded_messages)
        if engine == "congest" and options.power > 1:
            reason = "one message carries the counts of all trees that share an edge"
            require_local(options.bandwidth, f"power={options.power}", reason)


def _checked_bandwidth(bandwidth: object) -> float | None:
    if bandwidth is None or (isinstance(bandwidth, float) and bandwidth == math.inf):
        return bandwidth
    return integer("bandwidth", bandwidth, least=1)


def require_local(bandwidth: float | None, subject: str, reason: str) -> None:
    """Refuse any bandwidth but `congest.LOCAL` for a program whose messages have no bound."""
    if bandwidth != math.inf:
        given = "the default bandwidth" if bandwidth is None else f"a bandwidth of {bandwidth} bits"
        raise InputError(
            f"{subject} cannot be simulated with {given}, because {reason}. It needs engine"
            " 'array', or the LOCAL model: bandwidth=congest.LOCAL (--bandwidth local)"
        )


_CARVING_RUNNERS: dict[str, Callable[[Any], Any]] = {
    "array": lambda r: engines.power.decompose(r) if r.power > 1 else engines.carving.decompose(r),
    "congest": lambda r: (
        protocols.local.power.decompose(r) if r.power > 1 else protocols.decomposition.decompose(r)
    ),
}


def _carving_method(
    name: str, power_engines: tuple[str, ...], **more_runners: Callable[[Any], Any]
) -> Method:
    """The row of one of `CARVING_METHODS`."""
    return Method(
        "decompose",
        name,
        _CARVING_RUNNERS | more_runners,
        ("patience", "max_radius", "power"),
        CarvingBounds,
        power_engines=power_engines,
        carve=lambda r, living: engines.carving.carve(r, living),
    )


TABLE = (
    _carving_method("ggr", ("array", "congest"), mpi=lambda r: engines.mpi.decompose(r)),
    _carving_method("rg", ("array", "congest")),
    _carving_method("ggr-balanced", ("array",)),
    _carving_method("rg-balanced", ("array",)),
    Method(
        "decompose",
        "rhg",
        {
            "array": lambda r: engines.rhg.decompose(r),
            "congest": lambda r: protocols.connected.decompose(r),
        },
        ("patience",),
        ConnectedBounds,
        hints={"max_radius": "a lower patience gives smaller clusters, and 'ggr' takes a cap"},
        carve=lambda r, living: engines.rhg.carve(r, living),
    ),
    Method(
        "decompose",
        "strong",
        {
            "array": lambda r: engines.strong.decompose(r),
            "congest": lambda r: protocols.local.strong.decompose(r),
        },
        (),
        BallGrowingBounds,
        hints={
            "power": "its clusters are connected in the graph itself."
            " For a power with the same number of colours, use 'sequential'"
        },
        unbounded_messages="each cluster sends all the edges around it to its root"
        " ('rhg' finds connected clusters with small messages)",
    ),
    Method(
        "decompose",
        "linial-saks",
        {
            "array": lambda r: engines.baselines.linial_saks(r),
            "congest": lambda r: protocols.baselines.linial_saks(r),
        },
        ("power", "seed"),
        LinialSaksBounds,
    ),
    Method(
        "decompose",
        "elkin-neiman",
        {
            "array": lambda r: engines.baselines.elkin_neiman(r),
            "congest": lambda r: protocols.baselines.elkin_neiman(r),
        },
        ("power", "seed"),
        ElkinNeimanBounds,
    ),
    Method(
        "decompose",
        "sequential",
        {"array": lambda r: engines.baselines.sequential(r)},
        ("power",),
        BallGrowingBounds,
    ),
    Method(
        "solve",
        "greedy",
        {"array": lambda r: engines.greedy.solve(r), "mpi": lambda r: engines.mpi.solve(r)},
        ("patience", "max_radius", "ids", "power", "decomposition"),
        None,
    ),
    Method(
        "solve",
        "degree",
        {"array": lambda r: engines.degree.solve(r)},
        ("power", "node_weights"),
        None,
    ),
    Method(
        "solve",
        "derandomized",
        {"congest": lambda r: protocols.corollaries.derandomized.solve(r)},
        ("patience", "max_radius", "ids", "bandwidth"),
        None,
    ),
    Method(
        "solve",
        "shattering",
        {"congest": lambda r: protocols.corollaries.shattering.solve(r)},
        ("patience", "max_radius", "ids", "bandwidth", "seed", "constants"),
        None,
    ),
)


def names(task: Task, taking: str | None = None) -> tuple[str, ...]:
    """The methods for a task, or those of them that take an option."""
    rows = (row for row in TABLE if row.task == task)
    return tuple(row.name for row in rows if taking is None or taking in row.options)


def lookup(task: Task, name: object, among: tuple[str, ...] | None = None) -> Method:
    """The row for a caller's ``method=``, which must be one of `among` if that is given."""
    name = choice("method", name, among or names(task))
    return next(row for row in TABLE if (row.task, row.name) == (task, name))


def bounds_of(params: Mapping[str, Any], n: int, task: Task = "decompose") -> Bounds:
    """The bounds for a result's `params`; an `InputError` if no run can have had them."""
    method = lookup(task, params.get("method"))
    if method.bounds is None:
        raise InputError(f"method {method.name!r} makes no clusters")
    options = method.checked(
        patience=params.get("patience"),
        max_radius=params.get("max_radius"),
        power=params.get("power", 1),
    )
    id_bits = log2_ceil(n)
    if "patience" in method.options:  # only these methods' bounds depend on the identifiers
        id_bits = integer("id_bits", params.get("id_bits"), least=id_bits)
    return method.bounds(options, n, id_bits)


METHODS = names("decompose")
RANDOMIZED_METHODS = names("decompose", taking="seed")
SOLVER_METHODS = names("solve")
COVER_METHODS = (*CARVING_METHODS, "sequential")
SPANNER_METHODS = ("strong", "sequential")
