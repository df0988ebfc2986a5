"""What all kinds of result share."""

from __future__ import annotations

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._runtime.text import printable
from .._runtime.types import Array
from ..errors import InputError, MissingExtraError
from ..graph.convert import as_graph, is_networkx
from ..graph.core import Graph, counted
from ..graph.labels import LabelIndex


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """What all results share.

    A kind of result is a dataclass that derives from this one and that `netdecomp` exports.
    It saves and loads if its fields are arrays, `Trees` or JSON values, and it may
    override `_columns`, `_figures` and `_check`.
    """

    labels: Array
    fingerprint: str
    """That of the graph which the result is for."""
    params: Mapping[str, Any]
    """What the caller chose, with the defaults filled in. JSON values only."""
    stats: Mapping[str, Any]
    """What the run counted. JSON values only, and no times: equal runs save equal bytes."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result atomically as ``.npz`` or ``.json``, or export it as ``.csv``."""
        from ..io.results import save

        save(self, path)

    def to_table(self) -> dict[str, Array]:
        """The columns of the CSV export by name, as pandas, Polars and Arrow take them."""
        return {"node": self.labels, **self._columns()}

    def to_pandas(self) -> Any:
        """`to_table` as a pandas ``DataFrame``."""
        try:
            import pandas
        except ImportError:
            raise MissingExtraError.for_feature("to_pandas", "pandas", "all") from None
        return pandas.DataFrame(self.to_table())

    def node_attributes(self) -> dict[Any, dict[str, Any]]:
        """Each label's values by name, as ``networkx.set_node_attributes`` takes them."""
        columns = {name: column.tolist() for name, column in self._columns().items()}
        return {
            label: {name: column[v] for name, column in columns.items()}
            for v, label in enumerate(self.labels.tolist())
        }

    def to_networkx(self, G: Any) -> Any:
        """A NetworkX copy of the result's graph `G`, whose nodes carry `node_attributes`."""
        graph = self._own_graph(G)
        copy = G.copy() if is_networkx(G) else graph.to_networkx()
        for label, values in self.node_attributes().items():
            copy.nodes[label].update(values)
        return copy

    def _own_graph(self, G: Any) -> Graph:
        graph = as_graph(G)
        if graph.fingerprint != self.fingerprint:
            raise InputError("the result is for another graph: the fingerprints differ")
        return graph

    @cached_property
    def _index(self) -> LabelIndex:
        return LabelIndex(self.labels)

    def _columns(self) -> dict[str, Array]:
        """The arrays that hold one value for each node."""
        return {}

    def _figures(self) -> list[str]:
        """A few phrases that sum the result up."""
        return []

    def _check(self) -> None:
        """Refuse loaded fields that the views cannot use; the rest is for `verify`."""
        for name, column in self._columns().items():
            check_array(name, column, len(self.labels), kinds="biufO")

    def __repr__(self) -> str:
        figures = "".join(f", {figure}" for figure in self._figures())
        return f"<{type(self).__name__}: {counted(len(self.labels), 'node')}{figures}>"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Any) -> str:
            texts = (html.escape(printable(cell)[:80]) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        table = self.to_table()
        first = list(zip(*(column[:5].tolist() for column in table.values()), strict=True))
        if any(len(column) > len(first) for column in table.values()):
            first.append(("…",) * len(table))
        chosen = (f"{name}={value!r}" for name, value in self.params.items() if value is not None)
        title, params = html.escape(repr(self)[1:-1]), html.escape(", ".join(chosen))
        return (
            f"<div><p><b>{title}</b><br>{params}</p>"
            f"<table>{row('th', table)}{''.join(row('td', cells) for cells in first)}</table></div>"
        )


def check_array(
    name: str, value: object, length: int | None, within: range | None = None, kinds: str = "iu"
) -> None:
    """For `Result._check`: `value` is a flat array of that length, range and dtype kind."""
    if not isinstance(value, np.ndarray) or value.ndim != 1 or value.dtype.kind not in kinds:
        raise InputError(f"{name} is not a flat array of the right type")
    if length is not None and len(value) != length:
        raise InputError(f"{name} has {len(value):,} entries, not {length:,}")
    if within is not None and len(value):
        for extreme in (int(value.min()), int(value.max())):
            if extreme not in within:
                raise InputError(f"{name} holds {extreme}, outside {within[0]}..{within[-1]}")
