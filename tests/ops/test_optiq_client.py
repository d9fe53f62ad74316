"""The client of Optiq's order entry, against a real venue."""

from decimal import Decimal

import pytest

from simvenue.ops.clients import ClientError, OptiqClient, RefusedError
from simvenue.ops.config import load_config
from simvenue.ops.members.optiq_orders import Change, KnownOrder, Step
from tests.rig.member import XT1

FX = "EUR/USD"
SESSION = "OPTIQ101.1"
CONFIG = load_config().venue


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start()


@pytest.fixture
def venue(shared):
    yield shared
    for name in (SESSION, "OPTIQ102.1"):
        shared.wait_logged_off(name)
    shared.post("orders/cancel")
    shared.post("clock/roll")


def connected(venue, access=101, **options):
    client = OptiqClient(venue.endpoints["optiq-oeg/1"][0], access, config=CONFIG, **options)
    client.connect()
    return client


@pytest.fixture
def client(venue):
    with connected(venue) as client:
        yield client


def resting(client, quantity, price, symbol=XT1, **options):
    order = client.enter(symbol, "buy", quantity, price, **options)
    client.wait(lambda: order.status == "live")
    return order


def sell(venue, quantity, price, symbol=XT1):
    with connected(venue, 102) as seller:
        order = seller.enter(symbol, "sell", quantity, price)
        seller.wait(lambda: order.status == "filled")
    venue.wait_logged_off("OPTIQ102.1")


def reconnect(venue, client):
    client.close()
    venue.wait_logged_off(SESSION)
    client.connect()


def test_an_order_is_filled_replaced_and_cancelled_in_fractions(venue, client):
    order = resting(client, "1.5", "1.09999", FX)
    sell(venue, "0.25", "1.09999", FX)
    client.replace(order, quantity="2.25", price="1.09998")
    client.wait(lambda: order.price == Decimal("1.09998"))
    assert (order.quantity, order.filled, order.open) == (Decimal("2.25"), Decimal("0.25"), 2)
    assert client.is_open(order)
    client.cancel(order)
    client.wait(lambda: order.status == "cancelled")
    assert not client.is_open(order)


def test_a_new_client_learns_the_days_orders_and_can_cancel_them(venue):
    with connected(venue) as first:
        kept, swept = resting(first, 10, "99.50", persistent=True), resting(first, 7, "99")
    venue.wait_logged_off(SESSION)
    sell(venue, 4, "99.50")
    with connected(venue) as second:
        known = [second.orders[each.id] for each in (kept, swept)]
        assert [(e.status, e.open, e.filled) for e in known] == [
            ("live", 6, 4),
            ("cancelled", 0, 0),
        ]
        second.cancel(known[0])
        second.wait(lambda: known[0].status == "cancelled")


def test_a_fail_over_undoes_a_fill_a_cancel_and_an_order(venue, client):
    filled, cancelled = (resting(client, 10, each, persistent=True) for each in ("99.50", "99"))
    venue.post("standbys/unit-1/lag")
    sell(venue, 10, "99.50")
    client.cancel(cancelled)
    late = resting(client, 5, "98", persistent=True)
    assert (filled.status, cancelled.status) == ("filled", "cancelled")
    venue.post("partitions/1/fail-over")
    client.wait(lambda: not client.line.open)
    venue.wait_until_running("unit-1")
    client.connect()
    client.wait(lambda: late.status == "undone")
    assert [(each.status, each.open, each.filled) for each in (filled, cancelled, late)] == [
        ("live", 10, 0),
        ("live", 10, 0),
        ("undone", 0, 0),
    ]
    assert client.cancel_all(XT1) == 2
    assert client.last_bulk == [filled, cancelled]


def test_a_void_fill_that_comes_again_stays_void():
    order, fill = KnownOrder(1, 7), Change(Step.FILLED, 20, execution=5, quantity=4, left=6)
    assert [order.take(each) for each in (Change(Step.STATED, 10, quantity=10), fill)] == [True] * 2
    assert order.void_after(10)
    assert (order.take(fill), order.standing.filled, order.standing.open) == (False, 0, 10)


def test_it_follows_two_clearings_that_come_together(venue, client):
    client.log_out()
    venue.post(f"books/{XT1}/clear")
    venue.post("orders", symbol=XT1, side="buy", quantity=5, price="99", session=SESSION)
    venue.post(f"books/{XT1}/clear")
    client.connect()
    assert [(each.quantity, each.status) for each in client.orders.values()] == [(5, "cancelled")]


def test_an_order_that_never_arrived_is_lost_and_not_sent_again(venue, client):
    venue.post(f"sessions/{SESSION}/faults", kind="lose-inbound")
    order = client.enter(XT1, "buy", 10, "99.50", persistent=True)
    client.is_alive()
    reconnect(venue, client)
    assert (order.status, venue.get("orders")) == ("lost", [])


def test_a_gap_ends_the_connection_and_the_next_logon_fills_it(venue, client):
    venue.post(f"sessions/{SESSION}/faults", kind="lose-outbound")
    first, second = (client.enter(XT1, "buy", 10, "99", persistent=True) for _ in range(2))
    client.wait(lambda: client.notices)
    reconnect(venue, client)
    assert (first.status, second.status) == ("live", "live")


def test_it_logs_on_after_a_roll_that_it_missed(venue, client):
    order = resting(client, 10, "99", validity="gtc", persistent=True)
    client.log_out()
    venue.post("clock/roll")
    sell(venue, 3, "99")
    client.connect()
    assert (order.filled, order.open) == (3, 7)


def test_an_order_goes_on_beyond_the_collar_once_confirmed(venue, client):
    [book] = (each for each in venue.get("books") if each["symbol"] == XT1)
    beyond = Decimal(book["high_price"]) + 1
    venue.post("orders", symbol=XT1, side="sell", quantity=5, price=str(beyond))
    order = client.enter(XT1, "buy", 5, beyond)
    client.wait(lambda: order.status == "cancelled")
    assert order.text == "error 2120"
    client.confirm_collar(order)
    client.wait(lambda: order.status == "filled")


def test_what_it_cannot_do_is_named(venue, client):
    with pytest.raises(RefusedError) as refusal:
        connected(venue)
    assert refusal.value.reason == 4
    with pytest.raises(ClientError, match="no logical access 7 on partition 1"):
        connected(venue, 7)
    for terms, words in [
        (("NOPE", "buy", 1, "1"), "no symbol index"),
        ((XT1, "buy", "1.5", "99"), "the quantity"),
        ((XT1, "buy", 1, "99.00001"), "the price"),
        ((XT1, "bid", 1, "99"), "buy or sell"),
        ((XT1, "buy", 1, "99", "week"), "a validity is one of"),
    ]:
        with pytest.raises(ValueError, match=words):
            client.enter(*terms)
    off_the_tick = client.enter(XT1, "buy", 1, "99.0001")
    client.wait(lambda: off_the_tick.status == "rejected")
