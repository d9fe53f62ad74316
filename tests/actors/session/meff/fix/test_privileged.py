"""Privileged traders: drop copy, and acting for a colleague."""

import pytest

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, parties, party_fields

FOR_351 = party_fields({11: "351"})


def test_a_drop_copy_has_its_member_s_reports_and_no_others(meff, trader, rival, join):
    copy, colleague = join("T123353"), join("T123352")
    trader.send("o", "513=parameters|514=0")
    trader.send("S", f"117=quote|55={FUTURE}|132=8000|133=12000|134=5|135=5")
    trader.expect("35=p")
    own = [trader.expect("35=AI"), trader.rest(BUY, 5, 9000)]
    rival.rest(SELL, 2, 9000)
    own.append(trader.expect("150=F"))
    meff.post(f"trades/{own[-1][880]}/bust")
    trader.cancel(own[1])
    trader.send("Z", "298=4")
    own += trader.drain()
    copies = copy.drain()

    def story(reports):
        return [(each[35], each.get(17), each[39], parties(each)) for each in reports]

    assert [each.get(150) for each in copies] == [None, "0", "F", "H", "4", None]
    assert story(copies) == story(own)
    assert all(parties(each.has("57=353")) == {13: "T123", 11: "351"} for each in copies)
    assert colleague.drain() == []


def test_a_drop_copy_gets_each_side_once_even_of_what_it_missed(trader, join, meff):
    join("T123353").log_out()
    trader.rest(BUY, 1, 9000)
    join("T123352").rest(SELL, 1, 9000)
    told = [(each[150], parties(each)[11]) for each in meff.trader("T123353").drain()]
    assert told == [("0", "351"), ("0", "352"), ("F", "351"), ("F", "352")]


def test_a_trader_that_only_watches_cannot_trade(trader, join):
    copy, order = join("T123353"), trader.rest(BUY, 1, 9000)
    copy.expect("150=0")
    copy.order(BUY, 1, 9000)
    copy.send("F", f"11=b|37={order[37]}|{FOR_351}")
    copy.send("q", "11=c|530=7")
    copy.send("S", f"117=d|55={FUTURE}|132=8000|134=1")
    answers = {each[35]: each.has("58=The trader may only watch") for each in copy.drain()}
    assert answers.keys() == {"8", "9", "r", "AI"}
    answers["9"].has(f"37={order[37]}|39=0")
    assert trader.drain() == []


def test_an_id_is_used_once_also_on_a_colleague_s_behalf(join):
    chief = join("T123354")
    for _ in range(2):
        chief.order(BUY, 1, 9000, f"59=3|{FOR_351}", id="once")
        answers = [(each[150], each.get(103)) for each in chief.drain()]
    assert answers == [("8", "6")]


def test_a_privileged_trader_enters_modifies_and_cancels_for_a_colleague(meff, trader, join):
    chief = join("T123354")

    def both_hear(fields):
        assert parties(chief.expect(fields))[11] == "351"
        return trader.expect(fields)

    order = both_hear(f"150=0|11={chief.order(BUY, 5, 9000, FOR_351)}")
    assert meff.live_ids("M3.T123351") == {order[11]}
    both_hear(f"150=5|151=3|11={chief.modify(order, 3, 9000, FOR_351)}")
    chief.send("F", f"11=end|37={order[37]}|{FOR_351}")
    both_hear("150=4|11=end")
    chief.order(BUY, 0, 9000, FOR_351)
    chief.expect("150=8")
    chief.send("F", f"11=again|37={order[37]}|{FOR_351}")
    chief.expect("35=9|102=0")
    assert trader.drain() == []


@pytest.mark.parametrize(
    ("user", "other", "words"),
    [("T123352", "351", "Only a privileged trader"), ("T123354", "404", "no such trader")],
)
def test_nobody_else_acts_for_another(join, user, other, words):
    trader = join(user)
    trader.order(BUY, 1, 9000, party_fields({11: other}))
    assert words in trader.expect("150=8")[58]
