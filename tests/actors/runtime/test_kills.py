"""What each kill means to members."""

import random
import threading

import pytest

from tests.rig.member import BUY, SELL, XT1, XT2, XT3
from tests.rig.waiting import wait_for


def states(venue):
    return {actor["name"]: actor["state"] for actor in venue.get("actors")}


def test_a_restored_unit_has_its_book_priority_and_counters(venue):
    firm = venue.member()
    acks = [firm.rest(BUY, 10, 99, "111=4") for _ in range(15)]
    firm.rest(SELL, 1, 99)
    first_fill, _ = firm.expect("150=1"), firm.expect("150=2")
    book = venue.get(f"books/{XT1}")
    venue.kill("unit-1")
    assert venue.get(f"books/{XT1}") == book
    assert firm.rest(SELL, 4, 99)[37] not in {ack[37] for ack in acks}
    assert firm.expect(f"11={acks[0][11]}|32=3|14=4")[17] != first_fill[17]
    firm.expect("54=2")
    firm.expect(f"11={acks[1][11]}|32=1")


def test_the_standby_takes_over_the_same_port_again_and_again(venue):
    firm = venue.member()
    for dead, heir in [("ccg-a", "ccg-b"), ("ccg-b", "ccg-a")] * 2:
        assert (states(venue)[dead], states(venue)[heir]) == ("running", "standby")
        venue.kill(dead)
        firm.expect_closed()
        firm.reconnect()
        firm.ping()


def test_the_death_of_the_standby_or_of_another_session_goes_unnoticed(venue):
    firm = venue.member()
    for name in ("ccg-b", "FIRM2", "FIRM2.persist"):
        venue.kill(name)
    firm.ping()


def test_with_both_nodes_down_nobody_can_connect(venue):
    for node in ("ccg-a", "ccg-b"):
        venue.post(f"actors/{node}/kill", down_s=3600)
    venue.connect().expect_closed()
    venue.post("actors/ccg/kill", 409)
    venue.post("actors/ccg-b/start")
    venue.wait_until_running("ccg-b")
    venue.member()


def test_an_actor_kept_down_comes_back_by_itself(venue):
    assert venue.post("actors/unit-2/kill", down_s=0.3)["state"] == "down"
    wait_for(lambda: venue.actor("unit-2")["restarts"] == 1)
    killed, launched = [
        line
        for line in venue.log("--actor", "supervisor")
        if line["event"] in ("ActorKilled", "ActorLaunched")
    ][-2:]
    assert launched["time"] >= killed["data"]["until"] > killed["time"]


def test_a_restored_session_has_its_numbers_and_its_used_ids(venue):
    firm = venue.member()
    ack = firm.rest(BUY, 1, 100, "59=3")
    firm.expect("150=4")
    venue.kill("FIRM1")
    firm.expect_closed()
    firm.reconnect().has("34=4")
    firm.order(BUY, 1, 99, id=ack[11], symbol=XT2)
    firm.expect("150=8|103=6")


def test_trading_goes_on_without_the_persist_file_and_a_resend_waits_for_it(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99)
    venue.post("actors/FIRM1.persist/kill", down_s=3600)
    firm.rest(BUY, 1, 99)
    firm.send("2", "7=2|16=0")
    wait_for(lambda: venue.get("sessions/FIRM1")["next_in"] == 5)
    venue.post("actors/FIRM1.persist/start")
    firm.expect("35=8|34=2|43=Y")
    firm.expect("35=8|34=3|43=Y")


def test_fills_in_a_member_s_absence_survive_the_process(venue):
    maker, taker = venue.member("FIRM1"), venue.member("FIRM3")
    maker.rest(SELL, 5, 100)
    maker.log_out()
    taker.rest(BUY, 5, 100)
    venue.post("links/ccg/unit-2/cut")
    ports = venue.endpoints
    venue.sigkill()
    assert venue.start().endpoints == ports
    maker.reconnect().has("34=4")
    maker.expect("34=5|43=|150=2|32=5")
    maker.order(BUY, 1, 99, symbol=XT2)
    maker.expect("58=System Unavailable")


@pytest.mark.parametrize("seed", range(2))
def test_every_order_is_answered_once_while_units_and_files_keep_dying(venue, seed):
    rng, done = random.Random(seed), threading.Event()
    firm = venue.member(judge=None)
    sent, answers, fills = [], [], []

    def kill_on():
        for _ in range(40):
            victim = rng.choice(["unit-1", "unit-2", "unit-3", "FIRM1.persist"])
            venue.http("POST", f"/api/actors/{victim}/kill")  # also while it is restoring
        done.set()

    threading.Thread(target=kill_on).start()
    while not done.is_set():
        for n in range(30):
            sent.append(firm.order((BUY, SELL)[n % 2], 1, 100, symbol=(XT1, XT2, XT3)[n % 3]))
        while len(answers) < len(sent):
            message = firm.receive()
            (fills if message[150] == "2" else answers).append(message)
    wait_for(lambda: set(states(venue).values()) == {"running", "standby"})
    trades = venue.get("trades?limit=10000")
    fills += [firm.expect("150=2") for _ in range(2 * len(trades) - len(fills))]
    firm.expect_quiet()

    assert sorted(answer[11] for answer in answers) == sorted(sent)
    accepted = {answer[11] for answer in answers if answer[150] == "0"}
    assert sorted([*(fill[11] for fill in fills), *venue.live_ids("FIRM1")]) == sorted(accepted)
    firm.send("2", "7=2|16=0")
    for original in sorted(answers + fills, key=lambda message: int(message[34])):
        firm.expect(f"34={original[34]}|17={original[17]}|43=Y")
