"""A text file in one form, whatever it was saved as: UTF-8 with a line feed after every line."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from .._runtime.progress import ProgressCallback, silent
from ..errors import FileError, InputError
from .archives import read_bytes, unpack

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_WESTERN = "àáâãäåæçèéêëíîïñóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÚÜ‘’“”–—€°\xa0".encode("cp1252")
_NOT_WESTERN = re.compile(rb"[^\0-\x7f%s]|[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]" % _WESTERN)
_CONTROLS = re.compile(rb"[\1-\6\x0e-\x1a\x1c-\x1f\x7f]")
_BLOCK = 1 << 20
MAX_SPLIT_LINE = 16 << 20
"""The longest line that is split into Python strings, which take many times its size."""


class Text:
    """The text of the file `name`, and the notices that reading it gives rise to.

    Bytes that are not UTF-8 matter only in a label, so they stay until `check_names` meets them.
    """

    def __init__(
        self, name: str, raw: bytes, encoding: str | None, progress: ProgressCallback = silent
    ) -> None:
        self.name, self.progress = name, progress
        self.notices: list[str] = []
        self._guessed = False
        data = self._utf8(raw, encoding).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
        data = line_feeds(data)
        self.ends_mid_line = bool(data) and not data.endswith(b"\n")
        self.data = data + b"\n" if self.ends_mid_line else data
        head = data[:4096]
        if len(_CONTROLS.findall(head)) > 1 + len(head) // 32 or b"\0" in head:
            raise InputError("is binary data, not a graph in a format that netdecomp reads")
        if (place := data.find(b"\0")) >= 0:
            raise self.error("there is binary data in the text; the file is damaged", place)

    def _utf8(self, raw: bytes, encoding: str | None) -> bytes:
        marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
        if declared := _DECLARED.match(raw[:200]):
            # Text that was saved again often keeps a declaration that is no longer true.
            stated = declared[1].decode()
            encoding = encoding or (None if stated.lower().startswith("utf") else stated)
        if encoding := marked or encoding or _wide_encoding(raw[:4096]):
            try:
                return raw.decode(check_encoding(encoding)).encode()
            except UnicodeError as error:
                before = raw[: getattr(error, "start", 0)].decode(encoding, "replace")
                line = line_feeds(before.encode(errors="replace")).count(b"\n") + 1
                remedy = "the file is damaged" if marked else "give another --encoding"
                raise FileError(self.name, f"is not valid {encoding}; {remedy}", line) from None
        with suppress(UnicodeDecodeError):
            if raw.isascii() or raw.decode():
                return raw
        self._guessed = not _NOT_WESTERN.search(raw)
        return raw.decode("cp1252").encode() if self._guessed else raw

    def check_names(self, names: list[str]) -> None:
        """Refuse labels whose encoding is unknown, and say so where it was guessed."""
        for name in (name for name in names if not name.isascii()):
            if self._guessed:
                self.notices.append(
                    f"the text is not UTF-8 and was read as Windows-1252, giving names such as"
                    f" {name!r:.40}; --encoding chooses another code page"
                )
                return
            try:
                name.encode()
            except UnicodeEncodeError:
                raw = name.encode(errors="surrogateescape")
                cause = (
                    f"the name {repr(raw)[1:60]} is not UTF-8; give the code page with --encoding,"
                    " such as cp1252, cp1251 or shift_jis"
                )
                raise self.error(cause, max(self.data.find(raw), 0)) from None

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def line_of(self, name: str, start: int) -> int:
        """The first line from the offset `start` on that has `name` as a whole word."""
        word = re.escape(name.encode(errors="surrogateescape"))
        match = re.compile(rb"(?<![\w.])%s(?![\w.])" % word).search(self.data, start)
        return self.line_at(match.start() if match else start)

    @cached_property
    def last_line(self) -> int:
        return self.data.count(b"\n")

    def end_of_line(self, offset: int) -> int:
        """Where the next line starts."""
        return self.data.find(b"\n", offset) + 1 or len(self.data)

    def error(self, cause: str, offset: int) -> FileError:
        """The error to raise about the line that holds the byte at `offset`."""
        return FileError(self.name, cause, self.line_at(min(offset, len(self.data) - 1)))

    def quote(self, offset: int) -> str:
        """The start of the line from `offset`, for a message."""
        line = self.data[offset : min(self.end_of_line(offset), offset + 200)]
        shown = line.decode(errors="replace").strip()
        return repr(shown if len(shown) <= 40 else shown[:40] + "...")

    def next_line(self, start: int = 0, comments: bytes = b"") -> tuple[int, list[bytes]]:
        """The offset and first words of the next line that is neither blank nor a comment."""
        skipped = rb"(?:\s++|[%s][^\n]*+)*+" % comments if comments else rb"\s*+"
        match = re.compile(skipped).match(self.data, start)
        offset = match.end() if match else start
        return offset, self.data[offset : min(self.end_of_line(offset), offset + 4096)].split()

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, int]]:
        """The text as (start, stop) runs of whole lines, each short work."""
        stop = len(self.data) if stop is None else stop
        while start < stop:
            self.progress("reading the graph", start, len(self.data))
            end = min(self.end_of_line(start + _BLOCK), stop)
            yield start, end
            start = end

    def lines(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, str]]:
        """(number, line) from the offset `start` on, without the line ends."""
        number = self.line_at(start)
        for begin, end in self.blocks(start, stop):
            if end - begin > MAX_SPLIT_LINE + _BLOCK:
                raise self.error(f"the line is longer than {MAX_SPLIT_LINE >> 20} MiB", end - 1)
            lines = self.data[begin : end - 1].decode(errors="surrogateescape").split("\n")
            yield from enumerate(lines, number)
            number += len(lines)


def line_feeds(data: bytes) -> bytes:
    """CR and CRLF as LF, and also the CR CR LF that Python's csv can write on Windows."""
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 with no byte-order mark, told by the zeros beside ASCII characters."""
    zeros = [head[i::4].count(0) * 4 / max(len(head), 1) for i in range(4)]
    for low, high, order in ((0, 3, "le"), (3, 0, "be")):
        if zeros[low] < 0.1 and min(zeros[high], zeros[abs(low - 2)]) > 0.99:
            return f"utf-32-{order}"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > 0.4 and min(even, odd) < 0.1 * max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def check_encoding(encoding: str) -> str:
    """`encoding`, if it is a character set that Python has."""
    with suppress(LookupError, TypeError, ValueError):
        name = codecs.lookup(encoding).name
        if "a".encode(name) and name not in ("punycode", "idna") and "escape" not in name:
            return encoding
    raise InputError(f"unknown encoding {encoding!r}; --encoding takes names such as cp1252")


def source_name(source: Any) -> str:
    """What messages call a path, ``"-"`` or a file object."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    if not hasattr(source, "read"):
        raise InputError(f"expected a path or an open file, not a {type(source).__name__}")
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else "the file"


@contextmanager
def blaming(name: str, line: int | None = None) -> Iterator[None]:
    """Give the place to each `InputError` of the block that has none yet."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(name, str(error), line) from None


def open_text(source: Any, encoding: str | None = None) -> Text:
    """The `Text` of a file, which may be compressed."""
    name = source_name(source)
    with blaming(name):
        return Text(name, unpack(read_bytes(source), name, silent)[0], encoding)
