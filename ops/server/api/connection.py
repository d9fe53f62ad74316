"""One HTTP connection. What never reaches a route is refused in JSON too, and is not logged."""

import asyncio
import logging
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError

from simvenue.ops.server.api.errors import error_response

_KEEP_ALIVE_S = 75
_MAX_LINE_BYTES = 8190
_BAD_URL = "the request's URL is malformed"


class Connection(web.RequestHandler):
    """aiohttp leaves a route waiting for the rest of a body that has gone wrong. This ends it."""

    def __init__(self, server: web.Server) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            keepalive_timeout=_KEEP_ALIVE_S,
            max_line_size=_MAX_LINE_BYTES,
            max_field_size=_MAX_LINE_BYTES,
            access_log=None,  # type: ignore[arg-type]
            auto_decompress=False,
        )
        self.in_hand: web.BaseRequest | None = None

    def data_received(self, data: bytes) -> None:
        try:
            super().data_received(data)
        except ValueError:
            self.refuse(_BAD_URL)
        if self._messages:  # aiohttp queues a fault in a body as if it were the next request
            self._loop.call_soon(self._end_faulty_body)

    def eof_received(self) -> bool:  # type: ignore[override]
        """A client that has no more to say may still be listening."""
        self._loop.call_soon(self._finish)  # by when a request that came with it is in hand
        return True

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        if status >= 500:
            super().handle_error(request, status, exc, message)  # which logs it
            response = error_response(status, "the venue has a bug, which its output shows")
        else:
            cause = (message or "").partition("\n")[0].rstrip(":.")
            response = error_response(status, f"the request is not valid HTTP: {cause}")
        response.force_close()
        return response

    def refuse(self, text: str) -> None:
        """For what aiohttp cannot make a request of."""
        if self.in_hand is not None:
            self.close()  # once the request before it has its answer
            return
        if self.transport is not None:
            body = error_response(400, text).text or ""
            head = "HTTP/1.1 400 Bad Request\r\nContent-Type: application/json; charset=utf-8"
            head += f"\r\nContent-Length: {len(body)}\r\nConnection: close"
            self.transport.write(f"{head}\r\n\r\n{body}".encode())
        self.force_close()

    def _end_faulty_body(self) -> None:
        if self._messages:
            self._end_body()

    def _finish(self) -> None:
        if self.in_hand is None:
            self.force_close()
        else:
            self._end_body()
            self.keep_alive(False)
            self.close()

    def _end_body(self) -> None:
        if self.in_hand is not None and not self.in_hand.content.is_eof():
            self.in_hand.content.set_exception(web.RequestPayloadError())


def attend(server: web.Server) -> None:
    """Have the server tell each `Connection` which request it has in hand."""
    make, handle = server.request_factory, server.request_handler

    def make_request(message: Any, body: Any, connection: Any, *rest: Any) -> web.BaseRequest:
        try:
            request = connection.in_hand = make(message, body, connection, *rest)
        except (ValueError, AttributeError):  # the latter if the parser found no URL at all
            connection.refuse(_BAD_URL)
            raise asyncio.CancelledError from None
        return request

    async def handle_request(request: web.BaseRequest) -> web.StreamResponse:
        connection = request.protocol
        assert isinstance(connection, Connection)
        try:
            if request.headers.get("Expect", "").lower() not in ("", "100-continue"):
                return error_response(417, "Expect may only be 100-continue")
            return await handle(request)
        finally:
            connection.in_hand = None

    server.request_factory, server.request_handler = make_request, handle_request
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """aiohttp logs a traceback if the rest of a body, which it reads to discard, is malformed."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError | ConnectionError)
