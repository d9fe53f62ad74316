"""Says which config lines would admit what the venue has refused, but not too often."""

from collections.abc import Iterator

from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import MessageRefused, Received
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Reason
from simvenue.codecs.records import Record
from simvenue.ops.config.admission import Admissions

_PERIOD_NS = 60 * SECOND_NS
_MOST_IN_A_PERIOD = 10


class _Allowance:
    """Each subject once in a period, and only so many."""

    def __init__(self) -> None:
        self._began_ns = 0
        self._told: set[str] = set()

    def is_left(self, now_ns: int) -> bool:
        if abs(now_ns - self._began_ns) >= _PERIOD_NS:
            self._began_ns, self._told = now_ns, set()
        return len(self._told) < _MOST_IN_A_PERIOD

    def take(self, subject: str) -> bool:
        is_new = subject not in self._told and len(self._told) < _MOST_IN_A_PERIOD
        if is_new:
            self._told.add(subject)
        return is_new


class Hints:
    def __init__(self, admissions: Admissions) -> None:
        self._admissions = admissions
        self._logons, self._symbols = _Allowance(), _Allowance()

    def on(self, record: Record) -> Iterator[str]:
        how = self._admissions.how
        for event in record.events:
            if isinstance(event, ConnectionRefused) and self._logons.is_left(record.at_ns):
                lines = self._admissions.of_logon(event)
                if lines and self._logons.take(lines):
                    yield f"To admit that client, {how}:\n{lines}\n"
        if any(map(_lacks_symbol, record.events)) and self._symbols.is_left(record.at_ns):
            for received in (each for each in record.events if isinstance(each, Received)):
                for symbol, lines in self._admissions.of_symbols(record.actor, received):
                    if self._symbols.take(symbol):
                        asked = f"{record.actor} asked for the unknown symbol {symbol!r}"
                        yield f"{asked}. To list it, {how}:\n{lines}\n"


def _lacks_symbol(event: object) -> bool:
    return isinstance(event, MessageRefused) and event.reason is Reason.UNKNOWN_INSTRUMENT
