"""One email to each person when a portfolio is sent, in place of one for each claim."""

from collections import defaultdict
from collections.abc import Sequence

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from portal.formatting import counted, first_few
from portal.mail import notify
from portal.models import Role, User
from rebates.claims.models import Claim
from rebates.portfolios.models import Portfolio
from tariffs.method.periods import long_date


def tell_of_sending(
    portfolio: Portfolio, claims: Sequence[Claim], *, sender: User, drafts_left: int
) -> None:
    _tell_sender(portfolio, claims, sender, drafts_left)
    _tell_clients(portfolio, claims, sender)
    _tell_reviewers(portfolio, claims)


def _tell_sender(
    portfolio: Portfolio, claims: Sequence[Claim], sender: User, drafts_left: int
) -> None:
    day = long_date(claims[0].request_date or timezone.localdate())
    unsent = f"Not sent: {counted(drafts_left, 'draft')}. Each is dated from the day you send it."
    notify(
        [sender.email],
        f"We have your {counted(len(claims), 'claim')} ({portfolio.reference})",
        [
            f"Your reference is {portfolio.reference}, and each block has one of its own. The "
            f"requests are dated {day}, however long our review takes.",
            *([unsent] if drafts_left else []),
            "We will email you when we have decided, or if we need more.",
        ],
        link_text="See your portfolio",
        link_path=portfolio.get_absolute_url(),
    )


def _tell_clients(portfolio: Portfolio, claims: Sequence[Claim], sender: User) -> None:
    named = defaultdict(list)
    for claim in claims:
        named[claim.network.operator].append(f"{claim.network} ({claim.reference})")
    for operator, names in named.items():
        notify(
            set(operator.member_emails()) - {sender.email},
            f"{portfolio.agent_name} has claimed rebates for {operator}",
            [
                f"{sender.email} has sent us claims for {first_few(names, 20)}.",
                "You need do nothing. If you have not authorised this, contact us at once.",
            ],
            link_text="See your claims",
            link_path=reverse("home"),
        )


def _tell_reviewers(portfolio: Portfolio, claims: Sequence[Claim]) -> None:
    """Tell each reviewer how many of the claims are in their own areas."""
    counts: dict[str, int] = defaultdict(int)
    for area in {claim.area for claim in claims}:
        reviewers = User.objects.with_role(Role.REVIEWER, area)
        for address in [reviewer.email for reviewer in reviewers] or [settings.DNO_EMAIL]:
            counts[address] += sum(claim.area == area for claim in claims)
    for address, count in counts.items():
        notify(
            [address],
            f"New portfolio: {portfolio.agent_name} ({portfolio.reference})",
            [f"{portfolio.agent_name} has sent {counted(count, 'claim')} together."],
            link_text="Review the claims",
            link_path=reverse("admin:claims_claim_batch", args=[portfolio.pk]),
        )
