"""The main job: a real QuickFIX initiator trades through every kind of failure."""

from tests.rig.initiator import Initiator
from tests.rig.member import XT1
from tests.rig.venue import simvenue
from tests.rig.waiting import wait_for

PAIRS = 150


def test_nothing_is_lost_when_a_unit_a_gateway_and_the_process_die(venue):
    def restart():
        venue.sigkill()
        venue.start()

    failures = [
        (lambda: venue.kill("unit-1"), 1),
        (lambda: venue.kill("FIRM1.persist"), 1),
        (lambda: venue.kill("ccg"), 2),
        (lambda: venue.kill("FIRM1"), 3),
        (restart, 4),
    ]
    with Initiator(venue) as client:
        client.wait_for_logon(1)
        client.type("buy 7 95")
        for fail, logons in failures:
            before = len(client.received)
            client.type(*["buy 1 100", "sell 1 100"] * PAIRS)
            wait_for(lambda before=before: len(client.received) > before)
            fail()
            client.wait_for_logon(logons)

        sent = 1 + 2 * PAIRS * len(failures)
        wait_for(lambda: len(client.reports("0")) + len(client.reports("8")) >= sent)
        client.type("sell 1000 95")
        wait_for(lambda: any(fill[31] == "95.00" for fill in client.reports("2")))
        client.type("buy 1 90")
        wait_for(lambda: client.received[-1].get(44) == "90.00")

    acks, rejects = client.reports("0"), client.reports("8")
    assert len({message[11] for message in acks + rejects}) == len(acks + rejects) == sent + 2
    assert {reject[58] for reject in rejects} <= {"System Unavailable"}
    fills = [fill[17] for fill in client.reports("1") + client.reports("2")]
    trades = venue.get("trades?limit=10000")
    assert sorted(fills) == sorted(f"T{trade['id']}{side}" for trade in trades for side in "BS")
    latest = {message[11]: int(message[151]) for message in client.received}
    resting = {order["client_id"]: order["open"] for order in venue.get("orders?limit=10000")}
    assert resting == {client_id: left for client_id, left in latest.items() if left}


def test_the_exported_dictionary_covers_euronext_s_messages(venue, exported_dictionary):
    with Initiator(venue, "--name", "FIRM2", "--dictionary", exported_dictionary) as client:
        client.wait_for_logon(1)
        client.type("buy 2 100", "sell 1 100", "buy 1 200")
        wait_for(lambda: len(client.received) == 5)
        venue.post("market/halt", symbol=XT1)
        venue.kill("ccg")
        wait_for(lambda: len(client.received) == 9)
    assert [message[35] for message in client.received] == list("88888hr8r")
    assert {9730, 9731, 9947, 9955} <= {tag for message in client.received for tag in message}


def test_the_same_session_layer_serves_fixt(start_venue, exported_dictionary, tmp_path):
    venue = start_venue('sessions = [{ name = "FIRM1", begin_string = "FIXT.1.1" }]')
    transport = tmp_path / "FIXT.xml"
    simvenue("dictionary", "--transport", "--output", transport)
    with Initiator(venue, "--transport", transport, "--dictionary", exported_dictionary) as client:
        client.wait_for_logon(1)
        client.type("buy 1 100")
        wait_for(lambda: client.received)
        venue.kill("ccg")
        client.type("sell 1 100")
        wait_for(lambda: len(client.reports("2")) == 2)
    assert {message[8] for message in client.received} == {"FIXT.1.1"}
