"""Events, as 8, r and h."""

from collections.abc import Callable

from msgspec.structs import replace

from simvenue.actors.session.ccg import codes
from simvenue.actors.session.ccg.rejects import Excerpt, Rejects
from simvenue.actors.session.fix.executions import amendment_ids, status_code
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import MassCancel, Refusal
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import BUY, Cause, Memo, Order, Phase, Reason, Trade, TradeKind
from simvenue.codecs.prices import format_price
from simvenue.codecs.value import Event

_NO_MEMO = ("", "")
_NEW, _BUST, _CORRECT, _STATUS = "0123"  # ExecTransType (20)
_PARTIAL_FILL, _FILL, _REPLACED, _REJECTED, _RESTATED = "1258D"  # ExecType (150)
_REPRICED, _VENUE_S_OPTION, _PARTLY_DECLINED = 3, 4, 5  # ExecRestatementReason (378)
_CONTINUOUS, _CREATED = TradeKind.CONTINUOUS, TradeKind.SUPERVISION
_ALL_ORDERS = fields((530, "7"))


class Reports:
    def __init__(
        self, spec: SessionSpec, send: Callable[[str, str], None], rejects: Rejects
    ) -> None:
        self._session = spec.name
        self._euronext_tags = spec.fix.euronext_tags
        self._send = send
        self._rejects = rejects

    def report(self, event: Event, at_ns: int) -> None:
        match event:
            case events.OrderAccepted():
                self._execution(event.order, at_ns)
            case events.Traded() | events.TradeAmended():
                for own, other in events.sides_of(event, self._session):
                    self._fill(event.trade, own, other, at_ns)
            case events.OrderEnded():
                self._ending(event, at_ns)
            case events.OrderModified(by_supervision=True):
                why = _restatement_reason(event)
                self._restate(event.order, at_ns, why, "Modified by market supervision")
            case events.OrderModified(order=order):
                extra = fields((41, order.earlier_ids[-1]))
                status = "" if order.filled else _REPLACED
                self._execution(order, at_ns, extra, exec_type=_REPLACED, status=status)
            case events.OrderTriggered():
                self._restate(event.order, at_ns, _VENUE_S_OPTION, "The stop price was reached")
            case events.OrderPriced():
                text = "The rest takes the auction price as its limit"
                self._restate(event.order, at_ns, _REPRICED, text)
            case events.StatusGiven(order, memo):
                self.status(order, memo, at_ns, fields((41, "".join(order.earlier_ids[-1:]))))
            case events.Rejected():
                excerpt = Excerpt.of_command(event.command)
                self._rejects.reject(excerpt, event.reason, event.text, event.order, at_ns)
            case events.PhaseChanged():
                self._phase(event, at_ns)

    def status(self, order: Order, memo: Memo, at_ns: int, extra: str = "") -> None:
        self._execution(order, at_ns, extra, exec_id="0", action=_STATUS, memo=_about(order, memo))

    def refusal(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        """A new order whose id is another's is rejected with the state of that other."""
        if order is None or refusal.type != "D":
            excerpt = Excerpt.of_refusal(refusal, memo)
            self._rejects.reject(excerpt, refusal.reason, refusal.text, order, at_ns)
            return
        self._execution(
            replace(order, client_id=refusal.request_id),
            at_ns,
            fields((58, refusal.text)) + self._reject_codes(refusal.reason),
            exec_id=self._rejects.next_exec_id(),
            exec_type=_REJECTED,
            memo=_about(order, memo),
        )

    def mass_cancel(
        self, command: MassCancel, count: int | None, at_ns: int, text: str = ""
    ) -> None:
        route, selection = command.memo or ("", _ALL_ORDERS)
        request_type = selection[len("530=")]
        body = fields(
            (11, command.request_id),
            (37, command.bulk_id),
            (531, request_type),
            (533, -1 if count is None else count),
            (60, format_timestamp(at_ns)),
            (58, "Cancel on disconnect" if command.on_disconnect else text),
        )
        self._send("r", route + body + selection)

    def _ending(self, event: events.OrderEnded, at_ns: int) -> None:
        order = event.order
        extra = fields((58, event.text))
        if event.cause is Cause.MEMBER:
            extra += fields((41, order.earlier_ids[-1]))
        elif event.cause is Cause.COLLAR:
            extra += self._reject_codes(Reason.COLLAR)
        self._execution(order, at_ns, extra)

    def _restate(self, order: Order, at_ns: int, why: int, text: str) -> None:
        self._execution(order, at_ns, fields((378, why), (58, text)), exec_type=_RESTATED)

    def _reject_codes(self, reason: Reason) -> str:
        reject = codes.REJECT_CODES[reason]
        return fields((103, reject.order)) + self._own((9955, reject.error_code))

    def _fill(self, trade: Trade, order: Order, other: Order, at_ns: int) -> None:
        side = order.terms.side
        exec_id = f"T{trade.id}{'B' if side is BUY else 'S'}"
        last = f"32={trade.quantity}\x0131={format_price(trade.price)}\x01"
        extra = f"382=1\x01375={other.member}\x01437={trade.quantity}\x01"
        action, exec_type = _NEW, ""
        if trade.version > 1:
            exec_type = _FILL if status_code(order) == _FILL else _PARTIAL_FILL
            action = _BUST if trade.busted else _CORRECT
            exec_id, before = amendment_ids(exec_id, trade.version)
            done = "busted" if trade.busted else "corrected"
            extra += fields((19, before), (58, f"Trade {done} by market supervision"))
        elif trade.kind is _CREATED:
            extra += fields((58, "Trade created by market supervision"))
        if self._euronext_tags:
            extra += f"9731={trade.id}\x01"
            if trade.kind is _CONTINUOUS:
                extra += "9730=R\x01" if side is trade.aggressor else "9730=A\x01"
            elif trade.kind is TradeKind.AUCTION:
                extra += "9730=P\x01"
        self._execution(
            order, at_ns, extra, exec_id=exec_id, exec_type=exec_type, action=action, last=last
        )

    def _execution(
        self,
        order: Order,
        at_ns: int,
        extra: str = "",
        *,
        exec_id: str = "",
        exec_type: str = "",
        status: str = "",
        action: str = _NEW,
        last: str = "32=0\x0131=0\x01",
        memo: Memo | None = None,
    ) -> None:
        """The busiest code in the venue, and so written out and not built by `fields`."""
        terms = order.terms
        route, echo = (order.memo if memo is None else memo) or _NO_MEMO
        status = status or status_code(order)
        if order.client_id:
            echo += f"11={order.client_id}\x01"
        if terms.price is not None:
            echo += f"44={format_price(terms.price)}\x01"
        if terms.labels.account:
            echo += f"1={terms.labels.account}\x01"
        if terms.stop_price or terms.min_quantity or terms.display_quantity:
            stop_price = terms.stop_price and format_price(terms.stop_price)
            minimum, display = terms.min_quantity or None, terms.display_quantity or None
            echo += fields((99, stop_price), (110, minimum), (111, display))
        if terms.expire_day:
            echo += f"432={terms.expire_day:%Y%m%d}\x01"
        if terms.expire_ns:
            echo += f"126={format_timestamp(terms.expire_ns)}\x01"
        average = format_price(order.average_price) if order.filled else "0"
        self._send(
            "8",
            f"{route}37={order.id}\x0117={exec_id or f'E{order.id}.{order.version}'}\x01"
            f"20={action}\x01150={exec_type or status}\x0139={status}\x01{echo}"
            f"55={terms.symbol}\x0154={codes.SIDE_CODES[terms.side]}\x0138={terms.quantity}\x01"
            f"40={codes.TYPE_CODES[terms.type]}\x01{codes.VALIDITY_FIELDS[terms.validity]}"
            f"{last}151={order.open}\x0114={order.filled}\x016={average}\x01"
            f"60={format_timestamp(at_ns)}\x01{extra}",
        )

    def _phase(self, event: events.PhaseChanged, at_ns: int) -> None:
        status, class_status = (
            codes.HALTED_CODES if event.halted else codes.PHASE_CODES[event.phase]
        )
        entry_allowed = not event.halted and event.phase is not Phase.CLOSED
        text = "halted" if event.halted else event.phase
        body = fields((336, event.symbol), (325, "Y"), (340, status), (58, text))
        body += self._own(
            (9945, event.group),
            (9947, class_status),
            (9948, int(entry_allowed)),
            (9977, format_timestamp(at_ns)),
        )
        self._send("h", body)

    def _own(self, *pairs: tuple[int, object]) -> str:
        return fields(*pairs) if self._euronext_tags else ""


def _about(order: Order, memo: Memo) -> Memo:
    """The route of the request that is answered, and the fields that the order repeats."""
    return (memo or _NO_MEMO)[0], (order.memo or _NO_MEMO)[1]


def _restatement_reason(event: events.OrderModified) -> int:
    if event.order.terms.price != event.price_before:
        return _REPRICED
    return _PARTLY_DECLINED if event.order.open < event.open_before else _VENUE_S_OPTION
