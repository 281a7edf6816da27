"""Following a claim once it has been sent: its page, its messages, and withdrawing it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.files import File
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from portal import audit
from portal.access import signed_in
from portal.files import download_stored
from portal.paging import page_of
from portal.security.ratelimit import rate_limited
from portal.views import form_page, posted
from rebates.claims.conversation import send_message
from rebates.claims.models import Claim, Message
from rebates.claims.operator_totals import LIVE, estimate_of
from rebates.claims.replies import reply_to_question
from rebates.claims.workflow import missing_from, withdraw_claim
from rebates.web.common.unsent import keeps_unsent_message, unsent_message
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.claims import MessageForm, ReplyForm
from rebates.web.operator.tasks import is_open, open_question
from rebates.web.operator.views.appeals import appeal_context
from rebates.web.operator.views.common import can_act, own_claim
from rebates.web.operator.years import approved_total, unapproved_total, years_of


@operator_page
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    claim, user = own_claim(request, pk), signed_in(request)
    if claim.status == Claim.Status.DRAFT:
        return redirect("claims:tasks", pk)
    if claim.request_date is None:
        return redirect(claim.network)  # A draft that was withdrawn.
    is_live = claim.status in LIVE
    years = years_of(claim) if is_live else []
    is_calculating = is_live and claim.is_calculating
    latest = list(claim.messages.select_related("author", "attachment").reverse()[:2])
    may_act = can_act(request, claim.network)
    history = audit.history(claim, claim.network, viewer=user)
    context = {
        "claim": claim,
        "network": claim.network,
        "can_act": may_act,
        "account": claim.network.operator.bank_account,
        "is_live": is_live,
        "is_calculating": is_calculating,
        "is_changing": is_calculating or any(year.is_being_written for year in years),
        "years": years,
        "has_unaccepted": any(year.row.unaccepted_mpans for year in years),
        "estimate": estimate_of(year.row for year in years),
        "approved": approved_total(years),
        "unapproved": unapproved_total(years),
        "reason": _rejection(claim),
        "question": open_question(claim) if latest else None,
        "conversation": latest,
        "history": page_of(request, history, 8),
    }
    return render(request, "operator/claims/detail.html", context | appeal_context(claim, may_act))


def _rejection(claim: Claim) -> Message | None:
    if claim.status != Claim.Status.REJECTED:
        return None
    return claim.messages.filter(kind=Message.Kind.REJECTION).last()


@keeps_unsent_message
@operator_page
@rate_limited("upload")
def conversation(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the messages, with a form for a new one or, while we await it, for the reply."""
    claim = own_claim(request, pk)
    if claim.request_date is None:
        return redirect(claim)
    question = open_question(claim)
    context = {
        "claim": claim,
        "can_act": can_act(request, claim.network),
        "caption": f"{claim.network} ({claim.reference})",
        "page": page_of(request, claim.messages.select_related("author", "attachment").reverse()),
        "back_url": claim.get_absolute_url(),
    }
    if question or "reply" in request.POST:
        return _reply(request, claim, context | {"question": question})

    def save(**message: Any) -> HttpResponse:
        send_message(claim=claim, author=signed_in(request), **message)
        messages.success(request, "We have sent your message. We will email you the reply.")
        return redirect("claims:messages", pk)

    return form_page(
        request,
        MessageForm(posted(request), request.FILES or None, initial=unsent_message(request)),
        save,
        "operator/claims/messages.html",
        blame="attachment",
        title="Messages",
        button="Send the message",
        **context,
    )


def _reply(request: HttpRequest, claim: Claim, context: dict[str, Any]) -> HttpResponse:
    send_back = request.POST.get("reply") == "send_back"

    def save(text: str, attachment: list["File[bytes]"]) -> HttpResponse:
        reply_to_question(
            claim=claim,
            user=signed_in(request),
            text=text,
            uploads=attachment,
            send_back=send_back,
            today=timezone.localdate(),
        )
        if claim.status == Claim.Status.QUERIED:
            messages.success(request, "We have sent your reply. The claim is still with you.")
        else:
            messages.success(request, "We have your reply. You need do nothing more for now.")
        return redirect(claim)

    return form_page(
        request,
        ReplyForm(posted(request), request.FILES or None, initial=unsent_message(request)),
        save,
        "operator/claims/reply.html",
        blame="attachment",
        title="Reply to our question",
        is_with_operator=is_open(claim),
        can_send_back=is_open(claim) and missing_from(claim).keys() <= {"evidence"},
        **context,
    )


@login_required
@require_safe
def attachment(request: HttpRequest, pk: int) -> FileResponse:
    """Download an attachment, for staff or the operator. `?in_place` shows a PDF or picture."""
    message = get_object_or_404(Message.objects.visible_to(signed_in(request)), pk=pk)
    if message.attachment is None:
        raise Http404
    return download_stored(message.attachment, in_place="in_place" in request.GET)


@operator_page
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    claim = own_claim(request, pk)

    def save() -> HttpResponse:
        withdraw_claim(claim=claim, user=signed_in(request))
        messages.success(request, "You have withdrawn the claim.")
        return redirect(claim)

    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        "operator/claims/withdraw.html",
        claim=claim,
        caption=claim.network.name,
        title="Withdraw this claim?",
        back_url=claim.get_absolute_url(),
    )
