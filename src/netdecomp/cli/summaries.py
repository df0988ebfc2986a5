"""The summary of each kind of result. A command's file registers that of its own kind."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from .output import Line, Summary, table

if TYPE_CHECKING:
    from ..graph import Graph
    from ..result import Decomposition
    from ..verification import Report

Describe: TypeAlias = Callable[[Any, Any], Summary]
D = TypeVar("D", bound=Describe)

_REGISTERED: dict[tuple[str, str | None], Describe] = {}
# The parameters that a decomposition's first line names, with the value that goes unsaid.
_SETTINGS = {"patience": None, "max_radius": None, "power": 1, "seed": None}


def register(kind: str, method: str | None = None) -> Callable[[D], D]:
    """Decorates the function ``(result, graph) -> Summary`` of a kind of result.

    `kind` is the name of the result's class, since importing the class would load NumPy.
    With `method`, the function serves only the results of that method.
    """

    def add(describe: D) -> D:
        _REGISTERED[kind, method] = describe
        return describe

    return add


def of(result: Any, graph: Any) -> Summary:
    """A result's summary: that of its class, or else of the nearest base class that has one."""
    methods = (str(result.params.get("method")), None)
    keys = ((kind.__name__, method) for kind in type(result).__mro__ for method in methods)
    describe = next((_REGISTERED[key] for key in keys if key in _REGISTERED), None)
    own = Summary() if describe is None else describe(result, graph)
    return own + Summary({"params": dict(result.params), "stats": dict(result.stats)})


def of_graph(graph: Graph) -> Summary:
    """The size of a graph, with which every summary begins."""
    from ..graph.core import counted

    return Summary(
        {"nodes": graph.n, "edges": graph.m, "notices": list(graph.notices)},
        [("graph", f"{counted(graph.n, 'node')}, {counted(graph.m, 'edge')}")],
    )


def of_report(report: Report) -> Summary:
    """The verifier's figures and verdict."""
    return Summary(report.to_dict(), [*report.lines()], report.ok)


def of_verified(result: Any, graph: Any, report: Report) -> Summary:
    """What ``verify`` prints: the kind of result, its summary if it is right, and the report."""
    kind = type(result).__name__.removesuffix("Shard")
    summary = Summary({"result": kind}, [("result", kind)])
    if report.ok:
        # A right result from another program may lack the stats that a summary reads.
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            own = of(result, graph)
            summary += own + Summary(lines=[("", "")] if own.lines else [])
    return summary + of_report(report)


@register("Decomposition")
def of_decomposition(result: Decomposition, graph: Graph) -> Summary:
    """A decomposition's figures. The summary of a subclass can add to them."""
    import numpy as np

    sizes = np.bincount(result.cluster)
    color_of_cluster = np.zeros(len(sizes), np.int32)
    color_of_cluster[result.cluster] = result.color
    per_color = np.bincount(result.color).tolist(), np.bincount(color_of_cluster).tolist()
    return of_clusters(result, int(sizes.max(initial=0)), *per_color)


def of_clusters(result: Any, largest: int, nodes: list[int], clusters: list[int]) -> Summary:
    """The summary of a decomposition, or a rank's share of one, from its counts by colour."""
    params = result.params
    method = [str(params.get("method"))]
    for name, unsaid in _SETTINGS.items():
        if params.get(name, unsaid) != unsaid:
            method.append(f"{name.replace('_', ' ')} {params[name]}")
    if "engine" in params:
        method.append(f"{params['engine']} engine")
    lines: list[Line] = [
        ("method", ", ".join(method)),
        ("colours", f"{result.num_colors:,}"),
        ("clusters", f"{result.num_clusters:,}, the largest of size {largest:,}"),
        ("radius", f"{result.radius:,}"),
    ]
    if nodes:
        rows = zip(range(len(nodes)), nodes, clusters, strict=True)
        lines += table(("colour", "nodes", "clusters"), rows)
    values = {name: getattr(result, name) for name in ("num_colors", "num_clusters", "radius")}
    values |= {"largest_cluster": largest, "nodes_per_color": nodes, "clusters_per_color": clusters}
    return Summary(values, [*lines, *congest_lines(result.stats)])


def congest_lines(stats: Mapping[str, Any]) -> Iterator[Line]:
    """The rounds, messages and bits of a simulated run, in all and by stage."""
    if "stages" not in stats:
        return
    yield "rounds", f"{stats['rounds']:,}, of which {stats['active_rounds']:,} carried a message"
    yield "messages", f"{stats['messages']:,} with {stats['bits']:,} bits in all"
    limit = "no limit (LOCAL)" if stats["bandwidth"] is None else f"{stats['bandwidth']} bits"
    yield "bandwidth", f"{limit}; the most used was {stats['max_message_bits']}"
    keys = ("rounds", "active_rounds", "messages", "bits")
    rows = ([name, *(counts[key] for key in keys)] for name, counts in stats["stages"].items())
    yield from table(("stage", "rounds", "active rounds", "messages", "bits"), rows)
