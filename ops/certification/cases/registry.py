"""What cases there are, and which of them a run takes."""

import re
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass

from simvenue.actors.optiq.specs import OPTIQ
from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.operations import NotFoundError, RefusedError
from simvenue.ops.certification.results import SIMVENUE
from simvenue.ops.certification.trial import Trial

Steps = Callable[[Trial], Awaitable[None]]

Unfit = Callable[[VenueSpec, SessionSpec], str]  # why the case is not for the session, if so
_CYCLES: tuple[str, ...] = ("C01", "C02", "C03", "C04", "C05", "ANNEX", "COD")
_CYCLES += ("P01", "P03", "P04", "P05", "T01", "T02", "T03")
_CYCLES += ("ZCNX", "ZIDF", "ZORD", "ZQTE", "ZBLK", "ZRFQ", "ZMPF", "ZHST", "ZIOI", "ZXRS")
_CYCLES += ("BCNX", "BPAR", "BORD", "BQTE", "RTS7", "MASS")
_SIM_CYCLES = ("SLOG", "SSEQ", "SORD", "SREJ", "SUNS", "SMKT", "STHR", "SFOV")
_CYCLES += (*_SIM_CYCLES, "OPTQ")
SIM = "SIM"  # chooses all of _SIM_CYCLES
_WITHOUT_GUIDE = (Protocol.STANDARD_FIX, OPTIQ)
BLOCKS = {  # MEFF's
    "ZC": "Communications",
    "ZI": "Instrument definition",
    "Z1": "Privileged trader",
    "Z2": "Orders on one's behalf",
    "ZO": "Orders",
    "ZQ": "Quotes",
    "ZB": "Block trades",
    "ZR": "Requests for quote",
    "ZF": "Filters",
    "ZP": "Market protection and filters",
    "ZS": "Strategies",
    "ZX": "Indications of interest",
    "ZG": "xRolling stocks",
    "BC": "Communications",
    "BP": "Parameters",
    "BO": "Orders",
    "BQ": "Quotes",
    "RTS7": "RTS 7",
    "MASS": "Mass quotes",
}
REQUIRED_BLOCKS: dict[str, tuple[str, ...]] = {
    Protocol.MEFF_FIX: ("ZC", "ZI"),
    Protocol.MEFF_BINARY: ("BC",),
}


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    protocols: tuple[str, ...]
    mandatory: bool
    needs: tuple[str, ...]
    unfit: Unfit
    blocks: tuple[str, ...]  # its own, and then any smaller one that it is in
    mandatory_with: str  # a case whose pass makes this one mandatory
    steps: Steps

    @property
    def cycle(self) -> str:
        return re.sub(r"\.?\d+$", "", self.id)

    @property
    def author(self) -> str:
        if self.cycle in (*_SIM_CYCLES, "OPTQ", "RTS7", "MASS"):
            return SIMVENUE
        return "MEFF" if self.blocks else "Euronext"

    @property
    def names(self) -> tuple[str, ...]:
        """That choose it."""
        return self.id, self.cycle, *self.blocks, *[SIM] * (self.cycle in _SIM_CYCLES)

    def is_usual_for(self, protocol: str | None) -> bool:
        """A session whose exchange has cases of its own gets SIM and MASS only by asking."""
        if protocol is None:
            return True
        is_wanted = {SIM, "MASS"}.isdisjoint(self.names) or protocol in _WITHOUT_GUIDE
        return is_wanted and protocol in self.protocols


CASES: dict[str, Case] = {}


def case(
    case_id: str,
    title: str,
    *,
    protocols: tuple[str, ...] = (Protocol.MMTP,),
    mandatory: bool = True,
    needs: tuple[str, ...] = (),
    unfit: Unfit = lambda *_: "",
    blocks: tuple[str, ...] = (),
    mandatory_with: str = "",
) -> Callable[[Steps], Steps]:
    def register(steps: Steps) -> Steps:
        CASES[case_id] = Case(
            case_id, title, protocols, mandatory, needs, unfit, blocks, mandatory_with, steps
        )
        return steps

    return register


def is_taken(name: str) -> bool:
    return any(name in each.names for each in CASES.values())


def choose(wanted: Iterable[str], protocol: str | None, *, mandatory: bool = False) -> list[str]:
    """Cases, cycles and blocks. With none, those that are usual for the protocol.

    A block brings those that every application needs.
    """
    chosen = []
    for name in wanted:
        found = [each for each in CASES.values() if name.upper() in each.names]
        if not found:
            raise NotFoundError(
                f"there is no case, cycle or block {name!r}: see `simvenue certify --list`"
            )
        suited = [each for each in found if protocol in (None, *each.protocols)]
        if not suited:
            raise RefusedError(f"{name} needs a session of {' or '.join(found[0].protocols)}")
        chosen += suited
        if name.upper() in suited[0].blocks and name.upper() not in _CYCLES:
            required = REQUIRED_BLOCKS[suited[0].protocols[0]]
            chosen += (c for c in CASES.values() if c.mandatory and set(c.blocks) & set(required))
    chosen = chosen or [each for each in CASES.values() if each.is_usual_for(protocol)]
    ids = _in_order(each.id for each in chosen if each.mandatory or not mandatory)
    if not chosen:
        raise RefusedError(f"no case is for a session of {protocol}")
    if not ids:
        raise RefusedError("none of those cases is mandatory")
    return ids


def fitting(
    case_ids: list[str], named: Iterable[str], venue: VenueSpec, session: SessionSpec
) -> list[str]:
    """One that was asked for by its id stays, to be reported as not run."""
    kept = set(map(str.upper, named))
    found = [each for each in case_ids if each in kept or not CASES[each].unfit(venue, session)]
    if not found:
        raise RefusedError(CASES[case_ids[0]].unfit(venue, session))
    return found


def with_prerequisites(case_ids: Iterable[str]) -> list[str]:
    wanted = list(case_ids)
    for case_id in wanted:
        wanted += CASES[case_id].needs
    return _in_order(wanted)


def _in_order(case_ids: Iterable[str]) -> list[str]:
    def place(case_id: str) -> tuple[int, int]:
        cycle = CASES[case_id].cycle
        return _CYCLES.index(cycle), int(case_id.removeprefix(cycle).lstrip("."))

    return sorted(set(case_ids), key=place)
