"""Small files, and ways to pack them, for the tests of damaged files."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import zstandard

MTX = "%%MatrixMarket matrix coordinate pattern general\n"
EDGES = b"1 2\n2 3\n"
TNTP = (
    "<NUMBER OF NODES> {}\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a b c length ;\n1 2 9 1.5 ;\n"
)
HB = "Title\n 3 1 1 1\nRSA {0} {0} 2 0\n(4I2) (2I2) (2E5.1)\n 1 2 3 3\n"
PLY = "ply\nformat ascii 1.0\nelement vertex {}\n"
PLY += "property float x\nproperty float y\nend_header\n0 0\n"


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return with_sheet(file.getvalue(), bytes)


def with_sheet(data, change):
    """The workbook with the XML of its first table changed, and with no date in it."""
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        parts = {name: book.read(name) for name in book.namelist() if "core" not in name}
    return zipped({name: change(xml) if "sheet2" in name else xml for name, xml in parts.items()})


def saved(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def csr(**changes):
    parts = {"indices": [1, 0], "indptr": [0, 1, 2], "data": [1, 1], "shape": [2, 2]}
    return saved(**{"format": b"csr", **parts, **changes})


PACKERS = {
    "gz": lambda data: gzip.compress(data, mtime=0),
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": zstandard.ZstdCompressor(write_checksum=True).compress,
    "zip": lambda data: zipped(
        {"readme.html": b"<p>", "__MACOSX/._g": b"x", "g.txt": b"About", "g.edges": data}
    ),
    "tar.bz2": lambda data: bz2.compress(
        tarred({"g/meta.g": b"a: b", "g/x": b"", "g/out.g": data})
    ),
}
