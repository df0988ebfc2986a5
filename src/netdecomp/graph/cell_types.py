"""The edges and faces of each shape of cell. Corners are numbered as in meshio and VTK."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import InputError


class Shape(NamedTuple):
    """A cell's shape. Edges and facets are lists of positions among its corners."""

    dimension: int
    corners: int
    edges: list[list[int]]
    """In the order in which a second-order cell lists the nodes in their middles."""
    facets: list[list[int]]
    """What two adjacent cells share: a solid's faces, a polygon's sides or a line's ends."""


def _solid(corners: int, edges: str, faces: str) -> Shape:
    lists = ([list(map(int, word)) for word in words.split()] for words in (edges, faces))
    return Shape(3, corners, *lists)


def polygon(corners: int) -> Shape:
    sides = [[i, (i + 1) % corners] for i in range(corners)]
    return Shape(2, corners, sides, sides)


SHAPES = {
    "vertex": Shape(0, 1, [], []),
    "line": Shape(1, 2, [[0, 1]], [[0], [1]]),
    "triangle": polygon(3),
    "quad": polygon(4),
    "tetra": _solid(4, "01 12 20 03 13 23", "012 013 023 123"),
    "pyramid": _solid(5, "01 12 23 30 04 14 24 34", "0123 014 124 234 304"),
    "wedge": _solid(6, "01 12 20 34 45 53 03 14 25", "012 345 0143 1254 2035"),
    "hexahedron": _solid(8, "01 12 23 30 45 56 67 74 04 15 26 37", "0123 4567 0154 1265 2376 3047"),
}
_OTHER_NAMES = {"curve": "line", "quadrilateral": "quad", "tetrahedron": "tetra", "prism": "wedge"}
_SECOND_ORDER = {
    "line": (3,),
    "triangle": (6, 7),
    "quad": (8, 9),
    "tetra": (10,),
    "pyramid": (13, 14),
    "wedge": (15, 18),
    "hexahedron": (20, 24, 27),
}


def family(cell_type: str) -> str:
    """Such as "tetra" for "tetra10" and for "VTK_LAGRANGE_TETRAHEDRON"."""
    name = re.sub(r"^vtk_lagrange_|[0-9]+$", "", cell_type.lower())
    name = _OTHER_NAMES.get(name, name)
    if name not in SHAPES and name != "polygon":
        known = ", ".join([*SHAPES, "polygon"][1:])
        raise InputError(f"the cell type {cell_type!r:.40} is unknown; the types are {known}")
    return name


def shape_of(cell_type: str, width: int) -> Shape:
    """The shape of a cell of this type that lists `width` nodes."""
    name = family(cell_type)
    shape = polygon(max(width, 3)) if name == "polygon" else SHAPES[name]
    if name == "polygon" and width in (1, 2):  # scanners leave such faces behind
        shape = SHAPES["line" if width == 2 else "vertex"]
    if width < shape.corners:
        raise InputError(f"a {name} has {shape.corners} corners, but a cell lists {width} nodes")
    return shape


def is_second_order(cell_type: str, width: int) -> bool:
    """Whether the corners are followed by a node in the middle of each edge."""
    return width in _SECOND_ORDER.get(family(cell_type), ())
