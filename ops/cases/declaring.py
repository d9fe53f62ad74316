"""A user's case, whichever kind of file it is in."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from simvenue.ops.cases.sitting import Sitting
from simvenue.ops.certification.cases.registry import is_taken
from simvenue.ops.certification.results import CASE_ID, MAX_TITLE, UserCase
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.scenarios.player import Player
from simvenue.ops.scenarios.reading import MistakeError

Steps = Callable[[Sitting], None]


@dataclass(frozen=True)
class Case:
    heading: UserCase
    steps: Steps
    check: Callable[[Player], None] = lambda _: None  # against the venue, before the run


def case(
    case_id: str, title: str, *, protocols: Iterable[str] = (), mandatory: bool = True
) -> Callable[[Steps], Case]:
    """Makes a function a case. Without `protocols`, it suits any session."""
    heading = heading_of(case_id, title, protocols, mandatory)
    return lambda steps: Case(heading, steps)


def heading_of(case_id: object, title: object, protocols: object, mandatory: object) -> UserCase:
    if not isinstance(case_id, str) or not re.fullmatch(CASE_ID, case_id):
        cause = "must be a capital letter, and up to 31 more capitals, digits, '.', '_' or '-'"
        raise MistakeError("id", cause)
    if is_taken(case_id):
        raise MistakeError("id", f"{case_id} already names a case, a cycle or a block")
    if not isinstance(title, str) or not 0 < len(title) <= MAX_TITLE or not title.isprintable():
        raise MistakeError("title", f"must be one line of up to {MAX_TITLE} characters")
    if not isinstance(mandatory, bool):
        raise MistakeError("mandatory", "must be true or false")
    is_list = isinstance(protocols, Iterable) and not isinstance(protocols, str)
    names = tuple(protocols) if isinstance(protocols, Iterable) else ()
    if not is_list or not all(each in list(PROTOCOLS) for each in names):
        raise MistakeError("protocols", f"must be a list of some of: {', '.join(PROTOCOLS)}")
    return UserCase(case_id, title, mandatory, names)
