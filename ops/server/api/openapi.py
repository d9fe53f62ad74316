"""The OpenAPI description of the actions."""

import json
import re
from collections.abc import Collection, Iterable
from functools import cache

from aiohttp import typedefs, web

from simvenue.ops.actions.action import Action
from simvenue.ops.actions.request_schema import Schema, request_schema
from simvenue.ops.server.api.openapi_schemas import Schemas

PATH = "/openapi.json"

_ERRORS = {
    "400": "A parameter is missing, unknown or wrong.",
    "401": "The token is missing or wrong.",
    "404": "Something that the request names does not exist.",
    "408": "The body did not come in time.",
    "409": "The request does not fit the present state.",
    "413": "The body is too large.",
    "415": "The Content-Encoding is neither gzip nor deflate.",
    "503": "The actor is down, or the venue is starting or stopping.",
}
_OPEN = {
    "/healthz": ("Whether the process is alive", "text/plain"),
    "/readyz": ("Whether the venue takes orders", "text/plain"),
    "/metrics": ("Metrics for Prometheus", "text/plain"),
    PATH: ("This description", "application/json"),
}


def serving(actions: Collection[Action]) -> typedefs.Handler:
    @cache  # on the first request, so that no start pays for it
    def text() -> str:
        return json.dumps(document(actions))

    async def serve(_: web.Request) -> web.Response:
        return web.json_response(text=text())

    return serve


def document(actions: Iterable[Action]) -> Schema:
    from importlib.metadata import version

    schemas = Schemas()
    paths: Schema = {path: {"get": _open_operation(path)} for path in _OPEN}
    for action in actions:
        paths.setdefault(action.path, {})[action.method.lower()] = _operation(action, schemas)
    error = {"type": "object", "properties": {"error": {"type": "string"}}, "required": ["error"]}
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    token = {"type": "http", "scheme": "bearer", "description": "The data folder's admin.token."}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "simvenue",
            "version": version("simvenue"),
            "description": "Prices are decimal strings. A change is answered once it is committed.",
        },
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": token},
            "schemas": {"Error": error, **schemas.named},
            "responses": {
                f"Error{status}": {"description": words, "content": content}
                for status, words in _ERRORS.items()
            },
        },
    }


def _operation(action: Action, schemas: Schemas) -> Schema:
    content = {action.media_type: {"schema": schemas.of(action.result)}}
    errors = {status: {"$ref": f"#/components/responses/Error{status}"} for status in _ERRORS}
    operation: Schema = {
        "operationId": _identifier(action.method, action.path),
        "summary": action.help,
        "tags": [action.path.split("/")[2]],
        "parameters": [
            {"name": each.http_name, "in": "path", "required": True, "schema": {"type": "string"}}
            for each in action.in_path
        ],
        "responses": {"200": {"description": "Done.", "content": content}, **errors},
    }
    schema = request_schema(action.request)
    if action.method == "GET":
        operation["parameters"] += (
            {"name": name, "in": "query", "required": name in schema["required"], "schema": of}
            for name, of in schema["properties"].items()
        )
    elif schema["properties"]:
        body = {"application/json": {"schema": schema}}
        operation["requestBody"] = {"required": bool(schema["required"]), "content": body}
    return operation


def _open_operation(path: str) -> Schema:
    summary, media_type = _OPEN[path]
    responses = {"200": {"description": "Yes.", "content": {media_type: {}}}}
    if path == "/readyz":
        responses["503"] = {"description": "No. The text says why.", "content": {media_type: {}}}
    return {
        "operationId": _identifier("GET", path),
        "summary": summary,
        "tags": ["open"],
        "security": [],
        "responses": responses,
    }


def _identifier(method: str, path: str) -> str:
    words = re.sub(r"\{(\w+)\}", r"by_\1", path.removeprefix("/api"))
    return "_".join([method.lower(), *re.findall(r"\w+", words)])
