"""Finance's part of the admin's home page: work waiting, and totals due and paid."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.template.loader import render_to_string

from portal.access import signed_in
from portal.areas import AREAS
from portal.caching import cache_until_changed
from portal.models import Role
from rebates.payments.balances import Balance, balances, total
from rebates.payments.models import LedgerEntry, PaymentRun, WriteOffRequest
from rebates.web.staff.payments.bank import accounts_to_verify
from tariffs.method.periods import year_label
from tariffs.method.rounding import NIL

Status = PaymentRun.Status
BAR_PITCH = 68  # Pixels from the top of one bar's label to the next.


class Bar(NamedTuple):
    """One bar of a chart. Widths are percentages, so that text stays one size on any screen."""

    label: str
    balance: Balance
    top: int
    paid_width: str
    due_width: str


class Chart(NamedTuple):
    title: str
    bars: list[Bar]
    height: int


def chart(title: str, groups: Mapping[int, Balance], label: Callable[[int], str]) -> Chart:
    longest = max((max(group.paid, NIL) + group.due for group in groups.values()), default=NIL) or 1

    def width(amount: Decimal) -> str:
        return f"{max(amount, NIL) * 100 / longest:.2f}%"

    bars = [
        Bar(label(key), group, index * BAR_PITCH, width(group.paid), width(group.due))
        for index, (key, group) in enumerate(sorted(groups.items()))
    ]
    return Chart(title, bars, len(bars) * BAR_PITCH)


@cache_until_changed(maxsize=16)
def _totals(areas: frozenset[int]) -> dict[str, Any]:
    entries = LedgerEntry.objects.filter(area__in=areas)
    cells, operators = balances(entries, "year", "area"), balances(entries, "operator").values()
    by_year: dict[int, Balance] = defaultdict(Balance)
    by_area: dict[int, Balance] = defaultdict(Balance)
    for (year, area), balance in cells.items():
        by_year[year] += balance
        by_area[area] += balance
    charts = [
        chart("By year earned", by_year, year_label),
        chart("By licence area", by_area, lambda area: AREAS[area].name),
    ]
    return {
        "settled": total(balance for balance in cells.values() if balance.paid),
        "in_credit": total(balance for balance in operators if balance.due),
        "overpaid": total(balance for balance in operators if balance.owed_back),
        "cells": cells,
        "charts": render_to_string(
            "staff/payments/_charts.html", {"charts": charts, "cells": cells}
        ),
    }


def finance_panel(request: HttpRequest) -> str:
    user = signed_in(request)
    unfinished = (Status.PREPARED, Status.AUTHORISED, Status.SENT)
    own_areas = user.areas_for(Role.FINANCE)
    waiting = WriteOffRequest.objects.waiting().select_related("operator")
    context = {
        "runs": PaymentRun.objects.visible_to(user).filter(status__in=unfinished).order_by("pk"),
        "accounts": accounts_to_verify(user).count(),
        "write_offs": [each for each in waiting if own_areas.issuperset(each.areas)],
        "is_finance": bool(own_areas),
        **_totals(user.areas_for(Role.FINANCE, Role.AUDITOR)),
    }
    return render_to_string("staff/payments/home.html", context, request)
