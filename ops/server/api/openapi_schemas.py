"""JSON Schemas: of what msgspec parses, and of what `plain` makes of a value."""

from typing import Any

import msgspec
from msgspec import inspect

from simvenue.actors.session.core import SessionView
from simvenue.codecs.market import Order, Trade
from simvenue.ops.inspection.plain import INTERNAL, is_instant, is_price
from simvenue.ops.server.api.openapi_answers import Session

Schema = dict[str, Any]

_PRICE = {"type": "string", "format": "decimal", "pattern": r"^-?\d+(\.\d+)?$"}
_INSTANT = {"type": "string", "format": "date-time"}
_SCALARS: dict[type, Schema] = {
    inspect.AnyType: {},
    inspect.NoneType: {"type": "null"},
    inspect.BoolType: {"type": "boolean"},
    inspect.IntType: {"type": "integer", "format": "int64"},
    inspect.FloatType: {"type": "number"},
    inspect.StrType: {"type": "string"},
    inspect.DateType: {"type": "string", "format": "date"},
    inspect.DateTimeType: _INSTANT,
}


def request_schema(kind: type) -> Schema:
    """Without references, since two modules may each have a struct of one name."""
    [top], definitions = msgspec.json.schema_components([kind], ref_template="{name}")

    def whole(part: Any) -> Any:
        if isinstance(part, list):
            return [whole(each) for each in part]
        if not isinstance(part, dict):
            return part
        own = {name: whole(each) for name, each in part.items() if name != "$ref"}
        if isinstance(own.get("pattern"), str):  # other languages lack Python's anchors
            own["pattern"] = own["pattern"].replace(r"\A", "^").replace(r"\Z", "$")
        if own.get("format") == "decimal":  # msgspec takes both, and says only one
            own["type"] = ["string", "number"]
        return whole(definitions[part["$ref"]]) | own if "$ref" in part else own

    schema: Schema = whole(top)
    return {"required": [], "properties": {}} | schema


class Schemas:
    """Of answers. Each struct is described once, in `named`."""

    def __init__(self) -> None:
        self.named: dict[str, Schema] = {}
        self._classes: dict[str, type] = {}

    def of(self, kind: object) -> Schema:
        return self._schema(inspect.type_info(kind))

    def _schema(self, kind: inspect.Type, number: Schema | None = None) -> Schema:
        """`number` is what an integer becomes in this field."""
        match kind:
            case inspect.IntType() if number:
                return number
            case inspect.UnionType():
                return {"anyOf": [self._schema(each, number) for each in kind.types]}
            case inspect.ListType() | inspect.VarTupleType():
                return {"type": "array", "items": self._schema(kind.item_type)}
            case inspect.DictType():
                return {"type": "object", "additionalProperties": self._schema(kind.value_type)}
            case inspect.EnumType():
                return {"type": "string", "enum": [each.value for each in kind.cls]}
            case inspect.StructType():
                name = kind.cls.__name__.removesuffix("View")
                if self._classes.setdefault(name, kind.cls) is not kind.cls:
                    raise TypeError(f"two answers are called {name}")
                if name not in self.named:
                    self.named[name] = self._struct(kind)
                return {"$ref": f"#/components/schemas/{name}"}
        return _SCALARS[type(kind)]

    def _struct(self, kind: inspect.StructType) -> Schema:
        properties = self._properties(kind)
        if kind.cls is Trade:
            del properties["contract"]
        if kind.cls is Order:
            properties["average_price"] = _PRICE
        required = list(properties)
        if kind.cls is Session:  # one that is down cannot tell the rest
            view = inspect.type_info(SessionView)
            assert isinstance(view, inspect.StructType)
            properties |= self._properties(view)
        return {"type": "object", "properties": properties, "required": required}

    def _properties(self, kind: inspect.StructType) -> Schema:
        properties = {}
        for field in (each for each in kind.fields if each.name not in INTERNAL):
            name = field.name
            if is_instant(name):
                properties[name.removesuffix("_ns")] = self._schema(field.type, _INSTANT)
            else:
                properties[name] = self._schema(field.type, _PRICE if is_price(name) else None)
        return properties
