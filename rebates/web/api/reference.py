"""The OpenAPI schema, arranged for a page that needs no JavaScript."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator

Json = dict[str, Any]


@dataclass(frozen=True)
class Field:
    name: str
    kind: str
    is_required: bool
    description: str


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    description: str
    sections: dict[str, list[Field]]


@cache
def operations_by_subject() -> dict[str, list[Operation]]:
    schema = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    components = schema["components"]["schemas"]
    subjects = defaultdict(list)
    for path, methods in schema["paths"].items():
        for method, spec in methods.items():
            answer = next(iter(spec["responses"].values()))
            sections = {
                "Query": [
                    _field(p["name"], p["schema"] | p, p.get("required", False), components)
                    for p in spec.get("parameters", ())
                    if p["in"] == "query"
                ],
                "Body": _body(spec.get("requestBody", {}), components),
                "Answer": _body(answer, components),
            }
            operation = Operation(method.upper(), path, spec.get("description", ""), sections)
            subjects[spec["tags"][0]].append(operation)
    return dict(subjects)


def _body(spec: Json, components: Json) -> list[Field]:
    content: Json = next(iter(spec.get("content", {}).values()), {})
    return _fields(content.get("schema", {}), components)


def _fields(schema: Json, components: Json, prefix: str = "") -> list[Field]:
    schema, fields = _resolved(schema, components), []
    for name, part in schema.get("properties", {}).items():
        inner = _resolved(part, components)
        fields.append(_field(prefix + name, part, name in schema.get("required", ()), components))
        fields += _fields(inner.get("items", inner), components, f"{prefix}{name}.")
    return fields


def _field(name: str, schema: Json, is_required: bool, components: Json) -> Field:
    schema = _resolved(schema, components)
    kind = schema.get("type", "")
    if kind == "string" and "format" in schema:
        kind = f"string ({schema['format']})"
    if choices := _resolved(schema.get("items", schema), components).get("enum"):
        kind = f"{'any' if kind == 'array' else 'one'} of: {', '.join(map(str, choices))}"
    return Field(name, kind, is_required, schema.get("description", ""))


def _resolved(schema: Json, components: Json) -> Json:
    target = (schema.get("allOf") or schema.get("oneOf") or [schema])[0]
    shared: Json = components[target["$ref"].rpartition("/")[2]] if "$ref" in target else {}
    return {key: value for key, value in shared.items() if key != "description"} | schema
