"""A plain integer edge list read in byte ranges, so that no process holds all of it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Int64s
from ..errors import InputError
from . import detection, scanning
from .archives import is_packed
from .formats import edge_list
from .reading import check_options
from .tables.layout import Layout
from .text import Text, line_feeds

_HEAD = _PIECE = 1 << 20


@dataclass(frozen=True)
class EdgeListFile:
    """An edge list whose rows lie in the bytes from `start` up to `size`."""

    path: str
    start: int
    size: int
    _layout: Layout
    _said: edge_list.Preamble

    def read(self, start: int, stop: int) -> tuple[Int64s, Int64s] | None:
        """The ends on the lines that begin in a range of bytes.

        Ranges that cover the file give each row once. None if a row is not plain integers:
        `read_graph` then has to read the file, or to word the error.
        """
        parts, stop = [], min(stop, self.size)
        with open(self.path, "rb") as file:
            file.seek(max(start - 1, self.start))
            if start > self.start:
                file.readline()
            while (position := file.tell()) < stop:
                data = file.read(min(stop - position, _PIECE))
                if not data or b"\0" in data:
                    return None
                if not data.endswith(b"\n"):
                    data += file.readline().removesuffix(b"\n") + b"\n"
                data = line_feeds(data)
                pairs = edge_list.integer_pairs(data, 0, len(data), self._layout)
                if pairs is None:
                    return None
                parts.append(pairs)
        u, v = scanning.joined(parts, 2, np.int64)
        return u, v

    def notices(self, rows: int) -> list[str]:
        """What `read_graph` would say, but for loops and duplicates, given the number of rows."""
        return [*self._layout.notices, *edge_list.count_notices(self._said, rows)]


def open_edge_list(path: str | os.PathLike[str], **keywords: Any) -> EdgeListFile | None:
    """The file, if its first megabyte shows that ranges give the graph of `read_graph`.

    The keywords are those of `read_graph`.
    """
    options, name = check_options(**keywords), os.fsdecode(path)
    if name == "-" or not os.path.isfile(name) or options.index not in (None, 1):
        return None
    if options.weights or options.dual or options.cell_type:
        return None
    try:
        with open(name, "rb") as file:
            raw, size = file.read(_HEAD), os.fstat(file.fileno()).st_size
            file.seek(max(size - 1, 0))
            cut = file.read() != b"\n"
        raw = raw if len(raw) == size else raw[: raw.rfind(b"\n") + 1]
        if is_packed(raw) or detection.binary_format(raw, name) or b"\0" in raw:
            return None
        text = Text(name, raw, options.encoding)
        if (options.format or _format(text)) != "edgelist":
            return None
        layout, said = edge_list.plan(text, options)
    except (OSError, InputError):
        return None
    if not layout.first_rows or not edge_list.may_be_integers(layout):
        return None
    if said.bipartite or said.nodes is not None or (cut and said.edges is not None):
        return None
    if options.header is None and said == edge_list.Preamble() and _may_count(layout, size):
        return None
    # Line ends and a byte-order mark make offsets in the text differ from those in the file.
    head = raw.split(b"\n", text.line_at(layout.start) - 1)
    start = len(raw) - len(head[-1]) or 3 * raw.startswith(b"\xef\xbb\xbf")
    if line_feeds(raw[start:]).rstrip(b"\n") != text.data[layout.start :].rstrip(b"\n"):
        return None
    return EdgeListFile(name, start, size, layout, said)


def _format(text: Text) -> str:
    format, certain = detection.text_format(text, text.name)
    # A large file whose first number is small cannot have a line for each of that many nodes.
    words = text.next_line(comments=b"%#")[1]
    if format == "metis" and not certain and text.last_line > 2 * int(words[0]) + 1000:
        return "edgelist"
    return format


def _may_count(layout: Layout, size: int) -> bool:
    """Whether the first row may be the numbers of nodes and edges, which takes all rows to tell."""
    ends = [[cells[i] for i in layout.ends if i < len(cells)] for _, cells in layout.first_rows]
    numbers = [int(end) for pair in ends for end in pair if end.isdecimal() and len(end) < 20]
    if layout.header or len(numbers) < 6:
        return False
    return numbers[0] >= max(numbers[2:]) and size // 200 <= numbers[1] <= size // 4
