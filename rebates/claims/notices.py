"""Telling the other side of a claim what has happened."""

from collections.abc import Collection

from django.conf import settings
from django.urls import reverse

from portal.mail import notify
from portal.models import Role, User
from rebates.claims.models import Claim


def tell_operator(claim: Claim, headline: str, *paragraphs: str) -> None:
    notify(
        claim.network.operator.member_emails(),
        f"{headline}: {claim.network} ({claim.reference})",
        paragraphs,
        link_text="See your claim",
        link_path=claim.get_absolute_url(),
    )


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
        f"{headline}: {claim.network} ({claim.reference})",
        paragraphs,
        link_text="Review the claim",
        link_path=reverse("admin:claims_claim_change", args=[claim.pk]),
    )
