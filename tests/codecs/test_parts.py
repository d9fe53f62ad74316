"""A state that is encoded in parts has the bytes of one that is encoded at once."""

import pytest

from simvenue.actors.factory import STATE_TYPES
from simvenue.actors.session.state import SessionState
from simvenue.actors.supervisor.state import SupervisorState
from tests.rig.desk import Desk


@pytest.mark.parametrize("size", [0, 15, 16, 500, 501, 515, 516, 65_535, 65_536])
def test_at_each_size_where_a_map_s_head_changes(size):
    state = SessionState(newer_ids=dict.fromkeys(map(str, range(size))), older_ids={"a": None})
    assert b"".join(state.dump_in_parts()) == state.dump()


@pytest.mark.parametrize("kind", [SupervisorState, *STATE_TYPES.values()])
def test_for_each_kind_of_actor(kind):
    assert b"".join(kind().dump_in_parts()) == kind().dump()


def test_no_part_grows_with_the_state():
    state = SessionState(newer_ids=dict.fromkeys(f"{each:08}" for each in range(20_000)))
    assert max(map(len, state.dump_in_parts())) < 10_000


def test_what_happens_before_the_parts_are_read_is_not_in_them():
    desk = Desk()
    desk.buy("resting", 5, 99)
    desk.sell("finished", 1, 99)
    parts = desk.state.dump_in_parts()
    as_it_was = desk.state.dump()
    desk.sell("later", 4, 99)
    assert b"".join(parts) == as_it_was != desk.state.dump()
