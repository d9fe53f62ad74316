"""A lagging persist file, held links and fail-overs, at any point."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simvenue.ops.clients import MmtpClient, MmtpPath
from tests.rig.literal import MmtpSocket, Sle, primitive, sle_order
from tests.rig.member import XT1, XT2, XT3

SYMBOLS = {"unit-1": XT1, "unit-2": XT2, "unit-3": XT3}
EXAMPLES = 30


def filed(venue):
    return [
        (each["message_id"], each["reference"]) for each in venue.get("sessions/SLE01/persist-file")
    ]


def test_without_a_lag_a_fail_over_loses_and_repeats_nothing(venue):
    firm = Sle(venue).start()
    firm.rest(b"A", b"A", 1, 9500)
    venue.post("links/ccg/unit-1/hold")
    firm.send(sle_order(b"HELD", b"A", 1, 9500))
    firm.way_in.ping()
    venue.kill("ccg")
    assert firm.start_in() == b"F02"
    firm.start_out()
    venue.post("links/ccg/unit-1/restore")
    assert (firm.expect(b"0172", 288)[:4], firm.last_id) == (b"HELD", b"C02")


def test_a_lag_that_catches_up_loses_nothing_even_behind_a_held_link(venue):
    firm = Sle(venue).start()
    venue.post("links/ccg/unit-1/hold")
    assert "in,out" in venue.ctl("lag", "SLE01")
    firm.send(sle_order(b"HELD", b"A", 1, 9500))
    firm.way_in.ping()
    venue.ctl("catch-up", "SLE01")
    venue.kill("ccg")
    assert firm.start_in() == b"F01"
    firm.start_out()
    venue.post("links/ccg/unit-1/restore")
    firm.expect(b"0172", 288)


@pytest.mark.parametrize("victims", [["ccg"], ["SLE01", "SLE01.persist", "ccg", "SLE01"], []])
def test_a_lost_tail_is_repeated_under_new_ids_with_the_same_keys(venue, victims):
    firm = Sle(venue).start()
    kept = firm.rest(b"KEPT", b"A", 1, 9500)
    venue.post("sessions/SLE01/lag")
    lost = firm.rest(b"LOST", b"A", 1, 9500)
    for victim in victims:
        venue.kill(victim)
    if not victims:
        venue.sigkill()
        venue.start()
    assert firm.start_in() == b"F01"
    firm.start_out(b"C02")
    again = firm.expect(b"0172", 288)
    assert (firm.last_id, again[:78]) == (b"C03", lost[:78])
    assert filed(venue) == [("F01", "KEPT"), ("C01", "KEPT"), ("C03", "LOST")]
    assert "C03" in venue.ctl("persist-file", "SLE01")

    firm.way_out.close()
    firm.start_out(b"")
    assert [firm.expect(b"0172", 288) for _ in range(2)] == [kept, again]
    firm.way_out.close()
    way_out = MmtpSocket(firm.ports[1]).log_on()
    way_out.send(primitive(20, b"C04".ljust(24)))
    assert way_out.receive()[5:9] == b"2203"


def test_passing_lets_exactly_so_many_steps_through(venue):
    firm = Sle(venue).start()
    assert "not being held" in venue.post("links/ccg/unit-1/pass", 409)["error"]
    venue.post("links/ccg/unit-1/hold", direction="from-unit")
    for count, reference in enumerate((b"A", b"B", b"C"), 1):
        firm.send(sle_order(reference, b"A", 1, 9500))
        firm.way_in.ping()
        assert len(venue.get("orders")) == count
    venue.ctl("pass", "unit-1", "--steps", "2")
    assert [firm.expect(b"0172", 288)[:1] for _ in range(2)] == [b"A", b"B"]
    firm.way_out.ping()


def test_only_mmtp_can_lag(venue):
    assert "MMTP" in venue.post("sessions/FIRM1/lag", 409)["error"]


@pytest.fixture(scope="module")
def many(venues):
    config = "".join(
        f'[[sessions]]\nname = "M{n}"\nprotocol = "mmtp"\n' for n in range(EXAMPLES + 2)
    )
    with venues() as start:
        venue = start(config)
        venue.names = (f"M{n}" for n in itertools.count())
        yield venue


units = st.sampled_from(list(SYMBOLS))
orders = st.tuples(
    st.just("orders"),
    st.lists(st.tuples(units, st.booleans(), st.integers(1, 5)), min_size=1, max_size=8),
)
lags = st.tuples(st.just("lag"), st.sampled_from([None, "out", "in"]))
faults = st.one_of(
    lags,
    st.tuples(st.just("hold"), units, st.sampled_from(["both", "to-unit", "from-unit"])),
    st.tuples(st.sampled_from(["restore", "pass"]), units),
    st.sampled_from([("deaf",), ("catch-up",), ("cancel",), ("bust",)]),
)
anything = st.lists(orders | faults, max_size=4)
# Chance alone seldom lines up a lag, a deaf firm and orders, so half of the rounds are made to.
tail = st.tuples(lags, st.just(("deaf",)), orders).map(list)
a_round = (
    st.tuples(anything, tail | anything, anything).map(itertools.chain.from_iterable).map(list)
)
rounds = st.lists(a_round, min_size=2, max_size=3)


def play(venue, client, action, references):
    name = client.subscriber
    match action:
        case "orders", batch:
            for unit, buys, quantity in batch:
                client.enter(
                    next(references), SYMBOLS[unit], "buy" if buys else "sell", quantity, "100"
                )
        case "lag", path:
            venue.post(f"sessions/{name}/lag", path=path)
        case "hold", unit, direction:
            venue.post(f"links/ccg/{unit}/hold", direction=direction)
        case verb, unit:
            venue.http("POST", f"/api/links/ccg/{unit}/{verb}")
        case ("catch-up",):
            venue.http("POST", f"/api/sessions/{name}/catch-up")
        case ("deaf",):  # whatever comes from now on is still on the wire at the crash
            client.files.add_inbound = lambda _: None
        case ("cancel",):
            venue.post("orders/cancel", symbol=XT1)
        case ("bust",):
            for trade in venue.get("trades?limit=1"):
                venue.http("POST", f"/api/trades/{trade['id']}/bust")


@settings(max_examples=EXAMPLES, phases=["generate"])
@given(rounds)
def test_the_guide_s_keys_always_recover_the_truth(many, script):
    name, references = next(many.names), (f"R{n}" for n in itertools.count())
    many.post("orders/cancel")
    many.post("clock/roll")
    with MmtpClient(many.endpoints[f"mmtp/{name}"], name, "") as client:
        client.connect()
        for actions in script:
            for action in actions:
                play(many, client, action, references)
            many.post("actors/ccg/kill")
            client.close()
            vars(client.files).pop("add_inbound", None)
            client.connect()
            many.wait_for_standby()
        for unit, symbol in SYMBOLS.items():
            many.post(f"links/ccg/{unit}/restore")
            client.enter(unit, symbol, "buy", 1, "90")
        client.wait(lambda: all(client.files.state_of(unit) == "Acked" for unit in SYMBOLS))
        assert client.is_alive(MmtpPath.OUT)

    open_quantities, trades = {}, set()
    for message in client.files.messages:
        fields = message.fields
        order = (fields["symbol"], fields["order_number"])
        trade = (fields["symbol"], fields.get("trade_number"), fields["side"], fields["quantity"])
        if message.name == "outcome" and fields["status"] == "S":
            del open_quantities[order]
        elif message.name == "outcome":
            assert order not in open_quantities
            open_quantities[order] = fields["quantity"]
        elif message.name == "execution":
            open_quantities[order] -= fields["quantity"]
            trades.add(trade)
        else:
            trades.remove(trade)
    booked = {
        (each["terms"]["symbol"], each["serial"]): each["open"] for each in many.get("orders")
    }
    assert {order: left for order, left in open_quantities.items() if left} == booked
    standing = [trade for trade in many.get("trades?limit=1000") if not trade["busted"]]
    assert trades == {
        (t["symbol"], t["number"], side, t["quantity"]) for t in standing for side in "AV"
    }
    states = [client.files.state_of(each.data.reference) for each in client.files.outbound.values()]
    assert "pending" not in states
