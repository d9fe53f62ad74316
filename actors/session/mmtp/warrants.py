"""A liquidity provider's SLE messages: 0501, 0504 and 0203 in; 0502, 0503 and the notices out."""

from simvenue.actors.session import checked
from simvenue.actors.session.routing import Router
from simvenue.codecs import quotes
from simvenue.codecs.commands import ProviderCommand
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Labels, Memo, Reason, RejectionError, Side
from simvenue.codecs.value import Event

REQUESTS: dict[type[Event], str] = {
    quotes.EnterQuotes: "bulk-quote",
    quotes.SetOneSide: "one-side-only",
    quotes.ChangeReference: "reference-price",
}
_SLOTS = range(1, 11)


def command(message: Message, sle: Catalog, router: Router, memo: Memo) -> ProviderCommand:
    fields = message.fields
    sender = (router.spec.name, memo, router.member(fields["member"]))
    if message.name == "one-side-only":
        name = checked.name_of(sle, "quoted_sides", fields["quoted_sides"])
        return quotes.SetOneSide(*sender, fields["symbol"], None if name == "both" else Side(name))
    if message.name == "reference-price":
        return quotes.ChangeReference(
            *sender, fields["symbol"], checked.price(fields["price"]) or 0
        )
    entries = tuple(_entry(fields, slot) for slot in _SLOTS if fields[f"symbol_{slot}"])
    if not entries:
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "The bulk quote names no instrument")
    for slot in _SLOTS:
        quoted = fields[f"bid_quantity_{slot}"] or fields[f"ask_quantity_{slot}"]
        if quoted and not fields[f"symbol_{slot}"]:
            text = f"Entry {slot} of the bulk quote has a quantity and no instrument"
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
    swept = entries[0].symbol in router.swept_symbols
    labels = Labels(fields["account"], fields["account_type"])
    return quotes.EnterQuotes(sender[0], "", memo, sender[2], entries, swept, labels=labels)


def notice(event: Event, sle: Catalog, session: str) -> tuple[str, Fields] | None:
    """Every subscriber hears of a provider's change. Only the sender gets its reference."""
    match event:
        case quotes.QuoteAsked(symbol, lack):
            return "ask-for-quote", {"symbol": symbol, "lack": sle.code("lack", lack)}
        case quotes.ExecutionRequested(symbol, _, wait_ms):
            return "request-for-execution", {"symbol": symbol, "wait_ms": wait_ms}
        case quotes.OneSideSet(asked):
            sides = sle.code("quoted_sides", asked.side or "both")
            return "one-side-only", _repeated(asked, session) | {"quoted_sides": sides}
        case quotes.ReferenceChanged(changed):
            return "reference-price", _repeated(changed, session) | {"price": changed.price}
    return None


def _repeated(asked: quotes.SetOneSide | quotes.ChangeReference, session: str) -> Fields:
    reference = asked.memo[0] if asked.session == session else ""
    return {"reference": reference, "member": asked.member, "symbol": asked.symbol}


def _entry(fields: Fields, slot: int) -> quotes.QuoteEntry:
    def side(name: str) -> quotes.QuoteSide | None:
        quantity = checked.quantity(fields[f"{name}_quantity_{slot}"])
        price = checked.price(fields[f"{name}_price_{slot}"]) or 0
        return quotes.QuoteSide(price, quantity) if quantity else None

    return quotes.QuoteEntry(fields[f"symbol_{slot}"], side("bid"), side("ask"))
