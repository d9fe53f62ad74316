"""A member's requests, as commands."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import msgspec

from simvenue.actors.optiq import ids
from simvenue.actors.optiq.specs import CENTRAL_BOOK, Listed, Login, login_of
from simvenue.actors.session.optiq import terms
from simvenue.actors.session.optiq.echo import CROSS_PARTITION, Echo, memo_of
from simvenue.actors.session.optiq.errors import FieldError, missing, unsupported
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    ConfirmCollar,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Scope,
    Target,
)
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Memo, Reason, RejectionError, Side
from simvenue.codecs.optiq.values import PERSISTENT

if TYPE_CHECKING:
    from simvenue.actors.session.optiq.session import OptiqSession

_CLIENT_ACCOUNT, _HOUSE_ACCOUNT = 1, 2
_ACCOUNT_OF_ROLE = {1: 6, 3: 4}  # the accountType that each lPRole is for
_LIT_ORDER = 1  # orderCategory
_SCOPE_FIELDS = (  # that a MassCancelAck repeats
    *("symbolIndex", "eMM", "instrumentGroupCode", "orderSide", "logicalAccessID"),
    *("oEPartitionID", "accountType", "orderCategory", "targetExecutionWithinFirmShortCode"),
)


class Requests:
    """A field that a loaded version of the schema may lack is read with `get`."""

    def __init__(self, session: "OptiqSession") -> None:
        self._session, self._codec, spec = session, session.codec, session.spec
        self._name, self._firm, self._partition = spec.name, spec.member, session.login.partition
        self._instruments = session.optiq.segments[session.login.segment]
        self._groups = {each.instrument.group for each in self._instruments.values()}
        of_firm = (each for each in session.venue.sessions.values() if each.member == spec.member)
        colleagues = [each for each in of_firm if isinstance(each.own, Login)]
        self._logins = {each.name: login_of(each) for each in colleagues}
        self._colleagues = tuple(self._logins)
        self._swept = bool(spec.cancel_on_disconnect)
        self._any_swept = any(each.cancel_on_disconnect for each in colleagues)
        self._makers: dict[str, Callable[[Fields, Echo], Command]] = {
            "NewOrder": self._new_order,
            "CancelReplace": self._replace,
            "CancelRequest": self._cancel,
            "MassCancel": self._mass_cancel,
            "OpenOrderRequest": self._status,
            "CollarBreachConfirmation": self._confirmation,
        }

    def echo(self, message: Message, received_ns: int, qualifiers: int) -> Echo:
        """Of any message, whatever fields it lacks."""
        get = message.fields.get
        listed = self._instruments.get(get("symbolIndex", -1))
        if listed is not None and listed.partition != self._partition:
            qualifiers |= CROSS_PARTITION
        return Echo(
            self._name,
            self._codec.id_of(message.name),
            get("clientOrderID"),
            get("sendingTime"),
            received_ns,
            self._session.now_ns,
            get("executionWithinFirmShortCode"),
            get("miFIDIndicators", 0),
            qualifiers,
        )

    def command(self, message: Message, echo: Echo) -> Command:
        """Raises RejectionError."""
        make = self._makers.get(message.name)
        if make is None:
            raise unsupported(f"The message {message.name}")
        if (flaw := self._codec.flaw(message)) is not None:
            if flaw.missing:
                raise missing(flaw.field)
            raise FieldError("invalid_value", f"{flaw.field} has a value that the schema lacks")
        return make(message.fields, echo)

    def _new_order(self, fields: Fields, echo: Echo) -> NewOrder:
        self._check_firm(fields, Reason.PERMISSION)
        listed, account = self._listed(fields), _account(fields)
        if fields.get("iOIID") or any(each["lPID"] for each in fields.get("OptionalIDs", ())):
            raise unsupported("iOIID or lPID")
        asked = terms.terms_of(fields, listed, account, self._session.state.day)
        swept = self._swept and not fields["executionInstruction"] & PERSISTENT
        memo, name = memo_of(echo, _client_code(fields)), str(echo.client_order_id)
        return NewOrder(self._name, name, memo, asked, self._firm, swept, echo.received_ns or 0)

    def _replace(self, fields: Fields, echo: Echo) -> ModifyOrder:
        listed = self._listed(fields)
        asked = terms.terms_of(fields, listed, _account(fields), self._session.state.day)
        target = self._target(fields, asked.side, asked.labels.entered_as)
        return ModifyOrder(
            self._name,
            str(echo.client_order_id),
            _memo(fields, echo),
            target,
            asked,
            keeps_name=True,
            kept=("min_quantity",),
            merges_memo=True,
            cancel_on_disconnect=self._any_swept
            and not fields["executionInstruction"] & PERSISTENT,
        )

    def _cancel(self, fields: Fields, echo: Echo) -> CancelOrder:
        target = self._target(fields, terms.side_of(fields), terms.type_of(fields)[1])
        name = str(echo.client_order_id)
        return CancelOrder(self._name, name, _memo(fields, echo), target, merges_memo=True)

    def _status(self, fields: Fields, echo: Echo) -> AskStatus:
        return AskStatus(self._name, _memo(fields, echo), self._target(fields))

    def _confirmation(self, fields: Fields, echo: Echo) -> ConfirmCollar:
        target = self._target(fields)
        breach = self._session.breaches.find(target)
        target = msgspec.structs.replace(target, order_id=breach.order_id)
        name = str(echo.client_order_id)
        return ConfirmCollar(self._name, name, _memo(fields, echo), target, breach.collar_price)

    def _mass_cancel(self, fields: Fields, echo: Echo) -> MassCancel:
        self._check_firm(fields, Reason.PERMISSION)
        _check_category(fields)
        for name in ("contractID", "maturity", "optionType"):
            if fields.get(name) is not None:
                raise unsupported(name)
        symbol, group = "", fields["instrumentGroupCode"] or ""
        if fields["symbolIndex"] is not None:
            symbol = self._listed(fields).instrument.symbol
        elif not group:
            raise missing("symbolIndex or instrumentGroupCode")
        if (group and group not in self._groups) or fields["eMM"] not in (None, CENTRAL_BOOK):
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown group or eMM")
        trader = fields.get("targetExecutionWithinFirmShortCode")
        labels = terms.labels_of(None, fields["accountType"], trader)
        side = terms.SIDES.get(fields["orderSide"])
        scope = Scope(symbol, group, side, labels, sessions=self._sessions_in(fields))
        repeated = {name: fields[name] for name in _SCOPE_FIELDS if fields.get(name) is not None}
        memo = (*_memo(fields, echo), msgspec.json.encode(repeated).decode())
        return MassCancel(self._name, str(echo.client_order_id), memo, "", (), scope)

    def _sessions_in(self, fields: Fields) -> tuple[str, ...]:
        access, partition = fields["logicalAccessID"], fields["oEPartitionID"]
        found = tuple(
            name
            for name, each in self._logins.items()
            if access in (None, each.access) and partition in (None, each.partition)
        )
        if not found:
            text = "The firm has no session of that logical access and partition"
            raise RejectionError(Reason.PERMISSION, text)
        return found

    def _target(self, fields: Fields, side: Side | None = None, kind: str = "") -> Target:
        symbol = self._listed(fields).instrument.symbol
        self._check_firm(fields, Reason.UNKNOWN_ORDER)
        _check_category(fields)
        wire_id, first_id = fields["orderID"], fields["origClientOrderID"]
        if wire_id is None and first_id is None:
            raise missing("orderID or origClientOrderID")
        order_id, day = (None, None) if wire_id is None else ids.order_named(wire_id)
        name = "" if first_id is None else str(first_id)
        return Target(symbol, side, name, order_id, self._firm, "", self._colleagues, kind, day)

    def _listed(self, fields: Fields) -> Listed:
        listed = self._instruments.get(fields["symbolIndex"])
        if listed is None or fields["eMM"] not in (CENTRAL_BOOK, None):
            text = f"The segment has no symbolIndex {fields['symbolIndex']} on eMM {fields['eMM']}"
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
        return listed

    def _check_firm(self, fields: Fields, reason: Reason) -> None:
        if fields["firmID"] != self._firm:
            raise RejectionError(reason, f"firmID must be {self._firm}")


def scope_in(memo: Memo) -> Fields:
    """The fields by which a member's mass cancel selected."""
    return msgspec.json.decode(memo[-1], type=dict) if memo else {}


def _memo(fields: Fields, echo: Echo) -> Memo:
    return memo_of(echo, fields["clientIdentificationShortcode"])


def _client_code(fields: Fields) -> int | None:
    """Also checks that a new order has the short code which its account needs."""
    entries, account = fields["MiFIDShortcodes"], fields["accountType"]
    if len(entries) > 1:
        raise unsupported("A second entry in MiFIDShortcodes")
    codes = entries[0] if entries else {}
    client: int | None = codes.get("clientIdentificationShortcode")
    if account == _CLIENT_ACCOUNT and client is None:
        raise FieldError("missing_short_code", "A client order needs clientIdentificationShortcode")
    if account == _HOUSE_ACCOUNT and codes.get("investmentDecisionWFirmShortCode") is None:
        text = "A house order needs investmentDecisionWFirmShortCode"
        raise FieldError("missing_short_code", text)
    return client


def _account(fields: Fields) -> str | None:
    """The account's number. Also checks what else is said about the account."""
    role, clearing = fields["lPRole"], fields["ClearingFields"]
    if role is not None:
        if role not in _ACCOUNT_OF_ROLE:
            raise unsupported(f"lPRole {role}")
        if fields["accountType"] not in (None, _ACCOUNT_OF_ROLE[role]):
            text = f"lPRole {role} needs accountType {_ACCOUNT_OF_ROLE[role]}"
            raise RejectionError(Reason.MISMATCH, text)
    if len(clearing) > 1 or len(fields["OptionalFields"]) > 1 or len(fields["FreeTextSection"]) > 1:
        raise unsupported("A second entry in a group")
    if not clearing:
        return None
    if clearing[0].get("accountTypeCross") or clearing[0].get("tradingCapacityCross"):
        raise unsupported("A cross order")
    account: str | None = clearing[0]["accountNumber"]
    return account


def _check_category(fields: Fields) -> None:
    if fields.get("orderCategory") not in (None, _LIT_ORDER):
        raise unsupported(f"orderCategory {fields['orderCategory']}")
