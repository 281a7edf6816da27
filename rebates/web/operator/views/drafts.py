"""Making a claim: its task list, declaration, last check and receipt."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from portal.access import signed_in
from portal.views import form_page, next_url, posted, refusals_as_messages
from rebates.claims import workflow
from rebates.claims.models import Claim, Declaration
from rebates.metering.models import UsageFile
from rebates.operators.access import may_change_bank, may_manage
from rebates.web.common.unsent import keeps_unsent_message, unsent_message
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.claims import AnswerForm, DeclarationForm
from rebates.web.operator.tasks import is_open, open_question, tasks_for, unfinished
from rebates.web.operator.views.common import can_act, own_claim, own_network
from tariffs.method.window import first_request_date_to_lose


@operator_page
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    with refusals_as_messages(request):
        return redirect(workflow.start_claim(network=network, user=signed_in(request)))
    return redirect(network)


@operator_page
def tasks(request: HttpRequest, pk: int) -> HttpResponse:
    claim = own_claim(request, pk)
    if not is_open(claim):
        return redirect(claim)
    missing = unfinished(claim)
    if "network" in missing:
        return redirect(claim.network)
    losing_from = first_request_date_to_lose(
        claim.window.first_day, scottish=claim.network.is_scottish
    )
    context = {
        "claim": claim,
        "tasks": tasks_for(claim, missing),
        "missing": missing,
        "can_act": can_act(request, claim.network),
        "question": open_question(claim),
        "losing_from": losing_from,
    }
    return render(request, "operator/claims/tasks.html", context)


@operator_page
def declare(request: HttpRequest, pk: int) -> HttpResponse:
    """Take the declaration by itself. No page leads here, as sending a claim also makes it."""
    claim = own_claim(request, pk)
    if not is_open(claim):
        return redirect(claim)
    back_url = next_url(request, reverse("claims:tasks", args=[pk]))

    def save(declarations: list[str]) -> HttpResponse:
        workflow.declare(claim=claim, user=signed_in(request), declarations=declarations)
        return redirect(back_url)

    return form_page(
        request,
        DeclarationForm(posted(request), initial={"declarations": claim.declarations}),
        save,
        caption=claim.network.name,
        title="Declare that the network is Fully Settled",
        intro="Each statement must have been true on every day that you are claiming for. "
        "Customers include the landlord, for supplies such as lifts and shared lighting.",
        help_title="See a diagram of a Fully Settled network",
        help="common/help/_arrangements.html",
        button="Save and continue",
        back_url=back_url,
    )


@keeps_unsent_message
@operator_page
def check(request: HttpRequest, pk: int) -> HttpResponse:
    """Show every answer. Sending the claim from here makes the declaration."""
    claim = own_claim(request, pk)
    network, tasks_url = claim.network, reverse("claims:tasks", args=[pk])
    if not is_open(claim):
        return redirect("claims:submitted", pk)
    if missing := unfinished(claim):
        messages.warning(request, f"The claim is not ready to send. {' '.join(missing.values())}")
        return redirect(tasks_url)
    question = open_question(claim)
    form_class = AnswerForm if question else forms.Form

    def save(answer: str = "") -> HttpResponse:
        workflow.submit_claim(
            claim=claim,
            user=signed_in(request),
            today=timezone.localdate(),
            answer=answer,
            declarations=Declaration.values,
        )
        return redirect("claims:submitted", pk)

    return form_page(
        request,
        form_class(posted(request), initial=unsent_message(request)),
        save,
        "operator/claims/check.html",
        claim=claim,
        network=network,
        question=question,
        can_act=can_act(request, network),
        may_manage=may_manage(signed_in(request), network.operator_id),
        may_change_bank=may_change_bank(signed_in(request), network.operator_id),
        mpan_count=network.mpan_count,
        usage_count=UsageFile.objects.filter(network=network, withdrawn_at=None).count(),
        documents=network.evidence.select_related("file"),
        declarations=Declaration.labels,
        back_url=tasks_url,
    )


@operator_page
def submitted(request: HttpRequest, pk: int) -> HttpResponse:
    claim = own_claim(request, pk)
    if claim.status != Claim.Status.SUBMITTED:
        return redirect(claim)
    return render(request, "operator/claims/submitted.html", {"claim": claim})
