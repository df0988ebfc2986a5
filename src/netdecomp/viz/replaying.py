"""`replay`: a recorded run as one web page."""

from __future__ import annotations

import base64
import hashlib
import html
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from string import Template
from typing import Any

from .._runtime.checks import choice
from .._runtime.progress import Progress, reporting
from .._runtime.text import printable
from ..decomposition import decompose
from ..engines.request import Request
from ..errors import InputError
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.identifiers import check_identifiers
from ..io.atomic import atomic_write
from ..methods import CarvingMethod
from ..result import Decomposition
from ..theory.schedule import CARVING_METHODS, Patience
from .coordinates import positions
from .geometry import Geometry
from .recording import record
from .scene import scene_of, settings

MOST_NODES, MOST_EDGES, MOST_ID_BITS = 5_000, 50_000, 256
_SCRIPTS = ("run.js", "paint.js", "graph-view.js", "tree-view.js", "words.js", "controls.js")


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """A page that plays a run. A notebook shows it in place.

    Attributes
    ----------
    html
        The whole page.
    decomposition
        The result of the run.
    """

    html: str
    decomposition: Decomposition

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page atomically."""
        with atomic_write(path) as file:
            file.write(self.html.encode())

    def __repr__(self) -> str:
        return f"<Replay: {len(self.decomposition.labels):,} nodes, {settings(self.decomposition)}>"

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="Replay" srcdoc="{html.escape(self.html)}"'
            ' sandbox="allow-scripts allow-downloads"'
            ' style="width:100%;height:720px;border:0"></iframe>'
        )


def replay(
    G: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    method: CarvingMethod = "ggr",
    patience: Patience | None = None,
    max_radius: int | None = None,
    ids: Iterable[int] | Mapping[Any, int] | None = None,
    coordinates: Any = None,
    title: str | None = None,
    progress: Progress = None,
) -> Replay:
    """Record a decomposition, and make a page that plays it step by step.

    The page shows proposals, joins and kills, each cluster's level, tokens and tree, and the
    transcript tree of [1], Section 2.4. It is one file that loads nothing.

    Parameters
    ----------
    G
        A `Graph`, or anything that `as_graph` takes, of at most 5,000 nodes and 50,000 edges.
    path
        The file to write.
    method
        ``"ggr"``, ``"rg"``, or one of their ``"-balanced"`` variants.
    patience, max_radius, ids, progress
        As for `decompose`.
    coordinates, title
        As for `plot`. Only a graph without coordinates needs the ``plot`` extra.

    References
    ----------
    [1] M. Ghaffari, C. Grunau, V. Rozhoň, Improved Deterministic Network Decomposition, SODA 2021.

    Examples
    --------
    >>> import netdecomp as nd
    >>> page = nd.replay(nd.generators.path(40), patience=4)
    >>> page
    <Replay: 40 nodes, ggr, patience 4>
    >>> page.html.startswith("<!doctype html>")
    True
    """
    choice("method", method, CARVING_METHODS)
    if path is not None and not isinstance(path, str | os.PathLike):
        raise InputError(
            f"replay takes a graph and then a file name, not a {type(path).__name__};"
            " it makes its own run"
        )
    graph = as_graph(G)
    _check_size(graph)
    checked = check_identifiers(graph, ids)
    if checked.bits > MOST_ID_BITS:
        raise InputError(f"a replay takes ids of up to {MOST_ID_BITS} bits, not {checked.bits}")
    with reporting(progress) as report:
        result = decompose(graph, method, patience, max_radius, ids=checked.tolist(), threads=1)
        geometry = Geometry(graph, positions(graph, coordinates, report))
        params = result.params
        request = Request(
            graph, checked, method, params["patience"], params["max_radius"], progress=report
        )
        data = {
            "title": printable("Ball carving, step by step" if title is None else title),
            **_drawing(geometry, result),
            "ids": [str(value) for value in checked.tolist()],  # JavaScript's numbers are short
            "levels": request.schedule.levels,
            "usesTokens": request.schedule.uses_tokens,
            "maxRadius": request.max_radius,
            "colors": record(request),
        }
    page = Replay(_page(data), result)
    if path is not None:
        page.save(path)
    return page


def _check_size(graph: Graph) -> None:
    if not graph.n:
        raise InputError("the graph has no nodes, so there is nothing to replay")
    if graph.n > MOST_NODES or graph.m > MOST_EDGES:
        raise InputError(
            f"a replay shows up to {MOST_NODES:,} nodes and {MOST_EDGES:,} edges, and this graph"
            f" has {graph.n:,} and {graph.m:,}; replay a part of it, or draw its result with plot"
        )


def _drawing(geometry: Geometry, result: Decomposition) -> dict[str, Any]:
    """The graph and the result, with positions scaled into the unit square."""
    graph, scene = geometry.graph, scene_of(geometry.graph, result)
    points = (geometry.points - geometry.points.min(axis=0)) / geometry.extent

    def css(fill: Any) -> str:
        return "#" + bytes(round(255 * channel) for channel in fill).hex()

    return {
        "settings": settings(result),
        "labels": [printable(label) for label in graph.labels.tolist()],
        "x": points[:, 0].round(6).tolist(),
        "y": points[:, 1].round(6).tolist(),
        "room": geometry.room / geometry.extent,
        "flat": geometry.is_flat,
        "edges": geometry.edges.ravel().tolist(),
        "result": {
            "facts": scene.facts,
            "fill": [css(fill) for fill in scene.fill],
            "legend": [[None if fill is None else css(fill), text] for fill, text in scene.legend],
        },
    }


def _page(data: dict[str, Any]) -> str:
    def source(name: str) -> str:
        return (files(__package__) / "page" / name).read_text(encoding="utf-8")

    def digest(text: str) -> str:
        return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()

    style, script = source("page.css"), "\n".join(['"use strict";', *map(source, _SCRIPTS)])
    # Users' text enters only here. Without a "<" it cannot end the element that holds it.
    record = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return Template(source("page.html")).substitute(
        style=style,
        style_hash=digest(style),
        script=script,
        script_hash=digest(script),
        data=record,
    )
