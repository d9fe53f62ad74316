"""What seeds have found, cut down to the messages that show it."""

from simvenue.codecs.fixed.layout import Message
from simvenue.ops.members.optiq_reports import Reports
from simvenue.ops.members.optiq_requests import Access


def test_optiq_s_client_voids_nothing_when_a_fail_over_is_repeated_after_the_roll():
    book = {"symbolIndex": 1, "oEGOUTToMember": 30}
    order = book | {"orderID": 7, "orderQty": 5, "orderPx": 100, "orderPriority": 1}
    order |= {"origClientOrderID": None}
    named = {"resynchronizationID": 1}
    entry = [
        Message(
            "InstrumentSynchronizationList", named | {"InstrumentSynchronizationSection": [book]}
        ),
        Message("Ack", order | {"ackType": 0, "clientOrderID": 1, "bookIn": 10}),
    ]
    in_doubt = [
        Message("SynchronizationTime", named | {"lastBookInTime": 15, "oEGOUTToMember": 16}),
        Message("Ack", order | {"ackType": 1, "clientOrderID": 2, "bookIn": 20}),
        Message("ClearBook", book),
    ]
    reports = Reports(Access(101, 1, "00000101", {}))
    for message in entry + in_doubt + in_doubt:
        list(reports.read(message))
    assert reports.orders.by_client_id["1"].standing.open == 0
