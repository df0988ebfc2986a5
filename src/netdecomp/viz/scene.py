"""What a picture shows of each kind of result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from ..graph import Graph
from ..graph.core import counted
from ..result import Carving, Coloring, Cover, Decomposition, IndependentSet, Result, Spanner, Trees
from ..result.blocks import Blocks
from ..result.zones import Zones
from .palette import cluster_shades, rgb, tints

_LEGEND_COLORS = 10
_DEAD, _OUTSIDE = (0.4, 0.43, 0.5), (0.8, 0.82, 0.86)


class Marks(NamedTuple):
    """Nodes that get a mark."""

    nodes: Array
    marker: str
    """As Matplotlib names it."""
    name: str
    """The marks' id in an SVG file."""


@dataclass(frozen=True)
class Scene:
    """Colours and words for one picture. Arrays go by node index."""

    fill: Array
    """(n, 3) sRGB."""
    group: Array
    """Nodes of one group are drawn as one area; -1 is no group."""
    prominence: Array
    """Greater is drawn later, and negative is drawn small."""
    facts: list[str]
    legend: list[tuple[Any, str]] = field(default_factory=list)
    """A fill, a marker or None, and what it stands for."""
    trees: Trees | None = None
    links: Array | None = None
    """Edges that are the result."""
    marks: tuple[Marks, ...] = ()
    tiles: bool = False
    """Whether the groups are compact, so that one side of a mesh in space shows them well."""

    def inner(self, edges: Array) -> Array:
        """Whether each edge lies within a group."""
        tail, head = self.group[edges].T
        return np.asarray((tail == head) & (tail >= 0))


def scene_of(graph: Graph, result: Result | None) -> Scene:
    """The picture of a result. It need not be right, so that a wrong one can be looked at."""
    if result is None:
        zeros = np.zeros(graph.n, np.int64)
        return Scene(rgb(zeros, zeros), zeros - 1, zeros, [counted(graph.m, "edge")])
    if not isinstance(result, Result):
        raise InputError(
            f"plot takes a graph and then a result, not a {type(result).__name__};"
            " netdecomp.load reads a saved result, and path= names the picture"
        )
    if result.fingerprint != graph.fingerprint:
        raise InputError(
            f"the result is for another graph, which has {counted(len(result.labels), 'node')};"
            f" this one has {graph.n:,}, and {counted(graph.m, 'edge')}"
        )
    return _scene(result, graph)


@singledispatch
def _scene(result: Result, graph: Graph) -> Scene:
    """Each kind of result registers its picture below."""
    raise InputError(f"plot cannot draw a {type(result).__name__}")


def settings(result: Result) -> str:
    """The method and the choices that shaped a result, such as "ggr, patience 8"."""
    params = result.params
    words = (
        [str(params["method"])] if params.get("method") not in (None, "", "blocks", "zones") else []
    )
    if patience := params.get("patience"):
        words.append("the paper’s patience" if patience == "paper" else f"patience {patience}")
    if params.get("max_radius"):
        words.append(f"radius cap {params['max_radius']}")
    if params.get("power", 1) != 1:
        words.append(f"power {params['power']}")
    return ", ".join(words)


@_scene.register
def _decomposition(d: Decomposition, graph: Graph) -> Scene:
    return _colored_clusters(d, graph, "cluster", [f"radius {d.radius}"], shaded=True)


@_scene.register
def _blocks(blocks: Blocks, graph: Graph) -> Scene:
    _by_node(graph, blocks, "cluster", 0)
    facts = [f"size at most {blocks.max_size:,.10g}", f"{blocks.fill:.0%} full"]
    return replace(_colored_clusters(blocks, graph, "block", facts), tiles=True)


@_scene.register
def _zones(zones: Zones, graph: Graph) -> Scene:
    center = np.asarray(zones.center)
    if center.ndim != 1 or center.dtype.kind not in "iu" or not _within(center, 0, graph.n):
        raise _damaged("center")
    hops = " in hops" if zones.params.get("weights") is None else ""
    scene = _colored_clusters(zones, graph, "zone", [f"radius {zones.max_distance:,.7g}{hops}"])
    old = np.isin(center, zones.existing)
    marks = Marks(center[~old], "o", "centers"), Marks(center[old], "s", "existing-centers")
    names = ("new centre" if old.any() else "centre", "existing centre")
    key = [
        (kind.marker, counted(len(kind.nodes), name))
        for kind, name in zip(marks, names, strict=True)
        if len(kind.nodes)
    ]
    return replace(scene, marks=marks, legend=scene.legend + key, tiles=True)


def _colored_clusters(
    d: Decomposition, graph: Graph, noun: str, more_facts: list[str], shaded: bool = False
) -> Scene:
    """Connected clusters need no shades: those of one colour never touch, and none is in pieces."""
    color, cluster = (_by_node(graph, d, name, 0) for name in ("color", "cluster"))
    colors = np.zeros(d.num_clusters, np.int64)
    colors[cluster] = color
    texts = [
        f"colour {c}: {counted(count, noun)}"
        for c, count in enumerate(np.bincount(colors).tolist())
    ]
    facts = [counted(d.num_colors, "colour"), counted(d.num_clusters, noun), *more_facts]
    fill = rgb(color, cluster_shades(graph, cluster, color)) if shaded else tints(color)
    return Scene(fill, cluster, color, facts, _legend(texts, _hue if shaded else _tint), d.trees)


@_scene.register
def _carving(carving: Carving, graph: Graph) -> Scene:
    cluster = _by_node(graph, carving, "cluster", -1)
    living = _by_node(graph, carving, "living", 0) > 0
    dead = living & (cluster < 0)
    fill = _one_hue(graph, cluster)
    fill[dead], fill[~living] = _DEAD, _OUTSIDE
    legend = _legend([f"clustered: {np.count_nonzero(cluster >= 0):,}"])
    legend.append((_DEAD, f"died: {np.count_nonzero(dead):,}"))
    if not living.all():
        legend.append((_OUTSIDE, f"took no part: {np.count_nonzero(~living):,}"))
    facts = [counted(int(cluster.max(initial=-1)) + 1, "cluster"), f"radius {carving.radius}"]
    return Scene(fill, cluster, np.where(living, dead, -1), facts, legend, carving.trees)


@_scene.register
def _independent_set(result: IndependentSet, graph: Graph) -> Scene:
    chosen = _by_node(graph, result, "in_set", 0) > 0
    size, accent = int(np.count_nonzero(chosen)), _hue(2)
    return Scene(
        fill=np.where(chosen[:, None], accent, _OUTSIDE),
        group=np.where(chosen, np.arange(graph.n), -1),
        prominence=np.where(chosen, 1, -1),
        facts=[f"a maximal independent set of {size:,}"],
        legend=[(accent, f"in the set: {size:,}"), (_OUTSIDE, f"next to it: {graph.n - size:,}")],
    )


@_scene.register
def _coloring(result: Coloring, graph: Graph) -> Scene:
    # Colours from lists may be any integers, so hues go by rank.
    values, rank, sizes = np.unique(
        _by_node(graph, result, "color"), return_inverse=True, return_counts=True
    )
    texts = [f"colour {c}: {counted(size, 'node')}" for c, size in zip(values, sizes, strict=True)]
    facts = [f"a colouring with {counted(len(values), 'colour')}"]
    return Scene(rgb(rank, 0 * rank), np.arange(graph.n), rank, facts, _legend(texts))


@_scene.register
def _cover(cover: Cover, graph: Graph) -> Scene:
    home = _by_node(graph, cover, "home", 0)
    facts = [f"a cover of radius {cover.radius} and overlap {cover.overlap}, by each node’s home"]
    return Scene(_one_hue(graph, home), home, 0 * home, facts, trees=cover.trees)


@_scene.register
def _spanner(spanner: Spanner, graph: Graph) -> Scene:
    cluster = _by_node(graph, spanner, "cluster", 0)
    edges = np.asarray(spanner.edges)
    if edges.shape[1:] != (2,) or not _within(edges, 0, graph.n):
        raise _damaged("edges")
    facts = [f"a spanner with {len(edges):,} of {graph.m:,} edges", f"stretch {spanner.stretch}"]
    fill = _one_hue(graph, cluster)
    return Scene(fill, cluster, 0 * cluster, facts, trees=spanner.trees, links=edges)


def check_trees(graph: Graph, scene: Scene) -> None:
    """Refuse to draw trees that the result does not have, or that leave the graph."""
    trees = scene.trees
    if trees is None:
        raise InputError("only a result with clusters has trees to draw")
    columns = (trees.cluster, 0), (trees.node, 0), (trees.parent, -1)
    if not all(a.shape == (len(trees),) and _within(a, least, graph.n) for a, least in columns):
        raise _damaged("trees")


def _by_node(graph: Graph, result: Result, name: str, least: int | None = None) -> Array:
    values = np.asarray(getattr(result, name))
    if values.shape != (graph.n,) or (least is not None and not _within(values, least, graph.n)):
        raise _damaged(name)
    return values.astype(np.int64)


def _within(values: Array, least: int, n: int) -> bool:
    return values.dtype.kind == "b" or bool(np.all((values >= least) & (values < n)))


def _damaged(name: str) -> InputError:
    return InputError(f"the result's {name!r} does not fit the graph; verify says how")


def _hue(number: int) -> Array:
    return np.asarray(rgb(np.array([number]), np.array([0]))[0])


def _tint(number: int) -> Array:
    return np.asarray(tints(np.array([number]))[0])


def _one_hue(graph: Graph, cluster: Array) -> Array:
    hue = np.zeros(graph.n, np.int64)
    return rgb(hue, cluster_shades(graph, cluster, hue))


def _legend(texts: list[str], fill: Callable[[int], Array] = _hue) -> list[tuple[Any, str]]:
    shown: list[tuple[Any, str]] = [(fill(c), t) for c, t in enumerate(texts[:_LEGEND_COLORS])]
    if len(texts) > _LEGEND_COLORS:
        shown.append((None, f"and {len(texts) - _LEGEND_COLORS:,} more"))
    return shown
