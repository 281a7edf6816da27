from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from portal.models import AppendOnly, AppendOnlyQuerySet, Role, StoredFile, User
from rebates.networks.models import Network
from tariffs.method.halfhours import Quantity
from tariffs.method.periods import Period
from tariffs.method.supplies import Bill


def in_use_for(network: Network, via: str = "") -> Q:
    """Select the files that count for a network. `via` is the path to one from another model."""
    source = Q((f"{via}from_dno", True)) | _from_operators_of(network, via)
    return source & Q((f"{via}withdrawn_at", None))


def _from_operators_of(network: Network, via: str = "") -> Q:
    """Select its own operator's files, and those that earlier ones added before passing it on."""
    own, *earlier = network.lineage
    passed_on = Q((f"{via}network__in", earlier), (f"{via}is_after_transfer", False))
    return Q((f"{via}network", own)) | (passed_on if earlier else Q())


class UsageFileQuerySet(models.QuerySet["UsageFile"]):
    def visible_to(self, user: User) -> Self:
        """Keep the DNO's files from operators, as its half hours belong to the customer."""
        if not user.is_staff:
            return self.filter(from_dno=False, network__operator__memberships__user=user)
        return self.filter(area__in=user.areas_for(Role.REVIEWER, Role.AUDITOR))

    def about(self, network: Network) -> Self:
        """Select those that its operators added, and the DNO's that have any of its MPANs."""
        listed = Q(usage_file=OuterRef("pk"), mpan__in=network.supplies.values("mpan"))
        blocks, bills = ReadingBlock.objects.filter(listed), BilledAmount.objects.filter(listed)
        dnos = Q(from_dno=True, area=network.area) & (Exists(blocks) | Exists(bills))
        return self.filter(_from_operators_of(network) | dnos)


class UsageFile(models.Model):
    """Readings or bills from one file. An operator's count only for its own network; the DNO's
    count wherever their MPANs are listed.
    """

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200, help_text="Its own, where `file` is an archive.")
    layout = models.CharField(max_length=60)
    network = models.ForeignKey(Network, models.PROTECT, null=True, related_name="usage_files")
    area = models.PositiveSmallIntegerField()
    from_dno = models.BooleanField()
    created_at = models.DateTimeField(null=True, help_text="The creation time in its header.")
    added_at = models.DateTimeField(default=timezone.now)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(null=True)
    is_after_transfer = models.BooleanField(
        default=False, help_text="Added once its network had passed on, so it does not pass on."
    )

    objects = UsageFileQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def has_passed_on(self) -> bool:
        """Whether a later operator's rebate may rest on it."""
        return not self.is_after_transfer and hasattr(self.network, "successor")


class ReadingBlock(AppendOnly):
    """A file's half hours for one MPAN, quantity and charging year, packed."""

    usage_file = models.ForeignKey(UsageFile, models.PROTECT, related_name="blocks")
    mpan = models.CharField(max_length=13)
    year = models.PositiveSmallIntegerField()
    quantity = models.CharField(max_length=2, choices=[(q.value, q.value) for q in Quantity])
    first_slot = models.PositiveIntegerField()
    wh = models.BinaryField(help_text="Little-endian 32-bit integers; -1 is a gap.")
    estimated = models.BinaryField(help_text="A bit for each half hour.")

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["mpan", "year"])]

    def __str__(self) -> str:
        return f"{self.mpan} {self.quantity} {self.year}"


class BilledAmount(AppendOnly):
    """A row of the DNO's billing extract."""

    usage_file = models.ForeignKey(UsageFile, models.PROTECT, related_name="bills")
    mpan = models.CharField(max_length=13, db_index=True)
    first_day = models.DateField()
    last_day = models.DateField()
    red_kwh = models.DecimalField(max_digits=15, decimal_places=3)
    amber_kwh = models.DecimalField(max_digits=15, decimal_places=3)
    green_kwh = models.DecimalField(max_digits=15, decimal_places=3)
    pounds = models.DecimalField(max_digits=12, decimal_places=2)

    objects = AppendOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.mpan}, {self.bill.period}"

    @property
    def bill(self) -> Bill:
        period = Period(self.first_day, self.last_day)
        return Bill(self.mpan, period, self.red_kwh, self.amber_kwh, self.green_kwh, self.pounds)
