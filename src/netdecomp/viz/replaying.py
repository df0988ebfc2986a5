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
from typing import Any, overload

from .._runtime.checks import choice
from .._runtime.progress import Progress, reporting
from .._runtime.text import printable
from ..congest import Run
from ..decomposition import decompose
from ..engines.request import Request
from ..errors import InputError
from ..graph import Graph
from ..graph.convert import as_graph
from ..graph.core import counted
from ..graph.identifiers import check_identifiers
from ..io.atomic import atomic_write
from ..methods import CarvingMethod
from ..result import Decomposition
from ..theory.schedule import CARVING_METHODS, Patience
from .coordinates import positions
from .geometry import Geometry
from .message_record import check_replayable, record_messages
from .recording import record
from .scene import scene_of, settings

MOST_NODES, MOST_EDGES, MOST_ID_BITS = 5_000, 50_000, 256
_SCRIPTS = (
    *("run.js", "paint.js", "graph-view.js", "tree-view.js", "message-view.js", "words.js"),
    *("player.js", "controls.js", "messages.js", "start.js"),
)


@dataclass(frozen=True, eq=False, repr=False)
class _Page:
    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page atomically."""
        with atomic_write(path) as file:
            file.write(self.html.encode())

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="Replay" srcdoc="{html.escape(self.html)}"'
            ' sandbox="allow-scripts allow-downloads"'
            ' style="width:100%;height:720px;border:0"></iframe>'
        )


@dataclass(frozen=True, eq=False, repr=False)
class Replay(_Page):
    """A page that plays a decomposition's steps. A notebook shows it in place.

    Attributes
    ----------
    html : str
        The whole page.
    decomposition : Decomposition
        The result of the run.
    """

    decomposition: Decomposition

    def __repr__(self) -> str:
        return f"<Replay: {len(self.decomposition.labels):,} nodes, {settings(self.decomposition)}>"


@dataclass(frozen=True, eq=False, repr=False)
class MessageReplay(_Page):
    """A page that plays a simulated run's messages. A notebook shows it in place.

    Attributes
    ----------
    html : str
        The whole page.
    run : congest.Run
        The run that it plays.
    """

    run: Run[Any]

    def __repr__(self) -> str:
        messages = counted(self.run.stats["messages"], "message")
        return f"<MessageReplay: {counted(self.run.graph.n, 'node')}, {messages}>"


@overload
def replay(
    G: Run[Any],
    path: str | os.PathLike[str] | None = None,
    *,
    coordinates: Any = None,
    title: str | None = None,
    progress: Progress = None,
) -> MessageReplay: ...


@overload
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
) -> Replay: ...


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
) -> Replay | MessageReplay:
    """Make a web page that plays a simulated run, or the decomposition of a graph, step by step.

    For a run, the page shows each message on its edge, and each node's `Node.output`. For a graph,
    it shows proposals, joins and kills, each cluster's level, tokens and tree, and the transcript
    tree of [1], Section 2.4. The page is one file that loads nothing.

    Parameters
    ----------
    G : congest.Run, Graph, or anything that `as_graph` takes
        A run with ``trace=True`` and at most 200,000 messages, or a graph to decompose. In both
        cases the graph has at most 5,000 nodes and 50,000 edges.
    path : str or path-like, optional
        The file to write.
    method : {"ggr", "rg", "ggr-balanced", "rg-balanced"}, default "ggr"
        For a graph only.
    patience, max_radius, ids
        For a graph only, as in `decompose`.
    coordinates, title, progress
        As for `plot`. Only a graph without coordinates needs the ``plot`` extra.

    Returns
    -------
    MessageReplay or Replay
        The page, for a run or for a graph. A notebook shows it in place.

    Raises
    ------
    InputError
        If the run has no trace, or the graph or the run is too large.

    See Also
    --------
    congest.run : Runs a node program.
    plot : Draws a result.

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
    >>> async def greet(node):
    ...     node.send_all(node.id)
    >>> nd.replay(nd.congest.run(nd.generators.path(40), greet, trace=True))
    <MessageReplay: 40 nodes, 78 messages>
    """
    choice("method", method, CARVING_METHODS)
    if isinstance(path, Run):
        raise InputError("a run holds its graph, so give it first: replay(run, path)")
    if path is not None and not isinstance(path, str | os.PathLike):
        raise InputError(
            f"replay takes a graph and then a file name, not a {type(path).__name__};"
            " it makes its own run"
        )
    if isinstance(G, Decomposition):
        raise InputError("replay takes a graph or a run, such as d.run of a traced decomposition")
    if isinstance(G, Run):
        if method != "ggr" or any(value is not None for value in (patience, max_radius, ids)):
            raise InputError("method, patience, max_radius and ids do not apply to a finished run")
        return _replay_messages(G, path, coordinates, title, progress)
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
            "kind": "carving",
            "title": printable("Ball carving, step by step" if title is None else title),
            **_drawing(geometry),
            "settings": settings(result),
            "result": _result(graph, result),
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


def _replay_messages(
    run: Run[Any],
    path: str | os.PathLike[str] | None,
    coordinates: Any,
    title: str | None,
    progress: Progress,
) -> MessageReplay:
    _check_size(run.graph)
    check_replayable(run)
    with reporting(progress) as report:
        data = {
            "kind": "messages",
            "title": printable("Messages, round by round" if title is None else title),
            **_drawing(Geometry(run.graph, positions(run.graph, coordinates, report))),
            "flat": False,  # no cluster is tinted
            **record_messages(run),
        }
    page = MessageReplay(_page(data), run)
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


def _drawing(geometry: Geometry) -> dict[str, Any]:
    """The graph, with positions scaled into the unit square."""
    points = (geometry.points - geometry.points.min(axis=0)) / geometry.extent
    return {
        "labels": [printable(label) for label in geometry.graph.labels.tolist()],
        "x": points[:, 0].round(6).tolist(),
        "y": points[:, 1].round(6).tolist(),
        "room": geometry.room / geometry.extent,
        "flat": geometry.is_flat,
        "edges": geometry.edges.ravel().tolist(),
    }


def _result(graph: Graph, result: Decomposition) -> dict[str, Any]:
    def css(fill: Any) -> str:
        return "#" + bytes(round(255 * channel) for channel in fill).hex()

    scene = scene_of(graph, result)
    return {
        "facts": scene.facts,
        "fill": [css(fill) for fill in scene.fill],
        "legend": [[None if fill is None else css(fill), text] for fill, text in scene.legend],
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
