"""`/healthz`, for load balancers and monitors."""

from collections.abc import Callable

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponseBase, JsonResponse

from portal.jobs import broker, upkeep

View = Callable[[HttpRequest], HttpResponseBase]


def health() -> dict[str, str]:
    """The state of the database, the broker and the queue. Each is "ok" if it is well."""
    try:
        found = {"database": "ok", "queue": "stalled" if upkeep.is_stalled() else "ok"}
    except Error:
        found = {"database": "down", "queue": "unknown"}
    if not settings.REDIS_URL:
        return found | {"broker": "not set up"}
    return found | {"broker": "down" if broker.waiting_messages() is None else "ok"}


def health_middleware(get_response: View) -> View:
    """Answer `/healthz` before host and HTTPS checks, as monitors call by IP address."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        if request.path != "/healthz":
            return get_response(request)
        parts = health()
        well = set(parts.values()) <= {"ok", "not set up"}
        return JsonResponse(
            {"status": "ok" if well else "failing"} | parts,
            status=200 if well else 503,
            headers={"Cache-Control": "no-store"},
        )

    return answer
