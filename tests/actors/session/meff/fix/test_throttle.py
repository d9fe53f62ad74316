"""The limit of tag 21504, and its buffer of half as many again, and one."""

from tests.rig.member import BUY, stamp


def burst(trader, count, after=()):
    orders = (("D", trader.order_body(BUY, 1, 9000, id=f"o{n}")) for n in range(count))
    trader.socket.sendall(b"".join(trader.encode(*each) for each in (*orders, *after)))


def log_on(meff, user, limit):
    """With nothing waiting for it, and nothing yet counted."""
    meff.trader(user).drain()
    trader = meff.connect_trader(user)
    trader.log_on("29001=N").has(f"21504={limit}")
    return trader


def test_the_limit_passes_the_buffer_waits_and_the_rest_is_rejected(meff, trader):
    limits = {4: log_on(meff, "T124404", 4), 5: log_on(meff, "T124405", 5)}
    a_second_on = stamp(1)
    for fast in limits.values():
        burst(fast, 10, after=[("1", "112=alive")])
    for _ in range(10):
        trader.rest(BUY, 1, 9000)
    for limit, fast in limits.items():
        answers, taken = [fast.receive() for _ in range(11)], limit + 3
        acks = [each.has("150=0") for each in answers if each[35] == "8"]
        rejects = [each.has("372=D") for each in answers if each[35] == "3"]
        assert [each[11] for each in acks] == [f"o{n}" for n in range(taken)]
        assert [int(each[45]) for each in rejects] == list(range(2 + taken, 12))
        assert {each[58] for each in rejects} == {f"Over the limit of {limit} messages a second"}
        assert all(each[60] >= a_second_on for each in acks[limit:])
        assert [each[35] for each in answers].index("0") < answers.index(acks[limit])
        assert len(meff.live_ids(f"M3.{fast.name}")) == taken


def test_a_logout_rejects_what_waits_in_the_buffer(meff):
    fast = log_on(meff, "T124404", 4)
    burst(fast, 6, after=[("5",)])
    answers = list(iter(fast.receive, None))
    assert [each[45] for each in answers if each[35] == "3"] == ["6", "7"]
    assert meff.live_ids("M3.T124404") == {"o0", "o1", "o2", "o3"}


def test_a_reset_of_the_numbers_keeps_the_count_and_the_buffer(meff):
    fast = log_on(meff, "T124404", 4)
    orders = [("D", fast.order_body(BUY, 1, 9000)) for _ in range(8)]
    sent = [fast.encode(*each) for each in orders[:5]]
    fast.number = 1
    sent.append(fast.encode("A", "98=0|108=60|141=Y|1137=9|554=test.meff|29001=N"))
    fast.socket.sendall(b"".join(sent + [fast.encode(*each) for each in orders[5:]]))
    assert [fast.receive()[35] for _ in range(6)].count("3") == 1
