"""The SLE messages that DATA-MSGs carry: requests to the units, and reports to the member."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from simvenue.actors.session.core import Session
from simvenue.actors.session.mmtp.path import MmtpPath, OutPath, Stage, message_id
from simvenue.actors.session.mmtp.reports import Reports
from simvenue.actors.session.mmtp.requests import Requests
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

    def _send(self, name: str, at_ns: int, known: Fields) -> None:
        """A reject can come while the OUT path is down. It is then only filed."""
        session = self._session
        number = session.filing.next_number
        known["response_number"] = number
        known["date"], time = _stamps(session.state.day, at_ns)
        known.setdefault("time", time)  # a declaration has its own
        business = self._codec.encode_business_from(name, known)
        out = self._paths.get(_OUT)
        if type(out) is OutPath and out.stage is _STARTED:
            out.send(message_id(number), business)
        else:
            data = Data(0, message_id(number), business)
            session.filing.add(self._codec.encode_data(data, session.now_ns))


@lru_cache(maxsize=8)
def _stamps(day: date | None, at_ns: int) -> tuple[int, int]:
    return date_number(day) if day else 0, time_number(at_ns)
