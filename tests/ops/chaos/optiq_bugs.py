"""Bugs to plant in Optiq, with the features that each needs and what may catch it."""

from msgspec.structs import replace

from simvenue.actors.mdg.book import PublicBook
from simvenue.actors.mdg.snapshots import Snapshots
from simvenue.actors.session.optiq.fail_over import FailOver
from simvenue.actors.session.optiq.requests import Requests as OptiqRequests
from simvenue.actors.session.optiq.throttle import QueueingThrottle
from simvenue.actors.trading_unit import undoing
from simvenue.actors.trading_unit.tail import Tail
from simvenue.ops.chaos import listener
from simvenue.ops.chaos.trace import Invariant


def name_too_early_a_time(plant):
    def tell(sound, fail_over, event):
        sound(fail_over, replace(event, kept_ns=event.kept_ns - 50_000_000))

    plant(FailOver, "on_unit_failed_over", tell)


def name_too_late_a_time(plant):
    def tell(sound, fail_over, event):
        sound(fail_over, replace(event, kept_ns=event.kept_ns + 5_000_000))

    plant(FailOver, "on_unit_failed_over", tell)


def keep_an_order_of_the_tail(plant):
    plant(undoing, "_cancel_if_changed", lambda *_: None)


def bring_an_order_back_without_its_priority(plant):
    def note_order(sound, tail, before):
        sound(tail, replace(before, priority=before.priority + 1))

    plant(Tail, "note_order", note_order)


def bust_no_trade_of_the_tail(plant):
    plant(undoing, "_bust", lambda *_: None)


def sweep_a_persistent_order(plant):
    def new_order(sound, *given):
        return replace(sound(*given), cancel_on_disconnect=True)

    plant(OptiqRequests, "_new_order", new_order)


def forget_a_queued_request(plant):
    plant(QueueingThrottle, "due", lambda sound, *given: list(sound(*given))[1:])


def publish_a_stale_snapshot(plant):
    def begin(sound, snapshots, units, last_number, now_ns):
        sound(snapshots, units, last_number + 3, now_ns)

    plant(Snapshots, "begin", begin)


def publish_no_smaller_size(plant):
    def move(sound, book, orders):
        return sound(book, [each for each in orders if each.quantity != 3])

    plant(PublicBook, "move", move)


def read_on_past_a_gap(plant):
    """In the listener."""
    plant(listener, "MdgMember", lambda sound, channels: sound(channels, recovers=False))


LOST = (Invariant.NOTHING_LOST, Invariant.NUMBERED)
OPTIQ_BUGS = {
    name_too_early_a_time: ("optiq fail-overs", Invariant.UNDONE, *LOST),
    name_too_late_a_time: ("optiq lost-tails", Invariant.UNDONE, *LOST),
    keep_an_order_of_the_tail: ("optiq lost-tails", Invariant.UNDONE),
    bring_an_order_back_without_its_priority: ("optiq lost-tails", Invariant.UNDONE),
    bust_no_trade_of_the_tail: ("optiq lost-tails", Invariant.UNDONE),
    sweep_a_persistent_order: ("optiq hang-ups", Invariant.SWEPT),
    forget_a_queued_request: ("optiq", Invariant.CAUGHT_UP),
    publish_a_stale_snapshot: ("optiq mdg", Invariant.HEARD, Invariant.PUBLISHED),
    publish_no_smaller_size: ("optiq mdg", Invariant.HEARD, Invariant.PUBLISHED),
    read_on_past_a_gap: ("optiq mdg", Invariant.HEARD, Invariant.PUBLISHED),
}
