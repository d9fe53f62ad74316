"""The fields that would change what a request means, and that the CCG cannot honour.

Each check raises RejectionError with a text that names the field.
"""

from collections.abc import Iterator, Mapping

from simvenue.actors.session.fix.codes import ISIN, ISIN_SOURCE
from simvenue.actors.session.fix.instructions import HARMLESS, check_effective_time, never
from simvenue.actors.session.fix.values import entries, is_zero, label, unsupported
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Instrument, Reason, RejectionError

_EXCHANGE_SOURCE = "8"  # an IDSource
_CONTRACT_TAGS = tags_named("MaturityMonthYear PutOrCall StrikePrice MaturityDay OptAttribute")
_CURRENCY_TAGS = (Tag.Currency, Tag.SettlCurrency)
_REPEATED = (MsgType.OrderCancelRequest, Tag.CashOrderQty)  # a cancel only repeats the quantity
_HARMLESS = HARMLESS | {
    Tag.SymbolSfx: never,
    Tag.LocateReqd: lambda value: value == "N",
    Tag.SecurityType: lambda value: value not in ("FUT", "OPT", "FOR", "MLEG"),
    Tag.ApplVerID: lambda value: value == "4",
}
_OTHER_TAGS = (Tag.SecurityID, Tag.EffectiveTime, Tag.NoTradingSessions)
CHECKED_TAGS = frozenset({*_HARMLESS, *_CONTRACT_TAGS, *_CURRENCY_TAGS, *_OTHER_TAGS})


def check(message: Message, instruments: Mapping[str, Instrument]) -> None:
    fields = message.fields
    for tag in sorted(fields.keys() & _HARMLESS.keys()):
        if not _HARMLESS[tag](fields[tag]) and (message.type, tag) != _REPEATED:
            raise unsupported(tag, fields[tag])
    check_effective_time(fields)
    instrument = instruments.get(fields.get(Tag.Symbol, ""))
    if instrument is not None and (text := next(_mismatches(message, instrument, instruments), "")):
        raise RejectionError(Reason.MISMATCH, text)


def _mismatches(
    message: Message, instrument: Instrument, instruments: Mapping[str, Instrument]
) -> Iterator[str]:
    """What the request says of its instrument that is not so."""
    fields, symbol = message.fields, instrument.symbol
    if (security := fields.get(Tag.SecurityID, symbol)) != symbol:
        source = fields.get(Tag.IDSource, ISIN_SOURCE)
        symbol_is_one = source == ISIN_SOURCE and ISIN.fullmatch(symbol)
        if symbol_is_one or source == _EXCHANGE_SOURCE or security in instruments:
            yield f"{label(Tag.SecurityID)} does not name the instrument in {label(Tag.Symbol)}"
    for tag in _CURRENCY_TAGS:
        if fields.get(tag, instrument.currency) != instrument.currency:
            yield f"{label(tag)} must be {instrument.currency}, which {symbol} trades in"
    if fields.get(Tag.SecurityType) != "WAR" and not instrument.provider:
        for tag in _CONTRACT_TAGS:
            if tag in fields and not (tag == Tag.StrikePrice and is_zero(fields[tag])):
                yield f"{label(tag)} describes a derivative, and {symbol} is not one"
    tag = Tag.TradingSessionID
    if any(each.fields[tag] != symbol for each in entries(message, Tag.NoTradingSessions)):
        yield f"{label(tag)} must be the symbol: an order cannot choose its phases with it"
