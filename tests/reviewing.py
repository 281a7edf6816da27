"""The DNO's records and reviewers' amendments for tests, made through the real services."""

from django.utils import timezone

from portal.areas import AREAS
from portal.files import store_file
from portal.models import Role
from portal.tables.sources import Source
from rebates.claims.models import Declaration
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.networks.registration import save_extract
from rebates.portfolios.models import Portfolio
from rebates.review import amendments, remedies
from rebates.uploads.models import Upload, area_bits
from tests import build

REASON = "Our connection records show it."


def registered(supplies, by=None):
    """Load the supplies into the DNO's extract, and give them back."""
    save_extract(reviewer=by or build.staff(Role.REVIEWER), supplies=supplies)
    return supplies


def add_readings(network, name, content):
    save_usage(
        file=store_file(name, content),
        contents=read(Source.from_bytes(name, content)),
        user=build.owner(network),
        network=network,
    )


def propose(remedy, reviewer=None, reason=REASON):
    reviewer = reviewer or build.staff(Role.REVIEWER)
    amendment = amendments.propose(
        remedy, reviewer=reviewer, reason=reason, today=timezone.localdate()
    )
    build.work()
    return amendment


def agree(amendment, reviewer=None):
    reviewer = reviewer or build.staff(Role.REVIEWER)
    amendments.agree(amendment=amendment, reviewer=reviewer, today=timezone.localdate())
    build.work()
    return amendment


def approval_of(claim):
    """The remedy that approves a submitted claim, or a standing claim's one ready year."""
    claim.refresh_from_db()
    rows = build.ready(claim)
    if claim.status == "submitted":
        return remedies.ApproveClaim(claim.pk, [row.current_id for row in rows], Declaration.values)
    [row] = rows
    return remedies.ApproveYear(claim.pk, row.year, row.current_id)


def ledger(claim):
    return [(entry.kind, str(entry.amount)) for entry in claim.network.ledger.order_by("pk")]


def batch_of(claims):
    """Put submitted claims in one agent's portfolio, without its spreadsheet."""
    agent = build.owner(claims[0])
    portfolio = Portfolio.objects.create(
        upload=Upload.objects.create(
            kind="portfolio",
            uploaded_by=agent,
            from_dno=False,
            area_bits=area_bits(AREAS),
            is_large=False,
        ),
        agent=agent,
        agent_name="Sample Agents Ltd",
        answers={"wires_owner": "operator", "boundary": "HV"},
    )
    for claim in claims:
        portfolio.blocks.create(claim=claim)
        portfolio.clients.get_or_create(
            operator=claim.network.operator,
            defaults={"authority_given_at": timezone.now(), "authority_given_by": agent},
        )
    return portfolio
