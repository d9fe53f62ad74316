"""The pytest plugin. It imports nothing of the venue until a test asks for one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from simvenue.ops.testing.venue import Venue


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "venue(config): the config text or file of `venue`")


@pytest.fixture
def venue_config(request: pytest.FixtureRequest) -> str | Path:
    """The config of `venue`: that of the nearest `venue` mark. Override it if you like."""
    mark = request.node.get_closest_marker("venue")
    given = [*mark.args, *mark.kwargs.values()] if mark else [""]
    if len(given) != 1 or not isinstance(config := given[0], str | Path):
        pytest.fail("the mark `venue` takes one config, as text or as a Path", pytrace=False)
    return config


@pytest.fixture
def venue_factory() -> Iterator[Callable[..., Venue]]:
    """Starts a venue for each call, with the given config. All end with the test."""
    from simvenue.ops.testing.venue import Venue

    with ExitStack() as stack:
        yield lambda config="": stack.enter_context(Venue(config))


@pytest.fixture
def venue(venue_factory: Callable[..., Venue], venue_config: str | Path) -> Venue:
    """A fresh simvenue on free ports."""
    return venue_factory(venue_config)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport() -> Generator[None, Any, None]:
    report = (yield).get_result()
    module = sys.modules.get("simvenue.ops.testing.venue")
    if report.failed and module is not None:
        for each in module.OPEN:
            report.sections.append((f"Last wire messages of {each.url}", each.last_words()))
