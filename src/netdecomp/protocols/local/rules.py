"""A sequential local rule as a LOCAL algorithm (Ghaffari, Kuhn and Maus).

The nodes decompose G^ρ, where ρ is how far the rule sees. As soon as a colour is carved, each of
its clusters gathers the nodes within ρ hops. Its root applies the rule to the members, in the order
of their identifiers, and sends each its output.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from ...congest import Node, NodeError
from ...engines.request import Outcome, Request
from ...errors import InputError
from ...graph.ball import Ball, Balls
from ...theory.schedule import Schedule
from ..decomposition import Clustered
from ..simulation import assemble, simulate
from ..slots import Slots
from .power import PowerDecomposition
from .trees import neighbor_ids

_Packed: TypeAlias = tuple[Any, ...]
"""One of the user's values in a form that `congest.encode` takes; empty for no value."""

_Record: TypeAlias = tuple[bool, list[int], _Packed, _Packed, _Packed]
"""Whether a node is a member, its neighbours' identifiers by port, its label, input and output."""


class _Output(NamedTuple):
    value: _Packed
    clustered: Clustered


def run_rule(
    request: Request, rule: Callable[[Ball], Any], radius: int, inputs: Mapping[Any, Any]
) -> tuple[Outcome, list[Any]]:
    """The decomposition of G^`radius` with the simulator's counts, and each node's output."""
    own = [
        (_pack("label", label, label), _pack("input", label, inputs[label]))
        if label in inputs
        else (_pack("label", label, label), ())
        for label in request.graph.labels.tolist()
    ]
    program = partial(_program, schedule=request.schedule, rule=rule, radius=radius)
    try:
        run = simulate(request, program, own)
    except NodeError as failure:
        error = failure.__cause__ or failure
    else:
        outcome = assemble(request, [own.clustered for own in run.outputs], run.stats)
        return outcome, [_unpack(own.value) for own in run.outputs]
    raise error  # what the rule raises reaches the caller as it is, as in the array engine


async def _program(
    node: Node, schedule: Schedule, rule: Callable[[Ball], Any], radius: int
) -> _Output:
    slots, reach = Slots(node), min(radius, node.n - 1)
    neighbors = await neighbor_ids(slots)
    decomposition = PowerDecomposition(slots, schedule, max(radius, 1))
    output: _Packed = ()
    while carved := await decomposition.next_color():
        cluster, trees, depth = carved
        with node.stage("gather"):
            gathering = slots.now + reach
            reached = await trees.extend(gathering, cluster, node.ports)
            own = {tree: (tree == cluster, neighbors, *node.input, output) for tree in reached}
            apply = partial(_apply, rule, radius)
            replies = await trees.ask_about_nodes(gathering, depth + reach, own, apply)
        if cluster is not None:
            output = replies[cluster]
    return _Output(output, decomposition.clustered)


def _apply(
    rule: Callable[[Ball], Any], radius: int, records: dict[int, _Record]
) -> dict[int, _Packed]:
    """A root's computation: the outputs of its cluster's members, by identifier."""
    label = {name: _unpack(record[2]) for name, record in records.items()}
    adjacent, inputs, outputs = {}, {}, {}
    for name, (_, neighbors, _, given, decided) in records.items():
        adjacent[label[name]] = tuple(label[u] for u in neighbors if u in label)
        if given:
            inputs[label[name]] = _unpack(given)
        if decided:
            outputs[label[name]] = _unpack(decided)
    balls, replies = _GatheredBalls(adjacent, radius, inputs), {}
    for name in sorted(name for name, record in records.items() if record[0]):
        outputs[label[name]] = output = rule(balls.around(label[name], outputs)[0])
        replies[name] = _pack("output", label[name], output)
    return replies


class _GatheredBalls(Balls):
    """`Balls` in the part of the graph that a root has gathered, where no node has an index."""

    def __init__(
        self, adjacent: dict[Any, tuple[Any, ...]], radius: int, inputs: dict[Any, Any]
    ) -> None:
        self._adjacent, self._radius, self._inputs = adjacent, radius, inputs

    def _neighbors_among(self, v: Any, nodes: dict[Any, int]) -> tuple[Any, ...]:
        return tuple([u for u in self._adjacent[v] if u in nodes])


def _pack(what: str, label: Any, value: Any) -> _Packed:
    """Plain values travel as they are. Any other travels as the bits of its pickle."""
    if value is None or type(value) in (bool, int, str):
        return (value,)
    try:
        return None, int.from_bytes(pickle.dumps(value, protocol=4), "big")
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the {what} of node {label!r} must cross edges as bits, but cannot be pickled: {error}"
        ) from None


def _unpack(packed: _Packed) -> Any:
    if len(packed) == 1:
        return packed[0]
    return pickle.loads(packed[1].to_bytes(-(-packed[1].bit_length() // 8), "big"))
