import pytest

CONFIG = """
store.snapshot_every_events = 10
sessions = [
    { name = "FIRM1", reset = "logon", password = "hunter2" },
    { name = "FIRM2", reset = "logon" },
    { name = "KEEPS" },
    { name = "UTP01", protocol = "utp", reset = "logon" },
    { name = "SLE01", protocol = "mmtp", password = "test0001" },
]
# with the default meff
"""


@pytest.fixture(scope="package")
def shared(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def venue(shared):
    """Each test leaves its sessions logged off, and without faults."""
    armed = set()

    def arm(session, kind, status=200, **parameters):
        armed.add(session)
        return shared.post(f"sessions/{session}/faults", status, kind=kind, **parameters)

    shared.arm = arm
    yield shared
    while shared._members:
        shared._members.pop().close()
    for session in armed:
        shared.post(f"sessions/{session}/faults/clear")
        shared.wait_logged_off(session)
