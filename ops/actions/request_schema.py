"""The JSON Schema of an action's parameters, for OpenAPI and for the console's forms."""

from typing import Any

import msgspec

Schema = dict[str, Any]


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
