"""Calls the API of the venue that runs on a data folder."""

import http.client
import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.tls import pinned_to

_TIMEOUT_S = 60


class UnreachableError(UserError):
    """The venue is not there, or not yet ready."""


class ApiClient:
    """A path is given as its segments. Parameters that are None are left out."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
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
        return self._call("GET", f"{_join(path)}?{urlencode(_given(query))}", None)

    def post(self, *path: object, **body: object) -> Any:
        return self._call("POST", _join(path), json.dumps(_given(body)))

    def _call(self, method: str, target: str, body: str | None) -> Any:
        folder = self._folder
        try:
            headers = {"Authorization": f"Bearer {folder.token_file.read_text().strip()}"}
            if self._keeps_alive and not self._kept:
                self._kept = self._connection()
            with (
                nullcontext(self._kept) if self._kept else closing(self._connection()) as connection
            ):
                connection.request(method, target, body, headers)
                response = connection.getresponse()
                answer = json.load(response)
        except (FileNotFoundError, ConnectionRefusedError):
            raise UnreachableError(f"no venue is running on {folder.path}") from None
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise UnreachableError(f"cannot reach the venue on {folder.path}: {error}") from None
        if response.status == http.client.SERVICE_UNAVAILABLE:
            raise UnreachableError(answer["error"])
        if response.status != http.client.OK:
            raise UserError(answer["error"])
        return answer

    def _connection(self) -> http.client.HTTPConnection:
        url = urlsplit(self._folder.url_file.read_text())
        if url.scheme != "https":
            return http.client.HTTPConnection(url.netloc, timeout=_TIMEOUT_S)
        context = pinned_to(self._folder.certificate_file.read_text())
        return http.client.HTTPSConnection(url.netloc, timeout=_TIMEOUT_S, context=context)


def _join(path: tuple[object, ...]) -> str:
    return "/api/" + "/".join(quote(str(segment), safe="") for segment in path)


def _given(parameters: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in parameters.items() if value is not None}
