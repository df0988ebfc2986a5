"""The calls into meshio and SciPy that `isolation` runs in its child process."""

from __future__ import annotations

import builtins
import io
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from ..errors import InputError, MissingExtraError
from .other_formats import SEVERAL_FILES


def _load_meshio() -> None:
    try:
        import_module("meshio")
    except ImportError:
        raise MissingExtraError.for_feature("reading a mesh", "meshio", "formats") from None


LOADERS = {"mesh": _load_meshio, "matlab": partial(import_module, "scipy.io")}
"""What each parser imports, which is done before the limits apply."""


class _EndingFile(io.FileIO):
    """Several of meshio's readers wait for a keyword without looking for the end of the file."""

    reads_at_end = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.reads_at_end += not count
        if self.reads_at_end > 100:
            raise EOFError("it ends too soon")
        return count


def mesh(data: bytes, reader: str, suffix: str) -> tuple[Any, list[tuple[str, Any]]]:
    """The points, and the type and data of each block of cells, by one of meshio's readers."""
    meshio, real_open = import_module("meshio"), builtins.open
    if reader == "xdmf" and re.search(rb"""Format\s*=\s*["'](?:HDF|Binary)""", data):
        raise InputError(SEVERAL_FILES)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"mesh.{suffix}")
        path.write_bytes(data)

        def guarded_open(file: Any, mode: str = "r", *rest: Any, **keywords: Any) -> Any:
            if str(file) != str(path):
                return real_open(file, mode, *rest, **keywords)
            stream = io.BufferedReader(_EndingFile(path))
            return stream if "b" in mode else io.TextIOWrapper(stream, "latin-1")

        try:
            # `meshio.read` would print the cause of a failure, and exit.
            with mock.patch("builtins.open", guarded_open):
                result = import_module("meshio._helpers").reader_map[reader](str(path))
        except ImportError as error:
            raise MissingExtraError(f"meshio needs {error.name} to read {reader} files") from None
        except meshio.ReadError as error:
            raise ValueError(
                str(error).replace(str(path), "the file") or "meshio gives no cause"
            ) from None
    return result.points, [(block.type, block.data) for block in result.cells]


def matlab(data: bytes) -> list[tuple[str, Any]]:
    """The name and value of each matrix of numbers, also within structures."""
    variables = import_module("scipy.io").loadmat(io.BytesIO(data))
    return [
        found
        for name, value in variables.items()
        if not name.startswith("__")
        for found in _matrices(name, value)
    ]


def _matrices(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "nnz"):
        yield name, value
    elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _matrices(f"{name}.{field}", value[field].item())
    elif isinstance(value, np.ndarray) and value.dtype == object:
        for i, item in enumerate(value.ravel("F"), 1):
            yield from _matrices(f"{name}{{{i}}}", item)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biufc" and value.ndim == 2:
        yield name, np.asarray(value)
