"""The Market Data Gateway's inputs. It does nothing until the feed has an address to go to."""

from datetime import date
from typing import TYPE_CHECKING

from simvenue.actors.core import Core
from simvenue.actors.mdg.lines import Lines
from simvenue.actors.mdg.settings import MdgSpec
from simvenue.actors.mdg.state import MdgState
from simvenue.actors.specs import VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events import mdg
from simvenue.codecs.order_feed import BookNews, UnfollowBooks
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event, Value

if TYPE_CHECKING:
    from simvenue.actors.mdg.feed import Feed

MAX_RECEIVERS = 8
MAX_FAULTS = 16


class Progress(Value, frozen=True):
    packets: int = 0
    snapshot_packets: int = 0
    last_number: int = 0
    last_update_ns: int = 0


class FeedView(Value, frozen=True):
    receivers: tuple[mdg.Receiver, ...]
    day: date | None  # None unless it is sending
    restarts: int
    settled: bool
    progress: dict[int, Progress]  # by real-time channel


class FaultView(Value, frozen=True):
    id: int
    fault: mdg.PacketFault
    state: str
    matched: int
    struck: int


class MarketDataGateway(Core[MdgState]):
    def __init__(self, venue: VenueSpec, name: str, state: MdgState) -> None:
        super().__init__(name, state, (*venue.units, *venue.former_units))
        spec = venue.feeds[name]
        assert isinstance(spec, MdgSpec)
        self._venue, self._spec = venue, spec
        self._lines = Lines(self, spec)
        self._feed: Feed | None = None

    def start(self) -> None:
        self._unfollow()  # the config may have taken a unit out of its partition
        self._open_or_close()

    def holds(self, sender: str) -> bool:
        return self._feed is not None and self._feed.holds(sender)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if self._feed is not None and isinstance(event, BookNews):
            self._feed.take(delivery.sender, delivery.at_ns, event)

    def deadline_ns(self) -> int | None:
        return None if self._feed is None else self._feed.deadline_ns()

    def finish(self) -> None:
        if self._feed is not None:
            self._feed.send()
            self._lines.finish()

    def on_operation(self, operation: ops.Operation) -> object:
        match operation:
            case mdg.AddReceiver(receiver):
                self._add(receiver)
            case mdg.RemoveReceivers(port):
                self._remove(port)
            case mdg.ShowFeed():
                pass
            case mdg.ArmPacketFault(fault):
                return self._arm(fault)
            case mdg.ClearPacketFaults(number):
                return self._clear(number)
            case mdg.ShowPacketFaults():
                return [self._fault_view(number) for number in self.state.faults]
            case _:
                return super().on_operation(operation)
        return self._view()

    def _open_or_close(self) -> None:
        if not (self.state.receivers or self._spec.addresses):
            self._feed = None
            self._unfollow()
        elif self._feed is None:
            from simvenue.actors.mdg.feed import Feed  # which spares most venues its loading

            self._feed = Feed(self, self._venue, self._spec, self._lines)

    def _unfollow(self) -> None:
        if self.state.following:
            self.emit(UnfollowBooks(), *self._venue.units)

    def _add(self, receiver: mdg.Receiver) -> None:
        receivers = self.state.receivers
        if receiver in receivers:
            return
        if shared := receiver.ports & {port for each in receivers for port in each.ports}:
            raise ops.RefusedError(f"the feed already goes to port {min(shared)}: close that first")
        if len(receivers) >= MAX_RECEIVERS:
            raise ops.RefusedError(f"the feed already has {MAX_RECEIVERS} receivers: close one")
        self.emit(mdg.ReceiverAdded(receiver))
        self._open_or_close()

    def _remove(self, port: int | None) -> None:
        found = [each for each in self.state.receivers if port is None or port in each.ports]
        if port is not None and not found:
            raise ops.NotFoundError(f"the feed was not opened to port {port}")
        for each in found:
            self.emit(mdg.ReceiverRemoved(each))
        self._open_or_close()

    def _arm(self, fault: mdg.PacketFault) -> FaultView:
        if sum(not each.has_ended for each in self.state.faults.values()) >= MAX_FAULTS:
            raise ops.RefusedError(f"the feed already has {MAX_FAULTS} armed faults: clear one")
        self._lines.record_strikes()
        self.emit(mdg.PacketFaultArmed(self.state.fault_count + 1, fault))
        return self._fault_view(self.state.fault_count)

    def _clear(self, only: int | None) -> list[FaultView]:
        faults = self.state.faults
        if only is not None and only not in faults:
            raise ops.NotFoundError(f"the feed has no fault {only}")
        self._lines.record_strikes()
        cleared = [n for n, each in faults.items() if only in (None, n) and not each.has_ended]
        for number in cleared:
            self.emit(mdg.PacketFaultCleared(number))
        return [self._fault_view(number) for number in cleared]

    def _fault_view(self, number: int) -> FaultView:
        armed = self._lines.progress(number)
        state = "cleared" if armed.cleared else "spent" if armed.is_spent else "armed"
        return FaultView(number, armed.fault, state, armed.matched, armed.struck)

    def _view(self) -> FeedView:
        receivers = tuple(self.state.receivers)
        if self._feed is None or (run := self._feed.run) is None:
            return FeedView(
                receivers, None, 0, False, dict.fromkeys(self._spec.real_time, Progress())
            )
        progress = {
            number: Progress(
                each.channel.sent, each.snapshots.channel.sent, each.last_sent, each.last_sent_ns
            )
            for number, each in self._feed.channels.items()
        }
        return FeedView(receivers, run.day, run.restarts, self._feed.is_settled, progress)
