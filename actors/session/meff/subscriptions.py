"""What a connection has asked to hear of contracts, their states and the sessions."""

from collections import defaultdict

from simvenue.codecs.derivatives.public import Subscribe, Topic
from simvenue.codecs.market import Reason, RejectionError

MAX_SUBSCRIPTIONS = 40  # to each topic
_IMPLIED = ""  # the request id of those that a logon makes


class Subscriptions:
    """One is noted when it is asked for, so that it can be ended before the unit has answered."""

    def __init__(self) -> None:
        # By request id, the symbols that the unit has confirmed. A blank is all.
        self._symbols: defaultdict[Topic, dict[str, set[str]]] = defaultdict(dict)

    def wants(self, topic: Topic, symbol: str) -> bool:
        return bool(self.wanting(topic, symbol))

    def wanting(self, topic: Topic, symbol: str) -> list[str]:
        """Their request ids. The implied one is among them only if it is alone."""
        known = self._symbols[topic].items()
        found = [request_id for request_id, each in known if "" in each or symbol in each]
        return [each for each in found if each != _IMPLIED] or found

    def ask(self, command: Subscribe) -> None:
        for topic in command.topics if command.updates else ():
            known = self._symbols[topic]
            if command.request_id not in known and len(known) >= MAX_SUBSCRIPTIONS:
                text = f"A connection has at most {MAX_SUBSCRIPTIONS} subscriptions of a kind"
                raise RejectionError(Reason.LIMIT, text)
            known.setdefault(command.request_id, set())

    def confirm(self, command: Subscribe) -> None:
        for topic in command.topics if command.updates else ():
            self._symbols[topic].get(command.request_id, set()).add(command.symbol)

    def refuse(self, command: Subscribe) -> None:
        for known in (self._symbols[topic] for topic in command.topics):
            if not known.get(command.request_id):
                known.pop(command.request_id, None)

    def end(self, topic: Topic, request_id: str) -> None:
        """An id that names none ends the implied one."""
        known = self._symbols[topic]
        if known.pop(request_id if request_id in known else _IMPLIED, None) is None:
            raise RejectionError(Reason.UNKNOWN_REFERENCE, "There is no such subscription")
