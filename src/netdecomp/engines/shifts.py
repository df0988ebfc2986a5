"""The random numbers of the randomised baselines, the same on every engine and platform."""

from __future__ import annotations

from functools import cache

import numpy as np

from .._runtime.types import Array, Int64s
from ..graph.identifiers import Identifiers
from ..theory.bounds import elkin_neiman_cap, linial_saks_cap


def private_keys(ids: Identifiers, seed: int) -> Array:
    """64 random bits for each node index, from which the node derives all its draws."""
    keys: Array = np.random.PCG64(seed).random_raw(ids.n)[ids.places()]
    return keys


def linial_saks_radii(keys: Array, attempt: int, n: int) -> Int64s:
    """r with Pr[r ≥ j] = (1/2)^j, capped."""
    return _geometric(keys, attempt, _tails(1, 2, linial_saks_cap(n)))


def elkin_neiman_shifts(keys: Array, attempt: int, n: int) -> Int64s:
    """r with Pr[r ≥ j] = (3/4)^j, capped."""
    return _geometric(keys, attempt, _tails(3, 4, elkin_neiman_cap(n)))


@cache
def _tails(numerator: int, denominator: int, cap: int) -> Array:
    """2^64 · Pr[r ≥ j] for j = cap, ..., 1."""
    tails = [(numerator**j << 64) // denominator**j for j in range(cap, 0, -1)]
    return np.array(tails, dtype=np.uint64)


def _geometric(keys: Array, attempt: int, tails: Array) -> Int64s:
    # Output number `attempt` of the SplitMix64 generator that each key seeds.
    x = keys + np.uint64((attempt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    x ^= x >> np.uint64(31)
    return (len(tails) - np.searchsorted(tails, x, side="right")).astype(np.int64)
