"""Each field of an SLE or a UTP Direct request is honoured or refused."""

import pytest

from tests.actors.session.test_tcs import ONE, TWO, declaration
from tests.actors.session.test_warrants import W1, bulk
from tests.rig.literal import Sle, Utp, i32, i64, sle_order
from tests.rig.member import XT1, XT2

PRICE = 95_000_000
DUPLICATE, MISMATCH, VALIDITY, UNKNOWN = 30004, 30011, 30007, 30002


@pytest.fixture(scope="module")
def market(venues):
    with venues() as start:
        yield start()


@pytest.fixture(scope="module")
def sle(market):
    return Sle(market).start()


@pytest.fixture(scope="module")
def direct(market):
    return Utp(market).log_on()


def patched(message, start, value):
    return message[:start] + value + message[start + len(value) :]


@pytest.mark.parametrize(
    ("start", "value", "words"),
    [
        (59, b"X", b"A price needs a limit"),
        (59, b"M", b"A price needs a limit"),
        (59, b"O", b"A price needs a limit"),
        (59, b"O 000000000F", b"must be a day order"),
        (70, b"J22000101", b"needs a GTD order"),
        (113, b"1", b"pre-opening flag"),
        (114, b"2000009000", b"A stop price needs"),
        (124, b"000030", b"validity duration"),
    ],
)
def test_an_sle_field_that_cannot_be_honoured(sle, start, value, words):
    sle.send(patched(sle_order(b"IR", b"A", 1, 9500), start, value))
    assert words in sle.expect(b"0144", 101)


def test_a_day_order_may_have_today_s_date(market, sle):
    today = market.get("clock")["business_day"].replace("-", "").encode()
    sle.send(patched(sle_order(b"IR", b"A", 1, 9500), 71, today))
    sle.expect(b"0172", 288)


def test_a_modification_holds_only_for_the_remainder_that_it_expects(sle):
    change = sle_order(b"IR", b"A", 20, 9500, of=sle.rest(b"IR", b"A", 10, 9500))
    sle.send(patched(change, 130, b"%012d" % 9))
    assert b"remaining quantity is 10" in sle.expect(b"0144", 101)
    sle.send(patched(change, 130, b"%012d" % 10))
    assert sle.expect(b"0172", 288)[47:59] == b"%012d" % 20


def test_a_global_cancel_for_another_server_cancels_nothing(sle):
    sle.rest(b"IR", b"A", 1, 9500, symbol=XT2)
    cancel = b"ALL".ljust(16) + b"0065" + b" " * 10 + XT2.encode() + b"   "
    sle.send(cancel + b"SLE02".ljust(11))
    assert b"The server" in sle.expect(b"0144", 101)
    sle.send(cancel + b"SLE01".ljust(11))
    sle.expect(b"0138", 188)
    sle.expect(b"0175", 70)


def test_a_quote_without_an_instrument(sle):
    sle.send(bulk((W1, 100, 10, 101, 10), (" " * 12, 100, 10, 101, 10)))
    assert b"Entry 2" in sle.expect(b"0144", 101)


def test_a_declaration_for_the_counterparty_s_principal(sle):
    sle.send(patched(declaration(b"A", TWO), 91, ONE))
    assert b"principal" in sle.expect(b"0418", 327)


def error_of(direct, client_id):
    return int.from_bytes(direct.expect(b"8", 110, client_id)[32:34])


def test_a_utp_direct_field_that_cannot_be_honoured(direct):
    for piece, error in [
        ((74, b"1"), MISMATCH),  # a market order with a price
        ((24, i32(PRICE)), MISMATCH),
        ((40, i32(22000101)), VALIDITY),
        ((110, b"USD"), MISMATCH),
    ]:
        direct.order(1, b"1", 1, PRICE, piece)
        assert error_of(direct, 1) == error
    direct.rest(1, b"1", 1, PRICE, (105, b"1XPAREUR"))


def test_no_utp_direct_reject_calls_a_live_order_unknown_or_rejected(direct):
    def cancel(client_id, original_id, symbol=XT1, side=b"1", order_id=0):
        named = (16, i64(original_id) + i64(order_id)), (43, symbol.encode() + side)
        direct.request(b"F", 80, client_id, *named)
        return error_of(direct, client_id)

    direct.rest(10, b"1", 1, PRICE)
    direct.order(10, b"9", 1, PRICE)
    assert error_of(direct, 10) == DUPLICATE
    assert cancel(11, 10, symbol=XT2) == MISMATCH
    assert cancel(12, 11) == MISMATCH
    assert cancel(13, 10, order_id=99999901) == MISMATCH
    assert cancel(14, 999) == UNKNOWN
