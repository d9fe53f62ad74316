"""What cases there are, and which of them a run takes."""

import re
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.operations import NotFoundError, RefusedError
from simvenue.ops.certification.trial import Trial

Steps = Callable[[Trial], Awaitable[None]]

Unfit = Callable[[VenueSpec, SessionSpec], str]  # why the case is not for the session, if so
_CYCLES: tuple[str, ...] = ("C01", "C02", "C03", "C04", "C05", "ANNEX", "COD")
_CYCLES += ("P01", "P03", "P04", "P05", "T01", "T02", "T03")


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    protocols: tuple[Protocol, ...]
    mandatory: bool
    needs: tuple[str, ...]
    unfit: Unfit
    steps: Steps

    @property
    def cycle(self) -> str:
        return re.sub(r"\.?\d+$", "", self.id)


CASES: dict[str, Case] = {}


def case(
    case_id: str,
    title: str,
    *,
    protocols: tuple[Protocol, ...] = (Protocol.MMTP,),
    mandatory: bool = True,
    needs: tuple[str, ...] = (),
    unfit: Unfit = lambda *_: "",
) -> Callable[[Steps], Steps]:
    def register(steps: Steps) -> Steps:
        CASES[case_id] = Case(case_id, title, protocols, mandatory, needs, unfit, steps)
        return steps

    return register


def choose(
    wanted: Iterable[str], protocol: Protocol | None, *, mandatory: bool = False
) -> list[str]:
    """Cases and whole cycles. With none, all that the protocol has."""
    chosen = []
    for name in wanted:
        found = [each for each in CASES.values() if name.upper() in (each.id, each.cycle)]
        if not found:
            raise NotFoundError(
                f"there is no case or cycle {name!r}: see `simvenue certify --list`"
            )
        if protocol is not None and protocol not in found[0].protocols:
            raise RefusedError(f"{name} needs a session of {' or '.join(found[0].protocols)}")
        chosen += found
    chosen = chosen or [each for each in CASES.values() if protocol in (None, *each.protocols)]
    ids = _in_order(each.id for each in chosen if each.mandatory or not mandatory)
    if not ids:
        raise RefusedError("none of those cases is mandatory")
    return ids


def fitting(case_ids: list[str], venue: VenueSpec, session: SessionSpec) -> list[str]:
    return [each for each in case_ids if not CASES[each].unfit(venue, session)]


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
