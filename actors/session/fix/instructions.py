"""The fields that would change what an order means, and that no book here can honour."""

from collections.abc import Callable

from simvenue.actors.session.fix.values import Fields, is_zero, label
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.timestamps import parse_timestamp
from simvenue.codecs.market import Reason, RejectionError

# Not held, held, OK to cross, do not increase, do not reduce, non-negotiable. No broker works an
# order here, a member may trade with itself, and a corporate event adjusts no order.
HARMLESS_INSTRUCTIONS = frozenset("15BEFN")


def never(value: str) -> bool:
    return False


# By tag: which of its values ask for nothing that the venue would not do anyway.
HARMLESS: dict[int, Callable[[str], bool]] = {
    Tag.ExecInst: lambda value: HARMLESS_INSTRUCTIONS.issuperset(value.split()),
    Tag.SettlmntTyp: lambda value: value in "03",  # regular, which is T+2
    Tag.FutSettDate: never,
    Tag.ForexReq: lambda value: value == "N",
    Tag.CashOrderQty: is_zero,
    Tag.OrderQty2: is_zero,
    Tag.FutSettDate2: never,
    Tag.PegDifference: is_zero,
    Tag.DiscretionInst: never,
    Tag.DiscretionOffset: is_zero,
}


def check_effective_time(fields: Fields) -> None:
    """Raises RejectionError."""
    if Tag.EffectiveTime not in fields:
        return
    effective_ns = parse_timestamp(fields[Tag.EffectiveTime]) or 0
    if effective_ns > (parse_timestamp(fields[Tag.SendingTime]) or 0):
        text = f"{label(Tag.EffectiveTime)} in the future is not supported"
        raise RejectionError(Reason.UNSUPPORTED, f"{text}: an order takes effect on arrival")
