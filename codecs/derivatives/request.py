"""What all of a derivatives unit's own commands begin with."""

from simvenue.codecs.market import Memo
from simvenue.codecs.value import Event, Value


class Request(Event, frozen=True):
    session: str  # or EXCHANGE, for the operator
    member: str
    request_id: str

    @property
    def memo(self) -> Memo:
        return (self.request_id,)


class Party(Value, frozen=True):
    member: str
    session: str = ""  # once one of its traders has acted
    account: str = ""  # which the other party is not told
