"""The parts that several of MEFF's FIX reports have."""

from collections.abc import Iterable, Mapping

from simvenue.actors.session.fix.codes import SIDE_CODES
from simvenue.codecs.fix.encoder import fields, template
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Side

UNDISCLOSED = "7"  # Side
EXCHANGE_SYMBOL = "8"  # SecurityIDSource
_PARTY = template(Tag.PartyID, Tag.PartyIDSource, Tag.PartyRole)
_CONTRACT = template(Tag.Symbol, Tag.SecurityID, Tag.SecurityIDSource)


def group(tag: int, entries: Iterable[str]) -> str:
    found = list(entries)
    return fields((tag, len(found))) + "".join(found) if found else ""


def parties(*named: tuple[str, int]) -> str:
    return group(Tag.NoPartyIDs, (_PARTY(name, "D", role) for name, role in named if name))


def stipulation(kind: str, value: str) -> str:
    entry = fields((Tag.StipulationType, kind), (Tag.StipulationValue, value))
    return group(Tag.NoStipulations, [entry])


def contract(symbol: str, code: int) -> str:
    return _CONTRACT(symbol, code, EXCHANGE_SYMBOL)


def side(value: Side | None) -> str:
    return SIDE_CODES[value] if value else UNDISCLOSED


def code_of(table: Mapping[str, object], meaning: object) -> str:
    return next((code for code, each in table.items() if each == meaning), "")
