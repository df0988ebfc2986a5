"""The colours carved so far, as one file that any number of ranks can go on from."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..engines.assembly import PartialDecomposition
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import Ranges
from ..errors import FileError
from ..io.headers import FileKind
from .files import Archive, FilePath, remove_drafts, write_archive

_CHECKPOINT = FileKind(
    "netdecomp-checkpoint",
    1,
    "is no checkpoint, or a damaged one",
    {"fingerprint": str, "params": dict, "radius": int, "colors": list},
)
_BY_NODE = ("color", "cluster", "parent")
_RELAYS = ("relays.cluster", "relays.node", "relays.parent")


@dataclass(frozen=True)
class Checkpoint:
    """The checkpoint file of one run."""

    group: ProcessGroup
    path: FilePath
    fingerprint: str
    params: Mapping[str, Any]

    def save(self, partial: PartialDecomposition) -> None:
        header = _CHECKPOINT.header(
            fingerprint=self.fingerprint,
            params=self.params,
            radius=partial.radius,
            colors=partial.counts,
        )
        text = json.dumps(header).encode() if self.group.rank == 0 else b""
        members: dict[str, list[Array]] = {"header": [np.frombuffer(text, np.uint8)]}
        members |= {name: [getattr(partial, name)] for name in _BY_NODE}
        members |= {name: [partial.relays[:, i]] for i, name in enumerate(_RELAYS)}
        write_archive(self.group, self.path, members)

    def start(self, ranges: Ranges, resume: bool) -> PartialDecomposition:
        """What the file holds if `resume` is set and there is one; else nothing."""
        found = self.group.from_root(lambda: self._inspect(resume))
        if found is None:
            return PartialDecomposition.empty(ranges.count, ranges.first)
        archive, header = found
        color, cluster, parent = (
            archive.read(self.group, name, ranges.first, ranges.stop) for name in _BY_NODE
        )
        rows = Ranges.even(self.group, archive.member(_RELAYS[0]).length)
        relays = np.column_stack(
            [archive.read(self.group, name, rows.first, rows.stop) for name in _RELAYS]
        )
        relays = self.group.exchange(relays, ranges.counts(relays[:, 1])).rows
        figures = header["radius"], header["colors"]
        return PartialDecomposition(ranges.first, color, cluster, parent, relays, *figures)

    def _inspect(self, resume: bool) -> tuple[Archive, dict[str, Any]] | None:
        """The file to resume from, if any. Even a fresh run refuses to replace another kind."""
        folder = os.path.dirname(os.path.realpath(self.path))
        if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
            raise FileError(self.path, f"cannot be written: {folder} is no writable folder")
        remove_drafts(self.path)
        if not os.path.exists(self.path):
            return None
        remedy = "remove it, or give the checkpoint another name"
        try:
            archive = Archive.open(self.path)
            archive.header(_CHECKPOINT, checked=False)
        except FileError:
            raise FileError(self.path, f"{_CHECKPOINT.other_kind}; {remedy}") from None
        if not resume:
            return None
        header = archive.header(_CHECKPOINT)
        if header["fingerprint"] != self.fingerprint:
            raise FileError(self.path, f"is a checkpoint of another graph; {remedy}")
        for name, value in self.params.items():
            if (saved := header["params"].get(name)) != value:
                cause = f"is a checkpoint of other parameters: its {name} is {saved}, not {value}"
                raise FileError(self.path, f"{cause}; {remedy}")
        return archive, header
