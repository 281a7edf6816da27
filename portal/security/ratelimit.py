"""Limits on what a signed-in person may repeat. allauth limits sign-in, sign-up and reset."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from allauth.core.ratelimit import respond_429
from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponseBase

from portal.errors import Refused
from portal.models import User

P = ParamSpec("P")
R = TypeVar("R", bound=HttpResponseBase)


class TooManyAttempts(Refused):
    def __init__(self, minutes: int) -> None:
        super().__init__(f"You have tried this too many times. Wait {minutes} minutes and retry.")
        self.minutes = minutes


def count_attempt(action: str, user: User) -> None:
    """Use up one of the attempts in `settings.RATE_LIMITS`, or raise `TooManyAttempts`.

    Counts are in the database, so call this outside any transaction that a refusal rolls back.
    """
    _, minutes = settings.RATE_LIMITS[action]
    slots = _slots(action, user)
    taken = cache.get_many(slots)
    if not any(cache.add(slot, True, minutes * 60) for slot in slots if slot not in taken):
        raise TooManyAttempts(minutes)


def forget_attempts(action: str, user: User) -> None:
    """Give back every attempt, as when a right password shows that nobody is guessing."""
    cache.delete_many(_slots(action, user))


def _slots(action: str, user: User) -> list[str]:
    """Each attempt takes a slot of its own, so simultaneous requests cannot share one."""
    most, _ = settings.RATE_LIMITS[action]
    return [f"attempt:{action}:{user.pk}:{number}" for number in range(most)]


def rate_limited(
    action: str,
) -> Callable[[Callable[Concatenate[HttpRequest, P], R]], Callable[Concatenate[HttpRequest, P], R]]:
    """Count each POST to a view as an attempt, and answer 429 when there are none left."""

    def decorate(view: Callable[..., R]) -> Callable[..., R]:
        @wraps(view)
        def limited(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if request.method == "POST" and request.user.is_authenticated:
                try:
                    count_attempt(action, request.user)
                except TooManyAttempts as refusal:
                    response = respond_429(request)
                    response["Retry-After"] = refusal.minutes * 60
                    return response
            return view(request, *args, **kwargs)

        return limited

    return decorate
