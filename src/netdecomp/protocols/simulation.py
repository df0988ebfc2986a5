"""Starts a node program for a request, and puts a decomposition together from its outputs."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .. import congest
from ..engines.assembly import Assembly
from ..engines.request import Outcome, Request

if TYPE_CHECKING:
    from .decomposition import Clustered

T = TypeVar("T")


def simulate(
    request: Request,
    program: Callable[[congest.Node], Coroutine[Any, Any, T]],
    inputs: Sequence[Any] | None = None,
) -> congest.Run[T]:
    """Run `program` at every node, with the request's identifiers, bandwidth and seed."""
    return congest.run(
        request.graph,
        program,
        inputs=inputs,
        ids=request.ids,
        bandwidth=request.bandwidth,
        seed=request.seed,
        trace=request.trace,
        progress=request.progress,
    )


def assemble(request: Request, outputs: Sequence[Clustered], stats: dict[str, Any]) -> Outcome:
    """The decomposition that the nodes' outputs describe. `stats` gains figures by colour."""
    graph, assembly = request.graph, Assembly(request)
    index_of = {identifier: v for v, identifier in enumerate(request.ids.tolist())}
    counts: dict[str, list[int]] = {"nodes": [], "clusters": [], "rounds": []}
    for color in sorted({own.color for own in outputs}):
        members = {v: own for v, own in enumerate(outputs) if own.color == color}
        root = np.full(graph.n, -1, dtype=np.int32)
        root[list(members)] = [index_of[own.cluster] for own in members.values()]
        parents = {
            (index_of[tree], v): -1 if at.parent is None else int(graph.neighbors(v)[at.parent])
            for v, own in enumerate(outputs)
            if color < len(own.places)
            for tree, at in own.places[color].items()
        }
        rows = np.array([(*place, parent) for place, parent in parents.items()], np.int32)
        assembly.add(root, rows.T, tree_depth(parents))
        counts["nodes"].append(len(members))
        counts["clusters"].append(len({own.cluster for own in members.values()}))
        counts["rounds"].append(max(own.round for own in members.values()) - sum(counts["rounds"]))
    return assembly.outcome(stats | {f"{key}_per_color": c for key, c in counts.items()})


def with_run(outcome: Outcome, run: congest.Run[Any]) -> Outcome:
    """`outcome` with its run, if that was traced. Each node's output is its colour and cluster."""
    if run.shown is None:
        return outcome
    pairs = list(zip(outcome.color.tolist(), outcome.cluster.tolist(), strict=True))
    shown = [
        each._replace(text=str(pairs[each.node])) if each.returned else each for each in run.shown
    ]
    return replace(outcome, run=replace(run, outputs=pairs, shown=shown))


def tree_depth(parents: Mapping[tuple[int, int], int]) -> int:
    """The greatest depth in trees that are given as the parent of each (root, node)."""
    depth, layer = 0, set(parents)
    while layer := {(tree, parents[tree, v]) for tree, v in layer if v != tree}:
        depth += 1
    return depth
