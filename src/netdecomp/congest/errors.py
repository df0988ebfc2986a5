"""How a simulated run can fail."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..errors import NetdecompError
from .meter import Transmission
from .record import Run
from .waiting import Waiting, describe


class SimulationError(NetdecompError):
    """A node program broke a rule of the model, or could not finish.

    Attributes
    ----------
    run : Run
        The run so far, which can be saved and replayed like any other. Its counts and its trace
        include the messages that were on their way.
    stats, trace
        Those of `run`.
    waiting : list of Waiting
        Each node that had neither returned nor failed, with the line at which it waited.
    """

    run: Run[Any]
    waiting: Sequence[Waiting] = ()

    @property
    def stats(self) -> dict[str, Any]:
        return self.run.stats

    @property
    def trace(self) -> list[Transmission] | None:
        return self.run.trace

    def __str__(self) -> str:
        return super().__str__() + describe(self.waiting)


class BandwidthError(SimulationError):
    """The node labelled `node` put `bits` bits on `port` in `round`, more than `bandwidth`."""

    def __init__(self, node: object, port: int, round: int, bits: int, bandwidth: int) -> None:
        super().__init__(node, port, round, bits, bandwidth)
        self.node, self.port, self.round = node, port, round
        self.bits, self.bandwidth = bits, bandwidth

    def __str__(self) -> str:
        return (
            f"node {self.node!r} sent {self.bits} bits on port {self.port} in round {self.round},"
            f" but the bandwidth is {self.bandwidth}"
        )


class NodeError(SimulationError):
    """The program of the node labelled `node` failed; `__cause__` is its exception, if any."""

    def __init__(self, node: object, round: int, cause: str) -> None:
        super().__init__(node, round, cause)
        self.node, self.round, self.cause = node, round, cause

    def __str__(self) -> str:
        return f"node {self.node!r} failed at round {self.round}: {self.cause}"


class DeadlockError(SimulationError):
    """Nodes wait for a message, but none is on its way and no node has set an alarm."""


class RoundLimitError(SimulationError):
    """The run needs more than `max_rounds` rounds."""
