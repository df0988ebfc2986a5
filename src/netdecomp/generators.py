"""Graphs to try things on, built quickly at any size."""

import numpy as np

from ._runtime.checks import integer
from .graph import Graph, trusted


def grid(rows: int, columns: int) -> Graph:
    """A grid, numbered row by row."""
    n = integer("rows", rows, least=1) * integer("columns", columns, least=1)
    node = np.arange(n, dtype=np.int32).reshape(rows, columns)
    across = np.stack([node[:, :-1].ravel(), node[:, 1:].ravel()], axis=1)
    down = np.stack([node[:-1].ravel(), node[1:].ravel()], axis=1)
    return Graph.from_edges(n, np.concatenate([across, down]))


def mesh(rows: int, columns: int, seed: int = 0) -> Graph:
    """A triangulated grid, numbered row by row, with random diagonals and shaken coordinates."""
    square, rng = grid(rows, columns), np.random.default_rng(seed)
    corner = np.arange(square.n).reshape(rows, columns)[:-1, :-1].ravel()
    flip = rng.integers(0, 2, len(corner))
    diagonals = np.stack([corner + flip, corner + columns + 1 - flip], axis=1)
    graph = Graph.from_edges(square.n, np.concatenate([square.edges(), diagonals]))
    y, x = np.divmod(np.arange(graph.n), columns)
    coordinates = np.stack([x, y], axis=1) + rng.uniform(-0.2, 0.2, (graph.n, 2))
    return trusted(graph.indptr, graph.indices, coordinates=coordinates)


def path(n: int) -> Graph:
    """A path, numbered from one end."""
    return grid(1, n)


def star(n: int) -> Graph:
    """Node 0, joined to n − 1 leaves."""
    leaves = np.arange(1, integer("n", n, least=1))
    return Graph.from_edges(n, np.stack([np.zeros_like(leaves), leaves], axis=1))


def random_tree(n: int, seed: int = 0) -> Graph:
    """A tree in which each node hangs from a uniformly chosen earlier one."""
    child = np.arange(1, integer("n", n, least=1))
    parent = np.random.default_rng(seed).integers(0, child)
    return Graph.from_edges(n, np.stack([parent, child], axis=1))


def random_graph(n: int, m: int, seed: int = 0) -> Graph:
    """`m` uniformly drawn pairs of `n` nodes; the few loops and repeats are dropped."""
    shape = (integer("m", m, least=0), 2)
    return Graph.from_edges(n, np.random.default_rng(seed).integers(0, n, shape, dtype=np.int32))


def power_law_graph(n: int, m: int, seed: int = 0) -> Graph:
    """`m` drawn pairs of `n` nodes, with degrees that follow a power law of exponent 2.5."""
    rng = np.random.default_rng(seed)
    ends = (n * rng.random((integer("m", m, least=0), 2)) ** 3).astype(np.int32)
    return Graph.from_edges(n, rng.permutation(n)[ends])
