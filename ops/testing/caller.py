"""Calls the API, and gives each answer its type."""

from decimal import Decimal
from typing import TypeVar

import msgspec

from simvenue.ops.launch.client import body_of, target_of

T = TypeVar("T")
Price = Decimal | str | int


class Caller:
    """The parts fill the route's `{}`. Parameters that are None are left out."""

    def _get(self, kind: type[T], route: str, /, *parts: object, **query: object) -> T:
        return msgspec.json.decode(self._text(route, *parts, **query), type=kind)

    def _text(self, route: str, /, *parts: object, **query: object) -> str:
        return self._send("GET", target_of(route, parts, query), None)

    def _post(self, kind: type[T], route: str, /, *parts: object, **body: object) -> T:
        answer = self._send("POST", target_of(route, parts), body_of(body))
        return msgspec.json.decode(answer, type=kind)

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        raise NotImplementedError


class Part(Caller):
    """A group of a venue's methods."""

    def __init__(self, venue: Caller) -> None:
        self._venue = venue

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        return self._venue._send(method, target, body)
