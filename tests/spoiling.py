"""Seeded changes to every field of a result. Many are wrong, and some are as right as before."""

from dataclasses import fields, replace

import numpy as np

import netdecomp as nd
from netdecomp.methods import names

JUNK = [None, "{x}", -1, 10**30, 1.5, float("nan"), True, [], {}, np.zeros(0, int), np.array(7)]
WORDS = {
    "method": [*names("decompose"), "greedy", "degree", "given", "blocks", "zones"],
    "engine": ["array", "mpi", "gpu"],
    "patience": ["paper", 2, 10**4],
    "max_radius": [1, 2, 50],
    "power": [1, 2, 3],
    "stretch": [1, 3, 99],
}


def spoiled(graph, result, rng, tries=10):
    """(field, result with another value there) for each field, many times."""
    for name in (field.name for field in fields(result)):
        for value in _variants(graph, getattr(result, name), rng, tries):
            yield name, replace(result, **{name: value})
            if name == "trees":  # other trees have another radius
                yield name, replace(result, trees=value, radius=result.radius + rng.choice([-1, 1]))


def _variants(graph, value, rng, tries):
    n = len(graph)
    yield from [*JUNK, np.zeros((n, 3), int), np.full(n, 0.5), np.full(n, 2**63, np.uint64)]
    if isinstance(value, dict):
        yield from _mappings(value)
    elif isinstance(value, nd.Trees):
        yield from _trees(graph, value, rng, tries)
    elif isinstance(value, np.ndarray):
        yield from _arrays(n, value, rng, tries)
    else:
        yield from _nearby(value)


def _nearby(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [value - 1, value + 1, value * 2]
    return []


def _mappings(mapping):
    for key, value in mapping.items():
        yield {name: entry for name, entry in mapping.items() if name != key}
        for other in (*JUNK[:9], *WORDS.get(key, ()), *_nearby(value)):
            yield {**mapping, key: other}


def _arrays(n, array, rng, tries):
    yield from (array[:-1], np.concatenate([array, array[:1]]), array[::-1])
    if array.dtype.kind == "i":
        yield from (array.astype(np.int64), array + 1, array * 2, array.astype(np.int64) + 2**32)
    for _ in range(tries if array.size else 0):
        i, j = rng.randrange(array.size), rng.randrange(array.size)
        one, other = array.flat[i], array.flat[j]
        if array.dtype == bool:
            other = not one
        elif array.dtype != object:
            other = rng.choice([other, other, one + 1, one - 1, -1, rng.randrange(n)])
        changed, swapped = array.copy(), array.copy()
        changed.flat[i] = other
        swapped.flat[i], swapped.flat[j] = array.flat[j], one
        yield from (changed, swapped)
        if array.dtype.kind in "if":  # a whole cluster or colour moves, or two trade places
            yield np.where(array == one, other, array)
            yield np.where(array == one, other, np.where(array == other, one, array))


def _trees(graph, trees, rng, tries):
    for name in ("cluster", "node", "parent"):
        for column in (None, *_arrays(len(graph), getattr(trees, name), rng, tries // 4)):
            yield replace(trees, **{name: column})
    rows = np.stack([trees.cluster, trees.node, trees.parent], axis=1).tolist()
    yield nd.Trees(*np.array(rng.sample(rows, len(rows))).T)
    for _ in range(tries):
        tree, v, _ = rows[i := rng.randrange(len(rows))]
        u = rng.choice([*graph[v]] or [v])
        rehung = [*rows[:i], [tree, v, u], *rows[i + 1 :]]
        for other in (rehung, [*rows, [tree, u, v]], rows[:i] + rows[i + 1 :]):
            yield nd.Trees(*np.array(other).T)
