"""What the config adds to Optiq's wire, and how the log then shows it."""

import re

import pytest

from simvenue.codecs.optiq.codec import mdg_codec, oeg_codec
from simvenue.ops.config import load_config, load_layouts
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.wire import Wire
from tests.codecs.optiq.templates import without, written
from tests.rig.optiq import BUY, Optiq
from tests.rig.optiq_frames import encode
from tests.rig.venue import simvenue

CATALOGS = load_config().venue.catalogs
TERMS = {"symbolIndex": 1, "orderSide": 1, "orderQty": 100, "orderPx": 995_000}
FILL = {"lastShares": 100, "lastTradedPx": 995_000, "leavesQty": 0}
SAID = [
    ("NewOrder", TERMS, "order to buy 100 XT0000000001 at 99.50"),
    (
        "NewOrder",
        TERMS | {"orderPx": None, "OptionalFields": [{"stopPx": 1_000_001}]},
        "order to buy 100 XT0000000001, stop 100.0001",
    ),
    ("NewOrder", {}, "order to trade"),
    ("CancelReplace", TERMS | {"orderID": 7}, "replace order 7 with buy 100 XT0000000001 at 99.50"),
    ("CancelRequest", {"origClientOrderID": 3}, "cancel 3"),
    ("MassCancel", {"instrumentGroupCode": "A1"}, "mass cancel group A1"),
    ("Ack", TERMS | {"ackType": 0}, "accepted: buy 100 XT0000000001 at 99.50"),
    ("Fill", FILL | {"symbolIndex": 1}, "fill 100 at 99.50"),
    ("Fill", FILL | {"symbolIndex": 13, "leavesQty": 50}, "fill 1 at 9.95, 0.5 left"),
    ("Fill", FILL | {"symbolIndex": 999}, "fill 100 at 995000 unscaled"),
    ("Kill", {"killReason": 11}, "cancelled on disconnection"),
    ("Kill", {"killReason": 7}, "ended: cancelled by STP"),
    ("Reject", {"errorCode": 2101, "rejectedMessageID": 12}, "cancel request rejected: error 2101"),
    ("MassCancelAck", {"totalAffectedOrders": 0}, "mass cancel done: 0"),
    (
        "Logon",
        {"logicalAccessID": 101, "oEPartitionID": 1, "lastMsgSeqNum": 0},
        "logon of access 101 at partition 1, after number 0",
    ),
    ("LogonReject", {"logonRejectCode": 3}, "logon refused: invalid sequence number"),
    ("TestRequest", {}, "test request"),
    (
        "SynchronizationTime",
        {"resynchronizationID": 2, "lastBookInTime": 1_767_258_000_000_000_123},
        "synchronization id 2: whatever came after 09:00:00.000000123 UTC is undone",
    ),
]


@pytest.mark.parametrize(("name", "fields", "sentence"), SAID)
def test_a_message_is_said_in_its_instruments_decimals(name, fields, sentence):
    wire = Wire(CATALOGS)
    assert wire.sentence("optiq", wire.decode("optiq", encode(name, **fields))) == sentence


def test_every_message_has_a_sentence_even_if_all_of_it_is_null():
    wire, codec = Wire(load_layouts()), oeg_codec()
    said = (wire.sentence("optiq", wire.decode("optiq", codec.encode(e))) for e in codec.layouts)
    assert all(said)


def older(root):
    root.set("version", "200")
    without("Ack.orderTolerablePrice", "Ack.MiFIDFields", "Ack.sendingTime")(root)


def test_a_venue_speaks_the_version_that_it_is_given_and_its_log_needs_no_xml(
    start_venue, tmp_path
):
    (template := tmp_path / "oeg.xml").write_text(written("oeg", older))
    venue = start_venue(f'optiq.oeg_template = "{template}"')
    template.unlink()
    member = Optiq(venue)
    member.send_logon()
    assert member.read(22)[:10] == bytes.fromhex("1600 0c00 6500 0000 c800")
    member.order(BUY, 100, 99.5)
    assert member.read(127)[:10] == bytes.fromhex("7f00 7500 0300 0000 c800")
    log = simvenue("log", "--data", venue.data, "--session", member.session, "--wire").stdout
    assert "symbolIndex=1 eMM=1 orderSide=1 ackType=0" in log
    shown = venue.get(f"sessions/{member.session}/messages")["messages"]
    assert "accepted: buy 100 XT0000000001 at 99.50" in [each["summary"] for each in shown]
    member.order(BUY, 7, 99)
    member.read(127)
    venue.post(f"sessions/{member.session}/faults", kind="fill", now=True)
    member.read(2)
    trail = simvenue("log", "--data", venue.data, "--order", re.findall(r"orderID=(\d+)", log)[0])
    assert re.findall(r"[<>-]{2} (\w+) ", trail.stdout) == ["NewOrder", "Ack", "Fill"]


def test_a_template_is_found_beside_the_config_and_a_bad_one_is_blamed_on_its_line(tmp_path):
    (config := tmp_path / "simvenue.toml").write_text('[optiq]\nmdg_template = "mdg.xml"')
    with pytest.raises(UserError, match=r"optiq.mdg_template: .*mdg.xml: cannot be read.*line 2"):
        load_config(config)
    (tmp_path / "mdg.xml").write_text(written("mdg", without("StartOfDay")))
    with pytest.raises(UserError, match=r"mdg.xml: it has no message StartOfDay.*line 2"):
        load_config(config)
    (tmp_path / "mdg.xml").write_text(written("mdg", lambda root: root.set("version", "400")))
    catalogs = load_config(config).venue.catalogs
    assert (mdg_codec(catalogs).version, oeg_codec(catalogs).version) == (400, 367)
