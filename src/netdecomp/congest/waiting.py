"""Where the nodes of a failed run were waiting."""

from __future__ import annotations

import linecache
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._runtime.text import printable
from ..graph.core import counted

_SIMULATOR = os.path.dirname(__file__) + os.sep
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_MOST_LINES = 5


class Waiting(NamedTuple):
    """A node that had not returned when its run failed, and the ``await`` that it stood at.

    `node` is its label. `until` is the round at which it would have woken without a message, or
    None. If your program awaits one of netdecomp's, the line is that of your own ``await``.
    """

    node: Any
    file: str
    line: int
    function: str
    stage: str
    until: int | None


def place_of(coroutine: Any) -> tuple[str, int, str] | None:
    """The file, line and function at which a program waits; None if it has ended."""
    places = []
    while frame := getattr(coroutine, "cr_frame", None) or getattr(coroutine, "gi_frame", None):
        places.append((frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
        coroutine = getattr(coroutine, "cr_await", None) or getattr(coroutine, "gi_yieldfrom", None)
    for folder in (_PACKAGE, _SIMULATOR):
        if outside := [place for place in places if not place[0].startswith(folder)]:
            return outside[-1]
    return places[0] if places else None


def describe(waiting: Sequence[Waiting]) -> str:
    """A line of text for each of the lines of code at which most nodes wait."""
    groups: dict[tuple[str, int, str], list[Any]] = {}
    for each in waiting:
        groups.setdefault((each.file, each.line, each.function), []).append(each.node)
    lines = []
    for (file, line, function), nodes in sorted(groups.items(), key=lambda item: -len(item[1])):
        who = ", ".join(f"{node!r:.40}" for node in nodes[:3]) + ", …" * (len(nodes) > 3)
        text = f"{counted(len(nodes), 'node')} ({who}) at {os.path.basename(file)}:{line}"
        source = linecache.getline(file, line).strip()
        lines.append(printable(f"{text} in {function}" + (f": {source}" if source else "")))
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and others at {counted(len(lines) - _MOST_LINES, 'more line')}"]
    return "".join(f"\n  {line}" for line in lines)
