"""A file's bytes, out of whatever compression or archive they came in."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import struct
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import Any

from .._runtime.progress import ProgressCallback, silent
from ..errors import InputError, MissingExtraError
from ..graph.adjacency import memory_bytes
from .options import ALIASES, FORMATS

DAMAGE = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    struct.error,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
"""What the standard library raises on a damaged archive."""

MAX_RATIO, _ALWAYS_ALLOWED = 500, 128 << 20
_PIECE, _PACKED_PIECE = 4 << 20, 1 << 16
_MAX_LAYERS = 3
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", lambda raw: _Streams(raw, bz2.BZ2Decompressor)),
    "xz": (rb"\xfd7zXZ\0", lambda raw: _Streams(raw, lzma.LZMADecompressor)),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", lambda raw: _Streams(raw, _Zstandard)),
}
_PACKED_SUFFIX = re.compile(r"\.(?:gz|bz2|xz|zstd?)$", re.IGNORECASE)
_GRAPH_SUFFIXES = {*FORMATS, *ALIASES} - {
    "csv",
    "tsv",
    "json",
    "xlsx",
    "npy",
    "mat",
}  # may be of nodes
_NO_GRAPH = re.compile(
    r"(?:^|/)(?:__MACOSX/|\.[^/]*$|(?:readme|licen[cs]e|citation|meta\.|ent\.|rel\.)[^/]*$)"
    r"|\.(?:html?|md|pdf|png|jpe?g|bib)$",
    re.IGNORECASE,
)


def read_bytes(source: Any, progress: ProgressCallback = silent) -> bytes:
    """All the bytes of a path, of ``"-"`` (standard input) or of a binary file object."""
    try:
        if hasattr(source, "read"):
            return _drain(source, progress, "reading")
        if isinstance(source, str) and source == "-":
            if sys.stdin is None:
                raise InputError("is closed")
            return _drain(sys.stdin.buffer, progress, "reading")
        if os.path.isdir(source):
            raise InputError("is a folder, not a file")
        with open(source, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_size(size)
            # One call spares a copy, and is short enough for Ctrl-C at this size.
            return file.read() if 0 < size < 1 << 28 else _drain(file, progress, "reading")
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except InputError:
        raise
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def check_size(size: int) -> None:
    if size > _ALWAYS_ALLOWED and size > memory_bytes() // 2:
        raise InputError("is larger than half of this machine's memory")


def _drain(
    stream: Any, progress: ProgressCallback, stage: str, packed: Callable[[], int] | None = None
) -> bytes:
    """The rest of `stream`. `packed` tells how many compressed bytes have gone into it."""
    whole = io.BytesIO()
    while piece := stream.read(_PIECE):
        whole.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        check_size(whole.tell())
        if packed and whole.tell() > max(_ALWAYS_ALLOWED, MAX_RATIO * packed()):
            raise InputError(
                f"unpacks to over {MAX_RATIO} times its size; if that is right, unpack it first"
            )
        progress(stage, whole.tell(), 0)
    return whole.getvalue()


def read_member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, any_ratio: bool = False
) -> bytes:
    """A member's bytes, within the limits."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods with no bound on one step's output.
        raise InputError("the archive uses an unusual compression method; unpack it first")
    packed = None if any_ratio else lambda: member.compress_size
    with archive.open(member) as stream:
        return _drain(stream, silent, "unpacking", packed)


class _Streams:
    """Reads bzip2, xz or zstd streams in a row. Python's files take a damaged one for the end."""

    def __init__(self, raw: io.BytesIO, decompressor: Callable[[], Any]) -> None:
        self._raw, self._new, self._current = raw, decompressor, decompressor()

    def read(self, size: int) -> bytes:
        piece = b""
        while not piece:
            packed = b""
            if self._current.eof:
                packed = self._current.unused_data.lstrip(b"\0")  # zeros may pad a stream
                while not packed:
                    if not (more := self._raw.read(_PACKED_PIECE)):
                        return b""
                    packed = more.lstrip(b"\0")
                self._current = self._new()
            elif self._current.needs_input and not (packed := self._raw.read(_PACKED_PIECE)):
                raise EOFError("it ends too soon")
            piece = self._current.decompress(packed, size)
        return piece


class _Zstandard:
    """zstandard's decompressor with the interface of bzip2's, which bounds one step's output."""

    _STEP = 512  # four bytes can stand for 128 KiB, so this gives at most 16 MiB

    def __init__(self) -> None:
        try:
            import zstandard
        except ImportError:
            raise MissingExtraError.for_feature("reading zstd", "zstandard", "formats") from None
        self._error = zstandard.ZstdError
        self._frame = zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj()
        self._pending = memoryview(b"")
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, packed: bytes, size: int) -> bytes:
        pending, output = memoryview(packed) if packed else self._pending, bytearray()
        try:
            while pending and len(output) < size and not self._frame.eof:
                output += self._frame.decompress(pending[: self._STEP])
                pending = pending[self._STEP :]
        except self._error as error:
            raise ValueError(str(error)) from None
        self._pending, self.needs_input, self.eof = pending, not pending, self._frame.eof
        if self.eof:
            self.unused_data = self._frame.unused_data + bytes(pending)
        return bytes(output)


def is_packed(head: bytes) -> bool:
    """Whether a file that starts like this is compressed or an archive."""
    return _packing(head) is not None


def _packing(data: bytes) -> str | None:
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return "zip"
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        return "tar"
    return next((kind for kind, (magic, _) in _COMPRESSIONS.items() if re.match(magic, data)), None)


def unpack(data: bytes, name: str, progress: ProgressCallback) -> tuple[bytes, str, list[str]]:
    """The graph file inside `data`, its name, and notices. An ``.npz`` or ``.xlsx`` stays whole."""
    notices: list[str] = []
    for _ in range(_MAX_LAYERS + 1):
        kind, raw = _packing(data), io.BytesIO(data)
        if kind is None:
            return data, _PACKED_SUFFIX.sub("", name), notices
        try:
            if kind == "zip":
                with zipfile.ZipFile(raw) as archive:
                    names = [entry.filename for entry in archive.infolist() if entry.file_size]
                    arrays = names and all(entry.endswith(".npy") for entry in names)
                    if arrays or "xl/workbook.xml" in names:
                        return data, name, notices
                    name = _graph_member(names, notices)
                    data = read_member(archive, archive.getinfo(name))
            elif kind == "tar":
                with tarfile.open(fileobj=raw, mode="r:") as tar:
                    files = {entry.name: entry for entry in tar if entry.isfile()}
                    name = _graph_member(list(files), notices)
                    data = _drain(tar.extractfile(files[name]), progress, "unpacking", raw.tell)
            else:
                data = _drain(_COMPRESSIONS[kind][1](raw), progress, "unpacking", raw.tell)
                name = _PACKED_SUFFIX.sub("", name)
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"the {kind} data is damaged or truncated ({error})") from None
    raise InputError(f"is packed more than {_MAX_LAYERS} times over")


def _graph_member(names: Sequence[str], notices: list[str]) -> str:
    """The only file that can be the graph, as KONECT and SuiteSparse name theirs."""
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("is a spreadsheet or an office document; save the table as CSV")
    if any(name.endswith("/data.pkl") for name in names):
        raise InputError("is a PyTorch file, a pickle that netdecomp never loads; save it as .npy")
    paths = [PurePosixPath(name) for name in names]
    pairs = [pair for pair in zip(names, paths, strict=True) if not _NO_GRAPH.search(pair[0])]
    for chosen in (
        [name for name, _ in pairs],
        [name for name, path in pairs if path.name.startswith("out.")],
        [name for name, path in pairs if path.name == f"{path.parent.name}.mtx"],
        [name for name, path in pairs if path.name.lower().endswith("_net.tntp")],
        [name for name, path in pairs if path.suffix[1:].lower() in _GRAPH_SUFFIXES],
    ):
        if len(chosen) == 1:
            if len(names) > 1:
                notices.append(f"{chosen[0]!r} was read, of the archive's {len(names):,} files")
            return chosen[0]
    if not pairs:
        raise InputError("the archive holds no graph file")
    shown = ", ".join(repr(name) for name, _ in pairs[:4]) + ", ..." * (len(pairs) > 4)
    raise InputError(f"the archive holds several files ({shown}); unpack it and give one")
