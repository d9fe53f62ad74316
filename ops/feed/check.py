"""Reads a whole file before any of it is sent, and says what would not fit the instrument."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd
from pathlib import Path
from shlex import quote
from typing import Any

from simvenue.codecs.market import Phase, Side
from simvenue.codecs.scales import PLAIN, Scale, scale_for
from simvenue.ops.errors import UserError
from simvenue.ops.feed import lobster, orders
from simvenue.ops.feed.steps import MAX_FILE_BYTES, Event, Script
from simvenue.ops.userfiles.sheet import NoHeaderError, Sheet


@dataclass(frozen=True)
class Target:
    symbol: str
    tick: int
    lot: int
    collar_bp: int
    low_price: int
    high_price: int
    phase: Phase
    halted: bool
    has_orders: bool
    scale: Scale = PLAIN

    @classmethod
    def of(cls, answer: dict[str, Any]) -> "Target":
        listed, book = answer["instrument"], answer["book"]
        scale = scale_for([str(listed["lot"])], [listed["tick"]])
        return cls(
            symbol=listed["symbol"],
            tick=scale.parse_price(listed["tick"]),
            lot=scale.parse_quantity(str(listed["lot"])),
            collar_bp=listed["collar_bp"],
            low_price=scale.parse_price(book["low_price"] or "0"),
            high_price=scale.parse_price(book["high_price"])
            if book["high_price"]
            else scale.max_price,
            phase=Phase(book["phase"]),
            halted=book["halted"],
            has_orders=bool(book["bids"] or book["asks"]),
            scale=scale,
        )


def read(path: Path, target: Target, level: int | None = None) -> Script:
    if lobster.is_lobster(path):
        sheet = Sheet(path, lobster.COLUMNS, MAX_FILE_BYTES)
        return lobster.Lobster(
            sheet, target.tick, target.lot, target.scale, level or lobster.level_in(path)
        )
    if level:
        raise UserError(f"--level is for a LOBSTER message file, and {path} is none")
    try:
        return orders.Orders(Sheet(path, orders.COLUMNS, MAX_FILE_BYTES), target.scale)
    except NoHeaderError as error:
        raise UserError(f"{error}, nor the six numbers of a LOBSTER message") from None


def check_open(target: Target, script: Script) -> None:
    symbol = target.symbol
    if target.halted:
        raise UserError(f"{symbol} is halted; run: simvenue ctl resume --symbol {quote(symbol)}")
    if target.phase is Phase.CLOSED or (
        script.needs_continuous and target.phase is not Phase.CONTINUOUS
    ):
        way_out = f"simvenue ctl phase continuous --symbol {quote(symbol)}"
        raise UserError(f"{symbol} is in the phase {target.phase}; run: {way_out}")


def check_fit(path: Path, events: Iterable[Event], target: Target) -> int:
    """Gives the number of events."""
    format_price, format_quantity = target.scale.format_price, target.scale.format_quantity
    misfits: dict[str, str] = {}  # the first of each kind
    count, tick, lot, highest_bid, lowest_offer = (
        0,
        target.tick,
        target.lot,
        0,
        target.scale.max_price,
    )
    for line, _, steps in events:
        count += 1
        for _, _, side, quantity, price, _ in steps:
            if quantity and quantity % target.lot:
                lot, given = gcd(lot, quantity), format_quantity(quantity)
                cause = f"is not a multiple of the lot, {format_quantity(target.lot)}"
                misfits.setdefault("lot", f"line {line}: the quantity {given} {cause}")
            if price is None:
                continue
            if price % target.tick:
                tick = gcd(tick, price)
                cause = f"is not a multiple of the tick, {format_price(target.tick)}"
                misfits.setdefault("tick", f"line {line}: the price {format_price(price)} {cause}")
            if side is Side.BUY:
                highest_bid = max(highest_bid, price)
            elif side is Side.SELL:
                lowest_offer = min(lowest_offer, price)
            breach = highest_bid > target.high_price or lowest_offer < target.low_price
            if breach and "collar" not in misfits:
                collars = f"{format_price(target.low_price)} to {format_price(target.high_price)}"
                cause = f"the price {format_price(price)} is through the collars, {collars}"
                misfits["collar"] = f"line {line}: {cause}"
    if not count:
        raise UserError(f"{path}: has no rows")
    if misfits:
        keys = {"tick": format_price(tick), "lot": format_quantity(lot), "collar": 0}
        wanted = ", ".join(f"{k.replace('collar', 'collar_percent')} = {keys[k]}" for k in misfits)
        way_out = f"Give the instrument {wanted} in the config, and start the venue again."
        if list(misfits) == ["collar"] and (centre := _centre(target, highest_bid, lowest_offer)):
            command = f"simvenue ctl reference {quote(target.symbol)} {format_price(centre)}"
            way_out = f"Move the collars with: {command}"
        heading = f"{path}: does not fit {target.symbol}, so nothing was sent"
        raise UserError("\n  ".join([heading, *misfits.values(), way_out]))
    return count


def _centre(target: Target, highest_bid: int, lowest_offer: int) -> int | None:
    """A reference price whose collars would take the file."""
    ends = [each for each in (highest_bid, lowest_offer) if 0 < each < target.scale.max_price]
    centre = sum(ends) // len(ends) // target.tick * target.tick
    width = centre * target.collar_bp // 10_000 // target.tick * target.tick
    return centre if highest_bid <= centre + width and centre - width <= lowest_offer else None
