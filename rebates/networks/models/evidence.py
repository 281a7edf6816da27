"""Documents that show a network to be Fully Settled."""

from typing import Self

from django.db import models
from django.utils import timezone

from portal.models import Role, StoredFile, User
from portal.previews import PREVIEWED_TYPES
from rebates.networks.models.networks import Network


class EvidenceQuerySet(models.QuerySet["Evidence"]):
    def visible_to(self, user: User) -> Self:
        if user.is_staff:
            return self.filter(network__area__in=user.areas_for(Role.REVIEWER, Role.AUDITOR))
        return self.filter(network__operator__memberships__user=user)


class Evidence(models.Model):
    class Kind(models.TextChoices):
        DIAGRAM = "diagram", "Single-line diagram"
        CONNECTION_AGREEMENT = "connection_agreement", "Connection agreement"
        NO_BOUNDARY_METER = "no_boundary_meter", "Proof that there is no boundary meter"
        OTHER = "other", "Other"
        UNSORTED = "unsorted", "Document"
        AUTHORITY = "authority", "Authority to act"
        CLAIM_LETTER = "claim_letter", "Letter of claim"

    network = models.ForeignKey(Network, models.PROTECT, related_name="evidence")
    kind = models.CharField(max_length=20, choices=Kind)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    objects = EvidenceQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "evidence"

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.file}"

    @property
    def has_picture(self) -> bool:
        return self.file.content_type in PREVIEWED_TYPES and not self.file.erased_at

    @property
    def file_type(self) -> str:
        """`PDF`, `DWG` and so on. A stored document's ending always fits its content."""
        return self.file.name.rpartition(".")[2].upper()[:4]
