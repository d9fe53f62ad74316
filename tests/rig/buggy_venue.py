"""The venue, with bugs planted. A client order id sets each of them off."""

from simvenue.actors.session.ccg.requests import Requests
from simvenue.actors.trading_unit import matching
from simvenue.codecs.events.session import Garbled
from simvenue.ops.cli import main

enter, command = matching.enter, Requests.command
once = {"once"}


def buggy_enter(unit, book, order):
    """The order is in the book by now, so each of these leaves the state half changed."""
    if order.client_id in once:
        once.clear()
        raise SystemExit
    if order.client_id == "poison":
        raise ZeroDivisionError
    if order.client_id == "unstorable":
        unit.emit(Garbled("too large", 2**70))
    enter(unit, book, order)


def buggy_command(self, message, *more):
    if message.fields.get(11) == "venom":
        raise ValueError("hunter" + "2")
    return command(self, message, *more)


if __name__ == "__main__":
    matching.enter, Requests.command = buggy_enter, buggy_command
    main()
