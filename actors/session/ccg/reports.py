"""Events, as reports of executions, of mass cancels and of phases."""

from collections.abc import Callable

from msgspec.structs import replace

from simvenue.actors.session.ccg import codes
from simvenue.actors.session.ccg.rejects import Rejects
from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import ALL_ORDERS, SIDE_CODES, TYPE_CODES
from simvenue.actors.session.fix.executions import (
    FILLED,
    PARTLY_FILLED,
    REPLACED,
    REPRICED,
    status_code,
)
from simvenue.actors.session.fix.refused import refusal_of_command
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import MassCancel, Refusal
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields, prefixes, template
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Cause, Memo, Order, Phase, Reason, Trade, TradeKind
from simvenue.codecs.prices import format_price
from simvenue.codecs.value import Event

_NO_MEMO = ("", "")
_VENUE_S_OPTION, _PARTLY_DECLINED = 4, 5  # ExecRestatementReason
_CONTINUOUS, _CREATED = TradeKind.CONTINUOUS, TradeKind.SUPERVISION
_ALL_ORDERS = fields((Tag.MassCancelRequestType, ALL_ORDERS))
_STATE = template(Tag.ExecTransType, Tag.ExecType, Tag.OrdStatus)
_TERMS = template(Tag.Symbol, Tag.Side, Tag.OrderQty, Tag.OrdType)
_CONTRA = template(Tag.NoContraBrokers, Tag.ContraBroker, Tag.ContraTradeQty)
_ACCOUNT, _TRADE_ID = prefixes(Tag.Account, Tag.UTPExID)
_ADDED, _REMOVED, _IN_AUCTION = (fields((Tag.LiquidityIndicator, code)) for code in "ARP")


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
                self._restate(event.order, at_ns, why, executions.BY_SUPERVISION)
            case events.OrderModified(order=order):
                extra, status = executions.original_id(order), "" if order.filled else REPLACED
                self._execution(order, at_ns, extra, exec_type=REPLACED, status=status)
            case events.OrderTriggered():
                self._restate(event.order, at_ns, _VENUE_S_OPTION, "The stop price was reached")
            case events.OrderPriced():
                text = "The rest takes the auction price as its limit"
                self._restate(event.order, at_ns, REPRICED, text)
            case events.StatusGiven(order, memo):
                self.status(order, memo, at_ns, executions.original_id(order))
            case events.Rejected():
                self._rejects.reject(_refusal_in(event), event.command.memo, event.order, at_ns)
            case events.PhaseChanged():
                self._phase(event, at_ns)

    def status(self, order: Order, memo: Memo, at_ns: int, extra: str = "") -> None:
        exec_id, memo = executions.STATUS_EXEC_ID, _about(order, memo)
        self._execution(order, at_ns, extra, exec_id=exec_id, action=codes.STATUS, memo=memo)

    def refusal(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        """A new order whose id is another's is rejected with the state of that other."""
        if order is None or refusal.type != MsgType.NewOrderSingle:
            self._rejects.reject(refusal, memo, order, at_ns)
            return
        self._execution(
            replace(order, client_id=refusal.request_id),
            at_ns,
            fields((Tag.Text, refusal.text)) + self._reject_codes(refusal.reason),
            exec_id=self._rejects.next_exec_id(),
            exec_type=executions.REJECTED,
            memo=_about(order, memo),
        )

    def mass_cancel(
        self, command: MassCancel, count: int | None, at_ns: int, text: str = ""
    ) -> None:
        route, selection = command.memo or ("", _ALL_ORDERS)
        body = fields(
            (Tag.ClOrdID, command.request_id),
            (Tag.OrderID, command.bulk_id),
            (
                Tag.MassCancelResponse,
                selection.partition("=")[2][0],
            ),  # the request's type comes first
            (Tag.TotalAffectedOrders, -1 if count is None else count),
        )
        text = "Cancel on disconnect" if command.on_disconnect else text
        body += executions.time_and_text(at_ns, text)
        self._send(MsgType.OrderMassCancelReport, route + body + selection)

    def _ending(self, event: events.OrderEnded, at_ns: int) -> None:
        order = event.order
        extra = fields((Tag.Text, event.text))
        if event.cause is Cause.MEMBER:
            extra += executions.original_id(order)
        elif event.cause is Cause.COLLAR:
            extra += self._reject_codes(Reason.COLLAR)
        self._execution(order, at_ns, extra)

    def _restate(self, order: Order, at_ns: int, why: int, text: str) -> None:
        extra = fields((Tag.ExecRestatementReason, why), (Tag.Text, text))
        self._execution(order, at_ns, extra, exec_type=executions.RESTATED)

    def _reject_codes(self, reason: Reason) -> str:
        why = fields((Tag.OrdRejReason, codes.REJECT_CODES[reason].order))
        return why + self._rejects.error_code(reason)

    def _fill(self, trade: Trade, order: Order, other: Order, at_ns: int) -> None:
        side = order.terms.side
        exec_id, before = executions.fill_ids(trade, side)
        last, extra = executions.last_fill(trade), _CONTRA(1, other.member, trade.quantity)
        action, exec_type = codes.NEW, ""
        if before:
            exec_type = FILLED if status_code(order) == FILLED else PARTLY_FILLED
            action = codes.BUST if trade.busted else codes.CORRECT
            done = "busted" if trade.busted else "corrected"
            extra += fields(
                (Tag.ExecRefID, before), (Tag.Text, f"Trade {done} by market supervision")
            )
        elif trade.kind is _CREATED:
            extra += fields((Tag.Text, "Trade created by market supervision"))
        if self._euronext_tags:
            extra += f"{_TRADE_ID}{trade.id}\x01"
            if trade.kind is _CONTINUOUS:
                extra += _REMOVED if side is trade.aggressor else _ADDED
            elif trade.kind is TradeKind.AUCTION:
                extra += _IN_AUCTION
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
        action: str = codes.NEW,
        last: str = codes.NO_FILL,
        memo: Memo | None = None,
    ) -> None:
        """The busiest code in the venue, and so its usual fields come from templates."""
        terms = order.terms
        route, echo = (order.memo if memo is None else memo) or _NO_MEMO
        status = status or status_code(order)
        echo += executions.client_id_and_price(order)
        if terms.labels.account:
            echo += f"{_ACCOUNT}{terms.labels.account}\x01"
        if terms.stop_price or terms.min_quantity or terms.display_quantity:
            echo += fields((Tag.StopPx, terms.stop_price and format_price(terms.stop_price)))
            echo += executions.special_quantities(terms)
        if terms.expire_day:
            echo += fields((Tag.ExpireDate, f"{terms.expire_day:%Y%m%d}"))
        if terms.expire_ns:
            echo += fields((Tag.ExpireTime, format_timestamp(terms.expire_ns)))
        side, kind = SIDE_CODES[terms.side], TYPE_CODES[terms.type]
        progress = executions.progress(order, at_ns)
        self._send(
            MsgType.ExecutionReport,
            f"{route}{executions.ids(order, exec_id)}{_STATE(action, exec_type or status, status)}"
            f"{echo}{_TERMS(terms.symbol, side, terms.quantity, kind)}"
            f"{codes.VALIDITY_FIELDS[terms.validity]}{last}{progress}{extra}",
        )

    def _phase(self, event: events.PhaseChanged, at_ns: int) -> None:
        status, class_status = (
            codes.HALTED_CODES if event.halted else codes.PHASE_CODES[event.phase]
        )
        entry_allowed = not event.halted and event.phase is not Phase.CLOSED
        text = "halted" if event.halted else event.phase
        body = fields(
            (Tag.TradingSessionID, event.symbol),
            (Tag.UnsolicitedIndicator, "Y"),
            (Tag.TradSesStatus, status),
            (Tag.Text, text),
        )
        if self._euronext_tags:
            body += fields(
                (Tag.ClassID, event.group),
                (Tag.ClassStatus, class_status),
                (Tag.OrderEntryAllowed, int(entry_allowed)),
                (Tag.MktPhaseChgTime, format_timestamp(at_ns)),
            )
        self._send(MsgType.TradingSessionStatus, body)


def _refusal_in(event: events.Rejected) -> Refusal:
    command, why = event.command, (event.reason, event.text)
    if isinstance(command, MassCancel):
        return Refusal(MsgType.OrderMassCancelRequest, command.request_id, "", "", "", "", *why)
    if refusal := refusal_of_command(command, *why):
        return refusal
    raise TypeError(f"no FIX message becomes a {type(command).__name__}")


def _about(order: Order, memo: Memo) -> Memo:
    """The route of the request that is answered, and the fields that the order repeats."""
    return (memo or _NO_MEMO)[0], (order.memo or _NO_MEMO)[1]


def _restatement_reason(event: events.OrderModified) -> int:
    if event.order.terms.price != event.price_before:
        return REPRICED
    return _PARTLY_DECLINED if event.order.open < event.open_before else _VENUE_S_OPTION
