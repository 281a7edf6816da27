"""The task list: what a claim needs before it can be sent, and how far each part has got."""

from dataclasses import dataclass
from enum import StrEnum

from django.urls import reverse
from django.utils.http import urlencode

from portal.formatting import counted
from rebates.claims.models import Claim, Message
from rebates.claims.replies import open_questions_about_figures
from rebates.claims.workflow import missing_from
from rebates.metering.models import UsageFile
from rebates.networks.models import Network
from rebates.networks.supplies import may_need_readings


class Progress(StrEnum):
    DONE = "Completed"
    TO_DO = "Not started"
    WRONG = "Needs attention"
    CAN_FOLLOW = "Optional"
    NOT_NEEDED = "Not needed"
    BLOCKED = "Cannot start yet"

    @property
    def colour(self) -> str:
        colours = {Progress.DONE: "green", Progress.TO_DO: "blue", Progress.WRONG: "red"}
        return colours.get(self, "grey")


@dataclass(frozen=True)
class Task:
    title: str
    hint: str
    progress: Progress
    url: str = ""


def is_open(claim: Claim) -> bool:
    """Whether it is the operator's turn, so that its answers can change."""
    return claim.status in (Claim.Status.DRAFT, Claim.Status.QUERIED)


def open_question(claim: Claim) -> Message | None:
    """Return the request for more information that the operator has yet to answer."""
    if claim.status == Claim.Status.APPROVED:
        return open_questions_about_figures().filter(claim=claim).last()
    if claim.status != Claim.Status.QUERIED:
        return None
    return claim.messages.filter(kind=Message.Kind.QUERY).last()


def unfinished(claim: Claim) -> dict[str, str]:
    """Return what is still to do, by task. The declaration is made in sending the claim."""
    return {task: why for task, why in missing_from(claim).items() if task != "declarations"}


def tasks_for(claim: Claim, missing: dict[str, str]) -> list[Task]:
    """List the claim's tasks, of which those in `missing` are unfinished."""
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
            when_done=f"{network.get_arrangement_display()}. {network.boundary_in_words}.",
        ),
        task(
            "mpans",
            "Customers' MPANs",
            reverse("uploads:mpans", args=[network.pk]),
            when_done=f"{counted(mpans, 'MPAN')} listed.",
            begun=bool(mpans),
        ),
        task(
            "evidence",
            "Evidence",
            reverse("networks:evidence", args=[network.pk]),
            when_done=f"{counted(network.evidence.count(), 'document')} uploaded.",
        ),
        task(
            "bank",
            "Bank account",
            f"{reverse('operators:bank', args=[network.operator_id])}?{and_back}",
            when_done=f"{account}.",
        ),
        _readings_task(network, has_mpans=bool(mpans)),
    ]


def _readings_task(network: Network, *, has_mpans: bool) -> Task:
    title = "Half-hourly readings"
    if not has_mpans:
        return Task(title, "These are optional. Add MPANs first.", Progress.BLOCKED)
    if not may_need_readings(network, own_answers=True):
        return Task(title, "None of your customers' rebates depends on them.", Progress.NOT_NEEDED)
    if files := UsageFile.objects.filter(network=network, withdrawn_at=None).count():
        hint = f"{counted(files, 'file')} uploaded. Open this to check for gaps or add more."
        return Task(title, hint, Progress.DONE, reverse("metering:coverage", args=[network.pk]))
    hint = "We get usage from our records. Send readings only if you want an earlier figure."
    return Task(title, hint, Progress.CAN_FOLLOW, reverse("uploads:usage", args=[network.pk]))
