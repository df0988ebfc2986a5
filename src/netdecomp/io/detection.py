"""Which format a file has. Its content decides; its name only where the content allows two."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import NamedTuple

from ..errors import InputError
from . import other_formats
from .formats import (
    cell_lists,
    dimacs,
    edge_list,
    graph6,
    harwell_boeing,
    matrix_market,
    mesh_files,
    metis,
    neighbour_lists,
    spatial_weights,
    tntp,
)
from .formats.numbered import are_counts
from .options import ALIASES, FORMATS
from .text import Text

_JSON = re.compile(rb"""(?:(?://|```)[^\n]*+\s++)*+(?:\{\s*(?:["'}]|$)|\[\s*(?:[\[{\]]|$))""")
_XML_START = re.compile(rb"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf)\b)")
_XML_ROOT = re.compile(rb"<(?:\w+:)?(graphml|gexf)[\s/>]")
_GML = re.compile(
    rb'(?:\s++|#[^\n]*+|(?!graph\b)[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.0-9]++))*+graph\s*\[',
    re.IGNORECASE,
)
_PAJEK = re.compile(
    rb"\*(?:vertices[ \t]+[0-9]|network\b|(?:edge|arc)s(?:list)?[ \t]*\n)", re.IGNORECASE
)
_TITLED_PAJEK = re.compile(rb"(?im)^[ \t]*\*vertices(?:[ \t]+[0-9]+){1,2}[ \t]*$")


class Guess(NamedTuple):
    format: str
    certain: bool = True
    """If not, a file that turns out not to be of this format may be an edge list."""


def binary_format(data: bytes, name: str = "", meshes: bool = True) -> str | None:
    """The format, if its reader takes the file's bytes and not a `Text`."""
    if meshes and mesh_files.kind_of(data, name):
        return "mesh"
    other_formats.refuse_binary(data)
    if data.startswith(b"PAR1") and not data[4:5].isalnum() and data[4:5] not in b" \t,;|_-":
        return "parquet"
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    # Version 4 has no mark. It begins with a small number that tells the type.
    if data.startswith(b"MATLAB 5") or (suffix_of(name) == "mat" and b"\0\0" in data[:4]):
        return "mat"
    if data.startswith(b"PK\3\4"):
        return "xlsx" if b"xl/workbook." in data else "npz"
    return None


def suffix_of(name: str) -> str:
    return PurePath(name).suffix.lower().removeprefix(".")


def named_format(name: str) -> str | None:
    """The format that the ending of a file's name stands for."""
    suffix = suffix_of(name)
    if PurePath(name).name.startswith("out.") and suffix in ("net", "graph"):
        return None  # KONECT's files are named out.NETWORK
    return suffix if suffix in FORMATS else ALIASES.get(suffix)


def text_format(text: Text, name: str) -> Guess:
    """The format of a text whose file has this name."""
    begin, _ = text.next_line()
    offset, words = text.next_line(comments=b"%#")
    head, named = text.data[offset : offset + (1 << 16)], named_format(name)
    if matrix_market.BANNER.match(text.data):
        return Guess("mtx")
    if _XML_START.match(text.data, begin) and (root := _XML_ROOT.search(text.data)):
        return Guess(root[1].decode())
    if _GML.match(head):
        return Guess("gml")
    if _PAJEK.match(head):
        return Guess("pajek")
    if _is_dimacs(text, named):
        return Guess("dimacs")
    if named == "graph6" or graph6.starts_like(text, begin):
        return Guess("graph6", named == "graph6" or head.startswith(b">>") or len(words) == 1)
    other_formats.refuse_text(head)
    if _JSON.match(head):
        return Guess("json")
    if _XML_START.match(text.data, begin) and named not in ("graphml", "gexf"):
        raise other_formats.refuse_xml(text)
    if named == "sif":
        return Guess("sif")
    if found := _headed_format(text, named):
        return Guess(found)
    other_formats.refuse_suffix(suffix_of(name))
    if neighbour_lists.NETWORKX.match(text.data):
        return Guess("adjlist")
    other_formats.refuse_lgl(text)
    if edge_list.KONECT.match(text.data) or named == "edgelist":
        return Guess("edgelist")
    if named in ("mtx", "graphml", "gexf", "gml", "adjlist", "hb", "tntp", "gal", "gwt", "cells"):
        return Guess(named)
    if named in ("npz", "parquet", "npy"):
        raise InputError(
            f"is not the {named} file that its name says; if it is text, give its --format"
        )
    if named == "dimacs" and words and words[0].lower() in (b"c", b"e", b"a"):
        return Guess("dimacs")  # its problem line is lost
    return _numeric_format(text, offset, words, named)


def _headed_format(text: Text, named: str | None) -> str | None:
    """The formats whose first lines would pass for a table's title, or for an edge."""
    if tntp.START.match(text.data):
        return "tntp"
    if harwell_boeing.HEADER.match(text.data):
        return "hb"
    if _TITLED_PAJEK.search(text.data, 0, 1 << 16):
        return "pajek"
    if named in ("gal", "gwt"):
        return spatial_weights.guess(text) or named
    if cell_lists.is_metis_mesh(text, named == "mesh"):
        return "metis-mesh"
    return spatial_weights.guess(text)


def may_be_edge_list(text: Text) -> bool:
    """Whether the first lines have the same number of fields, and at least two."""
    start, _ = text.next_line(comments=b"%#")
    lines = text.data[start : start + (1 << 16)].split(b"\n")[:-1]
    widths = {len(line.split()) for line in lines if line.strip()[:1] not in b"%#"}
    return len(widths) == 1 and min(widths) > 1


def _is_dimacs(text: Text, named: str | None) -> bool:
    _, words = text.next_line(comments=dimacs.COMMENTS)
    first = [word.lower() for word in words[:2]]
    if first[:1] == [b"33d32945"] or (
        first[:1] == [b"section"] and dimacs.STEINER.search(text.data)
    ):
        return True
    if first[:1] != [b"p"]:
        return False
    known = first[1:] in ([b"edge"], [b"col"], [b"sp"], [b"tw"], [b"aux"]) and len(words) > 2
    return named == "dimacs" or known or (len(words) > 3 and are_counts(words[2:4]))


def _numeric_format(text: Text, offset: int, words: list[bytes], named: str | None) -> Guess:
    """METIS, or Matrix Market with no banner, if the first line counts the others."""
    start, header = text.end_of_line(offset), metis.header(text)
    if len(words) not in (2, 3, 4) or not are_counts(words):
        return Guess("edgelist")
    lines = map(bytes.split, text.data[start : start + (1 << 16)].split(b"\n")[:-1])
    sample = (line for line in lines if not line or not line[0].startswith((b"%", b"#")))
    if named == "metis" and not text.data.startswith(b"#"):
        # PACE has edge lists named .graph. A METIS file has no more lines than nodes.
        pairs = len(words) == 2 and all(len(line) == 2 for line in sample if line)
        longer = text.last_line - text.line_at(offset) > int(words[0])
        return Guess("metis", not (pairs and longer))
    if len(words) == 3 and words[0] == words[1] and int(words[2]) > 1:
        return Guess("mtx" if header is None else "metis", False)
    if header is None or not (header.m or header.n > 2):
        return Guess("edgelist")
    listed = (word for line in sample for word in line if are_counts([word]))
    if header.fmt == b"000" and not all(1 <= int(word) <= header.n for word in listed):
        return Guess("edgelist")
    return Guess("metis", False)
