"""A member's own tests. Installing simvenue provides `venue`: pytest examples/test_with_venue.py

Put your own client in the place of FixClient. Each test starts a venue of its own, in a temporary
folder, so none need be running, and the one in $SIMVENUE_DATA is left alone.
"""

import argparse
import sys
from decimal import Decimal

import pytest

from simvenue.ops.clients import FixClient

SYMBOL = "XT0000000001"


@pytest.mark.venue("meff.markets = []")  # any config text, or no mark for the default config
def test_an_order_outlives_a_fail_over_and_its_fill_is_not_missed(venue):
    venue.seed_book(SYMBOL, bids=[("99.00", 100)], asks=[("101.00", 100)])
    with FixClient(venue.port("ccg-fix"), "FIRM1") as client:
        client.connect()
        order = client.enter(SYMBOL, "buy", 10, "100.00")
        venue.wait_for_message("ExecutionReport", {"ClOrdID": order.id})

        venue.kill_gateway()
        venue.wait_for_event("Disconnected", actor="FIRM1")
        venue.enter(SYMBOL, "sell", 10, "100.00")

        client.connect()
        client.wait(lambda: order.filled == 10)
    assert venue.book(SYMBOL).last_price == Decimal("100.00")


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    sys.exit(pytest.main([__file__]))
