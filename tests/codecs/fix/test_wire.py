import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simvenue.codecs.fix.checksum import checksum
from simvenue.codecs.fix.decoder import Decoder
from simvenue.codecs.fix.encoder import Encoder
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.layouts import FIX42
from simvenue.codecs.fix.timestamps import format_timestamp, parse_timestamp
from simvenue.codecs.fix.tokens import GarbledError, without_secrets
from tests.rig.member import frame

HEARTBEAT = b"8=FIX.4.2|9=51|35=0|49=CCG|56=FIRM1|34=7|52=20300107-09:00:00.250|10=239|"
HEARTBEAT = HEARTBEAT.replace(b"|", b"\x01")
HEAD = "49=A|56=CCG|34=2|52=20300107-09:00:00|"
ORDER = f"35=D|{HEAD}11=a|21=1|55=X|54=1|60=20300107-09:00:00|38=1|40=2|44=90|18=1 2|432=20300107|"
WITH_DATA = frame(f"35=5|{HEAD}354=19|355=|10=000|8=FIX.4.2|9|")


def feed(pieces, limit=512):
    framer = FixFramer(limit)
    cuts = [framer.feed(piece) for piece in pieces]
    return [each for cut in cuts for each in cut.frames], any(cut.fatal for cut in cuts)


def test_a_literal_frame():
    assert (
        Encoder("FIX.4.2", "CCG", "FIRM1").encode("0", 7, "20300107-09:00:00.250", "") == HEARTBEAT
    )


@given(st.binary(max_size=600) | st.integers(250, 600).map(lambda size: b"\xff" * size))
def test_the_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


@pytest.mark.parametrize("byte", [b"\x7f", b"\x80", b"\xff"])
def test_the_checksum_is_right_at_each_length_where_adler_32_could_wrap(byte):
    sums = [checksum(byte * size) for size in range(1100)]
    assert sums == [byte[0] * size % 256 for size in range(1100)]


@given(
    st.lists(st.sampled_from([b"", b"junk", b"8=FI", b"8=FIX.4.2\x019=5\x01", b"\x01"])), st.data()
)
def test_frames_survive_any_cutting_and_the_junk_between_them(junk, data):
    stream = b"".join(each + WITH_DATA + HEARTBEAT for each in junk)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)))))
    pieces = [stream[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
    whole = ([WITH_DATA, HEARTBEAT] * len(junk), False)
    assert feed([stream]) == feed(pieces) == feed(bytes([byte]) for byte in stream) == whole


@pytest.mark.parametrize(
    "stream",
    [b"8=FIX.4.2\x019=513\x01", b"x" * 513, b"8=FIX.4.2\x019=" + b"1" * 600, b"8=FIX" * 200],
)
def test_unfinished_input_has_a_cap(stream):
    assert feed([stream]) == ([], True)


@given(st.integers(0, len(ORDER) - 2), st.text("0123456789=|-. DYx\xe9", max_size=3), st.booleans())
def test_a_decoder_that_knows_the_shape_decides_as_a_new_one(at, text, overwrite):
    at = max(at, len("35="))
    raw = frame(ORDER[:at] + text + ORDER[at + overwrite :])
    practised = Decoder(FIX42)
    assert practised.decode(frame(ORDER)).fault is None

    def outcome(decoder):
        with contextlib.suppress(GarbledError):
            return decoder.decode(raw)

    assert outcome(practised) == outcome(Decoder(FIX42))


def test_a_data_field_is_read_by_its_length():
    message = Decoder(FIX42).decode(WITH_DATA)
    assert (message.fault, message.fields[355]) == (None, "\x0110=000\x018=FIX.4.2\x019")


@pytest.mark.parametrize(
    ("secret", "kept"),
    [
        ("554=abc|58=x|", b"554=***\x0158=x"),
        ("0554=abc|", b"554=***"),
        ("95=5|96=a|abc|58=x|", b"95=3\x0196=***\x0158=x"),
        ("95=1|96=abc|", b"95=3"),
        ("oops|925=abc|", b"09:00:00"),
    ],
)
def test_secrets_are_hidden(secret, kept):
    hidden = without_secrets(frame(f"35=A|{HEAD}{secret}"))
    assert kept in hidden
    assert b"abc" not in hidden


@pytest.mark.parametrize(
    ("text", "instant_ns"),
    [
        ("19700101-00:00:01", 10**9),
        ("19700101-00:00:00.250", 250_000_000),
        ("19700101-00:00:00.000001", 1000),
        ("19700102-00:00:00.000000007", 86_400 * 10**9 + 7),
        ("19700101-00:00:60", 60 * 10**9),
        ("19700229-00:00:00", None),
        ("19700101-24:00:00", None),
        ("19700101-00:00:00.1", None),
    ],
)
def test_timestamps(text, instant_ns):
    assert parse_timestamp(text) == instant_ns


def test_timestamps_are_written_with_milliseconds():
    assert format_timestamp(86_401_007_999_999) == "19700102-00:00:01.007"
