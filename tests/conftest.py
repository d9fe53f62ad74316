import fcntl
import gc
import sys
from contextlib import ExitStack, contextmanager

import pytest
from hypothesis import settings

gc.set_threshold(50_000)  # at Python's 700, the collector takes a quarter of the collection's time
pytest.register_assert_rewrite("tests.rig")

from simvenue.ops.inspection.replay import verify  # noqa: E402
from simvenue.store.journal import Journal  # noqa: E402
from tests.rig.parents import one_parent  # noqa: E402
from tests.rig.venue import Venue, simvenue  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    stack = ExitStack()
    config.add_cleanup(stack.close)
    stack.enter_context(one_parent())


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """One worker rewrites a file's assertions, and the others then find its bytecode."""
    with ExitStack() as stack:
        if isinstance(collector, pytest.Module) and not sys.dont_write_bytecode:
            fcntl.flock(stack.enter_context(collector.path.open()), fcntl.LOCK_EX)
        return (yield)


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests need no more looking at


@pytest.fixture(scope="session")
def exported_dictionary(tmp_path_factory):
    path = tmp_path_factory.mktemp("dictionary") / "CCG.xml"
    simvenue("dictionary", "--output", path)
    simvenue("dictionary", "--meff", "--output", path.with_name("MEFF.xml"))
    simvenue("dictionary", "--meff", "--transport", "--output", path.with_name("MEFF-FIXT.xml"))
    return path


@pytest.fixture(scope="session")
def venues(tmp_path_factory, exported_dictionary):
    """Whatever a test does to a venue, no actor may crash and the journal must verify."""

    @contextmanager
    def manage():
        started = []

        def start(config="", *, sound=True, **options):
            venue = Venue(tmp_path_factory.mktemp("venue"), exported_dictionary, config, **options)
            started.append((venue, sound))
            return venue.start()

        try:
            yield start
        finally:
            for venue, _ in started:
                venue.close()
        for venue in (venue for venue, sound in started if sound):
            assert "Traceback" not in venue.output.read_text()
            assert "crashed" not in venue.output.read_text()
            with Journal(venue.data / "journal", readonly=True) as journal:
                assert [verdict for verdict in verify(journal) if verdict.problem] == []

    return manage


@pytest.fixture
def start_venue(venues):
    with venues() as start:
        yield start


@pytest.fixture
def venue(start_venue):
    """With frequent snapshots, so that every restore has a snapshot and a tail."""
    return start_venue("store.snapshot_every_events = 10")
