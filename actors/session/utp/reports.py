"""Events, as UTP Direct messages."""

from collections.abc import Callable
from functools import cached_property

from simvenue.actors.session.known_orders import KnownOrders
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder, NewOrder, Target
from simvenue.codecs.events import unit as events
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.fixed.packing import Pack
from simvenue.codecs.instants import SECOND_NS, time_number
from simvenue.codecs.market import BUY, Cause, Order, Phase, Reason, Side, Trade
from simvenue.codecs.utp.codec import UtpCodec, price_fields, price_values
from simvenue.codecs.value import Event

_OUTCOME = ("client_id", "order_id", "time")
_FILL = (*_OUTCOME, "execution_id", "side", "quantity", "liquidity", "price", "scale")
_REFUSED_IDS_KEPT = 1000
_MISNAMED = "The order has another id or symbol"


class Reports:
    def __init__(self, session: str, codec: UtpCodec, send: Callable[[str, Fields], None]) -> None:
        self._session, self._codec, self._utp, self._send = session, codec, codec.utp, send
        self._known = KnownOrders(session, complete=False)
        self._refused_ids: dict[str, int] = {}  # of changes, each with its order's id

    def report(self, event: Event, at_ns: int) -> None:
        self._known.see(event)
        match event:
            case events.OrderAccepted():
                self._outcome(event.order, at_ns, "order-ack")
            case events.Traded() | events.TradeAmended():
                for own, _ in events.sides_of(event, self._session):
                    self._execution(event.trade, own, at_ns)
            case events.OrderModified(by_supervision=True):
                self._outcome(event.order, at_ns, "replaced")
            case events.OrderModified():
                self._outcome(event.order, at_ns, "replace-ack", "replaced")
            case events.OrderEnded(cause=Cause.MEMBER):
                self._outcome(event.order, at_ns, "cancel-ack", "killed")
            case events.OrderEnded(order, Cause.COLLAR):
                more = _id(order.client_id) | self._collar(event.collar_price, order.terms.side)
                self.reject(Reason.COLLAR, event.text, at_ns, more)
            case events.OrderEnded():
                self._outcome(event.order, at_ns, "killed")
            case events.Rejected():
                self._rejected(event, at_ns)
            case events.PhaseChanged():
                state = self._utp.code("state", "halted" if event.halted else event.phase)
                allowed = not event.halted and event.phase is not Phase.CLOSED
                fields = {"group": event.group, "state": state, "entry_allowed": int(allowed)}
                self._send("session-status", fields | {"time": time_number(at_ns)})

    def write_run(self, run: Run, first: int, at_ns: int) -> list[bytes]:
        """The frames that `report` would send, numbered from `first` on."""
        self._known.see_run(run)
        (ack, fill), time, frames = self._packers, at_ns // SECOND_NS, list[bytes]()
        for event in run:
            if isinstance(event, events.OrderAccepted):
                order = event.order
                frames.append(ack(first + len(frames), _number(order.client_id), order.id, time))
                continue
            for own, _ in events.sides_of(event, self._session):
                frames.append(
                    fill(first + len(frames), *self._fill_values(event.trade, own, at_ns))
                )
        return frames

    def mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        fields = {"time": at_ns // SECOND_NS, "count": -1 if count is None else count}
        self._send("bulk-report", _id(command.request_id) | fields)

    def reject(self, reason: Reason, text: str, at_ns: int, more: Fields) -> None:
        if original_id := str(more.get("original_id") or ""):
            order = self._known.find(
                Target("", None, original_id, self._refused_ids.get(original_id))
            )
            if order is not None:
                self._remember_refused(str(more["client_id"]), order)
                if reason is Reason.UNKNOWN_ORDER:
                    reason, text = Reason.MISMATCH, _MISNAMED
        error = self._utp.code("error", reason)
        self._send("reject", {"time": at_ns // SECOND_NS, "error": error, "text": text} | more)

    def _remember_refused(self, client_id: str, order: Order) -> None:
        """A member that does not wait for the answer names the order by this id next."""
        if not self._known.has(client_id):
            self._refused_ids[client_id] = order.id
        if len(self._refused_ids) > _REFUSED_IDS_KEPT:
            del self._refused_ids[next(iter(self._refused_ids))]

    def _rejected(self, event: events.Rejected, at_ns: int) -> None:
        command = event.command
        more = _id(getattr(command, "request_id", ""))
        if isinstance(command, ModifyOrder | CancelOrder):
            more["original_id"] = int(command.target.client_id)
        if isinstance(command, NewOrder | ModifyOrder):
            more |= self._collar(event.collar_price, command.terms.side)
        if event.code:
            more["error"] = int(event.code)
        if event.reason is Reason.UNKNOWN_ORDER and event.order is not None:
            self.reject(Reason.MISMATCH, _MISNAMED, at_ns, more)
        else:
            self.reject(event.reason, event.text, at_ns, more)

    def _collar(self, price: int | None, side: Side) -> Fields:
        if price is None:
            return {}
        code = self._utp.code("collar_side", "high" if side is Side.BUY else "low")
        return price_fields(price, "collar_price") | {"collar_side": code}

    def _outcome(self, order: Order, at_ns: int, *names: str) -> None:
        client_id, time = _number(order.client_id), at_ns // SECOND_NS
        for name in names:
            self._send(name, {"client_id": client_id, "order_id": order.id, "time": time})

    def _execution(self, trade: Trade, order: Order, at_ns: int) -> None:
        fields: Fields = dict(zip(_FILL, self._fill_values(trade, order, at_ns), strict=True))
        if trade.version == 1:
            self._send("fill", fields)
        else:
            change = self._utp.code("change", "bust" if trade.busted else "correct")
            self._send("bust-or-correct", fields | {"change": change})

    def _fill_values(self, trade: Trade, order: Order, at_ns: int) -> tuple[object, ...]:
        """Those of _FILL."""
        side, codes = order.terms.side, self._utp.codes
        role = "removed" if trade.aggressor is side else "added" if trade.aggressor else "other"
        digits, scale = price_values(trade.price)
        return (
            _number(order.client_id),
            order.id,
            at_ns // SECOND_NS,
            trade.id * 10 + (1 if side is BUY else 2),
            codes["side"][side],
            trade.quantity,
            codes["liquidity"][role],
            digits,
            scale,
        )

    @cached_property
    def _packers(self) -> tuple[Pack, Pack]:
        packer = self._codec.packer
        return packer("order-ack", "sequence", *_OUTCOME), packer("fill", "sequence", *_FILL)


def _id(client_id: str) -> Fields:
    return {"client_id": _number(client_id)}


def _number(client_id: str) -> int:
    """A sweep has none, nor has whatever the operator enters."""
    return int(client_id) if client_id.removeprefix("-").isdigit() else 0
