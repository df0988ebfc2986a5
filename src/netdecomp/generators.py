"""Graphs to try things on, built quickly at any size."""

import numpy as np

from ._runtime.checks import integer
from .graph import Graph, trusted

__all__ = ["grid", "mesh", "path", "power_law_graph", "random_graph", "random_tree", "star"]


def grid(rows: int, columns: int) -> Graph:
    """A grid, numbered row by row.

    Parameters
    ----------
    rows, columns : int
        At least 1 each.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> grid(2, 3)
    <Graph: 6 nodes, 7 edges>
    """
    n = integer("rows", rows, least=1) * integer("columns", columns, least=1)
    node = np.arange(n, dtype=np.int32).reshape(rows, columns)
    across = np.stack([node[:, :-1].ravel(), node[:, 1:].ravel()], axis=1)
    down = np.stack([node[:-1].ravel(), node[1:].ravel()], axis=1)
    return Graph.from_edges(n, np.concatenate([across, down]))


def mesh(rows: int, columns: int, seed: int = 0) -> Graph:
    """A triangulated grid, numbered row by row, with random diagonals and shaken coordinates.

    Parameters
    ----------
    rows, columns : int
        At least 1 each.
    seed : int
        The same seed gives the same graph.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> mesh(2, 3)
    <Graph: 6 nodes, 9 edges>
    """
    square, rng = grid(rows, columns), np.random.default_rng(seed)
    corner = np.arange(square.n).reshape(rows, columns)[:-1, :-1].ravel()
    flip = rng.integers(0, 2, len(corner))
    diagonals = np.stack([corner + flip, corner + columns + 1 - flip], axis=1)
    graph = Graph.from_edges(square.n, np.concatenate([square.edges(), diagonals]))
    y, x = np.divmod(np.arange(graph.n), columns)
    coordinates = np.stack([x, y], axis=1) + rng.uniform(-0.2, 0.2, (graph.n, 2))
    return trusted(graph.indptr, graph.indices, coordinates=coordinates)


def path(n: int) -> Graph:
    """A path, numbered from one end.

    Parameters
    ----------
    n : int
        The number of nodes, at least 1.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> path(3).edges().tolist()
    [[0, 1], [1, 2]]
    """
    return grid(1, n)


def star(n: int) -> Graph:
    """Node 0, joined to n − 1 leaves.

    Parameters
    ----------
    n : int
        The number of nodes, at least 1.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> star(3).edges().tolist()
    [[0, 1], [0, 2]]
    """
    leaves = np.arange(1, integer("n", n, least=1))
    return Graph.from_edges(n, np.stack([np.zeros_like(leaves), leaves], axis=1))


def random_tree(n: int, seed: int = 0) -> Graph:
    """A tree in which each node hangs from a uniformly chosen earlier one.

    Parameters
    ----------
    n : int
        The number of nodes, at least 1.
    seed : int
        The same seed gives the same graph.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> random_tree(10)
    <Graph: 10 nodes, 9 edges>
    """
    child = np.arange(1, integer("n", n, least=1))
    parent = np.random.default_rng(seed).integers(0, child)
    return Graph.from_edges(n, np.stack([parent, child], axis=1))


def random_graph(n: int, m: int, seed: int = 0) -> Graph:
    """`m` uniformly drawn pairs of `n` nodes; the few loops and repeats are dropped.

    Parameters
    ----------
    n, m : int
        The numbers of nodes and of pairs.
    seed : int
        The same seed gives the same graph.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> random_graph(1000, 20).m <= 20
    True
    """
    shape = (integer("m", m, least=0), 2)
    return Graph.from_edges(n, np.random.default_rng(seed).integers(0, n, shape, dtype=np.int32))


def power_law_graph(n: int, m: int, seed: int = 0) -> Graph:
    """`m` drawn pairs of `n` nodes, with degrees that follow a power law of exponent 2.5.

    Parameters
    ----------
    n, m : int
        The numbers of nodes and of pairs.
    seed : int
        The same seed gives the same graph.

    Returns
    -------
    Graph
        Its labels are 0..n-1.

    Examples
    --------
    >>> power_law_graph(1000, 2000).max_degree > 100
    True
    """
    rng = np.random.default_rng(seed)
    ends = (n * rng.random((integer("m", m, least=0), 2)) ** 3).astype(np.int32)
    return Graph.from_edges(n, rng.permutation(n)[ends])
