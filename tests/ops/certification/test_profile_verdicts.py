"""Each cycle of the guide's second part has a faulty client that fails it."""

import pytest

from simvenue.ops.certification.applications import MmtpApplication, go_through


class MissesEliminations(MmtpApplication):
    def quantity(self, state, references):
        return 0 if state == "cancelled" else super().quantity(state, references)


class KeepsTheOldNumber(MmtpApplication):
    def last_field(self, message, field):
        return self._last(message)["replaced_number"]


class TakesARejectedChangeForDone(MmtpApplication):
    def modify_order(self, reference, quantity, price):
        super().modify_order(reference, quantity, price)
        self.quantity = lambda **_: quantity


class KnowsOnlyUtp(MmtpApplication):
    def enter_orders(self, orders):
        super().enter_orders([each for each in orders if each["symbol"] < "XT00000004"])


class LeavesTheMemberBlank(MmtpApplication):
    def enter_orders(self, orders):
        super().enter_orders([each | {"member": ""} for each in orders])


class HasOneRoute(MmtpApplication):
    def enter_orders(self, orders):
        for order in orders:
            self.client.enter(**order)


class CutsItsMessagesShort(MmtpApplication):
    def __init__(self, client, others):
        super().__init__(client, others)
        encode = client.codec.encode_business
        client.codec.encode_business = lambda *given: encode(*given)[:-1]


class SwapsItsSizes(MmtpApplication):
    def quote(self, bid_quantity, ask_quantity, **rest):
        super().quote(bid_quantity=ask_quantity, ask_quantity=bid_quantity, **rest)


class TakesWaitingForCancelled(MmtpApplication):
    def declaration_standing(self, tcs_reference):
        standing = super().declaration_standing(tcs_reference)
        return "trade-cancelled" if standing.startswith("awaiting") else standing


class IgnoresTheSession(MmtpApplication):
    def tcs_session(self):
        return "open"


@pytest.mark.parametrize(
    ("faulty", "failed", "words"),
    [
        (MissesEliminations, "P01.2", "hold as cancelled"),
        (KeepsTheOldNumber, "P01.7", "order number"),
        (TakesARejectedChangeForDone, "P03.5", "hold as open"),
        (KnowsOnlyUtp, "P04.2", "Expected an order for"),
        (LeavesTheMemberBlank, "P05.2", "member '00000004'"),
        (HasOneRoute, "P05.3", "00000002's order on SLE02"),
        (CutsItsMessagesShort, "T01.1", "must be 226 bytes long"),
        (SwapsItsSizes, "T02.1", "bid_quantity_1"),
        (TakesWaitingForCancelled, "T03.14", "awaiting-"),
        (IgnoresTheSession, "T03.2", "ended"),
    ],
)
def test_a_faulty_client_fails_and_leaves_the_markets_open(shared, sound, faulty, failed, words):
    application = faulty(sound.client, sound.others)
    [case] = go_through(shared.begin("SLE01", failed, timeout_s=3), application).cases
    assert (case.verdict, words in case.reason) == ("fail", True), case.reason
    assert {book["phase"] for book in shared.get("books")} == {"continuous"}


def test_a_case_that_does_not_fit_the_session_is_left_out_or_not_run(venue):
    [case] = go_through(venue.begin("SLE02", "P05.1"), None).cases
    assert (case.verdict, case.reason) == ("not-run", "SLE02 routes for no other member")
    assert "P05.1" not in venue.post("certifications", session="SLE02")["to_do"]
