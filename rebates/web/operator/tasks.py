"""The task list: what a claim needs before it can be sent, and how far each part has got."""

from dataclasses import dataclass
from enum import StrEnum

from django.urls import reverse
from django.utils.http import urlencode

from portal.formatting import counted
from rebates.claims.models import Claim
from rebates.metering.models import UsageFile
from rebates.networks.models import Network
from rebates.networks.supplies import may_need_readings


class Progress(StrEnum):
    DONE = "Completed"
    TO_DO = "Not started"
    WRONG = "Needs attention"
    CAN_FOLLOW = "Add now or later"
    NOT_NEEDED = "Not needed"
    BLOCKED = "Cannot start yet"

    @property
    def colour(self) -> str:
        colours = {Progress.DONE: "green", Progress.TO_DO: "blue", Progress.WRONG: "red"}
        return (colours | {Progress.CAN_FOLLOW: "yellow"}).get(self, "grey")


@dataclass(frozen=True)
class Task:
    title: str
    hint: str
    progress: Progress
    url: str = ""


def is_open(claim: Claim) -> bool:
    """Whether it is the operator's turn, so that its answers can change."""
    return claim.status in (Claim.Status.DRAFT, Claim.Status.QUERIED)


def tasks_for(claim: Claim, missing: dict[str, str]) -> list[Task]:
    """`missing` is what `workflow.missing_from` says of the claim."""
    network, account = claim.network, claim.network.operator.bank_account
    mpans = network.mpan_count
    and_back = urlencode({"next": reverse("claims:tasks", args=[claim.pk])})

    def task(key: str, title: str, url: str, *, when_done: str, begun: bool = False) -> Task:
        if key not in missing:
            return Task(title, when_done, Progress.DONE, url)
        return Task(title, missing[key], Progress.WRONG if begun else Progress.TO_DO, url)

    return [
        task(
            "network",
            "Network details",
            network.get_absolute_url(),
            when_done=f"{network.get_arrangement_display()}. {network.get_boundary_display()}.",
        ),
        task(
            "mpans",
            "Customers' MPANs",
            reverse("uploads:mpans", args=[network.pk]),
            when_done=f"{counted(mpans, 'MPAN')} listed.",
            begun=bool(mpans),
        ),
        _readings_task(network, has_mpans=bool(mpans)),
        task(
            "evidence",
            "Evidence",
            reverse("networks:evidence", args=[network.pk]),
            when_done=f"{counted(network.evidence.count(), 'document')} uploaded.",
        ),
        task(
            "declarations",
            "Declaration",
            reverse("claims:declare", args=[claim.pk]),
            when_done="You have confirmed that the network is Fully Settled.",
        ),
        task(
            "bank",
            "Bank account",
            f"{reverse('operators:bank', args=[network.operator_id])}?{and_back}",
            when_done=f"{account}.",
        ),
    ]


def _readings_task(network: Network, *, has_mpans: bool) -> Task:
    title = "Half-hourly readings"
    if not has_mpans:
        return Task(title, "Only larger customers need these. Add MPANs first.", Progress.BLOCKED)
    if not may_need_readings(network):
        return Task(title, "No customer is on a Site Specific tariff.", Progress.NOT_NEEDED)
    if files := UsageFile.objects.filter(network=network, withdrawn_at=None).count():
        hint = f"{counted(files, 'file')} uploaded. Open this to check for gaps or add more."
        return Task(title, hint, Progress.DONE, reverse("metering:coverage", args=[network.pk]))
    hint = "For customers on Site Specific tariffs. You can send the claim before you have these."
    return Task(title, hint, Progress.CAN_FOLLOW, reverse("uploads:usage", args=[network.pk]))
