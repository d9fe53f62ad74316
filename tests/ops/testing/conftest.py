import pytest

from simvenue.ops.testing import Venue


@pytest.fixture(scope="package")
def shared():
    """Each test keeps to instruments and sessions of its own."""
    with Venue("store.sync = false") as venue:
        yield venue
