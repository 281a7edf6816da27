"""What reviewers record beside a claim: amendments, appeals, notes and bulk approvals."""

from typing import Self

from django.db import models
from django.utils import timezone

from portal.models import Role, User
from rebates.claims.models import Claim, Message
from rebates.networks.models import Network
from tariffs.method.periods import year_label


class AmendmentQuerySet(models.QuerySet["Amendment"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(network__area__in=user.areas_for(Role.REVIEWER, Role.AUDITOR))

    def waiting(self) -> Self:
        return self.filter(status=Amendment.Status.WAITING)

    def made(self) -> Self:
        return self.filter(status=Amendment.Status.MADE)

    def corrections(self) -> Self:
        """Select those that were made, and changed a fact on which a figure rests."""
        kind = Amendment.Kind
        return self.made().filter(kind__in=[kind.CORRECT_NETWORK, kind.REDATE, kind.TRANSFER])

    def lapse(self) -> None:
        """Close those that still wait, because a later decision has overtaken them."""
        self.waiting().update(status=Amendment.Status.LAPSED, decided_at=timezone.now())


class Amendment(models.Model):
    """A remedy that a reviewer proposed, with the reason and what became of it.

    One that needs no second person is made at once, and `decided_by` is then its proposer.
    """

    class Kind(models.TextChoices):
        APPROVE_CLAIM = "approve_claim", "Approval of a claim"
        APPROVE_YEAR = "approve_year", "Approval of a year"
        TRANSFER = "transfer", "Transfer"
        CORRECT_NETWORK = "correct_network", "Correction"
        REDATE = "redate", "Change of request date"
        REVOKE = "revoke", "Revocation"
        REOPEN = "reopen", "Reopening"
        REFUSE = "refuse", "Refusal of a figure"
        QUERY = "query", "Query about a figure"
        RESTORE = "restore", "Withdrawal of a refusal"
        UPHOLD_APPEAL = "uphold_appeal", "Appeal upheld"
        DISMISS_APPEAL = "dismiss_appeal", "Appeal dismissed"

    class Status(models.TextChoices):
        WAITING = "waiting", "Waiting for a second person"
        MADE = "made", "Made"
        DECLINED = "declined", "Declined"
        LAPSED = "lapsed", "Overtaken"

    network = models.ForeignKey(Network, models.PROTECT, related_name="amendments")
    claim = models.ForeignKey(Claim, models.PROTECT, null=True, related_name="amendments")
    year = models.PositiveSmallIntegerField(null=True)
    kind = models.CharField(max_length=20, choices=Kind)
    terms = models.JSONField(help_text="The fields of its remedy.")
    summary = models.TextField()
    reason = models.TextField(max_length=2000)
    effect = models.DecimalField(max_digits=14, decimal_places=2)
    grounds = models.JSONField(default=list, help_text="Why it needs a second person.")
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING, db_index=True)
    proposed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField(default=timezone.now)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    answer = models.TextField(max_length=2000, blank=True, help_text="Why it was declined.")

    objects = AmendmentQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.claim or self.network}"

    @property
    def area(self) -> int:
        return self.network.area

    @property
    def is_waiting(self) -> bool:
        return self.status == self.Status.WAITING

    @property
    def second_person(self) -> User | None:
        return None if self.decided_by_id == self.proposed_by_id else self.decided_by


class AppealQuerySet(models.QuerySet["Appeal"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(message__in=Message.objects.visible_to(user))

    def open(self) -> Self:
        return self.filter(status=Appeal.Status.OPEN)


class Appeal(models.Model):
    """An operator's appeal against a year's figure or, with no `year`, against a rejection."""

    class Status(models.TextChoices):
        OPEN = "open"
        UPHELD = "upheld"
        DISMISSED = "dismissed"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="appeals")
    year = models.PositiveSmallIntegerField(null=True)
    message = models.OneToOneField(Message, models.PROTECT, related_name="+")
    against = models.ManyToManyField(
        User, related_name="+", help_text="Those who took the decision, and so cannot hear it."
    )
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN, db_index=True)
    lodged_at = models.DateTimeField(default=timezone.now)

    objects = AppealQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Appeal against {self.subject}"

    @property
    def subject(self) -> str:
        return appeal_subject(self.year)


def appeal_subject(year: int | None) -> str:
    return f"the figure for {year_label(year)}" if year else "the rejection"


class NoteQuerySet(models.QuerySet["Note"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(claim__network__area__in=user.areas_for(Role.REVIEWER, Role.AUDITOR))


class Note(models.Model):
    """A reviewer's words for colleagues and auditors. The operator never sees them."""

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="notes")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField(max_length=5000)
    written_at = models.DateTimeField(default=timezone.now)

    objects = NoteQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Note on {self.claim}"


class BulkApproval(models.Model):
    """Years that a reviewer chose, which the worker approves in batches."""

    approver = models.ForeignKey(User, models.PROTECT, related_name="+")
    seen = models.JSONField(help_text="The calculations' ids, in the order of their approval.")
    only_ordinary = models.BooleanField(default=False, help_text="Leave out any that has a flag.")
    done = models.PositiveIntegerField(default=0)
    refusals = models.JSONField(default=list, help_text="Each refused year's id, and the reason.")
    total = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    is_illustrative = models.BooleanField(default=False)
    started_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Bulk approval {self.pk}"

    @property
    def approved(self) -> int:
        return self.done - len(self.refusals)

    @property
    def is_finished(self) -> bool:
        return self.done == len(self.seen)
