"""Garbled frames, session rejects, routing, and the forms that a legal message can take."""

import random
from xml.etree import ElementTree

import pytest

from tests.rig.member import BUY, STOCK_FIX42, XT1, frame, stamp

ORDER = f"11=a|21=1|55={XT1}|54=1|60=20300101-00:00:00|38=1|40=2|44=90"


@pytest.mark.parametrize(
    ("kind", "body", "reject"),
    [
        ("0", "999=x", "371=999|373=0"),
        ("0", "0=x", "371=0|373=0"),
        ("0", "-1=x", "371=-1|373=0"),
        ("0", "5000=x", "371=5000|373=0"),
        ("1", "", "371=112|373=1"),
        ("D", ORDER.replace("|21=1", ""), "371=21|373=1"),
        ("0", "55=X", "371=55|373=2"),
        ("0", "112=", "371=112|373=4"),
        ("D", ORDER.replace("21=1", "21=4"), "371=21|373=5"),
        ("D", ORDER + "|18=1 Z", "371=18|373=5"),
        ("D", ORDER.replace("38=1", "38=+1"), "371=38|373=6"),
        ("D", ORDER.replace("44=90", "44=9e1"), "371=44|373=6"),
        ("D", ORDER + "|126=20300101", "371=126|373=6"),
        ("D", ORDER + "|432=20300230", "371=432|373=6"),
        ("2", "7=1|16=" + "9" * 5000, "371=16|373=6"),
        ("D", ORDER + "|40=1", "371=40|373="),
        ("D", ORDER + "|50=desk", "371=50|373="),
        ("D", ORDER + "|386=3|336=a|336=b", "371=386|373="),
        ("D", ORDER + "|78=1|80=5|79=a", "371=80|373="),
        ("*", "", "371=|373=11"),
    ],
    ids=lambda value: value[-24:],
)
def test_session_rejects_name_the_tag_and_count_the_message(firm, kind, body, reject):
    firm.send(kind, body)
    firm.expect(f"35=3|45=2|372={kind}|{reject}")
    firm.ping()


def test_a_bad_value_is_caught_in_a_shape_that_has_passed_before(firm):
    firm.send("D", ORDER)
    firm.expect("150=0")
    for good, bad, reject in (("54=1", "54=Z", "54"), ("60=20300101", "60=20301301", "60")):
        firm.send("D", ORDER.replace(good, bad))
        firm.expect(f"35=3|371={reject}")


@pytest.mark.parametrize("kind", ["B", "8", "U1"])
def test_a_valid_type_that_the_venue_lacks_gets_a_business_reject(firm, kind):
    firm.send(kind, "148=news|358=3|359=a|b")
    firm.expect(f"35=j|45=2|372={kind}|380=3")


def test_a_member_s_rejects_are_counted_and_not_answered(firm):
    firm.send("3", "45=1")
    firm.send("j", "372=8|380=0")
    firm.ping().has("34=2")


@pytest.mark.parametrize(
    "garble",
    [
        pytest.param(lambda raw: raw[:-4] + b"%03d\x01" % ((int(raw[-4:-1]) + 1) % 256), id="sum"),
        pytest.param(lambda raw: raw[:-7], id="no trailer"),
        pytest.param(lambda raw: b"8=FIX.4.2\x019=20" + raw[raw.index(b"\x0135=") :], id="short"),
        pytest.param(lambda raw: b"8=FIX.4.2\x019=99" + raw[raw.index(b"\x0135=") :], id="long"),
        pytest.param(lambda raw: raw[10:], id="no BeginString"),
        pytest.param(lambda raw: frame("34=2|35=0|"), id="MsgType late"),
        pytest.param(lambda raw: frame("35=0|34=2|4x9=A|"), id="tag not a number"),
        pytest.param(lambda raw: frame("35=5|34=2|354=90|355=a|"), id="data too short"),
    ],
)
def test_a_garbled_frame_is_ignored_and_not_counted(firm, garble):
    firm.socket.sendall(garble(firm.encode("1", "112=lost")))
    firm.send("1", "112=next")
    firm.expect("35=2|7=2|16=0")


@pytest.mark.parametrize(
    ("head", "reject", "words"),
    [
        ("49=OTHER|56=CCG|34=2|52={now}", "371=49|373=9", "SenderCompID"),
        ("49={name}|56=OTHER|34=2|52={now}", "371=56|373=9", "TargetCompID"),
        ("49={name}|56=CCG|34=2|52={early}", "371=52|373=10", "SendingTime"),
        ("49={name}|56=CCG|34=2|52={late}", "371=52|373=10", "SendingTime"),
        ("49={name}|56=CCG|52={now}", None, "MsgSeqNum"),
    ],
)
def test_a_wrong_header_ends_the_session(firm, head, reject, words):
    head = head.format(name=firm.name, now=stamp(), early=stamp(-150), late=stamp(150))
    firm.send_raw(f"35=0|{head}|")
    if reject:
        firm.expect(f"35=3|45=2|{reject}")
    firm.expect_logout(words)


def test_another_begin_string_ends_the_session(firm):
    firm.begin = "FIX.4.1"
    firm.send("0")
    firm.expect_logout("Incorrect BeginString")


def test_a_missing_or_empty_header_field_is_only_rejected(firm):
    firm.send_raw(f"35=0|49={firm.name}|34=2|52={stamp()}|")
    firm.expect("35=3|371=56|373=1")
    firm.send_raw(f"35=0|49={firm.name}|56=|34=3|52={stamp()}|")
    firm.expect("35=3|371=56|373=4")


def test_answers_are_routed_back(firm):
    firm.send("0", "115=A|116=B|144=C|50=D|999=x")
    firm.expect("35=3|128=A|129=B|145=C|57=D|115=")
    firm.send("0", "128=A|129=")
    firm.expect("35=3|371=129|115=A|116=")
    firm.send("D", f"115=CLIENT|142=PARIS|{ORDER}")
    firm.expect("150=0|128=CLIENT|143=PARIS")
    firm.send("2", "7=4|16=4")
    firm.expect("43=Y|128=CLIENT")


@pytest.mark.parametrize("decimals", ["", ".123", ".123456", ".123456789"])
def test_timestamps_of_any_precision(firm, decimals):
    moment = stamp()[:-4] + decimals
    firm.send("D", ORDER.replace("20300101-00:00:00", moment), sent=moment)
    firm.expect("150=0")


def test_text_holds_any_byte_and_data_holds_soh(firm):
    firm.rest(BUY, 1, 90, "58=\xe9=\xff|354=12|355=a|10=000|b=c", id="\x80\xfe=")


def test_frames_cut_at_any_byte(stranger):
    raw = stranger.encode("A", "98=0|108=30") + stranger.encode("D", ORDER + "|354=3|355=a|b")
    for byte in raw:
        stranger.socket.sendall(bytes([byte]))
    stranger.expect("35=A")
    stranger.expect("150=0")


SAMPLES = {
    "BOOLEAN": "N",
    "CHAR": "a",
    "DATA": "x",
    "LOCALMKTDATE": "20300101",
    "MONTHYEAR": "203001",
    "UTCTIMESTAMP": "20300101-00:00:00",
}
CHOSEN = {55: XT1, 54: "1", 40: "2", 44: "90", 38: "5", 59: "0", 110: "0"}
CHOSEN |= {15: "EUR", 18: "1", 48: XT1, 120: "EUR", 167: "WAR", 336: XT1}
CHOSEN |= dict.fromkeys((99, 152, 192, 211, 389), "0") | {168: "20200101-00:00:00"}
NEVER_TAKEN = {64, 65, 126, 193, 388, 432}  # on a day order


def every_standard_field(kind, chosen):
    """From QuickFIX's own dictionary, as the pieces that may come in any order."""
    root = ElementTree.parse(STOCK_FIX42).getroot()
    defined = {field.get("name"): field for field in root.find("fields")}

    def piece(element):
        field = defined[element.get("name")]
        tag = int(field.get("number"))
        value = field[0].get("enum") if len(field) else SAMPLES.get(field.get("type"), "1")
        if tag in NEVER_TAKEN:
            return ""
        return f"{tag}={chosen.get(tag, value)}|" + "".join(map(piece, element))

    pieces = []
    for element in root.find(f"messages/message[@msgtype='{kind}']"):
        is_data = defined[element.get("name")].get("type") == "DATA"
        pieces.append((pieces.pop() if is_data else "") + piece(element))
    return pieces


@pytest.mark.parametrize("seed", range(3))
def test_every_standard_tag_in_any_legal_order(firm, seed):
    def send(kind, chosen):
        pieces = every_standard_field(kind, CHOSEN | chosen)
        head = [f"49={firm.name}|", "56=CCG|", f"34={firm.number}|", f"52={stamp()}|", "369=1|"]
        head += ["43=N|", "97=N|", "347=UTF-8|", "212=1|213=x|", "90=1|91=x|", f"370={stamp()}|"]
        for part in (head, pieces):
            random.Random(seed).shuffle(part)
        firm.send_raw(f"35={kind}|{''.join(head + pieces)}93=1|89=x|")
        firm.number += 1

    send("D", {11: "a"})
    order_id = firm.expect("150=0")[37]
    send("G", {11: "b", 41: "a", 37: order_id})
    firm.expect("150=5")
    send("H", {11: "b", 37: order_id})
    firm.expect("20=3|39=0")
    send("F", {11: "c", 41: "b", 37: order_id})
    firm.expect("150=4")
