"""A message names an option as its reader would type it: as a flag, or as a keyword.

Errors and notices about a graph are written with the command line's flags. `keywords` rewrites
them on their way out of a library call, unless the command line has asked for `flags`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import FileError, InputError

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_SWITCHES = ("header", "dual", "weights")
_QUOTED = r"""(?<!\w)(?:'[^'\n]*'|"[^"\n]*")(?!\w)"""
_FORMATS = (
    "NAME|adjlist|cells|csv|dimacs|edge_?index|edgelist|gal|gexf|gml|graph6|graphml|gwt|hb|json"
    "|matrix|mat|mesh|metis-mesh|metis|mtx|npy|npz|pajek|parquet|sif|tntp|xlsx"
)
_VALUES = {
    "format": _FORMATS,
    "columns": rf"{_QUOTED}|[\w:-]+(?:\.\w+)*,[\w:-]+(?:\.\w+)*",
    "delimiter": rf"{_QUOTED}|tab|space|comma|semicolon|CHAR",
    "split": rf"{_QUOTED}|tab|space|comma|semicolon|none|CHAR",
    "encoding": r"cp[0-9]+|utf-[0-9]+|NAME",
    "index": r"[0-9]+|K",
    "weights": rf"{_QUOTED}|[0-9]+|NAME|COLUMN",
    "parallel-edges": "min|sum|max",
    "cell-type": "line|triangle|quad|polygon|tetra|pyramid|wedge|hexahedron|NAME",
}
_WITH_VALUE = "|".join(rf"{flag} (?:{value})(?!\w)" for flag, value in _VALUES.items())
_BARE = "|".join(["no-header", *_SWITCHES, *_VALUES])
# Quoted text is the user's own, and is matched only so that it stays as it is.
_FLAG = re.compile(rf"{_QUOTED}|(?<![\w-])--({_WITH_VALUE}|(?:{_BARE})\b(?!-))")


def worded(text: str) -> str:
    """`text` with keywords in place of its flags, except on the command line.

    Examples
    --------
    >>> worded("give --no-header, or --format edgelist")
    "give header=False, or format='edgelist'"
    """
    return text if _ON_COMMAND_LINE.get() or "--" not in text else _FLAG.sub(_keyword, text)


def all_worded(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(worded, texts))


def _keyword(match: re.Match[str]) -> str:
    if match[1] is None:
        return match[0]
    flag, _, value = match[1].partition(" ")
    name = flag.replace("-", "_")
    if flag == "no-header":
        return "header=False"
    if not value:
        return f"{name}={'True' if flag in _SWITCHES else '...'}"
    if flag == "columns":
        return f"columns=({', '.join(map(_literal, value.strip(chr(34) + chr(39)).split(',')))})"
    return f"{name}={_literal(value)}"


def _literal(value: str) -> str:
    placeholder = value in ("SOURCE", "TARGET", "NAME", "COLUMN", "CHAR", "K")
    return value if placeholder or value.isdigit() or value.startswith(("'", '"')) else repr(value)


@contextmanager
def keywords() -> Iterator[None]:
    """Reword each `InputError` that leaves the block."""
    try:
        yield
    except FileError as error:
        error.cause = worded(error.cause)
        error.args = (error.args[0], error.cause, error.line)
        raise
    except InputError as error:
        error.args = tuple(worded(arg) if isinstance(arg, str) else arg for arg in error.args)
        raise


@contextmanager
def flags() -> Iterator[None]:
    """Within the block, messages keep their flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)
