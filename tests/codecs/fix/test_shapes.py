"""A decoder that has learnt a message's shape reads any other as a new decoder would."""

import pytest

from simvenue.codecs.fix import decoder as decoding
from simvenue.codecs.fix.decoder import Decoder
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.layouts import FIX42, FIXT11
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.validation import Why
from tests.rig.member import frame

HEAD = "49=A|56=B|34=2|52=20300107-09:00:00"
ORDER = f"35=D|{HEAD}|11=a|55=X|54=1|60=20300107-09:00:00|38=1|40=2"
PARTIES = "453=2|448=T123|447=D|452=13|802=1|523=KILL|448=351|447=D|452=11"
SAMPLES = {
    "two groups": (FIX42, f"{ORDER}|21=1|78=2|79=a|80=1|79=b|80=2|386=1|336=x"),
    "in the header": (FIXT11, f"35=0|{HEAD}|627=2|628=a|629=20300107-09:00:00|628=b"),
    "nested": (MEFF, f"{ORDER}|{PARTIES}|44=5"),
    "empty": (MEFF, f"{ORDER}|453=0|232=0"),
}


def framed(text):
    return frame(f"{text}|")


def practised(version, text):
    decoder = Decoder(version)
    assert decoder.decode(framed(text)).fault is None
    return decoder


def variants(text):
    """Each has as many fields as the text, and so is held against its shape."""
    kind, *fields = text.split("|")
    for at, field in enumerate(fields):
        tag = field.partition("=")[0]
        changes = [
            f"{tag}={value}" for value in ("", "0", "1", "2", "02", "x", "20300230-09:00:00")
        ]
        for changed in (*changes, fields[at - 1]):
            yield "|".join([kind, *fields[:at], changed, *fields[at + 1 :]])


@pytest.fixture
def read_in_full(monkeypatch):
    frames, tokenize = [], decoding.tokenize
    monkeypatch.setattr(decoding, "tokenize", lambda raw, *_: frames.append(raw) or tokenize(raw))
    return frames


def test_a_known_shape_gives_the_groups_of_the_message_in_hand(read_in_full):
    decoder = practised(MEFF, f"{ORDER}|{PARTIES}")
    message = decoder.decode(framed(f"{ORDER}|{PARTIES.replace('T123', 'T999')}"))
    assert len(read_in_full) == 1
    assert (message.fault, message.fields[448]) == (None, "T999")
    assert message.groups == {
        453: [
            Entry({448: "T999", 447: "D", 452: "13", 802: "1"}, {802: [Entry({523: "KILL"}, {})]}),
            Entry({448: "351", 447: "D", 452: "11"}, {}),
        ]
    }


@pytest.mark.parametrize(("right", "wrong"), [("453=2", "453=3"), ("802=1", "802=2")])
def test_a_wrong_count_does_not_pass_for_a_known_shape(right, wrong):
    decoder = practised(MEFF, f"{ORDER}|{PARTIES}")
    message = decoder.decode(framed(f"{ORDER}|{PARTIES.replace(right, wrong)}"))
    assert message.fault.why is Why.GROUP_COUNT


@pytest.mark.parametrize("sample", SAMPLES)
def test_no_change_of_one_field_is_judged_otherwise(sample):
    version, text = SAMPLES[sample]
    decoder, verdicts = practised(version, text), set()
    for raw in map(framed, variants(text)):
        message = decoder.decode(raw)
        assert message == Decoder(version).decode(raw), raw
        verdicts.add(message.fault is None)
    assert verdicts == {True, False}


def test_a_tag_that_repeats_outside_its_group_keeps_its_first_value():
    text = f"{ORDER}|448=first|448=second"
    assert practised(MEFF, text).decode(framed(text)).fields[448] == "first"


@pytest.mark.parametrize(
    "more",
    ["802=" + "x" * 5000, "232=50" + "|233=a|234=b" * 50],
    ids=["a stray count that is no number", "too many fields"],
)
def test_a_shape_that_would_be_large_is_not_kept(more, read_in_full):
    text = f"{ORDER}|{more}"
    practised(MEFF, text).decode(framed(text))
    assert len(read_in_full) == 2


def test_only_so_many_shapes_of_a_length_are_kept(read_in_full):
    decoder = Decoder(MEFF)
    frames = [framed(f"{ORDER}|802={count}") for count in range(17)]
    for raw in frames * 2:
        decoder.decode(raw)
    assert read_in_full == [*frames, frames[-1]]
