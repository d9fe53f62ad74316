"""Each standard field of each request is honoured, refused by name, or known to change nothing."""

import pytest

from simvenue.actors.session.meff.fix import unread
from simvenue.codecs.fix.decoder import Decoder
from simvenue.codecs.fix.layouts import tags_of
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.market import RejectionError
from tests.actors.session.meff.fix.stock_fields import encoded, with_each_field
from tests.rig.member import BUY, SELL, frame, stamp
from tests.rig.trader import FUTURE, entries, party_fields

ORDER = {11: "a", 55: FUTURE, 54: 1, 38: 1, 40: 2, 44: 9000}
WATCH = {262: "a", 263: 0, 267: {269: 0}}
# What only describes a contract that is named, or concerns clearing and records
DESCRIPTIONS = {"Instrument", "UndInstrmtGrp", "UnderlyingInstrument", "FinancingDetails"}
DESCRIPTIONS |= {"InstrmtLegGrp", "LegQuotGrp", "InstrumentExtension"}
RECORDS = {"Parties", "PreAllocGrp", "CommissionData", "TrdRegTimestamps", "RateSource"}
REMARKS = {1, 12, 13, 21, 58, 60, 70, 75, 77, 81, 100, 114, 140, 203, 229, 301, 339, 355, 376, 377}
REMARKS |= {480, 481, 494, 513, 528, 529, 544, 581, 582, 589, 590, 591, 635, 660, 812, 893, 1091}
REMARKS |= {156, 631, 633, 645, 646, 656, 657, 1133, 66, 586, *range(1028, 1033)}
# They qualify a field that is refused, or the dictionary's value for them is the venue's own way.
QUALIFIERS = {220, 221, 222, 235, 427, 468, 469, 662, 663, 696, 697, 698, 699, 701, 761, 1081}
QUALIFIERS |= {1083, 1171}

REQUESTS = [
    ("D", ORDER, DESCRIPTIONS),
    ("G", ORDER | {41: "b"}, DESCRIPTIONS),
    ("S", {117: "a", 55: FUTURE}, DESCRIPTIONS),
    ("i", {117: "a", 296: {302: "a", 295: {299: "a", 55: FUTURE}}}, DESCRIPTIONS),
    ("q", {11: "a", 530: 7}, set()),
    ("Z", {298: 1, 295: {55: "[N/A]"}}, set()),
    ("V", WATCH | {146: {55: FUTURE}}, DESCRIPTIONS),
    ("V", WATCH | {146: {55: "[N/A]"}}, set()),
    ("x", {320: "a"}, set()),
    ("e", {324: "a"}, set()),
    ("g", {335: "a"}, set()),
]
OTHERS = [
    ("F", {11: "a", 41: "b"}),
    ("H", {11: "a"}),
    ("c", {320: "a", 555: {600: FUTURE}}),
    ("6", {23: "a", 28: "N", 55: FUTURE, 54: 1, 27: 1}),
    ("R", {131: "a", 146: {55: FUTURE}}),
    ("AJ", {693: "a", 117: 1, 694: 2}),
    ("AE", {571: "a", 552: {54: 1}}),
    ("o", {513: "a", 514: 0}),
]
LIMIT = f"55={FUTURE}|54=1|38=10|40=2|44=9000"
QUOTE = f"55={FUTURE}|132=8000|134=5"
SIDES = "552=2|54=1|453=1|448=T123|447=D|452=13|54=2|453=1|448=T124|447=D|452=13"
BLOCK = f"856=0|55={FUTURE}|32=100|31=10000|{SIDES}"
ASKED = f"146=1|55={FUTURE}|54=1|38=10"
KILL = "453=2|448=T123|447=D|452=13|802=1|523=KILL|448=352|447=D|452=11"


def decoded(kind, base):
    decoder, head = Decoder(MEFF), f"35={kind}|49=T123|56=M3|34=2|52={stamp()}"
    for tag, component, fields in with_each_field(kind, base):
        message = decoder.decode(frame(f"{head}|{encoded(fields)}|", "FIXT.1.1"))
        assert message.fault is None, (tag, message.fault)
        yield tag, component, message


def is_refused(message):
    try:
        unread.check(message)
    except RejectionError:
        return True
    return False


@pytest.mark.parametrize(("kind", "base", "components"), REQUESTS, ids=[e[0] for e in REQUESTS])
def test_no_field_that_matters_is_passed_over(kind, base, components):
    harmless = {*tags_of(MEFF.layouts[kind].slots.values()), *REMARKS, *QUALIFIERS}
    passed = {(tag, part) for tag, part, message in decoded(kind, base) if not is_refused(message)}
    assert {
        t for t, part in passed if t not in harmless and part not in components | RECORDS
    } == set()


@pytest.mark.parametrize(("kind", "base"), OTHERS, ids=[each[0] for each in OTHERS])
def test_no_standard_field_makes_another_request_malformed(kind, base):
    assert len(list(decoded(kind, base))) > 20


def test_a_refusal_names_its_field(meff, trader, feed):
    order = trader.rest(BUY, 10, 9000)
    more = ["1138=0", "1138=2|111=3", "210=5", "211=1", "388=0", "168=20300118-10:00:00", "99=8000"]
    more += ["126=20300118-10:00:00", "432=20300118", "386=1|336=1", "1100=4", "1089=5", "847=1"]
    more += ["152=1000", "15=USD", "423=9", "1244=Y", "1084=3", "232=1|233=MINQTY|234=5", "448=X"]
    for fields in more:
        tag = fields.removeprefix("386=1|").removeprefix("232=1|").partition("=")[0]
        trader.send("D", f"11=new|{LIMIT}|{fields}")
        assert f"({tag})" in trader.expect("35=8|150=8|39=8")[58]
        trader.send("G", f"11=changed|41={order[11]}|{LIMIT}|{fields}")
        assert f"({tag})" in trader.expect(f"35=9|37={order[37]}|39=0")[58]
    for kind, fields, answer, tag in [
        ("D", f"11=new|55={FUTURE}|54=1|38=1|40=1|44=9000", "150=8", 44),
        ("D", "11=new|48=1|22=4|54=1|38=1|40=1", "150=8", 22),
        ("q", "11=all|530=7|167=OPT", "35=r|531=0", 167),
        ("q", "11=all|530=7|207=XEUR", "35=r|531=0", 207),
        ("q", "11=all|530=7|1461=1|1462=T124", "35=r|531=0", 1462),
        ("q", f"11=all|530=7|{party_fields({11: '352'})}", "35=r|531=0", 448),
        ("q", "11=all|530=A|1151=IX", "35=r|531=0", 530),
        ("S", f"117=q|{QUOTE}|62=20300118-10:00:00", "297=5", 62),
        ("S", f"117=q|{QUOTE}|537=0", "297=5", 537),
        ("S", f"117=q|{QUOTE}|133=12000", "297=5", 135),
        ("i", f"117=q|296=1|302=s|295=2|299=a|{QUOTE}|40=2|299=b|{QUOTE}|40=1", "297=5", 40),
        ("Z", "298=4|54=1", "297=5", 54),
        ("o", f"513=r|514=0|55={FUTURE}|{KILL}", "506=R", 55),
        ("o", "513=r|514=0|232=1|233=MAXVOL|234=5", "506=R", 233),
        ("AE", f"571=b|828=2|{BLOCK}", "35=j|379=b", 828),
        ("AE", f"571=b|75=20000103|{BLOCK}", "35=j|379=b", 75),
        ("R", f"131=r|{ASKED}|126=20300118-10:00:00", "35=j|379=r", 126),
        ("R", f"131=r|1171=Y|{ASKED}", "35=j|379=r", 1171),
        ("R", f"131=r|{party_fields({17: 'T124'})}|{ASKED}", "35=j|379=r", 453),
        ("AJ", "693=a|117=1|694=2|134=5|135=6", "35=j|379=a", 134),
        ("c", "320=c|321=3", "35=d|323=6", 321),
        ("x", "320=l|559=1|167=OPT", "35=j|379=l", 167),
        ("x", "320=l|559=2", "35=j|379=l", 559),
        ("g", "335=s|263=0|336=100", "35=j|379=s", 336),
    ]:
        trader.send(kind, fields)
        refusal = trader.expect(answer)
        assert f"({tag})" in refusal.get(58, refusal.get(496))
    for fields, code, tag in [("265=2", 6, 265), ("266=N", 7, 266), ("547=Y", "C", 547)]:
        feed.send("V", f"262=book|263=1|{fields}")
        assert f"({tag})" in feed.expect(f"35=Y|281={code}")[58]
    feed.send("V", f"262=book|263=1|55={FUTURE}")
    assert "(55)" in feed.expect("35=Y")[58]
    assert meff.live_ids("") == {order[11]}


def test_what_real_clients_send_passes(trader, feed):
    usual = "21=1|15=EUR|167=FUT|200=203001|207=XMRV|100=XMRV|77=O|528=A|58=text|99=0|111=0|63=0"
    trader.rest(BUY, 1, 9000, f"{usual}|453=2|448=X|447=D|452=1|2376=23|448=Y|447=D|452=7")
    trader.send("q", "11=all|530=7|207=XMRV|1301=BMEX|58=text")
    trader.expect("35=r|533=1")
    feed.send("V", f"262=m|263=0|266=Y|267=1|269=0|146=2|55={FUTURE}|167=FUT|55=XFOR01|207=XMRV")
    assert [each.has("35=W")[55] for each in feed.drain()] == [FUTURE, "XFOR01"]


def test_a_displayed_quantity_and_a_full_refresh(meff, trader, feed):
    def book():
        [snapshot] = feed.drain()
        return [(e[269], e[270], e[271]) for e in entries(snapshot.has("35=W|262=m"), 269)]

    feed.send("V", f"262=m|263=1|264=1|265=0|146=1|55={FUTURE}")
    assert book() == []
    trader.rest(SELL, 100, 10010, "1138=10").has("111=10")
    assert book() == [("1", "10010.00", "10")]
    trader.rest(SELL, 1, 10020)
    assert feed.drain() == []
    meff.post("orders", symbol=FUTURE, side="buy", quantity=4, price=10010)
    assert book() == [("1", "10010.00", "6"), ("2", "10010.00", "4")]
    meff.post(f"trades/{trader.expect('150=F')[880]}/bust")
    assert book() == [("1", "10010.00", "6")]


def test_default_sizes_and_what_a_quote_cancel_covers(meff, trader):
    other = next(each["symbol"] for each in meff.get("meff/M3/contracts") if each["group"] == "IX")
    trader.send("o", "513=parameters|514=0")
    trader.expect("506=A")
    for selection, gone in [
        (f"298=4|55={FUTURE}", FUTURE),
        ("298=1|295=1|55=[N/A]|1151=IX", other),
    ]:
        quotes = f"299=a|55={FUTURE}|132=8000|167=FUT|299=b|55={other}|133=12000|135=2"
        trader.send("i", f"117=both|293=7|294=9|296=1|302=s|311=X|295=2|{quotes}")
        trader.expect("117=a|297=0|134=7|135=")
        trader.expect("117=b|297=0|134=|135=2")
        trader.send("Z", selection)
        assert [each.has("297=4")[55] for each in trader.drain()] == [gone]
