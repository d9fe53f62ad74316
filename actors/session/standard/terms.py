"""The terms of a new order or of a replace. Each function raises RejectionError."""

from msgspec.structs import replace

from simvenue.actors.session.fix import terms
from simvenue.actors.session.fix.values import Fields, label, quantity
from simvenue.actors.session.standard import instructions
from simvenue.actors.session.standard.codes import SIDES
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Reason, RejectionError, Terms
from simvenue.codecs.scales import Scale, scale_for

LABEL_TAGS = (Tag.Account,)

_QUANTITY_TAGS = (Tag.OrderQty, Tag.MinQty, Tag.MaxFloor, Tag.MaxShow, Tag.DisplayQty)
_PRICE_TAGS = (Tag.Price, Tag.StopPx)
_AMOUNTS = (Reason.QUANTITY, Reason.PRICE)

# A replace keeps each of these as it is, unless it has one of the tags.
_KEPT_WITHOUT = {
    "symbol": (),
    "side": (Tag.Side,),
    "type": (Tag.OrdType,),
    "quantity": (Tag.OrderQty,),
    "price": (Tag.Price,),
    "stop_price": (Tag.StopPx,),
    "validity": (Tag.TimeInForce, *terms.EXPIRY_TAGS),
    "expire_day": terms.EXPIRY_TAGS,
    "expire_ns": terms.EXPIRY_TAGS,
    "min_quantity": (Tag.MinQty,),
    "display_quantity": (Tag.MaxFloor, Tag.MaxShow, Tag.DisplayQty),
    "labels": LABEL_TAGS,
    "post_only": (Tag.ExecInst,),
    "all_or_none": (Tag.ExecInst,),
}
_GTD = "6"
_TYPE_BY_PRICES = {(False, False): "1", (True, False): "2", (False, True): "3", (True, True): "4"}


def terms_in(message: Message, fields: Fields, symbol: str, usual: SelfMatch | None) -> Terms:
    """`usual` is the session's self-trade prevention."""
    if instructions.TAGS.isdisjoint(fields):
        conditions = usual and Conditions(self_match=usual)
    else:
        instructions.check(message)
        conditions, fields = instructions.conditions_in(fields, usual), _with_max_floor(fields)
    try:
        read = terms.terms_in(fields, symbol, SIDES, LABEL_TAGS)
    except RejectionError as error:
        if error.reason not in _AMOUNTS:
            raise
        read = terms.terms_in(fields, symbol, SIDES, LABEL_TAGS, _scale_of(fields))
    return read if conditions is None else replace(read, conditions=conditions)


def new_terms_in(
    message: Message, symbol: str, usual: SelfMatch | None
) -> tuple[Terms, tuple[str, ...]]:
    """Of a replace, with the names of those that it leaves as they are."""
    given = message.fields
    kept = [name for name, tags in _KEPT_WITHOUT.items() if given.keys().isdisjoint(tags)]
    if instructions.self_match_in(given) == (None, ""):
        kept += ("self_match", "self_match_id")
    if given.get(Tag.TimeInForce, _GTD) != _GTD:
        kept = [name for name in kept if name not in ("expire_day", "expire_ns")]
    # The unit puts the order's own in the place of these.
    stand_ins = {
        Tag.Side: "1",
        Tag.OrderQty: "0",
        Tag.OrdType: _TYPE_BY_PRICES[Tag.Price in given, Tag.StopPx in given],
        Tag.TimeInForce: _GTD,
    }
    return terms_in(message, stand_ins | given, symbol, usual), tuple(kept)


def _scale_of(fields: Fields) -> Scale:
    quantities = (fields[tag] for tag in _QUANTITY_TAGS if tag in fields)
    return scale_for(quantities, (fields[tag] for tag in _PRICE_TAGS if tag in fields))


def _with_max_floor(fields: Fields) -> Fields:
    """FIX 5.0 calls it DisplayQty."""
    if Tag.DisplayQty not in fields:
        return fields
    scale = _scale_of(fields)
    if quantity(fields, Tag.MaxFloor, scale) not in (0, quantity(fields, Tag.DisplayQty, scale)):
        text = f"{label(Tag.DisplayQty)} must be the same as {label(Tag.MaxFloor)}"
        raise RejectionError(Reason.MISMATCH, text)
    return {**fields, Tag.MaxFloor: fields[Tag.DisplayQty]}
