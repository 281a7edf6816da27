"""The one way to put a decision right, or to take one that needs two people.

A reviewer proposes a remedy, with a reason. It is made at once unless it has grounds for a second
person, who then agrees or declines. Either way the `Amendment` stays as its record.
"""

from datetime import date

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.mail import notify
from portal.models import Role, User
from portal.second_person import second_people, why_not_second_person
from rebates.review.approval import deciding
from rebates.review.models import Amendment
from rebates.review.remedies import Preview, Remedy, remedy_of
from rebates.review.second_person import require_agreement


class AlreadyDecided(Refused):
    pass


class AmendmentOutdated(Refused):
    def __init__(self) -> None:
        super().__init__(
            "The network or its figures have changed since this was proposed. Decline it, and "
            "propose it again if it is still needed."
        )


def propose(remedy: Remedy, *, reviewer: User, reason: str, today: date) -> Amendment:
    """Make the remedy, or leave it waiting for a second person. Raises `Refused`.

    It replaces any of the same kind that is still waiting for the same network and year.
    """
    require_role(reviewer, Role.REVIEWER, remedy.network.area)
    if not reason.strip():
        raise Refused("Give your reason.")
    with deciding(remedy.claim):
        remedy.lock()
        preview = remedy.preview(reviewer, today)
        alike = {"network": remedy.network, "kind": remedy.kind, "year": preview.year}
        Amendment.objects.filter(**alike).lapse()
        amendment = Amendment.objects.create(
            **alike,
            claim=remedy.claim,
            terms=remedy.terms(),
            summary=preview.summary,
            reason=reason.strip(),
            effect=preview.effect,
            grounds=preview.grounds,
            proposed_by=reviewer,
        )
        if preview.grounds:
            _ask_for_agreement(amendment)
        else:
            _close(amendment, Amendment.Status.MADE, reviewer)
            remedy.apply(amendment, today)
    return amendment


def agree(*, amendment: Amendment, reviewer: User, today: date) -> None:
    """Make a waiting amendment, as its second person, if it still does what was proposed."""
    first, area = amendment.proposed_by, amendment.area
    require_agreement(amendment.grounds, first=first, second=reviewer, area=area)
    remedy = remedy_of(amendment)
    try:
        with deciding(remedy.claim):
            remedy.lock()
            _require_waiting(amendment)
            _preview_again(amendment, remedy, today)
            _close(amendment, Amendment.Status.MADE, reviewer)
            remedy.apply(amendment, today)
            _tell_proposer(amendment, "Agreed", f"{reviewer} agreed, and it has been done.")
    except Refused:
        amendment.refresh_from_db()
        raise


@transaction.atomic
def decline(*, amendment: Amendment, reviewer: User, answer: str) -> None:
    """Close a waiting amendment, and change nothing. Its proposer may withdraw it this way."""
    require_role(reviewer, Role.REVIEWER, amendment.area)
    if not answer.strip():
        raise Refused("Say why it should not be done.")
    remedy = remedy_of(amendment)
    remedy.lock()
    _require_waiting(amendment)
    remedy.require_may_decline(reviewer)
    amendment.answer = answer.strip()
    _close(amendment, Amendment.Status.DECLINED, reviewer)
    if amendment.second_person:
        _tell_proposer(amendment, "Declined", f"{reviewer} declined: {amendment.answer}")


def current_preview(amendment: Amendment, today: date) -> Preview:
    """Return what agreeing would do now. Raises `Refused` if it is not what was proposed."""
    return _preview_again(amendment, remedy_of(amendment), today)


def why_cannot_agree(amendment: Amendment, user: User) -> str:
    """Return why `user` may not be this amendment's second person, or "" if they may."""
    if amendment.area not in user.areas_for(Role.REVIEWER):
        return "Only a reviewer for this licence area can agree."
    return why_not_second_person(first=amendment.proposed_by, second=user, role=Role.REVIEWER)


def _preview_again(amendment: Amendment, remedy: Remedy, today: date) -> Preview:
    if amendment.area not in amendment.proposed_by.areas_for(Role.REVIEWER):
        raise Refused(f"{amendment.proposed_by} is no longer a reviewer here. Decline it.")
    preview = remedy.preview(amendment.proposed_by, today)
    if (preview.summary, preview.effect) != (amendment.summary, amendment.effect):
        raise AmendmentOutdated
    return preview


def _require_waiting(amendment: Amendment) -> None:
    amendment.refresh_from_db(from_queryset=Amendment.objects.select_for_update(no_key=True))
    if not amendment.is_waiting:
        raise AlreadyDecided(f"This is no longer waiting: it was {_outcome(amendment)}.")


def _outcome(amendment: Amendment) -> str:
    return amendment.get_status_display().lower()


def _close(amendment: Amendment, status: Amendment.Status, reviewer: User) -> None:
    amendment.status, amendment.decided_by, amendment.decided_at = status, reviewer, timezone.now()
    amendment.save(update_fields=["status", "decided_by", "decided_at", "answer"])
    if status == Amendment.Status.DECLINED:
        verb = "Declined"
    else:
        verb = "Agreed, as the second person" if amendment.second_person else "Decided"
    _log(amendment, status, verb, reviewer)


def _ask_for_agreement(amendment: Amendment) -> None:
    first = amendment.proposed_by
    _log(amendment, "proposed", "Asked a second person to agree", first)
    people = second_people(first=first, role=Role.REVIEWER, area=amendment.area)
    _email(people, amendment, "A second person is needed", f"{first} asks: {amendment.reason}")


def _tell_proposer(amendment: Amendment, headline: str, outcome: str) -> None:
    _email([amendment.proposed_by], amendment, headline, outcome)


def _email(people: list[User], amendment: Amendment, headline: str, news: str) -> None:
    notify(
        [person.email for person in people],
        f"{headline}: {amendment.claim or amendment.network}",
        [f"{amendment.network}. {amendment.summary}.", news],
        link_text="See the proposal",
        link_path=reverse("admin:review_amendment_change", args=[amendment.pk]),
    )


def _log(amendment: Amendment, action: str, verb: str, actor: User) -> None:
    audit.record(
        amendment.claim or amendment.network,
        f"amendment.{action}",
        f"{verb}: {amendment.summary}",
        actor=actor,
        staff_only=True,
        amendment=amendment.pk,
        effect=amendment.effect,
    )
