"""The feed of a real venue: real datagrams, real kills, and a decoder that is not ours."""

import json
import socket
import struct
from contextlib import closing
from decimal import Decimal

import lz4.block
import pytest

from simvenue.ops.clients import MdgListener
from tests.codecs.optiq.templates import official, written
from tests.codecs.optiq.test_foreign_decoder import parsed
from tests.rig.optiq import SELL, Optiq
from tests.rig.venue import simvenue
from tests.rig.waiting import TIMEOUT_S, wait_for

XT1, XT3 = "XT0000000001", "XT0000000003"
QUICK = "optiq.mdg.heartbeat_s = 0.05\noptiq.mdg.snapshot_s = 0.05\n"
TWO_PARTITIONS = 'optiq.partitions = [{ id = 1 }, { id = 2, units = ["unit-2"] }]\n'


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start(QUICK + TWO_PARTITIONS)


@pytest.fixture
def venue(shared):
    yield shared
    shared.wait_until_running("optiq-mdg")
    shared.post("mdg/faults/clear")
    shared.post("mdg/close")
    shared.post("orders/cancel")


def udp():
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind(("127.0.0.1", 0))
    made.settimeout(TIMEOUT_S)
    return made


def enter(venue, side, quantity, price, symbol=XT1):
    return venue.post("orders", symbol=symbol, side=side, quantity=quantity, price=price)


def foreign_messages(source, schema):
    """With the channel and the flags of each one's packet."""
    while True:
        datagram = source.recv(2000)
        assert len(datagram) <= 1400
        flags, channel = struct.unpack_from("<HH", datagram, 12)
        body = lz4.block.decompress(datagram[16:], 8192) if flags & 1 else datagram[16:]
        while body:
            length = int.from_bytes(body[:2], "little")
            read, body = schema.decode(body[2:length]), body[length:]
            yield channel, flags, read.message_name, read.value


@pytest.mark.parametrize(("template", "access"), [(written, 101), (official, 102)])
def test_a_foreign_decoder_finds_the_acks_priority_and_the_fills_id(venue, template, access):
    schema, member = parsed(template("mdg")), Optiq(venue, access).log_on()
    with udp() as source, closing(member):
        venue.post("mdg/open", a=source.getsockname()[1])
        wait_for(lambda: venue.get("mdg")["settled"])
        ack = member.enter(SELL, 10, 100)
        enter(venue, "buy", 4, "100")
        fill, seen, order = member.expect("Fill"), {}, []
        for channel, flags, name, fields in foreign_messages(source, schema):
            seen.setdefault((channel, name), []).append(fields)
            order.append((channel, name))
            resent = (channel, name, flags & 1) == (101, "OrderUpdate", 1)
            if resent and fields["Orders"][0]["orderQuantity"] == 6:
                break
    venue.wait_logged_off(member.session)
    assert list(dict.fromkeys(morning := [name for c, name in order if c == 1]))[:4] == [
        *("StartOfDay", "Timetable", "StandingData", "MarketStatusChange")
    ]
    assert "StandingData" not in morning[morning.index("MarketStatusChange") :]
    [data] = [each for each in seen[1, "StandingData"] if each["symbolIndex"] == 1]
    assert (data["iSINCode"], data["priceDecimals"], data["quantityDecimals"]) == (XT1, 4, 0)
    orders = [each["Orders"][0] for each in seen[1, "OrderUpdate"][-2:]]
    assert [(o["orderPriority"], o["orderPx"], o["orderQuantity"]) for o in orders] == [
        (ack.orderPriority, 1_000_000, 10),
        (ack.orderPriority, 1_000_000, 6),
    ]
    trade = seen[1, "FullTradeInformation"][-1]
    assert trade["mifidExecutionID"] == f"0000000001001{fill.executionID:010}"
    assert (trade["mifidPrice"], trade["mifidQuantity"]) == ("100", "4")
    assert trade["eventTime"] == fill.tradeTime
    assert {(2, "StartOfDay"), (1, "Timetable"), (101, "StartOfSnapshot")} <= seen.keys()


def test_orders_of_every_protocol_show_and_outlast_each_kill(venue):
    with MdgListener(venue) as listener, closing(venue.member()) as fix:
        fix.rest("1", 7, "99.5")
        enter(venue, "sell", 3, "99.5")
        enter(venue, "buy", "1.25", "1.09999", "EUR/USD")
        enter(venue, "sell", 5, "101", XT3)
        assert listener.book(XT1).bids == [(Decimal("99.5"), 4, 1)]
        assert listener.book("EUR/USD").bids == [(Decimal("1.09999"), Decimal("1.25"), 1)]
        restarts = venue.get("mdg")["restarts"]
        for victim in ("unit-1", "optiq-mdg", "unit-2"):
            venue.kill(victim)
            enter(venue, "sell", 1, "99.5")
            assert listener.differences() == []
        assert venue.get("mdg")["restarts"] == restarts + 1
        assert listener.counts.restarts == 2  # of two channels


def test_only_a_listener_that_recovers_ends_with_the_book(venue):
    with MdgListener(venue) as careful, MdgListener(venue, recovers=False) as careless:
        careful.catch_up()
        struck = venue.metric("simvenue_mdg_packets_struck_total", kind="lose")
        snapshots = careful.counts.snapshots
        venue.kill("optiq-mdg")  # so that both have heard the morning
        assert careless.differences() == []
        venue.ctl("mdg", "fault", "lose")
        enter(venue, "buy", 9, "98")
        assert careful.differences() == []
        assert careful.counts.snapshots == snapshots + 1
        assert f"{XT1}: the listener lacks these bid levels: 98 9 1" in careless.differences()
        assert venue.metric("simvenue_mdg_packets_struck_total", kind="lose") == struck + 1


def test_the_shell_shows_the_feed_and_closes_its_ports(venue):
    enter(venue, "buy", 9, "98")
    listen = "mdg", "--data", venue.data, "--symbol", XT1
    text = simvenue(*listen, "--for", "50ms").stdout
    assert "MarketUpdate symbolIndex=1 updateType=3(new-bid) price=980000 quantity=9" in text
    book, verdict = simvenue(*listen, "--books", "--compare", "--json").stdout.splitlines()
    assert json.loads(book)["bids"] == [{"price": "98.0000", "quantity": "9", "orders": 1}]
    assert json.loads(verdict)["differences"] == []
    assert "The feed is closed" in venue.ctl("mdg", "status")


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("open", {"a": 80}, 400, ">= 1024"),
        ("open", {"a": 40001, "host": "127.0.0.2"}, 400, "host"),
        ("close", {"port": 40001}, 404, "was not opened to port 40001"),
        ("faults", {"kind": "lose", "seed": 1}, 400, "a seed needs a rate"),
        ("faults", {"kind": "line-down", "rate": 0.5}, 400, "use lose with a rate"),
        ("faults/clear", {"id": 999}, 404, "has no fault 999"),
    ],
)
def test_a_wrong_request_is_refused(venue, path, body, status, cause):
    assert cause in venue.post(f"mdg/{path}", status, **body)["error"]
    assert not venue.get("mdg")["open"]


def test_a_configured_feed_restarts_with_the_process_on_the_same_addresses(start_venue):
    with udp() as first, udp() as second:
        a, b = first.getsockname(), ("239.255.77.1", second.getsockname()[1])
    lines = f'optiq.mdg.a = {a[1]}\noptiq.mdg.b = "{b[0]}:{b[1]}"\n'  # TTL 0, on loopback
    venue = start_venue(f"{QUICK}optiq.mdg.early_roll_restarts = false\n{lines}")
    assert f"UDP to 127.0.0.1:{a[1]}, 239.255.77.1:{b[1]}" in wait_for(venue.output.read_text)
    with MdgListener(venue, addresses=[a]) as on_a, MdgListener(venue, addresses=[b]) as on_b:
        enter(venue, "buy", 9, "98")
        enter(venue, "sell", 2, "98")
        assert on_a.differences() == on_b.differences() == []
        venue.sigkill()
        venue.start()
        assert on_a.differences() == on_b.differences() == []
        assert (venue.get("mdg")["restarts"], on_b.counts.restarts) == (1, 1)
        assert on_b.book(XT1).best_bid == (98, 7, 1)
        venue.post("clock/roll")
        assert (on_a.book(XT1).bids, on_a.book(XT1).trades) == ([], [])
        assert "EndOfDay" in [each.name for each in on_a.messages]
        assert venue.get("mdg")["restarts"] == 0
