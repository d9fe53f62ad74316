import pytest

from simvenue.ops.testing import Venue


@pytest.fixture(scope="package")
def shared():
    """Each test keeps to instruments and sessions of its own."""
    with Venue('store.sync = false\nflow.symbols = ["DEMO1", "DEMO2", "XT0000000801"]') as venue:
        yield venue
