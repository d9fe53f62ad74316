"""Which instrument a request names."""

from collections.abc import Mapping

from simvenue.actors.session.fix.codes import ISIN, ISIN_SOURCE
from simvenue.actors.session.fix.values import Fields, is_zero, label
from simvenue.actors.session.standard.codes import NO_SYMBOL
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Instrument, Reason, RejectionError

# A request that has none of these names its instrument by Symbol alone.
NAMING_TAGS = frozenset(
    tags_named("SymbolSfx SecurityID MaturityMonthYear MaturityDate PutOrCall StrikePrice")
)
_SUFFIX_MARKS = ". /-"
_OPTION_KINDS = {"0": "P", "1": "C"}


class Instruments:
    def __init__(self, listed: Mapping[str, Instrument]) -> None:
        self._listed = listed
        self._by_id = {each.security_id: symbol for symbol, each in listed.items()}

    def symbol_in(self, fields: Fields) -> str:
        """Of a message or of a group's entry. It is empty if they name none.

        One that the config lacks is not refused here, since a unit may have listed it. Raises
        RejectionError if Symbol and SecurityID disagree.
        """
        symbol = fields.get(Tag.Symbol, NO_SYMBOL)
        symbol = "" if symbol == NO_SYMBOL else self._in_full(symbol, fields)
        security = fields.get(Tag.SecurityID)
        if security is None:
            return symbol
        named = self._by_id.get(security) or (security if security in self._listed else "")
        if symbol not in self._listed:
            return named or symbol or security
        has_isin = ISIN.fullmatch(self._listed[symbol].security_id or symbol)
        if named != symbol and (named or (has_isin and fields.get(Tag.IDSource) == ISIN_SOURCE)):
            text = f"{label(Tag.SecurityID)} does not name the instrument in {label(Tag.Symbol)}"
            raise RejectionError(Reason.MISMATCH, text)
        return symbol

    def _in_full(self, symbol: str, fields: Fields) -> str:
        """A share's class and a derivative's terms choose the book as much as the symbol does."""
        if suffix := fields.get(Tag.SymbolSfx):
            spellings = [f"{symbol}{mark}{suffix}" for mark in _SUFFIX_MARKS]
            symbol = next((each for each in spellings if each in self._listed), spellings[0])
        month = fields.get(Tag.MaturityMonthYear, "")
        maturity = fields.get(Tag.MaturityDate) or month
        if len(maturity) == len("YYYYMM") and Tag.MaturityDay in fields:
            maturity += fields[Tag.MaturityDay].zfill(2)
        strike = fields.get(Tag.StrikePrice, "0")
        if "." in strike:
            strike = strike.rstrip("0").rstrip(".")
        kind = _OPTION_KINDS.get(fields.get(Tag.PutOrCall, ""))
        return " ".join(filter(None, (symbol, maturity, kind, "" if is_zero(strike) else strike)))
