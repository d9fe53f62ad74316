"""The judges of a protocol with fixed layouts."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.conduct import Disturbances, Storms
from simvenue.ops.audit.fixed.answers import Answers
from simvenue.ops.audit.fixed.family import family_of
from simvenue.ops.audit.fixed.message import Message, Reader
from simvenue.ops.audit.fixed.stream import Stream
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.panel import Panel
from simvenue.ops.audit.throttling import Throttling
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols import PROTOCOLS


def fixed_panel(
    book: Casebook, protocol: str, catalogs: Catalogs, resets_at_logon: bool
) -> Panel[Message]:
    """A protocol that has no rules of its own is held to those about the line."""
    read, frames = Reader(Wire(catalogs), protocol), PROTOCOLS[protocol].frames(catalogs)
    family = family_of(PROTOCOLS[protocol])
    judges: list[Judge[Message]] = [
        Disturbances(book, frames.dead_after),
        Storms(book),
        Throttling(book),
    ]
    if family is None:
        book.limits[f"The auditor has no rules of its own for {protocol}."] = None
        return Panel(book, (), read, judges)
    book.renamed = family.renamed
    own: list[Judge[Message]] = [Answers(book, family, frames)]
    if family.recovery and family.requests:
        stream = Stream(book, family.recovery, forced=resets_at_logon)
        own = [stream, *own, family.requests(book, stream)]
    return Panel(book, family.rules, read, [*judges, *own, *family.judges(book, catalogs)])
