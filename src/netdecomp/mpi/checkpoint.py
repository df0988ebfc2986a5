"""The colours carved so far, as one file that any number of ranks can go on from."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.types import Array
from ..engines.mpi.harvest import Harvest
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import Ranges
from ..errors import FileError
from .files import Archive, FilePath, remove_drafts, write_archive

_FORMAT, _VERSION = "netdecomp-checkpoint", 1
_BY_NODE = ("color", "cluster", "parent")
_RELAYS = ("relays.cluster", "relays.node", "relays.parent")


@dataclass(frozen=True)
class Checkpoint:
    """The checkpoint file of one run."""

    group: ProcessGroup
    path: FilePath
    fingerprint: str
    params: Mapping[str, Any]

    def save(self, harvest: Harvest) -> None:
        header = {
            "format": _FORMAT,
            "version": _VERSION,
            "fingerprint": self.fingerprint,
            "params": self.params,
            "radius": harvest.radius,
            "colors": harvest.colors,
        }
        text = json.dumps(header).encode() if self.group.rank == 0 else b""
        members: dict[str, list[Array]] = {"header": [np.frombuffer(text, np.uint8)]}
        members |= {name: [getattr(harvest, name)] for name in _BY_NODE}
        members |= {name: [harvest.relays[:, i]] for i, name in enumerate(_RELAYS)}
        write_archive(self.group, self.path, members)

    def start(self, ranges: Ranges, resume: bool) -> Harvest:
        """What the file holds if `resume` is set and there is one; else nothing."""
        found = self.group.from_root(lambda: self._inspect(resume))
        if found is None:
            return Harvest.empty(ranges)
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
        return Harvest(ranges.first, color, cluster, parent, relays, *figures)

    def _inspect(self, resume: bool) -> tuple[Archive, dict[str, Any]] | None:
        """Also without `resume`, since the run must not replace a file of another kind."""
        folder = os.path.dirname(os.path.realpath(self.path))
        if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
            raise FileError(self.path, f"cannot be written: {folder} is no writable folder")
        remove_drafts(self.path)
        if not os.path.exists(self.path):
            return None
        remedy = "remove it, or give the checkpoint another name"
        try:
            archive = Archive.open(self.path)
            header = json.loads(archive.read_alone("header").tobytes())
        except ValueError:
            header = None
        if not isinstance(header, dict) or header.get("format") != _FORMAT:
            raise FileError(self.path, f"is no checkpoint, or a damaged one; {remedy}")
        if not resume:
            return None
        if header.get("version") != _VERSION:
            raise FileError(self.path, f"is a checkpoint of another netdecomp release; {remedy}")
        if header["fingerprint"] != self.fingerprint:
            raise FileError(self.path, f"is a checkpoint of another graph; {remedy}")
        for name, value in self.params.items():
            if (saved := header["params"].get(name)) != value:
                cause = f"is a checkpoint of other parameters: its {name} is {saved}, not {value}"
                raise FileError(self.path, f"{cause}; {remedy}")
        return archive, header
