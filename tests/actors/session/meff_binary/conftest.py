from contextlib import ExitStack, closing

import pytest

from tests.rig.binary_trader import BinaryTrader

CONFIG = """
store.snapshot_every_events = 10
meff.max_rate = 0
meff.markets = [{ code = "M3", number = 91, fix_ports = [1, 2], binary_ports = [3, 4] }]
meff.traders = [
    { member = "T123", code = "351", password = "test.meff" },
    { member = "T123", code = "352", password = "test.meff", mass_cancel_response = false },
    { member = "T123", code = "353", password = "test.meff", privileged = true, trades = false },
    { member = "T124", code = "351", password = "test.meff", max_rate = 20 },
]
"""


@pytest.fixture(scope="package")
def venue(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def dial(venue):
    """Afterwards nobody is connected, and the market has no order and no rule."""
    with ExitStack() as stack:
        yield lambda *who, **where: stack.enter_context(closing(BinaryTrader(venue, *who, **where)))
    for session in venue.get("sessions"):
        if session["logged_on"]:
            venue.http("POST", f"/api/sessions/{session['name']}/disconnect")
    for symbol in {order["terms"]["symbol"] for order in venue.get("orders")}:
        venue.post("orders/cancel", symbol=symbol)
    for rule in venue.get("meff/M3/rules"):
        venue.post(f"meff/M3/rules/{rule['owner']}/{rule['id'].replace(' ', '%20')}/remove")


@pytest.fixture
def log_on(dial):
    """Past whatever an earlier test has left for it."""

    def connect(*who, **where):
        trader = dial(*who, **where).log_on()
        trader.drain()
        return trader

    return connect


@pytest.fixture
def trader(log_on):
    return log_on()
