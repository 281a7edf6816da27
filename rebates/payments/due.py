"""Who the next run would pay, and who it would leave out and why."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.db import models
from django.db.models import F, Q, QuerySet, Sum

from rebates.claims.models import ClaimYear
from rebates.networks.models import Network
from rebates.operators.models import BankAccount, Operator
from rebates.payments.bacs import MAX_ITEM
from rebates.payments.balances import exact
from rebates.payments.models import Hold, LedgerEntry
from rebates.payments.totals import vat_on
from tariffs import labels
from tariffs.method.rounding import NIL


class Standing(models.TextChoices):
    READY = "ready", "Ready to pay"
    NO_ACCOUNT = "no_account", "Held: no bank details"
    UNVERIFIED = "unverified", "Held: bank details not verified"
    OWES_ELSEWHERE = "owes_elsewhere", "Held: overpaid in another licence area"
    OWES = "owes", "Owes us"
    ON_HOLD = "on_hold", "Held by finance"
    REDUCTION = "reduction", "Held: a reduction awaits approval"
    TOO_LARGE = "too_large", "Held: over the Bacs limit"


class Item(NamedTuple):
    """What a run needs of a ledger entry."""

    entry_id: int
    amount: Decimal
    area: int
    is_illustrative: bool


@dataclass(frozen=True)
class Payee:
    operator: Operator
    account: BankAccount | None
    items: list[Item]
    owes_elsewhere: bool
    hold: Hold | None = None
    has_pending_reduction: bool = False

    @cached_property
    def net(self) -> Decimal:
        return sum((item.amount for item in self.items), NIL)

    @property
    def is_illustrative(self) -> bool:
        return labels.is_estimate(*self.items)

    @property
    def standing(self) -> Standing:
        if self.net < 0:
            return Standing.OWES
        if self.hold:
            return Standing.ON_HOLD
        if self.has_pending_reduction:
            return Standing.REDUCTION
        if self.account is None:
            return Standing.NO_ACCOUNT
        if self.account.verified_at is None:
            return Standing.UNVERIFIED
        if self.net + vat_on(self.net, settings.VAT_PERCENT) > MAX_ITEM:
            return Standing.TOO_LARGE
        return Standing.OWES_ELSEWHERE if self.owes_elsewhere else Standing.READY


def payable_entries() -> QuerySet[LedgerEntry]:
    """Return the entries that a new run could take. Only the demo pays estimates."""
    return LedgerEntry.objects.unallocated().filter(labels.payable())


def operators_owing_outside(areas: Collection[int], entries: QuerySet[LedgerEntry]) -> set[int]:
    """Return the ids of those whose `entries` in all other areas add up to a debt."""
    nets = entries.exclude(area__in=areas).values_list("operator").annotate(net=Sum("amount"))
    return {operator_id for operator_id, net in nets if exact(net) < 0}


def operators_with_pending_reductions() -> set[int]:
    """Return the ids of those with a lower figure, or a proposal for one, that is undecided."""
    is_lower = Q(current__total__lt=F("statement__calculation__total"))
    years = ClaimYear.objects.to_approve().filter(is_lower, labels.payable("current"))
    proposed = Network.objects.filter(amendments__status="waiting", amendments__effect__lt=0)
    return {
        *years.order_by().values_list("claim__network__operator", flat=True),
        *proposed.order_by().values_list("operator", flat=True),
        *_buyers_losing_days(),
    }


def _buyers_losing_days() -> set[int]:
    """Return the ids of those whose seller's last day a waiting correction would move later."""
    bought = Network.objects.filter(
        predecessor__amendments__status="waiting", predecessor__amendments__kind="correct_network"
    )
    rows = bought.values_list("operator", "predecessor__last_day", "predecessor__amendments__terms")
    return {
        operator_id
        for operator_id, last_day, terms in rows
        if last_day and (terms["last_day"] or "") > last_day.isoformat()
    }


def payees(areas: Collection[int], operator: Operator | None = None) -> list[Payee]:
    """Return each operator whose payable entries in `areas` do not cancel out, in order of name.

    A run may not touch other areas' entries. So an operator who owes money there is held until a
    run covers both, and the overpayment can be set against the payment.
    """
    entries = payable_entries().filter(operator=operator) if operator else payable_entries()
    here, debtors = entries.filter(area__in=areas), operators_owing_outside(areas, entries)
    items = defaultdict(list)
    fields = ("operator", "pk", "amount", "area", "is_illustrative")
    for operator_id, *item in here.order_by("pk").values_list(*fields):
        items[operator_id].append(Item(*item))
    current = BankAccount.objects.filter(operator__in=here.values("operator"), replaced_at=None)
    accounts = {account.operator_id: account for account in current.only("operator", "verified_at")}
    holds = {hold.operator_id: hold for hold in Hold.objects.in_force()}
    reduced = operators_with_pending_reductions()
    everyone = (
        Payee(
            operator=each,
            account=accounts.get(each.pk),
            items=items[each.pk],
            owes_elsewhere=each.pk in debtors,
            hold=holds.get(each.pk),
            has_pending_reduction=each.pk in reduced,
        )
        for each in Operator.objects.filter(pk__in=here.values("operator"))
    )
    return [payee for payee in everyone if payee.net]


class Tally(NamedTuple):
    operators: int
    amount: Decimal
    is_illustrative: bool


def summarise(everyone: list[Payee]) -> dict[str, Tally]:
    """Totals for those who are `ready`, those who are `held` and those who are `owing`."""
    groups: dict[str, list[Payee]] = {"ready": [], "held": [], "owing": []}
    for payee in everyone:
        name = {Standing.READY: "ready", Standing.OWES: "owing"}.get(payee.standing, "held")
        groups[name].append(payee)
    return {
        name: Tally(
            len(group),
            abs(sum((payee.net for payee in group), NIL)),
            labels.is_estimate(*group),
        )
        for name, group in groups.items()
    }
