"""The fields that would change what a request means, and that the CCG cannot honour.

Each check raises RejectionError with a text that names the field.
"""

import re
from collections.abc import Callable, Iterator, Mapping

from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.timestamps import parse_timestamp
from simvenue.codecs.market import Instrument, Reason, RejectionError

Fields = Mapping[int, str]

# Not held, held, OK to cross, do not increase, do not reduce, non-negotiable. No broker works an
# order here, a member may trade with itself, and a corporate event adjusts no order.
_HARMLESS_INSTRUCTIONS = frozenset("15BEFN")
_ISIN = re.compile("[A-Z]{2}[0-9A-Z]{9}[0-9]")
_ISIN_SOURCE, _EXCHANGE_SOURCE = "4", "8"  # IDSource (22)
_CONTRACT_TAGS = (200, 201, 202, 205, 206)


def is_zero(value: str) -> bool:
    """Of a number. Many clients send 0 for a price or a quantity that they do not use."""
    return not value.strip("-0.")


def _never(value: str) -> bool:
    return False


# By tag: which of its values ask for nothing that the venue would not do anyway.
_HARMLESS: dict[int, Callable[[str], bool]] = {
    18: lambda value: _HARMLESS_INSTRUCTIONS.issuperset(value.split()),
    63: lambda value: value in "03",  # regular, which is T+2
    64: _never,
    65: _never,
    114: lambda value: value == "N",
    121: lambda value: value == "N",
    152: is_zero,
    167: lambda value: value not in ("FUT", "OPT", "FOR", "MLEG"),
    192: is_zero,
    193: _never,
    211: is_zero,
    388: _never,
    389: is_zero,
    1128: lambda value: value == "4",
}
CHECKED_TAGS = frozenset({*_HARMLESS, *_CONTRACT_TAGS, 15, 48, 120, 168, 386})


def check(message: Message, instruments: Mapping[str, Instrument]) -> None:
    fields = message.fields
    for tag in sorted(fields.keys() & _HARMLESS.keys()):
        # A cancel only repeats the order's quantity.
        if not _HARMLESS[tag](fields[tag]) and (message.type, tag) != ("F", 152):
            raise RejectionError(Reason.UNSUPPORTED, f"{label(tag)} {fields[tag]} is not supported")
    if 168 in fields and _instant(fields[168]) > _instant(fields[52]):
        text = f"{label(168)} in the future is not supported: an order takes effect on arrival"
        raise RejectionError(Reason.UNSUPPORTED, text)
    instrument = instruments.get(fields.get(55, ""))
    if instrument is not None and (text := next(_mismatches(message, instrument, instruments), "")):
        raise RejectionError(Reason.MISMATCH, text)


def _mismatches(
    message: Message, instrument: Instrument, instruments: Mapping[str, Instrument]
) -> Iterator[str]:
    """What the request says of its instrument that is not so."""
    fields, symbol = message.fields, instrument.symbol
    if fields.get(48, symbol) != symbol:
        source = fields.get(22, _ISIN_SOURCE)
        symbol_is_one = source == _ISIN_SOURCE and _ISIN.fullmatch(symbol)
        if symbol_is_one or source == _EXCHANGE_SOURCE or fields[48] in instruments:
            yield f"{label(48)} does not name the instrument in {label(55)}"
    for tag in (15, 120):
        if fields.get(tag, instrument.currency) != instrument.currency:
            yield f"{label(tag)} must be {instrument.currency}, which {symbol} trades in"
    if fields.get(167) != "WAR" and not instrument.provider:
        for tag in _CONTRACT_TAGS:
            if tag in fields and not (tag == 202 and is_zero(fields[tag])):
                yield f"{label(tag)} describes a derivative, and {symbol} is not one"
    if any(entry.fields[336] != symbol for entry in (message.groups or {}).get(386, ())):
        yield f"{label(336)} must be the symbol: an order cannot choose its phases with it"


def _instant(text: str) -> int:
    return parse_timestamp(text) or 0
