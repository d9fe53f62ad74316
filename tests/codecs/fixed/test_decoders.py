"""On arbitrary and arbitrarily cut bytes, a decoder gives a message or MalformedError."""

import contextlib
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simvenue.actors.session.mmtp.requests import Requests as SleRequests
from simvenue.actors.session.routing import Router
from simvenue.actors.session.state import SessionState
from simvenue.actors.session.utp.requests import REQUESTS
from simvenue.actors.session.utp.requests import Requests as UtpRequests
from simvenue.codecs.fix.decoder import Decoder
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.layouts import FIX42
from simvenue.codecs.fix.tokens import GarbledError
from simvenue.codecs.fixed.field_types import TYPES
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.market import RejectionError
from simvenue.codecs.meff.codec import MeffCodec
from simvenue.codecs.mmtp import codec as mmtp_codec
from simvenue.codecs.records import encode
from simvenue.codecs.utp import codec as utp_codec
from simvenue.ops.config.layouts import load_layouts
from simvenue.ops.inspection.wire import UNREADABLE, Wire
from tests.rig import literal
from tests.rig.desk import DEFAULT_VENUE
from tests.rig.member import XT1, frame

CATALOGS = DEFAULT_VENUE.catalogs
MMTP, UTP = mmtp_codec.MmtpCodec(CATALOGS), utp_codec.UtpCodec(CATALOGS)
ORDER = literal.data_msg(1, b"F01", literal.sle_order(b"IR", b"A", 1, 9500))
ROUTER = Router(
    SimpleNamespace(state=SessionState(), emit=None), DEFAULT_VENUE.sessions["SLE01"], DEFAULT_VENUE
)


def read_mmtp(raw):
    MMTP.without_secrets(raw)
    message = MMTP.decode(raw)
    if message.name == "DATA-MSG":
        business = MMTP.decode_business(MMTP.decode_data(message))
        encode(SleRequests(MMTP.sle, ROUTER).command(business, b"", 0))


def read_utp(raw):
    message = UTP.decode(raw)
    if message.name in REQUESTS:
        encode(UtpRequests(UTP.utp, ROUTER).command(message, 0))


PROTOCOLS = {
    "mmtp": (mmtp_codec.framer, read_mmtp, [ORDER, literal.conx_req(), literal.primitive(99)]),
    "utp": (
        utp_codec.framer,
        read_utp,
        [
            literal.utp(
                b"D", 200, (16, literal.i32(1) * 2), (48, b"2" + XT1.encode()), (73, b"146")
            ),
            literal.utp(b"q", 60),
            literal.utp(b"0", 8),
        ],
    ),
    "fix": (FixFramer, lambda raw: Decoder(FIX42).decode(raw), [frame("35=0|34=2|354=1|355=a|")]),
}


def frames_of(protocol, pieces):
    framer, frames = PROTOCOLS[protocol][0](4096), []
    for piece in pieces:
        cut = framer.feed(piece)
        frames += cut.frames
        if cut.fatal:
            return frames, True
    return frames, False


@pytest.mark.parametrize("protocol", PROTOCOLS)
@given(data=st.data())
def test_any_bytes_cut_anywhere(protocol, data):
    _, read, samples = PROTOCOLS[protocol]
    parts = data.draw(st.lists(st.sampled_from(samples * 3) | st.binary(max_size=20), min_size=1))
    stream = bytearray(b"".join(parts) or b"\0")
    places = st.integers(0, len(stream) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=4)):
        stream[place] = byte
    cuts = sorted(data.draw(st.lists(places)))
    pieces = [bytes(stream[a:b]) for a, b in zip([0, *cuts], [*cuts, None], strict=True)]

    frames, fatal = frames_of(protocol, [bytes(stream)])
    assert frames_of(protocol, pieces) == (frames, fatal)
    for raw in frames:
        shown = Wire(CATALOGS).decode(protocol, raw)
        if protocol == "fix":
            assert shown.fields[0].tag == 8
        else:
            assert shown.name in (UNREADABLE, *getattr(CATALOGS, protocol).layouts)
        with contextlib.suppress(MalformedError, GarbledError, RejectionError):
            read(raw)


@pytest.mark.parametrize("protocol", ["mmtp", "utp"])
def test_every_byte_of_an_order_can_be_wrong(protocol):
    _, read, (order, *_) = PROTOCOLS[protocol]
    refused = 0
    for place in range(len(order)):
        for byte in b"\0 9Az\xb2\xff":
            try:
                read(order[:place] + bytes([byte]) + order[place + 1 :])
            except (MalformedError, RejectionError):
                refused += 1
    assert 0 < refused < 7 * len(order)


@pytest.mark.parametrize(
    ("raw", "price"),
    [
        (b"2000001025", 10_250_000),
        (b"C000001025", -10_250_000),
        (b"6000000001", 1),
        (b"0999999999", 999_999_999_000_000),
        (b" 000000000", None),
    ],
)
def test_nsc_prices(raw, price):
    assert (TYPES["P"].read(raw), TYPES["P"].write(price, 10)) == (price, raw)


def test_a_bare_meff_heartbeat_is_blank_whatever_type_its_field_is_given(tmp_path):
    (tmp_path / "mine.toml").write_text('meff.messages.heartbeat.fields = ["3:4 N sequence"]')
    codec = MeffCodec(load_layouts(tmp_path / "mine.toml"))
    assert codec.decode(b"\x03\x00\x30").fields == {"sequence": 0}
