"""The synchronous network: it wakes nodes, carries their messages and keeps the clock."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from types import CoroutineType
from typing import Any, NoReturn

from .._runtime.progress import ProgressCallback
from .._runtime.text import printable
from .._runtime.types import Int64s
from ..errors import InputError
from ..graph import Graph
from .errors import BandwidthError, DeadlockError, NodeError, RoundLimitError, SimulationError
from .meter import UNNAMED_STAGE, Meter, Transmission
from .node import Inbox, Node
from .ports import back_ports
from .showing import Shown, text_of
from .waiting import Waiting, place_of

_WAKES_PER_REPORT = 20_000


class Network:
    """The only object that knows the graph. No node holds a reference to it."""

    def __init__(self, graph: Graph, nodes: list[Node], ports: Int64s, trace: bool) -> None:
        self.graph, self.nodes = graph, nodes
        self.bandwidth = nodes[0].bandwidth if nodes else 0  # kept here, where no node can alter it
        # By arc, the node at its head and that node's port for it.
        self.heads: list[int] = graph.indices[ports].tolist()
        self.back_ports = back_ports(graph, ports)
        self.shuffled = bool((ports[1:] < ports[:-1]).any())
        self.first_arcs: list[int] = graph.indptr.tolist()
        self.meter = Meter(graph.n)
        self.trace: list[Transmission] | None = [] if trace else None
        self.shown: list[Shown] | None = [] if trace else None
        self.latest_shown: dict[int, tuple[str, bool]] = {}
        self.round = 0
        self.running: dict[int, Coroutine[Any, Any, Any]] = {}
        self.outputs: list[Any] = [None] * graph.n
        self.stage_of = [""] * graph.n
        self.alarm_of: list[int | None] = [None] * graph.n
        self.sleepers: dict[int, set[int]] = {}  # by alarm
        self.alarms: list[int] = []  # a heap of the keys of `sleepers`
        self.sending_stage = ""

    def run(
        self,
        program: Callable[[Node], Any],
        max_rounds: int | None,
        until_quiet: bool,
        report: ProgressCallback,
    ) -> None:
        """Run to the end. Whether that is reached or not, `outputs` is filled afterwards."""
        n = len(self.nodes)
        awake: Sequence[int] = ()
        try:
            self._start(program)
            awake = range(n)
            mail: dict[int, Inbox] = {}
            wakes = _WAKES_PER_REPORT
            while True:
                if wakes >= _WAKES_PER_REPORT:
                    report(self._status(), n - len(self.running), n)
                    wakes = 0
                senders = self._wake(awake, mail)
                if self.shown is not None:
                    self._show(awake, self.shown)
                mail = self._post(senders)
                if self.shuffled:  # the order of arrival would tell of the senders' indices
                    mail = {v: dict(sorted(inbox.items())) for v, inbox in mail.items()}
                wakes += len(awake)
                if not mail and (not self.running or (until_quiet and self._alarm() is None)):
                    report(self._status(), n, n)
                    return
                awake = self._advance(mail, max_rounds)
        except SimulationError as error:
            error.waiting = self._waiting()
            if self.shown is not None:
                self._show(awake, self.shown)
            raise
        finally:
            # The outputs come first, so that no node can learn from its closing that all are done.
            for v, node in enumerate(self.nodes):
                if self.outputs[v] is None:
                    self.outputs[v] = node.output
            for coroutine in self.running.values():
                with suppress(Exception):  # a program's clean-up must not hide how the run ended
                    coroutine.close()
            self.nodes.clear()

    def _show(self, awake: Sequence[int], shown: list[Shown]) -> None:
        """Record which of these nodes have changed their output, or returned."""
        for v in awake:
            value = self.nodes[v].output
            now = text_of(self.outputs[v] if value is None else value), v not in self.running
            if now != self.latest_shown.get(v, ("", False)):
                self.latest_shown[v] = now
                shown.append(Shown(self.round, v, *now))

    def _waiting(self) -> list[Waiting]:
        labels = self.graph.labels.tolist()
        return [
            Waiting(labels[v], *place, self.stage_of[v] or UNNAMED_STAGE, self.alarm_of[v])
            for v, coroutine in self.running.items()
            if (place := place_of(coroutine))
        ]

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
                    self.sending_stage, counted = meter.booked(stage, self.round), stage
                    counts = meter.stages[self.sending_stage]
                counts.messages += stop - start
                counts.bits += (stop - start) * bits
                if self.trace is not None:
                    name = self.sending_stage or UNNAMED_STAGE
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
        following = self.round + 1 if mail else self._alarm()
        if following is None:
            raise DeadlockError(
                f"deadlock at round {self.round}: no message is on its way to the"
                f" {self._running()}. If the program is meant to end so, pass until_quiet=True"
            )
        if max_rounds is not None and following > max_rounds:
            if self.round < max_rounds:
                self.meter.silent_rounds(self.round, max_rounds)
                self.round = max_rounds
            raise RoundLimitError(f"max_rounds={max_rounds} is too few for the {self._running()}")
        if mail:
            self.meter.active_round(self.sending_stage)
        else:
            self.meter.silent_rounds(self.round, following)
        self.round = following
        # Waking nodes by index fills each inbox by port, whatever happens elsewhere.
        if alarms and alarms[0] == self.round:
            return sorted(sleepers.pop(heappop(alarms)).union(mail))
        return sorted(mail)

    def _alarm(self) -> int | None:
        """The next round at which a node wakes without a message, if any does."""
        while self.alarms and not self.sleepers[self.alarms[0]]:
            del self.sleepers[heappop(self.alarms)]
        return self.alarms[0] if self.alarms else None

    def _running(self) -> str:
        if not self.running:
            return "last messages"
        first, count = next(iter(self.running)), len(self.running)
        where = f" in stage {self.stage_of[first]!r}" if self.stage_of[first] else ""
        nodes = "1 node" if count == 1 else f"{count:,} nodes"
        return f"{nodes} still running, first of all node {self._label(first)!r}{where}"
