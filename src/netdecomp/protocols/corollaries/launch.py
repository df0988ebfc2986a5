"""Starting a corollary's node program: what each node is given, and what all know."""

from __future__ import annotations

from collections.abc import Callable, Coroutine
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

from ... import congest
from ..._runtime.types import Int64s
from ...engines.request import Request
from ..simulation import simulate
from .partial_solutions import PartialColoring, neighbor_ids

T = TypeVar("T")

Lists: TypeAlias = tuple[Int64s, Int64s] | None
"""Checked lists in CSR form, or None for 0..degree at each node."""


def launch(
    request: Request, program: Callable[[congest.Node], Coroutine[Any, Any, T]], lists: Lists = None
) -> congest.Run[T]:
    """Run `program` everywhere; a node's input is its own list."""
    inputs = None
    if lists is not None:
        inputs = [tuple(lists[1][start:stop].tolist()) for start, stop in pairwise(lists[0])]
    return simulate(request, program, inputs)


def color_bits(request: Request, lists: Lists) -> int:
    """c, the length of a colour. Like b, it is part of the problem and known to all nodes."""
    largest = request.graph.max_degree if lists is None else int(lists[1].max(initial=0))
    return max(1, largest.bit_length())


async def start_coloring(node: congest.Node, color_bits: int) -> PartialColoring:
    """A node's state before any node has a colour."""
    with node.stage("identifiers"):
        ids = await neighbor_ids(node)
    return PartialColoring(node, ids, [node.input or range(node.degree + 1)], color_bits)
