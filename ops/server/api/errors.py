"""A request that is refused, and the JSON that says why."""

from aiohttp import web

from simvenue.ops.actions.parameters import BadRequestError

_MAX_CAUSE = 1000  # a cause may quote the request


class BodyError(BadRequestError):
    """The body cannot be read."""

    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


def error_response(status: int, text: str, headers: dict[str, str] | None = None) -> web.Response:
    if len(text) > _MAX_CAUSE:
        text = f"{text[: _MAX_CAUSE // 2]} ... {text[-_MAX_CAUSE // 2 :]}"
    unicode = text.encode(errors="backslashreplace").decode()  # which has no lone surrogates
    return web.json_response({"error": unicode}, status=status, headers=headers)
