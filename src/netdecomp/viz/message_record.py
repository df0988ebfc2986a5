"""A traced run of the simulator, written down round by round as JSON values."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from .._runtime.text import printable
from ..congest import Run, decode
from ..congest.showing import text_of
from ..errors import InputError

MOST_MESSAGES = 200_000
_MOST_BITS = 256  # of a message that is shown whole
_MOST_DECODED_BITS = 100_000


def check_replayable(run: Run[Any]) -> None:
    if run.trace is None:
        raise InputError("the run kept no messages to replay; run it with trace=True")
    for what, rows in (("messages", run.trace), ("changes of outputs", run.shown or ())):
        if len(rows) > MOST_MESSAGES:
            raise InputError(
                f"a replay shows up to {MOST_MESSAGES:,} {what}, and this run has {len(rows):,};"
                " use a smaller graph, or stop early with max_rounds and replay the error's run"
            )


def record_messages(run: Run[Any]) -> dict[str, Any]:
    """What the page needs besides the drawing. Numbers that may be long are text.

    ``rounds``
        Round 0, the last round, and each one in which a message arrives or a node changes what it
        shows. Its ``messages`` are flat rows of sender, receiver, content and stage. Its
        ``changes`` are rows of node, text, and whether the node has returned.
    ``contents``, ``stages``
        What the messages refer to by number. A content is a message's ``size`` in bits, and the
        message as ``bits``, as a ``number``, and ``decoded`` if `decode` takes it.
    """
    rounds: defaultdict[int, dict[str, list[Any]]] = defaultdict(
        lambda: {"messages": [], "changes": []}
    )
    contents: dict[tuple[int, int], int] = {}
    stages: dict[str, int] = {}
    for round, sender, receiver, message, bits, stage in run.trace or ():
        content = contents.setdefault((message, bits), len(contents))
        row = sender, receiver, content, stages.setdefault(stage, len(stages))
        rounds[round]["messages"] += row
    for round, v, text, returned in run.shown or ():
        rounds[round]["changes"].append([v, printable(text), returned])
    graph, stats = run.graph, run.stats
    weights, bandwidth = graph.edge_weights(), stats.get("bandwidth")
    return {
        "settings": "no limit on bandwidth" if bandwidth is None else f"bandwidth {bandwidth}",
        "ids": list(map(text_of, run.ids or range(graph.n))),
        "ports": list(map(run.neighbors, range(graph.n))),
        "weights": None if weights is None else [f"{weight:.6g}" for weight in weights],
        "contents": [_content(*content) for content in contents],
        "stages": list(map(printable, stages)),
        "rounds": [
            {"round": f"{round:,}", "skipped": f"{max(0, round - before - 1):,}", **rounds[round]}
            for before, round in _with_previous(sorted({0, stats["rounds"], *rounds}))
        ],
        "endedBy": stats.get("ended_by", "nodes"),
        "error": printable(str(stats.get("error", "")).partition("\n")[0]),
    }


def _with_previous(rounds: list[int]) -> list[tuple[int, int]]:
    return list(zip([0, *rounds], rounds, strict=False))


def _content(message: int, size: int) -> dict[str, Any]:
    cut = max(0, size - _MOST_BITS)
    bits = f"{message >> cut:0{size - cut}b}" + "…" * (cut > 0)
    content = {"size": size, "bits": bits, "number": text_of(message)}
    if message.bit_length() <= _MOST_DECODED_BITS:
        try:
            content["decoded"] = printable(text_of(decode(message)) or "None")
        except (InputError, RecursionError):
            return content
    return content
