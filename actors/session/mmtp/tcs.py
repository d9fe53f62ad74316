"""TCS's SLE messages: 0441 and 0402 to 0404 in, and 0411 to 0420 out."""

from collections.abc import Iterator

from simvenue.actors.session import checked
from simvenue.actors.session.routing import Router
from simvenue.codecs import declarations as tcs
from simvenue.codecs.declarations import Answer, Declaration, DeclarationKind, Standing
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.instants import time_number
from simvenue.codecs.market import Reason, RejectionError, Side, id_in
from simvenue.codecs.value import Event

Outgoing = tuple[str, Fields]

_ANSWERS = {
    "cancel-declaration": Answer.CANCEL,
    "refuse-declaration": Answer.REFUSE,
    "cancel-declared-trade": Answer.CANCEL_TRADE,
}
REQUESTS = frozenset({"declaration", *_ANSWERS})
_ENDINGS = {
    Standing.CANCELLED: "declaration-cancelled",
    Standing.REFUSED: "declaration-refused",
    Standing.ELIMINATED: "declaration-eliminated",
}
# A memo is the values of these fields, and then the message itself, which a 0418 repeats.
_MEMO = (
    *("reference", "principal", "counterparty_principal", "trader", "counterparty_trader"),
    *("clearer", "account_type", "memo", "account", "bic"),
)
_SHOWN_TO_COUNTERPARTY = _MEMO[1:5]
_REPEATED_BYTES = 200


def command(
    message: Message, business: bytes, sle: Catalog, router: Router
) -> tcs.Declare | tcs.AnswerDeclaration:
    fields, session = message.fields, router.spec.name
    raw = business[:_REPEATED_BYTES].decode("latin-1")
    memo = (*(fields.get(name, "") for name in _MEMO), raw)
    if message.name in _ANSWERS:
        number = id_in(fields["tcs_reference"].strip()) or 0
        return tcs.AnswerDeclaration(session, memo, number, _ANSWERS[message.name])
    if fields["counterparty_principal"] not in ("", fields["counterparty"]):
        text = "The counterparty's principal must be blank, or the counterparty itself"
        raise RejectionError(Reason.MISMATCH, text)
    deal = tcs.Deal(
        symbol=fields["symbol"],
        side=Side(checked.name_of(sle, "side", fields["side"])),
        quantity=checked.quantity(fields["quantity"]),
        price=checked.price(fields["price"]) or 0,
        kind=DeclarationKind(checked.name_of(sle, "operation", fields["operation"])),
        member=router.member(fields["principal"]),
        counterparty=fields["counterparty"],
    )
    return tcs.Declare(session, memo, deal)


def reports(event: Event, sle: Catalog, session: str) -> Iterator[Outgoing]:
    match event:
        case tcs.DeclaringChanged():
            yield "tcs-session-start" if event.open else "tcs-session-end", {}
        case tcs.Declared(declaration, notified):
            given = dict(zip(_MEMO, declaration.memo, strict=False))
            if declaration.session == session:
                yield "declaration-received", given | _terms(declaration, sle)
            if session in notified:
                shown = {name: given.get(name, "") for name in _SHOWN_TO_COUNTERPARTY}
                yield "counterparty-declared", shown | _terms(declaration, sle)
        case tcs.DeclarationEnded(declaration, cause):
            yield _ENDINGS[declaration.standing], _naming(declaration, cause, session)
        case tcs.DeclaredTradeChanged(buy, sell, cause):
            for own in (each for each in (buy, sell) if each.session == session):
                fields = _naming(own, cause, session)
                fields["counterparty_reference"] = tcs_reference(own.partner)
                if own.standing is Standing.MATCHED:
                    yield "declaration-matched", fields
                else:
                    flag = sle.code("cancellation", own.standing)
                    yield "declared-trade-cancelled", fields | {"cancellation": flag}


def tcs_reference(number: int) -> str:
    return f"{number:016}"


def _naming(declaration: Declaration, cause: tcs.AnswerDeclaration | None, session: str) -> Fields:
    """An answer has its request's reference, and a notice that of the session's declaration."""
    memos = (each.memo for each in (cause, declaration) if each and each.session == session)
    reference = next((memo[0] for memo in memos if memo), "")
    return {"reference": reference, "tcs_reference": tcs_reference(declaration.id)}


def _terms(declaration: Declaration, sle: Catalog) -> Fields:
    deal = declaration.deal
    return {
        "tcs_reference": tcs_reference(declaration.id),
        "previous_day": "0",
        "member": deal.member,
        "counterparty": deal.counterparty,
        "symbol": deal.symbol,
        "side": sle.code("side", deal.side),
        "quantity": deal.quantity,
        "price": deal.price,
        "operation": sle.code("operation", deal.kind),
        "time": time_number(declaration.entered_ns),
    }
