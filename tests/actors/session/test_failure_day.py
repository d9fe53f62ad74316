"""A session that died while logged on sweeps the orders of the day on which it died."""

from datetime import date

import pytest

from simvenue.actors.factory import make_core
from simvenue.actors.session.state import SessionState
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import LoggedOn
from simvenue.codecs.events.supervisor import ActorKilled, ClockSet, GatewayLost
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.records import Delivery
from tests.rig.desk import DEFAULT_VENUE

MONDAY, TUESDAY = date(2030, 1, 7), date(2030, 1, 8)
ROLL = ClockSet(TUESDAY, 0, 0)


@pytest.mark.parametrize("name", ["FIRM2", "UTP02"])
@pytest.mark.parametrize("death", [ActorKilled("", "killed", 0, None), GatewayLost("ccg")])
@pytest.mark.parametrize("day", [MONDAY, TUESDAY])
def test_a_roll_that_it_had_not_yet_recorded(name, death, day):
    state = SessionState()
    for event in (ClockSet(MONDAY, 0, 0), LoggedOn(1)):
        state.apply(event)
    session = make_core(DEFAULT_VENUE, name, state, None)
    session.start()
    for event in (death, ROLL) if day == MONDAY else (ROLL, death):
        session.on_event(event, Delivery("supervisor", 1, 0, (event,)))
    session.now_ns = SECOND_NS
    session.on_deadline()
    sweeps = [each for each in session.output.events if isinstance(each, MassCancel)]
    assert [each.sweeps_from for each in sweeps] == [day]
