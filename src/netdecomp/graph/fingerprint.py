"""A digest of a graph's edges and labels. Saved results hold it, so it must never change.

It is a digest of sums, so that processes which each hold some rows can compute it together.
It tells graphs apart that differ by accident; it is no defence against forgery.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

import numpy as np

from .._runtime.types import Array
from .adjacency import pieces
from .labels import to_json


def partial_sums(first: int, indptr: Array, indices: Array, labels: Array) -> tuple[int, ...]:
    """Four sums over the nodes from index `first` on: two for the arcs, two for the labels.

    `indptr` has one entry more than `labels` and points into `indices`, which holds node
    indices of the whole graph.
    """
    sums = [0, 0, 0, 0]
    for part in pieces(int(indptr[-1] - indptr[0]), 1 << 15):
        start, stop = part.start + int(indptr[0]), part.stop + int(indptr[0])
        low, high = np.searchsorted(indptr, [start + 1, stop])
        rows = np.arange(first + low - 1, first + high, dtype=np.int64) << 32
        arcs = np.repeat(rows, np.diff(indptr[low - 1 : high + 1].clip(start, stop)))
        arcs |= indices[start:stop]
        for lane in (0, 1):
            sums[lane] += int(_mix(arcs.view(np.uint64)).sum())
    if labels.dtype != object:
        for part in pieces(len(labels), 1 << 15):
            nodes = _mix(np.arange(first + part.start, first + part.stop, dtype=np.uint64))
            nodes ^= labels[part].astype(np.uint64)
            for lane in (2, 3):
                sums[lane] += int(_mix(nodes).sum())
    return tuple(total % 2**64 for total in sums)


def combine(n: int, m: int, parts: Iterable[tuple[int, ...]], labels: Array | None = None) -> str:
    """The fingerprint, from the `partial_sums` of ranges that cover all nodes, in any order.

    `labels` are needed only where they are an object array.
    """
    sums = [sum(lane) % 2**64 for lane in zip((0, 0, 0, 0), *parts, strict=True)]
    digest = hashlib.sha256(b"".join(value.to_bytes(8, "little") for value in (n, m, *sums)))
    if labels is not None and labels.dtype == object:
        digest.update(to_json(labels, exact=False).encode())
    return digest.hexdigest()[:32]


def _mix(words: Array) -> Array:
    """One step of SplitMix64 on each uint64, in place."""
    words += 0x9E3779B97F4A7C15
    words ^= words >> 30
    words *= 0xBF58476D1CE4E5B9
    words ^= words >> 27
    words *= 0x94D049BB133111EB
    words ^= words >> 31
    return words
