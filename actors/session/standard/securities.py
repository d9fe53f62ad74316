"""Which instruments there are: x and c in, and y, BK and d out."""

from collections.abc import Iterable
from itertools import count

from simvenue.actors.session.fix import values
from simvenue.actors.session.standard.inquiries import Inquiry, Item
from simvenue.actors.session.standard.publisher import Body, Publisher, naming_of
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Instrument, Reason, RejectionError
from simvenue.codecs.market_data import Topic

_PER_FRAGMENT = 50
# SecurityRequestResult
_VALID, _UNSUPPORTED = 0, 1
_RESULTS = {Reason.UNKNOWN_INSTRUMENT: 2, Reason.MISMATCH: 2, Reason.PERMISSION: 3}
# SecurityResponseType
_ACCEPTED, _LISTED, _REJECTED, _NO_MATCH = 1, 4, 5, 6


class _Listing(Inquiry):
    id_tag, topic = Tag.SecurityReqID, Topic.CONTRACTS
    type_tag: int
    by_symbol: tuple[str, ...]  # the types of request that may name an instrument
    for_all: tuple[str, ...]

    def __init__(self, message: Message, publisher: Publisher, route: str, serial: str) -> None:
        super().__init__(message, publisher, route, serial)
        self.instruments: dict[str, Instrument] = {}
        self._responses = count(1)

    def read(self, message: Message, symbol: str) -> None:
        values.check_value(message.fields, self.type_tag, *sorted(self.by_symbol + self.for_all))
        if values.entries(message, Tag.NoLegs) or values.entries(message, Tag.NoRelatedSym):
            raise RejectionError(Reason.UNSUPPORTED, "Instruments with legs are not supported")
        self.symbol = symbol if message.fields.get(self.type_tag) not in self.for_all else ""

    def gather(self, item: Item) -> None:
        assert isinstance(item, Instrument)
        self.instruments[item.symbol] = item

    def in_order(self) -> list[Instrument]:
        return [self.instruments[symbol] for symbol in sorted(self.instruments)]

    def respond(self, kind: str, body: Body) -> None:
        self.send(kind, {Tag.SecurityResponseID: f"{self.serial}-{next(self._responses)}", **body})


class ListInquiry(_Listing):
    type_tag, by_symbol, for_all = Tag.SecurityListRequestType, ("0",), ("3", "4")

    def answer(self, at_ns: int) -> None:
        found = self.in_order()
        for start in range(0, max(len(found), 1), _PER_FRAGMENT):
            end = start + _PER_FRAGMENT
            body = _fragment(found[start:end], len(found), last=end >= len(found))
            self.respond(MsgType.SecurityList, body)

    def update(self, item: Item, at_ns: int) -> None:
        """Before FIX 5.0 a new instrument comes as a list of one."""
        if item.symbol not in self.instruments:
            self.gather(item)
            body = _fragment([self.instruments[item.symbol]], 1, last=True)
            has_updates = self.publisher.has(MsgType.SecurityListUpdateReport)
            kind = MsgType.SecurityListUpdateReport if has_updates else MsgType.SecurityList
            self.respond(kind, {**body, Tag.SecurityUpdateAction: "A"})

    def refuse(self, reason: Reason, text: str) -> None:
        body: Body = {Tag.SecurityRequestResult: _RESULTS.get(reason, _UNSUPPORTED)}
        self.respond(MsgType.SecurityList, {**body, Tag.TotNoRelatedSym: 0, Tag.LastFragment: "Y"})


class DefinitionInquiry(_Listing):
    """A list is one definition for each instrument."""

    type_tag, by_symbol, for_all = Tag.SecurityRequestType, ("0", "1", "3", "4"), ("7", "8")

    def read(self, message: Message, symbol: str) -> None:
        super().read(message, symbol)
        self._is_list = not self.symbol or message.fields.get(self.type_tag) == "3"

    def answer(self, at_ns: int) -> None:
        if not self.instruments:
            self.refuse(Reason.UNKNOWN_INSTRUMENT, "No instrument is listed")
        for instrument in self.in_order():
            self._define(instrument)

    def update(self, item: Item, at_ns: int) -> None:
        if item.symbol not in self.instruments:
            self.gather(item)
            self._define(self.instruments[item.symbol])

    def refuse(self, reason: Reason, text: str) -> None:
        response = _REJECTED if reason is Reason.UNSUPPORTED else _NO_MATCH
        body: Body = {Tag.SecurityResponseType: response, Tag.TotalNumSecurities: 0, Tag.Text: text}
        self.respond(MsgType.SecurityDefinition, {**self.naming, **body})

    def _define(self, instrument: Instrument) -> None:
        response = (_LISTED, _ACCEPTED) if self._is_list else _ACCEPTED
        head = {Tag.SecurityResponseType: response, Tag.TotalNumSecurities: len(self.instruments)}
        self.respond(MsgType.SecurityDefinition, {**head, **_definition(instrument)})


def _fragment(instruments: Iterable[Instrument], total: int, *, last: bool) -> Body:
    return {
        Tag.SecurityRequestResult: _VALID,
        Tag.TotNoRelatedSym: total,
        Tag.LastFragment: "Y" if last else "N",
        Tag.NoRelatedSym: [_definition(each) for each in instruments] or None,
    }


def _definition(instrument: Instrument) -> Body:
    """Only FIX 5.0 has a field for the tick, so the text has it too."""
    scale = instrument.scale
    tick, lot = scale.format_price(instrument.tick), scale.format_quantity(instrument.lot)
    return naming_of(instrument) | {
        Tag.SecurityGroup: instrument.group,
        Tag.MinPriceIncrement: tick,
        Tag.Currency: instrument.currency,
        Tag.RoundLot: lot,
        Tag.MinTradeVol: lot,
        Tag.Text: f"Tick {tick}, lot {lot}",
    }
