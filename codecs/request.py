"""What the commands for market data, and a derivatives unit's own, begin with."""

from simvenue.codecs.market import Memo
from simvenue.codecs.value import Event


class Request(Event, frozen=True):
    session: str  # or EXCHANGE, for the operator
    member: str
    request_id: str

    @property
    def memo(self) -> Memo:
        return (self.request_id,)
