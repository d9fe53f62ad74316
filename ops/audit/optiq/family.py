"""What the auditor knows of Optiq's order entry."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.optiq.settings import settings_in
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.family import Family
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.optiq.changes import Changes
from simvenue.ops.audit.optiq.entries import Entries
from simvenue.ops.audit.optiq.session import Conduct, Jumps, RequestNumbers
from simvenue.ops.audit.optiq.stream import OptiqStream


def _judges(book: Casebook, catalogs: Catalogs) -> list[Judge[Message]]:
    settings = settings_in(catalogs)
    stream = OptiqStream(book, settings)
    of_the_session = stream, Jumps(book), Conduct(book, settings), RequestNumbers(book)
    return [*of_the_session, Entries(book), Changes(book, stream.knows)]


OPTIQ = Family(
    judges=_judges,
    special_rules=(
        *("synchronization-ignored", "logon-loop", "message-rejected"),
        *("test-request-not-echoed", "request-number-not-rising"),
    ),
    renamed={
        "heartbeat-missed": "test-request-ignored",  # a member owes none until it is asked
        "order-id-reused": "client-order-id-repeated",
        "gap-ignored": "gap-passed-over",
        "dead-line-unnoticed": "silent-line-kept",
    },
    farewells=("Logout", "LogonReject"),
)
