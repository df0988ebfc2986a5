"""NumPy's ``.npz`` archives: a fixed layout to write, and a wary way to read.

The layout depends only on the arrays' names, types and shapes. So equal results have equal
bytes, and several processes can each write their share of every array.
"""

from __future__ import annotations

import io
import math
import struct
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from .._runtime.types import Array
from ..errors import InputError
from .archives import DAMAGE, check_size, read_member

_IN_EXTRA = 0xFFFFFFFF  # ZIP64: the true value is in the entry's extra field
_VERSION, _JANUARY_1980 = 45, 0x21
_POLYNOMIAL = 0xEDB88320


class Layout:
    """Where each array's data lies in an uncompressed archive of (dtype, shape) `arrays`.

    Write each array's little-endian bytes at ``offsets[name]``, and the pieces of `frame`.
    """

    def __init__(self, arrays: Mapping[str, tuple[Any, tuple[int, ...]]]) -> None:
        self.offsets: dict[str, int] = {}
        self._entries: list[tuple[str, int, bytes, int]] = []
        position = 0
        for name, (dtype, shape) in arrays.items():
            kind, head = np.dtype(dtype).newbyteorder("<"), io.BytesIO()
            lengths = tuple(map(int, shape))
            description = {"descr": kind.str, "fortran_order": False, "shape": lengths}
            npy.write_array_header_1_0(head, description)
            size = kind.itemsize * math.prod(lengths)
            self._entries.append((name, position, head.getvalue(), size))
            self.offsets[name] = position + len(_entry(name, 0, 0)) + head.tell()
            position = self.offsets[name] + size
        self._end = position

    def frame(self, crcs: Mapping[str, int]) -> Iterator[tuple[int, bytes]]:
        """(offset, bytes) of everything but the data, given ``zlib.crc32`` of each array's."""
        directory = b""
        for name, position, head, size in self._entries:
            crc = crc32_join(zlib.crc32(head), crcs[name], size)
            yield position, _entry(name, crc, len(head) + size) + head
            directory += _entry(name, crc, len(head) + size, position)
        count, extent = len(self._entries), (len(directory), self._end)
        end = struct.pack("<4sQ2H2L", b"PK\6\6", 44, _VERSION, _VERSION, 0, 0)
        end += struct.pack("<4Q", count, count, *extent)
        end += struct.pack("<4sLQL", b"PK\6\7", 0, sum(extent), 1)
        clipped = (min(value, _IN_EXTRA) for value in extent)
        end += struct.pack("<4s4H2LH", b"PK\5\6", 0, 0, count, count, *clipped, 0)
        yield self._end, directory + end


def _entry(name: str, crc: int, size: int, position: int | None = None) -> bytes:
    """A member's local header, or with its `position` its entry in the central directory."""
    filename = f"{name}.npy".encode("ascii")
    wide = (size, size) if position is None else (size, size, position)
    extra = struct.pack(f"<2H{len(wide)}Q", 1, 8 * len(wide), *wide)
    shared = struct.pack("<5H3L", _VERSION, 0, 0, 0, _JANUARY_1980, crc, _IN_EXTRA, _IN_EXTRA)
    shared += struct.pack("<2H", len(filename), len(extra))
    if position is None:
        return b"PK\3\4" + shared + filename + extra
    rest = struct.pack("<3H2L", 0, 0, 0, 0, _IN_EXTRA)
    return b"PK\1\2" + struct.pack("<H", _VERSION) + shared + rest + filename + extra


def crc32_join(first: int, second: int, second_size: int) -> int:
    """The CRC-32 of two byte strings in a row, from that of each."""
    power = 1 << 23  # x⁸, with the bits reflected as CRC-32 has them
    while second_size:
        if second_size & 1:
            first = _times(first, power)
        power, second_size = _times(power, power), second_size >> 1
    return first ^ second


def _times(a: int, b: int) -> int:
    product = 0
    for bit in range(31, -1, -1):
        product ^= b * (a >> bit & 1)
        b = b >> 1 ^ _POLYNOMIAL * (b & 1)
    return product


def write(file: BinaryIO, arrays: Mapping[str, Array]) -> None:
    """Write `arrays` in their `Layout`."""
    layout = Layout({name: (array.dtype, array.shape) for name, array in arrays.items()})
    crcs = {}
    for name, array in arrays.items():
        data = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).ravel().view(np.uint8)
        file.seek(layout.offsets[name])
        file.write(data.data)
        crcs[name] = zlib.crc32(data.data)
    for offset, piece in layout.frame(crcs):
        file.seek(offset)
        file.write(piece)


def read(data: bytes, any_ratio: bool = False) -> dict[str, Array]:
    """The arrays of an archive. Nothing is unpickled, and no declared size is trusted."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()))
            return {
                entry.filename.removesuffix(".npy"): _array(read_member(archive, entry, any_ratio))
                for entry in archive.infolist()
            }
    except InputError:
        raise
    except (*DAMAGE, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(f"the archive is damaged or truncated ({error})") from None


def read_array(data: bytes) -> Array:
    """The array of a ``.npy`` file, read as warily."""
    try:
        return _array(data)
    except InputError:
        raise
    except (*DAMAGE, TypeError, SyntaxError, tokenize.TokenError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"the array is damaged or truncated ({reason})") from None


def _array(data: bytes) -> Array:
    stream = io.BytesIO(data)
    old = npy.read_magic(stream) == (1, 0)
    with warnings.catch_warnings(action="ignore"):  # about headers that Python 2 wrote
        header = npy.read_array_header_1_0(stream) if old else npy.read_array_header_2_0(stream)
    shape, by_column, dtype = header
    if dtype.hasobject:
        raise InputError("the file holds pickled objects, which netdecomp never loads")
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise ValueError(f"an array of shape {shape} has the wrong size")
    array = np.frombuffer(data, dtype, offset=stream.tell())
    return array.astype(dtype.newbyteorder("=")).reshape(shape, order="F" if by_column else "C")
