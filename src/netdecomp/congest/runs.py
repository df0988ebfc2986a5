"""Running a node program on a graph."""

from __future__ import annotations

import gc
import math
import sys
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, Generic, TypeVar

import numpy as np

from .._runtime.checks import integer
from .._runtime.progress import Progress, reporting
from ..errors import InputError
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.identifiers import Identifiers, check_identifiers
from ..theory.schedule import log2_ceil
from .meter import Transmission
from .network import Network
from .node import Knowledge, Node

T = TypeVar("T")

LOCAL = math.inf
"""The `bandwidth` of the LOCAL model: no limit."""

_OBJECTS_PER_COLLECTION = 200_000


def default_bandwidth(n: int, id_bits: int) -> int:
    """32·max(b, L, 4): enough for a bit to each of the trees that can share an edge."""
    return 32 * max(id_bits, log2_ceil(n), 4)


@dataclass(frozen=True, eq=False)
class Run(Generic[T]):
    """What `run` returns.

    Attributes
    ----------
    outputs
        What each node's program returned, by node index.
    stats
        ``rounds``, ``active_rounds``, ``messages``, ``bits``, ``max_message_bits`` and
        ``bandwidth`` (None in LOCAL), and under ``stages`` the first four for each stage.
    trace
        Every message in the order sent, if that was asked for.
    graph
        Port p of node index v leads to ``graph.neighbors(v)[p]``.
    """

    outputs: list[T] = field(repr=False)
    stats: dict[str, Any]
    trace: list[Transmission] | None = field(repr=False)
    graph: Graph = field(repr=False)

    def by_label(self) -> dict[Any, T]:
        """The outputs by node label."""
        return dict(zip(self.graph.labels.tolist(), self.outputs, strict=True))


def run(
    G: Any,
    program: Callable[[Node], Coroutine[Any, Any, T]],
    *,
    inputs: Iterable[Any] | Mapping[Any, Any] | None = None,
    ids: Iterable[int] | Mapping[Any, int] | Identifiers | None = None,
    bandwidth: float | None = None,
    seed: int | None = None,
    max_rounds: int | None = None,
    trace: bool = False,
    progress: Progress = None,
) -> Run[T]:
    """Run a node program at every node of a graph, until all have returned.

    The time taken goes with the messages and wake-ups: silent rounds cost nothing.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes.
    program
        An ``async def`` that takes a `Node`. Bind constants with `functools.partial`.
    inputs
        One per node index, or a mapping from labels in which a missing node gets None.
    ids
        Distinct non-negative integers, by node index or label. The default is the node index.
    bandwidth
        Bits per edge, direction and round: 32·max(b, ⌈log₂ n⌉, 4) by default, or `LOCAL`.
    seed
        For `Node.random`; 0 by default.
    max_rounds
        Raise `RoundLimitError` rather than go beyond this round.
    trace
        Whether to keep every message.
    progress
        True for a display on standard error, or a function ``(stage, done, total)``.

    Raises
    ------
    BandwidthError, DeadlockError, NodeError, RoundLimitError

    Examples
    --------
    >>> async def largest_neighbor(node):
    ...     node.send_all(node.id, node.id_bits)
    ...     return max((await node.next_round()).values())
    >>> result = run([(0, 1), (1, 2)], largest_neighbor)
    >>> result.outputs, result.stats["rounds"], result.stats["bits"]
    ([1, 2, 1], 1, 8)
    """
    graph = as_graph(G)
    if not callable(program):
        raise InputError(f"program must be an async function of a node, not {program!r}")
    if not isinstance(ids, Identifiers):
        ids = check_identifiers(graph, ids)
    if bandwidth is None:
        bandwidth = default_bandwidth(graph.n, ids.bits)
    unlimited = isinstance(bandwidth, float) and bandwidth == LOCAL
    limit = None if unlimited else integer("bandwidth", bandwidth, least=1)
    if max_rounds is not None:
        max_rounds = integer("max_rounds", max_rounds, least=0)
    known = Knowledge(graph.n, ids.bits, graph.max_degree, limit or sys.maxsize)
    seed = 0 if seed is None else integer("seed", seed, least=0)
    own = ids.tolist(), np.diff(graph.indptr).tolist(), _inputs(graph, inputs)
    with _rare_collections(), reporting(progress) as report:
        network = Network(graph, list(map(Node, *own, repeat(known), repeat(seed))), trace)
        outputs = network.run(program, max_rounds, report)
    return Run(outputs, network.meter.stats(limit), network.trace, graph)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Sleeping nodes are many lasting objects, which the garbage collector would keep scanning."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < _OBJECTS_PER_COLLECTION:  # off, or changed by a run that is under way
        yield
        return
    gc.set_threshold(_OBJECTS_PER_COLLECTION, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _inputs(graph: Graph, inputs: Iterable[Any] | Mapping[Any, Any] | None) -> list[Any]:
    """A copy for each node, so that no two share an object."""
    if inputs is None:
        return [None] * graph.n
    if isinstance(inputs, Mapping):
        labels = graph.labels.tolist()
        present = set(labels)
        for label in inputs:
            if label not in present:
                raise InputError(f"inputs has an entry for {label!r}, which is not a node")
        values = [inputs.get(label) for label in labels]
    elif isinstance(inputs, Iterable) and getattr(inputs, "ndim", None) != 0:
        values = inputs.tolist() if isinstance(inputs, np.ndarray) else list(inputs)
    else:
        raise InputError(f"inputs must be a sequence or a mapping, not {type(inputs).__name__}")
    if len(values) != graph.n:
        raise InputError(f"inputs has {len(values)} entries, but the graph has {graph.n} nodes")
    return [deepcopy(value) for value in values]
