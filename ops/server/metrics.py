"""Prometheus metrics. Every label's values come from the config or from a fixed list."""

import math
import shutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import product
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.codecs.events import faults, gateway, mdg, session, supervisor, unit
from simvenue.codecs.events.supervisor import LinkState
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Cause, Reason
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event

_FAST_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)
_SLOW_S = (0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60)
_FAULTS = (LinkState.HELD, LinkState.CUT)

_SINGLY_COUNTED = frozenset(
    {
        faults.FaultArmed,
        faults.FaultStruck,
        gateway.ConnectionRefused,
        mdg.FeedStarted,
        mdg.PacketsStruck,
        session.Disconnected,
        session.Garbled,
        session.LoggedOn,
        session.LogonRefused,
        session.MessageRefused,
        session.Received,
        session.Sent,
        session.Spoken,
        supervisor.InputSetAside,
        unit.OrderEnded,
        unit.Rejected,
    }
)


class Metrics:
    """Counters start at 0 with the process. Each venue has a registry of its own."""

    def __init__(self, venue: VenueSpec) -> None:
        self._venue = venue
        self._restored_once: set[str] = set()
        self._series: Callable[..., Counter] = cache(Counter.labels)  # for the order's way
        registry = self.registry = CollectorRegistry()
        ProcessCollector(registry=registry)

        def counter(name: str, text: str, *labels: str) -> Counter:
            return Counter(f"simvenue_{name}", text, labels, registry=registry)

        def gauge(name: str, text: str, *labels: str) -> Gauge:
            return Gauge(f"simvenue_{name}", text, labels, registry=registry)

        def histogram(name: str, text: str, buckets: tuple[float, ...], *labels: str) -> Histogram:
            return Histogram(f"simvenue_{name}", text, labels, registry=registry, buckets=buckets)

        self._messages = counter("messages", "Messages, without resends", "session", "direction")
        self._garbled = counter("garbled_frames", "Stretches of bytes ignored", "session")
        self._orders = counter("orders", "Orders accepted", "unit")
        self._trades = counter("trades", "Trades made", "unit")
        self._rejects = counter("rejects", "Messages and orders rejected", "reason")
        self._refusals = counter("logons_refused", "Connections dropped without a logon")
        self._restarts = counter("actor_restarts", "Restores after a kill", "actor", "kind")
        self._crashes = counter("actor_crashes", "Deaths that nobody asked for", "actor", "kind")
        self._disconnections = counter("disconnections", "Logons ended, by anyone", "session")
        self._set_aside = counter("inputs_set_aside", "Inputs that kept killing an actor", "actor")
        self._struck = counter("faults_struck", "Strikes of armed faults", "session", "kind")
        self._feed_starts = counter("mdg_starts", "Starts, restarts and new days of Optiq's feed")
        self._feed_struck = counter("mdg_packets_struck", "Packets struck by a fault", "kind")
        self._logged_on = gauge("session_logged_on", "1 while the member is logged on", "session")
        self._up = gauge("actor_up", "1 while the actor is restored and alive", "actor", "kind")
        self._info = gauge("session_info", "Always 1", "session", "protocol", "member")
        self._serving = gauge("gateway_serving", "1 while the node serves", "gateway", "node")
        self._faults = gauge("link_fault", "1 while held or cut", "gateway", "unit", "state")
        self._offset = gauge("market_clock_offset_seconds", "Market time's lead on the wall clock")
        self._disk_free = gauge("disk_free_bytes", "Room left on the data folder's file system")
        self.certificate_expiry = gauge("tls_expiry_timestamp_seconds", "0 without TLS")
        self.journal_limit = gauge("journal_limit_bytes", "Size at which the journal stalls")
        self.journal_size = gauge("journal_size_bytes", "Size of the journal's file")
        self.journal_used = gauge("journal_used_bytes", "The pages of that file that are in use")
        self.journal_stalled = gauge("journal_stalled", "1 while the journal cannot be written")
        self._recovery = histogram("actor_recovery_seconds", "Time to restore", _SLOW_S, "kind")
        self._commit = histogram("journal_commit_seconds", "Time for one group commit", _FAST_S)
        self._latency = histogram(
            "order_latency_seconds",
            "Read to acknowledgement, of each batch's oldest order",
            _FAST_S,
        )
        self._start_at_zero()

    def watch_mailboxes(self, depths: Callable[[], Mapping[str, int]]) -> None:
        self.registry.register(_MailboxDepths(depths))

    def watch_disk(self, folder: Path) -> None:
        def free_bytes() -> float:
            try:
                return shutil.disk_usage(folder).free
            except OSError:  # which must not take the other metrics with it
                return math.nan

        self._disk_free.set_function(free_bytes)

    def committed(self, seconds: float) -> None:
        self._commit.observe(seconds)

    def acknowledged(self, seconds: float) -> None:
        self._latency.observe(seconds)

    def stepped(self, record: Record) -> None:
        if record.actor == SUPERVISOR:  # other actors record its events again, and later
            for event in record.events:
                self._follow_supervisor(event)
        kinds = list(map(type, record.events))
        if orders := kinds.count(unit.OrderAccepted):
            self._series(self._orders, record.actor).inc(orders)
        if trades := kinds.count(unit.Traded):
            self._series(self._trades, record.actor).inc(trades)
        if not _SINGLY_COUNTED.isdisjoint(kinds):
            for event in record.events:
                if type(event) in _SINGLY_COUNTED:
                    self._count(record.actor, event)

    def _count(self, actor: str, event: Event) -> None:
        match event:
            case session.Received():
                self._series(self._messages, actor, "in").inc(len(event.frames))
            case session.Sent() | session.Spoken():
                self._series(self._messages, actor, "out").inc(len(event.frames))
            case mdg.FeedStarted():
                self._feed_starts.inc()
            case mdg.PacketsStruck():
                self._feed_struck.labels(event.kind).inc(event.struck)
            case unit.OrderEnded(cause=Cause.COLLAR):
                self._rejects.labels(Reason.COLLAR).inc()
            case unit.Rejected() | session.MessageRefused():
                self._rejects.labels(event.reason).inc()
            case session.Garbled():
                self._garbled.labels(actor).inc(event.count)
            case session.LoggedOn():
                self._logged_on.labels(actor).set(1)
            case session.Disconnected():
                self._logged_on.labels(actor).set(0)
                self._disconnections.labels(actor).inc()
            case session.LogonRefused() | gateway.ConnectionRefused():
                self._refusals.inc()
            case faults.FaultArmed() | faults.FaultStruck():  # its series begins at 0
                struck = isinstance(event, faults.FaultStruck)
                self._series(self._struck, actor, event.fault.kind).inc(struck)
            case supervisor.InputSetAside():
                self._set_aside.labels(actor).inc()

    def _follow_supervisor(self, event: Event) -> None:
        match event:
            case supervisor.GatewayPromoted():
                self._serving.labels(event.gateway, event.node).set(1)
            case supervisor.GatewayLost():
                for node in self._venue.gateways[event.gateway].nodes:
                    self._serving.labels(event.gateway, node).set(0)
            case supervisor.LinkChanged():
                for state in _FAULTS:
                    self._faults.labels(event.gateway, event.unit, state).set(event.state is state)
            case supervisor.ClockSet():
                self._offset.set(event.offset_ns / SECOND_NS)
            case supervisor.ActorKilled():
                kind = self._venue.kinds[event.actor]
                self._up.labels(event.actor, kind).set(0)
                if event.suspect is not None:
                    self._crashes.labels(event.actor, kind).inc()
                if event.actor in self._venue.sessions:
                    self._logged_on.labels(event.actor).set(0)
            case supervisor.ActorRestored():
                kind = self._venue.kinds[event.actor]
                self._up.labels(event.actor, kind).set(1)
                if event.actor in self._restored_once:
                    self._restarts.labels(event.actor, kind).inc()
                    self._recovery.labels(kind).observe(event.recovery_ns / SECOND_NS)
                self._restored_once.add(event.actor)

    def _start_at_zero(self) -> None:
        """A series that first appears at 1 hides that first increase from `rate`."""
        for name, kind in self._venue.kinds.items():
            self._restarts.labels(name, kind)
            self._crashes.labels(name, kind)
            self._up.labels(name, kind)
            self._set_aside.labels(name)
            self._recovery.labels(kind)
        for name, each in self._venue.gateways.items():
            for node in each.nodes:
                self._serving.labels(name, node)
            for linked, state in product(each.units, _FAULTS):
                self._faults.labels(name, linked, state)
        for name, spec in self._venue.sessions.items():
            self._info.labels(name, spec.protocol, spec.member).set(1)
            self._disconnections.labels(name)
            self._messages.labels(name, "in")
            self._messages.labels(name, "out")
            self._garbled.labels(name)
            self._logged_on.labels(name)
        for name in self._venue.units:
            self._orders.labels(name)
            self._trades.labels(name)
        for fault in mdg.PacketFaultKind:
            self._feed_struck.labels(fault)
        for reason in Reason:
            self._rejects.labels(reason)


class _MailboxDepths(Collector):
    def __init__(self, depths: Callable[[], Mapping[str, int]]) -> None:
        self._depths = depths

    def collect(self) -> Iterator[GaugeMetricFamily]:
        text = "Events and frames waiting in the mailbox"
        family = GaugeMetricFamily("simvenue_actor_mailbox_depth", text, labels=["actor"])
        for actor, depth in self._depths().items():
            family.add_metric([actor], depth)
        yield family
