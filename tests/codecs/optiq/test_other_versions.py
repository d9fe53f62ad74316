"""The exchange's XML for a version that is not ours."""

from xml.etree.ElementTree import Element, SubElement

import pytest

from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.codecs.optiq.schemas import from_template, other_schema
from simvenue.codecs.sbe.codec import Flaw, SbeCodec
from simvenue.codecs.sbe.tables import SchemaError

from .templates import message, without, written


def loaded(change):
    return SbeCodec(other_schema("oeg", from_template("oeg", written("oeg", change))))


def setting(path, **attributes):
    def change(root):
        for name in filter(None, path.split(".")):
            root = root.find(f".//*[@name='{name}']")
        root.attrib.update(attributes)

    return change


def test_what_an_older_version_lacks_is_left_out_and_reads_as_null():
    def older(root):
        root.set("version", "109")
        without("Kill.ackQualifiers", "Kill.MiFIDFields", "Kill.bookOUTTime", "ClearBook")(root)
        without("Reject.CollarFields.collarRejType")(root)

    codec = loaded(older)
    frame = codec.encode("Kill", orderID=5, bookOUTTime=6, ackQualifiers=2, MiFIDFields=[{}])
    assert frame[:10] == bytes.fromhex("6500 5b00 0500 0000 6d00")
    kill = codec.decode(frame)
    assert [kill.fields[each] for each in ("orderID", "bookOUTTime", "ackQualifiers")] == [
        5,
        None,
        0,
    ]
    assert codec.entry(kill, "MiFIDFields")["executionWithinFirmShortCode"] is None
    collar = {"collarRejType": 1, "breachedCollarPrice": 9}
    reject = codec.decode(codec.encode("Reject", CollarFields=[collar]))
    assert reject.fields["CollarFields"] == [collar | {"collarRejType": None}]
    assert not codec.serves("ClearBook")


def test_a_newer_version_has_its_own_fields_groups_messages_and_values():
    def newer(root):
        logout = message(root, "Logout")
        logout.set("blockLength", "16")
        SubElement(logout, "field", name="fixed", type="u8", presence="constant")
        SubElement(logout, "field", name="len", type="clock", offset="4")
        group = SubElement(logout, "group", name="Notes", dimensionType="groupSizeEncoding16")
        SubElement(group, "field", name="note", type="text2")
        types = root.find("types")
        SubElement(types, "type", name="clock", primitiveType="uint16", nullValue="0")
        SubElement(
            types.find("*[@name='LogOutReasonCode_enum']"), "validValue", name="New"
        ).text = "9"
        added = SubElement(root, "message", name="Novelty", id="900")
        added.append(Element("field", name="clMsgSeqNum", type="u32"))
        added.append(Element("field", name="odd", type="double"))

    codec = loaded(newer)
    frame = codec.encode("Logout", logOutReasonCode=9, Notes=[{"note": "ok"}])
    assert frame.hex() == "1f001000670000006f01" + "09" + "00" * 15 + "020001" + "6f6b"
    logout = codec.decode(frame)
    assert logout.fields == {"logOutReasonCode": 9, "len": None, "Notes": [{"note": "ok"}]}
    assert codec.flaw(logout) == Flaw("len", missing=True)
    assert oeg_codec().decode(frame).fields == {"logOutReasonCode": 9}
    assert codec.decode(codec.encode("Novelty", clMsgSeqNum=4)).fields == {"clMsgSeqNum": 4}
    assert not codec.serves("Novelty")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (without("Fill"), "it has no message Fill, which the venue needs"),
        (without("NewOrder.orderPx"), "NewOrder has no field orderPx, which the venue needs"),
        (without("NewOrder.OptionalFields"), "NewOrder.OptionalFields has no field stopPx"),
        (setting("Fill", id="999"), "the id of Fill must be 4"),
        (setting("Quotes", id="4"), "4 stands there twice"),
        (setting("Fill.lastShares", type="u32"), "Fill.lastShares is too narrow"),
        (setting("Fill.firmID", type="u64"), "Fill.firmID must be text"),
        (setting("Fill.tradeQualifier", type="u8"), "must be a set of bits"),
        (setting("Fill.firmID", type="messageHeader"), "Fill.firmID: the type .* is a composite"),
        (setting("Fill.firmID", type="nothing"), "Fill.firmID: the type 'nothing' is neither"),
        (setting("Fill.firmID", offset="1"), "Fill.firmID overlaps"),
        (setting("Fill", blockLength="60000"), "Fill is longer than 4096 bytes"),
        (setting("Fill.eSCBMembership", name="x=print(1)"), "must be one word"),
        (setting("Fill.eSCBMembership", name="_pack"), "cannot be the name"),
        (setting("Fill.eSCBMembership", name="lambda"), "cannot be the name"),
        (setting("Fill.eSCBMembership", name="orderID"), "orderID stands there twice"),
        (lambda root: SubElement(message(root, "Fill"), "data"), "data of variable length"),
        (setting("", byteOrder="bigEndian"), "must be littleEndian"),
        (setting("", version="70000"), "must fit two bytes"),
    ],
)
def test_a_template_that_the_venue_cannot_use_is_refused_with_the_cause(change, complaint):
    with pytest.raises(SchemaError, match=complaint):
        loaded(change)


@pytest.mark.parametrize(
    ("xml", "complaint"),
    [
        ("", "not well-formed XML"),
        ("<a>&b;</a>", "not well-formed XML"),
        ("<fix/>", "not an SBE template"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "may not have a <!DOCTYPE>"),
        ("<a>" * 100, "nest more than 16 deep"),
        (" " * 3_000_000, "larger than 2 MB"),
    ],
    ids=lambda each: each[:12],
)
def test_a_file_that_is_no_template_is_refused(xml, complaint):
    with pytest.raises(SchemaError, match=complaint):
        from_template("oeg", xml)


def test_the_other_gateways_template_is_refused():
    with pytest.raises(SchemaError, match="it has no message Logon"):
        from_template("oeg", written("mdg"))
