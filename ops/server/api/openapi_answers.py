"""Each route's summary, and the type that its handler returns.

A route that is not here is still described, with its handler's name and an answer of any kind.
"""

from dataclasses import dataclass

from msgspec import Struct

from simvenue.actors.specs import Protocol
from simvenue.actors.supervisor.clock import ClockView
from simvenue.actors.supervisor.core import ActorView
from simvenue.actors.trading_unit.views import BookView
from simvenue.codecs.declarations import Declaration
from simvenue.codecs.derivatives.negotiations import Block, Rfq
from simvenue.codecs.derivatives.rules import Rule
from simvenue.codecs.events.supervisor import LinkChanged
from simvenue.codecs.market import Instrument, Order, Trade
from simvenue.ops.certification.results import Progress, Report
from simvenue.ops.protocols.messages import FiledMessage
from simvenue.ops.server.api.flow import FlowView
from simvenue.ops.server.api.market import Cancelled
from simvenue.ops.server.api.messages import MessagePage


@dataclass(frozen=True)
class Text:
    media_type: str


class Session(Struct):
    name: str
    member: str
    protocol: Protocol
    endpoint: str
    markets: list[str]
    routes_for: list[str]
    cancel_on_disconnect: list[str]
    logged_on: bool


class Asked(Struct):
    asked: list[str]


_LINK = "POST links/{gateway}/{unit}"
_SESSION = "POST sessions/{name}"
_BOOK = "POST books/{symbol}"
_DECLARATION = "POST tcs/declarations/{id}"
_MEFF = "meff/{market}"
_RUN = "certifications/{id}"

ANSWERS: dict[str, tuple[str, object]] = {
    "GET actors": ("List the actors", list[ActorView]),
    "POST actors/{name}/kill": ("Kill an actor", ActorView),
    "POST actors/{name}/start": ("Start an actor that is being kept down", ActorView),
    "GET links": ("List the links from gateways to trading units", list[LinkChanged]),
    f"{_LINK}/cut": ("Cut a link, which both ends notice", LinkChanged),
    f"{_LINK}/hold": ("Hold a link, which nobody notices", LinkChanged),
    f"{_LINK}/restore": ("Restore a link", LinkChanged),
    f"{_LINK}/pass": ("Let some of a unit's steps through its held link", LinkChanged),
    "GET sessions": ("List the sessions", list[Session]),
    "GET sessions/{name}": ("Show a session", Session),
    f"{_SESSION}/logout": ("Log a member out", Session),
    f"{_SESSION}/disconnect": ("Drop a member's connection", Session),
    f"{_SESSION}/reset": ("Reset a session's sequence numbers", Session),
    f"{_SESSION}/ping": ("Ask a member for a sign of life", Session),
    f"{_SESSION}/sync": ("Send an MMTP SYNC-REQ", Session),
    f"{_SESSION}/deafen": ("Lose what comes on an MMTP IN path", Session),
    f"{_SESSION}/lag": ("Make an MMTP persist file lag", Session),
    f"{_SESSION}/catch-up": ("End a persist file's lag", Session),
    f"{_SESSION}/mass-cancel": ("Mass cancel, as if the member had asked", Session),
    "GET sessions/{name}/persist-file": ("List an MMTP persist file", list[FiledMessage]),
    "GET sessions/{name}/messages": ("List a session's newest wire messages", MessagePage),
    "GET flow": ("List the instruments with generated flow", list[FlowView]),
    "POST flow/crash": ("Make an instrument's price crash", FlowView),
    "POST flow/drought": ("Make an instrument's liquidity dry up", FlowView),
    "POST flow/storm": ("Raise a storm of messages in an instrument", FlowView),
    "GET clock": ("Show market time", ClockView),
    "POST clock/advance": ("Advance market time, by `seconds` or `to` a moment", ClockView),
    "POST clock/roll": ("Go to the next business day", ClockView),
    "GET books": ("List the books", list[BookView]),
    "GET books/{symbol}": ("Show a book", BookView),
    f"{_BOOK}/reference": ("Set the reference price", BookView),
    f"{_BOOK}/collar-breach": ("Make a session's order breach the collar", Order),
    f"{_BOOK}/ioc-remainder": ("Make a session's IOC order leave a remainder", Order),
    f"{_BOOK}/corporate-event": ("Eliminate a book's orders by a corporate event", Cancelled),
    f"{_BOOK}/ask-for-quote": ("Ask a warrant's provider for a quote", Asked),
    "POST market/phase": ("Set the phase", list[BookView]),
    "POST market/halt": ("Halt trading", list[BookView]),
    "POST market/resume": ("Resume trading", list[BookView]),
    "POST market/announce": ("Tell sessions the market's state again", list[BookView]),
    "GET orders": ("List the live orders", list[Order]),
    "POST orders": ("Enter an order, as the exchange or for a session", Order),
    "POST orders/{id}/modify": ("Modify an order", Order),
    "POST orders/{id}/cancel": ("Cancel an order", Cancelled),
    "POST orders/cancel": ("Cancel orders, one by one", Cancelled),
    "POST orders/global-cancel": ("Cancel orders, as one global cancellation", Cancelled),
    "GET trades": ("List the newest trades", list[Trade]),
    "POST trades": ("Create a trade between two sessions", Trade),
    "POST trades/{id}/bust": ("Bust a trade", Trade),
    "POST trades/{id}/correct": ("Correct a trade", Trade),
    "POST tcs/start": ("Start the TCS session", list[BookView]),
    "POST tcs/end": ("End the TCS session", list[BookView]),
    "GET tcs/declarations": ("List the newest declarations", list[Declaration]),
    "POST tcs/declarations": ("Declare a trade, as the counterparty", Declaration),
    f"{_DECLARATION}/match": ("Declare the other side", Declaration),
    f"{_DECLARATION}/bust": ("Bust a declared trade", Declaration),
    f"{_DECLARATION}/cancel": ("Cancel a declaration", Declaration),
    f"{_DECLARATION}/refuse": ("Refuse a declaration", Declaration),
    f"{_DECLARATION}/cancel-trade": ("Ask or agree to cancel a declared trade", Declaration),
    f"GET {_MEFF}/contracts": ("List the contracts", list[Instrument]),
    f"POST {_MEFF}/strategies": ("Define a strategy", Instrument),
    f"GET {_MEFF}/rules": ("List the filters and parameters", list[Rule]),
    f"POST {_MEFF}/rules": ("Set a filter", Rule),
    f"POST {_MEFF}/rules/{{owner}}/{{id}}/remove": ("Remove a rule", Rule),
    f"GET {_MEFF}/blocks": ("List the pending block trades", list[Block]),
    f"POST {_MEFF}/blocks": ("Report a block trade", Block),
    f"POST {_MEFF}/blocks/{{id}}/accept": ("Accept a block trade, as a party", Block),
    f"POST {_MEFF}/blocks/{{id}}/decline": ("Decline a block trade, as a party", Block),
    f"POST {_MEFF}/blocks/{{id}}/register": ("Register a block trade, as supervision", Block),
    f"POST {_MEFF}/blocks/{{id}}/reject": ("Reject a block trade, as supervision", Block),
    f"GET {_MEFF}/rfqs": ("List the open requests for quote", list[Rfq]),
    f"POST {_MEFF}/rfqs": ("Request a quote", Rfq),
    f"POST {_MEFF}/rfqs/{{id}}/offer": ("Answer a request for quote", Rfq),
    f"POST {_MEFF}/rfqs/{{id}}/pass": ("Leave a request for quote", Rfq),
    f"POST {_MEFF}/rfqs/{{id}}/accept": ("Take an offer", Rfq),
    f"POST {_MEFF}/rfqs/{{id}}/cancel": ("Cancel a request for quote", Rfq),
    f"POST {_MEFF}/rfqs/{{id}}/fill": ("Report an xRolling provider's fill", Rfq),
    "GET certifications": ("List the certification runs", list[Progress]),
    "POST certifications": ("Begin a certification run", Progress),
    f"GET {_RUN}": ("Show a run, or wait for its next step", Progress),
    f"POST {_RUN}/answer": ("Answer or skip a step", Progress),
    f"POST {_RUN}/pause": ("Pause a run", Progress),
    f"POST {_RUN}/resume": ("Resume a run", Progress),
    f"GET {_RUN}/report.json": ("A run's report", Report),
    f"GET {_RUN}/report.html": ("A run's report, as a page", Text("text/html")),
    f"GET {_RUN}/report.xml": ("A run's report, as JUnit XML", Text("application/xml")),
}
