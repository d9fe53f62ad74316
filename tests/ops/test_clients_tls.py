"""Each Python client over TLS, and whom it trusts."""

import pytest

from simvenue.ops import clients
from simvenue.ops.clients import ClientError, FixClient, StandardFixClient
from tests.ops.certificates import Certificate
from tests.ops.test_tls import start_with
from tests.rig.member import XT1


@pytest.fixture(scope="module")
def venue(venues, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    authority = Certificate(folder, "authority")
    own = Certificate(folder, "localhost", issuer=authority)
    with venues() as start:
        venue = start_with(start, "meff.max_rate = 0", own.file, own.key_file)
        venue.authority = authority.file
        yield venue


@pytest.mark.parametrize(
    ("kind", "endpoint", "name"),
    [
        (StandardFixClient, "fix", "CLIENT1"),
        (FixClient, "ccg-fix", "FIRM1"),
        (clients.UtpClient, "utp-direct", "UTP01"),
    ],
)
def test_an_order_client_trusts_the_venue_of_a_data_folder(venue, kind, endpoint, name):
    with kind(venue.endpoints[endpoint][0], name, tls=venue.data) as client:
        client.connect()
        orders = [client.enter(XT1, "buy", 1, "99") for _ in range(200)]  # several TLS records
        client.wait(lambda: all(order.status == "live" for order in orders))


def test_mmtp_and_meff(venue):
    at, login, tls = venue.endpoints, ("T123351", "test.meff"), venue.data
    with (
        clients.MmtpClient(at["mmtp/SLE01"], "SLE01", "test0001", tls=tls) as sle,
        clients.MeffFixClient(at["meff-fix/M3"], *login, tls=tls) as buyer,
        clients.MeffBinaryClient(at["meff-binary/M3"], "T124351", "test.meff", tls=tls) as seller,
        clients.MeffDataClient(at["meff-md/M3"], *login, tls=tls) as feed,
    ):
        for client in (sle, buyer, seller, feed):
            client.connect()
        sle.enter("A", XT1, "buy", 1, "99")
        sle.wait(lambda: sle.files.state_of("A") == "Acked")
        feed.watch("FTEST")
        buyer.enter("FTEST", "buy", 10, "10000")
        buyer.wait(lambda: buyer.orders)
        seller.enter("FTEST", "sell", 4, "10000")
        seller.wait(lambda: [order for order in seller.orders.values() if order.traded == 4])
        feed.wait(lambda: feed.books.get("FTEST") == {("buy", "10000.00"): 6})


def test_the_authority_and_the_name_are_verified(venue, tmp_path):
    [port] = venue.endpoints["fix"]
    with StandardFixClient(port, "CLIENT2", host="localhost", tls=venue.authority) as client:
        client.connect()
        assert client.is_alive()
    for host, tls, words in (
        ("localhost", True, "verify failed"),
        ("localhost", Certificate(tmp_path, "localhost").file, "verify failed"),
        ("127.0.0.1", venue.authority, "mismatch"),
        ("localhost", False, "hung up"),
        ("localhost", tmp_path, "cannot read a certificate"),
    ):
        with pytest.raises(ClientError, match=words):
            StandardFixClient(port, "CLIENT2", host=host, tls=tls).connect()
