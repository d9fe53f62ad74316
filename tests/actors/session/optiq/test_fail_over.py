"""Optiq's fail-over, by real kills."""

import csv
import io
import random
from contextlib import redirect_stdout

import msgspec
import pytest

from simvenue.actors.optiq.assumptions import Assumptions
from tests.rig.optiq import BUY, PERSISTENT, SELL, Optiq
from tests.rig.venue import simvenue
from tests.rig.voiding import LIST, TIME, Member
from tests.rig.waiting import wait_for
from tests.test_tutorials import blocks, check

XT1 = "XT0000000001"
STAYS = {"executionInstruction": PERSISTENT}
LIGHT = "meff.markets = []\nflow.enabled = false\nsessions = []\noptiq.max_rate = 0"
CONFIG = """
sessions = [{ name = "FIRM1", member = "9", euronext_tags = false, cancel_on_disconnect = [] }]
units = [{ name = "unit-1" }, { name = "unit-2" }]
store = { snapshot_every_events = 20, sync = false }
[optiq]
partitions = [{ id = 1 }, { id = 2, units = ["unit-2"] }]
accesses = [{ id = 101, firm = "00000101", partitions = [1] }, { id = 102, firm = "00000102" }]
"""


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def venue(shared):
    """Each test begins a new day, with empty books and nothing waiting."""
    yield shared
    for member in shared._members:
        member.close()
    shared._members.clear()
    for session in shared.get("sessions"):
        shared.wait_logged_off(session["name"])
    shared.post("orders/cancel")
    for login in ((101, 1), (102, 1), (102, 2)):
        member = Optiq(shared, *login)
        member.checks_numbers = False
        Member._answer_from(member.log_on(lastMsgSeqNum=None), 1)
        member.drop()
    shared.post("clock/roll")


def fail_over(venue, *members, partition=1):
    killed = venue.post(f"partitions/{partition}/fail-over")
    for member in members:
        while member.receive():
            pass
    for each in killed:
        wait_for(lambda each=each: venue.actor(each["name"])["restarts"] > each["restarts"])
    return killed


def test_without_a_lag_the_standby_serves_the_same_port_and_nothing_is_void(venue):
    firm, far = Member(venue).log_on(), Member(venue, 102, 2).log_on()
    stays, swept = firm.enter(BUY, 10, 99, **STAYS), firm.enter(BUY, 10, 98)
    node, unit = fail_over(venue, firm)
    assert (node["name"][:-1], unit["name"]) == ("optiq-1-", "unit-1")

    firm.connect().log_on().expect(LIST, msgSeqNum=3 + 1000)
    listed = firm.expect(LIST, resynchronizationID=1).InstrumentSynchronizationSection
    assert {"symbolIndex": 1, "eMM": 1} in listed
    time = firm.expect(TIME, resynchronizationID=1)
    assert time.lastBookInTime >= swept.bookIn
    firm.expect("Kill", orderID=swept.orderID, killReason=11)
    assert firm.view() == firm.venue_s_view() == ({stays.orderID >> 16: (990_000, 10, 1)}, [])

    far.expect(LIST, msgSeqNum=1, resynchronizationID=1)
    far.expect(TIME, lastBookInTime=time.lastBookInTime)
    away = Member(venue, 102).log_on()
    away.expect(LIST, msgSeqNum=1), away.expect(TIME, lastBookInTime=time.lastBookInTime)

    firm.checks_numbers, firm.receive = False, super(Member, firm).receive
    firm.reconnect(lastMsgSeqNum=1)
    resent = [firm.receive() for _ in range(5)]
    assert [each.msgSeqNum for each in resent] == [2, 1003, 1004, 1005, 1006]
    assert resent[3].frame == time.frame


def test_a_node_alone_undoes_nothing_and_a_unit_alone_disconnects_nobody(venue):
    firm = Member(venue).log_on()
    kept = firm.enter(BUY, 10, 99, **STAYS)
    venue.post("standbys/unit-1/lag")
    lost = firm.enter(BUY, 10, 98, **STAYS)
    venue.kill("optiq-1")
    firm.reconnect().expect(LIST, msgSeqNum=1003)
    firm.expect_nothing()
    assert len(venue.get("orders")) == 2

    venue.kill("unit-1")
    firm.expect(LIST, msgSeqNum=1005)
    assert kept.bookIn <= firm.expect(TIME).lastBookInTime < lost.bookIn
    firm.read_all()
    firm.cancel(lost), firm.expect("Reject", errorCode=2101)
    assert list(firm.view()[0]) == list(firm.venue_s_view()[0]) == [kept.orderID >> 16]


def test_the_death_of_the_process_loses_the_tail_for_every_protocol_and_tool(venue, tmp_path):
    firm, fix = Member(venue).log_on(), venue.member()
    first, second = (firm.enter(BUY, 10, 99, **STAYS) for _ in range(2))
    venue.post("standbys/unit-1/lag")
    firm.cancel(first), firm.expect("Kill")
    lost = firm.enter(BUY, 5, 98, **STAYS)
    seller = fix.rest(2, 12, "99")
    fill = fix.expect("150=1|32=10")
    firm.expect("Fill", orderID=second.orderID)
    [shown, _] = venue.get("standbys")
    assert (shown["lagging"], shown["orders"], shown["trades"]) == (True, 4, 1)

    venue.sigkill(), venue.start()
    fix.port = venue.port
    fix.reconnect()
    fix.expect(f"37={seller[37]}|39=4|151=0|58=Cancelled after a fail-over")
    fix.expect(f"20=1|19={fill[17]}|14=0|151=0|58=Trade lost in a fail-over")
    firm.connect().log_on().read_all()
    back = {ack.orderID >> 16: (990_000, 10, ack.orderPriority) for ack in (first, second)}
    assert firm.view() == firm.venue_s_view() == (back, [])
    assert venue.get(f"books/{XT1}")["last_price"] is None

    logged = {each["event"] for each in venue.log("--actor", "unit-1")}
    assert {"StandbyLagged", "FailedOver", "OrderUndone", "PricesUndone", "TailUndone"} <= logged
    files = tmp_path / "orders.csv", tmp_path / "trades.csv"
    simvenue("export", "--data", venue.data, "--orders", files[0], "--trades", files[1])
    orders, trades = (list(csv.DictReader(each.read_text().splitlines())) for each in files)
    assert [(each["status"], each["filled"], each["cause"]) for each in orders[-4:]] == [
        *[("booked", "0", "")] * 2,
        *[("cancelled", "0", "fail_over")] * 2,
    ]
    assert (int(orders[-2]["order_id"]), trades[-1]["status"]) == (lost.orderID >> 16, "busted")
    Member(venue, 102).log_on().read_all()
    venue._members[-1].enter(SELL, 1, 99)
    firm.expect("Fill", orderID=first.orderID, leavesQty=9)


def test_a_late_acknowledgement_is_sent_before_the_time_that_voids_it(venue):
    firm = Member(venue).log_on()
    venue.post("standbys/unit-1/lag")
    venue.post(f"sessions/{firm.session}/faults", kind="late-ack", ms=60_000)
    firm.order(BUY, 10, 99)
    wait_for(lambda: venue.get("orders"))
    venue.kill("unit-1")
    firm.expect("Ack"), firm.expect(LIST), firm.expect(TIME)
    assert firm.view() == firm.venue_s_view() == ({}, [])


def test_a_correction_in_the_tail_is_void_as_a_whole_and_is_made_again(venue):
    firm = Member(venue).log_on()
    firm.enter(BUY, 10, 99)
    venue.post("orders", symbol=XT1, side="sell", quantity=4, price="99")
    venue.post("standbys/unit-1/lag")
    venue.post(f"trades/{venue.get('trades')[0]['id']}/correct", price="98")
    firm.read_all()
    venue.kill("unit-1")
    firm.read_all()
    names = [each.name for each in firm.standing if each.name != "Reject"]
    assert names == ["Ack", "Fill", "TradeBustNotification", "Fill"]
    assert firm.view() == firm.venue_s_view()


def test_a_cleared_book_is_announced_without_kills(venue):
    firm = Member(venue).log_on()
    firm.enter(BUY, 10, 99)
    assert venue.ctl("clear-book", XT1) == "Cancelled 1 order.\n"
    firm.expect("ClearBook", symbolIndex=1, eMM=1)
    assert firm.view() == firm.venue_s_view() == ({}, [])


def test_on_a_later_day_only_a_fail_over_that_lost_something_is_told(venue):
    venue.kill("unit-2")
    venue.post("standbys/unit-1/lag")
    venue.kill("unit-1")
    venue.post("clock/roll")
    firm = Member(venue).log_on()
    firm.read_all()
    assert list(firm.lists) == [1]


def test_the_manual_s_example():
    (_, code), (_, shown), (_, settings) = blocks("optiq-fail-over.md")
    light = code.replace("Venue()", f"Venue({LIGHT!r})")
    with redirect_stdout(printed := io.StringIO()):
        exec(light, {})
    check(shown, printed.getvalue(), r"\d{19}")
    assumed = msgspec.toml.decode(settings)["optiq"]["assumed"]
    assert assumed["fail_over"] == msgspec.structs.asdict(Assumptions().fail_over)


def test_refusals_name_their_cause(venue):
    for path, status, body, words in [
        ("partitions/9/fail-over", 404, {}, "no partition '9'"),
        ("partitions/2/fail-over", 404, {"unit": "unit-1"}, "it has unit-2"),
        ("standbys/FIRM1/lag", 404, {}, "no trading unit"),
        ("standbys/unit-1/catch-up", 409, {}, "does not lag"),
    ]:
        assert words in venue.post(path, status, **body)["error"]


def act(venue, member, rng):
    live = list(member.view()[0])
    acks = [each for each in member.standing if each.name == "Ack" and each.orderID >> 16 in live]
    trades = [each["id"] for each in venue.get("trades") if not each["busted"]]
    kind = rng.choices(["new", "cancel", "replace", "bust", "mass cancel"], [12, 3, 4, 1, 1])[0]
    quantity, limit = rng.randint(1, 9), rng.randint(98, 102)
    if kind == "cancel" and acks:
        member.cancel(rng.choice(acks))
    elif kind == "replace" and acks:
        member.replace(rng.choice(acks), quantity, limit, **STAYS)
    elif kind == "bust" and trades:
        venue.post(f"trades/{rng.choice(trades)}/bust")
    elif kind == "mass cancel":
        member.request("MassCancel", symbolIndex=1, eMM=1, orderSide=BUY)
    else:
        more = STAYS if rng.random() < 0.8 else {}
        member.order(
            rng.choice([BUY, SELL]), quantity, limit, symbolIndex=rng.choice([1, 1, 2]), **more
        )


@pytest.mark.parametrize("seed", range(2))
def test_members_that_apply_the_rule_have_the_venue_s_orders_and_trades(venue, seed):
    rng, members = random.Random(seed), [Member(venue).log_on(), Member(venue, 102, 2).log_on()]
    for _ in range(5):
        partition = rng.choice([1, 1, 2])
        lag_at = rng.choice([2, 6, None])
        for turn in range(14):
            if turn == lag_at:
                venue.post(f"standbys/unit-{partition}/lag")
            act(venue, member := rng.choice(members), rng)
            if rng.random() < 0.5:
                member.read_all()
        fail_over(venue, members[partition - 1], partition=partition)
        members[partition - 1].connect().log_on()
        for member in members * 2:
            member.read_all()
        for member in members:
            assert member.view() == member.venue_s_view()


def test_each_assumption_can_be_set(start_venue):
    assumed = """
    [optiq.assumed.fail_over]
    sequence_jump = 0
    sends_lists = "first-logon"
    resynchronization_base = 100
    gateway_cancels_orders = false
    unit_cancels_orders = true
    kills_cleared_orders = true
    """
    listed = (
        '[[more_instruments]]\nsymbol = "S{}"\nunit = "unit-2"\ntick = 1\nreference_price = 9\n'
    )
    venue = start_venue(CONFIG + assumed + "".join(map(listed.format, range(260))))
    firm = Optiq(venue).log_on()
    firm.expect(LIST, resynchronizationID=101)
    lists = [firm.expect(LIST, resynchronizationID=102) for _ in range(2)]
    assert [len(each.InstrumentSynchronizationSection) for each in lists] == [250, 11]
    firm.enter(BUY, 10, 99), firm.enter(BUY, 10, 98, **STAYS)
    venue.kill("optiq-1")
    firm.reconnect().expect_nothing()
    venue.kill("unit-1")
    firm.expect(TIME, resynchronizationID=101), firm.expect("Kill", killReason=11)
    venue.post(f"books/{XT1}/clear")
    firm.expect("Kill", killReason=3), firm.expect("ClearBook")


@pytest.mark.parametrize("change", ["fork", "config"])
def test_a_fork_and_a_config_that_ends_orders_keep_the_tail(start_venue, change, monkeypatch):
    venue = start_venue(CONFIG)
    venue.post("standbys/unit-1/lag")
    kept = Optiq(venue).log_on().enter(BUY, 10, 99, **STAYS)
    venue.member().rest(1, 10, "98")
    venue.sigkill()
    if change == "fork":
        simvenue("replay", "--data", venue.data, "--into", fork := venue.data.with_name("fork"))
        venue.data = fork
    else:
        venue.config.write_text(venue.config.read_text().replace('"FIRM1"', '"FIRM2"'))
        monkeypatch.setattr(type(venue), "run_arguments", [*venue.run_arguments, "--accept-loss"])
    assert venue.start().get("orders")[0]["id"] == kept.orderID >> 16


def test_the_other_standbys_are_listed_while_a_unit_is_down(venue):
    venue.post("actors/unit-2/kill", down_s=3600)
    assert [each["unit"] for each in venue.get("standbys")] == ["unit-1"]
    venue.post("actors/unit-2/start")
    venue.wait_until_running("unit-2")
