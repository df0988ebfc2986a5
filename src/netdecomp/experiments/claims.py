"""The paper's claims, measured: colours, radius, overlap and rounds beside their bounds."""

from __future__ import annotations

import math
import random
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median_low
from typing import Any

import numpy as np

from .. import congest, generators
from .._runtime.progress import ProgressCallback, silent
from ..decomposition import decompose
from ..graph import Graph
from ..methods import RANDOMIZED_METHODS
from ..protocols.carving import carving_rounds
from ..protocols.connected import connected_carving_rounds
from ..result import Decomposition
from ..theory.schedule import CARVING_METHODS, DEFAULT_PATIENCE, Patience, Schedule
from ..verification import verify

FAMILIES: dict[str, Callable[[int], Graph]] = {
    "path": generators.path,
    "grid": lambda n: generators.grid(math.isqrt(n), math.isqrt(n)),
    "tree": generators.random_tree,
    "random": lambda n: generators.random_graph(n, 2 * n),
}
PATIENCES: tuple[Patience, ...] = (DEFAULT_PATIENCE, "paper")
DETERMINISTIC_METHODS = (*CARVING_METHODS, "rhg")
"""Those that run with small messages, and so follow a timetable."""
QUANTITIES = ("colors", "radius", "overlap", "rounds")
SMALLEST = 16
SEEDS = 3
ID_LENGTHS = (16, 32, 64, 128, 256)
_LONG_ID_NODES = 256
_TIMETABLE_BITS = (4, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128)


@dataclass(frozen=True)
class Case:
    """What to run. The `study` is "size", or "ids" for random identifiers of a given length."""

    study: str
    family: str
    n: int
    id_bits: int
    method: str
    patience: Patience | None
    """None for a randomised method."""
    simulated: bool


@dataclass(frozen=True)
class Measurement:
    """What came out: for a randomised method, the medians of `SEEDS` runs."""

    case: Case
    values: dict[str, int]
    """Of `QUANTITIES`; with ``rounds`` and ``active_rounds`` only from the simulator."""
    bounds: dict[str, int]
    faults: tuple[str, ...]

    def to_row(self) -> dict[str, Any]:
        """Flat JSON values, with None for what was not measured."""
        row = {name: value for name, value in vars(self.case).items() if name != "simulated"}
        for name in QUANTITIES:
            row |= {name: self.values.get(name), f"{name}_bound": self.bounds.get(name)}
        return row | {"active_rounds": self.values.get("active_rounds"), "ok": not self.faults}


def cases(families: Sequence[str], max_nodes: int, max_simulated: int) -> list[Case]:
    """Each method on 16, 64, 256, ... nodes, and then on one graph with ever longer identifiers."""
    sizes = [4**k for k in range(2, max_nodes.bit_length()) if 4**k <= max_nodes]
    settings: list[tuple[str, Patience | None]] = [
        *((method, patience) for patience in PATIENCES for method in DETERMINISTIC_METHODS),
        *((method, None) for method in RANDOMIZED_METHODS),
    ]
    found = [
        Case("size", family, n, n.bit_length() - 1, method, patience, n <= max_simulated)
        for family in families
        for n in sizes
        for method, patience in settings
    ]
    if small := [n for n in sizes if n <= min(max_simulated, _LONG_ID_NODES)]:
        family = "path" if "path" in families else families[0]
        found += [
            Case("ids", family, small[-1], bits, method, patience, True)
            for patience in PATIENCES
            for bits in ID_LENGTHS
            if bits <= small[-1]
            for method in DETERMINISTIC_METHODS
        ]
    return found


def measure_all(
    todo: Sequence[Case], threads: int | None = None, progress: ProgressCallback = silent
) -> Iterator[Measurement]:
    graph, built = None, None
    for done, case in enumerate(todo):
        progress(f"{case.method} on a {case.family} graph of {case.n:,} nodes", done, len(todo))
        if graph is None or built != (case.family, case.n):
            graph, built = FAMILIES[case.family](case.n), (case.family, case.n)
        runs = [
            _measure(case, graph, seed, threads) for seed in range(1 if case.patience else SEEDS)
        ]
        yield replace(
            runs[0],
            values={key: median_low(run.values[key] for run in runs) for key in runs[0].values},
            faults=tuple(fault for run in runs for fault in run.faults),
        )


def _measure(case: Case, graph: Graph, seed: int, threads: int | None) -> Measurement:
    """The verifier measures the array engine's result, and the simulator counts the rounds."""
    ids = _random_ids(case.n, case.id_bits) if case.study == "ids" else None
    keywords: dict[str, Any] = {"method": case.method, "patience": case.patience, "ids": ids}
    result = decompose(graph, **keywords, seed=seed, threads=threads)
    report = verify(graph, result, threads=threads)
    faults = [str(violation) for violation in report.violations]
    values = {name: report.measured[name] for name in QUANTITIES if name in report.measured}
    bounds = {name: bound for name in values if (bound := report.bounds.get(name)) is not None}
    if case.patience is None:
        bounds["colors"] = likely_attempts(case.method, case.n)
    if case.simulated:
        run = decompose(graph, **keywords, seed=seed, engine="congest")
        values |= {name: run.stats[name] for name in ("rounds", "active_rounds")}
        bounds["rounds"] = _round_bound(case, run)
        if not np.array_equal(run.cluster, result.cluster):
            faults.append("the simulator and the array engine give different clusters")
        if case.patience and values["rounds"] > bounds["rounds"]:
            faults.append(f"{values['rounds']:,} rounds exceed the bound of {bounds['rounds']:,}")
    return Measurement(case, values, bounds, tuple(faults))


def _random_ids(n: int, bits: int) -> list[int]:
    rng, ids = random.Random(0), {2**bits - 1: None}
    while len(ids) < n:
        ids[rng.getrandbits(bits)] = None
    return rng.sample(list(ids), n)


def likely_attempts(method: str, n: int) -> int:
    """The attempts, and so the colours, that suffice with probability at least 1 − 1/n.

    A node joins a cluster with probability p in each, so n(1 − p)^c ≤ 1/n are left after c.
    """
    p = 3 / 8 if method == "linial-saks" else 9 / 16 - 1 / n
    return math.ceil(2 * math.log(n) / -math.log(1 - p))


def _round_bound(case: Case, run: Decomposition) -> int:
    """The length of the timetable, had the run needed as many colours as its bound allows."""
    if case.patience is None:
        per_attempt = -(-run.stats["rounds"] // run.stats["attempts"])
        return int(per_attempt * likely_attempts(case.method, case.n))
    schedule = Schedule(case.method, case.n, case.id_bits, case.patience)
    return sum(timetable_rounds(schedule, color) for color in range(schedule.color_bound or 0))


def timetable_rounds(schedule: Schedule, color: int = 0) -> int:
    """The rounds that the node programs set aside for one carving. No graph is needed."""
    n, bits = schedule.n, schedule.id_bits
    known = congest.Knowledge(n, bits, n - 1, congest.default_bandwidth(n, bits))
    rounds = connected_carving_rounds if schedule.method == "rhg" else carving_rounds
    return rounds(known, schedule, color)


def timetables() -> list[dict[str, Any]]:
    """One carving's timetable at the paper's patience, up to sizes that no one can simulate."""
    return [
        {"log_n": bits}
        | {m: timetable_rounds(Schedule(m, 2**bits, bits, "paper")) for m in DETERMINISTIC_METHODS}
        for bits in _TIMETABLE_BITS
    ]


def break_even(rows: Sequence[dict[str, Any]]) -> int | None:
    """The least log₂ n at which ggr's timetable is shorter than rg's, if `rows` reach so far."""

    def ahead(bits: int) -> bool:
        ggr, rg = (timetable_rounds(Schedule(m, 2**bits, bits, "paper")) for m in ("ggr", "rg"))
        return ggr < rg

    for before, row in pairwise(rows):
        if row["ggr"] < row["rg"]:
            return bisect_left(range(row["log_n"]), True, lo=before["log_n"], key=ahead)
    return None


def tally(measurements: Sequence[Measurement], patience: Patience, name: str) -> tuple[int, ...]:
    """On how many graphs ggr has less of a quantity than rg, as much, and more."""
    by_method: dict[str, dict[tuple[str, int], int]] = {"ggr": {}, "rg": {}}
    for m in measurements:
        case = m.case
        if case.study == "size" and case.patience == patience and name in m.values:
            by_method.get(case.method, {})[case.family, case.n] = m.values[name]
    signs = [np.sign(value - by_method["rg"][key]) for key, value in by_method["ggr"].items()]
    return tuple(signs.count(sign) for sign in (-1, 0, 1))
