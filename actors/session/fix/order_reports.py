"""Which report each event about an order becomes, on the CCG and on the standard gateway.

The codes here are those of FIX 4.2, which say the most. A later version's follow from them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, lru_cache

from msgspec.structs import replace

from simvenue.actors.session.fix import codes, executions
from simvenue.actors.session.fix.executions import FILLED, PARTLY_FILLED, REPLACED, REPRICED
from simvenue.actors.session.fix.refused import refusal_of_command
from simvenue.codecs.commands import MassCancel, Refusal
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Cause, Memo, Order, Reason, Terms, Trade, TradeKind
from simvenue.codecs.value import Event

_VENUE_S_OPTION, _PARTLY_DECLINED = 4, 5  # ExecRestatementReason
_FORMS_KEPT = 1024
_CREATED = TradeKind.SUPERVISION


# What all reports about an order repeat, as encoded fields: the route, the echo before ClOrdID, the
# price after it, the other terms, and the tail after all else. A plain tuple is quickest to unpack.
Form = tuple[str, str, str, str, str]


class OrderReports(ABC):
    def __init__(self, session: str, send: Callable[[str, str], None]) -> None:
        self.session, self._send = session, send
        self.form = lru_cache(maxsize=_FORMS_KEPT)(self.write_form)

    def execution(
        self,
        order: Order,
        at_ns: int,
        extra: str = "",
        *,
        exec_id: str = "",
        exec_type: str = "",
        status: str = "",
        action: str = codes.NEW,
        last: str = executions.NO_FILL,
        memo: Memo | None = None,
    ) -> None:
        """Send an ExecutionReport. What is not given follows from the order."""
        route, echo, price, terms, tail = self.form(
            order.terms, order.memo if memo is None else memo
        )
        status = status or self.status_of(order)
        early, late = self.state(action, exec_type or status, status)
        self._send(
            MsgType.ExecutionReport,
            f"{route}{executions.ids(order, exec_id)}{early}{echo}{executions.client_id(order)}"
            f"{price}{late}{terms}{last}{executions.progress(order, at_ns)}"
            f"{extra and self.allowed(extra)}{tail}",
        )

    @cached_property
    def usual_states(self) -> list[tuple[str, str]]:
        """Of an acknowledgement, a partial fill and a last fill."""
        return [self.state(codes.NEW, e, e) for e in (executions.NEW, PARTLY_FILLED, FILLED)]

    def forget_wording(self) -> None:
        """Since `write_form` and `state` will give other fields."""
        self.form.cache_clear()
        vars(self).pop("usual_states", None)

    def status_of(self, order: Order) -> str:
        return executions.status_code(order)

    def allowed(self, extra: str) -> str:
        """Those of a report's further fields that the member can read."""
        return extra

    @abstractmethod
    def write_form(self, terms: Terms, memo: Memo) -> Form: ...

    @abstractmethod
    def state(self, action: str, exec_type: str, status: str) -> tuple[str, str]:
        """The fields for these codes: those before the form's echo, and those after its price."""

    @abstractmethod
    def reject(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        """Of any request but a new order whose id is another's."""

    @abstractmethod
    def mass_cancel(
        self, command: MassCancel, count: int | None, at_ns: int, text: str = ""
    ) -> None:
        """The acknowledgement, without a count, and later the report."""

    @abstractmethod
    def next_exec_id(self) -> str:
        """For a reject."""

    @abstractmethod
    def reject_codes(self, reason: Reason, code: str = "") -> str:
        """The fields that say why an order is rejected. `code` is an OrdRejReason, if chosen."""

    @abstractmethod
    def trade_fields(self, trade: Trade, order: Order, other: Order) -> tuple[str, str]:
        """What a fill's report says of the trade, before and after any Text."""

    @abstractmethod
    def about(self, order: Order, memo: Memo) -> Memo:
        """The memo for an answer about the order, to the request that had this one."""

    def report(self, event: Event, at_ns: int) -> None:
        match event:
            case events.OrderEnded():  # first, since most acceptances and trades come in runs
                self._ending(event, at_ns)
            case events.OrderAccepted():
                self.execution(event.order, at_ns)
            case events.Traded():
                for own, other in events.sides_of(event, self.session):
                    self.fill(event.trade, own, other, at_ns)
            case events.TradeAmended():
                for own, other in events.sides_of(event, self.session):
                    self.fill(event.trade, own, other, at_ns, event.text)
            case events.OrderModified(by_supervision=True):
                text = event.text or executions.BY_SUPERVISION
                self.restate(event.order, at_ns, _restatement_reason(event), text)
            case events.OrderModified(order=order):
                extra, status = executions.original_id(order), "" if order.filled else REPLACED
                self.execution(order, at_ns, extra, exec_type=REPLACED, status=status)
            case events.OrderTriggered():
                self.triggered(event.order, at_ns, "The stop price was reached")
            case events.OrderPriced():
                text = "The rest takes the auction price as its limit"
                self.restate(event.order, at_ns, REPRICED, text)
            case events.StatusGiven(order, memo):
                self.status(order, memo, at_ns, executions.original_id(order))
            case _:
                self.report_other(event, at_ns)

    def report_other(self, event: Event, at_ns: int) -> None:
        if isinstance(event, events.Rejected):
            self.reject(_refusal_in(event), event.command.memo, event.order, at_ns)

    def status(self, order: Order, memo: Memo, at_ns: int, extra: str = "") -> None:
        exec_id, memo = executions.STATUS_EXEC_ID, self.about(order, memo)
        self.execution(order, at_ns, extra, exec_id=exec_id, action=codes.STATUS, memo=memo)

    def refusal(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        """A new order whose id is another's is rejected with the state of that other."""
        if order is None or refusal.type != MsgType.NewOrderSingle:
            self.reject(refusal, memo, order, at_ns)
            return
        self.execution(
            replace(order, client_id=refusal.request_id),
            at_ns,
            fields((Tag.Text, refusal.text)) + self.reject_codes(refusal.reason, refusal.code),
            exec_id=self.next_exec_id(),
            exec_type=executions.REJECTED,
            memo=self.about(order, memo),
        )

    def triggered(self, order: Order, at_ns: int, text: str) -> None:
        self.restate(order, at_ns, _VENUE_S_OPTION, text)

    def restate(self, order: Order, at_ns: int, why: int, text: str) -> None:
        extra = fields((Tag.ExecRestatementReason, why), (Tag.Text, text))
        self.execution(order, at_ns, extra, exec_type=executions.RESTATED)

    def fill(self, trade: Trade, order: Order, other: Order, at_ns: int, text: str = "") -> None:
        exec_id, before = executions.fill_ids(trade, order.terms.side)
        extra, tail = self.trade_fields(trade, order, other)
        action, exec_type = codes.NEW, ""
        if before:
            exec_type = FILLED if executions.status_code(order) == FILLED else PARTLY_FILLED
            action = codes.BUST if trade.busted else codes.CORRECT
            done = "busted" if trade.busted else "corrected"
            text = text or f"Trade {done} by market supervision"
            extra += fields((Tag.ExecRefID, before), (Tag.Text, text))
        elif trade.kind is _CREATED:
            extra += fields((Tag.Text, "Trade created by market supervision"))
        extra, last = extra + tail, executions.last_fill(trade)
        self.execution(
            order, at_ns, extra, exec_id=exec_id, exec_type=exec_type, action=action, last=last
        )

    def _ending(self, event: events.OrderEnded, at_ns: int) -> None:
        order = event.order
        extra = event.text and fields((Tag.Text, event.text))
        if event.cause is Cause.MEMBER:
            extra += executions.original_id(order)
        elif event.cause is Cause.COLLAR:
            extra += self.reject_codes(Reason.COLLAR)
        self.execution(order, at_ns, extra)


def _refusal_in(event: events.Rejected) -> Refusal:
    command, why = event.command, (event.reason, event.text)
    if isinstance(command, MassCancel):
        return Refusal(MsgType.OrderMassCancelRequest, command.request_id, "", "", "", "", *why)
    if refusal := refusal_of_command(command, *why):
        return refusal
    raise TypeError(f"no FIX message becomes a {type(command).__name__}")


def _restatement_reason(event: events.OrderModified) -> int:
    if event.order.terms.price != event.price_before:
        return REPRICED
    return _PARTLY_DECLINED if event.order.open < event.open_before else _VENUE_S_OPTION
