"""Flags that take a table with a row for each node, each with a flag that names its columns."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
    from ..graph import Graph

_FORMS = {
    "lists": "NODE,COLOUR,...",
    "ids": "NODE,ID",
    "coordinates": "NODE,X,Y",
    "node_weights": "NODE,WEIGHT",
    "centers": "NODE",
    "candidates": "NODE",
}
NAMES = tuple(_FORMS)
"""The attributes of the parsed arguments that hold such a file's path."""


def add_node_table(parser: Any, name: str, help: str, group: Any = None) -> None:
    """Add ``--NAME FILE``, to `group` if one is given, and ``--NAME-columns``."""
    flag = _flag(name)
    (group or parser).add_argument(flag, metavar="FILE", help=help)
    parser.add_argument(
        f"{flag}-columns",
        metavar=_FORMS[name],
        help=f"the columns of {flag}, where a message asks: names, or positions from 1",
    )


def read_node_table(args: argparse.Namespace, name: str, graph: Graph) -> Any:
    """What the library takes as its keyword `name`, or None if the flag was not given."""
    from ..io import node_tables

    path, column = getattr(args, name), getattr(args, f"{name}_columns", None)
    option = f"{_flag(name)}-columns"
    if path is None:
        if column is not None:
            raise InputError(f"{option} needs {_flag(name)} FILE")
        return None
    keywords = {"encoding": args.encoding, "option": option}
    if _FORMS[name] == "NODE":
        return graph.labels[node_tables.node_set(graph, name, path, column, **keywords)].tolist()
    readers: dict[str, Any] = {
        "lists": node_tables.node_lists,
        "ids": node_tables.node_ids,
        "coordinates": node_tables.node_positions,
        "node_weights": node_tables.node_weights,
    }
    return readers[name](graph, path, column, **keywords)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
