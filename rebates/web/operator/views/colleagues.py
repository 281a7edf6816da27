"""Inviting and removing the people who act for an organisation."""

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from portal.access import signed_in
from portal.security.ratelimit import rate_limited
from portal.views import form_page, next_url, posted, refusals_as_messages
from rebates.operators import colleagues
from rebates.operators.access import require_manager
from rebates.operators.models import Invitation, Membership
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.operators import AccessForm, InvitationForm
from rebates.web.operator.views.common import own_operator


@operator_page
@rate_limited("invitation")
def invite(request: HttpRequest, pk: int) -> HttpResponse:
    operator, user = own_operator(request, pk), signed_in(request)
    require_manager(user, pk)
    back_url = next_url(request, operator.get_absolute_url())

    def save(email: str, role: str, may_change_bank: bool) -> HttpResponse:
        colleagues.invite_colleague(
            operator=operator, user=user, email=email, role=role, may_change_bank=may_change_bank
        )
        messages.success(request, f"We have emailed an invitation to {email}.")
        return redirect(back_url)

    return form_page(
        request,
        InvitationForm(posted(request)),
        save,
        blame="email",
        caption=operator.name,
        title="Invite someone",
        intro="Invite a colleague, a managing agent or an accountant. If you are the agent, invite "
        "your client with full access.",
        button="Send the invitation",
        back_url=back_url,
    )


@operator_page
def change_access(request: HttpRequest, pk: int) -> HttpResponse:
    user, membership = signed_in(request), _visible_membership(request, pk)
    operator, colleague = membership.operator, membership.user
    require_manager(user, operator.pk)

    def save(role: str, may_change_bank: bool) -> HttpResponse:
        colleagues.set_access(
            operator=operator,
            user=user,
            colleague=colleague,
            role=role,
            may_change_bank=may_change_bank,
        )
        messages.success(request, f"We have saved the access of {colleague.email}.")
        return redirect(operator)

    return form_page(
        request,
        AccessForm(posted(request), initial=model_to_dict(membership)),
        save,
        caption=operator.name,
        title=f"Access for {colleague.email}",
        button="Save",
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
        invitation=invitation,
    )


@operator_page
@require_POST
def cancel_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    invitation = get_object_or_404(Invitation.objects.visible_to(user), pk=pk)
    with refusals_as_messages(request):
        colleagues.cancel_invitation(invitation=invitation, user=user)
        messages.success(request, f"We have cancelled the invitation to {invitation.email}.")
    return redirect(invitation.operator)


@operator_page
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    user, membership = signed_in(request), _visible_membership(request, pk)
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


def _visible_membership(request: HttpRequest, pk: int) -> Membership:
    return get_object_or_404(Membership.objects.visible_to(signed_in(request)), pk=pk)
