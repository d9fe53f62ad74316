"""Gives each reject, and each answer to a PossResend, the true state of the order concerned.

Only a trading unit knows an order. So a refused request goes on as a FindOrder, from unit to
unit until one has the order, and the answer is written when that comes back. The question carries
all that the answer needs, and is in the journal, so a kill loses none.
"""

from collections.abc import Callable
from typing import TypeVar

from msgspec.structs import replace

from simvenue.actors.session.core import Session
from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import CHANGES, ORDER_ENTRY
from simvenue.actors.session.fix.order_search import OrderSearch
from simvenue.actors.session.fix.refused import refusal_of_command, refusal_of_message, target_in
from simvenue.actors.session.fix.values import MAX_ID_CHARACTERS
from simvenue.actors.session.routing import USED_TODAY
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import (
    EARLIER_IDS_KEPT,
    CancelOrder,
    Command,
    FindOrder,
    MassCancel,
    ModifyOrder,
    NewOrder,
    OnBehalf,
    Refusal,
    RequestNoted,
    Target,
)
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo, Order, Reason, RejectionError
from simvenue.codecs.value import Event

C = TypeVar("C", bound=Command)
SendReject = Callable[[Refusal, Memo, Order | None, int], None]
SendStatus = Callable[[Order, Memo, int, str], None]  # with more fields, encoded

_NEW_ORDER, _MASS_CANCEL = MsgType.NewOrderSingle, MsgType.OrderMassCancelRequest
_LIVE = "The client order id names a live order"
_REFUSED_BEFORE = "The request was refused when it first came, or its order is forgotten"


class Refusals:
    def __init__(
        self, session: Session, venue: VenueSpec, send_reject: SendReject, send_status: SendStatus
    ) -> None:
        self._session = session
        self._search = OrderSearch(session, venue)
        self.known = self._search.known
        self._send_reject, self._send_status = send_reject, send_status
        self._unused_id = ""  # of the request in hand, if no earlier one had it

    # A request

    def answers_resend(self, message: Message, memo: Memo, owner: str = "") -> bool:
        """True for a PossResend of an order, a cancel or a replace that was taken before."""
        given = message.fields
        if given.get(Tag.PossResend) != "Y" or message.type not in ORDER_ENTRY:
            return False
        request_id = given.get(Tag.ClOrdID, "")
        noted = self._search.note_of(request_id)
        if not self._is_taken(request_id) or (noted is not None and noted.msg_type != message.type):
            return False
        refusal = refusal_of_message(message, Reason.DUPLICATE, _REFUSED_BEFORE)
        target = Target(given.get(Tag.Symbol, ""), None, request_id)
        self._ask(replace(refusal, resent=True), memo, target, owner, self._session.now_ns)
        return True

    def repeats_mass_cancel(self, message: Message) -> bool:
        """True for a PossResend of one that was taken before."""
        if message.type != _MASS_CANCEL or message.fields.get(Tag.PossResend) != "Y":
            return False
        noted = self._search.note_of(message.fields.get(Tag.ClOrdID, ""))
        return noted is not None and noted.taken and noted.msg_type == _MASS_CANCEL

    def traced(self, command: C) -> C:
        """The command, ready to be passed on. Raises RejectionError."""
        if isinstance(command, NewOrder):
            if self.known.has(command.request_id):
                raise RejectionError(Reason.DUPLICATE, self._why_duplicate(command.request_id))
            return command
        if isinstance(command, OnBehalf):
            return replace(command, command=self.traced(command.command))
        if isinstance(command, ModifyOrder | CancelOrder | MassCancel):
            request_id = command.request_id
            if self.known.has(request_id):
                raise RejectionError(Reason.DUPLICATE, self._why_duplicate(request_id))
            self._unused_id = "" if self._is_taken(request_id) else request_id
        if isinstance(command, ModifyOrder | CancelOrder):
            return replace(command, target=self._search.traced(command.target))
        return command

    def note(self, message: Message) -> None:
        """After a cancel, a replace or a mass cancel, whether or not it was taken."""
        if message.type not in (*CHANGES, _MASS_CANCEL):
            return
        request_id = message.fields.get(Tag.ClOrdID, "")
        unused_id, self._unused_id = self._unused_id, ""
        taken = self._is_taken(request_id)
        if 0 < len(request_id) <= MAX_ID_CHARACTERS and (request_id == unused_id or not taken):
            first_id = self._search.first_id(target_in(message)) if message.type in CHANGES else ""
            self._session.emit(RequestNoted(request_id, message.type, first_id, taken))

    def refuse(self, message: Message, memo: Memo, error: RejectionError, owner: str = "") -> None:
        """An order, a cancel, a replace or a status request that the session objects to."""
        refusal = refusal_of_message(message, error.reason, error.text)
        if message.type == _NEW_ORDER and self._is_taken(refusal.request_id):
            text = self._why_duplicate(refusal.request_id)
            refusal = replace(refusal, reason=Reason.DUPLICATE, text=text)
        self._session.emit(MessageRefused(refusal.reason, refusal.text))
        self._ask(refusal, memo, target_in(message), owner, self._session.now_ns)

    # A unit's event

    def settles(self, event: Event, at_ns: int) -> bool:
        """To be shown every event. True if nothing more is to be said of it."""
        if self.known.see(event):
            return False
        if isinstance(event, events.OrderLookedUp):
            self._search.learn(event.command, event.order)
            self._follow(event.command, event.order, at_ns)
            return True
        return isinstance(event, events.Rejected) and self._on_rejected(event, at_ns)

    def _on_rejected(self, event: events.Rejected, at_ns: int) -> bool:
        command, order = event.command, event.order
        if isinstance(command, FindOrder):  # it was set aside
            self._follow(command, order, at_ns)
            return True
        asked = command.command if isinstance(command, OnBehalf) else command
        refusal = refusal_of_command(asked, event.reason, event.text)
        if refusal is None:
            return False
        refusal = replace(refusal, code=event.code)
        memo, target = command.memo or asked.memo, getattr(asked, "target", None)
        if order is None and target is not None:
            owner = "" if asked is command else asked.session
            self._ask(refusal, memo, target, owner, at_ns, after_own_unit=True)
            return True
        if order is None and refusal.request_id:
            self._session.emit(RequestNoted(refusal.request_id, _NEW_ORDER, "", taken=True))
        self._answer(refusal, memo, order, at_ns)
        return True

    # The question, and the answer

    def _ask(
        self,
        refusal: Refusal,
        memo: Memo,
        target: Target,
        owner: str,
        at_ns: int,
        *,
        after_own_unit: bool = False,
    ) -> None:
        owner = "" if owner == self._session.name else owner
        target = self._search.traced(target)
        # A resent request may be on its way to the unit, and what became of it is not known.
        order = None if refusal.resent else self._search.out_of_reach(target)
        units = self._search.units(target, refusal.type, of_another=bool(owner))
        if after_own_unit:
            units = tuple(each for each in units if each != self._search.unit_of(target.symbol))
        self._follow(
            FindOrder(self._session.name, memo, target, refusal, units, owner), order, at_ns
        )

    def _follow(self, question: FindOrder, order: Order | None, at_ns: int) -> None:
        if order is None and question.further and not self._search.is_vain(question.target):
            unit, further = question.further[0], question.further[1:]
            self._session.emit(replace(question, unit=unit, further=further), unit)
            return
        if order is None and not question.owner:  # it may have been entered during the search
            order = self.known.find(question.target)
        refusal = question.refusal
        if order and refusal.type == _NEW_ORDER and refusal.reason is not Reason.DUPLICATE:
            if not order.open:  # its id is free
                order = None
            elif order.entry_day != self._session.state.day:
                refusal = replace(refusal, reason=Reason.DUPLICATE, text=_LIVE)
        self._answer(refusal, question.memo, order, at_ns)

    def _answer(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        if order and refusal.type == _NEW_ORDER and not _has_had(order, refusal.request_id):
            order = None  # the id is that of a change which was refused
        if order is None:
            self._send_reject(refusal, memo, None, at_ns)
        elif refusal.resent and _has_had(order, refusal.request_id):
            self._send_status(order, memo, at_ns, executions.original_id(order))
        elif refusal.type == MsgType.OrderStatusRequest:
            text = _corrected(refusal, order).text
            self._send_status(order, memo, at_ns, fields((Tag.Text, text)))
        else:
            self._send_reject(_corrected(refusal, order), memo, order, at_ns)

    def _is_taken(self, request_id: str) -> bool:
        return self._session.state.has_used(request_id) or self.known.has(request_id)

    def _why_duplicate(self, request_id: str) -> str:
        return USED_TODAY if self._session.state.has_used(request_id) else _LIVE


def _has_had(order: Order, client_id: str) -> bool:
    """An order that was replaced often has let some of its ids go, and so may have had any."""
    names = (order.client_id, *order.earlier_ids)
    return client_id in names or len(order.earlier_ids) >= EARLIER_IDS_KEPT


def _corrected(refusal: Refusal, order: Order) -> Refusal:
    """No reject calls an order unknown that is not, and OrigClOrdID is the last id accepted."""
    asks_status = refusal.type == MsgType.OrderStatusRequest
    named = refusal.request_id if asks_status else refusal.original_id
    is_its_name = named == order.client_id or named in order.earlier_ids
    reason, text = refusal.reason, refusal.text
    if reason is Reason.UNKNOWN_ORDER and named and not is_its_name:
        text = f"{named} is not the order's client order id, which is {order.client_id}"
    elif reason is Reason.UNKNOWN_ORDER:
        text = "The symbol or the order id is not the order's"
    if reason in (Reason.UNKNOWN_ORDER, Reason.UNKNOWN_INSTRUMENT):
        reason = Reason.MISMATCH
    original_id = named if is_its_name and not order.open else order.client_id
    return replace(refusal, reason=reason, text=text, original_id=original_id or named)
