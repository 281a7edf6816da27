"""A claim, and the conversation about it."""

from collections.abc import Collection
from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from portal.models import AppendOnly, AppendOnlyQuerySet, Role, StoredFile, User
from rebates.networks.models import Network
from rebates.networks.window import window_for
from tariffs.method.window import Window


class Declaration(models.TextChoices):
    """The parts of the definition of Fully Settled. The operator declares each; staff check it."""

    SUPPLIER = "supplier", "Every customer on the network has an electricity supplier"
    MPAN = "mpan", "Every customer has their own MPAN (supply number)"
    METER = "meter", "Every customer has a meter"
    NO_BOUNDARY_METER = "no_boundary_meter", "There is no meter where the network meets the grid"


class ClaimQuerySet(models.QuerySet["Claim"]):
    def visible_to(self, user: User) -> Self:
        if not user.is_staff:
            return self.filter(network__operator__memberships__user=user)
        return self.submitted_in(user.areas_for(Role.REVIEWER, Role.FINANCE, Role.AUDITOR))

    def submitted_in(self, areas: Collection[int]) -> Self:
        """Those that staff of these areas may see: any that was ever submitted."""
        return self.filter(network__area__in=areas, request_date__isnull=False)

    def live(self) -> Self:
        """Those that have not been rejected or withdrawn."""
        return self.exclude(status__in=[Claim.Status.REJECTED, Claim.Status.WITHDRAWN])

    def calculable(self) -> Self:
        return self.live().exclude(status=Claim.Status.DRAFT)

    def standing(self) -> Self:
        return self.filter(status=Claim.Status.APPROVED)

    def lock(self) -> None:
        """Wait for any other change to these claims. The order of ids keeps this from deadlock."""
        list(self.select_for_update(no_key=True).order_by("pk").values_list("pk"))


class Claim(models.Model):
    """A request for a network's rebate. Once approved it stands, year after year."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        SUBMITTED = "submitted", "In review"
        QUERIED = "queried", "More information needed"
        APPROVED = "approved", "Approved"
        REJECTED = "rejected", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"

    class Frequency(models.IntegerChoices):
        """Months in each period that is paid (188)."""

        YEARLY = 12
        QUARTERLY = 3
        MONTHLY = 1

    network = models.ForeignKey(Network, models.PROTECT, related_name="claims")
    reference = models.CharField(max_length=20, blank=True, db_index=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT, db_index=True)
    status_changed_at = models.DateTimeField(default=timezone.now)
    request_date = models.DateField(null=True, help_text="The day on which it was first submitted.")
    declarations = models.JSONField(default=list)
    declared_date = models.DateField(
        null=True, help_text="Years that had not ended by this day must each be confirmed."
    )
    frequency = models.PositiveSmallIntegerField(choices=Frequency, default=Frequency.YEARLY)
    assigned_to = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    inputs_version = models.PositiveIntegerField(default=0)
    calculated_version = models.PositiveIntegerField(default=0)
    calculated_date = models.DateField(null=True, help_text="When all its years were last checked.")

    objects = ClaimQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "network",
                condition=~Q(status__in=["rejected", "withdrawn"]),
                name="one_live_claim_a_network",
            ),
            models.UniqueConstraint("reference", condition=~Q(reference=""), name="one_reference"),
        ]

    def __str__(self) -> str:
        return self.reference or f"Draft claim for {self.network}"

    def get_absolute_url(self) -> str:
        return reverse("claims:detail", args=[self.pk])

    @property
    def area(self) -> int:
        return self.network.area

    @property
    def is_decided(self) -> bool:
        return self.status in (self.Status.APPROVED, self.Status.REJECTED)

    @property
    def is_calculating(self) -> bool:
        return self.calculated_version < self.inputs_version

    @property
    def window(self) -> Window:
        """The days that it covers. A draft's are those that it would have if submitted today."""
        return window_for(self.network, self.request_date or timezone.localdate())

    def lock(self) -> None:
        """Wait for any other change to this claim, then reload it and its network."""
        locked = Claim.objects.select_for_update(no_key=True)
        self.refresh_from_db(from_queryset=locked)
        self.network = Network.objects.select_related("operator").get(pk=self.network_id)


class MessageQuerySet(AppendOnlyQuerySet["Message"]):
    def visible_to(self, user: User) -> Self:
        if user.is_staff:
            return self.filter(claim__network__area__in=user.areas_for(Role.REVIEWER, Role.AUDITOR))
        return self.filter(claim__in=Claim.objects.visible_to(user))


class Message(AppendOnly):
    """Words between the operator and the reviewer, including the reasons for decisions."""

    class Kind(models.TextChoices):
        NOTE = "note", "Message"
        QUERY = "query", "Request for more information"
        ANSWER = "answer", "Answer"
        REJECTION = "rejection", "Reason for rejection"
        APPEAL = "appeal", "Appeal"
        DECISION = "decision", "Decision"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="messages")
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.NOTE)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField(max_length=5000)
    attachment = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)

    objects = MessageQuerySet.as_manager()
    erasable_fields = ("text",)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.claim}"
