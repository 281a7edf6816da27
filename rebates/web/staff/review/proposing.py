"""The page on which any remedy is proposed: its questions, then its effect and the reason."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from portal.access import signed_in
from portal.admin.base import Link, RoleAdmin
from portal.errors import Refused
from portal.forms import refusals_on
from portal.hashing import sha256_of
from portal.views import posted
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.review import amendments
from rebates.review.models import Amendment
from rebates.review.remedies import Preview, Remedy
from rebates.web.staff.review.forms import ReasonForm


@dataclass(frozen=True)
class Wording:
    title: str
    button: str = ""
    intro: str = ""
    prompt: str = "Reason"
    is_destructive: bool = False
    is_read_by_operator: bool = True


def outcome_of(amendment: Amendment) -> str:
    if amendment.is_waiting:
        return "We have asked a second person to agree. Nothing changes until they do."
    return f"Done: {amendment.summary}."


class RemedyPage:
    """The steps of proposing a remedy. Only the reason is posted; answers come in the address."""

    def __init__(
        self,
        admin: RoleAdmin[Any],
        request: HttpRequest,
        wording: Wording,
        subject: Claim | Network,
        **context: Any,
    ) -> None:
        self.admin, self.request, self.wording = admin, request, wording
        meta = subject._meta
        route = f"admin:{meta.app_label}_{meta.model_name}_change"
        self.home = Link(str(subject), reverse(route, args=[subject.pk]))
        caption = f"{subject}: {subject.network}" if isinstance(subject, Claim) else subject
        self.context = context | {"caption": caption, "wording": wording}

    def respond(
        self, make_remedy: Callable[..., Remedy], questions: forms.Form | None = None
    ) -> HttpResponse:
        """Show the next step. `make_remedy` takes the answers to `questions`, if there are any."""
        if questions and ("change" in self.request.GET or not questions.is_valid()):
            return self._show(form=questions)
        remedy = make_remedy(**(questions.cleaned_data if questions else {}))
        try:
            preview = remedy.preview(signed_in(self.request), timezone.localdate())
        except Refused as refusal:
            if questions is None:
                return self._show(refusal=str(refusal))
            questions.add_error(None, str(refusal))
            return self._show(form=questions)
        return self._confirm(remedy, preview, has_questions=questions is not None)

    def _confirm(self, remedy: Remedy, preview: Preview, *, has_questions: bool) -> HttpResponse:
        shown = sha256_of(repr((remedy, preview)))
        form = ReasonForm(
            posted(self.request),
            prompt=self.wording.prompt,
            is_read_by_operator=self.wording.is_read_by_operator,
        )
        if form.is_valid():
            with refusals_on(form):
                if self.request.POST.get("shown") != shown:
                    raise Refused("This has changed since you opened it. Check it, and try again.")
                return self._propose(remedy, **form.cleaned_data)
        return self._show(form=form, preview=preview, shown=shown, has_questions=has_questions)

    def _propose(self, remedy: Remedy, reason: str) -> HttpResponse:
        amendment = amendments.propose(
            remedy, reviewer=signed_in(self.request), reason=reason, today=timezone.localdate()
        )
        messages.success(self.request, outcome_of(amendment))
        return redirect(self.home.url)

    def _show(self, **context: Any) -> HttpResponse:
        return self.admin.page(
            self.request,
            "staff/review/remedy.html",
            self.wording.title,
            crumbs=[self.home],
            cancel_url=self.home.url,
            **self.context | context,
        )
