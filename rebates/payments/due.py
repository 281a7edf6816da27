"""Who the next run would pay, and who it would leave out and why."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.db import models
from django.db.models import QuerySet, Sum

from rebates.operators.models import BankAccount, Operator
from rebates.payments.balances import exact
from rebates.payments.models import LedgerEntry
from tariffs.method.rounding import NIL


class Standing(models.TextChoices):
    READY = "ready", "Ready to pay"
    NO_ACCOUNT = "no_account", "Held: no bank details"
    UNVERIFIED = "unverified", "Held: bank details not verified"
    OWES_ELSEWHERE = "owes_elsewhere", "Held: overpaid in another licence area"
    OWES = "owes", "Owes us"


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

    @cached_property
    def net(self) -> Decimal:
        return sum((item.amount for item in self.items), NIL)

    @property
    def is_illustrative(self) -> bool:
        return any(item.is_illustrative for item in self.items)

    @property
    def standing(self) -> Standing:
        if self.net < 0:
            return Standing.OWES
        if self.account is None:
            return Standing.NO_ACCOUNT
        if self.account.verified_at is None:
            return Standing.UNVERIFIED
        return Standing.OWES_ELSEWHERE if self.owes_elsewhere else Standing.READY


def payable_entries() -> QuerySet[LedgerEntry]:
    """Return the entries that a new run could take. Only the demo pays estimates."""
    entries = LedgerEntry.objects.unallocated()
    return entries if settings.DEMO else entries.filter(is_illustrative=False)


def payees(areas: Collection[int]) -> list[Payee]:
    """Each operator whose payable entries in `areas` do not cancel out, in order of name.

    A run may not touch other areas' entries. So an operator who owes money there is held until a
    run covers both, and the overpayment can be set against the payment.
    """
    here, elsewhere = (
        payable_entries().filter(area__in=areas),
        payable_entries().exclude(area__in=areas),
    )
    items = defaultdict(list)
    fields = ("operator", "pk", "amount", "area", "is_illustrative")
    for operator_id, *item in here.order_by("pk").values_list(*fields):
        items[operator_id].append(Item(*item))
    nets = elsewhere.values_list("operator").annotate(net=Sum("amount"))
    debtors = {operator_id for operator_id, net in nets if exact(net) < 0}
    current = BankAccount.objects.filter(operator__in=here.values("operator"), replaced_at=None)
    accounts = {account.operator_id: account for account in current.only("operator", "verified_at")}
    everyone = (
        Payee(operator, accounts.get(operator.pk), items[operator.pk], operator.pk in debtors)
        for operator in Operator.objects.filter(pk__in=here.values("operator"))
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
            any(payee.is_illustrative for payee in group),
        )
        for name, group in groups.items()
    }
