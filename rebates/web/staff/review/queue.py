"""The work that waits for reviewers, and how they find a claim."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib import admin
from django.db.models import Count, F, Min, Q, QuerySet, TextChoices
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, Greatest
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from portal.access import signed_in
from portal.areas import AREAS
from portal.caching import cache_until_changed
from portal.formatting import counted
from portal.models import Role, User
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.models.calculations import ClaimYearQuerySet
from rebates.networks.search import networks_matching
from rebates.portfolios.models import Portfolio
from rebates.review.models import Amendment, Appeal
from rebates.review.unanswered import unanswered_messages

# A statement's number begins with its claim's reference, so either finds the claim.
REFERENCE = re.compile(r"(?:PNO[- ]?)?([0-9]{1,9})(?:-[0-9]{4}-[0-9]+)?", re.IGNORECASE)
SEARCH_HINT = "by reference, operator, network, postcode or MPAN"
IN_REVIEW = Q(status=Claim.Status.SUBMITTED)


def matching(text: str) -> Q:
    """Match claims by reference, or by anything that finds their network."""
    matches = Q(network__in=networks_matching(text))
    if reference := REFERENCE.fullmatch(text.strip()):
        matches |= Q(reference=f"PNO-{int(reference[1]):06}")
    return matches


def age(since: datetime) -> str:
    days = (timezone.localdate() - timezone.localdate(since)).days
    return counted(days, "day") if days > 0 else "Under a day"


def reviewed_by(user: User) -> QuerySet[Claim]:
    return Claim.objects.submitted_in(user.areas_for(Role.REVIEWER))


def years_reviewed_by(user: User) -> ClaimYearQuerySet:
    """Return the years in this reviewer's areas. A draft has none to hide."""
    return _years_in(user.areas_for(Role.REVIEWER))


def _years_in(areas: frozenset[int]) -> ClaimYearQuerySet:
    years = ClaimYear.objects.all()
    return years if areas.issuperset(AREAS) else years.filter(claim__network__area__in=areas)


def next_for(user: User) -> QuerySet[Claim]:
    """Claims in review that are this person's or nobody's, longest waiting first."""
    open_to_them = reviewed_by(user).filter(IN_REVIEW, Q(assigned_to=user) | Q(assigned_to=None))
    return open_to_them.select_related("network__operator").order_by("status_changed_at", "pk")


def batches_waiting(user: User) -> QuerySet[Portfolio]:
    """Return agents' batches that have claims to review, with how many are `waiting`."""
    batches = Portfolio.objects.filter(blocks__claim__in=reviewed_by(user).filter(IN_REVIEW))
    return batches.annotate(waiting=Count("blocks")).order_by("sent_at", "pk")


def _appeals_for(user: User) -> QuerySet[Appeal]:
    appeals = Appeal.objects.open().filter(claim__network__area__in=user.areas_for(Role.REVIEWER))
    return appeals.exclude(against=user)


class Work(TextChoices):
    REVIEW = "review", "Claims to review"
    MINE = "mine", "Assigned to me"
    UNASSIGNED = "unassigned", "Unassigned"
    APPEALS = "appeals", "Appeals to hear"
    MESSAGES = "messages", "Messages to answer"

    def claims(self, user: User) -> Q:
        match self:
            case Work.REVIEW:
                return IN_REVIEW
            case Work.MINE | Work.UNASSIGNED:
                return IN_REVIEW & Q(assigned_to=user if self is Work.MINE else None)
            case Work.APPEALS:
                return Q(pk__in=_appeals_for(user).values("claim"))
            case Work.MESSAGES:
                return Q(pk__in=unanswered_messages().values("claim"))


class WorkFilter(admin.SimpleListFilter):
    title = "work"
    parameter_name = "work"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return Work.choices if signed_in(request).areas_for(Role.REVIEWER) else []

    def queryset(self, request: HttpRequest, queryset: QuerySet[Claim]) -> QuerySet[Claim]:
        if (chosen := self.value() or "") not in Work.values:
            return queryset
        user = signed_in(request)
        own = queryset.filter(network__area__in=user.areas_for(Role.REVIEWER))
        return own.filter(Work(chosen).claims(user))


@dataclass(frozen=True)
class Queue:
    label: str
    url: str
    count: int
    oldest: datetime | None

    @property
    def age(self) -> str:
        return age(self.oldest).lower() if self.oldest else ""


def work_waiting(user: User) -> list[Queue]:
    claims, claims_url = reviewed_by(user), reverse("admin:claims_claim_changelist")
    in_review = (Work.REVIEW, Work.MINE, Work.UNASSIGNED)
    queues = {work.value: (work.label, work.claims(user)) for work in in_review}
    areas = user.areas_for(Role.REVIEWER)
    proposals = Amendment.objects.waiting().filter(network__area__in=areas)
    return [
        *_counted(claims.filter(IN_REVIEW), queues, F("status_changed_at"), f"{claims_url}?work="),
        *_common_queues(areas),
        Queue(
            Work.APPEALS.label,
            f"{claims_url}?work=appeals",
            **_appeals_for(user).aggregate(count=Count("pk"), oldest=Min("lodged_at")),
        ),
        Queue(
            "Need a second person",
            reverse("admin:review_amendment_changelist", query={"status__exact": "waiting"}),
            **proposals.exclude(proposed_by=user).aggregate(
                count=Count("pk"), oldest=Min("proposed_at")
            ),
        ),
    ]


@cache_until_changed(maxsize=16)
def _common_queues(areas: frozenset[int]) -> list[Queue]:
    """Count the years and the messages, which are the same for every reviewer of these areas."""
    years_url = reverse("admin:claims_claimyear_changelist")
    kinds = {
        "new": ("Years to approve", Q(statement=None)),
        "change": ("Adjustments to approve", ~Q(statement=None)),
    }
    calculated_at = "current__calculated_at"
    ready_at = Greatest(calculated_at, Coalesce("confirmed_at", calculated_at))
    messages = unanswered_messages().filter(claim__in=Claim.objects.submitted_in(areas))
    return [
        *_counted(_years_in(areas).to_approve(), kinds, ready_at, f"{years_url}?kind="),
        Queue(
            Work.MESSAGES.label,
            reverse("admin:claims_claim_changelist", query={"work": Work.MESSAGES}),
            **messages.aggregate(count=Count("claim", distinct=True), oldest=Min("sent_at")),
        ),
    ]


def _counted(
    rows: QuerySet[Any], queues: dict[str, tuple[str, Q]], since: Combinable, url: str
) -> list[Queue]:
    """Count several queues of the same rows, in one query."""
    found = rows.aggregate(
        **{f"{name}_count": Count("pk", filter=own) for name, (_, own) in queues.items()},
        **{f"{name}_oldest": Min(since, filter=own) for name, (_, own) in queues.items()},
    )
    return [
        Queue(label, url + name, found[f"{name}_count"], found[f"{name}_oldest"])
        for name, (label, _) in queues.items()
    ]
