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
from rebates.claims.models import Claim, Declaration, Message
from rebates.metering.models import UsageFile
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.claims import AnswerForm, DeclarationForm
from rebates.web.operator.tasks import is_open, tasks_for
from rebates.web.operator.views.common import own_claim, own_network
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
    missing = workflow.missing_from(claim)
    if "network" in missing:
        return redirect(claim.network)
    losing_from = first_request_date_to_lose(
        claim.window.first_day, scottish=claim.network.is_scottish
    )
    context = {
        "claim": claim,
        "tasks": tasks_for(claim, missing),
        "missing": missing,
        "question": _question(claim),
        "losing_from": losing_from,
    }
    return render(request, "operator/claims/tasks.html", context)


@operator_page
def declare(request: HttpRequest, pk: int) -> HttpResponse:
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


@operator_page
def check(request: HttpRequest, pk: int) -> HttpResponse:
    claim = own_claim(request, pk)
    network, tasks_url = claim.network, reverse("claims:tasks", args=[pk])
    if not is_open(claim):
        return redirect("claims:submitted", pk)
    if missing := workflow.missing_from(claim):
        messages.warning(request, f"The claim is not ready to send. {' '.join(missing.values())}")
        return redirect(tasks_url)
    question = _question(claim)

    def save(answer: str = "") -> HttpResponse:
        workflow.submit_claim(
            claim=claim, user=signed_in(request), today=timezone.localdate(), answer=answer
        )
        return redirect("claims:submitted", pk)

    return form_page(
        request,
        AnswerForm(posted(request)) if question else forms.Form(posted(request)),
        save,
        "operator/claims/check.html",
        claim=claim,
        network=network,
        question=question,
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


def _question(claim: Claim) -> Message | None:
    """The request for more information that the operator has yet to answer."""
    if claim.status != Claim.Status.QUERIED:
        return None
    return claim.messages.filter(kind=Message.Kind.QUERY).last()
