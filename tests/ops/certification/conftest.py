import pytest

from simvenue.actors.specs import Protocol
from simvenue.ops.certification import own
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient


def for_euronext(start):
    venue = start(own.EURONEXT_CONFIG)
    venue.folder = DataFolder(venue.data)

    def begin(session, *cases, **options):
        return RemoteRun.begin(
            ApiClient(venue.folder), session, list(cases), **own.PATIENCE | options
        )

    venue.begin = begin
    return venue


@pytest.fixture
def venue(start_venue):
    return for_euronext(start_venue)


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield for_euronext(start)


@pytest.fixture
def sound(shared):
    """SLE01's application at the start of a day, with no report of an earlier test still due."""
    application = own.application_for(Protocol.MMTP, shared.folder)
    with application.client as client, application.others["00000002"]:
        client.connect()
        shared.get("books")  # an actor answers only after what came before
        shared.get("sessions/SLE01")
        client.close()
        shared.wait_logged_off("SLE01")
        shared.post("sessions/SLE01/reset")
        with client.changed:
            client.files.clear()
        yield application
    for session in ("SLE01", "SLE02"):
        shared.wait_logged_off(session)
