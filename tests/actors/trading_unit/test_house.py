"""The house's fills, and the other acts of the business faults, on a unit's core."""

import pytest

from simvenue.codecs import operations as ops
from simvenue.codecs.business_faults import (
    HOUSE,
    Act,
    ActKind,
    ActNow,
    FaultMissed,
    PlansCleared,
    ReportStruck,
    RequestStruck,
)
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.events.unit import OrderEnded, TradeAmended, Traded
from simvenue.codecs.market import OrderType, Phase, Side, Terms, Validity
from tests.rig.desk import SYMBOL, Desk, px, venue_with

DELAY_NS = 1000
IOC, FOK = {"validity": Validity.IOC}, {"validity": Validity.FOK}
ALL_OR_NONE = {"conditions": Conditions(all_or_none=True)}


class FaultyDesk(Desk):
    """The default reference price is 100, and the collars are 90 and 110."""

    acts = ()

    def strike(self, kind, **settings):
        """The next request."""
        self.acts += (Act("FIRM1", 1, ActKind(kind), **settings),)
        return self

    def receive(self, *events):
        acts, self.acts = self.acts, ()
        return super().receive(*([RequestStruck(*events, acts)] if acts else events))

    def wait(self):
        """The unit is killed meanwhile."""
        self.restore()
        self.unit.now_ns = self.unit.deadline_ns()
        return self._step(self.unit.on_deadline)

    def _core(self, name, state):
        core = super()._core(name, state)
        core.now_ns = self.unit.now_ns if hasattr(self, "unit") else 1
        return core

    def fills(self):
        """The house's, so far."""
        trades = (each for each in self.history if isinstance(each, Traded))
        own = (each.trade for each in trades if HOUSE in (each.buy.member, each.sell.member))
        return [(each.quantity, each.price / px(1)) for each in own]

    def misses(self):
        return [each.text for each in self.history if isinstance(each, FaultMissed)]

    def live(self):
        return {each.client_id: each.open for each in self.state.live_orders()}


@pytest.fixture(params=[None, 2], ids=["whole-steps", "short-steps"])
def desk(request):
    return FaultyDesk(step_events=request.param)


@pytest.mark.parametrize(
    ("price", "terms", "settings", "fills", "left"),
    [
        (91, {}, {}, [(100, 91)], 0),
        (91, {}, {"parts": 3}, [(34, 91), (33, 91), (33, 91)], 0),
        (91, {}, {"parts": 2, "percent": 50}, [(25, 91), (25, 91)], 50),
        (None, {}, {"parts": 2}, [(50, 100), (50, 100)], 0),
        (95, IOC, {"parts": 2, "percent": 40, "delay_ns": DELAY_NS}, [(20, 95), (20, 95)], 0),
        (95, FOK, {"parts": 2, "delay_ns": DELAY_NS}, [(50, 95), (50, 95)], 0),
        (95, {"display_quantity": 10}, {"parts": 2}, [(50, 95), (50, 95)], 0),
        (95, {"min_quantity": 80}, {"parts": 3}, [(80, 95), (10, 95), (10, 95)], 0),
        (95, {"min_quantity": 80}, {"percent": 50}, [], 0),
        (95, ALL_OR_NONE, {"parts": 3}, [(100, 95)], 0),
        (95, ALL_OR_NONE | IOC, {"parts": 3}, [(100, 95)], 0),
        (95, {"conditions": Conditions(post_only=True)}, {}, [(100, 95)], 0),
    ],
)
def test_the_house_fills_any_order(desk, price, terms, settings, fills, left):
    desk.strike("fill", **settings).buy("A", 100, price, **terms)
    assert desk.fills() == fills
    assert desk.live() == ({"A": left} if left else {})
    assert (desk.state.plans.pending, desk.misses()) == ({}, [])


def test_parts_are_whole_lots_and_there_are_no_more_of_them_than_lots():
    desk = FaultyDesk(venue_with(instrument={"lot": 10}))
    desk.strike("fill", parts=5).sell("A", 30, 101)
    desk.strike("fill", percent=1).sell("B", 30, 102)
    assert desk.fills() == [(10, 101)] * 3 + [(10, 102)]


def test_a_new_order_that_is_rejected_leaves_no_plan_for_the_next(desk):
    desk.strike("cancel", delay_ns=DELAY_NS).buy("A", 10, 95.001)
    desk.buy("B", 10, 95)
    assert (desk.live(), desk.unit.deadline_ns()) == ({"B": 10}, None)


def test_an_order_takes_the_book_first_and_the_house_touches_no_other(desk):
    desk.sell("offer", 30, 99)
    desk.buy("ahead", 10, 98)
    assert "A buys 30 at 99 from offer" in desk.strike("fill").buy("A", 100, 100, **FOK)
    desk.strike("fill").buy("behind", 10, 95)
    assert (desk.fills(), desk.live()) == ([(70, 100), (10, 95)], {"ahead": 10})


def test_a_fill_or_kill_that_would_meet_its_own_member_is_not_filled_in_part(desk):
    prevented = {"conditions": Conditions(self_match=SelfMatch.INCOMING)}
    desk.operate(ops.EnterOrder(Terms(SYMBOL, Side.SELL, OrderType.LIMIT, 10, px(100))))
    desk.sell("own", 10, 101, **prevented)
    desk.strike("fill").buy("A", 100, 101, **FOK, **prevented)
    assert not any(isinstance(each, Traded) for each in desk.history)


def test_delayed_parts_outlast_kills_follow_a_replace_and_stop_at_a_cancel(desk):
    desk.strike("fill", parts=4, delay_ns=DELAY_NS).buy("A", 100, 95)
    assert (desk.fills(), desk.unit.deadline_ns()) == ([], 1 + DELAY_NS)
    desk.wait()
    desk.modify("A", "B", quantity=325, price=96)
    desk.wait()
    desk.cancel("B")
    assert (desk.fills(), desk.unit.deadline_ns()) == ([(25, 95), (100, 96)], None)


def test_a_stop_is_filled_once_a_fill_has_triggered_it(desk):
    desk.strike("fill").buy("stop", 10, stop=104)
    desk.strike("fill").buy("stop-limit", 20, 106, stop=105)
    assert (desk.fills(), desk.unit.deadline_ns()) == ([], None)
    desk.strike("fill").sell("A", 5, 105)
    while desk.unit.deadline_ns():
        desk.wait()
    assert (sorted(desk.fills()), desk.live()) == ([(5, 105), (10, 105), (20, 106)], {})


@pytest.mark.parametrize(
    ("operation", "price", "terms", "percent", "why"),
    [
        (ops.SetHalted(SYMBOL, True), 95, {}, 100, f"trading in {SYMBOL} is halted"),
        (ops.SetPhase(SYMBOL, Phase.OPENING_CALL), 95, {}, 100, "is opening-call"),
        (ops.ShowBooks(), 50, {}, 100, "outside the collars of XT0000000001, 90.00 to 110.00"),
        (ops.ShowBooks(), 95, FOK, 50, "it takes all or nothing"),
        (ops.ShowBooks(), 95.001, {}, 100, "the order was rejected"),
    ],
)
def test_a_fill_that_the_market_forbids_says_why(desk, operation, price, terms, percent, why):
    desk.strike("fill", delay_ns=DELAY_NS, percent=percent).buy("A", 10, price, **terms)
    desk.operate(operation)
    if desk.unit.deadline_ns():
        desk.wait()
    [text] = desk.misses()
    assert why in text
    assert (desk.fills(), desk.state.plans.pending) == ([], {})


def test_a_fill_overtakes_a_cancel(desk):
    desk.buy("A", 100, 95)
    assert desk.strike("overtake").cancel("A")[-1] == "rejected: too_late"
    desk.buy("B", 100, 95)
    assert desk.strike("overtake", percent=30).cancel("B")[-1] == "B cancelled: member"
    assert desk.fills() == [(100, 95), (30, 95)]


def test_a_rejected_request_changes_nothing_and_has_the_state_of_its_order(desk):
    desk.buy("A", 100, 95)
    assert desk.strike("reject", code="2", text="No").cancel("A") == ["rejected: other"]
    [rejected] = (each for each in desk.last if hasattr(each, "reason"))
    assert (rejected.code, rejected.text, rejected.order.open) == ("2", "No", 100)
    assert desk.live() == {"A": 100}


def test_supervision_restates_busts_and_cancels(desk):
    desk.strike("fill", percent=20).strike("restate").buy("A", 100, 95)
    assert desk.live() == {"A": 40}
    [trade] = desk.state.trades
    bust = ReportStruck(Act("FIRM1", 2, ActKind.BUST, text="Error"), trade)
    desk.receive(bust)
    desk.receive(bust)
    [amended] = (each for each in desk.history if isinstance(each, TradeAmended))
    assert (amended.trade.busted, amended.text, amended.buy.filled) == (True, "Error", 0)
    assert "already busted" in desk.misses()[0]
    desk.operate(ActNow(Act("FIRM1", 3, ActKind.CANCEL, text="Gone"), (amended.buy.id,)))
    assert [each.text for each in desk.last if isinstance(each, OrderEnded)] == ["Gone"]


def test_clearing_a_fault_drops_only_its_own_plans(desk):
    desk.strike("fill", delay_ns=DELAY_NS).buy("A", 100, 95)
    desk.receive(PlansCleared("FIRM2", None), PlansCleared("FIRM1", 2))
    assert desk.unit.deadline_ns()
    desk.receive(PlansCleared("FIRM1", 1))
    assert desk.unit.deadline_ns() is None
