"""Calls the API of the venue that runs on a data folder."""

import http.client
import json
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext, suppress
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

import msgspec

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.trust import pinned_to

_TIMEOUT_S = 60


class ApiError(UserError):
    """The venue refused. `status` is HTTP's, or 0 if the venue was not there."""

    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


class UnreachableError(ApiError):
    """The venue is not there, or not yet ready."""


class ApiClient:
    """A path is given as its segments. Parameters that are None are left out."""

    def __init__(self, folder: DataFolder) -> None:
        self.folder = folder
        self._keeps_alive = False
        self._kept: http.client.HTTPConnection | None = None

    @contextmanager
    def kept_alive(self) -> Iterator[None]:
        """Calls share one connection. The venue closes one that is idle for over a minute."""
        self._keeps_alive = True
        try:
            yield
        finally:
            if self._kept:
                self._kept.close()
            self._keeps_alive, self._kept = False, None

    def get(self, *path: object, **query: object) -> Any:
        return self.call(f"GET {'/'.join(map(_quoted, path))}", query)

    def post(self, *path: object, **body: object) -> Any:
        return self.call(f"POST {'/'.join(map(_quoted, path))}", body)

    def call(self, route: str, values: Mapping[str, object]) -> Any:
        return self._parse(self.send(*request_for(route, values)))

    def send(self, method: str, target: str, body: bytes | None) -> str:
        """Gives the text of the answer."""
        __tracebackhide__ = True  # from the report of a member's test
        folder = self.folder
        try:
            headers = {"Authorization": f"Bearer {folder.token_file.read_text().strip()}"}
            if self._keeps_alive and not self._kept:
                self._kept = self._connection()
            with (
                nullcontext(self._kept) if self._kept else closing(self._connection()) as connection
            ):
                connection.request(method, target, body, headers)
                response = connection.getresponse()
                text = response.read().decode()
        except (FileNotFoundError, ConnectionRefusedError):
            raise UnreachableError(0, f"no venue is running on {folder.path}") from None
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise self._unreachable(0, error) from None
        if response.status != http.client.OK:
            raise self._refusal(response.status, text)
        return text

    def _parse(self, text: str) -> Any:
        try:
            return json.loads(text)
        except ValueError:
            raise self._unreachable(0, "the answer is not JSON") from None

    def _refusal(self, status: int, text: str) -> ApiError:
        """Another server may have taken the port of a venue that was killed."""
        with suppress(ValueError):
            match json.loads(text):
                case {"error": str(cause)} if status == http.client.SERVICE_UNAVAILABLE:
                    return UnreachableError(status, cause)
                case {"error": str(cause)}:
                    return ApiError(status, cause)
        return self._unreachable(status, f"the answer has status {status}, and gives no cause")

    def _unreachable(self, status: int, cause: object) -> UnreachableError:
        return UnreachableError(status, f"cannot reach the venue on {self.folder.path}: {cause}")

    def _connection(self) -> http.client.HTTPConnection:
        url = urlsplit(self.folder.url_file.read_text())
        if url.scheme != "https":
            return http.client.HTTPConnection(url.netloc, timeout=_TIMEOUT_S)
        context = pinned_to(self.folder.certificate_file.read_text())
        return http.client.HTTPSConnection(url.netloc, timeout=_TIMEOUT_S, context=context)


def request_for(route: str, values: Mapping[str, object]) -> tuple[str, str, bytes | None]:
    """The method, target and body. The values that do not fill the route's `{}` are parameters."""
    method, pattern = route.split(" ")
    parts = {name: _quoted(value) for name, value in values.items() if f"{{{name}}}" in pattern}
    given = {name: each for name, each in values.items() if each is not None and name not in parts}
    path = f"/api/{pattern.format_map(parts)}"
    if method == "GET":
        return method, f"{path}?{urlencode(given)}", None
    return method, path, json.dumps(given, default=msgspec.to_builtins).encode()


def given_up(state: str, last_failure: str) -> bool:
    """Whether the supervisor has stopped restoring the actor of which the API says this."""
    from simvenue.actors.supervisor.core import GIVEN_UP  # or every command would load it

    return state == "down" and last_failure.startswith(GIVEN_UP)


def _quoted(part: object) -> str:
    return quote(str(part), safe="")
