import pytest

from tests.rig.desk import Desk


@pytest.fixture
def desk():
    return Desk()
