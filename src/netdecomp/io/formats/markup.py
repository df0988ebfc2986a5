"""GraphML and GEXF, streamed through Expat: no tree is built and no entity is expanded."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any
from xml.parsers import expat

from ...errors import FileError
from ...graph import Graph
from ...graph.builders import POSITION_KEYS
from ...graph.headings import is_weight
from ..options import Options
from ..text import Text
from .declared import MAX_DEPTH, Declared

_PIECE = 4 << 20
_IGRAPH_NAME = "v_name"


class _Reader(ABC):
    """Walks a document and collects the chosen graph. Subclasses say what the elements mean."""

    root: str

    def __init__(self, text: Text, options: Options) -> None:
        self.text, self.options = text, options
        self.found = Declared(text, options.weights)
        self.path: list[str] = []
        self.graphs = 0
        self._skipped = text.next_line()[0]  # XML allows no blank before its declaration
        self.open_nodes: list[dict[str, Any]] = []
        self.titles: dict[str, str] = {}
        """The name of each attribute that the file declares, by its id."""
        self.edge_titles: dict[str, str] = {}
        """The same for the edges' attributes, as the file spells them."""
        self.last_edge = -1
        self.last_key: str | None = None
        """The edge attribute that is being declared."""
        self._capture: tuple[int, list[str], Callable[[str], None]] | None = None
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self._refuse

    def read(self) -> Graph:
        data = self.text.data
        complete = False
        try:
            for begin in range(self._skipped, len(data), _PIECE):
                self.text.progress("reading the graph", begin, len(data))
                self.parser.Parse(data[begin : begin + _PIECE], False)
            complete = True
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._malformed(error, complete) from None
        self.options.pick(self.graphs, self.text.notices)
        return self.found.graph(self.names())

    def _malformed(self, error: expat.ExpatError, at_end: bool) -> FileError:
        cause = f"is not well-formed XML: {expat.ErrorString(error.code)}"
        offset = self._skipped + max(self.parser.ErrorByteIndex, 0)
        if at_end:
            cause = "the XML ends before its elements are closed; the file is truncated"
        elif not self.text.data[offset : offset + 4].isascii():
            cause += "; if the text is not UTF-8, give --encoding"
        return self.text.error(cause, offset)

    @property
    def offset(self) -> int:
        return self._skipped + self.parser.CurrentByteIndex

    def error(self, cause: str) -> FileError:
        return self.text.error(cause, self.offset)

    def _refuse(self, *_: object) -> None:
        raise self.error("XML entity and attribute declarations are refused, as they can expand")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, path = name.rpartition(":")[2], self.path
        if not path and tag != self.root:
            raise self.error(f"the XML document is a <{tag:.40}>, not a <{self.root}>")
        if len(path) == MAX_DEPTH:
            raise self.error(f"the elements are nested more than {MAX_DEPTH} deep")
        self.graphs += tag == "graph" and len(path) == 1
        path.append(tag)
        if self._is_wanted():
            self.start(tag, attributes)

    def capture(self, receive: Callable[[str], None]) -> None:
        """Pass the text of the element that has just begun to `receive`, when it ends."""
        self._capture = len(self.path), [], receive
        self.parser.CharacterDataHandler = self._capture[1].append

    def capture_default(self) -> None:
        if self.options.weights and self.last_key is not None:
            self.capture(partial(self.found.defaults.__setitem__, self.last_key))

    def _end(self, _: str) -> None:
        if self._capture and self._capture[0] == len(self.path):
            self._capture[2]("".join(self._capture[1]))
            self.parser.CharacterDataHandler = self._capture = None
        if self._is_wanted():
            self.end(self.path[-1])
        self.path.pop()

    def _is_wanted(self) -> bool:
        path = self.path
        return len(path) > 1 and (path[1] != "graph" or self.graphs == (self.options.index or 1))

    def need(self, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self.error(f"the <{self.path[-1]}> has no {name!r}")
        return attributes[name]

    def edge(self, attributes: dict[str, str]) -> None:
        source, target = self.need(attributes, "source"), self.need(attributes, "target")
        self.last_edge = self.found.edge(source, target, self.offset)

    def names(self) -> dict[str, str] | None:
        """The label of each id, where the ids are not the user's own."""
        return None

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element begins; it is the last of `path`."""

    @abstractmethod
    def end(self, tag: str) -> None:
        """The last element of `path` ends."""


class _GraphML(_Reader):
    root = "graphml"

    def __init__(self, text: Text, options: Options) -> None:
        super().__init__(text, options)
        self.endpoints: list[str] = []

    def names(self) -> dict[str, str] | None:
        """igraph makes up the ids n0, n1, ..., and keeps the names under a key of its own."""
        nodes = self.found.nodes
        given = {node: attributes.get(_IGRAPH_NAME, "") for node, attributes in nodes.items()}
        made_up = all(node == f"n{i}" for i, node in enumerate(nodes))
        return given if made_up and len(set(given.values()) - {""}) == len(nodes) else None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self.path[-2]
        if tag == "Geometry" and self.open_nodes:  # yEd
            self.open_nodes[-1].update(x=attributes.get("x"), y=attributes.get("y"))
        elif "data" in self.path[:-1]:  # another program's XML, whatever its elements are called
            return
        elif tag == "edge":
            self.edge(attributes)
            self.found.directed |= attributes.get("directed") in ("true", "1")
        elif tag == "node":
            self.open_nodes.append(self.found.node(self.need(attributes, "id")))
        elif tag == "data":
            key = attributes.get("key", "")
            title = key if key == _IGRAPH_NAME else self.titles.get(key, key.lower())
            self.found.weighted |= parent == "edge" and title == "weight"
            if parent == "node" and (title in POSITION_KEYS or title == _IGRAPH_NAME):
                self.capture(partial(self.open_nodes[-1].__setitem__, title))
            elif parent == "edge" and self.options.weights:
                name = self.edge_titles.get(key, key)
                self.capture(partial(self.found.attribute, self.last_edge, name))
        elif tag == "default" and parent == "key":
            self.capture_default()
        elif tag == "graph":
            self.found.directed |= attributes.get("edgedefault") == "directed"
        elif tag == "key":
            key = attributes.get("id", "")
            title = attributes.get("attr.name", key)
            self.titles[key] = "weight" if is_weight(title) else title.lower()
            self.last_key = title if attributes.get("for", "all") in ("edge", "all") else None
            if self.last_key is not None:
                self.edge_titles[key] = title
        elif tag == "endpoint":
            self.endpoints.append(self.need(attributes, "node"))
        elif tag == "locator":
            raise self.error("the graph continues in another document, which is not read")

    def end(self, tag: str) -> None:
        if "data" in self.path[:-1]:
            return
        if tag == "node":
            self.open_nodes.pop()
        elif tag == "hyperedge":
            if len(self.endpoints) != 2:
                raise self.error(f"a hyperedge with {len(self.endpoints)} ends is not an edge")
            self.found.edge(self.endpoints.pop(), self.endpoints.pop(), self.offset)


class _Gexf(_Reader):
    root = "gexf"
    about_nodes = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "edge":
            self.edge(attributes)
            self.found.directed |= attributes.get("type") == "directed"
            self.found.weighted |= "weight" in attributes
            if self.options.weights and "weight" in attributes:
                self.found.attribute(self.last_edge, "weight", attributes["weight"])
                self.found.defaults.setdefault("weight", 1)  # Gephi leaves out a weight of 1
        elif tag == "node":
            self.open_nodes.append(self.found.node(self.need(attributes, "id")))
        elif tag == "position" and self.open_nodes:
            self.open_nodes[-1]["pos"] = attributes.get("x"), attributes.get("y")
        elif tag == "attvalue" and "edge" in self.path[-3:]:
            if self.options.weights:
                key = attributes.get("for", attributes.get("id", ""))
                name = self.edge_titles.get(key, key)
                self.found.attribute(self.last_edge, name, attributes.get("value"))
        elif tag == "default" and self.path[-2] == "attribute":
            self.capture_default()
        elif tag == "attvalue" and self.open_nodes:
            title = self.titles.get(attributes.get("for", attributes.get("id", "")))
            if title in POSITION_KEYS:
                self.open_nodes[-1][title] = attributes.get("value")
        elif tag == "graph":
            self.found.directed |= attributes.get("defaultedgetype") == "directed"
        elif tag == "attributes":
            self.about_nodes = attributes.get("class") == "node"
        elif tag == "attribute":
            key, title = attributes.get("id", ""), attributes.get("title", "")
            self.last_key = None if self.about_nodes else title
            if self.about_nodes:
                self.titles[key] = title.lower()
            else:
                self.edge_titles[key] = title

    def end(self, tag: str) -> None:
        if tag == "node":
            self.open_nodes.pop()


def read_graphml(text: Text, options: Options) -> Graph:
    """Nested graphs are flattened, and a group is a node like any other."""
    return _GraphML(text, options).read()


def read_gexf(text: Text, options: Options) -> Graph:
    """Time is ignored: an edge that ever exists is an edge."""
    return _Gexf(text, options).read()
