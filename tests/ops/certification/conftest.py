import pytest

from simvenue.ops.api.client import ApiClient
from simvenue.ops.certification import own
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.folder import DataFolder


@pytest.fixture
def venue(start_venue):
    venue = start_venue(own.CONFIG)
    venue.folder = DataFolder(venue.data)

    def begin(session, *cases, **options):
        return RemoteRun.begin(ApiClient(venue.folder), session, list(cases), **own.PACE | options)

    venue.begin = begin
    return venue
