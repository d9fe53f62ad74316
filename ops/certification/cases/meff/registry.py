"""How a MEFF case is registered, and what tells whether it fits a session."""

from collections.abc import Callable
from typing import Any

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.contracts import ContractKind
from simvenue.ops.certification.cases.registry import Steps, Unfit, case

_BLOCKS = {"CNX": "C", "IDF": "I", "ORD": "O", "QTE": "Q", "BLK": "B", "RFQ": "R", "MPF": "P"}
_BLOCKS |= {"PAR": "P", "HST": "S", "IOI": "X", "XRS": "G"}


def meff_case(
    case_id: str, title: str, *needs: str, also: tuple[str, ...] = (), **options: Any
) -> Callable[[Steps], Steps]:
    """Its id gives its protocol and its block."""
    protocol = Protocol.MEFF_FIX if case_id[0] == "Z" else Protocol.MEFF_BINARY
    blocks = (case_id[0] + _BLOCKS[case_id[1:4]], *also)
    return case(case_id, title, protocols=(protocol,), needs=needs, blocks=blocks, **options)


def lacks(kind: ContractKind) -> Unfit:
    def unfit(venue: VenueSpec, session: SessionSpec) -> str:
        has = any(each.kind is kind for unit in venue.units_of(session) for each in unit.products)
        return "" if has else f"the market has no {kind} product"

    return unfit


def colleagues(venue: VenueSpec, session: SessionSpec) -> list[SessionSpec]:
    alike = (
        s
        for s in venue.sessions.values()
        if (s.endpoint, s.member) == (session.endpoint, session.member)
    )
    return [each for each in alike if each is not session and each.trader and each.trader.trades]
