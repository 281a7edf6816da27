"""A network's election to be charged as a licensed distributor."""

from django.db import models

from rebates.networks.models.networks import DatedRow, Network


class LdnoElection(DatedRow):
    """The operator chose to be charged as a licensed distributor, so these days earn no rebate."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="ldno_elections")
    notified_date = models.DateField()
    conditions = models.JSONField(default=list)
    boundary_category = models.CharField(max_length=4, blank=True)

    class Meta(DatedRow.Meta):
        verbose_name = "LDNO election"

    def __str__(self) -> str:
        return f"LDNO election for {self.network}"
