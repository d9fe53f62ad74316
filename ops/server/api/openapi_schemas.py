"""JSON Schemas: of the actions' parameters, and of their results."""

from typing import Any

import msgspec
from msgspec import inspect

Schema = dict[str, Any]

_RELEASED_NAMES = {"Link": "LinkChanged"}  # generated clients name their classes after these
_SCALARS: dict[type, Schema] = {
    inspect.AnyType: {},
    inspect.NoneType: {"type": "null"},
    inspect.BoolType: {"type": "boolean"},
    inspect.IntType: {"type": "integer", "format": "int64"},
    inspect.FloatType: {"type": "number"},
    inspect.StrType: {"type": "string"},
    inspect.DateType: {"type": "string", "format": "date"},
    inspect.DateTimeType: {"type": "string", "format": "date-time"},
    inspect.DecimalType: {"type": "string", "format": "decimal", "pattern": r"^-?\d+(\.\d+)?$"},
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

    def _schema(self, kind: inspect.Type) -> Schema:
        match kind:
            case inspect.UnionType():
                return {"anyOf": [self._schema(each) for each in kind.types]}
            case inspect.ListType() | inspect.VarTupleType():
                return {"type": "array", "items": self._schema(kind.item_type)}
            case inspect.DictType():
                return {"type": "object", "additionalProperties": self._schema(kind.value_type)}
            case inspect.EnumType():
                return {"type": "string", "enum": [each.value for each in kind.cls]}
            case inspect.LiteralType():
                return {"type": "string", "enum": list(kind.values)}
            case inspect.StructType():
                name = _RELEASED_NAMES.get(kind.cls.__name__, kind.cls.__name__)
                if self._classes.setdefault(name, kind.cls) is not kind.cls:
                    raise TypeError(f"two answers are called {name}")
                if name not in self.named:
                    self.named[name] = self._struct(kind)
                return {"$ref": f"#/components/schemas/{name}"}
        return _SCALARS[type(kind)]

    def _struct(self, kind: inspect.StructType) -> Schema:
        omits = kind.cls.__struct_config__.omit_defaults
        properties = {each.name: self._schema(each.type) for each in kind.fields}
        required = [each.name for each in kind.fields if each.required or not omits]
        return {"type": "object", "properties": properties, "required": required}
