import pytest

from simvenue.ops.clients import (
    ClientError,
    FixClient,
    MeffBinaryClient,
    MmtpClient,
    MmtpPath,
    RefusedError,
    UtpClient,
)
from tests.rig.member import SELL, XT1
from tests.rig.waiting import wait_for


def order_client(venue, protocol):
    if protocol == "fix":
        return FixClient(venue.port, "FIRM1")
    return UtpClient(venue.endpoints["utp-direct"][0], "UTP01")


@pytest.mark.parametrize("protocol", ["fix", "utp"])
def test_an_order_client_trades_and_recovers_what_it_missed(venue, protocol):
    with order_client(venue, protocol) as client:
        client.connect()
        order, bad = client.enter(XT1, "buy", 10, "99.5"), client.enter(XT1, "buy", 1, "99.999")
        client.wait(lambda: (order.status, bad.status) == ("live", "rejected"))
        assert "tick" in bad.text
        other = venue.member("FIRM3")
        with client.changed:  # it reads nothing more, and the fill is lost with the connection
            other.rest(SELL, 4, 99)
            venue.get("sessions")
            client.close()
        assert (client.is_alive(), order.filled) == (False, 0)
        client.connect()
        client.cancel(order)
        client.wait(lambda: order.status == "cancelled")
        assert order.filled == 4


def test_a_refusal_has_the_venue_s_reason(venue):
    with pytest.raises(RefusedError) as refused:
        UtpClient(venue.endpoints["utp-direct"][0], "NOBODY").connect()
    assert refused.value.reason == "4"


def test_the_firm_s_files_outlive_the_client(venue, tmp_path):
    def new_client():
        return MmtpClient(
            venue.endpoints["mmtp/SLE01"], "SLE01", "test0001", folder=tmp_path / "firm"
        )

    with new_client() as client:
        client.connect()
        venue.post("sessions/SLE01/lag")
        client.enter("A", XT1, "buy", 1, "95")
        client.wait(lambda: client.files.state_of("A") == "Acked")
        venue.kill("ccg")
        assert not client.is_alive(MmtpPath.IN)
        client.enter("QUEUED", XT1, "buy", 1, "95")
    with new_client() as client:
        client.connect()
        client.wait(lambda: client.files.state_of("QUEUED") == "Acked")
        assert client.files.state_of("A") == "Dup-Acked"
        client.cancel("C", client.files.messages[0])
        client.wait(lambda: client.files.state_of("C") == "Acked")
    assert len(venue.get("orders")) == 1


def test_utp_recovers_even_if_it_had_received_nothing(venue):
    with UtpClient(venue.endpoints["utp-direct"][0], "UTP01") as client:
        client.connect()
        with client.changed:
            order = client.enter(XT1, "buy", 1, "95")
            wait_for(lambda: venue.get("sessions/UTP01")["next_out"] == 2)
            client.close()
        client.connect()
        assert client.wait(lambda: order.status == "live")


def test_queued_orders_go_out_when_the_venue_names_an_id_of_an_earlier_day(venue):
    with MmtpClient(venue.endpoints["mmtp/SLE01"], "SLE01", "test0001") as client:
        client.connect()
        client.enter("OLD", XT1, "buy", 1, "95")
        client.wait(lambda: client.files.state_of("OLD") == "Acked")
        client.close()
        client.files.clear()
        client.enter("NEW", XT1, "buy", 1, "95")
        client.connect()
        assert client.wait(lambda: client.files.state_of("NEW") == "Acked")


@pytest.mark.parametrize("protocol", ["fix", "utp"])
def test_an_order_that_raised_for_want_of_a_connection_is_never_sent(venue, protocol):
    with order_client(venue, protocol) as client:
        with pytest.raises(ClientError, match="not connected"):
            client.enter(XT1, "buy", 1, "95")
        client.connect()
        order = client.enter(XT1, "buy", 2, "95")
        client.wait(lambda: order.status == "live")
        assert [each["client_id"] for each in venue.get("orders")] == [order.id]
        assert list(client.orders) == [order.id]


def test_fix_resets_the_numbers_until_a_logon_has_been_accepted(venue):
    other = venue.member("FIRM1")
    with FixClient(venue.port, "FIRM1") as client:
        with pytest.raises(ClientError):
            client.connect()
        other.rest(SELL, 4, 101)
        other.log_out()
        client.connect()
        assert client.is_alive()


def test_the_binary_client_names_why_it_has_no_code_for_a_symbol(start_venue):
    ports = start_venue("[meff]").endpoints["meff-binary/M3"]
    with MeffBinaryClient(ports, "T123351", "test.meff") as client:
        with pytest.raises(ClientError, match="not connected"):
            client.enter("FTEST", "buy", 1, "10000")
        client.connect()
        with pytest.raises(ClientError, match="no contract 'NONE'"):
            client.enter("NONE", "buy", 1, "10000")
