"""Contracts, their states and indications of interest, as binary messages."""

from collections.abc import Iterator

from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs import market_data as data
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.public import Indicated
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import Instrument
from simvenue.codecs.market_data import Topic
from simvenue.codecs.meff import states
from simvenue.codecs.meff.codec import NO_PRICE, day_number
from simvenue.codecs.prices import format_price
from simvenue.codecs.value import Event

SUBSCRIPTION_BITS = {Topic.INTEREST: 3, Topic.CONTRACTS: 4, Topic.SESSION: 5, Topic.STATUS: 6}
_AMOUNT_SCALE = 10_000
_FIRST_SESSION = 100


def reports(session: MeffLine, meff: Catalog, event: Event) -> Iterator[tuple[str, Fields]]:
    match event:
        case data.Subscribed(_, contracts, statuses, sessions):
            yield from (("security", _definition(each, meff)) for each in contracts)
            yield from (("security-status", _status(each)) for each in statuses)
            yield from (("session-status", _session(each)) for each in sessions)
        case data.ContractsChanged(listed, removed) if session.wants(Topic.CONTRACTS):
            yield from (("security-update", _definition(each, meff)) for each in listed)
            yield from (("security-removed", _definition(each, meff)) for each in removed)
        case data.ContractStatus() if session.wants(Topic.STATUS):
            yield "security-status", _status(event)
        case data.SessionStatus() if session.wants(Topic.SESSION):
            yield "session-status", _session(event)
        case Indicated(command, number, code, hours) if session.wants(Topic.INTEREST):
            fields: Fields = {"security_code": code, "ioi_id": number, "ioi_qty": command.quantity}
            fields["ioi_trans_type"] = meff.code("ioi_trans_type", command.change)
            fields["side"] = meff.code("side", command.side or "undisclosed")
            fields["ioi_qlty_ind"] = "H" if command.wants_rfq else "M"
            fields["trading_session_id"] = states.TRADING_SESSIONS[hours]
            yield "indication", fields | {"ioi_price": _price(command.price)}


def _definition(instrument: Instrument, meff: Catalog) -> Fields:
    contract = instrument.contract
    assert contract is not None
    is_option = contract.kind is ContractKind.OPTION
    decimals = len(format_price(instrument.tick).partition(".")[2].rstrip("0"))
    fields: Fields = {
        "market_id": states.MARKET,
        "market_segment_id": states.SEGMENT,
        "security_code": instrument.code,
        "symbol": instrument.symbol,
        "security_group": instrument.group,
        "family_code": contract.product,
        "cfi_code": states.cfi_code(contract),
        "security_type": meff.codes["product_type"].get(contract.kind, "F"),
        "maturity_date": day_number(contract.expiry),
        "last_trading_day": day_number(contract.expiry),
        "maturity_month_year": f"{contract.expiry:%Y%m}" if contract.expiry else "",
        "contract_multiplier": round(contract.multiplier * _AMOUNT_SCALE),
        "min_trade_vol": instrument.lot,
        "round_lot": instrument.lot,
        "currency": "EUR",
        "modality_mask": 1 << states.TRADING_SESSIONS[contract.hours] - _FIRST_SESSION,
        "security_description": f"{contract.underlying} {contract.kind}",
        "underlying_asset": contract.underlying,
        "underlying_symbol": contract.underlying,
        "strike_price": _price(contract.strike_price),
        "min_price_increment": instrument.tick,
        "settl_method": "C" if contract.cash_settled else "P",
        "exercise_style": ("E" if contract.cash_settled else "A") * is_option,
        "put_or_call": ("P" if contract.put else "C") * is_option,
        "flexible_indicator": "Y" if contract.flexible else "N",
        "number_of_decimals": decimals,
        "order_number_of_decimals": decimals,
        "self_match_prevention": 1,
    }
    for place, leg in enumerate(contract.legs, 1):
        fields |= {f"leg_symbol_{place}": leg.symbol, f"leg_ratio_qty_{place}": leg.ratio}
        fields[f"leg_side_{place}"] = meff.code("side", "buy" if leg.buys else "sell")
        fields[f"leg_price_{place}"] = _price(leg.cover_price)
    return fields


def _status(status: data.ContractStatus) -> Fields:
    code, halt_reason = states.contract_codes(status)
    return {
        "security_code": status.code,
        "security_trading_status": code,
        "non_availability_reason": halt_reason,
        "high_limit_price": _price(status.high_price),
        "low_limit_price": _price(status.low_price),
    }


def _session(status: data.SessionStatus) -> Fields:
    names = ("trading_session_id", "trading_session_sub_id", "trad_ses_status")
    return dict(zip(names, states.session_codes(status), strict=True))


def _price(price: int | None) -> int:
    return NO_PRICE if price is None else price
