"""The routes, their description and the methods of Venue agree, in form and in real answers."""

import json
import re
from datetime import timedelta
from decimal import Decimal
from urllib.request import ProxyHandler, build_opener

import msgspec
import pytest
from jsonschema import Draft202012Validator, FormatChecker
from openapi_spec_validator import OpenAPIV31SpecValidator

from simvenue.ops.catalog import ACTIONS
from simvenue.ops.clients import MdgListener, MmtpClient
from simvenue.ops.testing import ApiError, meff_results, results
from tests.rig.waiting import wait_for

XT3, WARRANT, DECLARED = "XT0000000003", "XT0000000501", "XT0000000701"


@pytest.fixture(scope="module")
def described(shared):
    with build_opener(ProxyHandler({})).open(f"{shared.url}/openapi.json") as response:
        return json.load(response)


def served():
    return {each.route for each in ACTIONS.values()}


def test_the_description_is_valid_and_whole(described):
    OpenAPIV31SpecValidator(described).validate()
    paths = described["paths"]
    listed = {f"{m.upper()} {p.removeprefix('/api/')}" for p in paths for m in paths[p]}
    assert served() <= listed
    assert paths["/openapi.json"]["get"]["security"] == []
    order = paths["/api/orders"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    assert order["required"] == ["symbol", "side", "quantity"]
    assert order["properties"]["side"]["enum"] == ["buy", "sell"]


def test_each_result_has_the_fields_of_its_answer(described):
    schemas = described["components"]["schemas"]
    for name, kind in (vars(results) | vars(meff_results)).items():
        if isinstance(kind, msgspec.StructMeta) and kind is not msgspec.Struct:
            properties = schemas[{"Link": "LinkChanged"}.get(name, name)]["properties"]
            assert set(kind.__struct_fields__) == set(properties), name


def test_every_method_works_and_is_described_truly(shared, described, monkeypatch):
    closed = {
        name: schema | {"additionalProperties": False}
        for name, schema in described["components"]["schemas"].items()
    }
    send, reached = shared._send, set()

    def check(content, text):
        schema = content["application/json"]["schema"] | {"components": {"schemas": closed}}
        Draft202012Validator(schema, format_checker=FormatChecker()).validate(json.loads(text))

    def checked(method, target, body):
        [path] = [
            path
            for path, item in described["paths"].items()
            if method.lower() in item
            and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", path), target.partition("?")[0])
        ]
        operation, text = described["paths"][path][method.lower()], send(method, target, body)
        if body not in (None, b"{}"):
            check(operation["requestBody"]["content"], body)
        if "application/json" in (content := operation["responses"]["200"]["content"]):
            check(content, text)
        reached.add(f"{method} {path.removeprefix('/api/')}")
        return text

    monkeypatch.setattr(shared, "_send", checked)
    tours = market, flow, mdg, tcs, meff, sessions, certification, faults, fail_over, clock
    for tour in tours:
        tour(shared)
    assert served() - reached == set()


def market(venue):
    bid, ask = venue.seed_book(XT3, bids=[("99.5", 10)], asks=[(Decimal("100.5"), 20)])
    assert venue.book(XT3).asks == [results.Level(Decimal("100.50"), 20, 0, 1)]
    assert venue.modify(bid.id, quantity=7).open == 7
    assert venue.enter(XT3, "buy", 5).average_price == Decimal("100.5")
    [trade] = venue.trades(XT3)
    assert venue.correct(trade.id, price=100).price == 100
    assert venue.bust(trade.id).busted
    assert venue.create_trade(XT3, 1, 100, buyer="UTP01", seller="UTP02").kind == "supervision"
    assert venue.cancel(bid.id) == [bid.id]
    assert [each.id for each in venue.orders(XT3)] == [ask.id] == venue.cancel_all(XT3)
    for remove in (venue.global_cancel, venue.corporate_event):
        assert [venue.enter(XT3, "buy", 1, 99).id] == remove(XT3)
    assert venue.ioc_remainder(XT3, "UTP01", 2).filled == 2
    assert venue.collar_breach(XT3, "UTP01", 3).filled == 3
    assert venue.set_reference_price(XT3, 101).reference_price == 101
    assert [venue.halt(XT3)[0].halted, venue.resume(XT3)[0].halted] == [True, False]
    assert venue.set_phase("opening-call", XT3)[0].phase == "opening-call"
    venue.seed_book(XT3, bids=[(101, 4)], asks=[(101, 4)])
    assert venue.announce(XT3)[0].indicative == results.Crossing(101, 4)
    assert XT3 in [each.symbol for each in venue.books()]
    assert venue.ask_for_quote(WARRANT) == ["SLE01"]
    assert [each.symbol for each in venue.optiq_instruments() if each.symbol_index == 3] == [XT3]


def flow(venue):
    symbols = [each.symbol for each in venue.flow()]
    wait_for(lambda: {each.condition for each in venue.flow()} == {"normal"})
    for provoke, symbol in zip((venue.crash, venue.drought, venue.storm), symbols, strict=True):
        assert provoke(symbol, seconds=0.1, halt_s=0).condition == provoke.__name__
    assert venue.instrument(XT3)["instrument"]["tick"] == "0.01"
    assert venue.feed(XT3, [{"do": "cancel", "id": 999_903}])[0]["gone"]


def mdg(venue):
    with MdgListener(venue) as listener:
        assert venue.mdg.status().open
        armed = venue.mdg.fault("line-down", line="a")
        assert [each.id for each in venue.mdg.faults()] == [armed.id]
        assert [each.state for each in venue.mdg.clear_faults()] == ["cleared"]
        assert venue.mdg.restart().name == "optiq-mdg"
        listener.catch_up()
        assert not venue.mdg.close().open
        assert venue.mdg.open(listener.ports[0]).channels[0].a == [f"127.0.0.1:{listener.ports[0]}"]


def tcs(venue):
    def declare(**parties):
        return venue.tcs.declare(DECLARED, "buy", 5, 100, **parties).id

    assert [venue.tcs.end()[0].phase, venue.tcs.start()[0].phase] == ["closed", "continuous"]
    assert venue.tcs.cancel(declare(counterparty="00000002")).standing == "cancelled"
    theirs = {"member": "00000002", "counterparty": "EXCHANGE"}
    assert venue.tcs.refuse(declare(**theirs)).standing == "refused"
    matched = venue.tcs.match(declare(counterparty="00000002"))
    assert venue.tcs.cancel_trade(matched.id).standing == "awaiting-seller"
    assert venue.tcs.bust(matched.id).standing == "busted"
    assert len(venue.tcs.declarations(2)) == 2


def meff(venue):
    m3 = venue.meff()
    contracts = {each.symbol: each.contract for each in m3.contracts()}
    one, two = [s for s, c in contracts.items() if (c.product, c.kind) == ("IBX", "option")][:2]
    legs = {"symbol": one, "side": "buy"}, {"symbol": two, "side": "sell", "ratio": 2}
    assert [leg.ratio for leg in m3.define_strategy(*legs).contract.legs] == [1, 2]
    rule = m3.set_filter("size", "volume", 50, member="T124", group="IX")
    assert rule in m3.rules()
    assert m3.remove_rule("EXCHANGE", "size").max_quantity == 50
    blocks = [m3.report_block("FTEST", 500, 10000, buyer="T123").id for _ in range(3)]
    assert [each.id for each in m3.blocks()] == blocks
    assert m3.decline_block(blocks.pop(), member="T123").stage == "declined"
    for block in blocks:
        assert m3.accept_block(block, member="T123").stage == "awaiting-supervision"
    assert m3.register_block(blocks[0]).stage == "registered"
    assert m3.reject_block(blocks[1]).stage == "rejected"
    rfq, other = (
        m3.request_quote("FTEST", 100, side="buy", addressees=["T123", "T124"]) for _ in range(2)
    )
    assert m3.rfqs() == [rfq, other]
    assert m3.pass_rfq(rfq.id, member="T124").addressees == ["T123"]
    assert m3.offer(rfq.id, ask=10001, member="T123").offers[0].ask_price == 10001
    assert not m3.accept_offer(rfq.id).open
    assert not m3.cancel_rfq(other.id).open
    rolling = next(symbol for symbol, each in contracts.items() if each.kind == "xrolling")
    terms = {"kind": "xrolling-one", "side": "buy", "price": 20, "addressees": ["T123"]}
    rfq = m3.request_quote(rolling, 10, member="T124", **terms)
    m3.offer(rfq.id, member="T123")
    assert m3.fill_rfq(rfq.id, 4, 20, member="T123").filled == 4


def sessions(venue):
    with MmtpClient(venue.endpoints["mmtp/SLE02"], "SLE02", "test0001") as client:
        client.connect()
        client.enter("IR-01", "XT0000000401", "buy", 10, "49.50")
        client.wait(lambda: client.files.state_of("IR-01") == "Acked")
        assert venue.persist_file("SLE02")[0].reference == "IR-01"
        assert venue.messages("SLE02", limit=1).messages[0].direction == "out"
        for act in (venue.ping, venue.sync, venue.deafen, venue.mass_cancel):
            assert act("SLE02").logged_on
        assert venue.lag("SLE02", "out").lagging == ["out"]
        assert venue.catch_up("SLE02").lagging == []
        assert venue.disconnect("SLE02", "in").paths == ["out"]
        venue.log_out("SLE02")
        venue.wait_for_event("Disconnected", actor="SLE02")
    assert venue.audit("SLE02").orders == 1
    assert venue.reset_numbers("UTP02").next_in == 1
    venue.kill("UTP02", down_s=60)
    assert venue.session("UTP02").next_in is None
    assert venue.start_actor("UTP02").state == "running"
    assert venue.session("UTP02") in venue.sessions()


def certification(venue):
    runs = venue.certification
    run = runs.begin("BUREAU1", ["C01.1"]).id
    step = runs.progress(run, wait_s=20).step
    assert runs.conduct(run, {"move": "claim"}).case == ""  # C01.1 is no user's case
    assert runs.pause(run).state == "paused"
    assert runs.resume(run).state == "running"
    step = runs.progress(run, after=step.number, wait_s=20).step
    runs.answer(run, step.number, skip=True)
    runs.progress(run, after=step.number, wait_s=20)
    assert [each.id for each in runs.runs()] == [run]
    assert [case.verdict for case in runs.report(run).cases] == ["not-run"]
    assert "member skipped it" in runs.html_report(run)
    assert "<testsuite" in runs.junit_report(run)


def faults(venue):
    armed = venue.fault("UTP02", "latency", ms=200)
    assert venue.faults("UTP02") == [armed]
    assert [each.state for each in venue.clear_faults("UTP02")] == ["cleared"]
    assert venue.hold("unit-3", "from-unit") == venue.let_pass("unit-3")
    assert venue.cut("unit-3") in venue.links()
    assert venue.restore("unit-3").state == "up"
    assert venue.kill_gateway().state == "standby"
    with pytest.raises(ApiError, match="there is no actor 'a/b'") as refusal:
        venue.kill("a/b")
    assert refusal.value.status == 404


def fail_over(venue):
    assert venue.lag_standby("unit-3").lagging
    lost = venue.enter(XT3, "buy", 1, 99).id
    assert [each.orders for each in venue.standbys() if each.lagging] == [1]
    assert venue.fail_over(1, unit="unit-3")[1].name == "unit-3"
    assert lost not in venue.clear_book(XT3)
    venue.lag_standby("unit-3")
    assert not venue.catch_up_standby("unit-3").lagging


def clock(venue):
    before = venue.clock()
    assert venue.advance(timedelta(minutes=1)).ahead_s == before.ahead_s + 60
    assert venue.advance_to(before.market_time + timedelta(hours=1)).ahead_s > 3000
    assert venue.roll_day().business_day > before.business_day
