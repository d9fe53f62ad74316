import itertools

import pytest

SESSIONS = 100


@pytest.fixture(scope="module")
def shared(venues):
    """One venue for a module. Each test takes a session that no other has used."""
    config = "".join(
        f'[[sessions]]\nname = "S{n}"\neuronext_tags = false\n' for n in range(SESSIONS)
    )
    with venues() as start:
        venue = start(config)
        venue.names = (f"S{n}" for n in itertools.count())
        yield venue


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
