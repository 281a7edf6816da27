"""Each claim's years as they stood at the end of a day, beside what had been approved of them."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.utils import timezone

from portal.models import Event
from rebates.claims.calculation.estimates import estimate_at
from rebates.claims.models import Calculation, Claim, ClaimYear
from rebates.payments.balances import exact
from rebates.payments.models import LedgerEntry
from rebates.payments.models.ledger import entered_by
from tariffs.method.periods import ONE_DAY, between, year_of
from tariffs.method.rounding import NIL, to_penny

Key = tuple[int, int]  # A claim's id, and a year.
CLOSING = {f"claim.{Claim.Status.REJECTED}", f"claim.{Claim.Status.WITHDRAWN}"}
REFUSED, RESTORED = "claim.figure_refused", "claim.figure_restored"


class YearOnDay(NamedTuple):
    """`figure` is the year's latest calculation on `day`, if it had one that was not waiting."""

    day: date
    row: ClaimYear
    figure: Calculation | None
    approved: Decimal
    is_refused: bool

    @property
    def awaiting_approval(self) -> Decimal:
        return self.figure.total - self.approved if self.figure and not self.is_refused else NIL

    @property
    def estimated(self) -> Decimal:
        """What the days that `figure` leaves had earned by `day`, on today's best knowledge."""
        return self._calculated_since() + estimate_at(self.row, self.day)

    @property
    def is_unpriced(self) -> bool:
        """Whether some of its customers' days have neither a figure nor an estimate."""
        row = self.row
        if self.figure and not self.figure.is_part_year:
            return bool(self.figure.held_mpans)
        has_no_figure = bool(row.current.waiting_reason) and row.estimate is None
        return has_no_figure or bool(row.unestimated_mpans or row.current.held_mpans)

    def _calculated_since(self) -> Decimal:
        """Return those days' share of a calculation that was made after `day`."""
        later, figure = self.row.current, self.figure
        if later == figure or later.waiting_reason or not later.through_date:
            return NIL
        span = self.row.claim.window.days_in(later.year)
        if not span or not (covered := between(span.first, min(span.last, later.through_date))):
            return NIL
        first = figure.through_date + ONE_DAY if figure and figure.through_date else covered.first
        earned = between(max(first, covered.first), min(covered.last, self.day))
        return to_penny(later.total * earned.days / covered.days) if earned else NIL


def years_on(day: date, areas: Collection[int]) -> Iterator[YearOnDay]:
    """Yield each year that had begun by `day`, of each claim in `areas` that was then live."""
    rows = ClaimYear.objects.filter(claim__network__area__in=areas, year__lte=year_of(day))
    rows = rows.select_related("current").prefetch_related("claim__network").order_by()
    approved = _approved_by(day, areas)
    if day >= timezone.localdate():
        for row in rows.filter(claim__in=Claim.objects.calculable()):
            total = approved.get((row.claim_id, row.year), NIL)
            yield YearOnDay(day, row, _priced(row.current), total, row.refused_id == row.current_id)
        return
    log = Event.objects.filter(subject_type="claims.claim", area__in=areas, at__date__lte=day)
    latest, refused = _latest_calculations(day, areas, log), _refused_calculations(log)
    live = {claim_id for claim_id, _ in latest} - _closed_claims(log)
    for row in rows:
        if row.claim_id in live:
            key = row.claim_id, row.year
            figure = _priced(latest.get(key))
            is_refused = figure is not None and figure.pk in refused
            yield YearOnDay(day, row, figure, approved.get(key, NIL), is_refused)


def _priced(calculation: Calculation | None) -> Calculation | None:
    return calculation if calculation and not calculation.waiting_reason else None


def _approved_by(day: date, areas: Collection[int]) -> dict[Key, Decimal]:
    entries = LedgerEntry.objects.filter(entered_by(day), area__in=areas, recovery=None)
    sums = entries.values_list("statement__claim", "year").annotate(Sum("amount"))
    return {(claim_id, year): exact(amount) for claim_id, year, amount in sums}


def _latest_calculations(
    day: date, areas: Collection[int], log: QuerySet[Event]
) -> dict[Key, Calculation]:
    """Return each year's last calculation. Only the log shows a return to an approved one."""
    made = Calculation.objects.filter(claim__network__area__in=areas, calculated_at__date__lte=day)
    logged = log.filter(action="claim.calculated").order_by("pk")
    last_used = dict(logged.values_list("details__calculation", "at"))
    in_order = sorted(
        made.exclude(audience=Calculation.Audience.OPERATOR),
        key=lambda each: (last_used.get(each.pk, each.calculated_at), each.pk),
    )
    return {(each.claim_id, each.year): each for each in in_order}


def _refused_calculations(log: QuerySet[Event]) -> set[int]:
    decisions = log.filter(action__in=[REFUSED, RESTORED]).order_by("pk")
    last = dict(decisions.values_list("details__calculation", "action"))
    return {pk for pk, action in last.items() if action == REFUSED}


def _closed_claims(log: QuerySet[Event]) -> set[int]:
    changes = log.filter(action__in=[f"claim.{status}" for status in Claim.Status]).order_by("pk")
    last = dict(changes.values_list("subject_id", "action"))
    return {pk for pk, action in last.items() if action in CLOSING}
