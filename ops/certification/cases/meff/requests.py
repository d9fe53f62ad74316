"""A member's request, held against every term that its step names."""

import itertools
from collections.abc import Mapping
from typing import Any, TypeVar

from msgspec.structs import asdict

from simvenue.codecs.market import Instrument
from simvenue.codecs.prices import format_price
from simvenue.codecs.value import Event, Value
from simvenue.ops.certification.matches import Match, event
from simvenue.ops.certification.trial import Trial

E = TypeVar("E", bound=Event)


async def expect(
    trial: Trial,
    what: str,
    kind: type[E],
    *,
    after: Match = lambda _: False,
    unless: Match = lambda _: False,
) -> E:
    """The first of its kind is the one that is judged, but it may come `after` harmless ones."""
    line = await trial.expect(what, lambda e: event(kind)(e) and not after(e), unless=unless)
    assert isinstance(line.event, kind)
    return line.event


def allow_one(trial: Trial, what: str, match: Match) -> None:
    """Call it before the step. A second such request would be a second deal."""
    count = itertools.count()
    trial.forbid(f"{what} to be sent only once", lambda line: match(line) and next(count) > 0)


def names(contract: Instrument) -> tuple[str, str]:
    """A request may give the symbol or the security code."""
    return contract.symbol, f"#{contract.code}"


def require(
    trial: Trial, what: str, request: Value | Event | Mapping[str, Any], **wanted: object
) -> None:
    """Prices are wanted as text, and a `symbol` may be wanted as its contract."""
    given = request if isinstance(request, Mapping) else asdict(request)
    for name in wanted:
        found, value = given[name], wanted[name]
        if isinstance(value, Instrument):
            found, value = value.symbol if found in names(value) else found, value.symbol
        elif name.endswith("price") and found is not None:
            found = format_price(found)
        if found != value:
            trial.fail(f"{what} with {_words(name, value)}", f"one with {_words(name, found)}")


def _words(name: str, value: object) -> str:
    label = name.replace("_", " ")
    if value in (None, "", []):
        return f"no {label}"
    text = " and ".join(value) if isinstance(value, list) else str(value)
    return f"{label} {ascii(text)[1:-1]}"
