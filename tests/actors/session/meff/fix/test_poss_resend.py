"""PossResend of requests other than orders, and rejects that cannot ask the order's own session."""

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, party_fields

SIDES = "552=2|54=1|453=1|448=T123|447=D|452=13|54=2|453=1|448=T124|447=D|452=13"
QUOTE = f"117=quote|55={FUTURE}|132=9000|134=5"


def test_nothing_is_done_twice_even_after_a_kill(meff, trader, rival):
    block = f"571=block|856=0|55={FUTURE}|32=100|31=10000|{SIDES}"
    trader.send("S", QUOTE)
    trader.expect("297=5")
    requests = [("q", "11=all|530=7"), ("Z", "117=none|298=4"), ("o", "513=rule|514=0")]
    requests += [("S", QUOTE), ("AE", block), ("R", f"131=rfq|146=1|55={FUTURE}|38=10")]
    for (kind, fields), answer in zip(requests, ("r", "AI", "p", "AI", "AE", "AJ"), strict=True):
        trader.send(kind, f"97=Y|{fields}")
        assert trader.expect(f"35={answer}").get(297) != "5"
    order = trader.rest(BUY, 1, 8000)
    meff.kill("M3.T123351")
    trader = meff.trader()
    trader.expect("35=AI|297=4")
    for kind, fields in requests:
        trader.send(kind, f"97=Y|{fields}")
        answer = "35=r|533=0" if kind == "q" else f"35=j|372={kind}"
        assert "not acted on again" in trader.expect(answer)[58]
    assert meff.live_ids("") == {order[11]}
    assert [len(meff.get(f"meff/M3/{each}")) for each in ("blocks", "rfqs")] == [1, 1]


def test_a_reject_for_a_colleague_s_order_has_its_state(trader, rival, join):
    chief, for_351 = join("T123354"), party_fields({11: "351"})
    order = trader.rest(BUY, 10, 9000)
    rival.rest(SELL, 4, 9000)
    chief.drain()
    state = f"37={order[37]}|39=1"
    for more in ("59=5", "1138=0", "44=9000.5"):
        chief.modify(order, 10, None if "44" in more else 9000, f"40=2|{more}|{for_351}")
        chief.expect(f"35=9|{state}|41={order[11]}")
    chief.order(BUY, 1, 9000, for_351, id=order[11])
    chief.expect(f"150=8|103=6|{state}|151=6")
