"""The verifier's record, kept by each rank for its own nodes and merged at the end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._runtime.progress import ProgressCallback
from .._runtime.threads import Workers
from .._runtime.types import Array, Int32s
from ..engines.mpi.process_group import ProcessGroup
from ..engines.mpi.ranges import Ranges
from ..graph import trusted
from ..graph.adjacency import pieces, tails
from ..verification.audit import SHOWN, Audit, Unreadable
from ..verification.report import Report
from .shards import GraphShard


class Clusters(NamedTuple):
    """A clustering whose values are in range."""

    ranges: Ranges  # which rank keeps the colour of which cluster
    color_of: Int32s  # by cluster that this rank keeps
    color: Int32s  # by own node
    cluster: Int32s


class SharedAudit(Audit):
    """An `Audit` of one rank's subdomain: its witnesses are slots."""

    def __init__(self, group: ProcessGroup, graph: GraphShard, progress: ProgressCallback) -> None:
        self.group, self.subdomain = group, graph._subdomain
        local = trusted(self.subdomain.indptr, self.subdomain.indices, graph._slot_labels)
        super().__init__(local, Workers(1), progress)

    @contextmanager
    def stage(self) -> Iterator[None]:
        """A block of local checks that later ones depend on. If one fails, all ranks stop."""
        before = sum(self.counts.values())
        with suppress(Unreadable):
            yield
        if self.group.max(sum(self.counts.values()) > before):
            raise Unreadable

    def per_own_node(self, name: str, value: object, allowed: range) -> Int32s:
        array = self.array(name, value, "iu", self.subdomain.ranges.count)
        text = f"node {{}} has {name} %d, outside {allowed.start}..{allowed.stop - 1}"
        outside = (array < allowed.start) | (array >= allowed.stop)
        self.fail_each("range", outside, lambda v: (text % array[v], self.subdomain.own.start + v))
        return array.astype(np.int32, copy=False)

    def arcs(self) -> Iterator[tuple[Array, Array]]:
        """The slots at both ends of the own nodes' arcs, in ascending batches."""
        indptr, own = self.subdomain.indptr, self.subdomain.own
        for part in pieces(own.stop - own.start):
            rows = indptr[own.start + part.start : own.start + part.stop + 1]
            yield tails(rows) + (own.start + part.start), self.subdomain.indices[rows[0] : rows[-1]]

    def edges(self) -> Iterator[tuple[Array, Array]]:
        """Like `arcs`, but each edge on one rank only."""
        for u, v in self.arcs():
            forward = np.flatnonzero(u < v)
            yield u[forward], v[forward]

    def report(self) -> Report:
        """All ranks' findings. One that several ranks make, as about a parameter, counts once."""
        own = super().report()
        counts: Counter[str] = Counter()
        shown: Counter[str] = Counter()
        seen, violations = set(), []
        for theirs, their_counts in self.group.share((own.violations, dict(own.counts))):
            counts.update(their_counts)
            for violation in theirs:
                if violation in seen:
                    counts[violation.kind] -= 1
                elif shown[violation.kind] < SHOWN:
                    shown[violation.kind] += 1
                    violations.append(violation)
                seen.add(violation)
        return replace(own, violations=tuple(violations), counts=dict(counts))
