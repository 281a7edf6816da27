"""Adding a network, which also starts its claim and reads its first MPAN list."""

from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from portal.access import signed_in
from portal.security.ratelimit import rate_limited
from rebates.claims.workflow import start_claim
from rebates.networks.lists.naming import FOR_ALL
from rebates.networks.services import add_network
from rebates.networks.uses import Use
from rebates.operators.models import Operator
from rebates.uploads.models import Upload
from rebates.uploads.services import start_upload
from rebates.web.operator.access import operator_page
from rebates.web.operator.new_network import MPANS, ORGANISATION, NewNetwork
from rebates.web.public.forms import YES
from rebates.web.public.journey import Journey

# Beside a run's answers: the estimate that it began from, and where it led once it was finished.
ESTIMATE, FINISHED = "estimate", "finished"


@operator_page
def start(request: HttpRequest) -> HttpResponse:
    """Begin a run. `?operator=` says whose network it is.

    An estimate's link holds its answers, so it works in any browser. Without one, it takes the
    latest estimate's, unless a network was made from that one.
    """
    operators = _operators(request)
    if not operators:
        return redirect(reverse("operators:register", query={"next": request.get_full_path()}))
    wizard = NewNetwork(operators=operators)
    if chosen := request.GET.get("operator", "")[:20]:
        wizard.answers[ORGANISATION.name] = {"operator": chosen}
    journey = Journey.resume(request, request.GET.get("estimate", ""))
    latest = {} if FINISHED in journey.answers else journey.claim_query
    if estimated := request.GET.dict() if "estimate" in request.GET else latest:
        wizard.carry_over(estimated)
        only_homes = estimated.get("only_homes") == YES
        wizard.answers[ESTIMATE] = {"run": journey.run, "only_homes": only_homes}
    wizard.save(request)
    *_, first_unanswered = wizard.steps()
    return redirect(wizard.url(first_unanswered))


@operator_page
@rate_limited("upload")
def ask(request: HttpRequest, slug: str) -> HttpResponse:
    operators = _operators(request)
    if not operators:
        return redirect("networks:start")
    wizard = NewNetwork.resume(request, operators=operators)
    if FINISHED in wizard.answers:
        return redirect(wizard.answers[FINISHED]["url"])
    finish = partial(_finish, request, wizard)
    return wizard.serve(request, slug, finish, back_url=reverse("home"))


def _operators(request: HttpRequest) -> QuerySet[Operator]:
    return Operator.objects.acted_for_by(signed_in(request))


@transaction.atomic
def _finish(request: HttpRequest, wizard: NewNetwork) -> HttpResponse:
    """Save the network, even if it earns nothing, so that a wrong answer can be corrected."""
    user = signed_in(request)
    network = add_network(operator=wizard.operator, user=user, **wizard.details)
    url = network.get_absolute_url()
    if wizard.no_rebate is None:
        url = start_claim(network=network, user=user).get_absolute_url()
    if files := wizard.cleaned(MPANS).get("files"):
        only_homes = wizard.answers.get(ESTIMATE, {}).get("only_homes")
        upload = start_upload(
            kind=Upload.Kind.LIST,
            user=user,
            files=files,
            network=network,
            answers={FOR_ALL: Use.HOME} if only_homes else None,
        )
        url = upload.get_absolute_url()
    if ESTIMATE in wizard.answers:
        journey = Journey.resume(request, wizard.answers[ESTIMATE]["run"])
        journey.answers[FINISHED] = {"url": url}
        journey.save(request)
    wizard.answers = {FINISHED: {"url": url}}
    wizard.save(request)
    return redirect(url)
