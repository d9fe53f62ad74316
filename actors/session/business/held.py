"""The fold of the reports that a late acknowledgement holds back."""

from msgspec.structs import replace

from simvenue.codecs.business_faults import DelaysCleared, ReportHeld, ReportsReleased
from simvenue.codecs.value import Event


def apply(held: list[ReportHeld], event: Event) -> None:
    match event:
        case ReportHeld():
            held.append(event)
        case ReportsReleased(places):
            gone = set(places)
            held[:] = [each for place, each in enumerate(held) if place not in gone]
        case DelaysCleared(fault):
            held[:] = [replace(e, due_ns=0) if fault in (None, e.fault) else e for e in held]
