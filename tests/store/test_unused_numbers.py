"""A number that was never used is not mistaken for one that was pruned."""

from tests.rig.member import BUY
from tests.store.pruned import prune_all_so_far


def test_a_skipped_number_is_gap_filled_without_news_of_a_pruning(start_venue):
    venue = start_venue("store.keep_days = 1\nmeff.markets = []")
    firm = venue.member(judge=None)
    prune_all_so_far(venue)
    for _ in ("the day's first number", "a later one"):
        skipped = venue.get("sessions/FIRM1")["next_out"]
        venue.post("sessions/FIRM1/faults", kind="set-next-out", now=True, by=1)
        firm.rest(BUY, 1, 99).has(f"34={skipped + 1}")

        firm.send("2", f"7={skipped}|16=0")
        firm.expect(f"35=4|34={skipped}|36={skipped + 1}")
        firm.expect(f"35=8|34={skipped + 1}|43=Y")
        firm.ping().has(f"34={skipped + 2}")
