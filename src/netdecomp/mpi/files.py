"""One file that all ranks write, or read, each its own share."""

from __future__ import annotations

import math
import os
import re
import secrets
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.lib import format as npy

from .._runtime.types import Array
from ..engines.mpi.process_group import ProcessGroup
from ..errors import FileError, InputError
from ..graph.adjacency import pieces
from ..io import npz
from ..io.archives import DAMAGE
from ..io.atomic import create_draft, replace_with
from ..io.headers import FileKind

FilePath: TypeAlias = str | os.PathLike[str]
Placed: TypeAlias = Iterable[tuple[int, Any]]
"""Bytes, each with its offset in a file."""

_LONGEST_CALL = 1 << 26
_UNSHARED = "all ranks must see the same file system"


def write_archive(
    group: ProcessGroup, path: FilePath, members: Mapping[str, Sequence[Array]]
) -> None:
    """Write an ``.npz`` of flat arrays, each given as this rank's share of its *sections*.

    An array is all ranks' shares of its first section, then all shares of its second, and so on.
    """
    data = {
        name: [np.ascontiguousarray(part, part.dtype.newbyteorder("<")) for part in sections]
        for name, sections in members.items()
    }
    own = {name: [(p.nbytes, zlib.crc32(p.data)) for p in parts] for name, parts in data.items()}
    everyone = group.share(own)
    shares = {  # (size, CRC) in the order of the file
        name: [theirs[name][i] for i in range(len(parts)) for theirs in everyone]
        for name, parts in data.items()
    }
    ends = {name: np.cumsum([size for size, _ in shares[name]]).tolist() for name in data}
    layout = npz.Layout(
        {name: (p.dtype, (ends[name][-1] // p.itemsize,)) for name, (p, *_) in data.items()}
    )
    mine = (
        (layout.offsets[name] + end - part.nbytes, part.view(np.uint8).data)
        for name, parts in data.items()
        for part, end in zip(parts, ends[name][group.rank :: group.size], strict=True)
    )
    crcs = {name: _joined(shares[name]) for name in data} if group.rank == 0 else {}
    _write_together(group, path, mine, layout.frame(crcs))


def write_text(group: ProcessGroup, path: FilePath, text: Any) -> None:
    """Write each rank's bytes after those of the rank before."""
    offset = int(group.starts(len(text))[group.rank])
    _write_together(group, path, [(offset, text)])


def _joined(shares: Iterable[tuple[int, int]], crc: int = 0) -> int:
    for size, share in shares:
        crc = npz.crc32_join(crc, share, size)
    return crc


def _write_together(group: ProcessGroup, path: FilePath, share: Placed, frame: Placed = ()) -> None:
    """`io.atomic.atomic_write` for all ranks.

    Rank 0 adds the `frame` once every share is on disk, so that an unfinished file
    never looks complete.
    """
    group.agree("file name", os.fspath(path))
    target = Path(group.from_root(lambda: os.path.realpath(path)))
    name = group.from_root(lambda: f"{_draft_prefix(target)}{secrets.token_hex(8)}.part")
    draft = target.with_name(name)
    try:
        if group.rank == 0:
            create_draft(draft, target).close()
        group.wait_for_all()
        if not draft.exists():
            raise FileError(path, f"cannot be written by rank {group.rank}: {_UNSHARED}")
        _write_and_sync(draft, share)
        group.wait_for_all()
        if group.rank == 0:
            _write_and_sync(draft, frame)
            replace_with(draft, target)
        group.wait_for_all()
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from None
    finally:
        if group.rank == 0:
            with suppress(OSError):
                draft.unlink()


def _write_and_sync(path: Path, placed: Placed) -> None:
    with open(path, "r+b") as file:
        for offset, data in placed:
            for part in pieces(len(data), _LONGEST_CALL):
                with _locked(file, offset + part.start, part.stop - part.start):
                    file.seek(offset + part.start)
                    file.write(data[part])
                    file.flush()
        os.fsync(file.fileno())


@contextmanager
def _locked(file: BinaryIO, offset: int, size: int) -> Iterator[None]:
    """NFS clients write whole pages back, over a neighbour's share, unless the range is locked.

    Parallel file systems need no lock, and may offer none.
    """

    def lock(operation: str) -> None:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.lockf(file, getattr(fcntl, operation), size, offset)

    lock("LOCK_EX")
    yield
    lock("LOCK_UN")


def _draft_prefix(target: Path) -> str:
    return f".{zlib.crc32(os.fsencode(target.name)):08x}."


def remove_drafts(path: FilePath) -> None:
    """Remove what a killed run had begun to write for `path`."""
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        for draft in target.parent.glob(f"{_draft_prefix(target)}*.part"):
            if re.fullmatch(r"\.[0-9a-f]{8}\.[0-9a-f]{16}\.part", draft.name):
                draft.unlink()


def unreadable(path: FilePath, error: OSError) -> FileError:
    """For a file that rank 0 could open."""
    return FileError(path, f"cannot be read by every rank ({error.strerror}): {_UNSHARED}")


class Member(NamedTuple):
    """Where a flat array lies in an archive."""

    dtype: np.dtype[Any]
    length: int
    offset: int
    head_crc: int  # of the bytes that describe it
    crc: int


@dataclass(frozen=True)
class Archive:
    """The directory of an uncompressed ``.npz``."""

    path: FilePath
    members: Mapping[str, Member]

    @classmethod
    def open(cls, path: FilePath) -> Archive:
        try:
            with open(path, "rb") as file, zipfile.ZipFile(file) as archive:
                entries = archive.infolist()
                return cls(
                    path, {e.filename.removesuffix(".npy"): _member(file, e) for e in entries}
                )
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise FileError(path, f"cannot be read: {error.strerror}") from None
        except (*DAMAGE, struct.error, SyntaxError, TypeError) as error:
            cause = f"is damaged, or is no .npz archive as netdecomp writes them ({error})"
            raise FileError(path, cause) from None

    def member(self, name: str) -> Member:
        if name not in self.members:
            raise FileError(self.path, f"is damaged: it lacks {name!r}")
        return self.members[name]

    def read_alone(self, name: str) -> Array:
        """A small array in full."""
        values = self._slice(name, 0, self.member(name).length)
        self._check(name, [(values.nbytes, zlib.crc32(values.data))])
        return values

    def header(self, kind: FileKind, checked: bool = True) -> dict[str, Any]:
        """The header, which must be of this `kind` and, if `checked`, one that can be read."""
        text = self.read_alone("header") if "header" in self.members else None
        try:
            header = kind.parse(text)
            return kind.check(header) if checked else header
        except InputError as error:
            raise FileError(self.path, str(error)) from None

    def read(self, group: ProcessGroup, name: str, start: int, stop: int) -> Array:
        """A slice of an array. The ranks' slices, in order, must make up all of it."""
        values = self._slice(name, start, stop)
        shares = group.collect(np.array([[values.nbytes, zlib.crc32(values.data)]]), root=0).rows
        if group.rank == 0:
            self._check(name, shares.tolist())
        group.wait_for_all()  # nobody may use damaged values
        return values.astype(values.dtype.newbyteorder("="), copy=False)

    def _slice(self, name: str, start: int, stop: int) -> Array:
        dtype, _, offset, _, _ = self.member(name)
        try:
            return np.fromfile(
                self.path, dtype, stop - start, offset=offset + start * dtype.itemsize
            )
        except OSError as error:
            raise unreadable(self.path, error) from None

    def _check(self, name: str, shares: Iterable[tuple[int, int]]) -> None:
        if _joined(shares, self.members[name].head_crc) != self.members[name].crc:
            raise FileError(self.path, f"is damaged: the checksum of {name!r} is wrong")


def _member(file: BinaryIO, entry: zipfile.ZipInfo) -> Member:
    if entry.compress_type != zipfile.ZIP_STORED:
        raise ValueError("it is compressed")
    file.seek(entry.header_offset + 26)  # the lengths of the local header's name and extra field
    start = file.seek(sum(struct.unpack("<2H", file.read(4))), os.SEEK_CUR)
    npy.read_magic(file)
    shape, _, dtype = npy.read_array_header_1_0(file)
    offset, length = file.tell(), math.prod(shape)
    end = offset + length * dtype.itemsize
    if dtype.kind not in "biuf" or length < 0 or end != start + entry.file_size:
        raise ValueError(f"{entry.filename} is no array of numbers of its size")
    if end > os.fstat(file.fileno()).st_size:
        raise ValueError(f"{entry.filename} is cut short")
    file.seek(start)
    return Member(dtype, length, offset, zlib.crc32(file.read(offset - start)), entry.CRC)
