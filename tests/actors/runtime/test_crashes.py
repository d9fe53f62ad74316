"""A bug that raises is a kill, and an input that keeps raising is set aside."""

import pytest

from tests.rig import buggy_venue
from tests.rig.member import BUY, stamp
from tests.rig.venue import simvenue


@pytest.fixture
def venue(start_venue):
    venue = start_venue(script=buggy_venue.__file__, sound=False)
    yield venue
    simvenue("replay", "--data", venue.data, "--verify")


def test_a_passing_bug_costs_one_restart_and_loses_nothing(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99, id="once")
    assert venue.live_ids("FIRM1") == {"once"}
    assert "SystemExit" in venue.actor("unit-1")["last_failure"]
    assert venue.actor("unit-2")["restarts"] == 0


@pytest.mark.parametrize("client_id", ["poison", "unstorable"])
def test_an_order_that_keeps_killing_a_unit_is_rejected_and_its_neighbours_are_not(
    venue, client_id
):
    firm = venue.member()
    bodies = [firm.order_body(BUY, 1, 99, id=each) for each in ("before", client_id, "after")]
    firm.socket.sendall(b"".join(firm.encode("D", body) for body in bodies))
    firm.expect("150=0|11=before")
    assert "set it aside" in firm.expect(f"150=8|11={client_id}")[58]
    firm.expect("150=0|11=after")
    assert venue.live_ids("FIRM1") == {"before", "after"}
    assert venue.metric("simvenue_inputs_set_aside_total", actor="unit-1") == 1


def test_a_message_that_keeps_killing_a_session_is_rejected_when_it_is_resent(venue):
    firm = venue.member()
    body = firm.order_body(BUY, 1, 99, id="venom")
    firm.send("D", body)
    for _ in range(3):
        firm.expect_closed()
        venue.wait_until_running("FIRM1")
        firm.reconnect()
        firm.expect("35=2|7=2")
        firm.send("D", f"43=Y|122={stamp(-1)}|{body}", number=2)
    assert "set it aside" in firm.expect("35=3|45=2")[58]
    assert "ValueError" in venue.output.read_text()
    assert "hunter2" not in venue.output.read_text() + str(venue.log())
