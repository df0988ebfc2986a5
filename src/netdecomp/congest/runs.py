"""Running a node program on a graph."""

from __future__ import annotations

import gc
import math
import sys
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from .._runtime.checks import integer
from .._runtime.progress import Progress, reporting
from ..errors import InputError
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.identifiers import Identifiers, check_identifiers
from ..theory.schedule import log2_ceil
from .errors import SimulationError
from .network import Network
from .node import Knowledge, Node
from .ports import port_order, weights_by_port
from .record import Run as Run

T = TypeVar("T")

LOCAL = math.inf
"""The `bandwidth` of the LOCAL model: no limit."""

_OBJECTS_PER_COLLECTION = 2_000_000


def default_bandwidth(n: int, id_bits: int) -> int:
    """32·max(b, L, 4): enough for a bit to each of the trees that can share an edge."""
    return 32 * max(id_bits, log2_ceil(n), 4)


def run(
    G: Any,
    program: Callable[[Node], Coroutine[Any, Any, T]],
    *,
    inputs: Iterable[Any] | Mapping[Any, Any] | None = None,
    ids: Iterable[int] | Mapping[Any, int] | Identifiers | None = None,
    bandwidth: float | None = None,
    seed: int | None = None,
    max_rounds: int | None = None,
    until_quiet: bool = False,
    shuffle_ports: int | None = None,
    trace: bool = False,
    progress: Progress = None,
) -> Run[T]:
    """Run a node program at every node of a graph, until all have returned.

    The time taken goes with the messages and wake-ups: silent rounds cost nothing.

    Parameters
    ----------
    G : Graph, or anything that `as_graph` takes
        The network. If it is a `Graph` with weights, each node has its own as `Node.weights`.
    program : callable
        An ``async def`` that takes a `Node`. Bind constants with `functools.partial`.
    inputs : iterable or mapping, optional
        One per node index, or a mapping from labels in which a missing node gets None.
    ids : iterable of int, or mapping from labels to int, optional
        Distinct non-negative integers. The default is the node index.
    bandwidth : int or LOCAL, optional
        Bits per edge, direction and round: 32·max(b, ⌈log₂ n⌉, 4) by default, for identifiers of
        b bits. `LOCAL` sets no limit.
    seed : int, optional
        For `Node.random`; 0 by default.
    max_rounds : int, optional
        Raise `RoundLimitError` rather than go beyond this round.
    until_quiet : bool, default False
        Also end the run when no message is on its way and every node that has not returned waits
        with no time limit. No node could tell that, so ``stats["ended_by"]`` records it.
    shuffle_ports : int, optional
        A seed with which each node's ports are put in random order. By default they are sorted
        by the neighbours' indices, which a correct program does not rely on.
    trace : bool, default False
        Whether to keep every message, and every change of a `Node.output`.
    progress : bool or callable, optional
        True for a display on standard error, or a function ``(stage, done, total)``.

    Returns
    -------
    Run
        The nodes' outputs, and the rounds, messages and bits that were counted.

    Raises
    ------
    BandwidthError, DeadlockError, NodeError, RoundLimitError
        Each carries the run so far; see `SimulationError`.
    InputError
        If an argument cannot be used.

    See Also
    --------
    Node : What a program can see and do.
    netdecomp.verify_outputs : Checks the outputs.
    netdecomp.replay : Plays a traced run.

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
    if shuffle_ports is not None:
        shuffle_ports = integer("shuffle_ports, which is a seed,", shuffle_ports, least=0)
    ports = port_order(graph, shuffle_ports)
    identifiers, degrees = ids.tolist(), np.diff(graph.indptr).tolist()
    own = identifiers, degrees, _inputs(graph, inputs), repeat(known), repeat(seed)

    def outcome(**ending: str) -> Run[T]:
        stats = network.meter.stats(limit) | ending
        heads = None if shuffle_ports is None else graph.indices[ports]
        return Run(network.outputs, stats, network.trace, graph, network.shown, identifiers, heads)

    with _rare_collections(), reporting(progress) as report:
        network = Network(graph, list(map(Node, *own, weights_by_port(graph, ports))), ports, trace)
        try:
            network.run(program, max_rounds, until_quiet, report)
        except SimulationError as error:
            error.run = outcome(ended_by="error", error=str(error))
            raise
    if until_quiet:
        return outcome(ended_by="simulator" if network.running else "nodes")
    return outcome()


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
