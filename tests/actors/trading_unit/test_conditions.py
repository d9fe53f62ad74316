import pytest

from simvenue.actors.trading_unit import reach
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.market import OrderType, Phase, Side, Terms, Validity
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, Desk, px

POST_ONLY, WHOLE = Conditions(post_only=True), Conditions(all_or_none=True)


def preventing(cancels="incoming", own_id=""):
    return Conditions(self_match=SelfMatch(cancels), self_match_id=own_id)


def of_another(desk, name, side, quantity, price, conditions=None):
    terms = Terms(SYMBOL, side, OrderType.LIMIT, quantity, px(price), conditions=conditions)
    return desk.receive(NewOrder("FIRM2", name, (), terms, "M2", False, 0))


def test_post_only_is_rejected_where_it_would_trade_and_a_rejected_replace_changes_nothing(desk):
    desk.sell("ask", 10, 100)
    assert desk.buy("a", 5, 100, conditions=POST_ONLY) == ["rejected: price"]
    assert desk.last[0].text == "The post-only order would trade at once"
    assert desk.buy("b", 5, 99, conditions=POST_ONLY) == ["b accepted"]
    assert desk.modify("b", "c", price=101) == ["rejected: price"]
    assert desk.sell("s", 5, 99) == ["s accepted", "b buys 5 at 99 from s"]


def test_a_post_only_stop_is_cancelled_if_it_would_trade_as_it_triggers(desk):
    desk.sell("ask", 10, 100)
    desk.buy("stop", 5, 100, stop=100, conditions=POST_ONLY)
    assert desk.buy("b", 1, 100)[2:] == ["stop triggered", "stop cancelled: not_executable"]


def test_all_or_none_waits_out_of_sight_and_trades_once_there_is_enough(desk):
    desk.sell("a", 4, 100)
    assert desk.buy("whole", 10, 102, conditions=WHOLE) == ["whole accepted"]
    assert desk.sell("b", 5, 101) == ["b accepted"]
    assert (desk.queue(Side.BUY), desk.queue(Side.SELL)) == ([], ["a", "b"])
    desk.restore()
    assert desk.sell("c", 3, 102) == [
        "c accepted",
        "whole buys 4 at 100 from a",
        "whole buys 5 at 101 from b",
        "whole buys 1 at 102 from c",
    ]


def test_all_or_none_ranks_last_at_its_price_and_is_passed_over_if_it_is_too_large(desk):
    desk.buy("large", 20, 101, conditions=WHOLE)
    desk.buy("small", 5, 100, conditions=WHOLE)
    desk.buy("plain", 2, 100)
    assert desk.sell("s", 7, 100)[1:] == [
        "plain buys 2 at 100 from s",
        "small buys 5 at 100 from s",
    ]


def test_all_or_none_sits_out_an_auction_and_a_halt(desk):
    desk.phase(Phase.OPENING_CALL)
    desk.buy("whole", 10, 100, conditions=WHOLE)
    desk.sell("s", 10, 100)
    desk.operate(ops.SetHalted(SYMBOL, True))
    assert desk.phase(Phase.CONTINUOUS) == []
    resumed = desk.operate(ops.SetHalted(SYMBOL, False))
    assert resumed == ["continuous", "whole buys 10 at 100 from s"]


def test_orders_that_cannot_fill_an_all_or_none_order_cause_no_search(desk, monkeypatch):
    desk.buy("whole", 10_000, 110, conditions=WHOLE)
    monkeypatch.delattr(reach, "can_fill")
    for each in range(50):
        assert len(desk.sell(f"s{each}", 1, 100 + each / 100)) == 1


def test_nor_do_they_if_enough_stands_behind_the_members_own_order(desk, monkeypatch):
    desk.sell("own", 1, 101)
    of_another(desk, "large", Side.SELL, 1000, 102)
    desk.buy("whole", 100, 102, conditions=Conditions(False, True, SelfMatch.INCOMING))
    with monkeypatch.context() as patch:
        patch.delattr(reach, "can_fill")
        assert of_another(desk, "small", Side.SELL, 1, 100) == ["small accepted"]
    assert desk.cancel("own")[2:] == ["whole buys 99 at 102 from large"]


def test_a_member_cannot_take_all_of_a_books_room_for_all_or_none_orders(desk):
    answers = [desk.buy(f"w{each}", 10, 99, conditions=WHOLE) for each in range(151)]
    assert answers[-2:] == [["w149 accepted"], ["rejected: limit"]]
    assert desk.modify("w0", "again", quantity=20) == ["again modified"]
    assert of_another(desk, "other", Side.BUY, 10, 99, WHOLE) == ["other accepted"]


@pytest.mark.parametrize(
    ("cancels", "outcome"),
    [
        ("incoming", ["b cancelled: self_match"]),
        ("resting", ["own cancelled: self_match", "b buys 5 at 101 from other"]),
        ("both", ["own cancelled: self_match", "b cancelled: self_match"]),
    ],
)
def test_self_trade_prevention_by_member(desk, cancels, outcome):
    desk.sell("own", 5, 100)
    of_another(desk, "other", Side.SELL, 5, 101)
    assert desk.buy("b", 5, 101, conditions=preventing(cancels))[1:] == outcome


def test_an_id_keeps_apart_only_the_members_orders_that_have_it(desk):
    desk.sell("plain", 1, 100)
    of_another(desk, "other", Side.SELL, 1, 100, preventing(own_id="x"))
    desk.sell("same", 1, 100, conditions=preventing(own_id="x"))
    assert desk.buy("b", 3, 100, conditions=preventing(own_id="x"))[1:] == [
        "b buys 1 at 100 from plain",
        "b buys 1 at 100 from other",
        "b cancelled: self_match",
    ]


def test_fill_or_kill_does_not_count_on_slices_that_would_join_the_queue_behind_its_own(desk):
    terms = Terms(SYMBOL, Side.SELL, OrderType.LIMIT, 10, px(100), display_quantity=2)
    desk.receive(NewOrder("FIRM2", "iceberg", (), terms, "M2", False, 0))
    desk.sell("own", 1, 100)
    killed = desk.buy("b", 5, 100, validity=Validity.FOK, conditions=preventing())
    assert killed == ["b accepted", "b cancelled: not_executable"]


@pytest.mark.parametrize(
    ("price", "more", "conditions", "text"),
    [
        (None, {}, POST_ONLY, "Post-only is not supported on an order without a limit price"),
        (99, {"validity": Validity.IOC}, POST_ONLY, "Post-only is not supported with IOC or FOK"),
        (99, {"min_quantity": 2}, POST_ONLY, "Post-only is not supported with a minimum"),
        (99, {}, Conditions(True, True), "Post-only is not supported with all-or-none"),
        (99, {"display_quantity": 2}, WHOLE, "All-or-none is not supported with a displayed"),
        (99, {"min_quantity": 2}, WHOLE, "All-or-none is not supported with a minimum"),
        (99, {"validity": Validity.AUCTION}, WHOLE, "All-or-none is not supported on an order for"),
        (None, {"type": OrderType.MARKET_TO_LIMIT}, WHOLE, "All-or-none is not supported on a ma"),
        (99, {}, Conditions(self_match_id="x"), "A self-trade prevention id needs an instruction"),
    ],
)
def test_a_combination_is_refused_by_name(desk, price, more, conditions, text):
    assert desk.buy("b", 5, price, conditions=conditions, **more) == ["rejected: unsupported"]
    assert desk.last[0].text.startswith(text)


@pytest.mark.parametrize("unit", ["nsc-vw", "smartpool", "tcs"])
def test_another_engine_refuses_by_name(unit):
    desk, spec = Desk(name=unit), DEFAULT_VENUE.units[unit]
    for name, conditions in [
        ("Post-only", POST_ONLY),
        ("All-or-none", WHOLE),
        ("Self-trade prevention", preventing()),
    ]:
        listed = spec.instruments[0]
        limit = (OrderType.LIMIT, listed.lot, listed.reference_price)
        terms = Terms(listed.symbol, Side.BUY, *limit, conditions=conditions)
        desk.receive(NewOrder("FIRM1", "b", (), terms, "M1", False, 0))
        assert desk.last[0].text == f"{name} is not supported by the {spec.engine} engine"
