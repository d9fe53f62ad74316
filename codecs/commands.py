"""What sessions ask of trading units. Each is an event in the stream of the one who asks."""

from collections.abc import Callable
from datetime import date

from simvenue.codecs.market import NO_LABELS, Labels, Memo, Reason, Side, Terms
from simvenue.codecs.value import Event, Value


class Target(Value, frozen=True):
    """How a request names an order. The venue's id, when given, decides."""

    symbol: str
    side: Side
    client_id: str
    order_id: int | None = None


class Scope(Value, frozen=True):
    """Which orders a mass cancel takes. What is left empty selects all."""

    symbol: str = ""
    group: str = ""
    side: Side | None = None
    labels: Labels = NO_LABELS


class NewOrder(Event, frozen=True):
    """Without a request id, here and in ModifyOrder, the unit names the order."""

    session: str
    request_id: str
    memo: Memo
    terms: Terms
    member: str
    cancel_on_disconnect: bool
    received_ns: int


class ModifyOrder(Event, frozen=True):
    session: str
    request_id: str
    memo: Memo
    target: Target
    terms: Terms


class CancelOrder(Event, frozen=True):
    session: str
    request_id: str
    memo: Memo
    target: Target


class RefuseChange(Event, frozen=True):
    """A cancel or a modification that the session objects to. Only the unit knows the order."""

    session: str
    request_id: str
    memo: Memo
    target: Target
    modifies: bool
    reason: Reason
    text: str


class AskStatus(Event, frozen=True):
    session: str
    memo: Memo
    target: Target


class MassCancel(Event, frozen=True):
    """Goes to all of `units`. The session joins their answers, which share `bulk_id`."""

    session: str
    request_id: str
    memo: Memo
    bulk_id: str
    units: tuple[str, ...]
    scope: Scope
    sweeps_from: date | None = None  # cancel on disconnect: the business day of the disconnection

    @property
    def on_disconnect(self) -> bool:
        return self.sweeps_from is not None


Command = NewOrder | ModifyOrder | CancelOrder | RefuseChange | AskStatus | MassCancel


def sweep(session: str, bulk_id: str, units: tuple[str, ...], day: date) -> MassCancel:
    """The mass cancel of cancel on disconnect: that day's orders that were entered under it."""
    return MassCancel(session, "", (), bulk_id, units, Scope(), day)


def sweep_groups(units: tuple[str, ...], reached: Callable[[str], bool]) -> list[tuple[str, ...]]:
    """A unit out of reach gets a sweep of its own, which the others' report does not await."""
    together = tuple(filter(reached, units))
    return [together] * bool(together) + [(unit,) for unit in units if unit not in together]
