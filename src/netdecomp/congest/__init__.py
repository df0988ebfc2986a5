"""A synchronous simulator of the CONGEST and LOCAL models. It knows no algorithm.

A node program is an ``async def`` that takes a `Node`; `run` starts one at every node.
"""

from .encoding import Layout, decode, encode
from .errors import BandwidthError, DeadlockError, NodeError, RoundLimitError, SimulationError
from .files import load
from .meter import Transmission
from .node import Inbox, Knowledge, Node
from .record import Run
from .runs import LOCAL, default_bandwidth, run
from .showing import Shown
from .waiting import Waiting
from .windows import duration, exchange, exchange_rounds

__all__ = [
    "LOCAL",
    "BandwidthError",
    "DeadlockError",
    "Inbox",
    "Knowledge",
    "Layout",
    "Node",
    "NodeError",
    "RoundLimitError",
    "Run",
    "Shown",
    "SimulationError",
    "Transmission",
    "Waiting",
    "decode",
    "default_bandwidth",
    "duration",
    "encode",
    "exchange",
    "exchange_rounds",
    "load",
    "run",
]
