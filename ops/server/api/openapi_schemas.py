"""JSON Schemas of the actions' results."""

from msgspec import inspect

from simvenue.ops.actions.request_schema import Schema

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
