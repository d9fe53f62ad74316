"""Calls the API, and gives each answer its type."""

from decimal import Decimal
from typing import TypeVar, cast

import msgspec

from simvenue.ops.launch.client import request_for

T = TypeVar("T")
Price = Decimal | str | int
Quantity = int | Decimal | str


class Caller:
    def _call(self, kind: type[T], route: str, /, **values: object) -> T:
        answer = self._send(*request_for(route, values))
        return cast(T, answer) if kind is str else msgspec.json.decode(answer, type=kind)

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        raise NotImplementedError


class Part(Caller):
    """A group of a venue's methods."""

    def __init__(self, venue: Caller) -> None:
        self._venue = venue

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        return self._venue._send(method, target, body)
