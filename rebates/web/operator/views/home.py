"""The front door: a start page for visitors, and for an operator what to do and what is due."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from portal.access import signed_in
from portal.caching import cache_until_changed
from portal.paging import page_of
from rebates.claims.models import ClaimYear
from rebates.claims.operator_totals import Outlook, combined, outlooks
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import Network
from rebates.operators.models import Operator
from rebates.payments.balances import Balance, balances, total
from rebates.payments.models import LedgerEntry
from rebates.portfolios.models import Portfolio
from rebates.web.operator import overview
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.search import SearchForm

MAX_WITHOUT_SEARCH = 5


@require_safe
def home(request: HttpRequest) -> HttpResponseBase:
    if request.user.is_authenticated:
        return _dashboard(request)
    return render(request, "operator/home/start.html")


@operator_page
def _dashboard(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    operators = Operator.objects.visible_to(user)
    if not operators:
        return render(request, "operator/home/welcome.html")
    networks = Network.objects.visible_to(user)
    search = SearchForm(request.GET, operators=list(operators))
    found = overview.with_latest_claim(_found(networks, search)).select_related("operator")
    page = page_of(request, found)
    network_count = networks.count() if search.has_changed() else page.paginator.count
    money = _money(tuple(operator.pk for operator in operators))
    acted_for = tuple(Operator.objects.acted_for_by(user).values_list("pk", flat=True))
    has_portfolio = Portfolio.objects.filter(agent=user).exists()
    context = {
        **money.totals,
        "operators": operators,
        "can_act": bool(acted_for),
        "is_agent": len(operators) > 1,
        "steps": _next_steps(acted_for, user.pk if has_portfolio else None),
        "network_count": network_count,
        "search": search if network_count > MAX_WITHOUT_SEARCH or search.has_changed() else None,
        "page": page,
        "rows": [
            (
                network,
                money.balances.get(network.pk, Balance()),
                money.outlooks.get(network.pk, Outlook()),
                no_rebate_for(network),
            )
            for network in page
        ],
    }
    return render(request, "operator/home/dashboard.html", context)


class _Money(NamedTuple):
    """The page's totals, and each network's figures by its id."""

    totals: dict[str, Any]
    balances: dict[int, Balance]
    outlooks: dict[int, Outlook]


@cache_until_changed(maxsize=128)
def _money(operator_ids: tuple[int, ...]) -> _Money:
    ledger = LedgerEntry.objects.filter(operator__in=operator_ids)
    # One organisation's overpayment is never set against what another is due.
    by_operator = balances(ledger, "operator").values()
    ahead = outlooks(ClaimYear.objects.filter(claim__network__operator__in=operator_ids))
    totals = {
        "outlook": combined(ahead.values()),
        "balance": total(by_operator),
        "due": sum(balance.due for balance in by_operator),
        "owed_back": sum(balance.owed_back for balance in by_operator),
    }
    return _Money(totals, balances(ledger, "network"), ahead)


@cache_until_changed(maxsize=128)
def _next_steps(operator_ids: tuple[int, ...], agent_id: int | None) -> list[overview.NextStep]:
    operators = Operator.objects.filter(pk__in=operator_ids)
    networks = Network.objects.filter(operator__in=operator_ids, removed_at=None)
    return list(overview.next_steps(operators, networks, agent_id))


def _found(networks: QuerySet[Network], search: SearchForm) -> QuerySet[Network]:
    if not search.is_valid():
        return networks.none()
    if operator := search.cleaned_data.get("operator"):
        networks = networks.filter(operator=operator)
    if text := search.cleaned_data["q"]:
        networks = overview.matching(networks, text)
    return overview.narrowed(networks, search.cleaned_data["show"])
