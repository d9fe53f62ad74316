from contextlib import ExitStack
from operator import length_hint

import pytest

SESSIONS = 16  # not more, since each roll of the day is work for every one of them
_MOST_IN_A_TEST = 2


@pytest.fixture(scope="module")
def venue_with_unused_sessions(venues):
    """One venue serves a module's tests in turn, until its sessions are used up."""
    config = "".join(
        f'[[sessions]]\nname = "S{n}"\neuronext_tags = false\n' for n in range(SESSIONS)
    )
    with ExitStack() as stack:
        venue = None

        def provide():
            nonlocal venue
            if venue is None or length_hint(venue.names) < _MOST_IN_A_TEST:
                stack.close()
                venue = stack.enter_context(venues())(config)
                venue.names = iter([f"S{n}" for n in range(SESSIONS)])
            return venue

        yield provide


@pytest.fixture
def shared(venue_with_unused_sessions):
    """Each test takes a session that no other has used."""
    return venue_with_unused_sessions()


@pytest.fixture
def stranger(shared):
    """Connected, and not yet logged on."""
    member = shared.connect(next(shared.names))
    yield member
    member.close()
    shared.post("orders/cancel")
    shared.post("clock/roll")  # forgets the last price


@pytest.fixture
def firm(stranger):
    stranger.log_on().has("34=1")
    return stranger
