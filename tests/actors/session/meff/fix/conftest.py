import pytest

from tests.rig.trader import MEFF, markets

CONFIG = f"""{MEFF}
{markets("M3")}
meff.members = [
    {{ code = "T123" }},
    {{ code = "T124", capacities = ["own-account"], algorithmic = false }},
    {{ code = "T125", dea = false, retail = false, liquidity_provision = false }},
    {{ code = "T126", complete_records = true }},
]
meff.traders = [
    {{ member = "T123", code = "351", password = "test.meff" }},
    {{ member = "T123", code = "352", password = "test.meff" }},
    {{ member = "T123", code = "353", password = "test.meff", privileged = true, trades = false }},
    {{ member = "T123", code = "354", password = "test.meff", privileged = true }},
    {{ member = "T124", code = "351", password = "test.meff" }},
    {{ member = "T124", code = "404", password = "test.meff", max_rate = 4 }},
    {{ member = "T124", code = "405", password = "test.meff", max_rate = 5 }},
    {{ member = "T125", code = "351", password = "test.meff" }},
    {{ member = "T126", code = "351", password = "test.meff" }},
]
"""


@pytest.fixture(scope="package")
def one_venue(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def meff(one_venue):
    """Each test has a business day of its own, on one venue."""
    venue = one_venue
    yield venue
    while venue._members:
        venue._members.pop().close()
    for link in venue.get("links"):
        if link["state"] != "up":
            venue.post(f"links/{link['gateway']}/{link['unit']}/restore")
    venue.post("orders/cancel")
    venue.post("clock/roll")


@pytest.fixture
def join(meff):
    """Logs a trader on, and reads what has waited for it since an earlier test."""

    def join(*who, **options):
        trader = meff.trader(*who, **options)
        trader.drain()
        return trader

    return join


@pytest.fixture
def trader(join):
    return join()


@pytest.fixture
def rival(join):
    return join("T124351")


@pytest.fixture
def feed(join):
    return join("T123351", "meff-md/M3")
