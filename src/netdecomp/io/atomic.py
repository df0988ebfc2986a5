"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..errors import FileError

FilePath: TypeAlias = str | os.PathLike[str]

_READER_SECONDS = 5.0  # how long a named pipe may be without a reader


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` when the block ends well, and vanishes otherwise.

    A file that is replaced keeps its permissions. A named pipe or a character device, such as
    ``/dev/null``, is not replaced: it gets the bytes once all are there.
    """
    try:
        with _sent_to(path) if _is_stream(path) else _replacing(path) as file:
            yield file
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from None


def create_draft(draft: Path, target: Path) -> BinaryIO:
    """Create the file that is to replace `target`. `OSError` unless that is regular, or absent.

    Only its owner can read the draft of an existing file, until `replace_with` is called.
    """
    mode = 0o666 if _regular(target) is None else 0o600
    return open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode))


def replace_with(draft: Path, target: Path) -> None:
    """Put `draft` in the place of `target`, with its mode and, where allowed, owner and group."""
    if (old := _regular(target)) is not None:
        for owner in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(AttributeError, OSError):
                os.chown(draft, *owner)
        with suppress(OSError):  # some file systems have no modes
            os.chmod(draft, stat.S_IMODE(old.st_mode))
    os.replace(draft, target)


def _regular(target: Path) -> os.stat_result | None:
    try:
        status = target.stat()
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(status.st_mode):
        raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
    return status


def _is_stream(path: FilePath) -> bool:
    with suppress(OSError):
        return stat.S_IFMT(os.stat(path).st_mode) in (stat.S_IFIFO, stat.S_IFCHR)
    return False


@contextmanager
def _replacing(path: FilePath) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with create_draft(draft, target) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        replace_with(draft, target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _sent_to(path: FilePath) -> Iterator[BinaryIO]:
    with tempfile.TemporaryFile() as file:  # writers may seek, and may fail halfway
        yield file
        file.seek(0)
        with open(path, "wb", opener=_open_stream) as stream:
            shutil.copyfileobj(file, stream)


def _open_stream(path: str, _: int) -> int:
    """A plain ``open`` would wait for ever on a pipe that nobody reads."""
    if not hasattr(os, "O_NONBLOCK"):
        return os.open(path, os.O_WRONLY)
    deadline = time.monotonic() + _READER_SECONDS
    while True:
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO or not Path(path).is_fifo():
                raise
            if time.monotonic() > deadline:
                raise OSError("it is a pipe that no program reads") from None
            time.sleep(0.02)
        else:
            os.set_blocking(descriptor, True)
            return descriptor
