"""An order's special instructions. Each is honoured, or refused with a text that names it."""

from collections.abc import Callable

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.instructions import (
    HARMLESS,
    HARMLESS_INSTRUCTIONS,
    check_effective_time,
    never,
)
from simvenue.actors.session.fix.values import Fields, is_zero, label, unsupported
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Reason, RejectionError

_POST_ONLY, _ALL_OR_NONE = "6", "G"  # ExecInst
_TAKEN_INSTRUCTIONS = HARMLESS_INSTRUCTIONS | {_POST_ONLY, _ALL_OR_NONE}
_DAY_SESSION = "1"  # TradingSessionID

_NEVER = tags_named("""
    PegPriceType PegSecurityID PegSymbol PegMoveType PegScope TargetStrategy
    TargetStrategyParameters TriggerType TriggerAction TriggerPrice TriggerPriceType
    TradingSessionSubID
""")
_ONLY_ZERO = tags_named("""
    OrderPercent Spread Yield Price2 ParticipationRate NoStrategyParameters NoStipulations NoLegs
    MatchIncrement MaxPriceLevels PriceProtectionScope SecondaryDisplayQty DisplayLowQty
    DisplayHighQty DisplayMinIncr RefreshQty ExposureDuration
""")
_HARMLESS: dict[int, Callable[[str], bool]] = {
    **HARMLESS,
    **dict.fromkeys(_NEVER, never),
    **dict.fromkeys(_ONLY_ZERO, is_zero),
    Tag.ExecInst: lambda value: _TAKEN_INSTRUCTIONS.issuperset(value.split()),
    Tag.SettlType: lambda value: value in ("0", "3", "SP", "SPOT"),
    Tag.SecurityType: lambda value: value != "MLEG",
    Tag.PriceType: lambda value: value in ("1", "2"),  # a percentage of par, or for each unit
    Tag.TradingSessionID: lambda value: value == _DAY_SESSION,
    Tag.DisplayQty: lambda value: not is_zero(value),  # which asks for a hidden order
    Tag.DisplayWhen: lambda value: value == "2",  # when the displayed part is exhausted
    Tag.DisplayMethod: lambda value: value == "1",  # always the same quantity
}

SELF_MATCH_BY_NAME = {
    "cancel-newest": SelfMatch.INCOMING,
    "cancel-oldest": SelfMatch.RESTING,
    "cancel-both": SelfMatch.BOTH,
}
_BY_NUMBER = {"1": SelfMatch.INCOMING, "2": SelfMatch.RESTING, "3": SelfMatch.BOTH}
_BY_LETTER = {"N": SelfMatch.INCOMING, "O": SelfMatch.RESTING, "B": SelfMatch.BOTH}
LETTERS = (*_BY_LETTER, "D")  # the last is to decrement, which no book here does
_SELF_MATCH_TAGS = tags_named(
    "SelfMatchPreventionID SelfMatchPreventionInstruction SelfMatchID SelfMatchInstruction"
)
TAGS = frozenset({*_HARMLESS, *_SELF_MATCH_TAGS, Tag.EffectiveTime})


def check(message: Message) -> None:
    """Of a new order or a replace. Raises RejectionError."""
    fields = message.fields
    for tag in sorted(fields.keys() & _HARMLESS.keys()):
        if not _HARMLESS[tag](fields[tag]):
            raise unsupported(tag, fields[tag])
    for entry in values.entries(message, Tag.NoTradingSessions):
        values.check_value(entry.fields, Tag.TradingSessionID, _DAY_SESSION)
    check_effective_time(fields)


def conditions_in(fields: Fields, usual: SelfMatch | None) -> Conditions | None:
    """`usual` is the session's self-trade prevention. Raises RejectionError."""
    asked = fields.get(Tag.ExecInst, "").split()
    way, key = self_match_in(fields)
    way = way or usual or (SelfMatch.INCOMING if key else None)
    conditions = Conditions(_POST_ONLY in asked, _ALL_OR_NONE in asked, way, key)
    return None if conditions == Conditions() else conditions


def self_match_in(fields: Fields) -> tuple[SelfMatch | None, str]:
    """Which order is to be cancelled, and the id. Raises RejectionError."""
    ways = {values.option(fields, Tag.SelfMatchPreventionInstruction, _BY_NUMBER)}
    keys = {values.short(fields, Tag.SelfMatchPreventionID)}
    if fields.get(Tag.SelfMatchInstruction) in LETTERS:  # or else it is some other venue's tag
        ways.add(values.choice(fields, Tag.SelfMatchInstruction, _BY_LETTER))
    if fields.get(Tag.SelfMatchID) in LETTERS:  # as Coinbase Exchange uses it
        ways.add(values.choice(fields, Tag.SelfMatchID, _BY_LETTER))
    else:
        keys.add(values.short(fields, Tag.SelfMatchID))
    ways.discard(None)
    keys.discard("")
    if len(ways) > 1 or len(keys) > 1:
        named = " and ".join(label(tag) for tag in _SELF_MATCH_TAGS if tag in fields)
        raise RejectionError(Reason.MISMATCH, f"{named} disagree")
    return next(iter(ways), None), next(iter(keys), "")
