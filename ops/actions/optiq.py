"""What a member of Optiq must know of the venue."""

from decimal import Decimal

from msgspec import Struct

from simvenue.ops.actions.action import Group
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import table

OPTIQ = Group("Optiq", table())


class OptiqInstrument(Struct, frozen=True):
    symbol_index: int
    emm: int
    symbol: str
    group: str
    segment: str
    partition: int
    unit: str
    price_decimals: int
    quantity_decimals: int
    tick: Decimal
    lot: Decimal


@OPTIQ.action("GET optiq/instruments")
async def optiq_instruments(venue: Venue) -> list[OptiqInstrument]:
    """List Optiq's instruments, with their symbol indexes and decimals."""
    from simvenue.actors.optiq.specs import CENTRAL_BOOK, optiq_of

    optiq = optiq_of(venue.spec)
    return [
        OptiqInstrument(
            symbol_index=index,
            emm=CENTRAL_BOOK,
            symbol=each.instrument.symbol,
            group=each.instrument.group,
            segment=optiq.partitions[each.partition].segment,
            partition=each.partition,
            unit=each.unit,
            price_decimals=each.price_decimals,
            quantity_decimals=each.quantity_decimals,
            tick=Decimal(each.instrument.scale.format_price(each.instrument.tick)),
            lot=Decimal(each.instrument.scale.format_quantity(each.instrument.lot)),
        )
        for index, each in sorted(optiq.by_index.items())
    ]
