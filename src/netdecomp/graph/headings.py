"""What a column's heading says: its words, and whether it names a node or an edge's end."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from ..errors import InputError

_WORDS = re.compile(r"[A-Z]+(?![^\W\d_A-Z])|[A-Z]?[^\W\d_A-Z]+|\d+")
_UNNAMED = re.compile(r"(?:unnamed[0-9]+|index|level0|indexlevel[0-9]+)?")
_DEFAULT = re.compile(r"(?:v|x|c|col|column|field|var|f)?[0-9]{1,3}")


def _word_pairs(text: str) -> list[tuple[str, str]]:
    return re.findall(r"(\w+)/(\w+)", text)


_ROLES = _word_pairs(
    """
    source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination
    source/dest source/dst origin/destination origin/dest orig/dest origin/target
    sender/receiver sender/recipient source/sink
    """
)
# These are also what people call nodes, so a row of them may be an edge.
_NOUNS = _word_pairs(
    """
    tail/head parent/child citing/cited caller/callee follower/followee follower/followed
    ego/alter subject/object quelle/ziel von/nach source/cible origen/destino origem/destino u/v
    """
)
_WEAK = _word_pairs("i/j row/col row/column left/right start/end init/term f/t")
_NUMBERS = {("0", "1"): "2", ("1", "2"): "3", ("a", "b"): "c"}
_MARKS = {word for pair in (*_ROLES, *_NOUNS, *_WEAK, *_NUMBERS) for word in pair} | {"3", "c"}
_FILLER = re.compile(r"node|vertex|index|idx|name|label|id")
_NODE = re.compile(
    r"(?:node|vertex|id|index|idx|label|user|person|protein|gene|interactor|actor|author"
    r"|character|name|city|station|stop|junction|end|endpoint|item|entity|member|numeric|account"
    r"|bus|team|player|airport|ip|host|addr|address|device)+"
)
_NO_NODE = re.compile(
    r"date|time|timestamp|year|valid|type|layer|level|lat|latitude|lon|lng|longitude|x|y"
)
_USUAL = re.compile(
    rf"(?:{_NODE.pattern}|friend|neighbou?r|contact|first|second|column|col|v)[0-9abs]?"
)
_WEIGHT = re.compile(r"(?:edge|link)?(?:weights?|wt|w|value|cost|distance|length|capacity)")
_ATTRIBUTE = re.compile(
    r"(?:edge|link)?(?:weights?|wt|value|cost|distance|length|capacity|count|score|rating|type"
    r"|label|w|sign|freq|frequency|relation|predicate|interaction|year|id|key|index)|.*(?:time|timestamp|date)"
)
_NEO4J = re.compile(r".*:(START|END)_ID.*|_(start|end)")


class Evidence(IntEnum):
    """How strongly two headings say that their columns are an edge's ends."""

    NONE = 0
    """They only belong together: goals1 and goals2."""
    WEAK = 1
    """start and end, which may be times."""
    LIKELY = 2
    """from_tract and to_tract."""
    NODES = 3
    """node1 and node2, or start_station and end_station."""
    ENDS = 4
    """from and to."""
    STANDARD = 5
    """source and target."""


class Pair(NamedTuple):
    """Two columns, from 0, whose headings differ in one word as the two ends' do."""

    first: int
    second: int
    evidence: Evidence


def words(name: str) -> list[str]:
    """The lower-case words of a heading: ``FromNodeId`` and ``from_node_id`` have the same."""
    return [word.casefold() for word in _WORDS.findall(name[:200])]


def squeezed(name: str) -> str:
    """A heading in lower case, with its letters and digits only."""
    return "".join(words(name))


def is_unnamed(name: str) -> bool:
    """Whether pandas or R would put this heading above row numbers."""
    return bool(_UNNAMED.fullmatch(squeezed(name)))


def position(names: Sequence[str], column: str | int) -> int:
    """The position from 0 of a column that the caller gave by name, or by position from 1."""
    if isinstance(column, str):
        for form in (str, lambda name: name.strip().casefold()):
            found = [i for i, name in enumerate(names) if form(name) == form(column)]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(f"several columns are named {column!r}; give positions from 1")
        if not re.fullmatch("[0-9]{1,9}", column):
            raise InputError(f"there is no column {column!r} among {listing(names)}")
    if not 1 <= int(column) <= len(names):
        raise InputError(f"there is no column {column}: positions run from 1 to {len(names)}")
    return int(column) - 1


def listing(names: Sequence[str]) -> str:
    """The columns, for a message."""
    if are_default(names):
        return f"the {len(names)} columns"
    shown = ", ".join(repr(name[:30]) for name in names[:8])
    return f"the columns {shown}{', ...' if len(names) > 8 else ''}"


def pairs(names: Sequence[str]) -> list[Pair]:
    """All pairs of columns that the headings offer as the ends, the strongest first."""
    marked: dict[str, dict[tuple[str, ...], list[int]]] = {}
    for i, name in enumerate(names):
        for mark, rest in _marks(name):
            marked.setdefault(mark, {}).setdefault(rest, []).append(i)
    found = []
    for marks in (*_ROLES, *_NOUNS, *_WEAK, *_NUMBERS):
        left, right = (marked.get(mark, {}) for mark in marks)
        matches = [(rest, rest) for rest in left if rest in right]
        if marks not in _NUMBERS and not any(not _stem(rest) for rest, _ in matches):
            matches += [(a, b) for a in left if not _stem(a) for b in right if not _stem(b)]
        for rest, other in matches:
            third = rest in marked.get(_NUMBERS.get(marks, ""), {})
            if third or (marks == ("1", "2") and rest in marked.get("0", {})):
                continue  # three of a kind are a cell's corners, or a list of neighbours
            named = {"name", "label"} & set(rest)
            if named and any(_stem(a) == _stem(rest) and a[-1:] == ("id",) for a, _ in matches):
                continue  # names may repeat where ids do not
            if not any(map(_NO_NODE.fullmatch, rest)):
                evidence = _evidence(marks, rest)
                found += [Pair(i, j, evidence) for i in left[rest][:2] for j in right[other][:2]]
    found += _repeated(names)
    return sorted({p for p in found if p.first != p.second}, key=lambda p: (-p.evidence, p))


def _marks(name: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each word of a heading that may mark an end, with the other words."""
    if neo4j := _NEO4J.fullmatch(name):
        yield ("source" if (neo4j[1] or neo4j[2]).lower() == "start" else "target"), ()
        return
    parts = words(name)
    for k, word in enumerate(parts):
        rest = (*parts[:k], *parts[k + 1 :])
        if word in _MARKS:
            yield word, rest
        elif len(word) > 3:  # written as one word: fromnode, fbus, nodea
            for mark in _MARKS:
                for stem in (word.removeprefix(mark), word.removesuffix(mark)):
                    if stem != word and _NODE.fullmatch(stem):
                        yield mark, (stem, *rest)


def _stem(rest: Sequence[str]) -> str:
    return _FILLER.sub("", "".join(rest))


def _evidence(marks: tuple[str, str], rest: Sequence[str]) -> Evidence:
    if marks in _ROLES and not _stem(rest):
        return Evidence.STANDARD if marks == _ROLES[0] else Evidence.ENDS
    if _NODE.fullmatch("".join(rest)) or (
        not rest if marks in _NOUNS else rest in (("v",), ("n",))
    ):
        return Evidence.NODES
    if marks in _ROLES or (rest and _NODE.fullmatch(rest[-1])):
        return Evidence.LIKELY
    return Evidence.WEAK if marks in _WEAK and not rest else Evidence.NONE


def _repeated(names: Sequence[str]) -> Iterator[Pair]:
    """One heading twice, as in ``Person.id|Person.id`` and ``layer node node``."""
    places: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        places.setdefault(squeezed(name), []).append(i)
    for word, found in places.items():
        if len(found) == 2 and word.endswith(("id", "node", "vertex")):
            yield Pair(found[0], found[1], Evidence.NODES)


def surely_name_ends(names: Sequence[str]) -> bool:
    """Whether two of the names are such as "from" and "to", which no edge is likely to join."""
    stems = {_FILLER.sub("", squeezed(name)) for name in names}
    return any(source in stems and target in stems for source, target in _ROLES)


def are_usual(names: Sequence[str]) -> bool:
    """Whether the names are common as headings, though they could also be those of nodes."""
    filled = [name for name in names if name]
    if all(_USUAL.fullmatch(squeezed(name)) for name in filled[:2]):
        return True
    paired = any(pair.evidence or len(names[pair.first]) > 3 for pair in pairs(names))
    return paired or any(map(is_attribute, filled[2:]))


def are_default(names: Sequence[str]) -> bool:
    """Whether a program made the names up, as V1, V2, V3."""
    return all(_DEFAULT.fullmatch(squeezed(name)) for name in names if name)


def is_attribute(name: str) -> bool:
    """Whether a column of this name usually describes an edge, as "weight" does."""
    return bool(_ATTRIBUTE.fullmatch(squeezed(name)))


def is_weight(name: str) -> bool:
    return bool(_WEIGHT.fullmatch(squeezed(name)))
