"""What one command can cause, and what one member can take."""

from datetime import timedelta
from itertools import count

import pytest

from simvenue.actors.trading_unit.derivatives import market
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import AskStatus, NewOrder, Target
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.declarations import Deal, DeclarationKind, Declare
from simvenue.codecs.derivatives import negotiations, public
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import Rejected, Traded
from simvenue.codecs.market import MAX_SERIAL, OrderType, Side, Terms, Validity
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, TODAY, Desk, px, venue_with

ONE, COLLEAGUE, RIVAL = "M3.T123351", "M3.T123352", "M3.T124351"
_numbers = count(1)


def member(session):
    return DEFAULT_VENUE.sessions[session].member


def taken_until_refused(desk, command):
    """How many commands were taken, and the reject's text."""
    for taken in range(100_000):
        desk.receive(command())
        if isinstance(desk.last[-1], Rejected):
            return taken, desk.last[-1].text
    pytest.fail("there is no limit")


@pytest.mark.parametrize("taker", ["order", "modification", "stops"])
def test_after_a_thousand_refills_icebergs_trade_whole(desk, taker):
    for n in range(20):
        desk.sell(f"i{n}", 10_000, 100, display_quantity=1)
    if taker == "modification":
        desk.buy("b", 199_995, 99)
        desk.modify("b", "c", price=100)
    elif taker == "stops":
        for n in range(10):
            desk.buy(f"s{n}", 19_999, stop=100)
        desk.buy("b", 5, 100)
    else:
        desk.buy("b", 199_995, 100)
    quantities = [each.trade.quantity for each in desk.last if isinstance(each, Traded)]
    assert quantities[:1000] == [1] * 1000
    assert (sum(quantities), len(quantities) <= 1030) == (199_995, True)
    assert [(each.open, each.shown) for each in desk.state.live_orders()] == [(5, 1)]


def test_searches_that_make_no_events_fill_a_step_too():
    desk = Desk(step_events=10)
    for n in range(200):
        desk.sell(f"s{n}", 1, 100 + n / 100)
    too_large = Terms(SYMBOL, Side.BUY, OrderType.LIMIT, 999, px(105), Validity.FOK)
    desk.receive(*(NewOrder("FIRM2", name, (), too_large, "M", False, 0) for name in "abc"))
    assert len(desk.steps) == 3


def test_a_long_queue_s_total_is_kept_up(desk):
    def level():
        [view] = desk.unit.on_operation(ops.ShowBooks(SYMBOL, 1))
        return view.asks[0].quantity, view.asks[0].hidden, view.asks[0].orders

    for n in range(40):
        desk.sell(f"s{n}", 5, 100, display_quantity=2)
    assert level() == (80, 120, 40)
    desk.buy("b", 3, 100)
    desk.cancel("s9")
    desk.sell("late", 7, 100)
    assert level() == (84, 115, 40)


def bid(session, named=True, on_behalf_of=""):
    terms = Terms(SYMBOL, Side.BUY, OrderType.LIMIT, 1, px(99))
    name = f"o{next(_numbers)}" if named else ""
    return NewOrder(session, name, (), terms, on_behalf_of or member(session), False, 0)


def test_one_member_leaves_room_for_the_orders_of_others():
    desk = Desk(venue_with(limits={"max_live_orders": 100}))
    taken, text = taken_until_refused(desk, lambda: bid("BUREAU1"))
    assert (taken, "its share" in text) == (75, True)
    assert desk.receive(bid("BUREAU1", on_behalf_of="00000004")) == ["rejected: limit"]
    assert taken_until_refused(desk, lambda: bid("FIRM2"))[0] == 19


def test_a_member_s_traders_have_one_share_between_them():
    desk = Desk(venue_with(limits={"max_live_orders": 8}), "meff-M3")
    terms = Terms("FTEST", Side.BUY, OrderType.LIMIT, 1, px(9990))

    def order(session):
        return lambda: NewOrder(session, f"o{next(_numbers)}", (), terms, member(session), False, 0)

    assert [taken_until_refused(desk, order(s))[0] for s in (ONE, COLLEAGUE, RIVAL)] == [6, 0, 2]


def test_one_member_leaves_order_numbers_for_others_and_has_them_again_next_day(desk):
    desk.state.books[SYMBOL].last_serial = MAX_SERIAL - 100
    taken, text = taken_until_refused(desk, lambda: bid("SLE01", named=False))
    assert (taken, "order numbers" in text) == (75, True)
    desk.restore()
    assert desk.receive(bid("SLE01", named=False)) == ["rejected: limit"]
    assert taken_until_refused(desk, lambda: bid("SLE02", named=False))[0] == 19
    desk.receive(ClockSet(TODAY + timedelta(1), 0, 0))
    assert desk.state.books[SYMBOL].late_serials == {}


def test_one_member_leaves_room_for_the_declarations_of_others():
    desk = Desk(venue_with(limits={"max_live_orders": 20}), "tcs")

    def declare(session):
        terms = ("XT0000000701", Side.BUY, 1, px(100), DeclarationKind.OTC)
        return lambda: Declare(session, (), Deal(*terms, member(session), "EXCHANGE"))

    assert taken_until_refused(desk, declare("SLE01"))[0] == 15
    desk.restore()
    assert [taken_until_refused(desk, declare(s))[0] for s in ("SLE01", "SLE02")] == [0, 4]


def test_one_member_s_finished_orders_do_not_push_out_another_s():
    desk = Desk(venue_with(limits={"remembered_orders": 60}))
    desk.receive(quiet := bid("FIRM2"))
    desk.sell("takes it", 1, 99)
    for n in range(200):
        desk.buy(f"ioc{n}", 1, 99, validity=Validity.IOC)
    target = Target(SYMBOL, Side.BUY, quiet.request_id)
    assert desk.receive(AskStatus("FIRM2", (), target)) == [f"{quiet.request_id} statusgiven"]
    assert len(desk.state.orders) == 60


def options(desk):
    return [s for s in desk.state.books if s.startswith("CIBX")]


def sender(session):
    return session, member(session), f"r{next(_numbers)}"


def rfq(desk, session, symbol="FTEST", flexible=None):
    kind = negotiations.RfqKind.PLAIN
    return negotiations.RequestQuote(*sender(session), kind, symbol, flexible, None, 1, None, ())


def new_flexible():
    return negotiations.Flexible(ContractKind.FUTURE, TODAY + timedelta(next(_numbers) % 3000 + 99))


def block(desk, session, symbol="FTEST", flexible=None):
    terms = (symbol, flexible, 1, px(10000), member(session), member(session))
    return negotiations.ReportBlock(*sender(session), *terms)


def indication(desk, session):
    return public.Indicate(*sender(session), public.Change.NEW, "", options(desk)[0], None, 1, None)


def strategy(desk, session):
    ratios = divmod(next(_numbers) % 10_000, 100)
    legs = zip(options(desk)[-2:], ratios, strict=True)
    return public.DefineStrategy(*sender(session), tuple(Leg(s, True, r + 1) for s, r in legs))


@pytest.fixture
def meff(monkeypatch):
    monkeypatch.setattr(market, "MAX_ITEMS", 3)
    return Desk(name="meff-M3")


@pytest.mark.parametrize("thing", [rfq, block, indication, strategy])
def test_each_meff_member_has_a_limit_of_its_own(meff, thing):
    for session, wanted in ((ONE, 3), (COLLEAGUE, 0), (RIVAL, 3)):
        taken, text = taken_until_refused(meff, lambda s=session: thing(meff, s))
        assert (taken, "of this member's" in text) == (wanted, True)
        meff.restore()


def test_a_contract_that_never_traded_lapses_and_frees_its_place(meff):
    def made():
        return list(meff.state.derivatives.makers)

    meff.receive(ClockSet(day := TODAY + timedelta(12), 0, 0))  # just after an expiry
    meff.receive(rfq(meff, ONE, "IBEX", new_flexible()), block(meff, ONE, "IBEX", new_flexible()))
    meff.operate(ops.DecideBlock(next(iter(meff.state.derivatives.blocks)), True))
    meff.receive(strategy(meff, ONE))
    asked, traded, defined = made()
    assert meff.receive(rfq(meff, COLLEAGUE, "IBEX", new_flexible())) == ["rejected: limit"]

    meff.receive(ClockSet(day + timedelta(1), 0, 0))
    assert (made(), asked in meff.state.books) == ([traded, defined], False)
    assert meff.receive(rfq(meff, COLLEAGUE, "IBEX", new_flexible())) == []
    expiry = meff.state.books[defined].instrument.contract.expiry
    meff.receive(ClockSet(day + timedelta(41), 0, 0))
    assert (made(), expiry > meff.state.clock.day) == ([traded], True)
