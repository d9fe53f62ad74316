"""Gaps both ways, resends, resets and duplicates."""

import re

import pytest

from tests.rig.member import BUY, SELL, stamp


def again():
    return f"43=Y|122={stamp(-1)}"


def body_of(message):
    return re.search(rb"\x01(37=.*)10=", message.raw, re.DOTALL)[1]


def test_a_gap_is_asked_for_once_and_messages_wait_their_turn(firm):
    firm.send("1", "112=third", number=4)
    firm.send("1", "112=fourth", number=5)
    firm.expect("35=2|7=2|16=0")
    firm.send("1", f"{again()}|112=first", number=2)
    firm.send("1", f"{again()}|112=second", number=3)
    for name in ("first", "second", "third", "fourth"):
        firm.expect(f"35=0|112={name}")


def test_a_second_gap_behind_the_first_is_asked_for_too(firm):
    firm.send("0", number=3)
    firm.send("1", "112=last", number=6)
    firm.expect("35=2|7=2")
    firm.send("4", f"{again()}|123=Y|36=3", number=2)
    firm.expect("35=2|7=4")
    firm.send("4", f"{again()}|123=Y|36=6", number=4)
    firm.expect("35=0|112=last")


def test_more_than_the_queue_holds_is_recovered_by_the_resend(firm):
    text = "x" * 30_000
    for number in range(3, 63):
        firm.send("1", f"112={number}{text}", number=number)
    firm.expect("35=2|7=2|16=0")
    for number in range(2, 63):
        firm.send("1", f"{again()}|112={number}{text}", number=number)
    for number in range(2, 63):
        firm.expect(f"35=0|112={number}{text}")


def test_a_low_number_ends_the_session(firm):
    firm.send("0", number=1)
    firm.expect_logout("expecting 2 but received 1")


def test_a_possible_duplicate_that_was_received_is_ignored(firm):
    body = firm.order_body(BUY, 1, 90)
    firm.send("D", body)
    firm.expect("150=0")
    firm.send("D", f"{again()}|{body}", number=2)
    firm.expect_quiet()


def test_a_possible_duplicate_needs_a_sound_original_time(firm):
    firm.ping()
    firm.send("0", "43=Y", number=2)
    firm.expect("35=3|45=2|371=122|373=1")
    firm.send("0", "43=Y")
    firm.expect("35=3|45=3|371=122|373=1")
    firm.send("0", f"43=Y|122={stamp(10)}", number=2)
    firm.expect("35=3|45=2|373=10")
    firm.expect_logout("OrigSendingTime")


def test_a_possible_resend_is_taken_only_if_it_is_new(firm):
    body = firm.order_body(BUY, 1, 90)
    firm.send("D", f"97=Y|{body}")
    firm.expect("150=0")
    firm.send("D", f"97=Y|{body}")
    firm.expect("20=3|150=0|39=0|151=1")
    firm.expect_quiet()
    firm.send("D", body)
    firm.expect("150=8|103=6")


def test_gap_fills(firm):
    firm.send("4", "123=Y|36=20", number=2)
    firm.send("4", f"{again()}|123=Y|36=50", number=3)  # a duplicate
    firm.send("4", "123=Y|36=20", number=20)  # goes nowhere
    firm.expect("35=3|45=20|371=36|373=5")
    firm.send("4", "123=Y|36=30", number=25)  # early
    firm.expect("35=2|7=21")
    firm.send("4", "123=Y|36=40", number=5)
    firm.expect_logout("too low")


def test_a_reset_ignores_its_own_number_and_cannot_lower(firm):
    firm.send("4", "36=10", number=0)
    firm.send("4", "123=N|36=10", number=99)
    firm.send("4", "36=9", number=0)
    firm.expect("35=3|45=0|372=4|373=5")
    firm.number = 10
    firm.ping()


def test_a_resend_fills_each_run_of_session_messages(firm):
    second = firm.rest(BUY, 1, 90).has("34=2")
    firm.ping().has("34=3")
    fourth = firm.rest(BUY, 1, 90).has("34=4")
    firm.ping().has("34=5")
    firm.send("2", "7=2|16=5")
    firm.expect(f"35=8|34=2|43=Y|122={second[52]}|11={second[11]}")
    firm.expect("35=4|34=3|43=Y|123=Y|36=4")
    firm.expect(f"35=8|34=4|43=Y|122={fourth[52]}|11={fourth[11]}")
    firm.expect("35=4|34=5|43=Y|123=Y|36=6")
    firm.ping().has("34=6|43=")


@pytest.mark.parametrize("end", [0, 999999])
def test_an_open_resend_of_only_session_messages_is_one_gap_fill(firm, end):
    firm.ping()
    firm.ping()
    firm.send("2", f"7=1|16={end}")
    firm.expect("35=4|34=1|36=4")
    firm.ping().has("34=4")


def test_a_resend_keeps_the_bytes_of_the_body(firm):
    firm.rest(BUY, 1, 90, "1=caf\xe9\xff")
    firm.rest(SELL, 1, 90)
    fill = firm.expect("34=4|150=2|1=caf\xe9\xff")
    firm.expect("34=5")
    assert f"\x01382=1\x01375={firm.name}\x01437=1\x01".encode() in fill.raw
    firm.send("2", "7=4|16=4")
    assert body_of(firm.expect("34=4|43=Y")) == body_of(fill)


def test_a_replay_never_overtakes_its_original_and_new_messages_wait_for_it(firm):
    burst = [("0", "999=x"), ("2", "7=2|16=0"), ("0", "999=y"), ("2", "7=3|16=0"), ("5", "")]
    firm.socket.sendall(b"".join(firm.encode(*message) for message in burst))
    for expected in ("34=2|43=", "34=2|43=Y", "34=3|43=", "34=3|43=Y"):
        firm.expect(f"35=3|{expected}")
    firm.expect("35=5|34=4")
    firm.expect_closed()


def test_a_long_resend_comes_whole_and_in_order(firm):
    firm.judge = None
    count = 6000
    firm.socket.sendall(
        b"".join(firm.encode("D", firm.order_body(BUY, 1, 90)) for _ in range(count))
    )
    originals = [firm.expect("150=0") for _ in range(count)]
    firm.send("2", "7=777|16=0")
    firm.order(BUY, 1, 90)
    for original in originals[775:]:
        assert body_of(firm.expect(f"34={original[34]}|43=Y")) == body_of(original)
    firm.expect(f"34={count + 2}|43=|150=0")


def test_both_sides_can_ask_at_once(firm):
    firm.rest(BUY, 1, 90)
    firm.send("2", "7=2|16=2", number=5)
    firm.expect("35=8|34=2|43=Y")
    firm.expect("35=2|34=3|7=3|16=0")
    firm.send("4", f"{again()}|123=Y|36=5", number=3)
    firm.number = 6
    firm.ping()


@pytest.mark.parametrize(("asked", "tag"), [("7=0|16=0", 7), ("7=9|16=0", 7), ("7=2|16=1", 16)])
def test_a_resend_request_for_nothing_is_rejected(firm, asked, tag):
    firm.ping()
    firm.send("2", asked)
    firm.expect(f"35=3|371={tag}|373=5")
