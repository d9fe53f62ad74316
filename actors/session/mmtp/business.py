"""The SLE messages that DATA-MSGs carry: requests to the units, and reports to the member."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from itertools import groupby

from simvenue.actors.session.core import Session
from simvenue.actors.session.mmtp.path import MmtpPath, OutPath, Stage, message_id
from simvenue.actors.session.mmtp.reports import Reports
from simvenue.actors.session.mmtp.requests import Requests
from simvenue.actors.session.mmtp.run_reports import RunReports
from simvenue.actors.session.runs import Run
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events import session as events
from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.layout import Fields, MalformedError
from simvenue.codecs.instants import date_number, time_number
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.mmtp.codec import Data, MmtpCodec

_OUT, _STARTED = Path.OUT, Stage.STARTED


class Business:
    """`paths` is the session's own dict, which changes as they come and go."""

    def __init__(
        self, session: Session, venue: VenueSpec, codec: MmtpCodec, paths: Mapping[Path, MmtpPath]
    ) -> None:
        self._session, self._codec, self._paths = session, codec, paths
        groups = {i.symbol: i.group for unit in venue.units.values() for i in unit.instruments}
        self._requests = Requests(codec.sle, session.router)
        self.reports = Reports(session.spec, codec.sle, groups, self._send)
        self._run_reports = RunReports(session.name, codec, self.reports)

    def take(self, data: Data, received_ns: int) -> None:
        try:
            self._session.check_rate(received_ns)
            message = self._codec.decode_business(data)
            self._session.router.send(self._requests.command(message, data.business, received_ns))
        except RejectionError as error:
            self.reject(data, error.reason, error.text)
        except MalformedError as error:
            self.reject(data, Reason.MALFORMED, str(error))

    def reject(self, data: Data, reason: Reason, text: str) -> None:
        self._session.emit(events.MessageRefused(reason, text))
        self.reports.refuse(data, reason, text, self._session.now_ns)

    def report_run(self, run: Run, at_ns: int) -> None:
        session = self._session
        for is_usual, some in groupby(run, self._run_reports.takes):
            if is_usual:
                stamps, first = _stamps(session.state.day, at_ns), session.filing.next_number
                self._pass_out(self._run_reports.write(some, first, at_ns, *stamps))
            else:
                for event in some:
                    self.reports.report(event, at_ns)

    def _send(self, name: str, at_ns: int, known: Fields) -> None:
        session = self._session
        known["response_number"] = session.filing.next_number
        known["date"], time = _stamps(session.state.day, at_ns)
        known.setdefault("time", time)  # a declaration has its own
        self._pass_out([self._codec.encode_business_from(name, known)])

    def _pass_out(self, businesses: list[bytes]) -> None:
        """A reject can come while the OUT path is down. It is then only filed."""
        out, filing = self._paths.get(_OUT), self._session.filing
        if type(out) is OutPath and out.stage is _STARTED:
            out.send(businesses)
            return
        for business in businesses:
            own_id = message_id(filing.next_number)
            filing.add(self._codec.frame_data(0, own_id, business, self._session.now_ns))


@lru_cache(maxsize=8)
def _stamps(day: date | None, at_ns: int) -> tuple[int, int]:
    return date_number(day) if day else 0, time_number(at_ns)
