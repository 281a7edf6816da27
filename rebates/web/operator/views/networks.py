"""A network's own page, and changes to what we know of it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.forms import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from portal import audit
from portal.access import signed_in
from portal.paging import page_of
from portal.views import form_page, next_url, posted
from rebates.claims.models import Claim
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import Network
from rebates.networks.services import end_network, remove_network, update_network
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.networks import EndingForm
from rebates.web.operator.questions import ABOUT_A_NETWORK, FULLY_SETTLED
from rebates.web.operator.tasks import is_open
from rebates.web.operator.views.common import can_act, own_network


@operator_page
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    claim = Claim.objects.live().filter(network=network).first()
    may_act = can_act(request, network)
    context = {
        "network": network,
        "claim": claim,
        "earlier_claims": network.claims.exclude(request_date=None)
        .exclude(pk=claim.pk if claim else 0)
        .order_by("-pk"),
        "no_rebate": no_rebate_for(network),
        "can_act": may_act,
        "can_change": may_act and (claim is None or is_open(claim)),
        "history": page_of(request, audit.history(network, viewer=signed_in(request)), 8),
    }
    return render(request, "operator/networks/detail.html", context)


@operator_page
def change(request: HttpRequest, pk: int, slug: str) -> HttpResponse:
    network = own_network(request, pk)
    question = next((question for question in ABOUT_A_NETWORK if question.slug == slug), None)
    if question is None:
        raise Http404
    back_url = next_url(request, network.get_absolute_url())

    def save(**details: Any) -> HttpResponse:
        # A network becomes Fully Settled only together with the date on which it did.
        fully_settled = Network.Arrangement.FULLY_SETTLED
        if question == FULLY_SETTLED:
            details["arrangement"] = fully_settled
        elif details.get("arrangement") == fully_settled and not network.fully_settled_from:
            ask_date = reverse("networks:change", args=[pk, FULLY_SETTLED.slug])
            return redirect(f"{ask_date}?{urlencode({'next': back_url})}")
        update_network(network=network, user=signed_in(request), **details)
        messages.success(request, "We have saved the change.")
        return redirect(back_url)

    return form_page(
        request,
        question.form(posted(request), initial=model_to_dict(network)),
        save,
        caption=network.name,
        button="Save",
        back_url=back_url,
        **question.context,
    )


@operator_page
def end(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    back_url = next_url(request, network.get_absolute_url())

    def save(**details: Any) -> HttpResponse:
        end_network(network=network, user=signed_in(request), **details)
        messages.success(request, "We have recorded the network's last day.")
        return redirect(back_url)

    return form_page(
        request,
        EndingForm(posted(request), initial={"ending": request.GET.get("ending")}),
        save,
        "operator/networks/end.html",
        blame="last_day",
        caption=network.name,
        title="Tell us that the network no longer qualifies",
        button="Record the last day",
        is_destructive=True,
        back_url=back_url,
    )


@operator_page
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)

    def save() -> HttpResponse:
        remove_network(network=network, user=signed_in(request))
        messages.success(request, f"We have removed {network}.")
        return redirect("home")

    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        caption=network.name,
        title="Remove this network?",
        intro="Its MPAN list and any draft claim go with it. You cannot undo this.",
        button="Remove the network",
        is_destructive=True,
        back_url=network.get_absolute_url(),
    )
