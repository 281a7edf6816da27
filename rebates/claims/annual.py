"""What happens to a standing claim each year: calculation, confirmation and reminders."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from portal import audit
from portal.areas import AREAS
from portal.bulk import batched
from portal.errors import Refused
from portal.formatting import counted
from portal.mail import Notice, notify_all
from portal.models import Event, Job, User
from rebates.claims.calculation.recalculation import follow_basis, queue_calculations
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.workflow import require_status
from rebates.operators.access import require_member
from rebates.operators.models import Operator, member_emails_of
from tariffs.method.periods import charging_year, long_date, year_label

REMINDER_INTERVAL = timedelta(days=14)
MAX_REMINDERS = 3
MAX_NAMED = 20
OPERATORS_AT_ONCE = 100


@transaction.atomic
def start_annual_run(*, year: int, today: date, areas: Collection[int] = AREAS) -> list[Job]:
    """Queue a year's calculation for every standing claim. Running it again adds nothing."""
    days = charging_year(year)
    if days.last < settings.SCHEME_START:
        raise Refused(f"{year_label(year)} ended before the scheme began. Choose a later year.")
    if today <= days.first:
        raise Refused(f"{year_label(year)} has not begun. Run it after {long_date(days.last)}.")
    follow_basis()
    claims = Claim.objects.standing().filter(network__area__in=areas)
    claim_ids = list(claims.order_by("pk").values_list("pk", flat=True))
    return queue_calculations(claim_ids, year)


def monthly_round() -> None:
    """Bring each claim up to date once a month, since every period ends with a month.

    Beat starts it daily, so that a day on which beat was down is made up on the next.
    """
    follow_basis()
    month_began = timezone.localdate().replace(day=1)
    claims = Claim.objects.calculable().filter(calculated_date__lt=month_began)
    queue_calculations(list(claims.order_by("pk").values_list("pk", flat=True)))


def ask_for_confirmations() -> None:
    """Email each operator once about all its unconfirmed years, and then a few reminders."""
    today = timezone.localdate()
    due = ClaimYear.objects.to_confirm().filter(
        Q(asked_date=None) | Q(asked_date__lte=today - REMINDER_INTERVAL),
        times_asked__lte=MAX_REMINDERS,
    )
    operator_ids = sorted(set(due.values_list("claim__network__operator", flat=True)))
    for batch in batched(operator_ids, OPERATORS_AT_ONCE):
        _ask(due.filter(claim__network__operator__in=batch), today)


@transaction.atomic
def _ask(due: QuerySet[ClaimYear], today: date) -> None:
    locked = due.select_related("claim__network__operator").select_for_update(
        of=["self"], no_key=True
    )
    rows = list(locked)
    by_operator = defaultdict(list)
    for row in rows:
        by_operator[row.claim.network.operator].append(row)
    ClaimYear.objects.filter(pk__in=[row.pk for row in rows]).update(
        asked_date=today, times_asked=F("times_asked") + 1
    )
    addresses = member_emails_of([operator.pk for operator in by_operator])
    notify_all(_request(each, addresses[each.pk], own) for each, own in by_operator.items())
    audit.record_all(map(_asked, rows))


def _request(operator: Operator, addresses: list[str], rows: list[ClaimYear]) -> Notice:
    named = [f"{row.claim.network}, {year_label(row.year)}" for row in rows[:MAX_NAMED]]
    if unnamed := len(rows) - len(named):
        named.append(f"and {counted(unnamed, 'other')}")
    reminder = all(row.times_asked for row in rows)
    return Notice(
        addresses,
        f"{'Reminder: confirm' if reminder else 'Confirm'} your networks to get your rebate",
        [
            f"A charging year has ended. Before we pay {operator}, confirm that each network "
            "was still Fully Settled, and update its MPANs if customers have come or gone:",
            "\n".join(named),
            "The rebate waits until you do. You will not lose it.",
        ],
        link_text="Confirm your networks",
        link_path=reverse("home"),
    )


def _asked(row: ClaimYear) -> Event:
    verb = "Reminded" if row.times_asked else "Asked"
    summary = f"{verb} the operator to confirm {year_label(row.year)}"
    return audit.event(row.claim, "claim.confirmation_asked", summary, actor=None)


@transaction.atomic
def confirm_year(*, claim_year: ClaimYear, user: User) -> None:
    """Record the operator's word that the network stayed Fully Settled and its list is right."""
    claim = claim_year.claim
    require_member(user, claim.network.operator_id)
    require_status(claim, Claim.Status.APPROVED)
    claim_year.refresh_from_db()
    if claim_year.confirmed_at:
        return
    if not claim_year.needs_confirmation:
        raise Refused(f"There is nothing to confirm for {year_label(claim_year.year)}.")
    claim_year.confirmed_at, claim_year.confirmed_by = timezone.now(), user
    claim_year.save(update_fields=["confirmed_at", "confirmed_by"])
    summary = f"Confirmed the network and its MPANs for {year_label(claim_year.year)}"
    audit.record(claim, "claim.confirmed", summary, actor=user)
