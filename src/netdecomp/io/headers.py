"""The JSON header with which a result file or a checkpoint says what it is."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..errors import InputError


@dataclass(frozen=True)
class FileKind:
    """One kind of file that netdecomp writes. Its checks raise an `InputError` with the cause."""

    format: str
    version: int
    """The newest, which is the one written. A change of meaning raises it."""
    other_kind: str
    """What to say of a file that is not of this kind."""
    fields: dict[str, type]
    """The entries that every header has, with their types."""

    def header(self, **entries: Any) -> dict[str, Any]:
        return {"format": self.format, "version": self.version, **entries}

    def parse(self, text: Array | None) -> dict[str, Any]:
        """The header in an archive's array of bytes, if that is of this kind. See `check`."""
        try:
            header = None if text is None else json.loads(np.asarray(text).tobytes())
        except (ValueError, RecursionError):
            raise InputError("is damaged: its header is no JSON") from None
        return self.identify(header)

    def identify(self, header: Any) -> dict[str, Any]:
        """`header`, if it names this format."""
        if not isinstance(header, dict) or header.get("format") != self.format:
            raise InputError(self.other_kind)
        return header

    def check(self, header: dict[str, Any]) -> dict[str, Any]:
        """`header`, if this release can read it.

        The version comes first, since a newer file may differ in everything else.
        """
        version = header.get("version")
        if type(version) is not int or version < 1:
            raise InputError(f"is damaged: its version is {version!r:.40}")
        if version > self.version:
            raise InputError(
                f"has format version {version}, newer than the {self.version} that this netdecomp"
                " reads; upgrade netdecomp"
            )
        for name, form in self.fields.items():
            if name not in header:
                raise InputError(f"is damaged: it lacks {name!r}")
            if not isinstance(header[name], form):
                raise InputError(f"is damaged: {name} is not a {form.__name__}")
        return header
