"""Appealing against a decision, and taking over a claim that came by post."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from portal.access import signed_in
from portal.security.ratelimit import rate_limited
from portal.views import form_page, posted
from rebates.claims.models import Claim
from rebates.operators.access import require_member
from rebates.operators.colleagues import open_invitation
from rebates.operators.models import Operator
from rebates.review.appeals import lodge_appeal
from rebates.review.posted_claims import claim_offered_by, take_over_claim
from rebates.web.common.appeal_form import AppealForm
from rebates.web.common.unsent import keeps_unsent_message, unsent_message
from rebates.web.operator.access import operator_page
from rebates.web.operator.views.common import own_claim


class TakeOverForm(forms.Form):
    """Asks a user who already acts for an organisation whether to move the claim to it."""

    into = forms.ModelChoiceField(
        Operator.objects.none(),
        label="Whose claim is it?",
        required=False,
        blank=True,
        widget=forms.RadioSelect,
    )

    def __init__(self, request: HttpRequest, entered: Operator) -> None:
        super().__init__(posted(request))
        field: Any = self.fields["into"]
        field.empty_label = f"{entered} (as a new organisation)"
        if request.user.is_authenticated:
            field.queryset = Operator.objects.acted_for_by(signed_in(request))
        if not field.queryset.exists():
            del self.fields["into"]


def appeal_context(claim: Claim, may_act: bool) -> dict[str, Any]:
    """Return the context of operator/appeals/_panel.html."""
    if not claim.is_decided:
        return {}
    appeals = list(claim.appeals.open())
    is_rejection_appealed = any(appeal.year is None for appeal in appeals)
    return {"open_appeals": appeals, "can_appeal": may_act and not is_rejection_appealed}


@keeps_unsent_message
@operator_page
@rate_limited("upload")
def appeal(request: HttpRequest, pk: int) -> HttpResponse:
    claim, user = own_claim(request, pk), signed_in(request)
    require_member(user, claim.network.operator_id)

    def save(**answers: Any) -> HttpResponse:
        lodge_appeal(claim=claim, user=user, **answers)
        messages.success(request, "We have your appeal. We will email you the outcome.")
        return redirect(claim)

    return form_page(
        request,
        AppealForm(
            posted(request), request.FILES or None, claim=claim, initial=unsent_message(request)
        ),
        save,
        "operator/appeals/new.html",
        claim=claim,
        caption=f"{claim.network} ({claim.reference})",
        title="Appeal against a decision",
        button="Send the appeal",
        back_url=claim.get_absolute_url(),
    )


@never_cache
def take_over(request: HttpRequest, token: str) -> HttpResponse:
    """Show a posted claim and take it over. Visitors may open it, to create an account first."""
    invitation = open_invitation(token)
    claim = claim_offered_by(invitation) if invitation else None
    if invitation is None or claim is None:
        return render(request, "operator/appeals/link_gone.html", status=404)
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)

    def save(into: Operator | None = None) -> HttpResponse:
        take_over_claim(claim=claim, invitation=invitation, user=signed_in(request), into=into)
        messages.success(request, "The claim is now yours to finish.")
        return redirect("claims:tasks", claim.pk)

    return form_page(
        request,
        TakeOverForm(request, invitation.operator),
        save,
        "operator/appeals/take_over.html",
        claim=claim,
        caption=f"{claim.network} ({claim.reference})",
        title="Take over your claim",
    )
