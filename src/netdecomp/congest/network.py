"""The synchronous network: it wakes nodes, carries their messages and keeps the clock."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Sequence
from heapq import heappop, heappush
from types import CoroutineType
from typing import Any, NoReturn

import numpy as np

from .._runtime.progress import ProgressCallback
from .._runtime.text import printable
from ..errors import InputError
from ..graph import Graph
from .errors import BandwidthError, DeadlockError, NodeError, RoundLimitError
from .meter import UNNAMED_STAGE, Meter, Transmission
from .node import Inbox, Node

_WAKES_PER_REPORT = 20_000


class Network:
    """The only object that knows the graph. No node holds a reference to it."""

    def __init__(self, graph: Graph, nodes: list[Node], trace: bool) -> None:
        self.graph, self.nodes = graph, nodes
        self.bandwidth = nodes[0].bandwidth if nodes else 0  # kept here, where no node can alter it
        # By arc, the node at its head and that node's port for it. Arcs are sorted by
        # (tail, head), so a stable sort by head lists each arc's reverse.
        reverse = np.argsort(graph.indices, kind="stable")
        self.heads: list[int] = graph.indices.tolist()
        self.back_ports: list[int] = (reverse - graph.indptr[graph.indices]).tolist()
        self.first_arcs: list[int] = graph.indptr.tolist()
        self.meter = Meter(graph.n)
        self.trace: list[Transmission] | None = [] if trace else None
        self.round = 0
        self.running: dict[int, Coroutine[Any, Any, Any]] = {}
        self.outputs: list[Any] = [None] * graph.n
        self.stage_of = [""] * graph.n
        self.alarm_of: list[int | None] = [None] * graph.n
        self.sleepers: dict[int, set[int]] = {}  # by alarm
        self.alarms: list[int] = []  # a heap of the keys of `sleepers`
        self.sending_stage = ""

    def run(
        self, program: Callable[[Node], Any], max_rounds: int | None, report: ProgressCallback
    ) -> list[Any]:
        n = len(self.nodes)
        try:
            self._start(program)
            awake: Sequence[int] = range(n)
            mail: dict[int, Inbox] = {}
            wakes = _WAKES_PER_REPORT
            while True:
                if wakes >= _WAKES_PER_REPORT:
                    report(self._status(), n - len(self.running), n)
                    wakes = 0
                mail = self._post(self._wake(awake, mail))
                wakes += len(awake)
                if not mail and not self.running:
                    report(self._status(), n, n)
                    return self.outputs
                awake = self._advance(mail, max_rounds)
        finally:
            for coroutine in self.running.values():
                coroutine.close()
            self.nodes.clear()

    def _status(self) -> str:
        return f"round {self.round:,}, {self.meter.messages:,} messages; nodes done"

    def _start(self, program: Callable[[Node], Any]) -> None:
        for v, node in enumerate(self.nodes):
            try:
                coroutine = program(node)
            except Exception as error:
                raise self._failure(v, error) from error
            if type(coroutine) is not CoroutineType and not isinstance(coroutine, Coroutine):
                raise InputError(
                    f"program must be an 'async def', but it gave a {type(coroutine).__name__}"
                )
            self.running[v] = coroutine

    def _label(self, v: int) -> Any:
        return self.graph.labels[v : v + 1].tolist()[0]

    def _failure(self, v: int, error: Exception) -> NodeError:
        return NodeError(self._label(v), self.round, printable(f"{type(error).__name__}: {error}"))

    def _wake(self, awake: Sequence[int], mail: dict[int, Inbox]) -> list[int]:
        """Let each node compute until it sleeps again, and return those that have sent."""
        now, nodes, running = self.round, self.nodes, self.running
        alarm_of, stage_of, sleepers = self.alarm_of, self.stage_of, self.sleepers
        senders, halted = [], []
        for v in awake:
            if v not in running:
                continue
            node = nodes[v]
            node.round = now
            node.inbox = mail.get(v) or {}
            try:
                alarm = running[v].send(None)
            except StopIteration as stop:
                self.outputs[v], alarm = stop.value, None
                del running[v]
                halted.append(stage_of[v])
            except Exception as error:
                raise self._failure(v, error) from error
            else:
                if node._stage != stage_of[v]:
                    self.meter.move(stage_of[v], node._stage)
                    stage_of[v] = node._stage
            if node._outbox:
                senders.append(v)
            if node._booking:
                self.meter.bookings[node._booking], node._booking = None, None
            old = alarm_of[v]
            if alarm is None and old is None:
                continue
            if alarm is not None and (type(alarm) is not int or alarm <= now):
                raise NodeError(self._label(v), now, "it awaited something outside its node")
            if alarm != old:
                if old is not None and old > now:
                    sleepers[old].discard(v)
                alarm_of[v] = alarm
                if alarm in sleepers:
                    sleepers[alarm].add(v)
                elif alarm is not None:
                    sleepers[alarm] = {v}
                    heappush(self.alarms, alarm)
        if halted:
            self.meter.halt(halted)
        return senders

    def _post(self, senders: list[int]) -> dict[int, Inbox]:
        """Put the nodes' messages on their edges, count them, and return the next round's mail."""
        nodes, heads, back_ports, meter = self.nodes, self.heads, self.back_ports, self.meter
        first_arcs, widest, counted = self.first_arcs, meter.max_message_bits, None
        mail: dict[int, Inbox] = {}
        for v in senders:
            outbox, first = nodes[v]._outbox, first_arcs[v]
            for start, stop, message, bits, stage in outbox:
                if bits > widest:
                    if bits > self.bandwidth:
                        self._refuse(v, start)
                    meter.max_message_bits = widest = bits
                for arc in range(first + start, first + stop):
                    u = heads[arc]
                    if u not in mail:
                        mail[u] = {back_ports[arc]: message}
                    elif back_ports[arc] in mail[u]:
                        self._refuse(v, arc - first)
                    else:
                        mail[u][back_ports[arc]] = message
                if stage != counted:
                    self.sending_stage = counted = stage
                    counts = meter.stages[stage]
                counts.messages += stop - start
                counts.bits += (stop - start) * bits
                if self.trace is not None:
                    name = stage or UNNAMED_STAGE
                    for u in heads[first + start : first + stop]:
                        self.trace.append(Transmission(self.round + 1, v, u, message, bits, name))
            outbox.clear()
        return mail

    def _refuse(self, v: int, port: int) -> NoReturn:
        total = sum(
            bits for start, stop, _, bits, _ in self.nodes[v]._outbox if start <= port < stop
        )
        if total > self.bandwidth:
            raise BandwidthError(self._label(v), port, self.round + 1, total, self.bandwidth)
        cause = f"it sent twice on port {port}; pack the fields into one message with Layout"
        raise NodeError(self._label(v), self.round, cause)

    def _advance(self, mail: dict[int, Inbox], max_rounds: int | None) -> list[int]:
        """Move the clock to the next round in which a node wakes, and return those that do."""
        alarms, sleepers = self.alarms, self.sleepers
        if mail:
            self.meter.active_round(self.sending_stage)
            self.round += 1
        else:
            while alarms and not sleepers[alarms[0]]:
                del sleepers[heappop(alarms)]
            if not alarms:
                raise DeadlockError(
                    f"deadlock at round {self.round}: no message is on its way to the"
                    f" {self._running()}"
                )
            self.meter.silent_rounds(self.round, alarms[0])
            self.round = alarms[0]
        if max_rounds is not None and self.round > max_rounds:
            raise RoundLimitError(f"max_rounds={max_rounds} is too few for the {self._running()}")
        # Waking nodes by index fills each inbox by port, whatever happens elsewhere.
        if alarms and alarms[0] == self.round:
            return sorted(sleepers.pop(heappop(alarms)).union(mail))
        return sorted(mail)

    def _running(self) -> str:
        if not self.running:
            return "last messages"
        first, count = next(iter(self.running)), len(self.running)
        where = f" in stage {self.stage_of[first]!r}" if self.stage_of[first] else ""
        nodes = "1 node" if count == 1 else f"{count:,} nodes"
        return f"{nodes} still running, first of all node {self._label(first)!r}{where}"
