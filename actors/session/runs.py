"""Most of what a unit tells a session is acceptances and trades. They go out a run at a time."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, cast

from simvenue.codecs.events.unit import OrderAccepted, Traded
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.core import Session

Run = Sequence[OrderAccepted | Traded]

_IN_RUNS = frozenset({OrderAccepted, Traded})


def deliver(session: "Session", delivery: Delivery, report: Callable[[Run, int], None]) -> None:
    """A run goes to `report`, which must send what `Session.report` would for each of its events.

    Any other event goes its usual way, as do all while a fault watches the reports.
    """
    groups: Iterable[tuple[bool, Iterable[Event]]] = [(True, delivery.events)]
    if not (delivery.events and _IN_RUNS.issuperset(map(type, delivery.events))):
        groups = groupby(delivery.events, lambda event: type(event) in _IN_RUNS)
    for is_run, events in groups:
        if is_run and not session.business.watching:
            run = cast(Run, list(events))
            session.in_hand = run[0]  # after a crash they come one by one, and the culprit shows
            _time_first_order(session, run)
            report(run, delivery.at_ns)
        else:
            for event in events:
                session.in_hand = event
                session.on_event(event, delivery)


def _time_first_order(session: "Session", run: Run) -> None:
    if (outbox := session.report_outbox()) and not outbox.ordered_ns:
        for event in run:
            if type(event) is OrderAccepted:
                outbox.ordered_ns = event.order.received_ns
                return
