"""A table with a row of nodes for each cell, which need not say what shape its cells have."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError
from .cell_types import SHAPES, family, is_second_order
from .headings import is_unnamed, squeezed
from .labels import number_integers
from .meshes import Cells, Mesh, by_width, facet_pairs

_SOLIDS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra", 13: "pyramid"}
_SOLIDS |= {14: "pyramid", 15: "wedge", 18: "wedge", 20: "hexahedron", 27: "hexahedron"}
_FLAT = {2: "line", 3: "triangle", 4: "quad"}
_CURVED = {6: "triangle", 8: "quad", 9: "quad"}
_CELL_NUMBER = re.compile(r"(?:cell|el(?:em(?:ent)?)?|face)?(?:id|index|no|number)?")
_EXPECTED = "a table of cells must have a row of whole node numbers for each cell"


def check_cell_type(cell_type: object) -> str | None:
    """The caller's ``cell_type=``."""
    return None if cell_type is None else family(str(cell_type))


def corner_columns(names: Sequence[str]) -> list[int]:
    """The positions of three or more names such as n1, n2, n3."""
    matches = (re.fullmatch(r"([^\W\d][\D]{0,30})[0-9]{1,2}", name) for name in names)
    stems = [match[1] if match else None for match in matches]
    for stem, count in Counter(filter(None, stems)).most_common(1):
        if count > 2:
            return [i for i, other in enumerate(stems) if other == stem]
    return []


def numbers_cells(heading: str) -> bool:
    """Whether a first column of this name holds the cells' own numbers."""
    return is_unnamed(heading) or bool(_CELL_NUMBER.fullmatch(squeezed(heading)))


def from_rows(rows: Any, cell_type: str | None, notices: list[str]) -> Mesh:
    """The mesh of an array, a data frame or a list of rows."""
    names = getattr(rows, "column_names", None) or list(getattr(rows, "columns", ()))
    chosen = corner_columns(list(map(str, names)))
    if not chosen and names and numbers_cells(str(names[0])):
        chosen = list(range(1, len(names)))
    if chosen:
        rows = np.column_stack([np.asarray(rows[names[i]]) for i in chosen])
    try:
        if hasattr(rows, "__array__") and (array := np.asarray(rows)).ndim == 2:
            flat, widths = array.ravel(), np.full(len(array), array.shape[1])
        else:
            rows = list(rows)
            flat = np.array(list(chain.from_iterable(rows)))
            widths = np.fromiter(map(len, rows), np.int64)
    except (TypeError, ValueError):
        raise InputError(_EXPECTED) from None
    if flat.ndim != 1 or flat.dtype.kind not in "iuf":
        raise InputError(_EXPECTED)
    with np.errstate(invalid="ignore"):
        numbers = flat.astype(np.int64)
    for i in np.flatnonzero((numbers != flat) | (numbers < 0))[:1]:
        row = np.searchsorted(np.cumsum(widths), i, "right")
        raise InputError(f"{_EXPECTED}, but row {row} has {flat[i]}")
    return from_numbers(numbers, widths, cell_type, notices)


def from_numbers(flat: Array, widths: Array, cell_type: str | None, notices: list[str]) -> Mesh:
    """The mesh whose cells list `widths` node numbers each, end to end in `flat`."""
    if len(widths) and widths.min() < 2:
        raise InputError(f"cell {widths.argmin() + 1}, counting from 1, has fewer than two nodes")
    labels, (nodes,) = number_integers(flat)
    groups = by_width(cell_type or "", nodes, widths, np.arange(len(widths)))
    if cell_type is None and groups:
        groups = _with_types(groups)
        names = ", ".join(dict.fromkeys(group.type for group in groups))
        notices.append(f"the cells' type was taken to be {names}; --cell-type gives another")
    elif cell_type not in (None, "polygon"):
        for group in groups:
            width, corners = group.nodes.shape[1], SHAPES[group.type].corners
            if width != corners and not is_second_order(group.type, width):
                raise InputError(
                    f"a {cell_type} has {corners} corners, but cell {group.numbers[0] + 1},"
                    f" counting from 1, lists {width} nodes"
                )
    return Mesh(labels, groups)


def fit_together(mesh: Mesh) -> bool:
    """Whether cells meet as a mesh's do: most have neighbours, and few facets have three cells."""
    count = sum(len(group.nodes) for group in mesh.cells)
    facets = sum(len(group.nodes) * len(group.shape.facets) for group in mesh.cells)
    return count > 3 and count - 1 <= len(facet_pairs(mesh.cells)[0]) <= 0.6 * facets


def _with_types(groups: list[Cells]) -> list[Cells]:
    """Four nodes are a tetrahedron or a quadrilateral: what the cells share tells which."""
    widths = [group.nodes.shape[1] for group in groups]
    solids = [
        g._replace(type=_SOLIDS[w]) for g, w in zip(groups, widths, strict=True) if w in _SOLIDS
    ]
    flat = [group._replace(type=_flat_type(group)) for group in groups]
    if not solids:
        return flat
    # A few quadrilaterals of a surface may share three corners too.
    if 4 * len(facet_pairs(solids)[0]) >= sum(len(group.nodes) for group in solids):
        return solids + [g for g, w in zip(flat, widths, strict=True) if w not in _SOLIDS]
    if len(facet_pairs([group for group in flat if group.type != "line"])[0]):
        return flat
    solid = solids[0]
    raise InputError(
        f"cannot tell what shape the cells of {solid.nodes.shape[1]} nodes have; give"
        f" --cell-type {solid.type} or --cell-type {_flat_type(solid)}"
    )


def _flat_type(group: Cells) -> str:
    width = group.nodes.shape[1]
    if width in _CURVED:  # no cell's corner is the middle of another's side
        corners = SHAPES[_CURVED[width]].corners
        if (
            len(group.nodes) > 1
            and not np.isin(group.nodes[:, :corners], group.nodes[:, corners:]).any()
        ):
            return _CURVED[width]
    return _FLAT.get(width, "polygon")
