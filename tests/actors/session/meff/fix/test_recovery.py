"""Lost links and dead actors: network status, 1180 and 1181, and cancel on disconnect."""

import pytest

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, MEFF, markets
from tests.rig.waiting import wait_for

SESSION = "M3.T123351"


def essence(message):
    return {tag: value for tag, value in message.items() if tag not in (9, 10, 34, 52)}


def recover(venue, last, **options):
    trader, point = venue.connect_trader(**options), f"1180={last[1180]}|1181={last[1181]}"
    trader.log_on(f"{point}|29001=N").has(point)
    return trader


def quote(trader):
    trader.send("o", "513=parameters|514=0")
    trader.expect("35=p|506=A")
    trader.send("S", f"117=quote|55={FUTURE}|132=8000|133=12000|134=5|135=5")
    trader.expect("35=AI|297=0")


def test_a_cut_link_is_told_on_its_own_gateway_only(meff, trader, feed, join):
    order, elsewhere = trader.rest(BUY, 2, 9000), join("T124351", secondary=True)
    meff.ctl("cut", "meff-M3", "--gateway", "meff-fix-1")
    for each in (trader, feed):
        each.expect("35=BD|930=M3|928=2")
    trader.order(BUY, 1, 9001, id="unanswered")
    trader.ping()
    elsewhere.rest(SELL, 1, 9000)
    elsewhere.expect("150=F")
    trader.ping()

    meff.post("links/meff-fix-1/meff-M3/restore")
    trader.expect("35=BD|928=1")
    trader.expect(f"150=F|37={order[37]}|151=1")
    assert meff.live_ids(SESSION) == {order[11]}
    trader.rest(BUY, 1, 9001, id="unanswered")


def test_the_other_gateway_serves_while_a_link_is_cut(meff, trader, join):
    order = trader.rest(BUY, 1, 9000)
    trader.log_out()
    meff.post("links/meff-fix-1/meff-M3/cut")
    meff.post("orders", symbol=FUTURE, side="sell", quantity=1, price=9000)
    stranded = meff.trader()
    stranded.expect("35=BD|928=2")
    stranded.ping()
    recover(meff, order, secondary=True).expect(f"150=F|37={order[37]}")


def test_a_dead_unit_is_told_as_a_lost_link(meff, trader):
    order = trader.rest(BUY, 1, 9000, "18=o")
    meff.post("actors/meff-M3/kill", down_s=600)
    trader.expect("35=BD|928=2")
    trader.order(BUY, 1, 9001)
    trader.ping()
    meff.post("actors/meff-M3/start")
    trader.expect("35=BD|928=1")
    trader.expect_quiet()
    assert meff.live_ids(SESSION) == {order[11]}


@pytest.mark.parametrize("secondary", [False, True])
def test_a_gateway_s_death_drops_only_its_own_connections(meff, join, secondary):
    name = f"meff-fix-{1 + secondary}"
    trader, other = join(secondary=secondary), join("T124351", secondary=not secondary)
    order = trader.rest(BUY, 1, 9000)
    meff.post(f"actors/{name}/kill", down_s=600)
    trader.expect_closed()
    other.rest(SELL, 1, 9000)
    recover(meff, order, secondary=not secondary).expect(f"150=F|37={order[37]}")
    meff.post(f"actors/{name}/start")
    meff.wait_until_running(name)
    meff.trader(secondary=secondary).expect_quiet()


@pytest.mark.parametrize("killed", [None, SESSION, f"{SESSION}.persist"])
@pytest.mark.parametrize("secondary", [False, True])
def test_reports_come_again_from_the_point_given(meff, trader, secondary, killed):
    acks = [trader.rest(BUY, 1, 9000 + n) for n in range(4)]
    first = int(acks[0][1181])
    assert [int(each[1181]) for each in acks] == list(range(first, first + 4))
    if killed:
        meff.kill(killed)
    trader.close()
    meff.wait_logged_off(SESSION)
    meff.post("orders", symbol=FUTURE, side="sell", quantity=1, price=9003)

    *again, fill = recover(meff, acks[1], secondary=secondary).drain()
    assert list(map(essence, again)) == list(map(essence, acks[2:]))
    assert [each[34] for each in (*again, fill)] == ["2", "3", "4"]
    fill.has(f"150=F|37={acks[3][37]}|1181={first + 4}")


def test_a_reject_made_during_a_recovery_keeps_its_place(meff, trader):
    acks = [trader.rest(BUY, 1, 9000) for _ in range(3)]
    eager = meff.connect_trader()
    logon = f"98=0|108=60|1137=9|554=test.meff|1180={acks[0][1180]}|1181={acks[0][1181]}|29001=N"
    unsupported = eager.order_body(BUY, 1, 9000, "59=1", id="bad")
    eager.socket.sendall(eager.encode("A", logon) + eager.encode("D", unsupported))
    assert [each.get(11) for each in eager.drain()] == [None, acks[1][11], acks[2][11], "bad"]


def test_without_a_point_nothing_comes_again_and_another_day_s_gives_all(meff, trader):
    order = trader.rest(BUY, 1, 9000)
    assert meff.trader().drain() == []
    late = meff.connect_trader()
    late.log_on("1180=yesterday|1181=77|29001=N").has(f"1180={order[1180]}|1181=0")
    assert [int(each[1181]) for each in late.drain()] == list(range(1, int(order[1181]) + 1))


def test_a_point_that_was_never_reached_is_refused(meff, trader):
    order = trader.rest(BUY, 1, 9000)
    trader.log_out()
    ahead = meff.connect_trader()
    ahead.send_logon(f"1180={order[1180]}|1181={int(order[1181]) + 1}")
    ahead.expect_logout(f"must be from 0 to {order[1181]}")


def test_flagged_orders_and_all_quotes_go_with_the_connection(meff, join):
    """In one test, since each way takes a second. A quick return saves only the orders."""
    ways = {
        "T123351": lambda trader: trader.close(),
        "T123352": lambda trader: trader.log_out(),
        "T124351": lambda _: meff.kill("M3.T124351"),
        "T125351": lambda _: meff.kill("meff-fix-2"),
    }
    last, quick = {}, join("T124404")
    quote(quick)
    quick.rest(BUY, 1, 9000, "18=o", id="saved")
    back = meff.trader(quick.name)
    back.expect("35=AI|297=4")
    for user, leave in ways.items():
        trader = join(user, secondary=user == "T125351")
        quote(trader)
        trader.rest(BUY, 1, 9000, "18=o", id="flagged").has("18=o")
        trader.rest(BUY, 1, 9000, "18=n", id="kept")
        last[user] = trader.rest(BUY, 1, 9000, id="plain")
        leave(trader)
    for user in ways:
        wait_for(lambda user=user: meff.live_ids(f"M3.{user}") == {"kept", "plain"})
        pulled, swept = recover(meff, last[user], user=user).drain()
        pulled.has("35=AI|117=quote|297=4|134=0|135=0")
        swept.has("35=8|150=4|11=flagged|58=Cancelled on disconnect")
    assert meff.live_ids(f"M3.{back.name}") == {"saved"}


def test_a_modification_sets_and_clears_the_flag(meff, trader):
    for before, more, after in (("18=o", "", "o"), ("18=o", "18=n", ""), ("18=n", "18=o", "o")):
        trader.modify(trader.rest(BUY, 1, 9000, before), 2, 9000, more)
        order = trader.expect(f"150=5|18={after}")
        [kept] = (each for each in meff.get("orders") if each["client_id"] == order[11])
        assert kept["cancel_on_disconnect"] == bool(after)


def test_the_death_of_the_process(start_venue):
    venue = start_venue(MEFF + markets("M3"))
    trader, feed = venue.trader(), venue.trader(endpoint="meff-md/M3")
    feed.send("V", f"262=book|263=1|146=1|55={FUTURE}")
    feed.expect("35=W")
    quote(trader)
    kept, *unseen = (trader.rest(BUY, 1, 9000, more) for more in ("", "18=o", "18=n"))
    venue.sigkill()
    venue.start()
    wait_for(lambda: venue.live_ids(SESSION) == {kept[11], unseen[1][11]})

    trader, feed = recover(venue, kept, secondary=True), venue.trader(endpoint="meff-md/M3")
    *again, pulled, swept = trader.drain()
    assert list(map(essence, again)) == list(map(essence, unseen))
    pulled.has("35=AI|297=4")
    swept.has(f"150=4|11={unseen[0][11]}")
    trader.order(BUY, 1, 9000, id=kept[11])
    trader.expect("150=8|103=6")
    feed.send("V", f"262=book|263=1|146=1|55={FUTURE}")
    feed.expect("35=W|268=1|270=9000.00|271=2")
