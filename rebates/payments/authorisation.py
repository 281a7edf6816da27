"""Who may authorise a run, and what they should know about each of its payments."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from django.conf import settings
from django.db.models import QuerySet, Sum

from portal.formatting import counted, first_few
from portal.models import Role, User
from portal.second_person import why_not_second_person
from rebates.operators.models import BankAccount, Operator
from rebates.payments.access import finance_staff, operators_of
from rebates.payments.balances import exact
from rebates.payments.models import Payment, PaymentLine, PaymentRun


def why_not_authoriser(run: PaymentRun, user: User) -> str:
    """Return why `user` is not a second person for this run, or nothing."""
    if user.pk == run.prepared_by_id:
        return "You prepared this run, so someone else in finance must authorise it."
    if not settings.STRICT_CONTROLS:
        return ""
    if cause := why_not_second_person(first=run.prepared_by, second=user, role=Role.FINANCE):
        return cause
    first_payments = to_new_accounts(run)
    for verifier in User.objects.filter(pk__in=first_payments.values("account__verified_by")):
        if cause := why_not_second_person(first=verifier, second=user, role=Role.FINANCE):
            theirs = first_payments.filter(account__verified_by=verifier)
            names = first_few(list(theirs.values_list("operator__name", flat=True)))
            who, why = ("You", "") if verifier == user else (verifier, f" {cause}")
            return (
                f"{who} verified the bank details of {names}, so someone else must authorise "
                f"the first payment to them.{why} To authorise the rest, drop that payment."
            )
    return ""


def eligible_authorisers(run: PaymentRun) -> list[User]:
    return [user for user in finance_staff(run.areas) if not why_not_authoriser(run, user)]


def to_new_accounts(run: PaymentRun) -> QuerySet[Payment]:
    """Return the run's payments to accounts that have had none since they were verified."""
    return run.payments.not_dropped().exclude(account__in=_earlier_payments(run).values("account"))


def _earlier_payments(run: PaymentRun) -> QuerySet[Payment]:
    gone = (Payment.Status.SENT, Payment.Status.PAID)
    return Payment.objects.filter(status__in=gone).exclude(run=run)


@dataclass(frozen=True)
class PaymentFacts:
    """One payment as its authoriser sees it. The `same_` fields name other operators."""

    payment: Payment
    previous_net: Decimal | None
    is_new_account: bool
    same_company: str
    same_account: str
    deducted: Decimal
    recovered: Decimal

    @property
    def is_first_payment(self) -> bool:
        return self.previous_net is None

    @property
    def change(self) -> Decimal | None:
        """The change since the operator's last payment, without VAT."""
        return None if self.previous_net is None else self.payment.net - self.previous_net

    @property
    def is_shared(self) -> bool:
        return bool(self.same_company or self.same_account)


def payment_facts(run: PaymentRun, viewer: User) -> list[PaymentFacts]:
    """Describe each payment of a prepared run, with shared details and new accounts first."""
    earlier = _earlier_payments(run).filter(operator__in=run.payments.values("operator"))
    previous = dict(earlier.order_by("pk").values_list("operator", "net"))
    new_accounts = set(to_new_accounts(run).values_list("pk", flat=True))
    companies, accounts = _operators_by_company(), _operators_by_account()
    names = dict(operators_of(viewer, Role.FINANCE, Role.AUDITOR).values_list("pk", "name"))
    payments = run.payments.not_dropped().select_related("operator", "account__verified_by")
    deducted = _sums(run, entry__recovery=None, entry__amount__lt=0)
    recovered = _sums(run, entry__recovery__isnull=False)
    facts = []
    for payment in payments:
        operator, account = payment.operator, payment.account
        same_account = accounts[account.numbers]
        facts.append(
            PaymentFacts(
                payment=payment,
                previous_net=previous.get(operator.pk),
                is_new_account=payment.pk in new_accounts,
                same_company=_name(companies[operator.company_number] - {operator.pk}, names),
                same_account=_name(same_account - {operator.pk}, names),
                deducted=exact(deducted.get(payment.pk)),
                recovered=exact(recovered.get(payment.pk)),
            )
        )
    return sorted(facts, key=lambda f: (f.is_shared, f.is_new_account, f.payment.net), reverse=True)


def _sums(run: PaymentRun, **of_lines: object) -> dict[int, Decimal]:
    """Add up the entries on some of each payment's lines, by the payment's id."""
    lines = PaymentLine.objects.filter(payment__run=run, **of_lines).order_by()
    return dict(lines.values_list("payment").annotate(Sum("entry__amount")))


def _operators_by_company() -> defaultdict[str, set[int]]:
    found = defaultdict(set)
    companies = Operator.objects.exclude(company_number="")
    for pk, number in companies.values_list("pk", "company_number"):
        found[number].add(pk)
    return found


def _operators_by_account() -> defaultdict[tuple[str, str, str], set[int]]:
    """Group operators by their account. It is encrypted, so the database cannot do this."""
    found = defaultdict(set)
    current = BankAccount.objects.filter(replaced_at=None)
    fields = ("operator", "sort_code", "account_number", "roll_number")
    for pk, sort_code, number, roll_number in current.values_list(*fields):
        found[sort_code, number, roll_number].add(pk)
    return found


def _name(operator_ids: Collection[int], visible: dict[int, str]) -> str:
    """Name the operators in the viewer's licence areas, and count the rest."""
    names = sorted(visible[pk] for pk in operator_ids if pk in visible)
    hidden = len(operator_ids) - len(names)
    elsewhere = f"{counted(hidden, 'operator')} outside your licence areas" if hidden else ""
    return ", and ".join(filter(None, (first_few(names), elsewhere)))
