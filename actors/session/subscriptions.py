"""A connection's subscriptions to market data, at one trading unit or at several.

A unit keeps them in its state. So they outlast its fail-over and miss nothing, a request to a
unit that is out of reach waits in the journal, and only the session can end them.
"""

from collections import defaultdict
from collections.abc import Callable

from msgspec.structs import replace

from simvenue.actors import published
from simvenue.actors.core import Core
from simvenue.actors.session.feed import Feed
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import UnitSpec
from simvenue.codecs import market_data as data
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.market_data import MAX_SUBSCRIPTIONS, Subscribe, Topic, Unwatch, Watch
from simvenue.codecs.value import Event

_IMPLIED = ""  # the request id of those that a logon makes
_UNKNOWN = Reason.UNKNOWN_REFERENCE, "There is no such subscription"


class Subscriptions:
    """One is noted when it is asked for, so that it can be ended before the unit has answered."""

    def __init__(
        self, session: Core[SessionState], units: dict[str, UnitSpec], unit_of: Callable[[str], str]
    ) -> None:
        self._session, self._units, self._unit_of = session, units, unit_of
        self.limit = MAX_SUBSCRIPTIONS  # to each topic
        # By request id, the symbols that a unit has confirmed. A blank is all.
        self._symbols: defaultdict[Topic, dict[str, set[str]]] = defaultdict(dict)
        self._watched_at: dict[str, list[str]] = {}  # by request id, if there are several units
        self._feeds: defaultdict[str, dict[str, Feed]] = defaultdict(dict)  # by unit and request id

    def wanting(self, topic: Topic, symbol: str = "") -> list[str]:
        """Their request ids. The implied one is among them only if it is alone."""
        known = self._symbols[topic].items()
        found = [request_id for request_id, each in known if "" in each or symbol in each]
        return [each for each in found if each != _IMPLIED] or found

    def send(self, command: data.MarketDataCommand) -> int:
        """Each unit that is concerned gets its part, or else none does. Gives how many they are.

        Raises RejectionError.
        """
        if len(self._units) == 1:  # it is the judge, as only it may know its instruments
            parts = dict.fromkeys(self._units, command)
        elif isinstance(command, Unwatch):
            if command.request_id not in self._watched_at:
                raise RejectionError(*_UNKNOWN)
            parts = dict.fromkeys(self._watched_at.pop(command.request_id), command)
        else:
            parts = self._divided(command)
        if isinstance(command, Subscribe) and command.updates:
            self._note(command)
        for unit, part in parts.items():
            self._session.emit(part, unit)
        return len(parts)

    def end(self, topic: Topic, request_id: str) -> None:
        """An id that names none ends the implied one."""
        known = self._symbols[topic]
        if known.pop(request_id if request_id in known else _IMPLIED, None) is None:
            raise RejectionError(*_UNKNOWN)

    def end_all(self, member: str, *, at_units: bool) -> None:
        """Every unit is told, as a kill of the session loses what it has asked of which."""
        for known in (self._symbols, self._watched_at, self._feeds):
            known.clear()
        if at_units:
            self._session.emit(Unwatch(self._session.name, member, ""), *self._units)

    def take(self, event: Event, unit: str) -> list[Event]:
        """What to report of a unit's event. One that is not about a subscription is given back."""
        feeds = self._feeds[unit]
        match event:
            case data.BookMoved():
                return [news for feed in feeds.values() if (news := feed.follow(event))]
            case (
                data.Watched(command)
                | data.Subscribed(command)
                | Rejected(Watch() | Subscribe() as command)
            ) if command.connection != self._session.state.connection:
                return []
            case data.Watched(command):
                feed = Feed(event)
                if command.updates:
                    feeds[command.request_id] = feed
                return feed.snapshots()
            case data.Unwatched(session, request_id):
                if request_id and feeds.pop(request_id, None) is None:
                    return [Rejected(Unwatch(session, "", request_id), *_UNKNOWN)]
                return []
            case data.Subscribed(command) if command.updates:
                for topic in command.topics:
                    self._symbols[topic].get(command.request_id, set()).add(command.symbol)
            case Rejected(Subscribe() as command):
                for known in (self._symbols[topic] for topic in command.topics):
                    if not known.get(command.request_id):
                        known.pop(command.request_id, None)
        return [event]

    def _note(self, command: Subscribe) -> None:
        for known in (self._symbols[topic] for topic in command.topics):
            if command.request_id not in known and len(known) >= self.limit:
                text = f"A connection has at most {self.limit} subscriptions of a kind"
                raise RejectionError(Reason.LIMIT, text)
            known.setdefault(command.request_id, set())

    def _divided(self, command: Subscribe | Watch) -> dict[str, data.MarketDataCommand]:
        """Without a symbol, it is for all the units that publish what it asks for."""
        symbols: dict[str, list[str]] = {}  # by unit
        for symbol in command.symbols if isinstance(command, Watch) else [command.symbol]:
            if symbol:
                symbols.setdefault(self._unit_of(symbol), []).append(symbol)
        able = [name for name, unit in self._units.items() if not published.withheld(unit, command)]
        if not (units := list(symbols or able or self._units)):
            raise RejectionError(Reason.PERMISSION, "Not subscribed to any market")
        for name in units:
            published.check_published(self._units[name], command)
        if isinstance(command, Subscribe):
            return dict.fromkeys(units, command)
        published.check_new(command, self._watched_at)
        if command.updates:
            self._watched_at[command.request_id] = units
        return {name: replace(command, symbols=tuple(symbols.get(name, ()))) for name in units}
