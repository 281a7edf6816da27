"""Telling the other side of a claim what has happened."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.urls import reverse

from portal.mail import Notice, notify, notify_all
from portal.models import Role, User
from rebates.claims.models import Claim
from rebates.operators.models import member_emails_of


@dataclass(frozen=True)
class News:
    claim: Claim
    headline: str
    paragraphs: Sequence[str]


def tell_operator(claim: Claim, headline: str, *paragraphs: str) -> None:
    tell_operators([News(claim, headline, paragraphs)])


def tell_operators(news: Sequence[News], delay: timedelta = timedelta()) -> None:
    """Email the users of each claim's operator, in the same few queries however many there are."""
    addresses = member_emails_of({each.claim.network.operator_id for each in news})
    notices = (
        Notice(
            addresses[each.claim.network.operator_id],
            _subject(each.claim, each.headline),
            each.paragraphs,
            link_text="See your claim",
            link_path=each.claim.get_absolute_url(),
        )
        for each in news
    )
    notify_all(notices, delay)


def tell_reviewers(
    claim: Claim, headline: str, *paragraphs: str, leaving_out: Collection[int] = ()
) -> None:
    """Email the claim's own reviewer, or else all in its area, or else the DNO's shared mailbox.

    `leaving_out` holds the ids of any who must not deal with it.
    """
    reviewers = User.objects.with_role(Role.REVIEWER, claim.area).exclude(pk__in=leaving_out)
    people = [user for user in reviewers if user.pk == claim.assigned_to_id] or reviewers
    notify(
        [user.email for user in people] or [settings.DNO_EMAIL],
        _subject(claim, headline),
        paragraphs,
        link_text="Review the claim",
        link_path=reverse("admin:claims_claim_change", args=[claim.pk]),
    )


def _subject(claim: Claim, headline: str) -> str:
    return f"{headline}: {claim.network} ({claim.reference})"
