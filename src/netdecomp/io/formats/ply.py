"""PLY, in text or binary: a header of elements and their properties, then each element's rows.

meshio 5.3 fails on valid files that scanners and editors write: on a face with a second list, such
as its texture coordinates, and on any element but vertices and faces, such as edges or a camera.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._runtime.types import Array
from ...errors import InputError
from ...graph import adjacency
from ...graph.meshes import Mesh, by_width

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_TYPES |= {f"{s}int{8 * size}": f"{s or 'i'}{size}" for s in ("", "u") for size in (1, 2, 4, 8)}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class _Property(NamedTuple):
    name: str
    type: np.dtype[np.generic]
    length_type: np.dtype[np.generic] | None
    """Of the number that comes first, if the property is a list."""


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


def read(data: bytes) -> Mesh:
    """The faces, and any edges as cells of two points."""
    end = re.search(rb"(?m)^end_header[ \t]*\r?\n", data)
    if end is None:
        raise InputError("the PLY header has no end_header; the file is truncated")
    elements, is_text = _header(data[: end.start()].decode("latin-1"))
    body, offset = (_as_binary(data[end.end() :]), 0) if is_text else (data, end.end())
    found: dict[tuple[str, str], tuple[Array, Array]] = {}
    for element in elements:
        columns, offset = _columns(body, offset, element)
        found |= {(element.name, name): column for name, column in columns.items()}
    n = sum(element.rows for element in elements if element.name == "vertex")
    axes = [found["vertex", axis][0] for axis in "xyz" if ("vertex", axis) in found]
    if len(axes) < 2 or any(len(axis) != n for axis in axes):
        raise InputError("the PLY file has no vertices with x and y")
    parts = [
        found[key] for key in (("face", "vertex_indices"), ("face", "vertex_index")) if key in found
    ]
    ends = [found["edge", name][0] for name in ("vertex1", "vertex2") if ("edge", name) in found]
    if len(ends) == 2 and len(ends[0]) == len(ends[1]):
        parts.append((np.column_stack(ends).ravel(), np.full(len(ends[0]), 2)))
    flat, widths = (np.concatenate([np.empty(0, np.int64), *(p[i] for p in parts)]) for i in (0, 1))
    if np.any(flat != np.floor(flat)) or np.any(np.abs(flat) > 2**53):
        raise InputError("a face has a point whose number is not a whole number in range")
    adjacency.check_range("a face", flat := flat.astype(np.int64), n)
    cells = by_width("polygon", flat, widths, np.arange(len(widths)))
    with np.errstate(invalid="ignore"):  # a signalling NaN
        return Mesh(np.arange(n, dtype=np.int64), cells, np.column_stack(axes).astype(np.float64))


def _header(header: str) -> tuple[list[_Element], bool]:
    elements: list[_Element] = []
    order = None
    for line in header.splitlines():
        try:
            match line.split():
                case ["format", name, *_]:
                    order = _ORDERS[name]
                case ["element", name, rows] if re.fullmatch("[0-9]{1,18}", rows):
                    elements.append(_Element(name, int(rows), []))
                case ["property", *types, name] if order is not None:
                    # Text is turned into float64 first, so that one reader serves both forms.
                    kinds = [order + _TYPES[t] if order else "f8" for t in types if t != "list"]
                    length = np.dtype(kinds[-2]) if types[0] == "list" else None
                    elements[-1].properties.append(_Property(name, np.dtype(kinds[-1]), length))
                case ["element" | "property", *_]:
                    raise LookupError
        except LookupError:
            raise InputError(f"the PLY header has the invalid line {line[:60]!r}") from None
    return elements, order == ""


def _as_binary(text: bytes) -> bytes:
    parts, start = [], 0
    while start < len(text):
        stop = text.find(b"\n", start + (1 << 20)) + 1 or len(text)
        try:
            parts.append(np.array(text[start:stop].split(), np.float64).tobytes())
        except ValueError as error:
            word = str(error).partition(": ")[2].removeprefix("b")[:40]
            raise InputError(f"expected numbers below the PLY header, not {word}") from None
        start = stop
    return b"".join(parts)


def _columns(
    data: bytes, offset: int, element: _Element
) -> tuple[dict[str, tuple[Array, Array]], int]:
    """Each property's values end to end with their number in each row, and the next offset."""
    values: list[list[Array]] = [[np.empty(0, p.type)] for p in element.properties]
    widths: list[list[Array]] = [[np.empty(0, np.int64)] for _ in element.properties]
    left, batch = element.rows if element.properties else 0, 16
    while left:
        # Rows are read in runs that have the layout of their first.
        layout, lengths = _layout(data, offset, element)
        rows = np.frombuffer(
            data, layout, min(left, batch, (len(data) - offset) // layout.itemsize), offset
        )
        differs = np.zeros(len(rows) + 1, np.bool_)
        for i, length in enumerate(lengths):
            if element.properties[i].length_type is not None:
                differs[:-1] |= rows[f"n{i}"] != length
        differs[-1] = True
        run = int(differs.argmax())
        for i, length in enumerate(lengths):
            values[i].append(rows[f"v{i}"][:run].ravel())
            widths[i].append(np.full(run, length))
        left, offset, batch = left - run, offset + run * layout.itemsize, 4 * run
    joined = zip(element.properties, values, widths, strict=True)
    return {p.name: (np.concatenate(v), np.concatenate(w)) for p, v, w in joined}, offset


def _layout(data: bytes, offset: int, element: _Element) -> tuple[np.dtype[np.void], list[int]]:
    """The type of the row at `offset`, and the number of values of each of its properties."""
    fields: list[tuple[str, np.dtype[np.generic], tuple[int, ...]]] = []
    lengths = []
    for i, (_, kind, length_type) in enumerate(element.properties):
        length = 1
        if length_type is not None:
            if (offset := offset + length_type.itemsize) > len(data):
                break
            given = np.frombuffer(data, length_type, 1, offset - length_type.itemsize).item()
            if not 0 <= given < 1 << 24 or given != (length := int(given)):
                raise InputError(f"a list of {element.name!r:.20} has the length {given}")
            fields.append((f"n{i}", length_type, ()))
        fields.append((f"v{i}", kind, (length,)))
        lengths.append(length)
        offset += length * kind.itemsize
    if offset > len(data):
        raise InputError(
            f"the header declares {element.rows:,} rows of {element.name!r:.20}, but the file has"
            " fewer; it is truncated"
        )
    return np.dtype(fields), lengths
