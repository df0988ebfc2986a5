"""What a run leaves behind."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from .._runtime.types import Array, Int32s
from ..errors import InputError, MissingExtraError
from ..graph import Graph
from .meter import Transmission
from .showing import Shown

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Run(Generic[T]):
    """The outputs and the counts of a simulated run.

    Attributes
    ----------
    outputs : list
        By node index, what each program returned. If a program returned None or did not return,
        the entry is its `Node.output`.
    stats : dict
        ``rounds``, ``active_rounds``, ``messages``, ``bits``, ``max_message_bits`` and
        ``bandwidth`` (None in LOCAL), and under ``stages`` the first four for each stage. With
        ``until_quiet=True``, ``ended_by`` is ``"simulator"``, or ``"nodes"`` if all returned.
        In the run that an error carries, ``ended_by`` is ``"error"`` and ``error`` is its text.
    trace : list of Transmission, or None
        With ``trace=True``, every message in the order sent.
    graph : Graph
        The network.
    shown : list of Shown, or None
        With ``trace=True``, every change of a node's `Node.output`, and every node's return.
    ids : list of int
        The identifier of each node index.
    heads : ndarray or None
        If the ports were shuffled, ``graph.indices`` in the order of ports; see `neighbors`.

    See Also
    --------
    run, load : The functions that return one.
    netdecomp.verify_outputs : Checks the outputs.
    netdecomp.replay : Plays a traced run.
    """

    outputs: list[T] = field(repr=False)
    stats: dict[str, Any]
    trace: list[Transmission] | None = field(repr=False)
    graph: Graph = field(repr=False)
    shown: list[Shown] | None = field(default=None, repr=False)
    ids: list[int] | None = field(default=None, repr=False)
    heads: Int32s | None = field(default=None, repr=False)

    def by_label(self) -> dict[Any, T]:
        """The outputs by node label."""
        return dict(zip(self.graph.labels.tolist(), self.outputs, strict=True))

    def neighbors(self, v: int) -> list[int]:
        """The node index that each port of node index `v` led to."""
        ascending = self.graph.neighbors(v)
        if self.heads is None:
            return list(ascending.tolist())
        return list(self.heads[self.graph.indptr[v] : self.graph.indptr[v + 1]].tolist())

    def to_table(self) -> dict[str, Array]:
        """The trace as columns by name, as pandas, Polars and Arrow take them.

        Returns
        -------
        dict of ndarray
            ``round``, ``sender``, ``receiver``, ``message``, ``bits`` and ``stage``, with a row for
            each message. Senders and receivers are labels. A column with a number of more than
            63 bits holds Python integers.

        Raises
        ------
        InputError
            If the run was not traced.

        Examples
        --------
        >>> from netdecomp import congest
        >>> async def greet(node):
        ...     node.send_all(node.id + 5, bits=3)
        >>> table = congest.run([("ash", "elm")], greet, trace=True).to_table()
        >>> table["sender"].tolist(), table["message"].tolist()
        (['ash', 'elm'], [5, 6])
        """
        if self.trace is None:
            raise InputError("the run kept no messages; run it with trace=True")
        *numbers, stage = ([row[i] for row in self.trace] for i in range(len(Transmission._fields)))
        table = dict(zip(Transmission._fields, map(_integers, numbers), strict=False))
        ends = {name: self.graph.labels[table[name]] for name in ("sender", "receiver")}
        return table | ends | {"stage": np.array(stage, object)}

    def to_pandas(self) -> Any:
        """`to_table` as a pandas ``DataFrame``."""
        try:
            import pandas
        except ImportError:
            raise MissingExtraError.for_feature("to_pandas", "pandas", "all") from None
        return pandas.DataFrame(self.to_table())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run with its graph atomically, for `load`.

        Parameters
        ----------
        path : str or path-like
            A name that ends in ``.npz`` or ``.json``. A ``.csv`` gets `to_table` only.

        Raises
        ------
        InputError
            If an output is not made of None, bools, numbers, strings, tuples, lists, sets and
            dicts. A named tuple is saved as a tuple, and an array as a list.
        FileError
            If the file cannot be written.
        """
        from .files import save

        save(self, path)


def _integers(values: list[Any]) -> Array:
    return np.array(values, np.int64 if max(values, default=0) < 2**63 else object)
