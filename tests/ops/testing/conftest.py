import pytest

from simvenue.ops.testing import Venue
from tests.rig.waiting import wait_for


@pytest.fixture(scope="package")
def shared():
    """Each test keeps to instruments and sessions of its own."""
    with Venue('store.sync = false\nflow.symbols = ["DEMO1", "DEMO2", "XT0000000801"]') as venue:
        # The flow opens with a burst of orders, which would crowd a test's own out of a report.
        wait_for(lambda: all(venue.orders(each.symbol) for each in venue.flow()))
        yield venue
