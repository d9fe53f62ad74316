from tests.actors.trading_unit.derivatives.desk import (
    ROLLING,
    all_hear,
    answer_block,
    blocked,
    define,
    drain,
    on,
    quote,
    quoted,
    refused,
    register,
    registration,
    report_block,
    request,
    respond,
    unregister,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

WHY = "kill button"


def test_it_cancels_and_blocks_one_trader_until_it_is_lifted(desk):
    victim = desk.colleague
    register(victim)
    victim.rest(BUY, 1, 9000)
    quoted(victim, (1, 9999), (1, 10001))
    spared = desk.clearer.rest(BUY, 1, 9000)
    kill = register(desk.clearer, on("KILL", "T123", "352"))
    refused(victim, "35=8|150=4", WHY)
    refused(victim, "35=AI|297=4", WHY)
    assert [order["client_id"] for order in desk.venue.get("orders")] == [spared[11]]
    blocked(victim, WHY, BUY, 1, 9000)
    quote(victim, (1, 9999))
    refused(victim, "35=AI|297=5", WHY)
    desk.clearer.rest(BUY, 1, 9000)
    desk.cleared.rest(BUY, 1, 9000)
    unregister(desk.clearer, kill)
    victim.rest(BUY, 1, 9000)


def test_its_target_cannot_lift_it_unless_it_pressed_it(desk):
    victim, target = desk.colleague, on("KILL", "T123", "352")
    kill = register(desk.clearer, target)
    for more, options in [
        ("", {"change": "2", "earlier": kill}),
        (on("KILL", "T123", "351"), {"change": "1", "earlier": kill}),
        (target, {}),
    ]:
        registration(victim, more, **options)
        refused(victim, "35=p|506=R", "cannot lift")
    unregister(desk.clearer, kill)
    unregister(victim, register(victim, target))
    victim.rest(BUY, 1, 9000)


def test_a_killed_member_can_withdraw_but_starts_and_accepts_nothing(desk):
    victim, rival = desk.cleared, desk.rival
    call, put, *_ = desk.symbols("IBX", "option")
    victim.send("6", f"23=i|28=N|55={call}|54=1|27=5")
    victim.expect("35=6")
    report_block(rival, "T125", "T124")
    block = all_hear("35=AE", rival, victim)[1003]
    request(rival, f"55={FUTURE}|54=1|38=5", "T124")
    rfq = all_hear("35=AJ", rival, victim)[117]
    respond(victim, rfq, 2, "133=10000")
    all_hear("574=5", rival, victim)
    register(desk.clearer, on("KILL", "T124"))

    report_block(victim, "T124", "T125")
    answer_block(victim, block, 2)
    request(victim, f"55={ROLLING}|537=2|54=1|38=5")
    respond(victim, rfq, 2, "133=10001")
    define(victim, (call, BUY, 1), (put, SELL, 1))
    victim.send("6", f"23=j|28=N|55={call}|54=1|27=5")
    assert [each[58] for each in drain(victim)] == ["Blocked by the kill button"] * 6
    respond(rival, rfq, 1)
    refused(rival, "35=j", WHY)

    answer_block(victim, block, 3)
    victim.expect("35=AE|574=4")
    respond(victim, rfq, 6)
    victim.expect("35=AJ|574=6")
    victim.send("6", "23=k|28=C|26=i|54=1|27=5")
    victim.expect("35=6|28=C")


def test_supervisions_kill_of_everyone_leaves_it_free_to_act(desk):
    request(desk.rival, f"55={FUTURE}|54=1|38=5", "EXCHANGE")
    rfq = desk.rival.expect("35=AJ")[117]
    desk.post("rules", id="all", kind="kill")
    blocked(desk.cleared, WHY, BUY, 1, 9000)
    desk.post(f"rfqs/{rfq}/offer", ask="10000")
    desk.rival.expect("574=5")
    registration(desk.clearer, change="2", earlier="all")
    refused(desk.clearer, "506=R", "no such registration")
