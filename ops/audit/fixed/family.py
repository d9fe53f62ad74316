"""What the auditor needs to know of a protocol. The protocol's descriptor names its Family."""

from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import NamedTuple

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.requests import Requests
from simvenue.ops.audit.fixed.stream import Recovery, Stream
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.rules import rules_with
from simvenue.ops.protocols.descriptor import Descriptor


class Family(NamedTuple):
    """Messages go by their names."""

    recovery: Recovery | None = None
    requests: Callable[[Casebook, Stream], Requests] | None = None
    special_rules: tuple[str, ...] = ()  # that suit it, of those that do not suit every protocol
    answers: Mapping[str, str] = {}  # that a member owes, by the venue's question
    answers_prove: bool = False  # that it has read the question, since it sends none unasked
    farewells: tuple[str, ...] = ()  # of either side
    logout_answer: str = ""
    signs_of_life: tuple[str, ...] = ()  # a member's
    interval_field: str = ""  # in which the venue gives the heartbeat interval in seconds
    venues_heartbeat: str = ""  # or else a message that it sends unasked at that interval
    judges: Callable[[Casebook, Catalogs], list[Judge[Message]]] = lambda *_: []  # of its own
    renamed: Mapping[str, str] = {}  # the rules that do not suit it, and what it has in their place

    @property
    def rules(self) -> list[str]:
        suited = rules_with([*self.special_rules, *self.renamed.values()])
        return [each for each in suited if each not in self.renamed]


def family_of(protocol: Descriptor) -> Family | None:
    return resolve_name(protocol.audit) if protocol.audit else None
