"""D, F, G, H and q, as commands."""

from collections.abc import Mapping

from simvenue.actors.session.ccg import instructions as ccg_instructions
from simvenue.actors.session.ccg.codes import ORDER_TYPES, SIDES, VALIDITIES
from simvenue.actors.session.fix import values
from simvenue.actors.session.routing import Router
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    RefuseChange,
    Scope,
    Target,
)
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields as encode_fields
from simvenue.codecs.fix.encoder import reverse_route
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.timestamps import parse_date, parse_timestamp
from simvenue.codecs.market import (
    NO_LABELS,
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    Memo,
    Reason,
    RejectionError,
    Terms,
    Validity,
    id_in,
)

Fields = Mapping[int, str]

REQUEST_TYPES = frozenset("DFGHq")

MAX_MEMO_CHARACTERS = 512

_LAST_INSTANT_NS = 2**63 - 1
_GTD = Validity.GTD
_LABEL_TAGS = (1, 47, 9941, 142)
_STANDARD_ECHO = (15, 18, 22, 48, 63, 66, 76, 77, 109, 167, 168, 207, 210, 376, 377, 439, 440)
_EURONEXT_ECHO = (*_STANDARD_ECHO, 9938, 9941, 9949, 9952)
_SELECTION = (55, 54, 1, 47, 9941, 9945, 9960)
_ONE_INSTRUMENT, _ALL = "1", "7"
_BY_CLASS = "345"  # by product, CFI code or security type, for which ClassID (9945) stands
_CONDITIONAL_TAGS = frozenset({99, 126, 210, 432})


class Requests:
    def __init__(self, router: Router) -> None:
        self._router, self._spec = router, router.spec
        self._echo = _EURONEXT_ECHO if self._spec.fix.euronext_tags else _STANDARD_ECHO
        self._echoed = frozenset(self._echo)

    def memo(self, message: Message) -> Memo:
        """Header fields and body fields, encoded, that every answer to the message repeats."""
        fields = message.fields
        echo = ""
        if message.type == "q":
            echo = encode_fields((530, _request_type(fields)), *_given(fields, _SELECTION))
        elif not self._echoed.isdisjoint(fields):
            echo = encode_fields(*_given(fields, self._echo))
        route = reverse_route(fields)
        return (route, echo) if route or echo else ()

    def command(self, message: Message, memo: Memo, received_ns: int) -> Command:
        """Raises RejectionError for what no trading unit could take."""
        fields, session = message.fields, self._spec.name
        request_id = values.short(fields, 11)
        if memo and sum(map(len, memo)) > MAX_MEMO_CHARACTERS:
            text = f"Routing and clearing fields are limited to {MAX_MEMO_CHARACTERS} bytes in all"
            raise RejectionError(Reason.LIMIT, text)
        if not ccg_instructions.CHECKED_TAGS.isdisjoint(fields):
            ccg_instructions.check(message, self._router.instruments)
        # For any session but a bureau's, OnBehalfOfCompID is only a route to be reversed.
        named = self._router.member_if_named(fields.get(115, "")) if self._spec.routes_for else ""
        match message.type:
            case "D":
                terms = _terms(fields)
                swept = terms.symbol in self._router.swept_symbols
                member = named or self._spec.member
                return NewOrder(session, request_id, memo, terms, member, swept, received_ns)
            case "F":
                return CancelOrder(session, request_id, memo, _target(fields, 41, named))
            case "G":
                target = _target(fields, 41, named)
                return ModifyOrder(
                    session, request_id, memo, target, _terms(fields), may_finish=True
                )
            case "H":
                return AskStatus(session, memo, _target(fields, 11, named))
        return MassCancel(session, request_id, memo, "", (), _scope(fields, named))

    def refusal(self, message: Message, memo: Memo, error: RejectionError) -> RefuseChange:
        """For an F or a G. Its side may be the very thing that is wrong."""
        fields = {**message.fields, 54: "1"}
        target, modifies = _target(fields, 41), message.type == "G"
        reason, text = error.reason, error.text
        return RefuseChange(self._spec.name, fields[11], memo, target, modifies, reason, text)


def _terms(fields: Fields) -> Terms:
    kind = values.choice(ORDER_TYPES, 40, fields[40])
    validity = values.choice(VALIDITIES, 59, fields.get(59, "0"))
    if 38 not in fields:
        raise RejectionError(Reason.QUANTITY, f"{label(38)} is required")
    display_quantity = values.quantity(fields, 111)
    if kind not in PRICED_TYPES:
        _check_absent(fields, 44, "a limit or a stop-limit order")
    if not _CONDITIONAL_TAGS.isdisjoint(fields):
        if kind not in STOP_TYPES:
            _check_absent(fields, 99, "a stop or a stop-limit order")
        for tag in (126, 432) if validity is not _GTD else ():
            _check_absent(fields, tag, f"{label(59)} 6")
        display_quantity = _shown(display_quantity, values.quantity(fields, 210))
    expire_day = expire_ns = None
    if validity is _GTD:
        expire_day = parse_date(fields.get(432, ""))
        if (expire_ns := parse_timestamp(fields.get(126, ""))) is not None:
            expire_ns = max(0, min(expire_ns, _LAST_INSTANT_NS))
    return Terms(
        symbol=fields[55],
        side=values.choice(SIDES, 54, fields[54]),
        type=kind,
        quantity=values.quantity(fields, 38),
        price=values.price(fields, 44) if kind in PRICED_TYPES else None,
        validity=validity,
        stop_price=values.price(fields, 99) if kind in STOP_TYPES else None,
        min_quantity=values.quantity(fields, 110),
        display_quantity=display_quantity,
        expire_day=expire_day,
        expire_ns=expire_ns,
        labels=NO_LABELS
        if fields.keys().isdisjoint(_LABEL_TAGS)
        else _labels(fields, location=142),
    )


def _check_absent(fields: Fields, tag: int, needed: str) -> None:
    if tag in fields and not ccg_instructions.is_zero(fields[tag]):
        raise RejectionError(Reason.MISMATCH, f"{label(tag)} goes only with {needed}")


def _shown(max_floor: int, max_show: int) -> int:
    """There is one book, so that what the floor sees is what other members see."""
    if max_floor and max_show and max_floor != max_show:
        raise RejectionError(Reason.MISMATCH, f"{label(210)} must be the same as {label(111)}")
    return max_floor or max_show


def _target(fields: Fields, client_id_tag: int, member: str = "") -> Target:
    """An OrderID that cannot be one of ours is a placeholder, such as NONE, and is passed over."""
    order_id = id_in(fields.get(37, ""))
    side = values.choice(SIDES, 54, fields[54])
    return Target(fields[55], side, values.short(fields, client_id_tag), order_id or None, member)


def _scope(fields: Fields, member: str) -> Scope:
    kind = _request_type(fields)
    if kind == _ONE_INSTRUMENT and 55 not in fields:
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, f"{label(530)} 1 needs {label(55)}")
    if kind not in (_ONE_INSTRUMENT, _ALL) and not (kind in _BY_CLASS and 9945 in fields):
        raise RejectionError(Reason.UNSUPPORTED, f"{label(530)} {kind} is not supported")
    side = values.choice(SIDES, 54, fields[54]) if 54 in fields else None
    labels = _labels(fields, location=9960)
    return Scope(fields.get(55, ""), fields.get(9945, ""), side, labels, member)


def _request_type(fields: Fields) -> str:
    return fields.get(530, _ONE_INSTRUMENT if 55 in fields else _ALL)


def _labels(fields: Fields, *, location: int) -> Labels:
    return Labels(*(values.short(fields, tag) for tag in (1, 47, 9941, location)))


def _given(fields: Fields, tags: tuple[int, ...]) -> list[tuple[int, str]]:
    return [(tag, fields[tag]) for tag in tags if tag in fields]
