"""Calls the API, and gives each answer its type."""

import http.client
from contextlib import closing
from decimal import Decimal
from typing import Any, TypeVar
from urllib.parse import quote, urlencode, urlsplit

import msgspec

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder

T = TypeVar("T")
Price = Decimal | str | int

_TIMEOUT_S = 60


class ApiError(UserError):
    """The venue refused. `status` is HTTP's, or 0 if the venue was not there."""

    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


class Caller:
    """The parts fill the route's `{}`. Parameters that are None are left out."""

    @property
    def _folder(self) -> DataFolder:
        raise NotImplementedError

    def _get(self, kind: type[T], route: str, /, *parts: object, **query: object) -> T:
        return msgspec.json.decode(self._text(route, *parts, **query), type=kind)

    def _text(self, route: str, /, *parts: object, **query: object) -> str:
        return self._send("GET", f"{_path(route, parts)}?{urlencode(_given(query))}", None)

    def _post(self, kind: type[T], route: str, /, *parts: object, **body: object) -> T:
        answer = self._send("POST", _path(route, parts), msgspec.json.encode(_given(body)))
        return msgspec.json.decode(answer, type=kind)

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        __tracebackhide__ = True
        folder = self._folder
        try:
            address = urlsplit(folder.url_file.read_text()).netloc
            headers = {"Authorization": f"Bearer {folder.token_file.read_text()}"}
            with closing(http.client.HTTPConnection(address, timeout=_TIMEOUT_S)) as connection:
                connection.request(method, target, body, headers)
                response = connection.getresponse()
                text = response.read().decode()
        except (FileNotFoundError, ConnectionRefusedError):
            raise ApiError(0, "the venue's process is not running") from None
        except (OSError, http.client.HTTPException) as error:
            raise ApiError(0, f"the venue did not answer {method} {target}: {error}") from None
        if response.status != http.client.OK:
            is_json = response.headers.get_content_type() == "application/json"
            raise ApiError(response.status, msgspec.json.decode(text)["error"] if is_json else text)
        return text


class Part(Caller):
    """A group of a venue's methods."""

    def __init__(self, venue: Caller) -> None:
        self._venue = venue

    @property
    def _folder(self) -> DataFolder:
        return self._venue._folder

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        return self._venue._send(method, target, body)


def _path(route: str, parts: tuple[object, ...]) -> str:
    return "/api/" + route.format(*(quote(str(each), safe="") for each in parts))


def _given(parameters: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if value is not None}
