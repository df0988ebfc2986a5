"""Graphs in JSON: a list of nodes and a list of links.

That is the form of D3, Vega, NetworkX, Cytoscape.js, Graphology, vis.js and the JSON Graph Format.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._runtime.types import Array
from ...errors import FileError, InputError
from ...graph import Graph, builders
from ...graph.core import ignored
from ...graph.labels import sort_labels
from ..options import Options
from ..text import Text
from .declared import real_points

Record = dict[str, Any]
_NODES, _LINKS = ("nodes", "vertices"), ("links", "edges")
_IDS, _NAMES = ("id", "key", "_id"), ("name", "label")
_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("_outV", "_inV")]
_WEIGHTS = ("weight", "value")
_NO_GRAPH = (
    "is JSON, but has no lists of 'nodes' and 'links'; convert it to an edge list or GraphML"
)


def read(text: Text, options: Options) -> Graph:
    """A link names its ends by their ids; where the nodes have none, by position or by name."""
    graphs = _graphs(_parsed(text))
    document = graphs[options.pick(len(graphs), text.notices)]
    try:
        nodes, links, both_ways = _parts(document)
        ends = _ends(links)
        labels, places = _resolved(nodes, ends) if nodes else _undeclared(ends)
        sort_labels(labels)
    except RecursionError:
        raise InputError("a node's id is nested too deep") from None
    text.check_names([label for label in labels if isinstance(label, str) and _is_raw(label)])
    directed = document.get("directed") is True
    notices = ignored(directed, any(key in link for link in links for key in _WEIGHTS))
    points = real_points(builders.coordinates(nodes))
    found = options.weights.among(links, _WEIGHTS) if options.weights else None
    said = [*text.notices, *notices]
    return builders.from_named_nodes(
        labels, places[::2], places[1::2], said, points, both_ways, found
    )


def _is_raw(label: str) -> bool:
    """Whether the file's own bytes may be in it. An escaped half of a character is refused."""
    try:
        label.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        raise InputError(f"the name {label!a:.40} is not valid Unicode") from None
    return True


def _parsed(text: Text) -> Any:
    try:
        return json.loads(text.data.decode(errors="surrogateescape"), strict=False)
    except json.JSONDecodeError as error:
        cause = f"is not valid JSON: {error.msg.removesuffix(' at').lower()}"
        if error.msg == "Extra data":
            cause = "holds several JSON documents, as JSON Lines does; convert it to an edge list"
        elif error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
            cause = "the JSON ends before its brackets are closed; the file is truncated"
        raise FileError(text.name, cause, min(error.lineno, text.last_line)) from None
    except RecursionError:
        raise InputError("the JSON is nested too deep") from None
    except ValueError:
        raise InputError("the JSON has a number with too many digits") from None


def _graphs(document: Any) -> list[Record]:
    if isinstance(document, list):
        document = {"elements": document}
    if not isinstance(document, dict):
        raise InputError(_NO_GRAPH)
    if document.get("type") in ("FeatureCollection", "Feature", "Topology"):
        raise InputError("is GeoJSON or TopoJSON, which holds shapes and no graph")
    if isinstance(elements := document.get("elements"), list):  # Cytoscape.js, in one list
        records = (
            _records(elements, "element") if all(isinstance(e, dict) for e in elements) else []
        )
        links = [record for record in records if _end_keys(record)]
        nodes = [record for record in records if not _end_keys(record)]
        return [{"nodes": nodes, "links": links}] if links else _graphs(None)
    inner = [document, document.get("graph"), elements, document.get("data")]
    several = document.get("graphs")
    for candidates in (*([part] for part in inner), several if isinstance(several, list) else []):
        found = [c for c in candidates if isinstance(c, dict) and _has_lists(c)]
        if found:
            return found
    raise InputError(_NO_GRAPH)


def _has_lists(document: Record) -> bool:
    return any(isinstance(document.get(key), list) for key in (*_LINKS, "adjacency"))


def _parts(document: Record) -> tuple[list[Record], list[Record], bool]:
    """The nodes, the links, and whether each link is listed from both ends."""
    given: Any = next((document[key] for key in _NODES if key in document), [])
    if isinstance(given, dict):  # by id
        given = [
            (data if isinstance(data, dict) else {}) | {"id": key} for key, data in given.items()
        ]
    if not isinstance(given, list):
        raise InputError("the 'nodes' of the JSON are not a list")
    nodes = _records([node if isinstance(node, dict) else {"id": node} for node in given], "node")
    lists = [document[key] for key in _LINKS if isinstance(document.get(key), list)]
    if lists:
        if len(lists) > 1 and all(lists) and lists[0] != lists[1]:
            raise InputError("the JSON has both 'links' and 'edges'; delete one of them")
        return nodes, _records([_as_record(link) for link in max(lists, key=len)], "link"), False
    rows = document["adjacency"]  # NetworkX's adjacency_data
    if len(rows) != len(nodes) or not all(isinstance(row, list) for row in rows):
        raise InputError("the 'adjacency' of the JSON must have a list for each node")
    links = [
        link | {"source": node.get("id"), "target": link.get("id")}
        for node, row in zip(nodes, rows, strict=True)
        for link in _records(row, "neighbour")
    ]
    return nodes, links, True


def _as_record(link: Any) -> Any:
    if isinstance(link, list) and len(link) in (2, 3):
        return dict(zip(("source", "target", "weight"), link, strict=False))
    return link


def _records(items: list[Any], what: str) -> list[Record]:
    """Each item with the attributes that some programs keep one level down."""
    records = []
    for i, item in enumerate(items):
        if not isinstance(item, dict):
            raise InputError(f"{what} {i}, counting from 0, is not a JSON object")
        for key in ("data", "attributes", "metadata", "position"):
            if isinstance(inner := item.get(key), dict):
                item = inner | item
        records.append(item)
    return records


def _end_keys(link: Record) -> tuple[str, str] | None:
    return next((pair for pair in _ENDS if pair[0] in link and pair[1] in link), None)


def _ends(links: list[Record]) -> list[Any]:
    """The source and the target of each link, in turn."""
    ends = []
    for i, link in enumerate(links):
        keys = _end_keys(link)
        for end in (link[keys[0]], link[keys[1]]) if keys else (None,):
            if isinstance(end, dict):  # D3 puts the nodes themselves in place of their ids
                end = next((end[key] for key in (*_IDS, "index", *_NAMES) if key in end), None)
            if end is None:
                raise InputError(f"link {i}, counting from 0, has no 'source' and 'target'")
            ends.append(_label(end))
    return ends


def _label(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError("a node's id must be a number, a text or a list of those")
    return tuple(map(_label, value)) if isinstance(value, list) else value


def _undeclared(ends: list[Any]) -> tuple[Sequence[Any], Array]:
    position = {label: i for i, label in enumerate(dict.fromkeys(ends))}
    return list(position), np.fromiter(map(position.__getitem__, ends), np.int64)


def _resolved(nodes: list[Record], ends: list[Any]) -> tuple[Sequence[Any], Array]:
    """The nodes' labels, and the position among them of each end."""
    columns = {
        key: [_label(node[key]) for node in nodes]
        for key in (*_IDS, *_NAMES)
        if all(not isinstance(node.get(key), dict | None) for node in nodes)
    }
    distinct = {key: values for key, values in columns.items() if len(set(values)) == len(nodes)}
    id_key = next((key for key in _IDS if key in columns), None)
    if id_key == "id" and id_key not in distinct:
        seen: set[Any] = set()
        for label in columns["id"]:
            if label in seen:
                raise InputError(f"a second node has the id {label!r:.40}")
            seen.add(label)
    labels: Sequence[Any] = next(iter(distinct.values()), range(len(nodes)))
    numbered = all(type(end) is int for end in ends)
    readings: list[tuple[Sequence[Any], list[Any]]] = []
    for key, values in distinct.items():
        if key in _IDS or not numbered:
            readings += [(values, ends), (list(map(str, values)), list(map(str, ends)))]
    # Whole ids that a link misses are an error in the file, not a sign of positions.
    if numbered and not (id_key and all(type(value) is int for value in columns[id_key])):
        readings.append((range(len(nodes)), ends))
    for known, wanted in readings:
        position = {value: i for i, value in enumerate(known)}
        if len(position) == len(nodes) and all(end in position for end in wanted):
            return labels, np.fromiter(map(position.__getitem__, wanted), np.int64)
    if not readings:
        raise InputError("the links name their ends, but the nodes have no distinct 'id' or 'name'")
    known, wanted = readings[-1] if numbered and isinstance(readings[-1][0], range) else readings[0]
    declared = set(known)
    i = next(i for i, end in enumerate(wanted) if end not in declared)
    raise InputError(
        f"link {i // 2}, counting from 0, has the node {wanted[i]!r:.40}, which is not declared"
    )
