"""Order entry's frames as literal bytes, from older and newer senders, and broken."""

import struct
from random import Random

import pytest

from simvenue.codecs.discretion import Discretion
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.optiq import values
from simvenue.codecs.optiq.codec import OptiqSecrets, framer, mdg_codec, oeg_codec
from simvenue.codecs.optiq.frames import OptiqFrames
from simvenue.codecs.sbe.codec import Flaw, UnknownMessageError
from simvenue.ops.config import load_layouts

CODEC = oeg_codec()

LOGON = bytes.fromhex("1d00 1300 6400 0000 6f01  65000000 0100 00000000 0000000000000000 01")
LOGON_FIELDS = {
    "logicalAccessID": 101,
    "oEPartitionID": 1,
    "lastMsgSeqNum": 0,
    "queueingIndicator": 1,
}
BLOCK = bytes.fromhex("""
    01000000 3030303030313031 00a077a4c98f8618 0100000000000000
    01000000 01 01 02 00 40420f0000000000 0a00000000000000
    07000000 01 02 ff 00 00 00 ffff ffff 0000000000000080""")
GROUPS = bytes.fromhex("1200 0c01 07000000 00000080 00000080  3200 2300 0000 0000 1000 0400")
ORDER = bytes.fromhex("7000 4a00 0100 0000 6f01") + BLOCK + GROUPS
ORDER_FIELDS = {
    **{"clMsgSeqNum": 1, "firmID": "00000101", "sendingTime": 1_767_258_000 * 10**9},
    **{"clientOrderID": 1, "symbolIndex": 1, "eMM": 1, "orderSide": 1, "orderType": 2},
    **{"timeInForce": 0, "orderPx": 1_000_000, "orderQty": 10, "executionWithinFirmShortCode": 7},
    **{"tradingCapacity": 1, "accountType": 2},
}
SHORT_CODES = {
    "investmentDecisionWFirmShortCode": 7,
    "nonExecutingBrokerShortCode": None,
    "clientIdentificationShortcode": None,
}


def frame(template, block, groups=b"", schema=0, version=367):
    length = 10 + len(block) + len(groups)
    return struct.pack("<5H", length, len(block), template, schema, version) + block + groups


def test_the_worked_frames_are_encoded_and_decoded():
    assert CODEC.encode("Logon", **LOGON_FIELDS) == LOGON
    assert CODEC.decode(LOGON).fields == LOGON_FIELDS | {"softwareProvider": None}
    assert CODEC.encode("NewOrder", **ORDER_FIELDS, MiFIDShortcodes=[SHORT_CODES]) == ORDER
    order = CODEC.decode(ORDER)
    given = {name: value for name, value in order.fields.items() if value not in (None, ())}
    sets = dict.fromkeys(("executionInstruction", "darkExecutionInstruction", "miFIDIndicators"), 0)
    assert given == ORDER_FIELDS | sets | {"MiFIDShortcodes": [SHORT_CODES]}
    assert CODEC.entry(order, "OptionalFields")["stopPx"] is None
    assert CODEC.flaw(order) is None


def test_what_an_older_sender_lacks_is_null():
    groups = bytes.fromhex("1200 0601 07000000 0900")  # an entry that ends within its second field
    older = CODEC.decode(frame(1, BLOCK[:64], groups, version=109))
    assert older == CODEC.decode(ORDER)
    cut_in_the_quantity = CODEC.decode(frame(1, BLOCK[:48]))
    assert cut_in_the_quantity.fields["orderPx"] == 1_000_000
    assert cut_in_the_quantity.fields["executionInstruction"] == 0
    assert CODEC.flaw(cut_in_the_quantity) == Flaw("orderQty", missing=True)


def test_what_a_newer_sender_adds_is_passed_over():
    entry = bytes.fromhex("07000000 00000080 00000080 aabbcc")
    groups = b"\x12\x00\x0f\x02" + entry * 2 + GROUPS[16:] + b"\x02\x01new"
    newer = CODEC.decode(frame(1, BLOCK + b"more", groups, version=400))
    assert newer.fields == CODEC.decode(ORDER).fields | {"MiFIDShortcodes": [SHORT_CODES] * 2}


def test_text_ends_at_its_first_zero_and_is_cut_to_its_field():
    assert CODEC.decode(LOGON[:20] + b"AB\0junk!" + b"\1").fields["softwareProvider"] == "AB"
    assert CODEC.encode("Logon", softwareProvider="\u20acuronext and more")[20:28] == b"?uronext"


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"firmID": ""}, Flaw("firmID", missing=True)),
        ({"orderSide": None}, Flaw("orderSide", missing=True)),
        ({"orderSide": 9}, Flaw("orderSide", missing=False)),
        ({"lPRole": 99}, Flaw("lPRole", missing=False)),
        ({"ClearingFields": [{}, {"technicalOrigin": 77}]}, Flaw("technicalOrigin", missing=False)),
        ({"orderPx": None}, None),
    ],
)
def test_a_missing_field_or_an_unknown_value_is_named(change, flaw):
    assert CODEC.flaw(CODEC.decode(CODEC.encode("NewOrder", **ORDER_FIELDS | change))) == flaw


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"orderQty": -1}, "orderQty of NewOrder does not fit"),
        ({"firmID": 101}, "firmID of NewOrder does not fit"),
        ({"OptionalFields": [{"stopPx": 2**63}]}, "stopPx of OptionalFields does not fit"),
        ({"OptionalIDs": [{}] * 256}, "OptionalIDs has more than 255 entries"),
    ],
)
def test_a_value_that_does_not_fit_is_refused_by_name(fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        CODEC.encode("NewOrder", **fields)


@pytest.mark.parametrize(
    ("broken", "complaint"),
    [
        (b"\x04\0\0\0", "at least 10 bytes"),
        (ORDER + b"\0", "not as long as it says"),
        (ORDER[:2] + b"\xff" + ORDER[3:], "NewOrder reaches past"),
        (frame(1, BLOCK, b"\x12"), "FreeTextSection reaches past"),
        (frame(1, BLOCK, b"\x12\x00\x0c\x02" + bytes(23)), "MiFIDShortcodes reaches past"),
    ],
)
def test_sizes_that_overrun_the_frame_are_malformed(broken, complaint):
    with pytest.raises(MalformedError, match=complaint) as raised:
        CODEC.decode(broken)
    assert not isinstance(raised.value, UnknownMessageError)


@pytest.mark.parametrize(("template", "schema"), [(2, 0), (1, 7)])
def test_an_unknown_template_or_schema_is_an_error_of_its_own(template, schema):
    with pytest.raises(UnknownMessageError) as raised:
        CODEC.decode(frame(template, BLOCK, schema=schema))
    assert raised.value.template_id == template


def test_the_venues_names_for_values_are_values_of_the_schema():
    places = {
        values.Side: ("NewOrder", "orderSide"),
        values.OrderType: ("NewOrder", "orderType"),
        values.TimeInForce: ("NewOrder", "timeInForce"),
        values.AckType: ("Ack", "ackType"),
        values.AckPhase: ("Ack", "ackPhase"),
        values.KillReason: ("Kill", "killReason"),
        values.LogonRejectCode: ("LogonReject", "logonRejectCode"),
        values.LogoutReason: ("Logout", "logOutReasonCode"),
    }
    assert all(CODEC.value_name(*place, each) for enum, place in places.items() for each in enum)
    numbers = {"msgSeqNum", "clMsgSeqNum"}
    layouts = CODEC.layouts.values()
    assert {e.name for e in layouts if not numbers & {*e.block.places}} == values.SESSION_MESSAGES


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_the_framer_cuts_a_stream_however_it_arrives(size):
    heartbeat, cutter = frame(106, b""), framer()
    stream = LOGON + heartbeat + ORDER + ORDER[:11]
    cuts = [cutter.feed(stream[at : at + size]) for at in range(0, len(stream), size)]
    assert [each for cut in cuts for each in cut.frames] == [LOGON, heartbeat, ORDER]
    assert cutter.feed(ORDER[11:]).frames == (ORDER,)


@pytest.mark.parametrize("head", [b"\x00\x00", b"\x09\x00", b"\x01\x01"])
def test_the_framer_gives_up_at_a_length_that_is_out_of_bounds(head):
    cut = framer(256).feed(LOGON + head)
    assert (cut.frames, cut.fatal) == ((LOGON,), "a frame's length must be from 10 to 256")


def test_a_refused_first_frame_keeps_no_password():
    secrets, discretion = OptiqSecrets(load_layouts()), Discretion(passwords=["s3cret"])
    for first in (
        CODEC.encode("Logon", **LOGON_FIELDS, softwareProvider="s3cret"),
        CODEC.encode("NewOrder", firmID="s3cret"),
        frame(999, b"s3cret"),
    ):
        assert b"s3cret" not in secrets.refused_logon(first, discretion)
    assert secrets.refused_logon(LOGON, discretion) == LOGON


def test_a_fault_knows_a_frame_by_its_name_its_role_and_its_fields():
    frames = OptiqFrames(load_layouts())
    gist = frames.gist(ORDER)
    assert (gist.types, gist.application) == (("NewOrder", "order"), True)
    assert gist.get("investmentDecisionWFirmShortCode") == "7"
    assert frames.gist(CODEC.encode("Ack", ackType=0)).types == ("Ack", "ack")
    assert frames.gist(CODEC.encode("Ack", ackType=1)).types == ("Ack",)
    assert not frames.gist(LOGON).application


@pytest.mark.parametrize("codec", [oeg_codec, mdg_codec])
def test_a_damaged_frame_is_malformed_or_is_read_as_something_that_can_be_written(codec):
    codec, random, read = codec(), Random(17), 0
    whole = [
        codec.encode(each.name, **{group: [{}] * 2 for group in each.entries})
        for each in codec.layouts.values()
    ]
    for _ in range(4000):
        damaged = bytearray(random.choice(whole))
        for _ in range(random.randint(1, 4)):
            damaged[random.randrange(len(damaged))] = random.choice(
                (0, 1, 255, random.randrange(256))
            )
        if random.random() < 0.5:
            damaged = damaged[: random.randint(2, len(damaged))] + random.randbytes(
                random.randrange(9)
            )
        damaged[:2] = len(damaged).to_bytes(2, "little")
        try:
            message = codec.decode(bytes(damaged))
        except MalformedError:
            continue
        read += 1
        codec.flaw(message)
        assert codec.decode(codec.encode(message.name, **message.fields)) == message
    assert 1000 < read < 3500
