"""From a weak decomposition to a strong one, in the LOCAL model (the remark after Theorem 1.1).

The nodes first compute a *helper* decomposition of G^κ, with κ = 2⌊log₂ n⌋ + 2. Each colour of the
result then goes through the helper's colours. A helper cluster gathers the available nodes within
κ/2 hops, and its root carves balls around the cluster's own nodes. Helper clusters of one colour
are more than κ apart, so they never gather the same node.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from ...congest import Node
from ...engines.request import Outcome, Request
from ...theory.bounds import ball_carving_radius
from ...theory.schedule import Schedule
from ..decomposition import Clustered
from ..simulation import assemble, simulate, with_run
from ..slots import Slots
from ..trees import Place
from .power import ColorClass, PowerDecomposition, timetable_of
from .trees import Trees, neighbor_ids

_Record: TypeAlias = tuple[bool, list[int]] | None
"""What an available node tells a root: whether it is a member, and its neighbours by port."""

_Fate: TypeAlias = tuple[int, int | None, int] | bool
"""A node's centre, its parent's port and its depth; or True if it waits for the next colour."""


class _Output(NamedTuple):
    strong: Clustered
    helper: Clustered


def decompose(request: Request) -> Outcome:
    """Connected clusters of radius at most ⌊log₂ n⌋, in at most ⌊log₂ n⌋ + 1 colours."""
    reach = ball_carving_radius(request.graph.n) + 1
    schedule = replace(request.schedule, method="ggr")
    run = simulate(request, partial(_program, schedule=schedule, reach=reach))
    helper = assemble(request, [own.helper for own in run.outputs], {})
    figures = {
        "power": 2 * reach,
        "colors": len(helper.stats["clusters_per_color"]),
        "clusters": sum(helper.stats["clusters_per_color"]),
        "radius": helper.radius,
    }
    stats = run.stats | {"helper": figures}
    return with_run(assemble(request, [own.strong for own in run.outputs], stats), run)


async def _program(node: Node, schedule: Schedule, reach: int) -> _Output:
    slots = Slots(node)
    neighbors = await neighbor_ids(slots)
    # No node knows how many colours the helper really has, so all wait for as many as it may have.
    timetables = [timetable_of(schedule, 2 * reach, c) for c in range(schedule.color_bound or 0)]
    with node.stage("helper"):
        end = slots.now + sum(timetable.end for timetable in timetables) + timetables[0].hops
        helper, classes = PowerDecomposition(slots, schedule, 2 * reach), []
        while carved := await helper.next_color():
            classes.append(carved)
        await slots.wait(end)
    unused = (ColorClass(None, Trees(slots, {}), t.phases[-1].depth) for t in timetables)
    classes += list(unused)[len(classes) :]

    own: Clustered | None = None
    color = 0
    while True:
        available = own is None
        for cluster, trees, depth in classes:
            if own is not None and not any(each.trees.links for each in classes):
                return _Output(own, helper.clustered)
            cluster = cluster if own is None else None
            fate = await _turn(trees, cluster, neighbors if available else None, reach, depth)
            available = available and not fate
            if isinstance(fate, tuple):
                center, parent, hops = fate
                places = [*({} for _ in range(color)), {center: Place(parent, hops)}]
                own = Clustered(color, center, places, node.round)
        color += 1


async def _turn(
    trees: Trees, cluster: int | None, neighbors: list[int] | None, reach: int, depth: int
) -> _Fate | None:
    """The turn of one helper colour. Returns this node's fate, if a ball reached it.

    `cluster` is the node's helper cluster if that has this colour and the node still needs it.
    `neighbors` is None unless the node is available. A node leaves the helper trees in which
    nothing passed through it, because no member below it is still without a colour.
    """
    slots, node = trees.slots, trees.slots.node
    gathering, extended = slots.now + reach, Trees(slots, trees.links)
    own: dict[int, _Record] = {} if cluster is None else {cluster: None}
    with node.stage("gather"):
        if cluster is None and not await slots.wait(gathering + 2 * (depth + reach)):
            trees.keep(())
            return None
        if neighbors is None:
            await slots.collect(gathering)  # balls do not pass through this node
        else:
            for tree in await extended.extend(gathering, cluster, node.ports):
                own[tree] = tree == cluster, neighbors
        fates = await extended.ask_about_nodes(gathering, depth + reach, own, _carve_balls)
    trees.keep(fates)
    return next(filter(None, fates.values()), None)


def _carve_balls(records: dict[int, _Record]) -> dict[int, _Fate]:
    """A root's computation: carve a ball around each member, in the order of their identifiers.

    A ball grows until one more layer would at most double it. That layer waits for the next colour.
    """
    available = {name: record for name, record in records.items() if record}
    fates: dict[int, _Fate] = {}
    for center in sorted(name for name, (is_member, _) in available.items() if is_member):
        if center in fates:
            continue
        layer: dict[int, _Fate] = {center: (center, None, 0)}
        size = depth = 0
        while len(layer) > size:
            fates |= layer
            inner, layer, size, depth = layer, {}, size + len(layer), depth + 1
            for v in inner:
                for u in available[v][1]:
                    if u in available and u not in fates and u not in layer:
                        layer[u] = center, available[u][1].index(v), depth
        fates |= dict.fromkeys(layer, True)
    return fates
