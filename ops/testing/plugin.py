"""The pytest plugin. It imports nothing of the venue until a test asks for one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from simvenue.ops.testing.venue import Venue

_FIXTURES = {"venue", "venue_config", "venue_factory"}
_taken: set[str] = set()


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    """This hook is called as the plugin is loaded. There are no options."""
    # Rewriting the venue's modules would cost a second, and hide their data files in pytest 6.
    getattr(pluginmanager.rewrite_hook, "_must_rewrite", set()).discard("simvenue")
    # A later plugin's fixture replaces ours. We give way to an earlier plugin's too.
    earlier = pluginmanager.get_plugins() - {sys.modules[__name__]}
    _taken.clear()
    _taken.update(_FIXTURES & {name for plugin in earlier for name in _fixture_names(plugin)})


def __dir__() -> list[str]:
    """pytest looks for fixtures among these."""
    return [name for name in globals() if name not in _taken]


def _fixture_names(plugin: object) -> Iterator[str]:
    for holder in (plugin, type(plugin)):
        for name, value in list(getattr(holder, "__dict__", {}).items()):
            if type(value).__name__ == "FixtureFunctionDefinition":
                yield getattr(value, "name", name)
            elif type(value) is FunctionType and hasattr(value, "_pytestfixturefunction"):
                yield value._pytestfixturefunction.name or name  # before pytest 8.4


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
    from simvenue.store.system import UnsupportedSystemError, require_supported_system

    try:
        require_supported_system()
    except UnsupportedSystemError as error:
        raise pytest.fail.Exception(f"simvenue: {error}", pytrace=False) from None
    from simvenue.ops.testing.venue import Venue

    with ExitStack() as stack:
        yield lambda config="": stack.enter_context(Venue(config))


@pytest.fixture
def venue(venue_factory: Callable[..., Venue], venue_config: str | Path) -> Venue:
    """A fresh simvenue on free ports."""
    return venue_factory(venue_config)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport() -> Generator[None, Any, None]:
    outcome = yield
    module = sys.modules.get("simvenue.ops.testing.venue")
    if module is not None and outcome.excinfo is None and (report := outcome.get_result()).failed:
        for each in module.OPEN:
            report.sections.append((f"Last wire messages of {each.url}", each.last_words()))
