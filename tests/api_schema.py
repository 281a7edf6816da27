"""Middleware that checks every answer which the API gives, in any test, against its schema."""

import json
import re
from functools import cache

from drf_spectacular.generators import SchemaGenerator
from jsonschema import Draft4Validator, FormatChecker


def check_responses(get_response):
    def middleware(request):
        response = get_response(request)
        match = request.resolver_match
        if match and match.namespace == "api" and response.status_code not in (301, 302, 500):
            path = "/" + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", match.route).replace("{pk}", "{id}")
            faults = schema_faults(path, request.method, response)
            assert not faults, f"{request.method} {request.path} breaks the schema: {faults}"
        return response

    return middleware


def schema_faults(path, method, response):
    operation = _schema()["paths"][path].get(method.lower())
    if operation is None:
        is_expected = response.status_code >= 400 or method in ("HEAD", "OPTIONS")
        return [] if is_expected else ["the method is not described"]
    status, responses = str(response.status_code), operation["responses"]
    described = responses.get(status) or responses.get(f"{status[0]}XX")
    if described is None:
        return [f"status {status} is not described"]
    content = described.get("content", {})
    if "application/json" not in content:
        return [] if response.streaming == bool(content) else ["the body is of the wrong kind"]
    schema = content["application/json"]["schema"] | {"components": _schema()["components"]}
    validator = Draft4Validator(schema, format_checker=FormatChecker())
    errors = validator.iter_errors(json.loads(response.content))
    return [f"{error.json_path}: {error.message}" for error in errors]


@cache
def _schema():
    return _as_json_schema(json.loads(json.dumps(SchemaGenerator().get_schema(public=True))))


def _as_json_schema(part):
    """Spell out OpenAPI 3.0's `nullable`, and forbid fields that an object does not describe."""
    if isinstance(part, list):
        return [_as_json_schema(each) for each in part]
    if not isinstance(part, dict):
        return part
    part = {key: _as_json_schema(value) for key, value in part.items()}
    if part.get("type") == "object" and "properties" in part:
        part.setdefault("additionalProperties", False)
    return {"anyOf": [{"type": "null"}, part]} if part.get("nullable") is True else part
