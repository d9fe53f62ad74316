"""MDG's long messages: an instrument's standing data, a timetable, and a trade in full."""

from datetime import UTC, date, datetime

from simvenue.actors.mdg.entries import NO_QUALIFIER, PERIODS, STATES, Fields, wire_price
from simvenue.actors.mdg.settings import MdgSettings
from simvenue.actors.optiq import ids
from simvenue.actors.optiq.specs import CENTRAL_BOOK, Listed, optiq_of
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.instants import to_datetime, to_instant
from simvenue.codecs.market import Phase, Trade, TradeKind
from simvenue.codecs.optiq.mdg_values import BookState, TradeType
from simvenue.codecs.prices import format_decimal

_EQUITIES = _ORDER_DRIVEN = _IN_UNITS = _CENTRAL_LIMIT_ORDER_BOOK = _PLAIN_TRADE = 1
_TRADING_MODES = {TradeKind.AUCTION: "1", TradeKind.CONTINUOUS: "2"}
_REPORTED_ON_EXCHANGE = "5"
_QUALIFIERS = {TradeKind.AUCTION: 1 << 0, TradeKind.SUPERVISION: 1 << 4}


def standing_data(venue: VenueSpec, settings: MdgSettings, listed: Listed, day: date) -> Fields:
    instrument, segment = listed.instrument, optiq_of(venue).partitions[listed.partition].segment
    pattern = {
        "eMM": CENTRAL_BOOK,
        "patternID": pattern_id(venue, settings, listed.unit),
        "marketModel": _ORDER_DRIVEN,
        "lotSize": instrument.lot,
        "instUnitExp": _IN_UNITS,
    }
    return {
        "symbolIndex": listed.index,
        "optiqSegment": settings.segments.get(segment, _EQUITIES),
        "partitionID": listed.partition,
        "fullInstrumentName": instrument.symbol,
        "instrumentName": instrument.symbol,
        "instrumentTradingCode": instrument.symbol,
        "instrumentGroupCode": instrument.group,
        "iSINCode": _isin(listed),
        "priceDecimals": listed.price_decimals,
        "quantityDecimals": listed.quantity_decimals,
        "amountDecimals": listed.price_decimals,
        "ratioDecimals": 0,
        "cFI": settings.cfi,
        "instrumentEventDate": ids.day_number(day),
        "lastAdjustedClosingPrice": wire_price(listed, instrument.reference_price),
        "lotSize": instrument.lot,
        "mIC": settings.mic,
        "tradingCurrency": instrument.currency,
        "EMMPatternRep": [pattern],
    }


def pattern_id(venue: VenueSpec, settings: MdgSettings, unit: str) -> int:
    return settings.pattern_ids.get(unit, venue.units[unit].number)


def phases(venue: VenueSpec, settings: MdgSettings, unit: str, day: date) -> list[Fields]:
    """A unit without a timetable trades from midnight."""
    timetable = venue.units[unit].timetable
    zone = timetable and timetable.zone
    steps = timetable.steps if timetable else ((datetime.min.time(), Phase.CONTINUOUS),)
    if timetable and day.weekday() not in timetable.weekdays:
        steps = ((datetime.min.time(), Phase.CLOSED),)
    found = []
    for at, phase in steps:
        begins = datetime.combine(day, at, zone or venue.zone).astimezone(UTC)
        in_digits = settings.phase_time == "hhmmss"
        found.append(
            {
                "phaseTime": int(f"{begins:%H%M%S}") if in_digits else to_instant(begins),
                "phaseId": STATES[phase],
                "phaseQualifier": NO_QUALIFIER,
                "tradingPeriod": PERIODS[phase],
                "orderEntryQualifier": int(STATES[phase] is not BookState.CLOSED),
                "session": settings.session,
            }
        )
    return found


def full_trade(
    venue: VenueSpec, settings: MdgSettings, listed: Listed, trade: Trade, at_ns: int
) -> Fields:
    execution, assumed = ids.execution_id(trade), optiq_of(venue).assumed
    return {
        "eMM": CENTRAL_BOOK,
        "eventTime": at_ns if trade.busted else trade.at_ns,
        "symbolIndex": listed.index,
        "tradingDateTime": _time_text(trade.at_ns),
        "publicationDateTime": _time_text(at_ns),
        "tradeType": TradeType.BUST if trade.busted else TradeType.CONVENTIONAL,
        "mifidInstrumentIdType": "ISIN",
        "mifidInstrumentID": _isin(listed),
        "mifidExecutionID": f"{listed.index:010}{CENTRAL_BOOK:03}{execution:010}",
        "mifidPrice": format_decimal(trade.price, trade.scale.price_decimals),
        "mifidQuantity": trade.scale.format_quantity(trade.quantity),
        "mifidPriceNotation": "MONE",
        "mifidCurrency": listed.instrument.currency,
        "mMTMarketMechanism": _CENTRAL_LIMIT_ORDER_BOOK,
        "mMTTradingMode": _TRADING_MODES.get(trade.kind, _REPORTED_ON_EXCHANGE),
        "mMTModificationIndicator": "CANC" if trade.busted else None,
        "tradeQualifier": _QUALIFIERS.get(trade.kind, 0),
        "transactionType": _PLAIN_TRADE,
        "venue": settings.mic,
        "tradeUniqueIdentifier": ids.trade_identifier(assumed, listed.index, execution),
    }


def _isin(listed: Listed) -> str:
    return listed.instrument.security_id or listed.instrument.symbol


def _time_text(at_ns: int) -> str:
    return f"{to_datetime(at_ns):%Y-%m-%dT%H:%M:%S.%fZ}"
