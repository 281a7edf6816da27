"""Refusals as HTTP answers."""

from typing import Any

from rest_framework import status, views
from rest_framework.response import Response

from portal.errors import Refused
from portal.files import StorageFailed
from portal.security.ratelimit import TooManyAttempts
from rebates.claims.workflow import ClaimIncomplete, WrongStatus

STATUSES = {
    StorageFailed: status.HTTP_503_SERVICE_UNAVAILABLE,
    TooManyAttempts: status.HTTP_429_TOO_MANY_REQUESTS,
    WrongStatus: status.HTTP_409_CONFLICT,
}


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if not isinstance(error, Refused):
        return views.exception_handler(error, context)
    body: dict[str, Any] = {"detail": str(error)}
    if isinstance(error, ClaimIncomplete):
        body["missing"] = error.missing
    return Response(body, STATUSES.get(type(error), status.HTTP_400_BAD_REQUEST))


def describe_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add the form of a refusal to every operation in the OpenAPI schema."""
    result["components"]["schemas"]["Refusal"] = {
        "type": "object",
        "description": "Either `detail`, or the messages for each field that is wrong.",
        "properties": {
            "detail": {"type": "string"},
            "missing": {"type": "object", "additionalProperties": {"type": "string"}},
        },
        "additionalProperties": True,
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            for code, meaning in (("4XX", "Refused"), ("503", "Try again later")):
                operation["responses"][code] = {"description": meaning, "content": content}
    return result
