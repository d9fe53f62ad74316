"""The OpenAPI description, made from the routes and the types that their handlers parse."""

import ast
import inspect
import json
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

import msgspec
from aiohttp import typedefs, web

from simvenue.ops.server.api.calls import Handler, Route
from simvenue.ops.server.api.openapi_answers import ANSWERS, Text
from simvenue.ops.server.api.openapi_schemas import Schema, Schemas, request_schema

PATH = "/openapi.json"


_CHOICE = re.compile(r"\{\w+:([\w|-]+)\}")
_VARIABLE = re.compile(r"\{(\w+)[^}]*\}")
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


def serving(routes: Sequence[Route]) -> typedefs.Handler:
    @cache  # on the first request, so that no start pays for it
    def text() -> str:
        return json.dumps(document(routes))

    async def serve(_: web.Request) -> web.Response:
        return web.json_response(text=text())

    return serve


def document(routes: Iterable[Route]) -> Schema:
    from importlib.metadata import version

    schemas = Schemas()
    paths: Schema = {path: {"get": _open_operation(path)} for path in _OPEN}
    for method, pattern, handler in routes:
        for path in real_paths(pattern):
            operation = _operation(method, path, handler, schemas)
            paths.setdefault(path, {})[method.lower()] = operation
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


def real_paths(pattern: str) -> Iterator[str]:
    """One for each alternative in a part such as `{action:cut|hold}`."""
    parts = _CHOICE.split(pattern)
    choices = [part.split("|") if place % 2 else [part] for place, part in enumerate(parts)]
    return (_VARIABLE.sub(r"{\1}", "".join(each)) for each in product(*choices))


def parameter_types(function: Callable[..., Any]) -> set[type]:
    """Each X of a `call.parameters(X)` in the function, or in one that it hands the call to."""
    found: set[type] = set()
    ahead, seen = [function], {function}
    while ahead:
        each = ahead.pop()
        tree = ast.parse(textwrap.dedent(inspect.getsource(each)))
        for node in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            if isinstance(node.func, ast.Attribute) and node.func.attr == "parameters":
                found.add(_named(node.args[0], each))
            elif "call" in map(ast.unparse, node.args):
                callee = _named(node.func, each)
                if inspect.isfunction(callee) and callee not in seen:
                    seen.add(callee)
                    ahead.append(callee)
    return found


def _named(node: ast.expr, function: Callable[..., Any]) -> Any:
    if isinstance(node, ast.Attribute):
        return getattr(_named(node.value, function), node.attr, None)
    return function.__globals__.get(ast.unparse(node))


def _operation(method: str, path: str, handler: Handler, schemas: Schemas) -> Schema:
    own_words = (handler.__doc__ or handler.__name__.replace("_", " ").capitalize()).strip()
    key = f"{method} {path.removeprefix('/api/')}"
    summary, answer = ANSWERS.get(key, (own_words.splitlines()[0], None))
    content: Schema = {"*/*": {}}  # nothing is known of the answer
    if isinstance(answer, Text):
        content = {answer.media_type: {"schema": {"type": "string"}}}
    elif answer is not None:
        content = {"application/json": {"schema": schemas.of(answer)}}
    errors = {status: {"$ref": f"#/components/responses/Error{status}"} for status in _ERRORS}
    operation: Schema = {
        "operationId": _identifier(method, path),
        "summary": summary,
        "tags": [path.removeprefix("/api").split("/")[1]],
        "parameters": [
            {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
            for name in _VARIABLE.findall(path)
        ],
        "responses": {"200": {"description": "Done.", "content": content}, **errors},
    }
    kinds = parameter_types(handler)
    if len(kinds) > 1 or not all(isinstance(each, msgspec.StructMeta) for each in kinds):
        raise TypeError(f"{key} must name one struct of its module in call.parameters")
    for schema in map(request_schema, kinds):
        if method == "GET":
            operation["parameters"] += (
                {"name": name, "in": "query", "required": name in schema["required"], "schema": of}
                for name, of in schema["properties"].items()
            )
        else:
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
    words = _VARIABLE.sub(r"by_\1", path.removeprefix("/api"))
    return "_".join([method.lower(), *re.findall(r"\w+", words)])
