"""Saved runs. Every later release must open them, so a change of meaning raises the version."""

from __future__ import annotations

import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FileError, InputError
from ..graph import Graph
from ..graph import labels as label_forms
from ..io import npz
from ..io.archives import read_bytes
from ..io.atomic import FilePath, atomic_write
from ..io.export import write_csv
from ..io.headers import FileKind
from .meter import Transmission
from .record import Run
from .showing import Shown

SUFFIXES = (".npz", ".json", ".csv")
_NO_RUN = "is not a saved run; Run.save writes one as .npz or .json"
_RUN = FileKind("netdecomp-run", 1, _NO_RUN, {"stats": dict, "labels": list, "outputs": list})
_COUNTS = ("rounds", "active_rounds", "messages", "bits")
_CONTAINERS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}


def save(run: Run[Any], path: FilePath) -> None:
    """Write `run` in the format that the name's ending says."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a run is saved to a path, not to a {type(path).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise FileError(path, f"a run's name must end in {', '.join(SUFFIXES)}")
    with atomic_write(path) as file:
        if suffix == ".csv":
            table = run.to_table()
            if table["message"].dtype == object:  # as decimals, readers would round them
                table["message"] = np.array(list(map(hex, table["message"])), object)
            write_csv(file, table)
        elif suffix == ".json":
            file.write(_dumps(_entries(run)) + b"\n")
        else:
            entries = _entries(run)
            flat = [name for name in entries if "." in name and _are_integers(entries[name])]
            arrays = {name: np.array(entries.pop(name), np.int64) for name in flat}
            npz.write(file, {"header": np.frombuffer(_dumps(entries), np.uint8), **arrays})


def _dumps(entries: dict[str, Any]) -> bytes:
    return json.dumps(entries, separators=(",", ":")).encode()


def _are_integers(values: list[Any]) -> bool:
    return all(type(value) is int for value in values)


def _entries(run: Run[Any]) -> dict[str, Any]:
    """The run as JSON values. The names with a dot are columns, which an archive makes arrays."""
    graph, outputs = run.graph, []
    for label, output in zip(graph.labels.tolist(), run.outputs, strict=True):
        try:
            outputs.append(_plain(output))
        except (TypeError, RecursionError) as error:
            raise InputError(f"the output of node {label!r} cannot be saved: {error}") from None
    columns: dict[str, Any] = {
        "graph.indptr": graph.indptr,
        "graph.indices": graph.indices,
        "graph.weights": graph.weights,
        "graph.coordinates": graph.coordinates,
        "nodes.ids": run.ids,
        "nodes.heads": run.heads,
    }
    for name, kind, rows in (("trace", Transmission, run.trace), ("shown", Shown, run.shown)):
        for i, column in enumerate(kind._fields if rows is not None else ()):
            columns[f"{name}.{column}"] = [row[i] for row in rows or ()]
    labels = json.loads(label_forms.to_json(graph.labels))
    given = {name: _plain(column) for name, column in columns.items() if column is not None}
    return _RUN.header(stats=run.stats, labels=labels, outputs=outputs) | given


def _plain(value: Any) -> Any:
    """`value` in JSON. What JSON lacks is an object with one key, which names the type."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, int) and value.bit_length() > 63:
        return {"int": f"{value:x}"}
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, dict):
        return {"dict": [[_plain(key), _plain(item)] for key, item in value.items()]}
    for name, kind in _CONTAINERS.items():
        if isinstance(value, kind):
            items = list(map(_plain, value))
            return {name: items if kind is tuple else sorted(items, key=json.dumps)}
    raise TypeError(f"it holds a {type(value).__name__}")


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_restored, value))
    if not isinstance(value, dict):
        return value
    ((name, content),) = value.items()
    if name in ("int", "float"):
        return int(content, 16) if name == "int" else float(content)
    return (dict if name == "dict" else _CONTAINERS[name])(_restored(content))


def is_saved_run(path: FilePath) -> bool:
    """Whether `path` is a regular file that begins as `save` begins one."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return b'{"format":"%s"' % _RUN.format.encode() in file.read(512)
    except OSError:
        return False


def load(path: FilePath) -> Run[Any]:
    """The run that `Run.save` wrote. Nothing is unpickled.

    Parameters
    ----------
    path : str or path-like
        An ``.npz`` or ``.json`` file.

    Returns
    -------
    Run
        With its graph, outputs, counts and trace.

    Raises
    ------
    FileError
        If the file cannot be read, is no saved run, or is damaged.

    Examples
    --------
    >>> import tempfile
    >>> from netdecomp import congest
    >>> async def degree(node):
    ...     return node.degree
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     congest.run([("ash", "elm"), ("elm", "oak")], degree).save(f"{folder}/run.json")
    ...     congest.load(f"{folder}/run.json").by_label()
    {'ash': 1, 'elm': 2, 'oak': 1}
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a run is loaded from a path, not from a {type(path).__name__}")
    try:
        data = read_bytes(path)
        if data.startswith(b"PK"):
            arrays = npz.read(data)
            entries = _RUN.parse(arrays.pop("header", None))
            entries |= {name: array.tolist() for name, array in arrays.items()}
        elif data.lstrip().startswith(b"{"):
            entries = _RUN.identify(json.loads(data))
        else:
            raise InputError(_NO_RUN)
        _RUN.check(entries)
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, str(error)) from None
    except (ValueError, RecursionError) as error:
        raise FileError(path, f"the run is damaged or truncated: {error}") from None
    try:
        return _build(entries)
    except KeyError as error:
        raise FileError(path, f"the run is damaged: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        raise FileError(path, f"the run is damaged: {error}") from None


def _build(entries: dict[str, Any]) -> Run[Any]:
    columns = {name: _restored(column) for name, column in entries.items() if "." in name}
    graph = Graph(
        np.array(columns["graph.indptr"], np.int64),
        np.array(columns["graph.indices"], np.int64),
        label_forms.from_json(entries["labels"]),
        coordinates=columns.get("graph.coordinates") or None,
        weights=columns.get("graph.weights"),
    )
    heads = columns.get("nodes.heads")
    run = Run(
        _restored(entries["outputs"]),
        entries["stats"],
        _rows("trace", Transmission, (int, int, int, int, int, str), columns),
        graph,
        _rows("shown", Shown, (int, int, str, bool), columns),
        columns.get("nodes.ids"),
        None if heads is None else np.array(heads, np.int32),
    )
    _check(run)
    return run


def _rows(name: str, kind: Any, types: tuple[type, ...], columns: dict[str, Any]) -> Any:
    if not any(key.startswith(f"{name}.") for key in columns):
        return None
    parts = [columns[f"{name}.{field}"] for field in kind._fields]
    for field, form, part in zip(kind._fields, types, parts, strict=True):
        if len(part) != len(parts[0]) or any(type(value) is not form for value in part):
            raise ValueError(f"{name}.{field} is not a {form.__name__} for each row")
    return list(map(kind, *parts))


def _check(run: Run[Any]) -> None:
    """Refuse a run that the table or the replay could not use."""
    graph = run.graph
    if len(run.outputs) != graph.n:
        raise ValueError(f"it has {len(run.outputs):,} outputs for {graph.n:,} nodes")
    if run.ids is not None and (len(run.ids) != graph.n or not _are_integers(run.ids)):
        raise ValueError("nodes.ids is not an integer for each node")
    counts = [row[name] for row in (run.stats, *run.stats["stages"].values()) for name in _COUNTS]
    bandwidth = run.stats["bandwidth"]
    if not _are_integers([*counts, run.stats["max_message_bits"], bandwidth or 0]):
        raise ValueError("its counts are not integers")
    around = [graph.neighbors(v).tolist() for v in range(graph.n)]
    if any(sorted(run.neighbors(v)) != around[v] for v in range(graph.n)):
        raise ValueError("its ports are not the graph's edges")
    arcs = {(v, u) for v in range(graph.n) for u in around[v]}
    for number, (round, sender, receiver, message, bits, _) in enumerate(run.trace or (), 1):
        if (sender, receiver) not in arcs or min(round, bits) < 1 or message >> bits:
            raise ValueError(f"message {number:,} cannot have been sent in this graph")
    if run.trace is not None and len(run.trace) != run.stats["messages"]:
        raise ValueError("its trace and its counts differ in the number of messages")
    if any(not 0 <= each.node < graph.n or each.round < 0 for each in run.shown or ()):
        raise ValueError("it shows a value at a node or in a round that does not exist")
