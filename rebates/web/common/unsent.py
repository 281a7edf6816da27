"""Keeping a message that was typed on a page whose session has since ended."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

View = Callable[..., HttpResponseBase]
SESSION_KEY = "unsent"
MESSAGE_FIELDS = ("text", "answer", "grounds", "question", "reason", "note")
MAX_CHARACTERS = 10_000


def keeps_unsent_message(view: View) -> View:
    """Hold a signed-out user's message in the session. Put this outside the check of who they are.

    The view gets it back from `unsent_message`, once they have signed in.
    """

    @wraps(view)
    def keeping(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not request.user.is_authenticated and (typed := _typed(request)):
            request.session[SESSION_KEY] = {"path": request.path, "typed": typed}
            messages.warning(
                request,
                "You had been signed out, so we have not sent your message. We have kept what "
                "you typed: sign in to send it.",
            )
        return view(request, *args, **kwargs)

    return keeping


def unsent_message(request: HttpRequest) -> dict[str, str]:
    """Return what was typed on this page while signed out, once, as a form's initial values."""
    if request.session.get(SESSION_KEY, {}).get("path") != request.path:
        return {}
    typed: dict[str, str] = request.session.pop(SESSION_KEY)["typed"]
    if request.method != "POST":
        messages.warning(
            request,
            "Your message has not been sent yet. Choose any attachments again, then send it.",
        )
    return typed


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Refuse a stale form, as after signing in again in another tab, and show its message to copy.

    Words that another site posted are never shown.
    """
    is_from_our_page = request.headers.get("Sec-Fetch-Site") == "same-origin"
    typed = _typed(request) if is_from_our_page else {}
    return render(request, "403_csrf.html", {"typed": "\n\n".join(typed.values())}, status=403)


def _typed(request: HttpRequest) -> dict[str, str]:
    found = {name: request.POST.get(name, "").replace("\0", "") for name in MESSAGE_FIELDS}
    return {name: text[:MAX_CHARACTERS] for name, text in found.items() if text.strip()}
