"""A member's requests on Optiq. It trades for its own account."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from simvenue.actors.optiq.specs import CENTRAL_BOOK
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.optiq.values import PERSISTENT, OrderType, Side, TimeInForce
from simvenue.codecs.sbe.codec import SbeCodec
from simvenue.codecs.scales import Scale
from simvenue.ops.members.base import Terms

_SHORT_CODE = 1
_OWN_ACCOUNT, _HOUSE = 1, 2  # tradingCapacity and accountType
_DECIDED_BY = ({"investmentDecisionWFirmShortCode": _SHORT_CODE},)


class Listing(NamedTuple):
    """An instrument's standing data."""

    symbol_index: int
    scale: Scale  # of its amounts on the wire


class Access(NamedTuple):
    id: int
    partition: int
    firm: str
    instruments: Mapping[str, Listing]  # by symbol


class Requests:
    """A term's quantity is as on the wire, and a term without a price is a market order's."""

    def __init__(self, codec: SbeCodec, access: Access, clock: Callable[[], int]) -> None:
        self._codec, self._access, self._clock = codec, access, clock
        self.last_number = 0
        self.of_order = lru_cache(maxsize=256)(self._of_order)

    def encode(self, name: str, client_id: int, fields: Fields) -> bytes:
        """With the fields that every request has."""
        frame = self._codec.encoder(name)(
            clMsgSeqNum=self.last_number + 1,
            sendingTime=self._clock(),
            clientOrderID=client_id,
            **fields,
        )
        self.last_number += 1
        return frame

    def of_firm(self) -> Fields:
        return {"firmID": self._access.firm, "executionWithinFirmShortCode": _SHORT_CODE}

    def of_book(self, symbol: str) -> Fields:
        return self.of_firm() | {
            "symbolIndex": self.listing(symbol).symbol_index,
            "eMM": CENTRAL_BOOK,
        }

    def of_cancel(self, terms: Terms) -> Fields:
        kind = OrderType.LIMIT if terms.price else OrderType.MARKET
        return self.of_book(terms.symbol) | {"orderSide": side_of(terms.side), "orderType": kind}

    def of_replace(self, terms: Terms) -> Fields:
        scale = self.listing(terms.symbol).scale
        try:
            price = scale.parse_price(terms.price) if terms.price else None
        except ValueError as error:
            raise ValueError(f"the price {error}") from None
        return self.of_cancel(terms) | {
            "timeInForce": _validity(terms.validity),
            "orderPx": price,
            "orderQty": terms.quantity,
            "executionInstruction": PERSISTENT if terms.covered is False else 0,
            "darkExecutionInstruction": 0,
            "miFIDIndicators": 0,
        }

    def listing(self, symbol: str) -> Listing:
        if symbol not in self._access.instruments:
            raise ValueError(f"the config gives {symbol} no symbol index")
        return self._access.instruments[symbol]

    def _of_order(self, terms: Terms) -> Fields:
        return self.of_replace(terms) | {
            "tradingCapacity": _OWN_ACCOUNT,
            "accountType": _HOUSE,
            "MiFIDShortcodes": _DECIDED_BY,
        }


def side_of(name: str) -> Side:
    if name not in ("buy", "sell"):
        raise ValueError(f"a side is buy or sell, and not {name!r}")
    return Side[name.upper()]


def _validity(name: str) -> TimeInForce:
    known = {each.name.lower(): each for each in TimeInForce}
    if name not in known:
        raise ValueError(f"a validity is one of {', '.join(known)}, and not {name!r}")
    return known[name]
