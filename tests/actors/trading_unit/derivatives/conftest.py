import pytest

pytest.register_assert_rewrite(f"{__package__}.floor")

from tests.actors.trading_unit.derivatives.floor import CONFIG, Floor  # noqa: E402


@pytest.fixture(scope="package")
def shared_floor(venues):
    with venues() as start:
        yield Floor(start(CONFIG))


@pytest.fixture
def floor(shared_floor):
    """Each test has a business day of its own."""
    shared_floor.clear()
    return shared_floor
