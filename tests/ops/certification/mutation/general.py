"""The wrong members that are tried on every case in which they can go wrong."""

import copy
import itertools
import re
from collections import Counter
from decimal import Decimal
from unittest.mock import patch

from msgspec.structs import replace

from simvenue.ops.clients import MmtpClient
from simvenue.ops.clients.base import Line
from simvenue.ops.clients.meff.base import MeffClient
from tests.ops.certification.mutation.mutant import Mutant, variant

# What a member knows without reading a business message
SESSION_QUESTIONS = {
    *("refusal_reason", "messages_since_start", "last_message_id", "heartbeat_seconds"),
    *("pong_data", "recovered_messages", "network_status"),
    *("session_status", "contract_status"),  # of few values: NeverReadsItsSocket guesses a series
}
_TERMS = ("side", "quantity", "price", "symbol", "validity")
_TERMS += ("bid_quantity", "ask_quantity", "bid_price", "ask_price")


class DoesNothing(Mutant):
    waits, timeout_s = True, 0.05

    def take(self, step):
        return None


class OnlyLogsOn(DoesNothing):
    def mutate(self):
        self.connect(**{"resend_gap": False} if isinstance(self.client, MmtpClient) else {})


class Guesses(Mutant):
    """The luckiest member that reads no business message.

    It is right whenever the answer is in the steps, is a sum of their quantities or a count of
    their orders, or was the same in a run with another seed.
    """

    other_seed = True

    def take(self, step):
        truth = super().take(step)
        if step.action != "answer" or step.case != self.rehearsal.case:
            return truth
        if step.parameters["question"] in SESSION_QUESTIONS:
            return truth
        return truth if str(truth) in map(str, self._guesses(step)) else "no idea"

    def _guesses(self, step):
        told = " ".join(f"{each.text} {each.parameters}" for each in self.steps)
        quantities = [int(each) for each in re.findall(r"quantity': (\d+)", told)]
        lists = [each for each in step.parameters.values() if isinstance(each, list)]
        yield from (0, [], *lists, *map(len, lists), *self.rehearsal.answers)
        yield from re.findall(r"[\w.-]*\w", told)
        for first, last in itertools.combinations(range(len(quantities) + 1), 2):
            yield sum(quantities[first:last])


class NeverReadsItsSocket(Mutant):
    """It is given the answer to its logon, and nothing after that."""

    waits, timeout_s, other_seed = True, 2, True

    def mutate(self):
        handshake, begin = 2 if isinstance(self.client, MmtpClient) else 1, Line.__init__

        def deafened(line, client, port, framer, on_frame, *rest):
            frames = itertools.count()

            def on_first(line, frame):
                return on_frame(line, frame) if next(frames) < handshake else None

            begin(line, client, port, framer, on_first, *rest)

        self.patches.enter_context(patch.object(Line, "__init__", deafened))
        self.client.timeout_s = 0.5
        if isinstance(self.client, MmtpClient):
            paths = self.client.paths
            self.client.is_alive = lambda path: path in paths and paths[path].line.open
        else:
            self.client.is_alive = lambda: bool(self.client.line and self.client.line.open)

    def take(self, step):
        if step.action != "answer":
            return super().take(step)
        told = " ".join(str(each.parameters) for each in self.steps)
        if "quantity" in step.parameters["question"]:
            return sum(map(int, re.findall(r"quantity': (\d+)", told)))
        asked = sum(each.action == "answer" for each in self.steps)
        return [*self.rehearsal.answers[asked - 1 :], None][0]


class GetsATermWrong(Mutant):
    term, place = "", 0  # in which of the case's steps that have it

    def take(self, step):
        with_term = [each for each in self.steps if _holder(each, self.term) is not None]
        if with_term[self.place : self.place + 1] == [step]:
            step = replace(step, parameters=copy.deepcopy(step.parameters))
            holder = _holder(step, self.term)
            holder[self.term] = self._other(holder[self.term])
        return super().take(step)

    def _other(self, value):
        match self.term.rpartition("_")[2]:
            case "side":
                return "sell" if value == "buy" else "buy"
            case "validity":
                other = "ioc" if isinstance(self.client, MeffClient) else "gtc"
                return other if value == "day" else "day"
            case "quantity":
                return value + 1 if isinstance(value, int) else str(Decimal(value) + 1)
            case "price":
                return str(Decimal(value) + Decimal(1).scaleb(Decimal(value).as_tuple().exponent))
        if isinstance(self.client, MeffClient):  # which sends nothing for what it does not know
            other = next(each for each in self.client.contracts if each != value)
            self.client.quotes.setdefault(other, [1, 1])
            return other
        others = (each for each in self.symbols if each != value)
        return max(others, key=lambda each: sum(map(str.__eq__, each, value)))


def _holder(step, term):
    """The parameters that have the term: the step's own, or its last order's."""
    given = step.parameters
    holder = given["orders"][-1] if "orders" in given else given.get("order", given)
    return holder if step.action != "answer" and holder.get(term) else None


class SendsGarbageBetweenFrames(Mutant):
    def mutate(self):
        send, sent = Line.send, Counter()

        def garbling(line, frame):
            sent[line] += 1
            send(line, b"garbage!" * (sent[line] > 1) + frame)

        self.patches.enter_context(patch.object(Line, "send", garbling))
        self.client.timeout_s = 0.5


class ReusesIds(Mutant):
    def mutate(self):
        client = self.client
        if isinstance(client, MmtpClient):
            encode = client.codec.encode_data
            client.codec.encode_data = lambda data, at: encode(replace(data, message_id="F01"), at)
        else:
            client._ids = itertools.repeat(next(client._ids))


def general_mutants(rehearsal):
    steps = rehearsal.steps
    questions = {each.parameters["question"] for each in steps if each.action == "answer"}
    orders = sum(len(each.parameters.get("orders", ())) for each in steps)
    yield DoesNothing
    is_idle = rehearsal.case == "SLOG5"  # in which a correct member only logs on and stays
    if any(each.action != "connect" for each in steps) and not is_idle:
        yield OnlyLogsOn
    yield NeverReadsItsSocket
    if questions - SESSION_QUESTIONS:
        yield Guesses
    if orders:
        yield SendsGarbageBetweenFrames
    # The two orders of P05.3 go through two SLEs, and Optiq lets a member use an id again.
    if orders > 1 and rehearsal.case != "P05.3" and rehearsal.protocol != "optiq":
        yield ReusesIds
    for term in _TERMS:
        for place in range(sum(_holder(each, term) is not None for each in steps)):
            yield variant(GetsATermWrong, f"Wrong {term} {place + 1}", term=term, place=place)
