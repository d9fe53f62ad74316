"""What a row says of its message, in every protocol, and of what a fault did to it."""

import re
from decimal import Decimal

import pytest

from simvenue.ops.certification import own
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols.messages import named
from tests.rig.member import BUY, XT1, stamp
from tests.rig.standard import FIX42, FIX44, standard_member
from tests.rig.waiting import wait_for

ORDER, ACK = f"order to buy 100 {XT1} at 99.50", f"accepted: buy 100 {XT1} at 99.50"


def rows_after(venue, session):
    """Gives what reads the rows that come from here on."""
    after = venue.get(f"sessions/{session}/messages")["position"]
    return lambda: venue.get(f"sessions/{session}/messages?after={after}")


def said(page):
    return [each["summary"] for each in page["messages"]]


@pytest.mark.parametrize("begin", [FIX42, FIX44])
def test_fix_rows_say_what_happened(venue, begin):
    member = standard_member(venue, begin=begin)
    rows = rows_after(venue, "CLIENT1")
    venue.post("sessions/CLIENT1/faults", kind="fill", percent=40)
    member.rest(BUY, 100, "99.50", id=begin)
    member.expect("32=40")
    venue.post("sessions/CLIENT1/faults", kind="bust", now=True)
    member.receive()
    member.send("F", f"11=C{begin}|41={begin}|55={XT1}|54=1|38=100|60={stamp()}")
    member.expect("150=4")
    assert said(rows())[:5] == [
        *(
            ORDER,
            ACK,
            "fill 40 at 99.50, 60 left",
            "bust 40 at 99.50: Trade busted by market supervision",
            f"cancel {begin}",
        )
    ]
    member.log_out()


@pytest.mark.parametrize("protocol", ["mmtp", "utp", "meff-fix", "meff-binary"])
def test_the_other_protocols_say_the_same(venue, protocol):
    session, symbol, price = own.SESSIONS[protocol], XT1, "99.50"
    if protocol.startswith("meff"):
        symbol = venue.get("meff/M3/contracts")[0]["symbol"]
        price = venue.get(f"books/{symbol}")["reference_price"]
    rows = rows_after(venue, session)
    venue.post(f"sessions/{session}/faults", kind="fill")
    with own.application_for(protocol, DataFolder(venue.data)).client as client:
        client.connect()
        client.enter(*["ROWS"] * (protocol == "mmtp"), symbol, "buy", 2, price)
        wait_for(lambda: any(each.startswith("fill") for each in said(rows())))
    told = [re.sub(r"(buy 2) .* at .*", r"\1", each) for each in said(rows())]
    order, ack = told.index("order to buy 2"), "accepted" + ": buy 2" * (protocol != "utp")
    assert [each for each in told[order:] if each.startswith("acc")] == [ack]
    [fill] = [each for each in told if each.startswith("fill")]
    assert Decimal(fill.removeprefix("fill 2 at ")) == Decimal(price)
    venue.wait_logged_off(session)


@pytest.mark.parametrize(
    ("kind", "settings", "expected"),
    [
        ("lose-outbound", {}, [("in", ""), ("out", "lost")]),
        ("lose-inbound", {}, [("in", "lost")]),
        ("bad-checksum", {}, [("in", ""), ("out", "garbled"), ("out", "as written")]),
        ("duplicate", {}, [("in", ""), ("out", ""), ("out", "duplicate")]),
        ("latency", {"ms": 20}, [("in", ""), ("out", "delayed"), ("out", "written now")]),
        (
            "latency",
            {"ms": 20, "direction": "in"},
            [("in", "held back"), ("in", "let through"), ("out", "")],
        ),
        ("silence", {"way": "out", "now": True}, [("in", ""), ("out", "lost")]),
    ],
)
def test_a_row_says_what_a_fault_did(venue, kind, settings, expected):
    member = standard_member(venue)
    whole = rows_after(venue, "CLIENT1")
    number = venue.post("sessions/CLIENT1/faults", kind=kind, **settings)["id"]
    later = rows_after(venue, "CLIENT1")  # which does not see the fault armed
    member.order(BUY, 100, "99.50", id=f"F{number}")
    wait_for(lambda: len(later()["messages"]) >= len(expected))
    assert [(each["direction"], each["fate"]) for each in later()["messages"]] == expected
    venue.post("sessions/CLIENT1/faults/clear")
    assert [(each["direction"], each["fate"]) for each in whole()["messages"]] == expected
    armed, struck, *_ = (each["text"] for each in whole()["notes"])
    assert armed.startswith(f"fault {number} is armed: {kind}")
    assert struck.endswith((ORDER, ACK, "struck"))
    member.close()


def test_a_blank_or_huge_message_still_has_a_short_sentence():
    catalogs = load_config().venue.catalogs
    wire, families = (
        Wire(catalogs),
        {"utp": catalogs.utp, "mmtp": catalogs.mmtp, "meff-binary": catalogs.meff},
    )
    messages = [
        (protocol, named(name, fields))
        for protocol, family in families.items()
        for name, layout in family.layouts.items()
        for fields in ({}, layout.blanks)
    ]
    messages += [("mmtp", named("DATA-MSG", {"business": each})) for each in catalogs.sle.layouts]
    huge = "x" * 9000
    for body in ("35=8", "35=8|150=?", f"35={huge}", f"35=D|55={huge}|58={huge}", "58=a"):
        frame = f"8=FIX.4.4|{body}|".replace("|", "\x01").encode()
        messages.append(("standard-fix", wire.decode("standard-fix", frame)))
    assert [each for each in messages if not 0 < len(wire.sentence(*each)) < 300] == []
