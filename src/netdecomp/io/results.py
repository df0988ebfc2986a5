"""Result files. Every later release must open them, so a change of meaning raises `VERSION`."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._runtime.types import Array
from ..errors import FileError, InputError
from ..graph import labels as label_forms
from ..graph.adjacency import pieces
from ..result import Result, Trees, check_array
from . import npz
from .archives import read_bytes
from .atomic import atomic_write
from .export import write_csv
from .headers import FileKind

FORMAT, VERSION = "netdecomp-result", 1
_NO_RESULT = "is not a netdecomp result; save one as .npz or .json"
RESULT = FileKind(FORMAT, VERSION, _NO_RESULT, {"fingerprint": str, "params": dict, "stats": dict})
_TYPES = {"bool", "float32", "float64"} | {f"{u}int{8 << i}" for u in ("", "u") for i in range(4)}


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write `result` in the format that the name's ending says."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a result is saved to a path, not to a {type(path).__name__}")
    writers = {".npz": _write_npz, ".json": _write_json, ".csv": _write_table}
    write = writers.get(Path(path).suffix.lower())
    if write is None:
        raise FileError(path, f"a result's name must end in {', '.join(writers)}")
    with atomic_write(path) as file:
        write(file, result)


def _split(result: Result) -> tuple[dict[str, Any], dict[str, Array]]:
    """The header and the arrays."""
    header = RESULT.header(kind=type(result).__name__)
    arrays: dict[str, Array] = {}
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        if isinstance(value, Trees):
            arrays |= {f"{field.name}.{part}": array for part, array in vars(value).items()}
        elif isinstance(value, np.ndarray):
            arrays[field.name] = value
        elif value is not None or field.default is not None:
            header[field.name] = value
    for name, array in arrays.items():
        if array.dtype.name not in _TYPES and (array.dtype != object or array.ndim != 1):
            raise InputError(f"{name} cannot be saved: it holds {array.dtype}, not numbers")
    return header, arrays


def _dumps(value: Any) -> bytes:
    def plain(other: Any) -> Any:
        if isinstance(other, np.generic | np.ndarray):
            return other.tolist()
        if isinstance(other, Mapping):
            return dict(other)
        raise InputError(f"a {type(other).__name__} in a result cannot be saved")

    return json.dumps(value, separators=(",", ":"), default=plain).encode()


def npz_members(result: Result) -> dict[str, Array]:
    """The arrays of the result's ``.npz``, in order."""
    header, arrays = _split(result)
    members: dict[str, Array] = {"header": np.frombuffer(_dumps(header), np.uint8)}
    for name, array in arrays.items():
        if array.dtype == object:
            members[f"{name}_json"] = np.frombuffer(label_forms.to_json(array).encode(), np.uint8)
        else:
            members[name] = array
    return members


def _write_npz(file: BinaryIO, result: Result) -> None:
    npz.write(file, npz_members(result))


def _write_table(file: BinaryIO, result: Result) -> None:
    write_csv(file, result.to_table())


def _write_json(file: BinaryIO, result: Result) -> None:
    header, arrays = _split(result)
    header["arrays"] = {name: [array.dtype.name, *array.shape] for name, array in arrays.items()}
    file.write(b"{\n" + b",\n".join(_dumps(k) + b": " + _dumps(v) for k, v in header.items()))
    for name, array in arrays.items():
        file.write(b',\n"%s": ' % name.encode())
        if array.dtype == object:
            file.write(label_forms.to_json(array).encode())
            continue
        file.write(b"[")
        for part in pieces(len(array)):
            file.write(b"," * (part.start > 0) + _dumps(array[part].tolist())[1:-1])
        file.write(b"]")
    file.write(b"\n}\n")


def load(path: str | os.PathLike[str]) -> Any:
    """The result that `save` wrote to an ``.npz`` or ``.json`` file.

    Its form is checked, and nothing is unpickled. Whether it is right for a graph is for
    `verify` to say.

    Parameters
    ----------
    path : str or path-like
        A file of this release, or of an earlier one.

    Returns
    -------
    Result
        Of the kind that was saved, such as a `Decomposition`.

    Raises
    ------
    FileError
        If the file cannot be read, is damaged, or holds no result.

    See Also
    --------
    netdecomp.congest.load : Opens a saved run of the simulator.

    Examples
    --------
    >>> import netdecomp as nd, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nd.decompose([("ash", "elm")]).save(f"{folder}/d.npz")
    ...     nd.load(f"{folder}/d.npz").members(0)
    ['ash', 'elm']
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a result is loaded from a path, not from a {type(path).__name__}")
    try:
        data = read_bytes(path)
        if data.startswith(b"PK"):
            return _build(*_from_npz(data))
        if data[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            return _build(*_from_json(data))
        if Path(path).suffix.lower() == ".csv":
            raise InputError("a .csv is only an export; save the result as .npz or .json")
        raise InputError(_NO_RESULT if data else "is empty")
    except InputError as error:
        raise FileError(path, str(error)) from None
    except json.JSONDecodeError as error:
        cause = f"the result is damaged or truncated: {error.msg}"
        raise FileError(path, cause, error.lineno) from None
    except KeyError as error:
        raise FileError(path, f"the result is damaged: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        raise FileError(path, f"the result is damaged: {error}") from None


def _kind(header: dict[str, Any]) -> type[Result]:
    name = str(RESULT.check(header).get("kind"))
    package = import_module("..", __package__)
    kind = getattr(package, name) if name in package.__all__ and name[0].isupper() else None
    if not isinstance(kind, type) or not issubclass(kind, Result):
        raise InputError(f"holds an unknown kind of result, {name!r:.40}; upgrade netdecomp")
    return kind


def _from_npz(data: bytes) -> tuple[type[Result], dict[str, Any]]:
    arrays = npz.read(data)
    header = RESULT.parse(arrays.pop("header", None))
    kind = _kind(header)
    for name in [name for name in arrays if name.endswith("_json")]:
        values = json.loads(arrays.pop(name).tobytes())
        arrays[name.removesuffix("_json")] = label_forms.from_json(values)
    return kind, {**header, **arrays}


def _from_json(data: bytes) -> tuple[type[Result], dict[str, Any]]:
    values = RESULT.identify(json.loads(data))
    kind = _kind(values)
    for name, (dtype, *shape) in values["arrays"].items():
        if dtype == "object":
            values[name] = label_forms.from_json(values[name])
            continue
        given = np.array(values[name])
        exact = dtype in _TYPES and given.dtype.kind in "biuf"
        with np.errstate(all="ignore"):
            if not exact or not np.array_equal(array := given.astype(dtype), given, equal_nan=True):
                raise ValueError(f"{name} holds values that are not {dtype}")
        if array.size != np.prod(shape):
            raise ValueError(f"{name} has {array.size:,} entries, but its shape is {shape}")
        values[name] = array.reshape(shape)
    return kind, values


def _fields(kind: type[Result], values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for field in dataclasses.fields(kind):
        parts = [f"{field.name}.{part.name}" for part in dataclasses.fields(Trees)]
        if any(part in values for part in parts):
            yield field.name, Trees(*(values[part] for part in parts))
        elif field.name in values or field.default is dataclasses.MISSING:
            yield field.name, values[field.name]


def _build(kind: type[Result], values: Mapping[str, Any]) -> Result:
    result = kind(**dict(_fields(kind, values)))
    try:
        check_array("labels", result.labels, None, kinds="iO")
        result._check()
    except InputError as error:
        raise ValueError(str(error)) from None
    return result
