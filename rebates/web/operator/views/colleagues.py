"""Inviting and removing the people who act for an organisation."""

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from portal.access import signed_in
from portal.security.ratelimit import rate_limited
from portal.views import form_page, posted, refusals_as_messages
from rebates.operators import colleagues
from rebates.operators.models import Invitation, Membership, Operator
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.operators import InvitationForm
from rebates.web.operator.views.common import own_operator


@operator_page
@rate_limited("invitation")
def invite(request: HttpRequest, pk: int) -> HttpResponse:
    operator = own_operator(request, pk)

    def save(email: str) -> HttpResponse:
        colleagues.invite_colleague(operator=operator, user=signed_in(request), email=email)
        messages.success(request, f"We have emailed an invitation to {email}.")
        return redirect(operator)

    return form_page(
        request,
        InvitationForm(posted(request)),
        save,
        blame="email",
        caption=operator.name,
        title="Invite a colleague",
        intro="They will be able to do everything that you can, including changing the bank "
        "details. You can invite a managing agent in the same way.",
        button="Send the invitation",
        back_url=operator.get_absolute_url(),
    )


@never_cache
def accept(request: HttpRequest, token: str) -> HttpResponse:
    """Show an invitation and accept it. Visitors may open it, to create an account first."""
    invitation = colleagues.open_invitation(token)
    if invitation is None:
        return render(request, "operator/operators/invitation_gone.html", status=404)
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)

    def save() -> HttpResponse:
        colleagues.accept_invitation(invitation=invitation, user=signed_in(request))
        messages.success(request, f"You can now act for {invitation.operator}.")
        return redirect("home")

    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        "operator/operators/accept.html",
        title=f"Join {invitation.operator}",
    )


@operator_page
@require_POST
def cancel_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    invitation = get_object_or_404(
        Invitation, pk=pk, operator__in=Operator.objects.visible_to(user)
    )
    with refusals_as_messages(request):
        colleagues.cancel_invitation(invitation=invitation, user=user)
        messages.success(request, f"We have cancelled the invitation to {invitation.email}.")
    return redirect(invitation.operator)


@operator_page
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    membership = get_object_or_404(
        Membership, pk=pk, operator__in=Operator.objects.visible_to(user)
    )
    operator, colleague = membership.operator, membership.user
    is_leaving = colleague == user
    who = "You" if is_leaving else colleague.email

    def save() -> HttpResponse:
        colleagues.remove_colleague(operator=operator, user=user, colleague=colleague)
        messages.success(request, f"{who} can no longer act for {operator}.")
        return redirect("home" if is_leaving else operator)

    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        caption=operator.name,
        title="Leave this organisation?" if is_leaving else f"Remove {colleague.email}?",
        intro=f"{who} will no longer see its networks, claims or payments, or get its emails. "
        "Its claims carry on.",
        button="Leave" if is_leaving else "Remove",
        is_destructive=True,
        back_url=operator.get_absolute_url(),
    )
