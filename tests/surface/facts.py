"""What other people's programs rely on, as one fact to a line.

`python -m tests.surface.facts` adds the present facts to the recorded ones. It removes none.
"""

import inspect
import json
import tomllib
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path
from urllib.request import urlopen

import msgspec
import typer
from prometheus_client.parser import text_string_to_metric_families

from simvenue.codecs.faults.kinds import KINDS
from simvenue.codecs.records import EVENT_TYPES, Record
from simvenue.ops.audit.rules import RULES
from simvenue.ops.certification.cases import CASES
from simvenue.ops.cli import app
from simvenue.ops.config import default_text, schema
from simvenue.ops.testing import Venue

_RULES = ("type", "format", "default", "minimum", "maximum", "minLength", "maxItems")


def recorded(kind):
    return Path(__file__).with_name(f"{kind}.txt")


def commands(command=None, path="simvenue"):
    command = command or typer.main.get_command(app)
    yield path
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [f"#{arguments.index(each)}"] if each in arguments else each.opts
        for name in (*names, *each.secondary_opts):
            yield f"{path} {name}" + " (flag)" * getattr(each, "is_flag", False)
            yield from [f"{path} {name} optional"] * (not each.required)
            yield from [f"{path} {name} many"] * (each.multiple or each.nargs == -1)
            yield from [f"{path} {name} ${each.envvar}"] * bool(each.envvar)
            yield from (f"{path} {name} {word}" for word in _choices(each))
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{path} {name}")


def routes(url):
    document = json.load(urlopen(f"{url}/openapi.json"))

    def walk(place, node, given):
        if "$ref" in node:
            node = document["components"]["schemas"][node["$ref"].rpartition("/")[2]] | {
                key: value for key, value in node.items() if key != "$ref"
            }
        yield place
        if given:
            yield from (f"{place} {key}={node[key]}" for key in _RULES if node.get(key))
        yield from (f"{place} {word}" for word in node.get("enum", ()))
        for each in (*node.get("anyOf", ()), *node.get("oneOf", ()), *node.get("allOf", ())):
            yield from walk(place, each, given)
        if isinstance(node.get("items"), dict):
            yield from walk(place, node["items"], given)
        for name, each in node.get("properties", {}).items():
            yield from walk(f"{place}.{name}", each, given)

    for path, methods in document["paths"].items():
        for method, entry in methods.items():
            route = f"{method.upper()} {path}"
            yield f"{route} {entry['operationId']}"
            for each in entry.get("parameters", ()):
                if each["in"] == "query":
                    yield from walk(f"{route} ?{each['name']}", each["schema"], True)
            for each in entry.get("requestBody", {}).get("content", {}).values():
                yield from walk(f"{route} body", each["schema"], True)
            for each in entry["responses"]["200"].get("content", {}).values():
                answer = walk(f"{route} answer", each.get("schema", {}), False)
                yield from (fact for fact in answer if fact.count(" ") == 2)


def metrics(url):
    for family in text_string_to_metric_families(urlopen(f"{url}/metrics").read().decode()):
        if family.name.startswith("simvenue"):
            yield f"{family.name} {family.type}"
            yield from (f"{each.name} {label}" for each in family.samples for label in each.labels)


def config():
    def walk(place, kind):
        yield place
        for field in getattr(kind, "fields", ()):
            yield from walk(f"{place}.{field.encode_name}", field.type)
        for each in _inner_types(kind):
            yield from walk(place, each)
        yield from (f"{place} {word}" for word in _words(kind))

    yield from walk("", msgspec.inspect.type_info(schema.Document))
    for table, keys in tomllib.loads(default_text()).items():
        for key, value in keys.items() if isinstance(keys, dict) else ():
            yield from [f".{table}.{key} = {value!r}"] * isinstance(value, str | int | float)


def stored():
    """Events are stored under their names, as arrays, so each field's place counts."""
    seen, waiting = set(), [*map(msgspec.inspect.type_info, (Record, *EVENT_TYPES))]
    while waiting:
        kind = waiting.pop()
        waiting += _inner_types(kind)
        if (cls := getattr(kind, "cls", None)) and cls not in seen:
            seen.add(cls)
            yield cls.__name__
            yield from (f"{cls.__name__} {word}" for word in _words(kind))
            for place, field in enumerate(getattr(kind, "fields", ())):
                yield f"{cls.__name__} {place} {field.name}"
                waiting.append(field.type)


def python(venue):
    parts = {"tcs": venue.tcs, "meff": venue.meff("M3"), "certification": venue.certification}
    for name, part in parts.items():
        yield from _members(f"venue.{name}", type(part))
    yield from (f"venue.{name}" for name in vars(venue) if not name.startswith("_"))
    for package in ("cases", "clients", "testing"):
        module = import_module(f"simvenue.ops.{package}")
        for name in module.__all__:
            yield from _members(f"{package}.{name}", getattr(module, name))
    for file in ("results", "meff_results"):
        for name, each in vars(import_module(f"simvenue.ops.testing.{file}")).items():
            if isinstance(each, type) and issubclass(each, msgspec.Struct):
                yield from _members(f"testing.{file}.{name}", each)


def cases():
    return (f"{name} {protocol}" for name, each in CASES.items() for protocol in each.protocols)


def faults():
    for name, kind in KINDS.items():
        yield name
        yield from (f"{name} {parameter}" for parameter in kind.parameters)


def _members(place, thing):
    yield place
    if not isinstance(thing, type):
        yield from _parameters(place, thing)
        return
    if issubclass(thing, Enum):
        yield from (f"{place}.{each.name}" for each in thing)
        return
    named = [each.name for each in fields(thing)] if is_dataclass(thing) else []
    for name in (*dir(thing), *named):
        if not name.startswith("_") or name in ("__init__", "__enter__"):
            member = getattr(thing, name, None)
            yield from [f"{place}.{name}"] * (name != "__init__")
            if inspect.isfunction(member):
                yield from _parameters(f"{place}.{name}", member)


def _parameters(place, function):
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name == "self" or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        yield from [f"{place}({each.name}=)"] * (each.kind is not each.POSITIONAL_ONLY)
        yield from [f"{place}({each.name} #{at})"] * (each.kind is not each.KEYWORD_ONLY)
        yield from [f"{place}({each.name} optional)"] * (each.default is not each.empty)


def _choices(parameter):
    kind = msgspec.inspect.type_info(parameter.type_descriptor.annotation)
    return [word for each in (kind, *_inner_types(kind)) for word in _words(each)]


def _inner_types(kind):
    single = (getattr(kind, name, None) for name in ("type", "item_type", "value_type"))
    return [*filter(None, single), *getattr(kind, "types", ()), *getattr(kind, "item_types", ())]


def _words(kind):
    if isinstance(kind, msgspec.inspect.EnumType):
        return [each.value for each in kind.cls]
    return getattr(kind, "values", ())


def present(venue):
    found = {
        "commands": commands(),
        "routes": routes(venue.url),
        "metrics": metrics(venue.url),
        "config": config(),
        "stored": stored(),
        "python": python(venue),
        "cases": cases(),
        "faults": faults(),
        "rules": RULES,
    }
    return {kind: set(facts) for kind, facts in found.items()}


if __name__ == "__main__":
    with Venue() as running:
        for kind, facts in present(running).items():
            known = recorded(kind).read_text().splitlines() if recorded(kind).exists() else []
            recorded(kind).write_text("".join(f"{each}\n" for each in sorted({*facts, *known})))
