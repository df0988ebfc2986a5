"""Supersteps among the ranks of a communicator, in which an error on one rank reaches all.

Every superstep begins with the same small all-to-all, the *header*, which announces what each
rank will send. A rank that fails sends a header that says so. Whatever superstep the others
begin next, they read that, and all raise the same error.
"""

from __future__ import annotations

import math
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..._runtime.progress import Progress, ProgressCallback, reporting
from ..._runtime.signals import handling_ctrl_c
from ..._runtime.types import Array, Int64s
from ...errors import InputError, MissingExtraError, NetdecompError

T = TypeVar("T")
Communicator: TypeAlias = Any
"""An ``mpi4py.MPI.Intracomm``."""

ROUND_BYTES = 1 << 30
"""About the most that a rank sends or receives in one call. MPI 3 has 32-bit counts and offsets."""

_FAILED = -1
_HEADER = 4  # the rows for the receiver, the rows and the bytes for all, and the note
_MISMATCH = "mpiexec belongs to another MPI than the one that mpi4py loads"
# Where each launcher says how many processes it started, and why MPI might not connect them.
# An mpiexec inside a Slurm job inherits Slurm's variable, so that comes last.
_LAUNCHERS = {
    "PMI_SIZE": _MISMATCH,
    "OMPI_COMM_WORLD_SIZE": _MISMATCH,
    "MV2_COMM_WORLD_SIZE": _MISMATCH,
    "SLURM_STEP_NUM_TASKS": "give srun --mpi=pmix, or another plugin that srun --mpi=list shows",
}
_SPIN_SECONDS, _LONGEST_SLEEP, _BYTES_PER_SECOND = 1e-4, 5e-4, 1e8


class RankError(NetdecompError):
    """A rank failed for a reason other than its input. All ranks raise it."""


def library() -> Any:
    """``mpi4py.MPI``. Importing it starts MPI."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        if getattr(error, "name", None) == "mpi4py":
            raise MissingExtraError.for_feature("engine 'mpi'", "mpi4py", "mpich") from None
        raise MissingExtraError(
            "engine 'mpi' found mpi4py but no MPI library: load your cluster's MPI module, or"
            """ install netdecomp's 'mpich' extra (pip install ".[mpich]" in a clone)"""
        ) from error
    return MPI


def _refuse_singletons() -> None:
    """Refuse a world of one if a launcher started several: each would do the whole job."""
    for variable, cause in _LAUNCHERS.items():
        if (started := os.environ.get(variable, "")).isdecimal():
            if int(started) > 1:
                raise InputError(
                    f"{started} processes were started, but MPI sees each alone: {cause}"
                )
            return


class Delivery(NamedTuple):
    """What a superstep brought."""

    rows: Array  # in the order of their senders
    counts: Int64s  # by sender
    volume: int  # the rows that all ranks sent
    notes: Int64s  # by sender: one number that it told all ranks


class ProcessGroup:
    """The ranks of a communicator, for one ``with`` block that all of them enter."""

    def __init__(self, comm: Communicator) -> None:
        if not isinstance(comm, library().Intracomm) or not comm:
            raise InputError(
                "comm must be an mpi4py intracommunicator, such as MPI.COMM_WORLD,"
                f" not {type(comm).__name__}"
            )
        if comm.size == 1 and comm == library().COMM_WORLD:
            _refuse_singletons()
        self.comm = comm
        self.rank: int = comm.rank
        self.size: int = comm.size
        self.supersteps = 0
        self.bytes_sent = 0
        """To other ranks, not counting headers."""
        self._midway = self._interrupted = False
        self._handler = ExitStack()

    def exchange(self, rows: Array, counts: Array, note: int = 0) -> Delivery:
        """Send the first ``counts[0]`` rows to rank 0, the next ``counts[1]`` to rank 1, ..."""
        return self._superstep(rows, counts, note, False)

    def route(self, rows: Array, ranks: Array, note: int = 0) -> Delivery:
        """Send each row to its rank."""
        order = np.argsort(ranks.astype(np.min_scalar_type(self.size)), kind="stable")
        return self.exchange(rows[order], np.bincount(ranks, minlength=self.size), note)

    def reply(self, delivery: Delivery, answers: Array) -> Array:
        """Answer each row delivered. Returns the answers to this rank's rows, in their order."""
        return self.exchange(answers, delivery.counts).rows if delivery.volume else answers

    def collect(self, rows: Array, root: int | None = None) -> Delivery:
        """Send the same rows to every rank, or only to `root`."""
        counts = np.zeros(self.size, np.int64)
        counts[slice(None) if root is None else root] = len(rows)
        return self._superstep(rows, counts, 0, True)

    def each(self, number: int) -> Int64s:
        """Every rank's number."""
        return self.exchange(np.empty(0, np.uint8), np.zeros(self.size, np.int64), number).notes

    def wait_for_all(self) -> None:
        self.each(0)

    def sum(self, number: int) -> int:
        return int(self.each(number).sum())

    def max(self, number: int) -> int:
        return int(self.each(number).max())

    def starts(self, count: int) -> Int64s:
        """Where each rank's items start if all are laid end to end, and where the last ends."""
        return np.append(0, np.cumsum(self.each(count)))

    def share(self, value: T, root: int | None = None) -> list[T]:
        """Every rank's value, on all or only on `root`. It is pickled: too slow for a step."""
        rows, counts, _, _ = self.collect(np.frombuffer(pickle.dumps(value), np.uint8), root)
        parts = np.split(rows, np.cumsum(counts)[:-1])
        return [pickle.loads(part.data) for part in parts if len(part)]

    def from_root(self, compute: Callable[[], T]) -> T:
        """What rank 0 computes, on every rank."""
        message = pickle.dumps(compute()) if self.rank == 0 else b""
        value: T = pickle.loads(self.collect(np.frombuffer(message, np.uint8)).rows.data)
        return value

    def agree(self, what: str, value: object) -> None:
        """Refuse a call whose ranks disagree on an argument."""
        first = self.from_root(lambda: value)
        if first != value:
            raise InputError(
                f"all ranks must give the same {what}, but rank 0 has {first!r}"
                f" and rank {self.rank} has {value!r}"
            )

    def reporting(self, progress: Progress) -> AbstractContextManager[ProgressCallback]:
        """`progress.reporting`, with the display on rank 0 only."""
        return reporting(None if progress is True and self.rank else progress)

    def _superstep(self, rows: Array, counts: Array, note: int, alike: bool) -> Delivery:
        """If `alike`, what goes to each rank starts at the first row."""
        rows, sent = np.ascontiguousarray(rows), counts.tolist()
        row_bytes = math.prod(rows.shape[1:]) * rows.itemsize
        header = np.empty((self.size, _HEADER), np.int64)
        header[:] = 0, sum(sent), sum(sent) * row_bytes, note
        header[:, 0] = counts
        self._midway = True  # puts Ctrl-C off, since MPI cannot cancel a collective operation
        header = self._swap_headers(header)
        incoming, volumes, sizes, _ = header.T.tolist()
        if _FAILED in incoming:
            raise self._settle(incoming, None)
        received = np.empty((sum(incoming), *rows.shape[1:]), rows.dtype)
        if any(volumes):
            starts = [0] * self.size if alike else _starts(sent)
            rounds = 1
            if sum(sizes) > ROUND_BYTES:  # only then can a single rank have too much
                rounds = self._rounds_for(max(sum(sent) * row_bytes, received.nbytes))
            if rounds == 1:
                self._all_to_all(rows, sent, starts, received, incoming)
            else:
                self._in_rounds(rounds, rows, sent, starts, received, incoming)
        self._midway = False
        if self._interrupted:
            raise KeyboardInterrupt
        self.supersteps += 1
        self.bytes_sent += (sum(sent) - sent[self.rank]) * row_bytes
        return Delivery(received, header[:, 0], sum(volumes), header[:, 3])

    def _all_to_all(
        self, rows: Array, sent: list[int], starts: list[int], received: Array, incoming: list[int]
    ) -> None:
        """One call of MPI. The counts and the starts are in rows."""
        width = math.prod(rows.shape[1:])
        outbound, offsets, inbound, places = (
            [count * width for count in each]
            for each in (sent, starts, incoming, _starts(incoming))
        )
        request = self.comm.Ialltoallv((rows, (outbound, offsets)), (received, (inbound, places)))
        _wait(request, rows.nbytes + received.nbytes)

    def _rounds_for(self, size: int) -> int:
        """The rounds that suffice for every rank, given the bytes that this one must move."""
        own, most = np.array([-(-size // ROUND_BYTES)], np.int64), np.empty(1, np.int64)
        _wait(self.comm.Iallreduce(own, most, library().MAX))
        return int(most[0])

    def _in_rounds(
        self,
        rounds: int,
        rows: Array,
        sent: list[int],
        starts: list[int],
        received: Array,
        incoming: list[int],
    ) -> None:
        """Cut every message into `rounds` equal parts, and move one part of each at a time."""

        def parts(array: Array, counts: list[int], offsets: list[int], i: int) -> list[Array]:
            return [
                array[offset + count * i // rounds : offset + count * (i + 1) // rounds]
                for count, offset in zip(counts, offsets, strict=True)
            ]

        for i in range(rounds):
            sources = parts(rows, sent, starts, i)
            targets = parts(received, incoming, _starts(incoming), i)
            outbound, inbound = list(map(len, sources)), list(map(len, targets))
            buffer = np.empty_like(received[: sum(inbound)])
            self._all_to_all(np.concatenate(sources), outbound, _starts(outbound), buffer, inbound)
            for target, start in zip(targets, _starts(inbound), strict=True):
                target[:] = buffer[start : start + len(target)]

    def _swap_headers(self, header: Int64s) -> Int64s:
        received = np.empty_like(header)
        _wait(self.comm.Ialltoall(header, received))
        return received

    def _settle(self, incoming: list[int], own: BaseException | None) -> BaseException:
        """The error of the first rank that failed, marked as known to all ranks."""
        first = incoming.index(_FAILED)
        error: BaseException = self.comm.bcast(own and _portable(own, self.rank), root=first)
        vars(error)["_settled"] = True
        return error

    def _on_interrupt(self, *_: object) -> None:
        first, self._interrupted = not self._interrupted, True
        if first and not self._midway:
            raise KeyboardInterrupt

    def __enter__(self) -> ProcessGroup:
        handler = signal.getsignal(signal.SIGINT)
        usual = handler is signal.default_int_handler or isinstance(
            getattr(handler, "__self__", None), ProcessGroup
        )
        if usual and threading.current_thread() is threading.main_thread():
            self._handler.enter_context(handling_ctrl_c(self._on_interrupt))
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        try:
            if getattr(error, "_settled", False):
                return
            if error is not None and self._midway:  # the others wait for data, not for a header
                print(f"netdecomp: error: {_portable(error, self.rank)}", file=sys.stderr)
                self.comm.Abort(2)
                os._exit(2)  # MPICH returns from Abort before the launcher has ended the ranks
            self._midway = True
            header = np.full((self.size, _HEADER), 0 if error is None else _FAILED, np.int64)
            incoming = self._swap_headers(header)[:, 0].tolist()
            if _FAILED in incoming:
                common = self._settle(incoming, error)
                raise common from (error if isinstance(common, RankError) else None)
            if self._interrupted:
                raise KeyboardInterrupt
        finally:
            self._handler.close()


def _starts(counts: list[int]) -> list[int]:
    return [0, *accumulate(counts[:-1])]


def _portable(error: BaseException, rank: int) -> BaseException:
    """`error` in a form that every rank can raise."""
    if isinstance(error, KeyboardInterrupt):
        return KeyboardInterrupt()
    if isinstance(error, NetdecompError) and type(error).__module__.startswith("netdecomp."):
        return error
    if isinstance(error, MemoryError):
        return RankError(f"rank {rank} ran out of memory; use more ranks, on more machines")
    return RankError(f"rank {rank} failed: {type(error).__name__}: {error}")


def _wait(request: Any, size: int = 0) -> None:
    """MPI's own wait spins, which starves the rank that it waits for if they share a core.

    This one spins only for as long as moving `size` bytes should take, then sleeps briefly.
    """
    start, spin = time.perf_counter(), _SPIN_SECONDS + size / _BYTES_PER_SECOND
    while not request.Test():
        if (overdue := time.perf_counter() - start - spin) > 0:
            time.sleep(min(overdue / 4, _LONGEST_SLEEP))
