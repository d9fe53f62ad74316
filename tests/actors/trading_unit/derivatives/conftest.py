import pytest

pytest.register_assert_rewrite(f"{__package__}.desk")

from tests.actors.trading_unit.derivatives.desk import CONFIG, DerivativesDesk  # noqa: E402


@pytest.fixture(scope="package")
def shared_desk(venues):
    with venues() as start:
        yield DerivativesDesk(start(CONFIG))


@pytest.fixture
def desk(shared_desk):
    """Each test has a business day of its own."""
    shared_desk.clear()
    return shared_desk
