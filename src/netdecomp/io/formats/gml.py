"""GML: nested lists of keys and values, such as ``graph [ node [ id 1 ] edge [ ... ] ]``."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any

from ...graph import Graph
from ...graph.builders import POSITION_KEYS
from ..options import Options
from ..text import Text
from .declared import MAX_DEPTH, Declared

_GAP = rb"(?:\s++|#[^\n]*+)*+"
# Writers copy an attribute's name into the key, whatever letters and signs it has.
_KEY = rb'[A-Za-z_\x80-\xff][^\s\[\]"]*+'
# GML has no \" for a quote, but some writers use it.
_STRING = rb'"((?:[^"\\]++|\\"(?![ \t]*+[\n\]])|\\)*+)"'
# A key with its value or opening bracket, a closing bracket, or the end.
_ITEM = re.compile(
    rb"%s(?:(%s)%s(?:(\[)|%s|([^\s\[\]\"]++))|(\])|(\Z))" % (_GAP, _KEY, _GAP, _STRING)
)
_WHOLE = re.compile(rb"(?:\+|(-))?(?=[0-9])0*+([0-9]*+)")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
_WANTED = {b"id", b"label", b"name", b"source", b"target", b"weight", b"value"}
_WANTED |= {key.encode() for key in POSITION_KEYS}


def _items(text: Text) -> Iterator[tuple[list[bytes], re.Match[bytes]]]:
    """Each value and closing bracket, with the lower-case keys of the lists that it is in."""
    path: list[bytes] = []
    position = reported = 0
    while match := _ITEM.match(text.data, position):
        position = match.end()
        if match.lastindex == 2:
            if len(path) == MAX_DEPTH:
                raise text.error(f"the lists are nested more than {MAX_DEPTH} deep", position - 1)
            path.append(match[1].lower())
        elif match.lastindex == 6:
            if path:
                raise text.error("a list is not closed with ]; the file is truncated", position)
            return
        elif match.lastindex == 5 and not path:
            raise text.error("this ] closes no list", position - 1)
        else:
            yield path, match
            if match.lastindex == 5:
                path.pop()
        if position > reported + (1 << 20):
            text.progress("reading the graph", reported := position, len(text.data))
    offset, _ = text.next_line(position, b"#")
    raise text.error(f"expected a key and its value, not {text.quote(offset)}", offset)


def _value(match: re.Match[bytes]) -> str:
    if match[3] is None and (whole := _WHOLE.fullmatch(match[4])):
        return ((whole[1] or b"") + whole[2]).decode() if whole[2] else "0"
    value = match[match.lastindex or 0].decode(errors="surrogateescape").replace('\\"', '"')
    return _ENTITY.sub(lambda entity: _character(entity[0]), value) if "&" in value else value


def _character(entity: str) -> str:
    """HTML would drop a control character, and so make two names one."""
    if entity[2:-1].isdigit() and entity[1] == "#" and int(entity[2:-1]) < 0xD800:
        return chr(int(entity[2:-1]))
    return html.unescape(entity)


def read(text: Text, options: Options) -> Graph:
    """The labels are the nodes' labels or names if those tell all apart, and else their ids."""
    found, graphs = Declared(text, options.weights), 0
    names: dict[str, dict[str, str]] = {"label": {}, "name": {}}
    fields: dict[str, Any] = {}
    for path, match in _items(text):
        closes = match.lastindex == 5
        if not path or path[0] != b"graph":
            continue
        if closes and len(path) == 1:
            graphs += 1
        elif graphs + 1 != (options.index or 1):
            continue
        elif len(path) == 1:
            key = match[1].lower()
            if key in (b"node", b"edge"):
                raise text.error(f"{key.decode()} must be a list in [ ]", match.start(1))
            found.directed |= key == b"directed" and _value(match) == "1"
        elif path[1] not in (b"node", b"edge"):
            continue
        elif not closes:
            _note(text, path, match, fields)
            if options.weights and path[1:] == [b"edge"]:
                name = match[1].decode(errors="replace")
                if name not in ("source", "target"):
                    fields.setdefault("attributes", {}).setdefault(name, _value(match))
        elif len(path) == 2:
            _add(found, path[1].decode(), fields, names, match.end() - 1)
            fields = {}
    options.pick(graphs, text.notices)
    for given in names.values():
        if len(set(given.values()) - {""}) == len(found.nodes):
            return found.graph(given)
    if any(any(given.values()) for given in names.values()):
        text.notices.append("the nodes' labels are missing or repeated, so their ids are used")
    return found.graph()


def _note(text: Text, path: list[bytes], match: re.Match[bytes], fields: dict[str, Any]) -> None:
    """Keep a node's or an edge's value, if it is of use."""
    if len(path) > 2 and match[1].lower() in (b"source", b"id") and path[2] in (b"node", b"edge"):
        raise text.error(f"the {path[1].decode()} before this is not closed", match.start(1))
    key = match[1].lower()
    if key not in _WANTED or (len(path) > 2 and (path[2:] != [b"graphics"] or len(key) > 1)):
        return
    name = key.decode()
    if name == "pos" and match[3] is None:  # NetworkX writes a pair as the key twice
        fields["pos"] = [*fields.get("pos", ()), _value(match)]
    elif name not in ("id", "source", "target"):
        fields.setdefault(name, _value(match))
    elif match[1] == key or name not in fields:  # "Source" is an attribute where there is "source"
        if fields.get(f"exact {name}") and (name == "id") == (path[1] == b"node"):
            raise text.error(f"the {path[1].decode()} has a second {name}", match.start(1))
        fields[name], fields[f"exact {name}"] = _value(match), match[1] == key


def _add(
    found: Declared,
    kind: str,
    fields: dict[str, Any],
    names: dict[str, dict[str, str]],
    offset: int,
) -> None:
    for key in ("id",) if kind == "node" else ("source", "target"):
        if key not in fields:
            raise found.text.error(f"the {kind} has no {key}", offset)
    if kind == "edge":
        edge = found.edge(fields["source"], fields["target"], offset)
        for name, value in fields.get("attributes", {}).items():
            found.attribute(edge, name, value)
        found.weighted |= "weight" in fields or "value" in fields
        return
    if (node := fields["id"]) in found.nodes:
        raise found.text.error(f"a second node has the id {node!r:.40}", offset)
    found.node(node).update({key: fields[key] for key in POSITION_KEYS.intersection(fields)})
    for key, given in names.items():
        if key in fields:
            given[node] = fields[key]
