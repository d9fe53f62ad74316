"""Sends events when they are due, as many in a call as can go together."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from simvenue.codecs.scales import PLAIN, Scale
from simvenue.ops.feed.steps import Event, Step
from simvenue.ops.inspection.plain import plain_quantity
from simvenue.ops.launch.client import ApiClient

_BATCH_STEPS = 400  # within the API's limit on a body
_PATIENCE_S = 1.0  # so a wait keeps the connection open, and notices a venue that has gone


@dataclass(slots=True)
class _Resting:
    id: int
    quantity: int  # with what is filled


class Player:
    def __init__(
        self, api: ApiClient, symbol: str, advance: Callable[[int], None], scale: Scale = PLAIN
    ) -> None:
        self.played = self.line = 0  # of the events that the venue has answered for
        self.overtaken = self.refused = 0
        self.first_refusal = ""
        self.halted = False
        self._api, self._symbol, self._advance = api, symbol, advance
        self._scale = scale
        self._orders: dict[str, _Resting] = {}
        self._batch: list[tuple[int, Step, dict[str, object]]] = []
        self._awaited: set[str] = set()  # the orders about which an answer is needed
        self._queued = (0, 0)

    def play(self, events: Iterable[Event], speed: float) -> None:
        began_s, first_s = time.monotonic(), None
        for count, (line, time_s, steps) in enumerate(events, 1):
            first_s = time_s if first_s is None else first_s
            self._wait_until(began_s + (time_s - first_s) / speed)
            for step in steps:
                self._add(line, step)
            self._queued = (count, line)
        self._flush()

    def _wait_until(self, due_s: float) -> None:
        while due_s > time.monotonic():
            self._flush()
            time.sleep(max(0, min(due_s - time.monotonic(), _PATIENCE_S)))

    def _add(self, line: int, step: Step) -> None:
        if step.name in self._awaited or len(self._batch) >= _BATCH_STEPS:
            self._flush()
        wire: dict[str, object] = {"do": step.do}
        quantity = step.quantity
        if step.do == "enter":
            wire |= {"side": step.side, "validity": step.validity}
        elif step.name:
            if (order := self._orders.get(step.name)) is None:
                self.overtaken += step.do != "trim"
                return
            wire["id"] = order.id
            if step.do == "reduce":
                wire["do"], quantity = "modify", order.quantity - (quantity or 0)
            elif step.do == "trim" and quantity:  # changes nothing, and tells what is open
                wire["do"], quantity = "modify", order.quantity
            elif step.do != "modify":
                wire["do"], quantity = "cancel", None
                del self._orders[step.name]
        if quantity is not None:
            wire["quantity"] = plain_quantity(quantity, self._scale)
        if step.price is not None:
            wire["price"] = self._scale.format_price(step.price)
        if step.name and wire["do"] != "cancel":
            self._awaited.add(step.name)
        self._batch.append((line, step, wire))
        if step.do == "trim" and step.quantity:  # any excess must go before the next event
            self._flush()

    def _flush(self) -> None:
        batch, self._batch = self._batch, []
        self._awaited.clear()
        outcomes = self._api.post("feed", self._symbol, steps=[wire for *_, wire in batch])
        sequels = [
            (line, sequel)
            for (line, step, wire), outcome in zip(batch, outcomes, strict=True)
            if (sequel := self._settle(line, step, wire, outcome))
        ]
        for line, sequel in sequels:
            self._add(line, sequel)
        if self._batch:
            self._flush()
        self.played, self.line = self._queued
        self._advance(self.played)

    def _settle(
        self, line: int, step: Step, wire: dict[str, Any], outcome: dict[str, Any]
    ) -> Step | None:
        """Gives a step that the outcome calls for."""
        if outcome.get("gone"):
            self._orders.pop(step.name, None)
            self.overtaken += step.do != "trim"
        elif step.do == "reduce" and "already filled" in outcome.get("error", ""):
            return Step("cancel", step.name)  # members have left less than is to go
        elif "error" in outcome:
            self.refused += 1
            self.first_refusal = self.first_refusal or f"line {line}: {outcome['error']}"
        elif step.do in ("halt", "resume"):
            self.halted = step.do == "halt"
        elif step.name and wire["do"] != "cancel":
            left, filled = (self._scale.parse_quantity(str(outcome[k])) for k in ("open", "filled"))
            if not left:
                self._orders.pop(step.name, None)
                return None
            self._orders[step.name] = _Resting(outcome["id"], left + filled)
            if step.do == "trim" and (excess := left - (step.quantity or 0)) > 0:
                return Step("reduce", step.name, quantity=excess)
        return None
