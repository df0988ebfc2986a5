"""TNTP road networks: tags such as ``<NUMBER OF NODES> 24``, then a line for each link."""

from __future__ import annotations

import re

import numpy as np

from ...errors import FileError
from ...graph import Graph, builders
from ...graph.core import WEIGHTS_IGNORED
from ...graph.labels import number_integers
from ...graph.weights import EdgeWeights, Weighting
from ..options import Options
from ..text import Text
from .numbered import miscount, node_count

START = re.compile(rb"(?i)(?:\s++|~[^\n]*+)*+<(?:NUMBER OF|FIRST THRU|TOTAL OD|END OF META)")
_END = re.compile(rb"(?i)<END OF METADATA>[^\n]*\n")
_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_NODE = re.compile(r"[0-9]{1,18}(?=(?:\.0*)?$)")


def read(text: Text, options: Options) -> Graph:
    """The nodes are 1..n as declared. The default weight is the length."""
    end = _END.search(text.data)
    nodes, links = (
        re.search(
            rb"(?i)<NUMBER OF %s>[ \t]*([0-9]{1,99})" % tag,
            text.data[: end.start() if end else 4096],
        )
        for tag in (b"NODES", b"LINKS")
    )
    if not nodes or not links:
        cause = (
            "has no <NUMBER OF NODES> and <NUMBER OF LINKS>; of TNTP's files, give the _net file"
        )
        raise text.error(cause, 0)
    if end is None:
        raise text.error("there is no <END OF METADATA>; the file is truncated", len(text.data))
    n = node_count(text, int(nodes[1]), nodes.start())
    heading, numbers, rows = _links(text, end.end())
    if len(rows) < int(links[1]):
        raise miscount(text, int(links[1]), len(rows), "links", links.start())
    notices = [WEIGHTS_IGNORED] * any(len(row) > 2 for row in rows[:1])
    if len(rows) > int(links[1]):
        notices.append(
            f"the header declares {int(links[1]):,} links, and the file has {len(rows):,}"
        )
    u, v = (np.array([int(row[i]) for row in rows], np.int64) for i in (0, 1))
    if len(u) and not 1 <= min(u.min(), v.min()) <= max(u.max(), v.max()) <= n:
        labels, (u, v) = number_integers(u, v)
        if len(labels) != n:
            notices.append(
                f"the header declares {n:,} nodes, but they are not numbered from 1 to that, so"
                f" the graph has the {len(labels):,} that the links name"
            )
    else:
        labels, u, v = np.arange(1, n + 1, dtype=np.int64), u - 1, v - 1
    found = _weights(text, options.weights, heading, numbers, rows) if options.weights else None
    return builders.from_indices(labels, u, v, notices, None, True, found, options.threads)


def _links(text: Text, start: int) -> tuple[str, list[int], list[list[str]]]:
    """The last comment above the links, and the number and fields of each link's line."""
    heading, numbers = "", []
    rows: list[list[str]] = []
    for number, line in text.lines(start):
        line = line.strip()
        if line.startswith("~"):
            heading = heading if rows else line[1:]
        elif fields := line.partition(";")[0].split():
            ends = [_NODE.match(field) for field in fields[:2]]
            if len(ends) < 2 or not ends[0] or not ends[1]:
                if not rows and not heading and not line[0].isdigit():
                    heading = line
                    continue
                raise FileError(
                    text.name, f"expected a link's two nodes, not {line[:40]!r}", number
                )
            numbers.append(number)
            rows.append([ends[0][0], ends[1][0], *fields[2:]])
    if text.ends_mid_line and len(rows) > 1 and len(rows[-1]) < len(rows[-2]):
        raise FileError(text.name, "the last link is cut short; the file is truncated", numbers[-1])
    return heading, numbers, rows


def _weights(
    text: Text, asked: Weighting, heading: str, numbers: list[int], rows: list[list[str]]
) -> EdgeWeights:
    heading = heading.strip().removesuffix(";")
    names = [
        name.strip() for name in heading.split("\t" if "\t" in heading else None) if name.strip()
    ]
    if rows and len(names) != len(rows[0]):
        names = []
    # The order of the first columns is fixed, whatever a file calls them.
    fields = {name: i for i, name in enumerate(_STANDARD.split()) if i > 1}
    if rows:
        fields = {name: i for name, i in fields.items() if i < len(rows[0])}
    own = {name: i for i, name in enumerate(names) if i > 1}
    spelled = {name.casefold() for name in own}
    fields = {name: i for name, i in fields.items() if name not in spelled} | own
    if str(asked.name).isdecimal() and len(str(asked.name)) < 9 and int(str(asked.name)) > 2:
        field = int(str(asked.name)) - 1
    else:
        field = fields[asked.attribute(fields, ["length"])]
    values = [row[field] if field < len(row) else None for row in rows]
    return asked.of(values, lambda i, cause: FileError(text.name, cause, numbers[i]))
